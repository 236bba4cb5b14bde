//! `parfix analyze`: from options to a report and an exit status.

mod arguments;
mod config;
mod each;
pub(crate) mod merge;
mod outputs;
mod progress;
mod statistics;
mod values;

use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use parfix_findings::{Error, Statistics};
use parfix_ir::Program;
use parfix_report::{Baseline, Part, Report, Settings};
use runtime::Executor;

pub(crate) use arguments::Arguments;
use arguments::{Engine, ReportOptions, RunOptions};
pub(crate) use config::{configure, configure_merge};
use outputs::Outputs;
use progress::Progress;

use crate::frontend::{Cache, Loader};
use crate::project::{Project, Selection};
use crate::{output, suggest, text};

const READING: &str = "reading";
const ANALYSING: &str = "analysing";
const REPORTING: &str = "reporting";

/// One run of the command. Its large values are never dropped: the process ends next, and frees
/// them all at once.
struct Run<'a> {
    arguments: &'a Arguments,
    outputs: Outputs,
    executor: &'a Executor,
    progress: Progress,
    /// The executor's figures when the analysis began.
    before: runtime::Statistics,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let Arguments { inputs, clang_flags, program: selection, report, state, run, .. } = arguments;
    ensure!(!inputs.is_empty(), "no input: name C files, IR files or a compile_commands.json");
    let outputs = Outputs::new(report, inputs, state.invariants.as_deref(), run.trace.as_deref())?;
    let settings = settings(report)?;
    let executor = &*ManuallyDrop::new(executor(run)?);
    let cache = Cache::new(run.cache_dir.as_deref()).filter(|_| !run.no_cache);
    let loader = Loader::new(selection.clang.as_deref(), cache, executor);
    let project = Project {
        inputs,
        each: selection.each,
        flags: clang_flags,
        exclude: &selection.exclude,
        main: selection.main.as_deref(),
        root: &settings.root,
    };
    let mut progress = Progress::default();
    let programs = progress.spin(READING, || project.programs(&loader))?;
    let run = Run { arguments, outputs, executor, progress, before: executor.statistics() };
    match &programs[..] {
        [program] if !selection.each => run.one(program, loader, settings),
        _ => run.several(&programs, &loader, settings),
    }
}

impl Run<'_> {
    fn one(
        mut self,
        selection: &Selection,
        loader: Loader<'_>,
        settings: Settings,
    ) -> Result<ExitCode> {
        let (executor, options) = (self.executor, self.arguments.engine_options());
        let load = move || selection.load(&loader).map(|program| (program, loader.counts()));
        let (program, units) = self.progress.spin(READING, load)?;
        let program = ManuallyDrop::new(program);
        self.before = executor.statistics();
        let analyze = || parfix_findings::analyze(&program, &options, executor);
        let analysis = self.progress.spin(ANALYSING, analyze);
        let analysis = ManuallyDrop::new(analysis.map_err(|error| advise(error, &program))?);
        let input = self.arguments.inputs[0].display().to_string();
        let report = || Report::new(&analysis, &input, &selection.name, settings, executor);
        self.finish(report, units, &analysis.statistics)
    }

    fn several(
        mut self,
        programs: &[Selection],
        loader: &Loader<'_>,
        settings: Settings,
    ) -> Result<ExitCode> {
        let wants_values = self.arguments.state.invariants.is_some();
        ensure!(!wants_values, "--invariants needs a single program: no --each, or one --main");
        let (executor, mut options) = (self.executor, self.arguments.engine_options());
        (options.exits_afterwards, options.invariants) = (false, false);
        let analyze = || each::analyze(programs, &options, &settings.root, loader);
        let (parts, statistics) = self.progress.spin(ANALYSING, analyze)?;
        let whole = ManuallyDrop::new(self.progress.time(REPORTING, || Part::merge(parts)));
        self.finish(|| Report::merged(&whole, settings, executor), loader.counts(), &statistics)
    }

    fn finish<'r>(
        mut self,
        report: impl FnOnce() -> Report<'r> + Send,
        units: (usize, usize),
        engine: &Statistics,
    ) -> Result<ExitCode> {
        let (Arguments { report: wanted, run, .. }, executor) = (self.arguments, self.executor);
        let write = || publish(&ManuallyDrop::new(report()), &self.outputs, wanted);
        let code = self.progress.time(REPORTING, || executor.install(write))?;
        self.outputs.write_trace(executor)?;
        if run.stats {
            let is_parallel = run.engine == Engine::Parallel;
            let workers = is_parallel.then(|| statistics::workers(executor, &self.before));
            statistics::print(&self.progress.phases, units, workers, engine);
        }
        Ok(code)
    }
}

/// Writes a report and what must be said of it, and gives the exit status.
fn publish(report: &Report<'_>, outputs: &Outputs, wanted: &ReportOptions) -> Result<ExitCode> {
    for file in report.stale_files() {
        output::warn(&format!(
            "{file} has changed since it was compiled, so its findings are stale; scan or compile \
             it again"
        ));
    }
    for (place, word) in report.unknown_checks() {
        let cause = match word {
            "" => "`parfix: ignore` needs the name of a check".to_owned(),
            _ => suggest::unknown_check(word),
        };
        output::warn(&format!("{place}: {cause}"));
    }
    outputs.write(report)?;
    Ok(if wanted.fails(report) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn settings(wanted: &ReportOptions) -> Result<Settings> {
    let root = match &wanted.source_root {
        Some(root) => fs::canonicalize(root)
            .with_context(|| format!("cannot use {} as the source root", root.display()))?,
        None => env::current_dir().context("cannot find the current directory")?,
    };
    let read = |path: &Path| {
        Baseline::parse(&text::read(path)?).with_context(|| format!("baseline {}", path.display()))
    };
    let baseline = wanted.baseline.as_deref().map(read).transpose()?;
    Ok(Settings { root, statuses: wanted.statuses(), tier: wanted.tier(), baseline })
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
