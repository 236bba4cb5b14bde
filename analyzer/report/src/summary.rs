//! The totals of a report.

use parfix_engine::{Analysis, Status};
use serde::Serialize;

use crate::Report;
use crate::line::printable;

/// How many merged functions the closing lines name.
const NAMED_FUNCTIONS: usize = 5;

pub(crate) struct Summary {
    /// The findings that are not hidden.
    pub(crate) counts: Counts,
    pub(crate) hidden: Hidden,
    pub(crate) coverage: Coverage,
    /// The checks that some context reaches, hidden or not.
    reached_checks: usize,
}

#[derive(Default, Serialize)]
pub(crate) struct Counts {
    error: usize,
    warning: usize,
    safe: usize,
    unreachable: usize,
}

#[derive(Default, Serialize)]
pub(crate) struct Hidden {
    pub(crate) baseline: usize,
    pub(crate) ignored: usize,
}

#[derive(Serialize)]
pub(crate) struct Coverage {
    lines: usize,
    reached: usize,
}

impl Summary {
    pub(crate) fn new(analysis: &Analysis) -> Summary {
        let Analysis { findings, coverage, .. } = analysis;
        let reached = coverage.iter().filter(|line| line.reached).count();
        Summary {
            counts: Counts::default(),
            hidden: Hidden::default(),
            coverage: Coverage { lines: coverage.len(), reached },
            reached_checks: findings.iter().filter(|f| f.status != Status::Unreachable).count(),
        }
    }
}

impl Counts {
    pub(crate) fn add(&mut self, status: Status) {
        *match status {
            Status::Error => &mut self.error,
            Status::Warning => &mut self.warning,
            Status::Safe => &mut self.safe,
            Status::Unreachable => &mut self.unreachable,
        } += 1;
    }

    pub(crate) fn get(&self, status: Status) -> usize {
        match status {
            Status::Error => self.error,
            Status::Warning => self.warning,
            Status::Safe => self.safe,
            Status::Unreachable => self.unreachable,
        }
    }
}

impl Report<'_> {
    /// The closing lines: totals, then whatever qualifies them.
    pub fn summary_lines(&self) -> Vec<String> {
        let Summary { counts, hidden, coverage, reached_checks } = &self.summary;
        let mut totals =
            format!("{}, {}", plural(counts.error, "error"), plural(counts.warning, "warning"));
        totals += &share(counts.safe, *reached_checks, "check", "proved");
        totals += &share(coverage.reached, coverage.lines, "line", "reached");
        let mut lines = vec![totals];
        if hidden.baseline > 0 {
            lines.push(format!("{} known from the baseline", plural(hidden.baseline, "finding")));
        }
        if hidden.ignored > 0 {
            lines.push(format!("{} silenced by comments", plural(hidden.ignored, "finding")));
        }
        lines.extend(merged(&self.analysis.merged_functions));
        lines.extend(self.fingerprint().map(|digest| format!("fingerprint: {digest}")));
        lines
    }
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rounds down, so that 100% means all.
fn share(part: usize, whole: usize, noun: &str, verb: &str) -> String {
    (100 * part).checked_div(whole).map_or_else(String::new, |percent| {
        format!("; {part} of {} {verb} ({percent}%)", plural(whole, noun))
    })
}

fn merged(functions: &[String]) -> Option<String> {
    let (named, others) = functions.split_at(functions.len().min(NAMED_FUNCTIONS));
    let named: Vec<_> = named.iter().map(|name| format!("`{}`", printable(name))).collect();
    let more = match others.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    (!named.is_empty())
        .then(|| format!("calling contexts were merged in {}{more}", named.join(", ")))
}
