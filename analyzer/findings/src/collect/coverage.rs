//! Which source lines are reached, and the findings for those that are not.

use parfix_engine::{Check, Status};
use parfix_facts::{Cfg, Facts};
use parfix_ir::{Body, Place};

use crate::analysis::{Finding, Line};

/// Each place of a function, and whether it is reached, given how far each block is.
fn places<'b>(
    body: &'b Body,
    cfg: &'b Cfg,
    reached: &'b [u32],
) -> impl Iterator<Item = (Place, bool)> {
    body.blocks.iter().zip(&cfg.blocks).zip(reached).flat_map(|((source, block), &reached)| {
        let places =
            source.instructions.iter().map(|instruction| instruction.place).chain([source.place]);
        places
            .zip(block.start..)
            .filter_map(move |(place, position)| Some((place?, position < reached)))
    })
}

fn definitions<'s>(facts: &'s Facts) -> impl Iterator<Item = (usize, &'s Body, &'s Cfg)> {
    let functions = facts.program.functions.iter().zip(&facts.cfgs).enumerate();
    functions.filter_map(|(id, (function, cfg))| Some((id, function.body.as_ref()?, cfg.as_ref()?)))
}

/// The lines of a function, sorted, given how far each block is reached.
pub(super) fn lines(body: &Body, cfg: &Cfg, reached: &[u32]) -> Vec<Line> {
    let line = |(place, reached): (Place, _)| Line { file: place.file, line: place.line, reached };
    let mut lines: Vec<Line> = places(body, cfg, reached).map(line).collect();
    lines.dedup();
    join(&lines)
}

/// Each line once, sorted. It is reached if any of its places is.
pub(super) fn join<'l>(lines: impl IntoIterator<Item = &'l Line>) -> Vec<Line> {
    let mut lines: Vec<Line> = lines.into_iter().copied().collect();
    lines.sort_by_key(|line| (line.file, line.line, !line.reached));
    lines.dedup_by_key(|line| (line.file, line.line));
    lines
}

/// Whether no context reaches the line of a place.
pub(super) fn is_dead(lines: &[Line], place: &Place) -> bool {
    lines
        .binary_search_by_key(&(place.file, place.line), |l| (l.file, l.line))
        .is_ok_and(|at| !lines[at].reached)
}

/// One finding for each stretch of a function's lines that no context reaches.
pub(super) fn dead_code(facts: &Facts, reached: &[&[u32]], lines: &[Line]) -> Vec<Finding> {
    let is_dead = |place: &Place| is_dead(lines, place);
    let mut findings = Vec::new();
    for (id, body, cfg) in definitions(facts) {
        let function = &facts.program.functions[id];
        let mut report = |place, message: String| {
            let (check, status, function) =
                (Check::DeadCode, Status::Unreachable, function.source_name.clone());
            findings.push(Finding {
                place,
                function,
                check,
                status,
                message,
                call_path: Vec::new(),
                unchecked_lines: 0,
                cause: None,
            });
        };
        if reached[id][0] == 0 {
            report(function.place, format!("`{}` is never called", function.source_name));
        } else if places(body, cfg, reached[id]).any(|(_, reached)| !reached) {
            let mut all: Vec<Place> =
                places(body, cfg, reached[id]).map(|(place, _)| place).collect();
            all.sort_unstable();
            for stretch in
                all.chunk_by(|a, b| is_dead(a) == is_dead(b)).filter(|stretch| is_dead(&stretch[0]))
            {
                let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
                report(
                    Some(first),
                    match first.file == last.file && first.line < last.line {
                        true => {
                            format!("no execution reaches lines {} to {}", first.line, last.line)
                        }
                        false => "no execution reaches this line".to_owned(),
                    },
                );
            }
        }
    }
    findings.sort_by_key(|finding| finding.place);
    findings.dedup_by(|a, b| a.place.is_some() && a.place == b.place);
    findings
}
