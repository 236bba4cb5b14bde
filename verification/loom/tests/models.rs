//! loom models of the production scheduler: a caller and two workers, in every interleaving and
//! every weak-memory outcome within a bound on preemptions.
//!
//! loom itself fails a model that deadlocks, or reads and writes a value at once.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use loom::sync::{Condvar, Mutex};
use loom_verification::domains::{Domain, History};
use loom_verification::graphs::{self, Successors};
use loom_verification::system::Rule;
use loom_verification::{engine, quick_or_long, textbook};
use runtime::{Edit, Equations, Error, Executor, Flow, Lattice, Options, Plan};

/// loom counts a stack in words.
const STACK_WORDS: usize = 1 << 13;

fn preemptions() -> usize {
    quick_or_long(2, 3)
}

/// Explores from the start of an executor to its shutdown, or only where `test` says.
fn explore(
    workers: usize,
    whole: bool,
    preemptions: usize,
    test: impl Fn(&Executor) + Send + Sync + 'static,
) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(preemptions);
    model.max_branches = 10_000;
    model.expect_explicit_explore = !whole;
    let executions = Arc::new(AtomicU64::new(0));
    let count = Arc::clone(&executions);
    model.check(move || {
        count.fetch_add(1, Ordering::Relaxed);
        test(&Executor::builder().workers(workers).stack_size(STACK_WORDS).build().unwrap());
    });
    println!("{executions:?} executions");
    assert!(executions.load(Ordering::Relaxed) > 1, "there was nothing to explore");
}

/// Explores `test` on a worker. The hand-over to that worker and the shutdown would multiply the
/// executions, and have models of their own.
fn model(test: impl Fn(&Executor) + Send + Sync + 'static) {
    model_within(preemptions(), test);
}

fn model_within(preemptions: usize, test: impl Fn(&Executor) + Send + Sync + 'static) {
    explore(2, false, preemptions, move |executor| {
        executor.install(|| {
            loom::explore();
            test(executor);
            loom::stop_exploring();
        });
    });
}

/// A graph whose every branch is shared.
struct Case {
    successors: Successors,
    plan: Plan,
}

const RULE: Rule = Rule { delay: 9, period: 1, narrowings: 0, resume: false, limit: 9 };

impl Case {
    fn new(successors: &[&[usize]]) -> Self {
        let successors = successors.iter().map(|list| list.to_vec()).collect();
        let plan = Plan::with_costs(&graphs::graph(&successors), |_| 1000);
        assert!(plan.is_parallel());
        Self { successors, plan }
    }

    fn diamond() -> Self {
        Self::new(&[&[1, 2], &[3], &[3], &[]])
    }

    /// A head is one level higher once its back edges carry something, so that each loop runs
    /// twice each time that it is entered.
    fn equation(&self, vertex: usize, read: &dyn Fn(usize) -> History) -> History {
        let sources = (0..self.successors.len()).filter(|&u| self.successors[u].contains(&vertex));
        let inputs: Vec<History> = sources.map(read).collect();
        let level = 1 + u8::from(inputs.iter().all(|input| input.level > 0));
        History::bottom().then(level, (vertex, inputs))
    }

    fn expected(&self) -> Vec<History> {
        textbook::solve_equations(&self.successors, RULE, |v, read| Ok(self.equation(v, read)))
            .unwrap()
    }

    /// Solves the case, and calls `visit` before each evaluation.
    fn solve(&self, executor: &Executor, visit: impl Fn(usize) + Sync) -> Vec<History> {
        let equations = Equations::<History>::new(|vertex, values| {
            visit(vertex);
            self.equation(vertex, &|u| values[u])
        });
        executor.solve_equations(&self.plan, &equations.options(engine::strategy(RULE))).unwrap()
    }

    fn check(self) {
        let expected = self.expected();
        model(move |executor| assert_eq!(self.solve(executor, |_| {}), expected));
    }
}

#[test]
fn diamond() {
    Case::diamond().check();
}

#[test]
fn single_loop() {
    Case::new(&[&[1, 2, 3], &[0], &[0], &[]]).check();
}

#[test]
fn nested_loops() {
    Case::new(&[&[1, 3, 4], &[2], &[1, 0], &[0], &[]]).check();
}

