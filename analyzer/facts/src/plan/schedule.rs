//! How the fixpoint of a routine is run, given what it inlines.

use runtime::Plan;
use rustc_hash::FxHashMap;

use super::Facts;
use super::relays::{self, Relay};
use crate::cfg::Cfg;
use crate::ids::RoutineId;
use crate::limits::{MAX_COST_FOR_THRESHOLDS, MAX_THRESHOLDS};

/// What it costs to join two states.
const JOIN_COST: u64 = 16;

pub struct Schedule {
    /// Its vertices are the blocks, and then the relays.
    pub plan: Plan,
    pub relays: Vec<Relay>,
    /// The cost of one run of each block.
    pub costs: Vec<u64>,
    /// By head: where widening stops for memory, sorted.
    thresholds: FxHashMap<usize, Vec<i128>>,
}

impl Schedule {
    pub(super) fn new(facts: &Facts, routine: RoutineId) -> Schedule {
        let (cfg, costs) = (facts.cfg(routine), facts.inlining.block_costs(facts, routine, false));
        let cheap = facts.inlining.cost(routine) <= MAX_COST_FOR_THRESHOLDS;
        let mut thresholds: FxHashMap<usize, Vec<i128>> =
            cfg.order.heads().map(|head| (head, cfg.bounds.of_memory(head).to_vec())).collect();
        for (site, &(block, _)) in
            facts.routines[routine].calls.iter().zip(&cfg.calls).filter(|_| cheap)
        {
            let Some(known) = cfg.order.head(block).and_then(|head| thresholds.get_mut(&head))
            else {
                continue;
            };
            for &stop in site.routines().flat_map(|callee| facts.cfg(callee).bounds.of_cells()) {
                if let (Err(at), true) = (known.binary_search(&stop), known.len() < MAX_THRESHOLDS)
                {
                    known.insert(at, stop);
                }
            }
        }
        let (plan, relays) = plan(cfg, &costs);
        Schedule { plan: plan.named(&facts.function(routine).name), relays, costs, thresholds }
    }

    pub fn thresholds(&self, head: usize) -> &[i128] {
        self.thresholds.get(&head).map_or(&[], |thresholds| thresholds)
    }
}

fn plan(cfg: &Cfg, costs: &[u64]) -> (Plan, Vec<Relay>) {
    let relayed = relays::insert(cfg).map(|(graph, relays)| {
        let cost = |vertex: usize| match vertex.checked_sub(costs.len()) {
            Some(relay) => JOIN_COST * relays[relay].sources as u64,
            None => costs[vertex],
        };
        (Plan::with_costs(&graph, cost), relays)
    });
    // All that is known of the loops is about `cfg.order`.
    let keeps_loops = |(plan, _): &(Plan, _)| {
        let (old, new) = (&cfg.order, plan.order());
        old.heads().count() == new.heads().count()
            && old.vertices().all(|b| (old.head(b), old.parent(b)) == (new.head(b), new.parent(b)))
    };
    debug_assert!(relayed.iter().all(keeps_loops));
    let plain = || (Plan::with_costs(&cfg.graph, |block| costs[block]), Vec::new());
    relayed.filter(keeps_loops).unwrap_or_else(plain)
}
