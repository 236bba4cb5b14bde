//! Running short counted loops round by round.
//!
//! Intervals lose what a loop like `for (i = 0; i < 8; i++)` keeps in step with `i`, and which
//! elements it has set. So when a loop is entered with few and cheap rounds ahead, those are run
//! one after another without a join. The fixpoint then starts from what is left, often nothing.
//!
//! In a cheap program, longer loops and those without a counter get a trial. One that walks a
//! constant table or the digits of a number comes to its end. The rounds of any other are dropped.

use parfix_domains::{Scalar, Value};
use parfix_ir::{Op, Operand};
use runtime::Lattice;
use rustc_hash::FxHashMap;

use super::Activation;
use crate::code::{Code, Limit, Step};
use crate::interpret::{Output, run_block};
use crate::state::State;

/// A round counts as at least this many interpreted instructions.
const ROUND_COST: u64 = 46;
/// How many rounds a loop without a counter gets to come to its end.
const TRIAL_ROUNDS: u64 = 66;
/// How many stores a trial may make. An object keeps few more cells than this apart.
const TRIAL_STORES: usize = 160;

/// One run of a block.
pub(super) struct Run {
    pub block: usize,
    /// If states are kept.
    pub before: Option<State>,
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
    /// The most that may be spent.
    allowed: u64,
    stores_left: usize,
}

/// Runs the first rounds of the loop of `head`, and leaves in `entering` the state after them.
pub(super) fn unroll<'a>(
    activation: &'a Activation<'a>,
    head: usize,
    entering: &mut State,
) -> Vec<Run> {
    let budget = &activation.solver.setting.budget;
    if budget.has_spare() && !calls_a_loop(activation, head) {
        let mut trial = Unroller::new(activation, budget.unrolling(true));
        // Within a loop that is not unrolled, each store would leave a smear of its own.
        trial.stores_left = if trial.code.order.parent(head).is_none() { TRIAL_STORES } else { 0 };
        let mut left = entering.clone();
        trial.advance(head, trial.rounds(head, entering).unwrap_or(TRIAL_ROUNDS), &mut left);
        if !left.is_reached() {
            *entering = left;
            return trial.runs;
        }
    }
    let mut unroller = Unroller::new(activation, budget.unrolling(false));
    unroller.advance(head, unroller.rounds(head, entering).unwrap_or(0), entering);
    unroller.runs
}

/// Whether the loop of `head` may run another through a call. Their trials would multiply.
fn calls_a_loop(activation: &Activation, head: usize) -> bool {
    let setting = activation.solver.setting;
    let code = setting.code(activation.routine);
    let loops = |callee| {
        setting.budget.height(callee) > 0
            || setting.groups.is_recursive(callee)
            || setting.code(callee).order.heads().next().is_some()
    };
    let mut sites = setting.routines[activation.routine].calls.iter().zip(&code.calls);
    sites.any(|(site, &(block, _))| code.order.contains(head, block) && site.routines().any(loops))
}

impl<'a> Unroller<'a> {
    fn new(activation: &'a Activation<'a>, allowed: u64) -> Unroller<'a> {
        let (setting, routine) = (activation.solver.setting, activation.routine);
        Unroller {
            activation,
            code: setting.code(routine),
            costs: &setting.schedule(routine).costs,
            arrived: FxHashMap::default(),
            runs: Vec::new(),
            spent: 0,
            allowed,
            stores_left: usize::MAX,
        }
    }

    /// Takes `entering` through up to so many whole rounds.
    fn advance(&mut self, head: usize, rounds: u64, entering: &mut State) {
        for _ in 0..rounds {
            let done = self.runs.len();
            self.arrived.clear();
            self.arrived.insert(head, entering.clone());
            if self.round(head, head).is_none() {
                return self.runs.truncate(done);
            }
            let before =
                std::mem::replace(entering, self.arrived.remove(&head).unwrap_or_default());
            // A state that only grows never runs out.
            if !entering.is_reached() || before.leq(entering) {
                return;
            }
        }
    }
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
        let rounds = distances.min().filter(|&rounds| rounds <= self.allowed / ROUND_COST)? + 2;
        let cost = self
            .code
            .order
            .component(head)
            .fold(0, |sum: u64, block| sum.saturating_add(self.costs[block]));
        (self.spent.saturating_add(cost.saturating_mul(rounds)) <= self.allowed).then_some(rounds)
    }

    /// Runs the body once. Fails if it costs too much, or an inner loop does not come to its end.
    fn round(&mut self, outermost: usize, head: usize) -> Option<()> {
        let order = &self.code.order;
        for block in order
            .component(head)
            .filter(|&block| block == head || order.parent(block) == Some(head))
        {
            if block == head || !order.is_head(block) {
                self.run(outermost, block)?;
                continue;
            }
            let mut rounds =
                self.arrived.get(&block).map_or(Some(0), |state| self.rounds(block, state))?;
            while order.component(block).any(|inner| self.arrived.contains_key(&inner)) {
                rounds = rounds.checked_sub(1)?;
                self.round(outermost, block)?;
            }
        }
        Some(())
    }

    fn run(&mut self, outermost: usize, block: usize) -> Option<()> {
        let Some(before) = self.arrived.remove(&block) else { return Some(()) };
        self.spent += self.costs[block];
        let is_store = |step: &&Step| {
            matches!(step.op, Op::Store { address: Operand::Var(_), .. } | Op::Copy { .. })
        };
        let stores = self.code.blocks[block].steps.iter().filter(is_store).count();
        self.stores_left = self.stores_left.checked_sub(stores)?;
        (self.spent <= self.allowed).then_some(())?;
        let kept = self.activation.solver.setting.options.keeps_states().then(|| before.clone());
        let output = run_block(self.activation, block, before);
        for (exit, edge) in self.code.blocks[block].exits.iter().zip(&output.exits) {
            // The states that leave the loop stay with the run.
            if edge.is_reached && self.code.order.contains(outermost, exit.target) {
                self.arrived.entry(exit.target).or_default().absorb(edge.get(false));
            }
        }
        self.runs.push(Run { block, before: kept, output });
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
