//! The fixpoint of one routine in one context, as a problem for the runtime.

use std::convert::Infallible;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use parfix_domains::Merge;
use parfix_ir::Terminator;
use runtime::{Lattice, Problem, Strategy};
use smallvec::SmallVec;

use super::unroll::{Run, unroll};
use super::{Activation, Entry, Record, Return, class_of, frame, widening};
use crate::code::Code;
use crate::interpret::{Output, run_block};
use crate::relations::counter;
use crate::state::State;

struct Flow<'a> {
    activation: &'a Activation<'a>,
    code: &'a Code,
    start: State,
    keeps_states: bool,
    /// Sorted by head: the rounds that were run one by one when its loop was last entered.
    unrolled: Vec<(usize, Mutex<Vec<Run>>)>,
    steps: AtomicU64,
}

/// The ways in which a routine returns, apart by their result if `split`, and what it found.
pub(super) fn solve<'a>(
    activation: &'a Activation<'a>,
    entry: &Entry,
    split: bool,
) -> (SmallVec<[Return; 1]>, Record) {
    let (setting, routine) = (activation.solver.setting, activation.routine);
    let code = setting.code(routine);
    let keeps_states = setting.options.fingerprint || setting.options.invariants;
    let start = frame::enter(setting, routine, entry).into();
    let slot = |head| (head, Mutex::default());
    let mut unrolled: Vec<_> = match setting.budget.has_spare() {
        true => code.order.heads().map(slot).collect(),
        false => code.bounds.counted_loops().iter().copied().map(slot).collect(),
    };
    unrolled.sort_unstable_by_key(|entry| entry.0);
    let mut flow =
        Flow { activation, code, start, keeps_states, unrolled, steps: AtomicU64::new(0) };
    let solution = match setting.executor.solve(&setting.schedule(routine).plan, &flow) {
        Ok(solution) => solution,
        Err(error) => {
            unreachable!("blocks cannot fail, and nothing limits or cancels a solve: {error}")
        }
    };
    let (mut states, mut outputs): (Vec<_>, Vec<_>) = solution.into_parts().unzip();
    flow.add_unrolled(&mut states, &mut outputs);
    activation.solver.count_work(routine, *flow.steps.get_mut());
    let mut returns: SmallVec<[Return; 1]> = SmallVec::new();
    let allocates = setting.footprint(routine).allocates;
    for mut returned in flow.returns(&mut outputs, split || allocates) {
        if allocates {
            frame::drop_unused_blocks(setting, routine, entry, &mut returned);
        }
        let alike =
            |other: &&mut Return| !split || class_of(&other.results) == class_of(&returned.results);
        match returns.iter_mut().find(alike) {
            Some(other) => other.merge(&returned, Merge::Join),
            None => returns.push(returned),
        }
    }
    // Results alone are told apart well enough by their intervals.
    if let [first, rest @ ..] = &mut returns[..]
        && !rest.is_empty()
        && rest.iter().all(|other| other.differs_in_results_alone(first))
    {
        rest.iter().for_each(|other| first.merge(other, Merge::Join));
        returns.truncate(1);
    }
    let returns =
        returns.into_iter().map(|returned| frame::leave(setting, routine, returned)).collect();
    (returns, Record::new(setting, routine, states, outputs))
}

