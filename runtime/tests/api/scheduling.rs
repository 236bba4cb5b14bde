//! Where work runs.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use runtime::{Executor, Flow, Plan};

use crate::{DIAMOND, Gate, Max, graph, plan, workers};

/// Solves with `visit` as the transfer function, and returns the thread that ran each vertex.
fn threads(executor: &Executor, plan: &Plan, visit: impl Fn(usize) + Sync) -> Vec<ThreadId> {
    let ran = Mutex::new(vec![None; plan.order().vertex_count()]);
    let flow = Flow::new(|vertex, &state: &Max| {
        visit(vertex);
        ran.lock().unwrap()[vertex] = Some(thread::current().id());
        state
    });
    executor.solve(plan, &flow).unwrap();
    ran.lock().unwrap().iter().map(|thread| thread.unwrap()).collect()
}

/// Runs `f` once on every worker.
fn on_each_worker<R: Send>(executor: &Executor, f: impl Fn() -> R + Sync) -> Vec<R> {
    let gate = Gate::default();
    let run = |_| {
        gate.meet(executor.workers());
        f()
    };
    executor.install(|| executor.map(0..executor.workers(), run))
}

/// Two paths of 50 vertices from vertex 0: the odd and the even ones.
fn two_paths() -> Plan {
    plan(&(1..=100).map(|v: usize| (v.saturating_sub(2), v)).collect::<Vec<_>>())
}

#[test]
fn a_straight_chain_is_one_task() {
    let (executor, gate) = (workers(4), Gate::default());
    // Until the second path is taken, the first worker would run the two by turns.
    let ran = threads(&executor, &two_paths(), |vertex| match vertex {
        1 | 2 => gate.meet(2),
        _ => thread::yield_now(),
    });
    assert!((3..=100).all(|vertex| ran[vertex] == ran[vertex - 2]));
    assert_eq!(executor.statistics().tasks, 1);
}

#[test]
fn without_chains_each_element_is_a_task() {
    let executor = Executor::builder().workers(2).chains(false).build().unwrap();
    threads(&executor, &two_paths(), |_| {});
    assert_eq!(executor.statistics().tasks, 101);
}

