//! Plans without costs. Sleeping makes a step slow on any machine, and being quick is never assumed.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use runtime::{Executor, Flow, Plan};

use crate::{Gate, Max, graph, workers};

/// A cheap path, and then so many slow branches.
struct Shape {
    plan: Plan,
    prefix: usize,
    width: usize,
}

impl Shape {
    fn new(prefix: usize, width: usize) -> Self {
        let branches =
            (prefix..prefix + width).flat_map(|v| [(prefix - 1, v), (v, prefix + width)]);
        let edges: Vec<_> = (1..prefix).map(|v| (v - 1, v)).chain(branches).collect();
        Self { plan: Plan::new(&graph(&edges)), prefix, width }
    }

    /// Fails unless the two branches that follow the first `alone` run at once.
    fn solve(&self, executor: &Executor, alone: usize) {
        let (started, gate) = (AtomicUsize::new(0), Gate::default());
        let flow = Flow::new(|vertex, &state: &Max| {
            if (self.prefix..self.prefix + self.width).contains(&vertex) {
                if (alone..alone + 2).contains(&started.fetch_add(1, Relaxed)) {
                    gate.meet(2);
                }
                thread::sleep(Duration::from_micros(200));
            }
            state
        });
        executor.solve(&self.plan, &flow).unwrap();
    }
}

#[test]
fn a_slow_diamond_is_shared_from_its_second_solve() {
    let executor = workers(2);
    for shape in [Shape::new(1, 2), Shape::new(3000, 2)] {
        shape.solve(&executor, 2);
        (0..40).for_each(|_| shape.solve(&executor, 0));
    }
}

#[test]
fn a_wide_fork_is_shared_after_its_first_slow_branch() {
    let executor = workers(4);
    for (prefix, width) in [(4, 4), (70, 32), (1100, 500), (3001, 3)] {
        let shape = Shape::new(prefix, width);
        shape.solve(&executor, 1);
        shape.solve(&executor, 0);
    }
}

#[test]
fn a_plan_learns_which_branch_is_the_longest() {
    let executor = Executor::builder().workers(1).measure(true).build().unwrap();
    for longest in 1..=3 {
        let plan = Plan::new(&graph(&[(0, 1), (0, 2), (0, 3)]));
        let first = AtomicUsize::new(0);
        let flow = Flow::new(|vertex, &state: &Max| {
            _ = first.compare_exchange(0, vertex, Relaxed, Relaxed);
            let micros = if vertex == longest { 20_000 } else { 100 * vertex.min(1) as u64 };
            thread::sleep(Duration::from_micros(micros));
            state
        });
        // Under load, any one measurement may be wrong.
        let starts_with_it = || {
            first.store(0, Relaxed);
            executor.solve(&plan, &flow).unwrap();
            first.load(Relaxed) == longest
        };
        assert!((0..500).any(|_| starts_with_it()));
    }
}

#[test]
fn a_plan_that_is_quick_again_is_no_longer_shared() {
    let (executor, shape) = (workers(2), Shape::new(1, 2));
    shape.solve(&executor, 2);
    shape.solve(&executor, 0);
    let here = thread::current().id();
    let flow = Flow::new(|_, _: &Max| Max((thread::current().id() == here).into()));
    assert!((0..10_000).any(|_| executor.solve(&shape.plan, &flow).unwrap().after(3) == &Max(1)));
}

#[test]
fn going_parallel_before_the_exit_of_an_irreducible_loop_changes_nothing() {
    let graph = graph(&[(0, 1), (1, 2), (2, 1), (0, 3), (3, 2), (2, 4)]);
    let flow = Flow::new(|vertex, state: &Max| {
        thread::sleep(Duration::from_micros(if vertex == 2 { 100 } else { 0 }));
        state.next()
    });
    let solve = |executor: Executor| executor.solve(&Plan::new(&graph), &flow).unwrap();
    assert_eq!(solve(workers(2)), solve(Executor::sequential()));
}