/// The paper's G2, numbered from zero. It has so many forks that two preemptions take minutes.
#[test]
fn irreducible() {
    let case = Case::new(&[&[1, 5], &[2, 4], &[3, 1], &[2], &[3], &[3]]);
    let expected = case.expected();
    model_within(preemptions() - 1, move |executor| {
        assert_eq!(case.solve(executor, |_| {}), expected)
    });
}

#[test]
fn nested_solve() {
    let case = Case::diamond();
    let expected = case.expected();
    model(move |executor| {
        let call = |vertex| {
            if vertex == 1 {
                assert_eq!(case.solve(executor, |_| {}), expected);
            }
        };
        assert_eq!(case.solve(executor, call), expected);
    });
}

#[test]
fn ordered_map() {
    model(|executor| assert_eq!(executor.map([1, 2, 3], |n| n * n), [1, 4, 9]));
}

/// A branch lends its worker, which may then run the other branch or the solve nested in it.
#[test]
fn helping() {
    let case = Case::diamond();
    let expected = case.expected();
    model(move |executor| {
        let call = |vertex| match vertex {
            1 => assert_eq!(case.solve(executor, |_| {}), expected),
            2 => assert!(!executor.help_until(|| false)),
            _ => {}
        };
        assert_eq!(case.solve(executor, call), expected);
    });
}

#[test]
fn first_error() {
    let case = Case::diamond();
    model(move |executor| {
        let flow = Flow::fallible(|v, state: &History| if v == 0 { Ok(*state) } else { Err(()) });
        let error = executor.solve(&case.plan, &flow).unwrap_err();
        assert_eq!(error, Error::Transfer { vertex: 2, error: () });
    });
}

#[test]
fn panic() {
    let case = Case::diamond();
    model(move |executor| {
        let fail = |vertex: usize| {
            if vertex == 1 {
                resume_unwind(Box::new(vertex));
            }
        };
        let payload = catch_unwind(AssertUnwindSafe(|| case.solve(executor, fail))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&1usize));
        assert_eq!(executor.map([1, 2], |n| n), [1, 2]);
    });
}

/// One branch of a loop cancels the solve while the other runs.
#[test]
fn cancellation() {
    let case = Case::new(&[&[1, 2], &[0], &[0]]);
    model(move |executor| {
        let cancelled = AtomicBool::new(false);
        let flow = Flow::new(|vertex, state: &History| {
            cancelled.fetch_or(vertex == 1, Ordering::Relaxed);
            state.then(state.level + 1, vertex)
        });
        let flow =
            flow.entry(0, History::start(0)).options(Options::default().cancel_on(&cancelled));
        assert_eq!(executor.solve(&case.plan, &flow).unwrap_err(), Error::Cancelled);
    });
}

/// Two threads wait here for each other.
#[derive(Default)]
struct Meeting(Mutex<u8>, Condvar);

impl Meeting {
    fn arrive(&self) {
        *self.0.lock().unwrap() += 1;
        self.1.notify_one();
    }

    fn attend(&self) {
        let mut arrived = self.0.lock().unwrap();
        *arrived += 1;
        self.1.notify_one();
        while *arrived < 2 {
            arrived = self.1.wait(arrived).unwrap();
        }
    }
}

/// The branches wait for each other, so the solve ends only if publishing one wakes a worker.
#[test]
fn sleep_and_wake() {
    let case = Case::diamond();
    let expected = case.expected();
    model(move |executor| {
        let meeting = Meeting::default();
        let meet = |vertex| {
            if vertex == 1 || vertex == 2 {
                meeting.attend();
            }
        };
        assert_eq!(case.solve(executor, meet), expected);
    });
}

/// The worker that waits for the outer map must be woken for an item of the inner one.
#[test]
fn deep_wake() {
    model(|executor| {
        let (outer, inner) = (Meeting::default(), Meeting::default());
        let item = |nests| {
            outer.attend();
            if nests { executor.map([1, 2], |_| inner.attend()).len() } else { 0 }
        };
        assert_eq!(executor.map([false, true], item), [0, 2]);
    });
}

