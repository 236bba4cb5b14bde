//! Running short counted loops round by round.
//!
//! Intervals lose what a loop like `for (i = 0; i < 8; i++)` keeps in step with `i`, and which
//! elements it has set. So when a loop is entered with few and cheap rounds ahead, those are run
//! one after another without a join. The fixpoint then starts from what is left, often nothing.

use parfix_domains::{Scalar, Value};
use runtime::Lattice;
use rustc_hash::FxHashMap;

use super::Activation;
use crate::code::{Code, Limit};
use crate::interpret::{Output, run_block};
use crate::state::State;

/// The most rounds, and the most that they may cost together, in interpreted instructions.
const MAX_ROUNDS: u64 = 32;
const MAX_COST: u64 = 1500;

/// One run of a block.
pub(super) struct Run {
    pub block: usize,
    pub before: State,
    pub output: Output,
}

struct Unroller<'a> {
    activation: &'a Activation<'a>,
    code: &'a Code,
    costs: &'a [u64],
    /// What has arrived at blocks that have yet to run in this round.
    arrived: FxHashMap<usize, State>,
    runs: Vec<Run>,
    spent: u64,
}

/// Runs the first rounds of the loop of `head`, and leaves in `entering` the state after them.
pub(super) fn unroll<'a>(
    activation: &'a Activation<'a>,
    head: usize,
    entering: &mut State,
) -> Vec<Run> {
    let setting = activation.solver.setting;
    let (code, costs) =
        (setting.code(activation.routine), &setting.schedule(activation.routine).costs);
    let mut unroller = Unroller {
        activation,
        code,
        costs,
        arrived: FxHashMap::default(),
        runs: Vec::new(),
        spent: 0,
    };
    for _ in 0..unroller.rounds(head, entering).unwrap_or(0) {
        let done = unroller.runs.len();
        unroller.arrived.clear();
        unroller.arrived.insert(head, entering.clone());
        if unroller.round(head).is_none() {
            unroller.runs.truncate(done);
            break;
        }
        *entering = unroller.arrived.remove(&head).unwrap_or_default();
        if !entering.is_reached() {
            break;
        }
    }
    unroller.runs
}

impl Unroller<'_> {
    /// How often the head runs at most, judging by its counters, if that is affordable.
    fn rounds(&self, head: usize, state: &State) -> Option<u64> {
        let (live, values) = (&self.code.blocks[head].live, &state.parts().first()?.values);
        let counters = self.code.bounds.counters_of(head).iter();
        let distances = counters.filter_map(|counter| {
            let (start, _) = range(&values[live.binary_search(&counter.var).ok()?])
                .filter(|(lo, hi)| lo == hi)?;
            let (lo, hi) = match counter.limit {
                Limit::Constant(limit) => (limit, limit),
                Limit::Variable(var) => range(&values[live.binary_search(&var).ok()?])?,
            };
            u64::try_from(start.abs_diff(lo).max(start.abs_diff(hi)) / counter.step).ok()
        });
        let rounds = distances.min().filter(|&rounds| rounds <= MAX_ROUNDS)? + 2;
        let cost = self
            .code
            .order
            .component(head)
            .fold(0, |sum: u64, block| sum.saturating_add(self.costs[block]));
        (self.spent.saturating_add(cost.saturating_mul(rounds)) <= MAX_COST).then_some(rounds)
    }

    /// Runs the body once. Fails if it costs too much, or an inner loop does not come to its end.
    fn round(&mut self, head: usize) -> Option<()> {
        let order = &self.code.order;
        for block in order
            .component(head)
            .filter(|&block| block == head || order.parent(block) == Some(head))
        {
            if block == head || !order.is_head(block) {
                self.run(block)?;
                continue;
            }
            let mut rounds =
                self.arrived.get(&block).map_or(Some(0), |state| self.rounds(block, state))?;
            while order.component(block).any(|inner| self.arrived.contains_key(&inner)) {
                rounds = rounds.checked_sub(1)?;
                self.round(block)?;
            }
        }
        Some(())
    }

    fn run(&mut self, block: usize) -> Option<()> {
        let Some(before) = self.arrived.remove(&block) else { return Some(()) };
        self.spent += self.costs[block];
        let output =
            (self.spent <= MAX_COST).then(|| run_block(self.activation, block, &before))?;
        for (exit, state) in self.code.blocks[block]
            .exits
            .iter()
            .zip(&output.exits)
            .filter(|exit| exit.1.is_reached())
        {
            self.arrived.entry(exit.target).or_default().join(state);
        }
        self.runs.push(Run { block, before, output });
        Some(())
    }
}

/// The bounds of an integer, or of a pointer's offset.
pub(super) fn range(value: &Value) -> Option<(i128, i128)> {
    match value.scalar {
        Scalar::Int(int) => Some(int.signed()),
        Scalar::Pointer(pointer) => Some((pointer.offset.lo().into(), pointer.offset.hi().into())),
        _ => None,
    }
}
