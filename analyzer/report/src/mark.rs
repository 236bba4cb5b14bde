//! What a report knows of a finding beyond what the analysis says.

use std::collections::BTreeSet;

use parfix_findings::{Check, Finding, Status};
use parfix_ir::Place;
use runtime::Executor;
use serde::{Deserialize, Serialize};

use crate::baseline;
use crate::ignore::Ignored;
use crate::source::Source;

/// Findings are marked side by side in batches of this many.
const BATCH: usize = 256;

/// The `parfix: ignore` comments that name no check: where, and the word.
pub(crate) type UnknownChecks = BTreeSet<(Place, String)>;

/// It is made where the source is at hand, so that merging needs none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mark {
    /// Only findings that ask for attention have one.
    pub(crate) key: Option<u64>,
    pub(crate) hidden: Option<HiddenBy>,
    /// In a report on several programs, for a finding with a key: the numbers of those that give it
    /// this status. The message and the call path are those of the first.
    pub(crate) programs: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum HiddenBy {
    Comment,
    Baseline,
}

/// One mark for each finding.
pub(crate) fn all(
    findings: &[Finding],
    sources: &[Source],
    executor: &Executor,
) -> (Vec<Mark>, UnknownChecks) {
    let batches = executor.map(findings.chunks(BATCH), |batch| {
        let mut unknown = UnknownChecks::new();
        let marks = batch.iter().map(|finding| Mark::new(finding, sources, &mut unknown));
        (marks.collect::<Vec<_>>(), unknown)
    });
    let (mut marks, mut unknown_checks) = (Vec::with_capacity(findings.len()), BTreeSet::new());
    for (batch, unknown) in batches {
        marks.extend(batch);
        unknown_checks.extend(unknown);
    }
    (marks, unknown_checks)
}

impl Mark {
    fn new(finding: &Finding, sources: &[Source], words: &mut UnknownChecks) -> Mark {
        let mut mark = Mark::default();
        if finding.status < Status::Warning && finding.check != Check::DeadCode {
            return mark;
        }
        let source = finding.place.map(|place| &sources[place.file.index()]);
        if let Some((place, source)) = finding.place.zip(source) {
            let Ignored { checks, unknown } = Ignored::at(source, place.line);
            let locate = |(line, word)| (Place { line, column: 0, ..place }, word);
            words.extend(unknown.into_iter().map(locate));
            mark.hidden = checks.contains(finding.check).then_some(HiddenBy::Comment);
        }
        Mark { key: Some(baseline::key(finding, source)), ..mark }
    }
}
