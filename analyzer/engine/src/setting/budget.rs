//! Which calls are inlined, and which are summarised.
//!
//! The choice is made from static estimates before solving, so it cannot depend on timing. A call is
//! inlined if its estimated cost is within a limit, and the limit is the highest at which the whole
//! program fits the budget. Costs are in interpreted instructions.

use std::iter::successors;

use super::{CallSite, RoutineId, Setting};
use crate::Context;
use crate::code::Code;
use crate::library::Builtin;

/// The budget: this much for any program, and this much more per instruction.
const BASE_BUDGET: u64 = 4_000_000;
const BUDGET_PER_INSTRUCTION: u64 = 150;
/// The limit is halved until it is at most this.
const LEAST_LIMIT: u64 = 1000;
/// What a call costs beside its callee.
const CALL_COST: u64 = 12;
/// How many times the routines of a cycle are solved before they are stable.
const CYCLE_ROUNDS: u64 = 8;
/// Results pass through one call in each round, so in an exact cycle so many members add another.
const MEMBERS_PER_ROUND: u64 = 4;
/// A call that gives nothing back to its caller gains less from inlining, by this factor.
const SILENT_CALL_PENALTY: u64 = 64;
/// What one unrolled loop may cost, at least and at most. In between, it is [`SPARE`] over the cost
/// of the whole program.
const UNROLLING: (u64, u64) = (1500, 32_000);
const SPARE: u64 = 80_000_000;
/// Each routine that keeps states apart multiplies the cost of its callees, so only low ones do.
const MAX_HEIGHT_FOR_FLAGS: u32 = 2;
/// How many times a block runs, by its depth in loops. Deeper loops resume, and add little.
const RUNS: [u64; 9] = [1, 4, 14, 45, 100, 200, 600, 1800, 5400];

#[derive(Default)]
pub(crate) struct Budget {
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

impl Budget {
    pub(super) fn new(setting: &Setting) -> Budget {
        let weights = setting.executor.map(0..setting.routines.len(), |r| weights(setting, r));
        let mut budget = match setting.options.context {
            Context::Full => Budget::with_limit(setting, &weights, u64::MAX),
            Context::None => Budget::with_limit(setting, &weights, 0),
            Context::Auto => Budget::fit(setting, &weights),
        };
        budget.find_detached(setting);
        budget.spare_unrolling =
            (SPARE / budget.estimate(setting).max(1)).clamp(UNROLLING.0, UNROLLING.1);
        budget
    }

    pub(crate) fn is_inlined(&self, routine: RoutineId, call: usize) -> bool {
        self.inlined[routine][call]
    }

    pub(crate) fn cost(&self, routine: RoutineId) -> u64 {
        self.costs[routine]
    }

    pub(crate) fn own_cost(&self, routine: RoutineId) -> u64 {
        self.own_costs[routine]
    }

    pub(crate) fn is_exact(&self, group: usize) -> bool {
        self.exact[group]
    }

    pub(crate) fn is_detached(&self, routine: RoutineId) -> bool {
        self.detached[routine]
    }

    /// Whether any call is summarised.
    pub(crate) fn summarises(&self) -> bool {
        self.summarises
    }

    pub(crate) fn height(&self, routine: RoutineId) -> u32 {
        self.heights[routine]
    }

    /// Whether the program is so cheap that it can afford to keep more executions apart.
    pub(crate) fn has_spare(&self) -> bool {
        self.spare_unrolling > UNROLLING.0
    }

    /// What the rounds of one unrolled loop may cost, with or without a share of what is spare.
    pub(crate) fn unrolling(&self, spare: bool) -> u64 {
        if spare { self.spare_unrolling } else { UNROLLING.0 }
    }

    /// Whether a routine keeps states apart by its flags.
    pub(crate) fn splits_flags(&self, routine: RoutineId) -> bool {
        self.has_spare() && self.heights[routine] <= MAX_HEIGHT_FOR_FLAGS
    }

    /// The cost of one run of each block of a routine. Calls that never return are solved later.
    pub(super) fn block_costs(
        &self,
        setting: &Setting,
        routine: RoutineId,
        with_deferred: bool,
    ) -> Vec<u64> {
        let code = setting.code(routine);
        let mut costs: Vec<u64> =
            code.blocks.iter().map(|block| block.steps.len() as u64 + 2).collect();
        for (number, &(block, _)) in code.calls.iter().enumerate() {
            let callees = self.callee_cost(setting, routine, number)
                * u64::from(
                    self.inlined[routine][number]
                        && (with_deferred
                            || setting.routines[routine].calls[number]
                                .routines()
                                .any(|r| setting.may_return(r))),
                );
            costs[block] = costs[block].saturating_add(callees).saturating_add(CALL_COST);
        }
        costs
    }

