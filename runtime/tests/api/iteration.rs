//! Widening, narrowing, and what a solution holds.

use std::convert::Infallible;
use std::sync::Mutex;

use runtime::{Executor, Flow, Options, Problem, Strategy};

use crate::{INFINITY, Max, executors, plan};

const LOOP: &[(usize, usize)] = &[(0, 1), (1, 2), (2, 1), (1, 3)];

/// The states on which the head of `while (i < 100) i++` is evaluated.
fn head_states(options: Options<'_, Max>) -> Vec<u64> {
    let seen = Mutex::new(Vec::new());
    let flow = Flow::new(|vertex, &state: &Max| {
        seen.lock().unwrap().extend((vertex == 1).then_some(state.0));
        if vertex == 2 { state.next() } else { state }
    });
    let guard = |_, to, &state: &Max| if to == 2 { Max(state.0.min(99)) } else { state };
    Executor::sequential().solve(&plan(LOOP), &flow.edges(guard).options(options)).unwrap();
    seen.into_inner().unwrap()
}

#[test]
fn no_pass_is_wasted() {
    let states = |strategy: Strategy| head_states(strategy.into());
    assert_eq!(states(Strategy::new()), [0, 1, INFINITY.0, 100]);
    assert_eq!(states(Strategy::new().widening_delay(0).narrowing_iterations(0)), [0, INFINITY.0]);
    assert_eq!(states(Strategy::new().widening_delay(3)), [0, 1, 2, 3, INFINITY.0, 100]);
}

#[test]
fn widening_has_a_period_and_thresholds() {
    let thresholds = |head, ordinal, state: &mut Max, _: &Max| {
        assert_eq!(head, 1);
        *state = Max([10, 50, 1000][ordinal as usize]);
    };
    let options = Options::default().strategy(Strategy::new().widening_period(3));
    assert_eq!(
        head_states(options.widening(thresholds)),
        [0, 1, 10, 11, 12, 50, 51, 52, 1000, 100]
    );
}

#[test]
fn an_inner_loop_restarts_or_resumes() {
    // The outer loop counts to 5, and the inner one passes the count on.
    let nest = plan(&[(0, 1), (1, 1), (1, 2), (2, 0)]);
    let inner = |strategy: Strategy| {
        let flow =
            Flow::new(|v, &state: &Max| if v == 2 { Max(state.0.min(4) + 1) } else { state });
        *Executor::sequential().solve(&nest, &flow.options(strategy)).unwrap().before(1)
    };
    assert_eq!(inner(Strategy::new()), Max(5));
    assert_eq!(inner(Strategy::new().resume(true)), INFINITY);
}

/// Counts iterations in its hooks alone, with an output that is no state.
struct Counter;

impl Problem for Counter {
    type State = Max;
    type Output = String;
    type Error = Infallible;

    fn initial(&self, _: usize) -> Option<Max> {
        None
    }

    fn node(&self, _: usize, before: &Max) -> Result<String, Infallible> {
        Ok(before.0.to_string())
    }

    fn edge(&self, _: usize, _: usize, after: &String) -> Max {
        Max(after.parse().unwrap())
    }

    fn enter(&self, _: usize, entering: &mut Max) {
        *entering = Max(10);
    }

    fn join_back_edges(&self, _: usize, entering: &Max, back: Max) -> Max {
        Max(back.next().0.clamp(entering.0, 20))
    }

    fn narrow(&self, _: usize, state: &mut Max, next: &Max) {
        *state = next.next();
    }

    fn keeps_state(&self, vertex: usize) -> bool {
        vertex == 3
    }
}

#[test]
fn hooks_see_entries_and_back_edges_and_states_may_be_dropped() {
    for executor in executors() {
        let solution = executor.solve(&plan(LOOP), &Counter).unwrap();
        assert!(solution.outputs().eq(["0", "21", "21", "21"]));
        assert_eq!((solution.kept(2), solution.before(3)), (None, &Max(21)));
        let kept = solution.into_parts().map(|(state, _)| state);
        assert!(kept.eq([None, Some(Max(21)), None, Some(Max(21))]));
    }
}

#[test]
fn the_empty_graph_and_the_empty_map_have_empty_results() {
    for executor in executors() {
        assert_eq!(executor.solve(&plan(&[]), &Counter).unwrap().outputs().len(), 0);
        assert_eq!(executor.map((0..9).filter(|_| false), |n| n), [0; 0]);
    }
}
