//! Running short counted loops round by round.
//!
//! Intervals lose what a loop like `for (i = 0; i < 8; i++)` keeps in step with `i`, and which
//! elements it has set. So when a loop is entered with few and cheap rounds ahead, those are run
//! one after another without a join. The fixpoint then starts from what is left, often nothing.
//!
//! In a cheap program, longer loops and those without a counter get a trial. One that walks a
//! constant table or the digits of a number comes to its end. The rounds of any other are dropped.

use parfix_domains::{Scalar, Value};
use parfix_facts::{Cfg, Limit, Step};
use parfix_ir::{Op, Operand};
use runtime::Lattice;
use rustc_hash::FxHashMap;

use crate::limits::{ROUND_COST, TRIAL_ROUNDS, TRIAL_STORES};
use crate::state::State;
use crate::transfer::{Activation, Output, run_block};

/// One run of a block.
pub(super) struct Run {
    pub block: usize,
    /// If states are kept.
    pub before: Option<State>,
    pub output: Output,
}

struct Unroller<'a> {
    activation: &'a Activation<'a>,
    cfg: &'a Cfg,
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
    let inlining = &activation.facts.inlining;
    if inlining.has_spare() && !calls_a_loop(activation, head) {
        let mut trial = Unroller::new(activation, inlining.unrolling(true));
        // Within a loop that is not unrolled, each store would leave a smear of its own.
        trial.stores_left = if trial.cfg.order.parent(head).is_none() { TRIAL_STORES } else { 0 };
        let mut left = entering.clone();
        trial.advance(head, trial.rounds(head, entering).unwrap_or(TRIAL_ROUNDS), &mut left);
        if !left.is_reached() {
            *entering = left;
            return trial.runs;
        }
    }
    let mut unroller = Unroller::new(activation, inlining.unrolling(false));
    // One round apart from the others shows that a loop which runs at all has set its variables.
    let peeled = u64::from(inlining.has_spare() && !calls_a_loop(activation, head));
    unroller.advance(head, unroller.rounds(head, entering).unwrap_or(peeled), entering);
    unroller.runs
}

/// Whether the loop of `head` may run another through a call. Their trials would multiply.
fn calls_a_loop(activation: &Activation, head: usize) -> bool {
    let facts = activation.facts;
    let cfg = facts.cfg(activation.routine);
    let loops = |callee| {
        facts.inlining.height(callee) > 0
            || facts.groups.is_recursive(callee)
            || facts.cfg(callee).order.heads().next().is_some()
    };
    let mut sites = facts.routines[activation.routine].calls.iter().zip(&cfg.calls);
    sites.any(|(site, &(block, _))| cfg.order.contains(head, block) && site.routines().any(loops))
}

impl<'a> Unroller<'a> {
    fn new(activation: &'a Activation<'a>, allowed: u64) -> Unroller<'a> {
        let (facts, routine) = (activation.facts, activation.routine);
        Unroller {
            activation,
            cfg: facts.cfg(routine),
            costs: &facts.schedule(routine).costs,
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
        let (live, values) = (&self.cfg.blocks[head].live, &state.parts().first()?.values);
        let counters = self.cfg.bounds.counters_of(head).iter();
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
            .cfg
            .order
            .component(head)
            .fold(0, |sum: u64, block| sum.saturating_add(self.costs[block]));
        (self.spent.saturating_add(cost.saturating_mul(rounds)) <= self.allowed).then_some(rounds)
    }

    /// Runs the body once. Fails if it costs too much, or an inner loop does not come to its end.
    fn round(&mut self, outermost: usize, head: usize) -> Option<()> {
        let order = &self.cfg.order;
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
        let stores = self.cfg.blocks[block].steps.iter().filter(is_store).count();
        self.stores_left = self.stores_left.checked_sub(stores)?;
        (self.spent <= self.allowed).then_some(())?;
        let kept = self.activation.options.keeps_states().then(|| before.clone());
        let output = run_block(self.activation, block, before);
        for (exit, edge) in self.cfg.blocks[block].exits.iter().zip(&output.exits) {
            // The states that leave the loop stay with the run.
            if edge.is_reached && self.cfg.order.contains(outermost, exit.target) {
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
