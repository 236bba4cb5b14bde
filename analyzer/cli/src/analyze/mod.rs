//! `parfix analyze`: from options to a report and an exit status.

mod arguments;
mod config;
mod outputs;
mod progress;
mod statistics;
mod values;

use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use parfix_engine::Error;
use parfix_ir::Program;
use parfix_report::{Baseline, Report, Settings};
use runtime::Executor;

pub(crate) use arguments::Arguments;
use arguments::{Engine, RunOptions};
pub(crate) use config::configure;
use outputs::Outputs;
use progress::Progress;

use crate::project::Project;
use crate::{output, suggest, text};

const ANALYSING: &str = "analysing";

/// The large values are never dropped: the process ends next, and frees them all at once.
pub(crate) fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { inputs, clang_flags, program: selection, report: wanted, run, .. } = &arguments;
    ensure!(!inputs.is_empty(), "no input: name C files, IR files or a compile_commands.json");
    let outputs = Outputs::new(&arguments)?;
    let settings = settings(&arguments)?;
    let options = arguments.engine_options();
    let executor = ManuallyDrop::new(executor(run)?);
    let project = Project {
        inputs,
        flags: clang_flags,
        exclude: &selection.exclude,
        main: selection.main.as_deref(),
        clang: selection.clang.as_deref(),
    };

    let mut progress = Progress::default();
    let program = ManuallyDrop::new(progress.spin("reading", || project.load(&executor))?);
    let before = executor.statistics();
    let analyze = || parfix_engine::analyze(&program, &options, &executor);
    let analysis = progress.spin(ANALYSING, analyze);
    let analysis = ManuallyDrop::new(analysis.map_err(|error| advise(error, &program))?);
    let write = || {
        let report = ManuallyDrop::new(Report::new(&analysis, settings, &executor));
        warn_of_unknown_checks(&report);
        outputs.write(&report).map(|()| report)
    };
    let report = progress.time("reporting", || executor.install(write))?;

    outputs.write_trace(&executor)?;
    if run.stats {
        let workers =
            (run.engine == Engine::Parallel).then(|| statistics::workers(&executor, &before));
        statistics::print(&progress.phases, workers, &analysis.statistics);
    }
    let failed = wanted.threshold().is_some_and(|status| report.reaches(status));
    Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn warn_of_unknown_checks(report: &Report<'_>) {
    for (place, word) in report.unknown_checks() {
        let cause = match word {
            "" => "`parfix: ignore` needs the name of a check".to_owned(),
            _ => suggest::unknown_check(word),
        };
        output::warn(&format!("{place}: {cause}"));
    }
}

fn settings(arguments: &Arguments) -> Result<Settings> {
    let wanted = &arguments.report;
    let root = match &wanted.source_root {
        Some(root) => fs::canonicalize(root)
            .with_context(|| format!("cannot use {} as the source root", root.display()))?,
        None => env::current_dir().context("cannot find the current directory")?,
    };
    let read = |path: &Path| {
        Baseline::parse(&text::read(path)?).with_context(|| format!("baseline {}", path.display()))
    };
    Ok(Settings {
        root,
        program: arguments.inputs[0].display().to_string(),
        statuses: wanted.statuses(),
        baseline: wanted.baseline.as_deref().map(read).transpose()?,
    })
}

fn executor(options: &RunOptions) -> Result<Executor> {
    let builder = match (options.engine, options.jobs) {
        (Engine::Sequential, _) => {
            ensure!(
                options.trace.is_none(),
                "--trace needs workers: use -j 1, not --engine sequential"
            );
            return Ok(Executor::sequential());
        }
        (Engine::Parallel, Some(jobs)) => Executor::builder().workers(jobs.into()),
        (Engine::Parallel, None) => Executor::builder(),
    };
    let builder = if options.no_pin { builder.pin(false) } else { builder };
    let builder = builder.chains(!options.no_chains);
    let builder = builder.measure(options.stats).record(options.trace.is_some());
    builder.build().context("cannot start the workers")
}

/// Adds what to do about an error.
fn advise(error: Error, program: &Program) -> anyhow::Error {
    let Error::MissingEntry(name) = &error else { return error.into() };
    let defined = program.functions.iter().filter(|function| function.body.is_some());
    match suggest::closest(name, defined.map(|function| function.source_name.as_str())) {
        Some(other) if name != "main" => anyhow!("{error}; did you mean `{other}`?"),
        _ => anyhow!("{error}; name one with --entry, or use --all-exported for a library"),
    }
}
