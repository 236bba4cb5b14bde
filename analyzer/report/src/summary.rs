//! The totals of a report.

use parfix_findings::{Analysis, Status};
use serde::{Deserialize, Serialize};

use crate::Report;
use crate::line::printable;
use crate::mark::HiddenBy;
use crate::report::Entry;

/// How many names a line lists.
const MOST_NAMES: usize = 5;

#[derive(Default)]
pub(crate) struct Summary {
    pub(crate) totals: Totals,
    /// The checks that some context reaches, hidden or not.
    reached_checks: u64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Totals {
    /// The findings that are not hidden.
    pub(crate) counts: Counts,
    pub(crate) hidden: Hidden,
    pub(crate) coverage: Coverage,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Counts {
    error: u32,
    warning: u32,
    safe: u32,
    unreachable: u32,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Hidden {
    baseline: u32,
    ignored: u32,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Coverage {
    lines: u32,
    reached: u32,
}

impl Summary {
    pub(crate) fn new(analysis: &Analysis, all: &[Entry<'_>], unplaced: Option<Totals>) -> Summary {
        let (mut totals, mut reached_checks) = (Totals::default(), 0);
        for line in &analysis.coverage {
            totals.coverage.lines += 1;
            totals.coverage.reached += u32::from(line.reached);
        }
        for Entry { finding, mark, .. } in all {
            reached_checks += u64::from(finding.status != Status::Unreachable);
            *match mark.hidden {
                None => totals.counts.of(finding.status),
                Some(HiddenBy::Baseline) => &mut totals.hidden.baseline,
                Some(HiddenBy::Comment) => &mut totals.hidden.ignored,
            } += 1;
        }
        if let Some(unplaced @ Totals { counts, hidden, .. }) = unplaced {
            let checks =
                [counts.error, counts.warning, counts.safe, hidden.baseline, hidden.ignored];
            reached_checks += checks.map(u64::from).iter().sum::<u64>();
            totals.add(&unplaced);
        }
        Summary { totals, reached_checks }
    }
}

impl Totals {
    /// Saturates, as the figures may come from a file.
    pub(crate) fn add(&mut self, other: &Totals) {
        let add = |sum: &mut u32, more| *sum = sum.saturating_add(more);
        Status::ALL.into_iter().for_each(|s| add(self.counts.of(s), other.counts.get(s)));
        add(&mut self.hidden.baseline, other.hidden.baseline);
        add(&mut self.hidden.ignored, other.hidden.ignored);
        add(&mut self.coverage.lines, other.coverage.lines);
        add(&mut self.coverage.reached, other.coverage.reached);
    }
}

impl Counts {
    fn of(&mut self, status: Status) -> &mut u32 {
        match status {
            Status::Error => &mut self.error,
            Status::Warning => &mut self.warning,
            Status::Safe => &mut self.safe,
            Status::Unreachable => &mut self.unreachable,
        }
    }

    pub(crate) fn get(mut self, status: Status) -> u32 {
        *self.of(status)
    }

    pub(crate) fn remove(&mut self, status: Status) {
        *self.of(status) = self.get(status).saturating_sub(1);
    }
}

impl Report<'_> {
    /// The closing lines: totals, then whatever qualifies them.
    pub fn summary_lines(&self) -> Vec<String> {
        let Summary { totals: Totals { counts, hidden, coverage }, reached_checks } = self.summary;
        let mut totals =
            format!("{}, {}", plural(counts.error, "error"), plural(counts.warning, "warning"));
        totals += &share(counts.safe, reached_checks, "check", "proved");
        totals += &share(coverage.reached, coverage.lines.into(), "line", "reached");
        let mut lines = vec![totals];
        if let count @ 2.. = self.programs.len() {
            lines.push(format!("{count} programs; the code that they share is counted once"));
        }
        if hidden.baseline > 0 {
            lines.push(format!("{} known from the baseline", plural(hidden.baseline, "finding")));
        }
        if hidden.ignored > 0 {
            lines.push(format!("{} silenced by comments", plural(hidden.ignored, "finding")));
        }
        let stale = names(&Vec::from_iter(self.stale_files()));
        lines.extend(stale.map(|files| format!("changed since compilation: {files}")));
        let merged = names(&self.analysis.merged_functions);
        lines
            .extend(merged.map(|functions| format!("calling contexts were merged in {functions}")));
        lines.extend(self.fingerprint().map(|digest| format!("fingerprint: {digest}")));
        lines
    }
}

pub(crate) fn plural(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rounds down, so that 100% means all.
fn share(part: u32, whole: u64, noun: &str, verb: &str) -> String {
    (100 * u64::from(part)).checked_div(whole).map_or_else(String::new, |percent| {
        format!("; {part} of {} {verb} ({percent}%)", plural(whole, noun))
    })
}

/// The first few names, and how many follow.
pub(crate) fn names(all: &[impl AsRef<str>]) -> Option<String> {
    let (named, others) = all.split_at(all.len().min(MOST_NAMES));
    let named: Vec<_> =
        named.iter().map(|name| format!("`{}`", printable(name.as_ref()))).collect();
    let more = match others.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    (!named.is_empty()).then(|| format!("{}{more}", named.join(", ")))
}