fn lock(runs: &Mutex<Vec<Run>>) -> MutexGuard<'_, Vec<Run>> {
    runs.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Flow<'_> {
    fn unrolled(&self, head: usize) -> Option<&Mutex<Vec<Run>>> {
        self.unrolled
            .binary_search_by_key(&head, |entry| entry.0)
            .ok()
            .map(|at| &self.unrolled[at].1)
    }

    /// Makes the results of each block cover its unrolled runs too.
    fn add_unrolled(&mut self, states: &mut [Option<State>], outputs: &mut [Output]) {
        let mut touched = Vec::new();
        for (head, runs) in std::mem::take(&mut self.unrolled) {
            for Run { block, before, output } in std::mem::take(&mut *lock(&runs)) {
                if let Some(state) = states[block].as_mut().filter(|_| self.keeps_states) {
                    state.join(&before);
                }
                let all = &mut outputs[block];
                all.exits.resize(output.exits.len(), State::default());
                for ((state, run), exit) in
                    all.exits.iter_mut().zip(&output.exits).zip(&self.code.blocks[block].exits)
                {
                    // Of an edge within the loop, all that is still asked is whether it is taken.
                    if !state.is_reached() || !self.code.order.contains(head, exit.target) {
                        state.join(run);
                    }
                }
                all.trace.append(output.trace);
                touched.push(block);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().for_each(|block| outputs[block].trace.combine_paths());
    }

    /// Takes the returns out of `outputs`. Unoptimised code has one block that returns, so to keep
    /// them apart it is run once more for each way into it.
    fn returns(&self, outputs: &mut [Output], split: bool) -> SmallVec<[Return; 2]> {
        let blocks = &self.code.blocks;
        let is_plain_return = |number: usize| {
            let block = &blocks[number];
            split
                && number != 0
                && matches!(block.terminator, Terminator::Return(_))
                && block.steps.len() <= 4
                && block.steps.iter().all(|step| step.call.is_none())
        };
        let mut returns = SmallVec::new();
        for (number, (block, output)) in blocks.iter().zip(outputs).enumerate() {
            if !is_plain_return(number) {
                returns.extend(output.returns.drain(..));
            }
            for (exit, state) in block.exits.iter().zip(&output.exits) {
                if state.is_reached() && is_plain_return(exit.target) {
                    returns.extend(run_block(self.activation, exit.target, state).returns);
                }
            }
        }
        returns
    }
}

impl Problem for Flow<'_> {
    type State = State;
    type Output = Output;
    type Error = Infallible;

    fn initial(&self, block: usize) -> Option<State> {
        (block == 0).then(|| self.start.clone())
    }

    fn node(&self, block: usize, before: &State) -> Result<Output, Infallible> {
        if !before.is_reached() {
            return Ok(Output::default());
        }
        self.steps.fetch_add(self.code.blocks[block].steps.len() as u64 + 1, Relaxed);
        Ok(run_block(self.activation, block, before))
    }

    fn edge(&self, from: usize, to: usize, after: &Output) -> State {
        let exit = self.code.blocks[from].exit_to(to);
        let mut state = after.exits.get(exit).cloned().unwrap_or_default();
        let order = &self.code.order;
        let heads = std::iter::successors(order.head(from), |&head| order.parent(head));
        for runs in heads
            .take_while(|&head| !order.contains(head, to))
            .filter_map(|head| self.unrolled(head))
        {
            lock(runs)
                .iter()
                .filter(|run| run.block == from)
                .for_each(|run| state.join(&run.output.exits[exit]));
        }
        state
    }

    fn strategy(&self, head: usize) -> Strategy {
        let (options, depth) =
            (self.activation.solver.setting.options, self.code.order.depth(head));
        Strategy::new()
            .widening_delay(options.widening_delay)
            .widening_period(options.widening_period)
            .narrowing_iterations(if depth > self.code.restart_depth + 2 {
                0
            } else {
                options.narrowing_iterations
            })
            .resume(depth > self.code.restart_depth)
    }

    fn widen(&self, head: usize, ordinal: u32, state: &mut State, next: &State) {
        let thresholds =
            self.activation.solver.setting.schedule(self.activation.routine).thresholds(head);
        widening::widen(self.code, thresholds, head, ordinal, state, next);
    }

    fn enter(&self, head: usize, entering: &mut State) {
        if let Some(runs) = self.unrolled(head) {
            let rounds = unroll(self.activation, head, entering);
            self.steps.fetch_add(
                rounds.iter().map(|run| self.code.blocks[run.block].steps.len() as u64 + 1).sum(),
                Relaxed,
            );
            *lock(runs) = rounds;
        }
        entering.relations_mut().for_each(|relations| relations.start_counter(counter(head)));
    }

    fn join_back_edges(&self, head: usize, entering: &State, mut back: State) -> State {
        back.relations_mut().for_each(|relations| relations.step_counter(counter(head)));
        let mut joined = entering.clone();
        joined.join(&back);
        joined
    }

    fn keeps_state(&self, _: usize) -> bool {
        self.keeps_states
    }
}
