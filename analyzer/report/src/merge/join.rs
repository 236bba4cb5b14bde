//! Joins parts. Neither their order nor their grouping decides which finding stands for a place.

use std::cmp::{Ordering, Reverse};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use parfix_findings::{Analysis, Check, Finding, Line};
use parfix_ir::{FileId, Place, SourceFile};

use super::{Part, dead_code};
use crate::mark::Mark;
use crate::summary::Totals;

type Marked = (Finding, Mark);

impl Part {
    /// One finding for each place and check, with the most serious status that a program gives it.
    pub fn merge(mut parts: Vec<Part>) -> Part {
        let programs: BTreeSet<_> = parts.iter().flat_map(|part| part.programs.clone()).collect();
        let (programs, files) = (Vec::from_iter(programs), files(&parts));
        parts.iter_mut().for_each(|part| part.renumber(&files, &programs));
        let coverage = coverage(&parts);

        let (mut placed, mut placeless) = (BTreeMap::new(), Vec::new());
        let (mut functions, mut unknown_checks) = (BTreeSet::new(), BTreeSet::new());
        let (mut digest, mut unplaced) = (Some(0u128), None::<Totals>);
        for part in parts {
            let is_refuted = dead_code::refuted(&part.analysis, &coverage);
            let Analysis {
                findings,
                merged_functions,
                fingerprint,
                // These two are joined above.
                files: _,
                coverage: _,
                // Values are text by now, and those of one program would pass for those of all.
                invariants: _,
                statistics: _,
            } = part.analysis;
            for (marked, _) in findings.into_iter().zip(part.marks).zip(is_refuted).filter(|m| !m.1)
            {
                match marked.0.place {
                    Some(place) => add(&mut placed, place, marked),
                    // Without debug information, nothing tells which code is shared.
                    None => placeless.push(marked),
                }
            }
            functions.extend(merged_functions);
            digest = digest.zip(fingerprint).map(|(sum, own)| sum.wrapping_add(own));
            unknown_checks.extend(part.unknown_checks);
            if let Some(totals) = part.unplaced {
                unplaced.get_or_insert_default().add(&totals);
            }
        }
        placeless.sort_by(|a, b| a.0.check.cmp(&b.0.check).then_with(|| precedence(a, b)));
        let (findings, mut marks): (Vec<_>, Vec<_>) =
            placeless.into_iter().chain(placed.into_values()).unzip();
        marks.iter_mut().for_each(|mark| tidy(&mut mark.programs, programs.len()));
        let analysis = Analysis {
            files,
            findings,
            coverage,
            merged_functions: functions.into_iter().collect(),
            fingerprint: digest,
            ..Analysis::default()
        };
        Part { analysis, marks, programs, unplaced, unknown_checks }
    }

    /// Numbers its files and programs as the whole does. Both lists are sorted.
    fn renumber(&mut self, files: &[SourceFile], programs: &[String]) {
        let id = |own: &SourceFile| FileId(files.partition_point(|f| f.path < own.path) as u32);
        let ids: Vec<_> = self.analysis.files.iter().map(id).collect();
        let number = |own: &String| programs.partition_point(|name| name < own) as u32;
        let numbers: Vec<_> = self.programs.iter().map(number).collect();
        let moved = |place: Place| Place { file: ids[place.file.index()], ..place };
        for (finding, mark) in self.analysis.findings.iter_mut().zip(&mut self.marks) {
            let Finding { place, call_path, .. } = finding;
            let calls = call_path.iter_mut().map(|step| &mut step.place);
            calls.chain([place]).for_each(|place| *place = place.map(moved));
            if let Some(cause) = &mut mark.cause {
                let steps =
                    cause.steps.iter_mut().chain([&mut Arc::make_mut(&mut cause.origin).step]);
                steps.for_each(|step| step.place = step.place.map(moved));
            }
            mark.programs.iter_mut().for_each(|program| *program = numbers[*program as usize]);
            if mark.key.is_some() && mark.programs.is_empty() {
                mark.programs.clone_from(&numbers);
            }
        }
        self.analysis.coverage.iter_mut().for_each(|line| line.file = ids[line.file.index()]);
        self.analysis.coverage.sort();
        let words = std::mem::take(&mut self.unknown_checks).into_iter();
        self.unknown_checks = words.map(|(place, word)| (moved(place), word)).collect();
    }
}

/// Each file once, sorted by name.
fn files(parts: &[Part]) -> Vec<SourceFile> {
    let mut versions: BTreeMap<&str, BTreeSet<u128>> = BTreeMap::new();
    for file in parts.iter().flat_map(|part| &part.analysis.files) {
        versions.entry(&file.path).or_default().extend(&file.checksums);
    }
    let file = |(path, checksums): (&str, BTreeSet<u128>)| SourceFile {
        path: path.to_owned(),
        directory: String::new(),
        checksums: checksums.into_iter().collect(),
    };
    versions.into_iter().map(file).collect()
}

/// A line is reached if any program reaches it.
fn coverage(parts: &[Part]) -> Vec<Line> {
    let mut lines: Vec<_> =
        parts.iter().flat_map(|part| &part.analysis.coverage).copied().collect();
    lines.sort_by_key(|line| (line.file, line.line, !line.reached));
    lines.dedup_by_key(|line| (line.file, line.line));
    lines
}

fn add(placed: &mut BTreeMap<(Place, Check), Marked>, place: Place, mut new: Marked) {
    let kept = match placed.entry((place, new.0.check)) {
        Entry::Vacant(entry) => {
            entry.insert(new);
            return;
        }
        Entry::Occupied(entry) => entry.into_mut(),
    };
    if precedence(&new, kept).is_lt() {
        std::mem::swap(kept, &mut new);
    }
    if new.0.status == kept.0.status {
        kept.1.programs.extend(new.1.programs);
    }
}

/// Of two findings for one place and check, the lesser stands for both.
fn precedence(a: &Marked, b: &Marked) -> Ordering {
    fn rank((finding, mark): &Marked) -> impl Ord {
        let Finding { status, function, message, .. } = finding;
        let tier = mark.cause.as_ref().map(|cause| cause.tier);
        (Reverse((status, tier)), mark.programs.first(), function, message, mark.key, &mark.cause)
    }
    fn calls((finding, _): &Marked) -> impl Iterator<Item = impl Ord> {
        finding.call_path.iter().map(|step| (step.place, &step.function))
    }
    rank(a).cmp(&rank(b)).then_with(|| calls(a).cmp(calls(b)))
}

/// Leaves the first program first, and the others after it in order. A lone program needs no name.
fn tidy(programs: &mut Vec<u32>, all: usize) {
    match programs.first() {
        Some(&first) if all > 1 => programs.sort_by_key(|&program| (program != first, program)),
        _ => programs.clear(),
    }
    programs.dedup();
}
