//! Telling errors from failures that may only look certain.
//!
//! A function is often given a null pointer or a short buffer together with other values that keep
//! it from using them. Where intervals cannot see that, the use is reached and fails for certain,
//! although no real execution gets there. So a failure on values from the calling context is only a
//! warning if it lies behind a test of such values that the analysis could not decide.

use fixedbitset::FixedBitSet;

use super::Record;
use crate::interpret::Output;
use crate::setting::{RoutineId, Setting};

pub(super) fn demote_doubtful_errors(
    setting: &Setting,
    routine: RoutineId,
    outputs: &mut [Output],
) {
    for block in 0..outputs.len() {
        for at in 0..outputs[block].trace.verdicts.len() {
            let verdicts = outputs[block].trace.verdicts[at];
            if !verdicts.certain.is_empty()
                && setting.contextual(routine).contains(verdicts.position as usize)
                && is_behind_doubt(setting, routine, outputs, block)
            {
                outputs[block].trace.verdicts[at].certain = Default::default();
            }
        }
    }
}

/// Whether an undecided test of values from the context leads both to `target` and past it.
pub(super) fn is_behind_doubt(setting: &Setting, routine: RoutineId, outputs: &[Output], target: usize) -> bool {
    is_in_doubt(setting, routine, target, |block, exit| outputs[block].exits.get(exit).is_some_and(|state| state.0.is_some()))
}

/// Whether a call of a solved routine lies behind such a test.
pub(crate) fn is_doubtful_call(setting: &Setting, record: &Record, position: u32) -> bool {
    let code = setting.code(record.routine);
    is_in_doubt(setting, record.routine, code.block_at(position), |block, exit| {
        record.reached[block] > code.blocks[block].end && record.reached[code.blocks[block].exits[exit].target] > 0
    })
}

fn is_in_doubt(setting: &Setting, routine: RoutineId, target: usize, is_taken: impl Fn(usize, usize) -> bool) -> bool {
    let (code, contextual) = (setting.code(routine), setting.contextual(routine));
    let returning = &setting.returning[setting.routines[routine].function.index()];
    let mut leads_there = FixedBitSet::with_capacity(code.blocks.len());
    leads_there.insert(target);
    for block in code.order.vertices().rev().filter(|&block| block != target) {
        let exits = code.blocks[block].exits.iter().enumerate();
        let taken = exits.filter(|(exit, _)| is_taken(block, *exit)).map(|(_, exit)| exit.target);
        let leads =
            |next: &usize| leads_there.contains(*next) && !code.order.is_back_edge(block, *next);
        if !taken.clone().any(|next| leads(&next)) {
            continue;
        }
        // The test of a loop that ends before the target only delays it.
        let delays = |next: &usize| {
            code.order.head(block).is_some_and(|head| {
                code.order.contains(head, *next) && !code.order.contains(head, target)
            })
        };
        let passes = |next: usize| !leads(&next) && !delays(&next) && returning.contains(next);
        if contextual.contains(code.blocks[block].end as usize) && taken.clone().any(passes) {
            return true;
        }
        leads_there.insert(block);
    }
    false
}