/// The callee of vertex 1 is more urgent than vertex 2, so the other worker helps with it. If that
/// one ends last, it hands the join to the waiter, which may not run vertex 2.
#[test]
fn hand_over() {
    let graph = graphs::graph(&vec![vec![1, 2], vec![], vec![]]);
    let plan = Plan::with_costs(&graph, |vertex| if vertex == 1 { 5000 } else { 100 });
    let callee = Case::diamond();
    let expected = callee.expected();
    model(move |executor| {
        let (meeting, returned) = (Meeting::default(), Meeting::default());
        let met = AtomicBool::new(false);
        let meet = |vertex| {
            if vertex == 1 || vertex == 2 {
                meeting.attend();
                met.store(true, Ordering::Relaxed);
            }
        };
        let flow = Flow::new(|vertex, state: &History| {
            if vertex == 1 {
                assert_eq!(callee.solve(executor, meet), expected);
                returned.arrive();
            } else if met.load(Ordering::Relaxed) {
                // Or the end of this vertex would wake the waiter anyway.
                returned.attend();
            }
            *state
        });
        executor.solve(&plan, &flow).unwrap();
    });
}

/// A plan without costs goes parallel before the head, and at each element, of a loop with
/// a side entry. A branch comes after the loop, so that there is always something to share.
#[test]
fn switch_in_mid_solve() {
    for slow in 1..5 {
        let case = Case::new(&[&[4, 1, 3], &[2], &[1], &[2], &[]]);
        assert_eq!(case.plan.order().to_string(), "0 3 (1 2) 4");
        let (expected, graph) = (case.expected(), graphs::graph(&case.successors));
        model(move |executor| {
            // A plan learns, and each execution must start alike.
            let case = Case { successors: case.successors.clone(), plan: Plan::new(&graph) };
            let evaluations = AtomicU64::new(0);
            let delay = |_| {
                if evaluations.fetch_add(1, Ordering::Relaxed) == slow {
                    runtime::spend(Duration::from_secs(1));
                }
            };
            assert_eq!(case.solve(executor, delay), expected);
        });
    }
}

fn history(keeps: impl Fn(usize) -> bool + Sync + 'static, salt: usize) -> Flow<'static, History> {
    let flow = Flow::new(move |vertex, state: &History| state.then(2, (vertex, salt * vertex)));
    flow.keep(keeps).options(engine::strategy(RULE))
}

/// Two branches read the output of vertex 0, and a loop reads that of 3 in every iteration.
#[test]
fn freed_outputs() {
    let case = Case::new(&[&[1, 3], &[2], &[1, 4], &[2], &[]]);
    let flow = |keeps: fn(usize) -> bool| {
        Flow::new(|v, state: &History| state.then(1 + u8::from(v == 2), v))
            .keep(keeps)
            .options(engine::strategy(RULE))
    };
    model(move |executor| {
        let expected = *Executor::sequential().solve(&case.plan, &flow(|_| true)).unwrap().after(4);
        assert_eq!(executor.solve(&case.plan, &flow(|v| v == 4)).unwrap().after(4), &expected);
    });
}

/// Vertex 0 runs again for the sake of its output, and vertex 4, which follows it, does not: it
/// would come out differently.
#[test]
fn solve_again() {
    let case = Case::new(&[&[1, 2, 4], &[3], &[3], &[], &[]]);
    model(move |executor| {
        let solve = |salt| Executor::sequential().solve(&case.plan, &history(|v| v > 0, salt));
        let (old, fresh) = (solve(0).unwrap(), solve(1).unwrap());
        let edit = Edit::new(&case.plan, old.clone()).changed([1, 2, 3]);
        let new = executor.solve_again(&case.plan, &history(|v| v > 0, 1), edit).unwrap();
        assert_eq!([new.after(3), new.after(4)], [fresh.after(3), old.after(4)]);
    });
}

/// The worker may fall asleep before, between and after the two calls.
#[test]
fn calls_in_a_row() {
    explore(1, true, preemptions(), |executor| {
        assert_eq!([executor.install(|| 1), executor.install(|| 2)], [1, 2]);
    });
}

/// Dropping the executor catches the workers at every point of starting and falling asleep.
#[test]
fn shutdown() {
    explore(2, true, preemptions(), |executor| assert_eq!(executor.install(|| 1), 1));
}
