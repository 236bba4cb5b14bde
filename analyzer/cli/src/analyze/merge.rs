//! `parfix merge`: one report from those of separate runs.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use parfix_report::{Part, Report};
use runtime::Executor;

use super::arguments::{ConfigOptions, ReportOptions};
use super::outputs::Outputs;
use crate::project::program_name;
use crate::{output, text};

const EXAMPLES: &str = "\
Exit status: 0; 1 for a finding at or above --fail-on; 2 for unusable input or options.

Examples:
  parfix analyze ls.bc -o ls.json --fail-on never
  parfix analyze cp.bc -o cp.json --fail-on never
  parfix merge ls.json cp.json -o report.html";

#[derive(Parser)]
#[command(name = "parfix merge", after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Arguments {
    /// JSON reports of `parfix analyze`, or of an earlier merge
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) config: ConfigOptions,
    #[command(flatten)]
    report: ReportOptions,
}

pub(crate) fn run(Arguments { reports, report: wanted, .. }: &Arguments) -> Result<ExitCode> {
    let outputs = Outputs::new(wanted, reports, None, None)?;
    let settings = super::settings(wanted)?;
    let executor = Executor::new().context("cannot start the workers")?;
    let read = |path: &Path| {
        let part = Part::parse(&text::read(path)?, &program_name(path, &settings.root));
        part.with_context(|| format!("cannot merge {}", path.display()))
    };
    let parts = executor.try_map(reports, |path| read(path))?;
    for (path, _) in reports.iter().zip(&parts).filter(|(_, part)| part.has_unplaced_totals()) {
        let cause = "does not say where its proved checks and its lines are";
        let effect = "so the totals count those that it shares again";
        output::warn(&format!(
            "{} is from an earlier release and {cause}, {effect}",
            path.display()
        ));
    }
    let whole = ManuallyDrop::new(Part::merge(parts));
    let report = executor.install(|| Report::merged(&whole, settings, &executor));
    executor.install(|| super::publish(&report, &outputs, wanted))
}
