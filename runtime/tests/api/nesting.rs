//! Calls of the executor from the work that it runs.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;

use runtime::Executor;

use crate::{Gate, executors, size, workers};

fn measuring() -> Executor {
    Executor::builder().workers(2).measure(true).build().unwrap()
}

#[test]
fn a_loan_survives_the_panics_of_its_condition() {
    for executor in [workers(2), measuring()] {
        executor.install(|| {
            for _ in 0..6 {
                let fail = || executor.help_until(|| resume_unwind(Box::new(())));
                assert!(catch_unwind(AssertUnwindSafe(fail)).is_err());
                // A worker that is not lent asks only once.
                let asked = AtomicU32::new(0);
                assert!(executor.help_until(|| asked.fetch_add(1, Relaxed) > 0));
            }
        });
    }
}

#[test]
fn the_condition_of_a_loan_may_call_the_executor() {
    let executor = measuring();
    assert!(executor.install(|| executor.help_until(|| executor.map([1, 2], |n| n) == [1, 2])));
}

#[test]
fn a_lock_may_be_held_across_a_nested_call() {
    for executor in executors() {
        let count = Mutex::new(0);
        for _ in 0..size(50, 1) {
            executor.map(0..4, |_| {
                let mut count = count.lock().unwrap();
                *count += executor.map(0..4, |_| thread::yield_now()).len();
            });
        }
        assert_eq!(count.into_inner().unwrap(), 16 * size(50, 1));
    }
}

/// This is why no lock may be held around a loan, even by a caller further up.
#[test]
fn a_loan_runs_unrelated_work_on_top_of_its_callers() {
    let (executor, lock) =
        (Executor::builder().workers(1).measure(true).build().unwrap(), Mutex::new(()));
    let plan = crate::plan(&[(0, 1), (0, 2)]);
    let found_it_held = AtomicU32::new(0);
    let flow = runtime::Flow::new(|_, &state: &crate::Max| {
        match lock.try_lock() {
            Ok(_held) => drop(executor.map(0..2, |_| executor.help_until(|| false))),
            Err(_) => _ = found_it_held.fetch_add(1, Relaxed),
        }
        state
    });
    executor.solve(&plan, &flow).unwrap();
    assert_eq!(found_it_held.load(Relaxed), 1);
}

#[test]
fn loans_nest_at_most_four_deep() {
    thread_local!(static FRAMES: Cell<usize> = const { Cell::new(0) });
    const DEPTH: usize = size(8, 3);
    fn call(executor: &Executor, depth: usize) {
        assert!(FRAMES.replace(FRAMES.get() + 1) < 5 * DEPTH);
        match depth {
            DEPTH => _ = executor.help_until(|| false),
            _ => drop(executor.map(0..2, |_| call(executor, depth + 1))),
        }
        FRAMES.set(FRAMES.get() - 1);
    }
    let executor = workers(4);
    (0..size(10, 1)).for_each(|_| executor.install(|| call(&executor, 1)));
}

#[test]
fn all_workers_may_wait_for_threads_that_call_the_executor() {
    let (executor, gate) = (workers(2), Gate::default());
    let through_a_thread = |n| {
        gate.meet(2);
        thread::scope(|scope| scope.spawn(|| executor.map([n, 7], |n| n)).join().unwrap())
    };
    assert_eq!(executor.map([1, 2], through_a_thread), [[1, 7], [2, 7]]);
}

#[test]
fn two_executors_may_call_each_other() {
    let (a, b) = (workers(1), workers(1));
    assert_eq!(a.install(|| b.install(|| a.install(|| 7))), 7);
    a.install(|| drop(workers(2)));
}

/// The thief ends while its waiter is still busy, and the scope is gone right after.
#[test]
fn a_stolen_item_may_end_first() {
    let executor = workers(2);
    for round in 0..size(20, 6) {
        let gate = Gate::default();
        let item = |index: usize| {
            gate.meet(2);
            (0..(1 - index) * round).for_each(|_| thread::yield_now());
            index
        };
        assert_eq!(executor.map(0..2, item), [0, 1]);
    }
}
