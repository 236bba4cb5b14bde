//! Holds an analysis to what the program did.

use parfix_findings::{Analysis, Finding, Status};

use crate::native::{Observed, Probes};
use crate::program::Program;

/// Which promise the analyzer broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breach {
    Value,
    Reach,
    MissedFault,
    FalseError,
    Determinism,
    Abort,
    Termination,
}

#[derive(Debug)]
pub(crate) struct Violation {
    pub breach: Breach,
    pub detail: String,
}

pub(crate) struct Evidence<'e> {
    pub program: &'e Program,
    pub observed: &'e Observed,
    pub probes: &'e Probes,
    pub analysis: &'e Analysis,
}

fn first(breach: Breach, mut details: impl Iterator<Item = String>) -> Result<(), Violation> {
    details.next().map_or(Ok(()), |detail| Err(Violation { breach, detail }))
}

impl Evidence<'_> {
    /// Each observed value lies in its invariant.
    pub(crate) fn values(&self) -> Result<(), Violation> {
        let reached: Vec<u32> = self.lines("probes.h", true).collect();
        let lost = self.probes.witnesses.iter().filter(|(line, _)| !reached.contains(line));
        first(
            Breach::Value,
            lost.map(|(_, (line, value))| format!("line {line} cannot see {value}")),
        )
    }

    /// No executed line is unreachable.
    pub(crate) fn reach(&self) -> Result<(), Violation> {
        let lost =
            self.lines("program.c", false).filter(|line| self.observed.executed.contains(line));
        first(
            Breach::Reach,
            lost.map(|line| format!("line {line} runs, and is called unreachable")),
        )
    }

    /// Each fault has an alarm of its kind on its line.
    pub(crate) fn faults(&self) -> Result<(), Violation> {
        let missed = self.observed.faults.iter().filter(|(line, checks)| {
            let mut alarms = self.findings(Status::Warning);
            !checks.is_empty()
                && !alarms.any(|(at, finding)| at == *line && checks.contains(&finding.check))
        });
        first(
            Breach::MissedFault,
            missed.map(|(line, checks)| format!("line {line} fails {checks:?}")),
        )
    }

    /// A line with one context, which runs and never fails, has no error.
    pub(crate) fn errors(&self) -> Result<(), Violation> {
        let wrong = self.findings(Status::Error).filter(|(line, finding)| {
            finding.check.on_by_default()
                && self.observed.executed.contains(line)
                && self.program.runs_whole_in_one_context(*line)
                && self.observed.faults.iter().all(|fault| fault.0 != *line)
        });
        let detail = |(line, finding): (u32, &Finding)| {
            format!("line {line} passes, but: {}", finding.message)
        };
        first(Breach::FalseError, wrong.map(detail))
    }

    fn lines(&self, file: &str, reached: bool) -> impl Iterator<Item = u32> {
        let lines = self.analysis.coverage.iter().filter(move |line| line.reached == reached);
        lines.filter(move |line| self.is_file(line.file.index(), file)).map(|line| line.line)
    }

    /// The findings in the program that are at least this serious, with their lines.
    fn findings(&self, least: Status) -> impl Iterator<Item = (u32, &Finding)> {
        self.analysis.findings.iter().filter_map(move |finding| {
            let place =
                finding.place.filter(|place| self.is_file(place.file.index(), "program.c"))?;
            (finding.status >= least).then_some((place.line, finding))
        })
    }

    fn is_file(&self, file: usize, name: &str) -> bool {
        self.analysis.files[file].path.ends_with(name)
    }
}
