//! Which source lines are reached, and the findings for those that are not.

use parfix_ir::{Body, Place};

use crate::code::Code;
use crate::setting::Setting;
use crate::{Check, Finding, Line, Status};

/// Each place of a function, and whether it is reached, given how far each block is.
fn places<'b>(
    body: &'b Body,
    code: &'b Code,
    reached: &'b [u32],
) -> impl Iterator<Item = (Place, bool)> {
    body.blocks.iter().zip(&code.blocks).zip(reached).flat_map(|((source, block), &reached)| {
        let places =
            source.instructions.iter().map(|instruction| instruction.place).chain([source.place]);
        places
            .zip(block.start..)
            .filter_map(move |(place, position)| Some((place?, position < reached)))
    })
}

fn definitions<'s>(setting: &'s Setting) -> impl Iterator<Item = (usize, &'s Body, &'s Code)> {
    let functions = setting.program.functions.iter().zip(&setting.codes).enumerate();
    functions
        .filter_map(|(id, (function, code))| Some((id, function.body.as_ref()?, code.as_ref()?)))
}

/// The lines of a function, sorted, given how far each block is reached.
pub(super) fn lines(body: &Body, code: &Code, reached: &[u32]) -> Vec<Line> {
    let line = |(place, reached): (Place, _)| Line { file: place.file, line: place.line, reached };
    let mut lines: Vec<Line> = places(body, code, reached).map(line).collect();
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
pub(super) fn dead_code(setting: &Setting, reached: &[&[u32]], lines: &[Line]) -> Vec<Finding> {
    let is_dead = |place: &Place| is_dead(lines, place);
    let mut findings = Vec::new();
    for (id, body, code) in definitions(setting) {
        let function = &setting.program.functions[id];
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
            });
        };
        if reached[id][0] == 0 {
            report(function.place, format!("`{}` is never called", function.source_name));
        } else if places(body, code, reached[id]).any(|(_, reached)| !reached) {
            let mut all: Vec<Place> =
                places(body, code, reached[id]).map(|(place, _)| place).collect();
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
