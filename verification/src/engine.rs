//! Hands a [`System`] to an `Executor`.

use std::sync::atomic::{AtomicU64, Ordering};

use runtime::{Equations, Error, Executor, Options, Problem, Strategy};

use crate::domains::Domain;
use crate::system::{Failure, Outcome, Rule, Shape, System};
use crate::textbook;

/// An executor, and what disturbs its schedule.
#[derive(Clone, Copy)]
pub struct Engine<'a> {
    /// Runs the system and all its callees.
    pub executor: &'a Executor,
    /// Called before each evaluation of a vertex.
    pub delay: &'a (dyn Fn() + Sync),
}

impl Engine<'_> {
    /// Asserts that the engine agrees with the textbook solver on the system of `seed`, both as a
    /// control-flow problem and as equations: in every state, in the failure if there is one, and
    /// otherwise in the number of evaluations. Returns whether the system has a solution.
    pub fn check<D: Domain>(self, seed: u64, shape: Shape) -> bool {
        let (system, argument) = (System::random(seed, shape), D::start(seed));
        let context = format!("seed {seed} on {:?}: {:?}", self.executor, system.successors);
        let (expected, evaluations) = textbook::solve(&system, &argument);
        let (found, counted) = self.solve(&system, &argument);
        assert_eq!(found, expected, "{context}");
        assert!(found.is_err() || counted == evaluations, "{counted} evaluations, {context}");

        let deep = (0..system.vertices.len()).any(|v| system.plan.order().depth(v) > 3);
        let rule = system.vertices[0].rule;
        let rule = if deep { Rule { resume: true, narrowings: 0, ..rule } } else { rule };
        let equation = |vertex, read: &dyn Fn(usize) -> D| system.equation(vertex, read);
        let expected = textbook::solve_equations(&system.successors, rule, equation);
        assert_eq!(self.solve_equations(&system, rule), expected, "equations, {context}");
        found.is_ok()
    }

    /// Solves a system as a control-flow problem. Also counts the evaluations of its own vertices.
    pub fn solve<D: Domain>(self, system: &System, argument: &D) -> (Outcome<D>, u64) {
        let call = Call { engine: self, system, argument, evaluations: AtomicU64::new(0) };
        let solution = self.executor.solve(&system.plan, &call).map_err(failure);
        (solution.map(|solution| solution.into_parts().collect()), call.evaluations.into_inner())
    }

    /// Solves a system as equations, with one rule for all heads.
    fn solve_equations<D: Domain>(self, system: &System, rule: Rule) -> Result<Vec<D>, Failure> {
        let widen = |_, ordinal, state: &mut D, next: &D| state.widen_with(next, ordinal);
        let equations = Equations::<D, _>::fallible(|vertex, values| {
            (self.delay)();
            system.equation(vertex, |u| values[u].clone())
        });
        let equations = equations.options(Options::from(strategy(rule)).widening(widen));
        self.executor.solve_equations(&system.plan, &equations).map_err(failure)
    }
}

/// The strategy that a rule describes.
pub fn strategy(rule: Rule) -> Strategy {
    Strategy::new()
        .widening_delay(rule.delay)
        .widening_period(rule.period)
        .narrowing_iterations(rule.narrowings)
        .resume(rule.resume)
        .iteration_limit(rule.limit)
}

fn failure(error: Error<Failure>) -> Failure {
    match error {
        Error::Transfer { error, .. } => error,
        Error::Diverged { head, iterations } => Failure::Diverged(head, iterations),
        other => panic!("no system fails so: {other:?}"),
    }
}

struct Call<'a, D> {
    engine: Engine<'a>,
    system: &'a System,
    argument: &'a D,
    evaluations: AtomicU64,
}

impl<D: Domain> Problem for Call<'_, D> {
    type State = D;
    type Output = D;
    type Error = Failure;

    fn initial(&self, vertex: usize) -> Option<D> {
        self.system.initial(vertex, self.argument)
    }

    fn node(&self, vertex: usize, before: &D) -> Result<D, Failure> {
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        (self.engine.delay)();
        let callees = &self.system.vertices[vertex].callees;
        let calls = self.engine.executor.try_map(callees, |f| self.engine.solve(f, before).0)?;
        self.system.node(vertex, before, calls)
    }

    fn edge(&self, from: usize, to: usize, after: &D) -> D {
        self.system.edge(from, to, after)
    }

    fn strategy(&self, head: usize) -> Strategy {
        strategy(self.system.vertices[head].rule)
    }

    fn widen(&self, _: usize, ordinal: u32, state: &mut D, next: &D) {
        state.widen_with(next, ordinal);
    }

    fn keeps_state(&self, vertex: usize) -> bool {
        self.system.vertices[vertex].kept
    }
}
