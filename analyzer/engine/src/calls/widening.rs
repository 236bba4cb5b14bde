//! Widening at the head of a loop.

use parfix_domains::Merge;
use parfix_facts::{Bound, Cfg, Limit};
use smallvec::SmallVec;

use super::unroll::range;
use crate::limits::{MEMORY_THRESHOLD_ROUNDS, SATURATION_ROUND};
use crate::state::{State, counter};

pub(super) fn widen(
    cfg: &Cfg,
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
    let live = &cfg.blocks[head].live;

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
                cfg.bounds.of_variable(live[position]).iter().filter_map(stop).collect();
            thresholds.sort_unstable();
            old.merge(
                new,
                Merge::Widen {
                    thresholds: &thresholds,
                    patient: !cfg.bounds.is_counter(live[position]),
                },
            )
        },
    );
}
