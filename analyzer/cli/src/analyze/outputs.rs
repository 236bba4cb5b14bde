//! The files that one analysis writes.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use parfix_report::{Format, Report};
use runtime::Executor;

use super::arguments::{FormatName, ReportOptions};
use crate::output::{self, Destination};

pub(super) struct Outputs {
    report: (Destination, Format),
    others: Vec<(Destination, Format)>,
    trace: Option<Destination>,
}

impl Outputs {
    /// Checks that each output can be written, and would destroy neither another nor an input.
    pub(super) fn new(
        options: &ReportOptions,
        inputs: &[PathBuf],
        invariants: Option<&Path>,
        trace: Option<&Path>,
    ) -> Result<Outputs> {
        let inputs: Vec<_> = inputs.iter().chain(&options.baseline).collect();
        let mut taken = Vec::new();
        let mut open = |path: &Path| {
            let destination = Destination::new(path)?;
            if let Destination::File(target) = &destination {
                let is_target = |input| fs::canonicalize(input).is_ok_and(|input| input == *target);
                if target.exists() && inputs.iter().any(is_target) {
                    bail!("cannot write {}: it is also an input", path.display());
                }
                if taken.contains(target) {
                    bail!("cannot write {}: two outputs have that name", path.display());
                }
                taken.push(target.clone());
            }
            Ok(destination)
        };
        let report = options.output.as_deref().map_or(Ok(Destination::Stdout), &mut open)?;
        let color = matches!(report, Destination::Stdout) && output::stdout_has_color();
        let format = match options.format() {
            FormatName::Text => Format::Text { color },
            FormatName::Json => Format::Json,
            FormatName::Sarif => Format::Sarif,
            FormatName::Csv => Format::Csv,
            FormatName::Html => Format::Html,
        };
        let mut others = Vec::new();
        for (path, format) in
            [(options.coverage.as_deref(), Format::Coverage), (invariants, Format::Invariants)]
        {
            if let Some(path) = path {
                others.push((open(path)?, format));
            }
        }
        let trace = trace.map(open).transpose()?;
        Ok(Outputs { report: (report, format), others, trace })
    }

    pub(super) fn write_trace(&self, executor: &Executor) -> Result<()> {
        let (Some(destination), Some(trace)) = (&self.trace, executor.trace()) else {
            return Ok(());
        };
        if trace.is_truncated() {
            output::warn("the trace reached its size limit, and holds only the start of the run");
        }
        destination.write(|out| trace.write_json(out))
    }

    pub(super) fn write(&self, report: &Report<'_>) -> Result<()> {
        for (destination, format) in self.others.iter().chain([&self.report]) {
            destination.write(|out| report.write(*format, out))?;
        }
        if self.report.1 == Format::Sarif {
            report.sarif_omissions().inspect(|note| output::warn(note));
        }
        if let (Destination::File(_), _) = self.report {
            output::message(&report.summary_lines().join("\n"));
        }
        Ok(())
    }
}
