//! Nothing recurses on the size of a graph: long paths and deep nests fit a small stack.

#![cfg(not(shuttle))]

use parfix_verification::domains::Interval;
use parfix_verification::quick_or_long;
use runtime::{Executor, Flow, Plan};
use wpo::{Element, Graph, Wpo};

const STACK: usize = 2 << 20;

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK).spawn(test).unwrap().join().unwrap();
}

/// Checks that a solve counts the vertices from each of `entries` to each of `ends`.
fn count_along(plan: &Plan, entries: &[usize], ends: &[usize], length: usize) {
    let step = |_, state: &Interval| Interval(state.0.map(|(low, high)| (low + 1, high + 1)));
    let flow =
        entries.iter().fold(Flow::new(step), |flow, &v| flow.entry(v, Interval(Some((0, 0)))));
    let executor = Executor::builder().workers(2).stack_size(STACK).build().unwrap();
    let solution = executor.solve(plan, &flow).unwrap();
    for &end in ends {
        assert_eq!(solution.after(end).0, Some((length as i64, length as i64)));
    }
}

#[test]
fn a_long_path_is_ordered_and_solved() {
    on_small_stack(|| {
        let count = quick_or_long(200_000, 10_000_000);
        let plan = Plan::new(&Graph::new(count, |v| (v + 1 < count).then_some(v + 1)).unwrap());
        assert!(plan.order().vertices().eq(0..count));
        count_along(&plan, &[0], &[count - 1], count);
    });
}

#[test]
fn two_long_paths_are_solved_side_by_side() {
    on_small_stack(|| {
        let count = quick_or_long(100_000, 10_000_000);
        let graph = Graph::new(count, |v| (v + 2 < count).then_some(v + 2)).unwrap();
        let plan = Plan::with_costs(&graph, |_| 100);
        assert!(plan.is_parallel());
        count_along(&plan, &[0, 1], &[count - 2, count - 1], count / 2);
    });
}

/// The heads are `1..=depth`, and vertex 0 also jumps to each of them. A table of outer
/// predecessors, with a row for each edge and each component that it enters, would be quadratic.
#[test]
fn a_deep_nest_with_edges_into_its_middle_is_ordered() {
    on_small_stack(|| {
        let depth = quick_or_long(50_000, 500_000);
        let down = (0..2 * depth).map(|v| (v, v + 1));
        let back = (1..=depth).map(|head| (2 * depth + 1 - head, head));
        let middle = (2..=depth).map(|head| (0, head));
        let graph = Graph::from_edges(2 * depth + 1, down.chain(back).chain(middle)).unwrap();
        let wpo = Wpo::lifted(&graph);
        assert_eq!(wpo.wto().depth(depth), depth);
        assert_eq!(wpo.side_entries().len(), depth - 1);
        assert_eq!(wpo.outer_predecessor_count(Element::Vertex(depth), 1), 1);
        assert!(wpo.wto().to_string().starts_with("0 (1 (2 (3 "));
        assert!(wpo.to_dot(|v| v).len() < 500 * depth);

        let plan = Plan::with_costs(&graph, |_| u64::MAX);
        let start = Interval(Some((0, 0)));
        let flow = Flow::new(|_, state: &Interval| *state).entry(0, start);
        assert_eq!(*Executor::sequential().solve(&plan, &flow).unwrap().after(2 * depth), start);
    });
}
