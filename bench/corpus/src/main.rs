//! Repeats the paper's evaluation with the `parfix` command. `docs/performance.md` has the method.

mod page;
mod parts;
mod plot;
mod process;
mod programs;
mod runner;
mod selection;
mod statistics;
mod table;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use clap::{Parser, ValueEnum, value_parser};

use parts::Part;
use runner::Runner;

/// Measures parfix on a folder of bitcode, and writes tables, plots and every run's figures
#[derive(Parser)]
#[command(name = "evaluate", max_term_width = 100)]
#[command(after_help = "Exit status: 0; 1 if reports that must agree differ; 2 for an error.")]
struct Options {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// A .bc or .ll file, or a folder of them; repeatable
    #[arg(short, long, value_name = "PATH", default_value = "target/corpus")]
    input: Vec<PathBuf>,
    /// Where the results go
    #[arg(short, long, value_name = "FOLDER", default_value = "target/evaluation")]
    output: PathBuf,
    /// Also splice the results into this page, between `<!-- PART -->` and `<!-- end PART -->`; repeatable
    #[arg(long, value_name = "FILE")]
    page: Vec<PathBuf>,
    /// The binary to measure
    #[arg(long, value_name = "FILE", default_value = "target/release/parfix")]
    parfix: PathBuf,
    /// A parfix built with the feature `system-allocator`, for that ablation
    #[arg(long, value_name = "FILE")]
    system_allocator: Option<PathBuf>,
    /// The programs for `peer` and `domains`, or `all`
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[arg(default_value = "enscript,flex,hdparm,hexedit,logrotate,pwgen,unifdef")]
    race: Vec<String>,
    /// The programs that only `scale` measures, once and with ten times the limit
    #[arg(long, value_name = "NAMES", value_delimiter = ',', default_value = "sqlite")]
    large: Vec<String>,
    /// Take IKOS's figures from the output folder, where it has them
    #[arg(long)]
    reuse_ikos: bool,
    /// How often each timed run of parfix is repeated; the fastest counts
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u32).range(1..))]
    repetitions: u32,
    /// The limit for one run of parfix
    #[arg(long, value_name = "SECONDS", default_value_t = 30., value_parser = seconds)]
    limit: f64,
    /// The limit for one run of IKOS
    #[arg(long, value_name = "SECONDS", default_value_t = 300., value_parser = seconds)]
    ikos_limit: f64,
    /// Speed-ups are measured on runs that take one worker at least this long
    #[arg(long, value_name = "SECONDS", default_value_t = 1., value_parser = seconds)]
    least: f64,
    /// And at most this long
    #[arg(long, value_name = "SECONDS", default_value_t = 20., value_parser = seconds)]
    most: f64,
    /// How many of those runs the ablations take, evenly spaced by name
    #[arg(long, value_name = "N", default_value_t = 5)]
    ablation_runs: usize,
    /// The functions in the smaller generated programs
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = value_parser!(u16).range(1..))]
    size: u16,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.);
    value.ok_or("expected a positive number")
}

fn main() -> ExitCode {
    evaluate(Options::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn evaluate(options: Options) -> Result<ExitCode> {
    let parts = if options.parts.is_empty() { Part::value_variants() } else { &options.parts };
    let (parts, mut runner) = (parts.to_vec(), Runner::new(options)?);
    let mut status = ExitCode::SUCCESS;
    for part in parts {
        let start = Instant::now();
        let sections = part.run(&mut runner)?;
        let log = runner.take_log();
        let Options { output, page, .. } = &runner.options;
        for (index, (name, section)) in sections.iter().enumerate() {
            if index == 0 {
                page::write(&output.join(format!("{name}.tsv")), &log)?;
            }
            section.save(name, output)?;
            page.iter().try_for_each(|page| section.splice(name, page))?;
            print!("## {name}\n\n{}", section.markdown);
            if section.differs {
                eprintln!("error: in `{name}`, reports that must be identical differ");
                status = ExitCode::FAILURE;
            }
        }
        eprintln!("{part:?} took {:.0} s", start.elapsed().as_secs_f64());
    }
    Ok(status)
}
