//! Widening at the head of a loop.

use parfix_domains::Merge;
use smallvec::SmallVec;

use super::unroll::range;
use crate::code::{Bound, Code, Limit};
use crate::relations::counter;
use crate::state::State;

/// Memory stops at thresholds only in the first widenings, since every cell shares them.
const MEMORY_THRESHOLD_ROUNDS: u32 = 3;
/// From this widening on, whatever still grows becomes unknown.
const SATURATION_ROUND: u32 = 30;
/// A loop that still grows at this widening is abandoned. Each round after saturation makes
/// something unknown, so it takes a chain of hundreds of copies, or a fault in a domain.
pub(super) const LAST_ROUND: u32 = 400;

pub(super) fn widen(
    code: &Code,
    for_memory: &[i128],
    head: usize,
    ordinal: u32,
    state: &mut State,
    next: &State,
) {
    if ordinal >= SATURATION_ROUND {
        return state.merge(next, Merge::Saturate, None, |old, new, at| {
            old.merge(&new[at], Merge::Saturate)
        });
    }
    let live = &code.blocks[head].live;

    let thresholds = if ordinal < MEMORY_THRESHOLD_ROUNDS { for_memory } else { &[] };
    state.merge(
        next,
        Merge::Widen { thresholds, patient: true },
        Some(counter(head)),
        |old, values, position| {
            let new = &values[position];
            let rises = range(old).zip(range(new)).is_some_and(|(old, new)| new.1 > old.1);
            let stop = |bound: &Bound| {
                let (lo, hi) = match bound.limit {
                    Limit::Constant(constant) => (constant, constant),
                    Limit::Variable(var) => range(&values[live.binary_search(&var).ok()?])?,
                };
                if rises {
                    hi.checked_add(bound.rising.into())
                } else {
                    lo.checked_add(bound.falling.into())
                }
            };
            let mut thresholds: SmallVec<[i128; 6]> =
                code.bounds.of_variable(live[position]).iter().filter_map(stop).collect();
            thresholds.sort_unstable();
            old.merge(
                new,
                Merge::Widen {
                    thresholds: &thresholds,
                    patient: !code.bounds.is_counter(live[position]),
                },
            )
        },
    );
}