#[test]
fn the_chain_follows_the_costliest_branch_and_idle_workers_steal_the_other() {
    for costly in [1, 2] {
        let (executor, gate) = (workers(2), Gate::default());
        let plan = Plan::with_costs(&graph(DIAMOND), |v| if v == costly { 9000 } else { 1000 });
        let ran = threads(&executor, &plan, |vertex| {
            if vertex == 1 || vertex == 2 {
                gate.meet(2);
            }
        });
        assert!(ran[costly] == ran[0] && ran[3 - costly] != ran[0]);
        assert_eq!(executor.statistics().steals, 1);
    }
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn light_branches_are_published_in_batches() {
    let fan: Vec<_> = (1..=1000).map(|v| (0, v)).collect();
    let executor = workers(2);
    threads(&executor, &Plan::with_costs(&graph(&fan), |_| 10), |_| {});
    assert!((50..200).contains(&executor.statistics().tasks));
}

#[test]
fn a_graph_with_nothing_to_share_runs_on_the_spot() {
    let cheap = Plan::with_costs(&graph(DIAMOND), |_| 5);
    let lopsided = Plan::with_costs(&graph(DIAMOND), |v| if v == 1 { u64::MAX } else { 5 });
    for plan in [cheap, lopsided, plan(&[(0, 1), (1, 2), (2, 1)])] {
        assert!(!plan.is_parallel());
        assert!(threads(&workers(2), &plan, |_| {}).iter().all(|&t| t == thread::current().id()));
    }
}

#[test]
fn a_plan_without_costs_is_shared_once_it_proves_slow() {
    let gate = Gate::default();
    let ran = threads(&workers(2), &Plan::new(&graph(DIAMOND)), |vertex| match vertex {
        0 => thread::sleep(Duration::from_millis(1)),
        1 | 2 => gate.meet(2),
        _ => {}
    });
    assert!(ran[0] == thread::current().id() && ran[1] != ran[2]);
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn a_plan_that_was_always_quick_notices_slow_solves() {
    let (executor, plan) = (workers(2), Plan::new(&graph(DIAMOND)));
    (0..100).for_each(|_| drop(threads(&executor, &plan, |_| {})));
    let slow = |_| thread::sleep(Duration::from_micros(100));
    let is_shared = || threads(&executor, &plan, slow)[3] != thread::current().id();
    assert!((0..500).any(|_| is_shared()));
    assert!((0..5).all(|_| is_shared()));
}

/// The paper's G2, from zero: the loop starts while vertex 5, which jumps into it, still runs.
#[test]
fn a_side_entry_does_not_hold_up_the_head() {
    let g2 = plan(&[(0, 1), (0, 5), (1, 2), (1, 4), (2, 3), (2, 1), (3, 2), (4, 3), (5, 3)]);
    let gate = Gate::default();
    let ran = threads(&workers(2), &g2, |vertex| {
        if vertex == 1 || vertex == 5 {
            gate.meet(2);
        }
    });
    assert_ne!(ran[1], ran[5]);
}

#[test]
fn a_waiting_worker_helps_with_what_it_waits_for() {
    let (executor, stolen, both) = (workers(2), Gate::default(), Gate::default());
    executor.map([false, true], |nests| {
        stolen.meet(2);
        if nests {
            executor.map([(); 2], |()| both.meet(2));
        }
    });
    assert_eq!(executor.statistics().steals, 2);
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn calls_nest_no_deeper_on_a_worker_than_in_the_program() {
    thread_local!(static FRAMES: Cell<u32> = const { Cell::new(0) });
    fn call(executor: &Executor, depth: u32) {
        assert!(FRAMES.replace(FRAMES.get() + 1) <= depth, "an unrelated task buried a waiter");
        match depth {
            5 => thread::sleep(Duration::from_micros(100)),
            _ => drop(executor.map(0..3, |_| call(executor, depth + 1))),
        }
        FRAMES.set(FRAMES.get() - 1);
    }
    let executor = workers(8);
    (0..5).for_each(|_| executor.install(|| call(&executor, 0)));
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn workers_have_the_stack_that_was_asked_for() {
    let executor = Executor::builder().workers(1).stack_size(96 << 20).build().unwrap();
    let large = || std::hint::black_box(&mut [1u8; 24 << 20])[5];
    assert_eq!(executor.install(large), 1);
}

#[test]
fn dropping_an_executor_joins_its_workers() {
    thread_local!(static HELD: RefCell<Option<Arc<()>>> = const { RefCell::new(None) });
    let (executor, token) = (workers(3), Arc::new(()));
    on_each_worker(&executor, || HELD.set(Some(Arc::clone(&token))));
    assert_eq!(Arc::strong_count(&token), 4);
    drop(executor);
    assert_eq!(Arc::strong_count(&token), 1);
}

#[cfg(all(target_os = "linux", not(miri)))]
#[test]
fn workers_are_pinned_to_cores_of_their_own_unless_they_outnumber_them() {
    let mask = || core_affinity::get_core_ids().unwrap().iter().map(|c| c.id).collect::<Vec<_>>();
    let masks = |builder: runtime::Builder| on_each_worker(&builder.build().unwrap(), mask);
    let cores = mask();
    let pinned: HashSet<_> = masks(Executor::builder().workers(cores.len())).into_iter().collect();
    assert_eq!(pinned, cores.iter().map(|&core| vec![core]).collect());
    assert_eq!(masks(Executor::builder().workers(1).pin(true))[0].len(), 1);
    for unpinned in [
        Executor::builder().workers(1),
        Executor::builder().workers(cores.len()).pin(false),
        Executor::builder().workers(cores.len() + 1).pin(true),
    ] {
        assert!(masks(unpinned).iter().all(|mask| *mask == cores));
    }
    assert_eq!(mask(), cores);

    let pinned = Executor::builder().workers(1).pin(true).build().unwrap();
    assert_eq!(
        pinned.install(Executor::new).unwrap().workers(),
        Executor::new().unwrap().workers()
    );
    assert_eq!(pinned.install(|| masks(Executor::builder().workers(1).pin(false))), [cores]);
}

#[cfg(all(target_os = "linux", not(miri)))]
#[test]
fn an_idle_executor_uses_no_processor_time() {
    let executor = workers(2);
    let own = || std::fs::canonicalize("/proc/thread-self").unwrap().join("status");
    let files = on_each_worker(&executor, own);
    // The state and the counts of context switches: a sleeper that nothing wakes keeps them all.
    let activity = || {
        let text: String =
            files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
        let wanted = |line: &&str| line.starts_with("State:") || line.contains("ctxt_switches");
        text.lines().filter(wanted).collect::<String>()
    };
    let rests = || {
        let before = activity();
        thread::sleep(Duration::from_millis(100));
        before.matches("(sleeping)").count() == 2 && activity() == before
    };
    assert!((0..300).any(|_| rests()));
}

#[test]
fn a_lent_worker_runs_work_from_another_scope() {
    let (executor, started, inner) = (workers(2), Gate::default(), Gate::default());
    let finished = Mutex::new(false);
    let run = |item| {
        started.meet(2);
        if item == 0 {
            executor.map(0..2, |_| inner.meet(2));
            *finished.lock().unwrap() = true;
        } else {
            while !executor.help_until(|| *finished.lock().unwrap()) {}
        }
    };
    executor.install(|| executor.map(0..2, run));
}

#[test]
fn helping_ends_when_there_is_no_work() {
    let executor = workers(2);
    assert!(!executor.install(|| executor.help_until(|| false)));
    assert!(!executor.help_until(|| false) && executor.help_until(|| true));
}
