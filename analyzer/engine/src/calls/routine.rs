//! The fixpoint of one routine in one context, as a problem for the runtime.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use parfix_domains::{Merge, Scalar, Value};
use parfix_facts::{Cfg, Schedule};
use parfix_ir::Terminator;
use runtime::{Lattice, Problem, Strategy};
use smallvec::SmallVec;

use super::unroll::{Run, unroll};
use super::{Solver, frame, widening};
use crate::limits::{LAST_ROUND, MAX_RETURNS};
use crate::prior::portable;
use crate::state::{Edge, Entry, Return, State, Values, class_of, counter, join_results};
use crate::transfer::{Activation, Output, run_block};
use crate::verdicts::{Assumption, Record};

struct Flow<'a> {
    activation: &'a Activation<'a>,
    cfg: &'a Cfg,
    schedule: &'a Schedule,
    start: State,
    keeps_states: bool,
    /// Whether the ways into a return are kept apart.
    splits: bool,
    /// Sorted by head: the rounds that were run one by one when its loop was last entered.
    unrolled: Vec<(usize, Mutex<Vec<Run>>)>,
    /// The heads of the loops that did not stabilise.
    abandoned: Mutex<BTreeSet<usize>>,
    steps: AtomicU64,
}

/// The ways in which a routine returns, apart by their result if `split`, and what it found.
pub(super) fn solve<'a>(
    solver: &Solver,
    activation: &'a Activation<'a>,
    entry: &Entry,
    split: bool,
) -> (SmallVec<[Return; 1]>, Record) {
    let (facts, routine) = (activation.facts, activation.routine);
    let cfg = facts.cfg(routine);
    let (schedule, keeps_states) = (facts.schedule(routine), activation.options.keeps_states());
    let allocates = facts.footprint(routine).allocates;
    let start = frame::enter(facts, routine, entry).into();
    let slot = |head| (head, Mutex::default());
    let mut unrolled: Vec<_> = match facts.inlining.has_spare() {
        true => cfg.order.heads().map(slot).collect(),
        false => cfg.bounds.counted_loops().iter().copied().map(slot).collect(),
    };
    unrolled.sort_unstable_by_key(|entry| entry.0);
    let (splits, steps) = (split || allocates, AtomicU64::new(0));
    let abandoned = Mutex::default();
    let mut flow =
        Flow { activation, cfg, schedule, start, keeps_states, splits, unrolled, abandoned, steps };
    let solution = match facts.executor.solve(&schedule.plan, &flow) {
        Ok(solution) => solution,
        Err(error) => {
            unreachable!("blocks cannot fail, and nothing limits or cancels a solve: {error}")
        }
    };
    let (mut states, mut outputs): (Vec<_>, Vec<_>) =
        solution.into_parts().take(cfg.blocks.len()).unzip();
    flow.add_unrolled(&mut states, &mut outputs);
    for &head in flow.abandoned.get_mut().unwrap_or_else(PoisonError::into_inner).iter() {
        outputs[head].found.assume(cfg.blocks[head].end, Assumption::AbandonedLoop);
    }
    solver.count_work(routine, *flow.steps.get_mut());
    let mut returns: SmallVec<[Return; 1]> = SmallVec::new();
    for mut returned in flow.returns(&mut outputs) {
        if allocates {
            frame::drop_unused_blocks(facts, routine, entry, &mut returned);
        }
        let has_space = returns.len() < MAX_RETURNS;
        let alike = |other: &&mut Return| {
            let (a, b) = (&other.results, &returned.results);
            !split || class_of(a) == class_of(b) && !(has_space && are_two_failures(a, b))
        };
        match returns.iter_mut().find(alike) {
            Some(other) => other.merge(&returned, Merge::Join),
            None => returns.push(returned),
        }
    }
    // Results alone are told apart well enough by their intervals, in a program that is costly.
    if let [first, rest @ ..] = &mut returns[..]
        && !rest.is_empty()
        && !facts.inlining.has_spare()
        && rest.iter().all(|other| other.differs_in_results_alone(first))
    {
        rest.iter().for_each(|other| first.merge(other, Merge::Join));
        returns.truncate(1);
    }
    let mut record = Record::new(activation, states, outputs);
    if activation.prior.takes_notes && facts.inlining.is_detached(routine) {
        let results =
            returns.iter().map(|r| r.results.iter().map(|v| portable(facts, v)).collect());
        record.results = results.reduce(|a: Values, b| join_results(&a, &b)).map(Box::new);
    }
    let returns =
        returns.into_iter().map(|returned| frame::leave(facts, routine, returned)).collect();
    (returns, record)
}

