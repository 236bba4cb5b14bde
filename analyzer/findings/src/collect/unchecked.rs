//! How much code a certain failure hides. It ends its executions, so what only they would have
//! reached is not checked.

use parfix_engine::verdicts::Visit;
use parfix_facts::Facts;
use parfix_ir::{Op, Operand};
use rustc_hash::FxHashSet;

use super::coverage::is_dead;
use super::tally::Draft;
use crate::analysis::Line;

/// The unreached lines that follow a finding: in its function, in the callers on its call path, and
/// in what those lines call. `reached` says how far each block of each function is reached.
pub(super) fn count(
    facts: &Facts,
    visits: &[Visit],
    reached: &[&[u32]],
    lines: &[Line],
    draft: &Draft,
) -> u32 {
    let Some(witness) = draft.witness.filter(|witness| witness.is_certain) else { return 0 };
    let path = std::iter::successors(Some((witness.visit, draft.position)), |c| visits[c.0].caller);
    let (mut seen, mut found) = (FxHashSet::default(), FxHashSet::default());
    for (visit, position) in path {
        let routine = visits[visit].record.routine;
        let start = facts.routines[routine].function.index();
        let block = facts.cfg(routine).block_at(position);
        if visits[visit].record.reached[block] > position + 1 {
            break;
        }
        let mut work = vec![(start, block)];
        while let Some((function, number)) = work.pop() {
            let Some(body) = &facts.program.functions[function].body else { continue };
            let (source, Some(cfg)) = (&body.blocks[number], &facts.cfgs[function]) else {
                continue;
            };
            let is_new = |&(function, block): &(usize, usize)| {
                reached[function].get(block) == Some(&0) && seen.insert((function, block))
            };
            let places = source.instructions.iter().map(|i| i.place).chain([source.place]);
            let dead = places.flatten().filter(|place| is_dead(lines, place));
            found.extend(dead.map(|place| (place.file, place.line)));
            let callees = source.instructions.iter().filter_map(|i| match &i.op {
                Op::Call(call) if let Operand::Function(f) = call.callee => Some((f.index(), 0)),
                _ => None,
            });
            let next = cfg.blocks[number].exits.iter().map(|exit| (function, exit.target));
            work.extend(callees.chain(next).filter(is_new));
        }
        if !facts.returning[start].contains(block) {
            break;
        }
    }
    found.len() as u32
}
