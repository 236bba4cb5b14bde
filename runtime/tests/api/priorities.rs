//! Which work goes first.

use std::sync::Mutex;

use runtime::{Executor, Flow, Plan};

use crate::{Gate, Max, graph, workers};

/// The vertices in the order in which a lone worker that schedules as several would runs them.
fn order(edges: &[(usize, usize)], cost: impl FnMut(usize) -> u64) -> Vec<usize> {
    let (executor, log) =
        (Executor::builder().workers(1).measure(true).build(), Mutex::new(vec![]));
    let flow = Flow::new(|vertex, &state: &Max| {
        log.lock().unwrap().push(vertex);
        state
    });
    executor.unwrap().solve(&Plan::with_costs(&graph(edges), cost), &flow).unwrap();
    log.lock().unwrap().clone()
}

#[test]
fn a_worker_pops_its_most_critical_task() {
    let fan: Vec<_> = (1..6).map(|v| (0, v)).collect();
    assert_eq!(order(&fan, |v| 1000 * v as u64), [0, 5, 4, 3, 2, 1]);
}

#[test]
fn a_chain_gives_way_to_a_clearly_longer_path() {
    let paths = [(0, 1), (1, 3), (0, 2), (2, 4)];
    assert_eq!(order(&paths, |v| [1, 9000, 5000, 2000, 5000][v]), [0, 1, 2, 4, 3]);
    assert_eq!(order(&paths, |v| [1, 900, 100, 200, 200][v]), [0, 1, 3, 2, 4]);
}

/// Vertex 1 calls a fork and has `rest` to do after it. Returns whether the other worker, when it is
/// done with vertex 2, takes the callee's second branch before it takes vertex 3.
fn helps_the_callee_first(rest: u64) -> bool {
    let costs = [1, 900_000, 800_000, 50_000, rest];
    let outer = Plan::with_costs(&graph(&[(0, 1), (0, 2), (0, 3), (1, 4)]), |v| costs[v]);
    let inner = Plan::with_costs(&graph(&[(0, 1), (0, 2)]), |v| [1, 2000, 1000][v]);
    let (executor, started, published, chosen) =
        (workers(2), Gate::default(), Gate::default(), Gate::default());
    let first = Mutex::new(None);
    let choose = |is_callee| {
        first.lock().unwrap().get_or_insert(is_callee);
        chosen.arrive();
    };
    let callee = Flow::new(|vertex, &state: &Max| {
        match vertex {
            1 => {
                published.arrive();
                chosen.wait_for(1);
            }
            2 => choose(true),
            _ => {}
        }
        state
    });
    let caller = Flow::new(|vertex, &state: &Max| {
        match vertex {
            1 => {
                started.meet(2);
                executor.solve(&inner, &callee).unwrap();
            }
            2 => {
                started.meet(2);
                published.wait_for(1);
            }
            3 => choose(false),
            _ => {}
        }
        state
    });
    executor.solve(&outer, &caller).unwrap();
    first.lock().unwrap().unwrap()
}

#[test]
fn a_nested_solve_inherits_the_path_of_its_caller() {
    assert!(helps_the_callee_first(100_000));
    assert!(!helps_the_callee_first(100));
}
