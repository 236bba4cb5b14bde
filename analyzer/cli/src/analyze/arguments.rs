//! The options of `parfix analyze`. Their long names are also the keys of `parfix.toml`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Parser, ValueEnum, ValueHint, value_parser};
use parfix_findings::{Context, Options, Status, Tier};
use parfix_report::Report;

use super::values::{self, CheckList};

const MOST_JOBS: i64 = 1024;

const EXAMPLES: &str = "\
Exit status: 0; 1 for a finding at or above --fail-on; 2 for unusable input or options.

Examples:
  parfix analyze main.c util.c -- -Iinclude -DLEVEL=2
  parfix analyze build/compile_commands.json -o report.html
  parfix analyze lib.c --all-exported --checks +unsigned-overflow
  parfix analyze --each bin/*.bc -o report.html
  parfix analyze app.bc --baseline known.json --fail-on warning";

#[derive(Parser)]
#[command(name = "parfix analyze", after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Arguments {
    /// .c, .i, .cpp, .ll and .bc files, linked into one program, or a compile_commands.json
    #[arg(value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// Flags for clang, such as -I and -D
    #[arg(last = true, value_name = "CLANG_FLAGS")]
    pub(super) clang_flags: Vec<String>,
    #[command(flatten)]
    pub(super) config: ConfigOptions,
    #[command(flatten)]
    pub(super) program: ProgramOptions,
    #[command(flatten)]
    pub(super) analysis: AnalysisOptions,
    #[command(flatten)]
    pub(super) report: ReportOptions,
    #[command(flatten)]
    pub(super) state: StateOptions,
    #[command(flatten)]
    pub(super) run: RunOptions,
}

#[derive(clap::Args)]
pub(super) struct ConfigOptions {
    /// Take options from FILE [default: parfix.toml, if it exists]
    #[arg(long, value_name = "FILE")]
    pub(super) config: Option<PathBuf>,
    /// Ignore parfix.toml
    #[arg(long, conflicts_with = "config")]
    pub(super) no_config: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Program")]
pub(super) struct ProgramOptions {
    /// Start from this function; repeatable [default: main]
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,
    /// Start from every exported function, as for a library
    #[arg(long)]
    all_exported: bool,
    /// Take each input as a program of its own, and write one report on all
    #[arg(long)]
    pub(super) each: bool,
    /// Among several programs in the inputs, take the one whose `main` is in FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::Other)]
    pub(super) main: Option<PathBuf>,
    /// Leave out this source file or directory; repeatable
    #[arg(long, value_name = "PATH")]
    pub(super) exclude: Vec<PathBuf>,
    /// Addresses that may be read and written, such as 0x40000000-0x4000ffff
    #[arg(long, value_name = "RANGES", value_delimiter = ',', value_parser = values::addresses)]
    hardware_addresses: Vec<RangeInclusive<u64>>,
    /// Assume nothing of functions that have the C library's names
    #[arg(long)]
    no_libc: bool,
    /// The clang to run [default: $PARFIX_CLANG, clang, then the newest clang-N]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::ExecutablePath)]
    pub(super) clang: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Analysis")]
pub(super) struct AnalysisOptions {
    /// Check names, +name, -name, `all` or `none`; `parfix explain` lists them
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = CheckList::parse)]
    checks: Vec<CheckList>,
    /// The numeric domain
    #[arg(short, long, value_name = "NAME", default_value_t = Options::default().domain)]
    #[arg(value_parser = PossibleValuesParser::new(parfix_findings::domain_names()))]
    domain: String,
    /// Inline calls within a budget, inline them all, or analyse each function once
    #[arg(long, value_name = "MODE", value_enum, default_value_t = ContextMode::Auto)]
    context: ContextMode,
    /// Summarise calls deeper than this
    #[arg(long, value_name = "N")]
    max_call_depth: Option<u32>,
    /// Keep states apart by each function's return value
    #[arg(long, value_name = "KIND", value_enum, value_delimiter = ',')]
    partition: Vec<Partition>,
    /// Iterations of a loop before the first widening
    #[arg(long, value_name = "N", default_value_t = Options::default().widening_delay)]
    widening_delay: u32,
    /// Iterations from one widening to the next
    #[arg(long, value_name = "N", default_value_t = Options::default().widening_period)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    widening_period: u32,
    /// The most decreasing iterations of a loop
    #[arg(long, value_name = "N", default_value_t = Options::default().narrowing_iterations)]
    narrowing_iterations: u32,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub(super) struct ReportOptions {
    /// The format [default: by the extension of --output, else text]
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// Write the report to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// The statuses to list
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "error,warning")]
    #[arg(value_parser = PossibleValuesParser::new(values::status_names()))]
    status: Vec<String>,
    /// The lowest tier that text prints in full [default: likely, or all of a small report]
    #[arg(long, value_parser = PossibleValuesParser::new(["certain", "likely", "unproved"]))]
    tier: Option<String>,
    /// Exit with 1 if there is a finding this serious
    #[arg(long, value_name = "STATUS", value_enum, default_value_t = FailOn::Error)]
    fail_on: FailOn,
    /// Hide the findings that an earlier JSON report lists
    #[arg(long, value_name = "FILE")]
    pub(super) baseline: Option<PathBuf>,
    /// Name source files relative to DIR [default: the current directory]
    #[arg(long, value_name = "DIR")]
    pub(super) source_root: Option<PathBuf>,
    /// Write the lines that the analysis reaches to FILE, as LCOV
    #[arg(long, value_name = "FILE")]
    pub(super) coverage: Option<PathBuf>,
}

// What only an analysis can add to a report.
#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub(super) struct StateOptions {
    /// Add a digest of the computed invariants to the report
    #[arg(long)]
    fingerprint: bool,
    /// Write the values of source variables at each block to FILE
    #[arg(long, value_name = "FILE")]
    pub(super) invariants: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Execution (never changes the report)")]
pub(super) struct RunOptions {
    /// The number of workers [default: the usable cores]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=MOST_JOBS))]
    pub(super) jobs: Option<u16>,
    /// The parallel engine, or Bourdoncle's strategy on one thread
    #[arg(long, value_enum, default_value_t = Engine::Parallel)]
    pub(super) engine: Engine,
    /// Keep compiled units in DIR [default: $PARFIX_CACHE_DIR, else ~/.cache/parfix]
    #[arg(long, value_name = "DIR")]
    pub(super) cache_dir: Option<PathBuf>,
    /// Compile every unit, and keep none
    #[arg(long)]
    pub(super) no_cache: bool,
    /// Print where the time went on standard error
    #[arg(long)]
    pub(super) stats: bool,
    /// Write what each worker ran to FILE, for Perfetto
    #[arg(long, value_name = "FILE")]
    pub(super) trace: Option<PathBuf>,
    /// For ablations: make every element a task of its own
    #[arg(long, hide = true)]
    pub(super) no_chains: bool,
    /// For ablations: do not pin the workers to cores
    #[arg(long, hide = true)]
    pub(super) no_pin: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum ContextMode {
    Auto,
    Full,
    None,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Partition {
    Return,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum FormatName {
    Text,
    Json,
    Sarif,
    Csv,
    Html,
}

#[derive(Clone, Copy, ValueEnum)]
enum FailOn {
    Error,
    Likely,
    Warning,
    Never,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Engine {
    Parallel,
    Sequential,
}

impl Arguments {
    pub(super) fn engine_options(&self) -> Options {
        let Arguments { program, analysis, report, state, .. } = self;
        let mut options = Options::default();
        if program.all_exported || !program.entry.is_empty() {
            options.entries.clone_from(&program.entry);
        }
        options.all_exported = program.all_exported;
        options.hardware_addresses.clone_from(&program.hardware_addresses);
        options.libc = !program.no_libc;
        analysis.checks.iter().for_each(|list| list.apply(&mut options.checks));
        options.domain.clone_from(&analysis.domain);
        options.context = match analysis.context {
            ContextMode::Auto => Context::Auto,
            ContextMode::Full => Context::Full,
            ContextMode::None => Context::None,
        };
        options.max_call_depth = analysis.max_call_depth;
        options.partition_returns = analysis.partition.contains(&Partition::Return);
        options.exits_afterwards = true;
        options.widening_delay = analysis.widening_delay;
        options.widening_period = analysis.widening_period;
        options.narrowing_iterations = analysis.narrowing_iterations;
        options.fingerprint = state.fingerprint;
        options.invariants = state.invariants.is_some() || report.format() == FormatName::Html;
        options
    }
}

impl ReportOptions {
    pub(super) fn format(&self) -> FormatName {
        let implied =
            || FormatName::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(implied).unwrap_or(FormatName::Text)
    }

    pub(super) fn statuses(&self) -> Vec<Status> {
        let listed = |status: &Status| self.status.iter().any(|s| s == "all" || s == status.name());
        Status::ALL.into_iter().filter(listed).collect()
    }

    pub(super) fn tier(&self) -> Option<Tier> {
        self.tier.as_deref().and_then(Tier::from_name)
    }

    /// Whether a report has a finding that fails the run.
    pub(super) fn fails(&self, report: &Report<'_>) -> bool {
        match self.fail_on {
            FailOn::Error => report.reaches(Status::Error),
            FailOn::Likely => report.reaches_tier(Tier::Likely),
            FailOn::Warning => report.reaches(Status::Warning),
            FailOn::Never => false,
        }
    }
}
