//! Code that is dead in one program may well be live in another.

use parfix_findings::{Analysis, Check, Finding, Line};
use parfix_ir::FileId;

/// For each finding, whether it calls code dead of which some line is reached in `all`.
pub(super) fn refuted(own: &Analysis, all: &[Line]) -> Vec<bool> {
    let start = |finding: &Finding| {
        let place = finding.place.filter(|_| finding.check == Check::DeadCode)?;
        Some((place.file, place.line))
    };
    let mut starts: Vec<_> = own.findings.iter().filter_map(start).collect();
    starts.sort_unstable();
    let is_reached =
        |line: &Line| all.binary_search_by_key(&at(line), at).is_ok_and(|index| all[index].reached);
    let is_refuted = |start: (FileId, u32)| {
        // A finding covers the lines from its own up to the next live one, or the next finding.
        let next = starts.get(starts.partition_point(|other| *other <= start));
        let is_covered = |line: &&Line| {
            line.file == start.0 && !line.reached && next.is_none_or(|next| at(line) < *next)
        };
        let first = own.coverage.partition_point(|line| at(line) < start);
        own.coverage[first..].iter().take_while(is_covered).any(is_reached)
    };
    own.findings.iter().map(|finding| start(finding).is_some_and(is_refuted)).collect()
}

fn at(line: &Line) -> (FileId, u32) {
    (line.file, line.line)
}
