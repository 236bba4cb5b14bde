//! What a report knows of a finding beyond what the analysis says.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use parfix_findings::{Cause, Check, Finding, Origin, Status, Step};
use parfix_ir::Place;
use runtime::Executor;
use serde::{Deserialize, Serialize};

use crate::ignore::Ignored;
use crate::source::Source;
use crate::{baseline, declaration};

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
    /// That of the finding, with a declaration at its own place. Reports of the first release have none.
    pub(crate) cause: Option<Box<Cause>>,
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
        let mut placed = HashMap::new();
        let marks = batch.iter().map(|finding| {
            let mut cause = finding.cause.clone();
            if let Some(Cause { origin, .. }) = cause.as_deref_mut() {
                let known = placed.entry(Arc::as_ptr(origin));
                *origin = known.or_insert_with(|| place(origin, sources)).clone();
            }
            Mark { cause, ..Mark::new(finding, sources, &mut unknown) }
        });
        (marks.collect::<Vec<_>>(), unknown)
    });
    let (mut marks, mut unknown_checks) = (Vec::with_capacity(findings.len()), BTreeSet::new());
    for (batch, unknown) in batches {
        marks.extend(batch);
        unknown_checks.extend(unknown);
    }
    (marks, unknown_checks)
}

/// Moves the origin of a local from its function to its declaration, if the source is at hand.
fn place(origin: &Arc<Origin>, sources: &[Source]) -> Arc<Origin> {
    let Origin { step, remedy, declared: Some(name) } = &**origin else { return origin.clone() };
    let found = step.place.and_then(|at| declaration::find(&sources[at.file.index()], at, name));
    let step = Step { place: found.or(step.place), ..step.clone() };
    Arc::new(Origin { step, remedy: remedy.clone(), declared: None })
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
