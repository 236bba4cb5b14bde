//! Labelled edges, outputs that are freed, and what a solve tells of itself.

use std::sync::{Arc, Mutex};

use runtime::{Edit, Error, Executor, Flow, Graph, Lattice, Options, Plan, Progress};

use crate::{DIAMOND, Max, executors, plan};

#[test]
fn each_label_of_an_edge_is_asked_once_and_lowest_first() {
    let graph =
        Graph::from_labelled_edges(2, [(0, 1, 9), (0, 1, 0), (0, 1, 9), (0, 1, 4)]).unwrap();
    for (graph, from, to) in [(graph.reversed(), 1, 0), (graph, 0, 1)] {
        let asked = Mutex::new(Vec::new());
        let flow = Flow::new(|_, &state: &Max| state).labelled_edges(|from, to, label, _| {
            asked.lock().unwrap().push((from, to, label));
            Max(label as u64)
        });
        assert_eq!(
            Executor::sequential().solve(&Plan::new(&graph), &flow).unwrap().after(to),
            &Max(9)
        );
        assert_eq!(*asked.lock().unwrap(), [0, 4, 9].map(|label| (from, to, label)));
    }
}

/// Every state but bottom holds the same token.
#[derive(Clone)]
struct Held(Option<Arc<()>>);

impl Lattice for Held {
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
fn an_output_is_freed_by_its_last_reader() {
    let diamonds: Vec<_> =
        (0..4).flat_map(|n| DIAMOND.iter().map(move |e| (e.0 + 3 * n, e.1 + 3 * n))).collect();
    for executor in executors() {
        let token = Arc::new(());
        let flow = Flow::new(|vertex, before: &Held| {
            if vertex % 3 == 0 && vertex > 0 {
                assert_eq!(Arc::strong_count(&token), 2, "only `before` is left at a join");
            }
            if vertex == 0 { Held(Some(Arc::clone(&token))) } else { before.clone() }
        });
        let solution = executor.solve(&plan(&diamonds), &flow.keep(|v| v == 12)).unwrap();
        assert!(solution.kept_output(11).is_none() && solution.after(12).0.is_some());
    }
}

#[test]
fn iterations_are_counted_and_told() {
    for executor in executors() {
        let told = Mutex::new(Vec::new());
        let tell = |progress| {
            told.lock().unwrap().push(match progress {
                Progress::Iterated { head, iterations, stable, .. } => {
                    format!("{head}:{iterations}:{stable}")
                }
                Progress::Finished { vertex, .. } => vertex.to_string(),
                _ => unreachable!(),
            });
        };
        let flow =
            Flow::new(|_, state: &Max| state.next()).options(Options::default().on_progress(tell));
        let solution = executor.solve(&plan(&[(0, 1), (1, 2), (2, 1), (1, 3)]), &flow).unwrap();
        assert_eq!([0, 1, 2, 3].map(|v| solution.iterations(v)), [1, 3, 3, 1]);
        assert_eq!(told.lock().unwrap().join(" "), "0 1:1:false 1:2:false 1:3:true 1 2 3");
    }
}

#[test]
fn an_edit_evaluates_only_what_it_reaches() {
    let (old_plan, new_plan) = (
        plan(&[(0, 1), (0, 2), (1, 3), (2, 4)]),
        plan(&[(0, 1), (0, 2), (1, 3), (2, 4), (1, 4), (4, 5)]),
    );
    for executor in executors() {
        let ran = Mutex::new(Vec::new());
        let flow = Flow::new(|vertex, state: &Max| {
            ran.lock().unwrap().push(vertex);
            state.next()
        });
        let old = executor.solve(&old_plan, &flow).unwrap();
        for (plan, changed, reached) in [
            (&old_plan, vec![1], vec![1, 3]),
            (&new_plan, vec![], vec![4, 5]),
            (&old_plan, vec![], vec![]),
        ] {
            ran.lock().unwrap().clear();
            executor
                .solve_again(plan, &flow, Edit::new(&old_plan, old.clone()).changed(changed))
                .unwrap();
            ran.lock().unwrap().sort_unstable();
            assert_eq!(*ran.lock().unwrap(), reached);
        }
        let stray = executor.solve_again(&old_plan, &flow, Edit::new(&old_plan, old).changed([5]));
        assert_eq!(stray.unwrap_err(), Error::UnknownVertex { vertex: 5 });
    }
}
