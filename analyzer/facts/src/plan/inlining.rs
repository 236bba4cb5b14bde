//! Which calls are inlined, and which are summarised.
//!
//! The choice is made from static estimates before solving, so it cannot depend on timing. A call is
//! inlined if its estimated cost is within a limit, and the limit is the highest at which the whole
//! program fits the budget. Costs are in interpreted instructions.

use std::iter::successors;

use parfix_libc::Builtin;

use super::Facts;
use crate::cfg::Cfg;
use crate::ids::RoutineId;
use crate::limits::{
    BASE_BUDGET, BUDGET_PER_INSTRUCTION, CALL_COST, CYCLE_ROUNDS, LEAST_LIMIT,
    MAX_HEIGHT_FOR_FLAGS, MEMBERS_PER_ROUND, RUNS, SILENT_CALL_PENALTY, SPARE, UNROLLING,
};
use crate::options::Context;
use crate::routine::CallSite;

#[derive(Default)]
pub struct Inlining {
    /// By routine and call.
    inlined: Vec<Vec<bool>>,
    /// By routine: the cost of one call, with what it inlines.
    costs: Vec<u64>,
    /// By routine: its own share of that, which differs only in a cycle.
    own_costs: Vec<u64>,
    /// By group: whether the calls inside its cycle get their results from a fixpoint.
    exact: Vec<bool>,
    /// By routine: whether it may run under a summarised call.
    detached: Vec<bool>,
    /// By routine: how deep the calls that it inlines go.
    heights: Vec<u32>,
    summarises: bool,
    /// What one unrolled loop may cost with its share of what is spare.
    spare_unrolling: u64,
}

impl Inlining {
    pub(super) fn new(facts: &Facts) -> Inlining {
        let weights = facts.executor.map(0..facts.routines.len(), |r| weights(facts, r));
        let mut inlining = match facts.options.context {
            Context::Full => Inlining::with_limit(facts, &weights, u64::MAX),
            Context::None => Inlining::with_limit(facts, &weights, 0),
            Context::Auto => Inlining::fit(facts, &weights),
        };
        inlining.find_detached(facts);
        inlining.spare_unrolling =
            (SPARE / inlining.estimate(facts).max(1)).clamp(UNROLLING.0, UNROLLING.1);
        inlining
    }

    pub fn is_inlined(&self, routine: RoutineId, call: usize) -> bool {
        self.inlined[routine][call]
    }

    pub fn cost(&self, routine: RoutineId) -> u64 {
        self.costs[routine]
    }

    pub fn own_cost(&self, routine: RoutineId) -> u64 {
        self.own_costs[routine]
    }

    pub fn is_exact(&self, group: usize) -> bool {
        self.exact[group]
    }

    pub fn is_detached(&self, routine: RoutineId) -> bool {
        self.detached[routine]
    }

    /// Whether any call is summarised.
    pub fn summarises(&self) -> bool {
        self.summarises
    }

    pub fn height(&self, routine: RoutineId) -> u32 {
        self.heights[routine]
    }

    /// Whether the program is so cheap that it can afford to keep more executions apart.
    pub fn has_spare(&self) -> bool {
        self.spare_unrolling > UNROLLING.0
    }

    /// What the rounds of one unrolled loop may cost, with or without a share of what is spare.
    pub fn unrolling(&self, spare: bool) -> u64 {
        if spare { self.spare_unrolling } else { UNROLLING.0 }
    }

    /// Whether a routine keeps states apart by its flags.
    pub fn splits_flags(&self, routine: RoutineId) -> bool {
        self.has_spare() && self.heights[routine] <= MAX_HEIGHT_FOR_FLAGS
    }

    /// The cost of one run of each block of a routine. Calls that never return are solved later.
    pub(super) fn block_costs(
        &self,
        facts: &Facts,
        routine: RoutineId,
        with_deferred: bool,
    ) -> Vec<u64> {
        let cfg = facts.cfg(routine);
        let mut costs: Vec<u64> =
            cfg.blocks.iter().map(|block| block.steps.len() as u64 + 2).collect();
        for (number, &(block, _)) in cfg.calls.iter().enumerate() {
            let callees = self.callee_cost(facts, routine, number)
                * u64::from(
                    self.inlined[routine][number]
                        && (with_deferred
                            || facts.routines[routine].calls[number]
                                .routines()
                                .any(|r| facts.may_return(r))),
                );
            costs[block] = costs[block].saturating_add(callees).saturating_add(CALL_COST);
        }
        costs
    }

    /// By group: the cost of solving it for its summarised calls, or zero if it has none.
    pub fn summary_costs(&self, facts: &Facts) -> Vec<u64> {
        let groups = &facts.groups;
        let mut state = vec![(false, false); groups.count()];
        facts.roots.all().for_each(|root| state[groups.of(root)] = (true, true));
        for group in 0..groups.count() {
            for &member in
                groups.members(group).iter().filter(|_| state[group].0).collect::<Vec<_>>()
            {
                for (site, &inlined) in
                    facts.routines[member].calls.iter().zip(&self.inlined[member])
                {
                    for callee in site.routines().map(|r| groups.of(r)).filter(|&g| g != group) {
                        state[callee] = (true, state[callee].1 || !inlined);
                    }
                }
            }
        }
        let cost = |group: usize| self.costs[groups.members(group)[0]] * u64::from(state[group].1);
        (0..groups.count()).map(cost).collect()
    }

    fn estimate(&self, facts: &Facts) -> u64 {
        self.summary_costs(facts).into_iter().fold(0, u64::saturating_add)
    }