    /// By group: the cost of solving it for its summarised calls, or zero if it has none.
    pub(crate) fn unit_costs(&self, setting: &Setting) -> Vec<u64> {
        let groups = &setting.groups;
        let mut state = vec![(false, false); groups.count()];
        setting.roots.all().for_each(|root| state[groups.of(root)] = (true, true));
        for group in 0..groups.count() {
            for &member in
                groups.members(group).iter().filter(|_| state[group].0).collect::<Vec<_>>()
            {
                for (site, &inlined) in
                    setting.routines[member].calls.iter().zip(&self.inlined[member])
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

    fn estimate(&self, setting: &Setting) -> u64 {
        self.unit_costs(setting).into_iter().fold(0, u64::saturating_add)
    }

    fn fit(setting: &Setting, weights: &Weights) -> Budget {
        let size: u64 = setting.codes.iter().flatten().map(|code| u64::from(code.size)).sum();
        let allowed = BASE_BUDGET + BUDGET_PER_INSTRUCTION * size;
        // Small helpers are inlined whatever the budget.
        let halved = successors(Some(allowed), |&limit| (limit > LEAST_LIMIT).then_some(limit / 2));
        let limits: Vec<u64> = [u64::MAX].into_iter().chain(halved).collect();
        let attempt = |&limit: &u64| {
            let budget = Budget::with_limit(setting, weights, limit);
            if limit <= LEAST_LIMIT || budget.estimate(setting) <= allowed {
                Err(Box::new(budget))
            } else {
                Ok(())
            }
        };
        // The first that fits ends the search, as a failure would.
        *setting.executor.try_map(&limits, attempt).expect_err("the last limit always fits")
    }

    fn with_limit(setting: &Setting, weights: &Weights, limit: u64) -> Budget {
        let (groups, count) = (&setting.groups, setting.routines.len());
        let mut budget = Budget {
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
                let code = setting.code(member);
                let is_worth_inlining = |(call, weight): (usize, &Option<u64>)| {
                    let cost = budget.callee_cost(setting, member, call);
                    limit > 0 && weight.is_some_and(|weight| cost.saturating_mul(weight) <= limit)
                };
                budget.inlined[member] =
                    weights[member].iter().enumerate().map(is_worth_inlining).collect();
                let blocks = budget.block_costs(setting, member, true).into_iter().enumerate();
                let repeated = blocks.map(|(block, cost)| cost.saturating_mul(runs(code, block)));
                budget.own_costs[member] = repeated.fold(0, u64::saturating_add);
                cost = cost.saturating_add(budget.own_costs[member]);
                let callees = setting.routines[member].callees().filter(|&r| groups.of(r) != group);
                height =
                    callees.fold(height, |height, callee| height.max(budget.heights[callee] + 1));
            }
            if groups.is_recursive(members[0]) {
                let exactly =
                    cost.saturating_mul(CYCLE_ROUNDS + members.len() as u64 / MEMBERS_PER_ROUND);
                budget.exact[group] = exactly / 4 <= limit;
                cost =
                    if budget.exact[group] { exactly } else { cost.saturating_mul(CYCLE_ROUNDS) };
            }
            for &member in members {
                (budget.costs[member], budget.heights[member]) = (cost, height);
            }
        }
        budget
    }

    /// The cost of all that a call may reach outside its own cycle.
    fn callee_cost(&self, setting: &Setting, routine: RoutineId, call: usize) -> u64 {
        let site = &setting.routines[routine].calls[call];
        let outside =
            site.routines().filter(|&r| setting.groups.of(r) != setting.groups.of(routine));
        let repeats = if site.callbacks.is_empty() { 1 } else { RUNS[1] };
        outside
            .fold(0u64, |sum, callee| sum.saturating_add(self.costs[callee]))
            .saturating_mul(repeats)
    }

    fn find_detached(&mut self, setting: &Setting) {
        let groups = &setting.groups;
        let max_depth = setting.options.max_call_depth.unwrap_or(u32::MAX);
        let mut state = vec![(false, 0); groups.count()];
        setting.roots.late().for_each(|root| state[groups.of(root)].0 = true);
        for group in 0..groups.count() {
            let members = groups.members(group);
            let (summarised, depth) = state[group];
            let inexact = groups.is_recursive(members[0]) && !self.exact[group];
            let detached = summarised || inexact || depth > max_depth;
            for &member in members {
                self.detached[member] = detached;
                self.summarises |= inexact
                    || depth > max_depth
                    || self.inlined[member].iter().zip(&setting.routines[member].calls).any(
                        |(&inlined, site)| {
                            !inlined && !site.callees.iter().all(|callee| callee.routine.is_none())
                        },
                    );
                for (site, &inlined) in
                    setting.routines[member].calls.iter().zip(&self.inlined[member])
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

fn weights(setting: &Setting, routine: RoutineId) -> Vec<Option<u64>> {
    let code = setting.code(routine);
    let is_silent = |callee: RoutineId| {
        !setting.may_return(callee)
            || setting.function(callee).signature.results.is_empty()
                && !setting.footprint(callee).leaves_changes
    };
    let weight = |(call, site): (usize, &CallSite)| {
        let penalty = if site.routines().all(is_silent) { SILENT_CALL_PENALTY } else { 1 };
        let starts_thread =
            setting.models.builtin_of(&code.call(call).1.op) == Some(Builtin::Thread);
        (!starts_thread).then(|| runs(code, code.calls[call].0) * penalty)
    };
    setting.routines[routine].calls.iter().enumerate().map(weight).collect()
}

fn runs(code: &Code, block: usize) -> u64 {
    RUNS[code.order.depth(block).min(code.restart_depth + 1).min(RUNS.len() - 1)]
}