/// Whether two results are different error codes, which may say how far the call got.
fn are_two_failures(a: &[Value], b: &[Value]) -> bool {
    let code = |results: &[Value]| match results {
        [Value { scalar: Scalar::Int(int), .. }] => int.as_constant().filter(|&code| code < 0),
        _ => None,
    };
    code(a).zip(code(b)).is_some_and(|(a, b)| a != b)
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
        for (_, runs) in std::mem::take(&mut self.unrolled) {
            for Run { block, before, output } in std::mem::take(&mut *lock(&runs)) {
                if let (Some(state), Some(before)) = (&mut states[block], before) {
                    state.join(&before);
                }
                let all = &mut outputs[block];
                all.exits.resize_with(output.exits.len(), Edge::default);
                let edges = all.exits.iter_mut().zip(&output.exits);
                for ((edge, run), exit) in edges.zip(&self.cfg.blocks[block].exits) {
                    // Of any other edge, all that is still asked is whether it is taken.
                    if self.is_rerun(exit.target) {
                        edge.add(run.get(false));
                    }
                    edge.is_reached |= run.is_reached;
                }
                all.found.append(output.found);
                touched.push(block);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().for_each(|block| outputs[block].found.combine_paths());
    }

    /// Unoptimised code has one block that returns, so to keep the returns apart it is run once more
    /// for each way into it.
    fn is_rerun(&self, number: usize) -> bool {
        let block = &self.cfg.blocks[number];
        self.splits
            && number != 0
            && matches!(block.terminator, Terminator::Return(_))
            && block.steps.len() <= 4
            && block.steps.iter().all(|step| step.call.is_none())
    }

    /// Takes the returns out of `outputs`.
    fn returns(&self, outputs: &mut [Output]) -> SmallVec<[Return; 2]> {
        let mut returns = SmallVec::new();
        for (number, (block, output)) in self.cfg.blocks.iter().zip(outputs).enumerate() {
            if !self.is_rerun(number) {
                returns.extend(output.returns.drain(..));
            }
            for (exit, edge) in block.exits.iter().zip(&output.exits) {
                if edge.is_reached && self.is_rerun(exit.target) {
                    returns
                        .extend(run_block(self.activation, exit.target, edge.get(false)).returns);
                }
            }
        }
        returns
    }

    /// The block that a vertex of the plan is, or relays to.
    fn block_of(&self, vertex: usize) -> usize {
        vertex.checked_sub(self.cfg.blocks.len()).map_or(vertex, |r| self.schedule.relays[r].target)
    }
}

impl Problem for Flow<'_> {
    type State = State;
    type Output = Output;
    type Error = Infallible;

    fn initial(&self, block: usize) -> Option<State> {
        (block == 0).then(|| self.start.clone())
    }

    fn node(&self, vertex: usize, before: &State) -> Result<Output, Infallible> {
        self.consume(vertex, before.clone())
    }

    fn consume(&self, vertex: usize, before: State) -> Result<Output, Infallible> {
        if !before.is_reached() {
            return Ok(Output::default());
        }
        let Some(block) = self.cfg.blocks.get(vertex) else {
            let mut relayed = Edge::default();
            relayed.add(before);
            return Ok(Output { exits: [relayed].into_iter().collect(), ..Output::default() });
        };
        self.steps.fetch_add(block.steps.len() as u64 + 1, Relaxed);
        Ok(run_block(self.activation, vertex, before))
    }

    fn edge(&self, from: usize, to: usize, after: &Output) -> State {
        let Some(block) = self.cfg.blocks.get(from) else {
            return after.exits.first().map(|edge| edge.get(false)).unwrap_or_default();
        };
        let (order, to) = (&self.cfg.order, self.block_of(to));
        // An edge into the middle of a loop is asked for in each iteration.
        let keep = self.is_rerun(to) || self.cfg.is_side_entry(from, to);
        let exit = block.exit_to(to);
        let mut state = after.exits.get(exit).map(|edge| edge.get(keep)).unwrap_or_default();
        let heads = std::iter::successors(order.head(from), |&head| order.parent(head));
        for runs in heads
            .take_while(|&head| !order.contains(head, to))
            .filter_map(|head| self.unrolled(head))
        {
            lock(runs)
                .iter()
                .filter(|run| run.block == from)
                .for_each(|run| state.absorb(run.output.exits[exit].get(true)));
        }
        state
    }

    fn strategy(&self, head: usize) -> Strategy {
        let (options, depth) = (self.activation.options, self.cfg.order.depth(head));
        Strategy::new()
            .widening_delay(options.widening_delay)
            .widening_period(options.widening_period)
            .narrowing_iterations(if depth > self.cfg.restart_depth + 2 {
                0
            } else {
                options.narrowing_iterations
            })
            .resume(depth > self.cfg.restart_depth)
    }

    fn widen(&self, head: usize, ordinal: u32, state: &mut State, next: &State) {
        if ordinal >= LAST_ROUND {
            self.abandoned.lock().unwrap_or_else(PoisonError::into_inner).insert(head);
            return state.forget(next);
        }
        widening::widen(self.cfg, self.schedule.thresholds(head), head, ordinal, state, next);
    }

    fn enter(&self, head: usize, entering: &mut State) {
        if let Some(runs) = self.unrolled(head) {
            let rounds = unroll(self.activation, head, entering);
            self.steps.fetch_add(
                rounds.iter().map(|run| self.cfg.blocks[run.block].steps.len() as u64 + 1).sum(),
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

    fn keeps_state(&self, vertex: usize) -> bool {
        self.keeps_states && vertex < self.cfg.blocks.len()
    }
}
