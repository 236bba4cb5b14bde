//! How the fixpoint of a routine is run, given what it inlines.

use runtime::Plan;
use rustc_hash::FxHashMap;

use super::relays::{self, Relay};
use super::{RoutineId, Setting};
use crate::code::Code;

/// Each threshold may cost an iteration, so only a cheap routine takes those of its callees.
const MAX_COST_FOR_THRESHOLDS: u64 = 20_000;
const MAX_THRESHOLDS: usize = 8;
/// What it costs to join two states.
const JOIN_COST: u64 = 16;

pub(crate) struct Schedule {
    /// Its vertices are the blocks, and then the relays.
    pub plan: Plan,
    pub relays: Vec<Relay>,
    /// The cost of one run of each block.
    pub costs: Vec<u64>,
    /// By head: where widening stops for memory, sorted.
    thresholds: FxHashMap<usize, Vec<i128>>,
}

impl Schedule {
    pub(super) fn new(setting: &Setting, routine: RoutineId) -> Schedule {
        let (code, costs) =
            (setting.code(routine), setting.budget.block_costs(setting, routine, false));
        let cheap = setting.budget.cost(routine) <= MAX_COST_FOR_THRESHOLDS;
        let mut thresholds: FxHashMap<usize, Vec<i128>> =
            code.order.heads().map(|head| (head, code.bounds.of_memory(head).to_vec())).collect();
        for (site, &(block, _)) in
            setting.routines[routine].calls.iter().zip(&code.calls).filter(|_| cheap)
        {
            let Some(known) = code.order.head(block).and_then(|head| thresholds.get_mut(&head))
            else {
                continue;
            };
            for &stop in site.routines().flat_map(|callee| setting.code(callee).bounds.of_cells()) {
                if let (Err(at), true) = (known.binary_search(&stop), known.len() < MAX_THRESHOLDS)
                {
                    known.insert(at, stop);
                }
            }
        }
        let (plan, relays) = plan(code, &costs);
        Schedule { plan: plan.named(&setting.function(routine).name), relays, costs, thresholds }
    }

    pub(crate) fn thresholds(&self, head: usize) -> &[i128] {
        self.thresholds.get(&head).map_or(&[], |thresholds| thresholds)
    }
}

fn plan(code: &Code, costs: &[u64]) -> (Plan, Vec<Relay>) {
    let relayed = relays::insert(code).map(|(graph, relays)| {
        let cost = |vertex: usize| match vertex.checked_sub(costs.len()) {
            Some(relay) => JOIN_COST * relays[relay].sources as u64,
            None => costs[vertex],
        };
        (Plan::with_costs(&graph, cost), relays)
    });
    // All that is known of the loops is about `code.order`.
    let keeps_loops = |(plan, _): &(Plan, _)| {
        let (old, new) = (&code.order, plan.order());
        old.heads().count() == new.heads().count()
            && old.vertices().all(|b| (old.head(b), old.parent(b)) == (new.head(b), new.parent(b)))
    };
    debug_assert!(relayed.iter().all(keeps_loops));
    let plain = || (Plan::with_costs(&code.graph, |block| costs[block]), Vec::new());
    relayed.filter(keeps_loops).unwrap_or_else(plain)
}
