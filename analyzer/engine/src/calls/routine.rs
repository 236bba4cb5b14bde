//! The fixpoint of one routine in one context, as a problem for the runtime.

use std::convert::Infallible;

use parfix_domains::Merge;
use parfix_ir::Terminator;
use runtime::{Lattice, Problem, Strategy};
use smallvec::SmallVec;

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
    let start = State(Some(frame::enter(setting, routine, entry)));
    let flow = Flow { activation, code, start, keeps_states };
    let solution = match setting.executor.solve(setting.plan(routine), &flow) {
        Ok(solution) => solution,
        Err(error) => {
            unreachable!("blocks cannot fail, and nothing limits or cancels a solve: {error}")
        }
    };
    let (states, mut outputs): (Vec<_>, Vec<_>) = solution.into_parts().unzip();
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

impl Flow<'_> {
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
                if let Some(state) = state.0.as_ref().filter(|_| is_plain_return(exit.target)) {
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
        let Some(state) = &before.0 else { return Ok(Output::default()) };
        self.activation
            .solver
            .count_work(self.activation.routine, self.code.blocks[block].steps.len() + 1);
        Ok(run_block(self.activation, block, state))
    }

    fn edge(&self, from: usize, to: usize, after: &Output) -> State {
        after.exits.get(self.code.blocks[from].exit_to(to)).cloned().unwrap_or_default()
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
        widening::widen(self.code, head, ordinal, state, next);
    }

    fn enter(&self, head: usize, entering: &mut State) {
        if let Some(relations) = entering.relations_mut() {
            relations.start_counter(counter(head));
        }
    }

    fn join_back_edges(&self, head: usize, entering: &State, mut back: State) -> State {
        if let Some(relations) = back.relations_mut() {
            relations.step_counter(counter(head));
        }
        let mut joined = entering.clone();
        joined.join(&back);
        joined
    }

    fn keeps_state(&self, _: usize) -> bool {
        self.keeps_states
    }
}
