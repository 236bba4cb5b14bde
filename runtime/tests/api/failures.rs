//! Errors, limits, cancellation and panics.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use runtime::{Equations, Error, Executor, Flow, Lattice, Options, Plan, Strategy};

use crate::{DIAMOND, Gate, Max, executors, graph, plan, size, workers};

const NEVER_WIDEN: Strategy = Strategy::new().widening_delay(u32::MAX);

#[test]
fn the_error_is_the_first_in_order_not_the_first_in_time() {
    let (plan, gate) = (plan(DIAMOND), Gate::default());
    assert_eq!(plan.order().to_string(), "0 2 1 3");
    let flow = Flow::fallible(|vertex, &state: &Max| {
        match vertex {
            0 => return Ok(state),
            1 => gate.arrive(),
            _ => gate.wait_for(1),
        }
        Err("no")
    });
    let error = workers(2).solve(&plan, &flow).unwrap_err();
    assert_eq!(error.to_string(), "at vertex 2: no");
}

#[test]
fn an_error_stops_an_endless_loop_that_comes_after_it() {
    let (plan, gate) = (plan(&[(0, 1), (0, 2), (1, 1)]), Gate::default());
    let flow = Flow::fallible(|vertex, &state: &Max| {
        match vertex {
            1 => gate.arrive(),
            2 => gate.wait_for(3),
            _ => {}
        }
        if vertex == 2 { Err(()) } else { Ok(state.next()) }
    });
    let error = workers(2).solve(&plan, &flow.options(NEVER_WIDEN)).unwrap_err();
    assert_eq!(error, Error::Transfer { vertex: 2, error: () });
}

/// The endless loops are the most critical work, and there is one for each worker.
#[test]
fn endless_loops_do_not_starve_a_failure_that_comes_before_them() {
    let graph = graph(&[(0, 1), (0, 2), (0, 3), (1, 1), (2, 2), (3, 3), (3, 4)]);
    assert_eq!(Plan::new(&graph).order().to_string(), "0 (3) 4 (2) (1)");
    let flow = Flow::fallible(|vertex, state: &Max| match vertex {
        3 => Ok(Max(state.next().0.min(size(200, 3) as u64))),
        4 => Err(()),
        _ => Ok(state.next()),
    });
    let flow = flow.options(NEVER_WIDEN);
    for (chains, costs) in
        [(true, [1, 9000, 9000, 100, 100]), (true, [1, 9, 9000, 100, 100]), (false, [1000; 5])]
    {
        let executor = Executor::builder().workers(2).chains(chains).build().unwrap();
        let error = executor.solve(&Plan::with_costs(&graph, |v| costs[v]), &flow).unwrap_err();
        assert_eq!(error, Error::Transfer { vertex: 4, error: () });
    }
}

#[test]
fn the_limit_names_the_first_head_that_does_not_converge() {
    let plan = plan(&[(0, 1), (0, 2), (1, 1), (2, 2)]);
    let flow = Flow::new(|_, state: &Max| state.next()).options(NEVER_WIDEN.iteration_limit(50));
    for executor in executors() {
        let error = executor.solve(&plan, &flow).unwrap_err();
        assert_eq!(error.to_string(), "the loop at vertex 2 did not converge in 50 iterations");
    }
}

#[test]
fn another_thread_cancels_an_endless_solve() {
    for executor in executors() {
        let (cancelled, started) = (AtomicBool::new(false), Gate::default());
        let flow = Flow::new(|_, state: &Max| {
            started.arrive();
            state.next()
        });
        let flow = flow.options(Options::from(NEVER_WIDEN).cancel_on(&cancelled));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                started.wait_for(20);
                cancelled.store(true, Ordering::Relaxed);
            });
            let endless = plan(&[(0, 1), (0, 2), (1, 0), (2, 0)]);
            assert_eq!(executor.solve(&endless, &flow).unwrap_err(), Error::Cancelled);
        });
    }
}

#[test]
fn reading_an_undeclared_value_is_an_error() {
    for (executor, stray) in executors().iter().zip([2, 1, usize::MAX, 3]) {
        let equations = Equations::<Max>::new(|v, x| if v == 1 { x[stray] } else { Max(1) });
        let error = executor.solve_equations(&plan(DIAMOND), &equations).unwrap_err();
        assert_eq!(error, Error::UndeclaredDependency { vertex: 1, dependency: stray });
    }
}

#[test]
fn an_entry_outside_the_graph_is_an_error() {
    let flow = Flow::new(|_, &state: &Max| state).entry(4, Max(1)).entry(0, Max(1));
    let error = Executor::sequential().solve(&plan(DIAMOND), &flow).unwrap_err();
    assert_eq!(error.to_string(), "the graph has no vertex 4");
}

/// A state that holds a count of its copies.
#[derive(Clone)]
struct Tracked(Option<Arc<()>>);

impl Lattice for Tracked {
    fn bottom() -> Self {
        Self(None)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    fn join(&mut self, other: &Self) {
        self.0 = self.0.take().or_else(|| other.0.clone());
    }
}

#[test]
fn a_nested_panic_reaches_the_caller_and_leaks_nothing() {
    let plan = plan(&[(0, 1), (0, 2), (1, 3), (2, 3), (3, 0)]);
    for executor in executors() {
        let token = Arc::new(());
        let solve = |node: &(dyn Fn(usize, &Tracked) -> Tracked + Sync)| {
            let flow = Flow::new(node).entry(0, Tracked(Some(Arc::clone(&token))));
            executor.solve(&plan, &flow).unwrap().after(3).clone()
        };
        let inner = |vertex, state: &Tracked| match vertex {
            0 => state.clone(),
            _ => resume_unwind(Box::new(vertex)),
        };
        let outer = |vertex, state: &Tracked| match vertex {
            0 => state.clone(),
            _ => executor.map(vec![state.clone(); 3], |_| solve(&inner)).remove(0),
        };
        let payload = catch_unwind(AssertUnwindSafe(|| drop(solve(&outer)))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&2usize));
        assert_eq!(Arc::strong_count(&token), 1);
        assert!(solve(&|_, state| state.clone()).0.is_some());
    }
}

#[test]
fn a_map_keeps_its_order_and_fails_with_its_first_error() {
    for executor in executors() {
        let count = size(5000, 30);
        assert!(executor.map(0..count, |n| n * 2).into_iter().eq((0..count).map(|n| n * 2)));
        let fallible = |n| if n % (count / 7) == 3 && n > 3 { Err(n) } else { Ok(n) };
        assert_eq!(executor.try_map(0..count, fallible), Err(count / 7 + 3));
    }
}

#[test]
fn a_bad_number_of_workers_is_refused() {
    for count in [0, usize::MAX] {
        let error = Executor::builder().workers(count).build().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
    }
}