    fn fit(facts: &Facts, weights: &Weights) -> Inlining {
        let size: u64 = facts.cfgs.iter().flatten().map(|cfg| u64::from(cfg.size)).sum();
        let allowed = BASE_BUDGET + BUDGET_PER_INSTRUCTION * size;
        // Small helpers are inlined whatever the budget.
        let halved = successors(Some(allowed), |&limit| (limit > LEAST_LIMIT).then_some(limit / 2));
        let limits: Vec<u64> = [u64::MAX].into_iter().chain(halved).collect();
        let attempt = |&limit: &u64| {
            let inlining = Inlining::with_limit(facts, weights, limit);
            if limit <= LEAST_LIMIT || inlining.estimate(facts) <= allowed {
                Err(Box::new(inlining))
            } else {
                Ok(())
            }
        };
        // The first that fits ends the search, as a failure would.
        *facts.executor.try_map(&limits, attempt).expect_err("the last limit always fits")
    }

    fn with_limit(facts: &Facts, weights: &Weights, limit: u64) -> Inlining {
        let (groups, count) = (&facts.groups, facts.routines.len());
        let mut inlining = Inlining {
            inlined: vec![Vec::new(); count],
            costs: vec![0; count],
            own_costs: vec![0; count],
            exact: vec![false; groups.count()],
            detached: vec![false; count],
            heights: vec![0; count],
            summarises: false,
            spare_unrolling: 0,
        };
        for group in (0..groups.count()).rev() {
            let members = groups.members(group);
            let (mut cost, mut height) = (0u64, 0);
            for &member in members {
                let cfg = facts.cfg(member);
                let is_worth_inlining = |(call, weight): (usize, &Option<u64>)| {
                    let cost = inlining.callee_cost(facts, member, call);
                    limit > 0 && weight.is_some_and(|weight| cost.saturating_mul(weight) <= limit)
                };
                inlining.inlined[member] =
                    weights[member].iter().enumerate().map(is_worth_inlining).collect();
                let blocks = inlining.block_costs(facts, member, true).into_iter().enumerate();
                let repeated = blocks.map(|(block, cost)| cost.saturating_mul(runs(cfg, block)));
                inlining.own_costs[member] = repeated.fold(0, u64::saturating_add);
                cost = cost.saturating_add(inlining.own_costs[member]);
                let callees = facts.routines[member].callees().filter(|&r| groups.of(r) != group);
                height =
                    callees.fold(height, |height, callee| height.max(inlining.heights[callee] + 1));
            }
            if groups.is_recursive(members[0]) {
                let exactly =
                    cost.saturating_mul(CYCLE_ROUNDS + members.len() as u64 / MEMBERS_PER_ROUND);
                inlining.exact[group] = exactly / 4 <= limit;
                cost =
                    if inlining.exact[group] { exactly } else { cost.saturating_mul(CYCLE_ROUNDS) };
            }
            for &member in members {
                (inlining.costs[member], inlining.heights[member]) = (cost, height);
            }
        }
        inlining
    }

    /// The cost of all that a call may reach outside its own cycle.
    fn callee_cost(&self, facts: &Facts, routine: RoutineId, call: usize) -> u64 {
        let site = &facts.routines[routine].calls[call];
        let outside = site.routines().filter(|&r| facts.groups.of(r) != facts.groups.of(routine));
        let repeats = if site.callbacks.is_empty() { 1 } else { RUNS[1] };
        outside
            .fold(0u64, |sum, callee| sum.saturating_add(self.costs[callee]))
            .saturating_mul(repeats)
    }

    fn find_detached(&mut self, facts: &Facts) {
        let groups = &facts.groups;
        let max_depth = facts.options.max_call_depth.unwrap_or(u32::MAX);
        let mut state = vec![(false, 0); groups.count()];
        facts.roots.late().for_each(|root| state[groups.of(root)].0 = true);
        for group in 0..groups.count() {
            let members = groups.members(group);
            let (summarised, depth) = state[group];
            let inexact = groups.is_recursive(members[0]) && !self.exact[group];
            let detached = summarised || inexact || depth > max_depth;
            for &member in members {
                self.detached[member] = detached;
                self.summarises |= inexact
                    || depth > max_depth
                    || self.inlined[member].iter().zip(&facts.routines[member].calls).any(
                        |(&inlined, site)| {
                            !inlined && !site.callees.iter().all(|callee| callee.routine.is_none())
                        },
                    );
                for (site, &inlined) in
                    facts.routines[member].calls.iter().zip(&self.inlined[member])
                {
                    for callee in site.routines().map(|r| groups.of(r)).filter(|&g| g != group) {
                        let known = state[callee];
                        state[callee] = (known.0 || detached || !inlined, known.1.max(depth + 1));
                    }
                }
            }
        }
    }
}

/// By routine and call: what its cost is multiplied by before it is held against the limit, or `None`
/// if it is never inlined.
type Weights = Vec<Vec<Option<u64>>>;

fn weights(facts: &Facts, routine: RoutineId) -> Vec<Option<u64>> {
    let cfg = facts.cfg(routine);
    let is_silent = |callee: RoutineId| {
        !facts.may_return(callee)
            || facts.function(callee).signature.results.is_empty()
                && !facts.footprint(callee).leaves_changes
    };
    let weight = |(call, site): (usize, &CallSite)| {
        let penalty = if site.routines().all(is_silent) { SILENT_CALL_PENALTY } else { 1 };
        let starts_thread = facts.models.builtin_of(&cfg.call(call).1.op) == Some(Builtin::Thread);
        (!starts_thread).then(|| runs(cfg, cfg.calls[call].0) * penalty)
    };
    facts.routines[routine].calls.iter().enumerate().map(weight).collect()
}

fn runs(cfg: &Cfg, block: usize) -> u64 {
    RUNS[cfg.order.depth(block).min(cfg.restart_depth + 1).min(RUNS.len() - 1)]
}
