//! Random edits of random problems, with labelled edges and outputs that are not kept.

use std::collections::BTreeSet;
use std::sync::Mutex;

use fastrand::Rng;
use runtime::{Edit, Equations, Executor, Graph, Plan, Problem, Progress, Strategy};

use crate::domains::{Domain, digest};
use crate::engine::Engine;
use crate::graphs;

/// A graph whose vertices each draw all their behaviour from a seed.
#[derive(Clone, Debug)]
struct Program {
    edges: Vec<(usize, usize, usize)>,
    seeds: Vec<u64>,
    root: usize,
}

impl Program {
    fn random(rng: &mut Rng, most: usize) -> Self {
        let successors = graphs::random(rng, most);
        let pairs =
            successors.iter().enumerate().flat_map(|(u, to)| to.iter().map(move |&v| (u, v)));
        let edges = pairs.map(|(u, v)| (u, v, rng.usize(..2))).collect();
        Self { edges, seeds: successors.iter().map(|_| rng.u64(..)).collect(), root: 0 }
    }

    /// Returns the vertices whose behaviour it changed.
    fn edit(&mut self, rng: &mut Rng) -> Vec<usize> {
        let mut changed = Vec::new();
        for _ in 0..rng.u8(..3) {
            let [u, v] = [(); 2].map(|()| rng.usize(..self.seeds.len()));
            match rng.u8(..10) {
                0 => self.edges.push((u, v, rng.usize(..2))),
                1 => self.edges.retain(|edge| edge.0 != u || rng.bool()),
                2 => rng.shuffle(&mut self.edges),
                3 => self.root = u,
                4 => {
                    self.edges.push((u, self.seeds.len(), 0));
                    self.seeds.push(rng.u64(..));
                }
                5 if self.root < self.seeds.len() - 1 => {
                    self.seeds.pop();
                    self.edges.retain(|edge| edge.0.max(edge.1) < self.seeds.len());
                    changed.push(self.seeds.len());
                }
                _ => {
                    self.seeds[u] = rng.u64(..);
                    changed.push(u);
                }
            }
        }
        changed
    }

    fn plan(&self, rng: &mut Rng) -> Plan {
        let graph = Graph::from_labelled_edges(self.seeds.len(), self.edges.iter().copied());
        let graph = graph.and_then(|graph| graph.with_roots([self.root])).expect("all is in range");
        match rng.u8(..3) {
            0 => Plan::new(&graph),
            _ => Plan::with_costs(&graph, |_| [10, 40, 300, 5000][rng.usize(..4)]),
        }
    }

    /// Holds for one vertex in so many.
    fn draws(&self, vertex: usize, what: &str, one_in: u64) -> bool {
        digest((self.seeds[vertex], what)).is_multiple_of(one_in)
    }
}

/// Nests are shallow, or a few would take all the time.
const STRATEGY: Strategy = Strategy::new().resume(true).narrowing_iterations(1).iteration_limit(40);

struct Run<'a, D> {
    program: &'a Program,
    engine: Engine<'a>,
    start: D,
    keeps_all: bool,
    progress: Mutex<Vec<Progress>>,
}

impl<D: Domain> Problem for Run<'_, D> {
    type State = D;
    type Output = D;
    type Error = u64;

    fn initial(&self, vertex: usize) -> Option<D> {
        (vertex == 0 || self.program.draws(vertex, "entry", 8)).then(|| self.start.clone())
    }

    fn node(&self, vertex: usize, before: &D) -> Result<D, u64> {
        (self.engine.delay)();
        match self.program.draws(vertex, "fails", 150) {
            true => Err(digest(before)),
            false => Ok(before.assign(self.program.seeds[vertex])),
        }
    }

    fn edge(&self, _: usize, _: usize, _: &D) -> D {
        unreachable!("the labelled form is asked")
    }

    fn labelled_edge(&self, from: usize, to: usize, label: usize, after: &D) -> D {
        after.guard(digest((self.program.seeds[from], self.program.seeds[to], label)))
    }

    fn strategy(&self, head: usize) -> Strategy {
        STRATEGY.resume(!self.program.draws(head, "restarts", 4))
    }

    fn keeps_state(&self, vertex: usize) -> bool {
        self.keeps_all || !self.program.draws(vertex, "state", 3)
    }

    fn keeps_output(&self, vertex: usize) -> bool {
        self.keeps_all || !self.program.draws(vertex, "output", 3)
    }

    fn on_progress(&self, progress: Progress) {
        self.progress.lock().expect("nothing panics").push(progress);
    }
}

impl<D> Run<'_, D> {
    fn sorted_progress(self) -> Vec<Progress> {
        let mut progress = self.progress.into_inner().expect("nothing panics");
        progress.sort_unstable();
        progress
    }
}

impl Engine<'_> {
    /// Edits the problem of `seed` three times, as a control-flow problem and as equations. Asserts
    /// that solving again gives what the sequential engine gives afresh, failures included. Returns
    /// how many vertices were reused.
    pub fn check_edits<D: Domain>(self, seed: u64, most: usize) -> usize {
        let rng = &mut Rng::with_seed(digest(seed));
        let sequential = Engine { executor: &Executor::sequential(), delay: &|| {} };
        let mut program = Program::random(rng, most);
        let (mut old_plan, mut old_solution, mut old_values) = (program.plan(rng), None, None);
        let mut reused = 0;
        for round in 0..4 {
            let edges = program.edges.clone();
            let root = program.root;
            let count = program.seeds.len();
            let mut changed = if round > 0 { program.edit(rng) } else { Vec::new() };
            changed.retain(|&vertex| vertex < count.max(program.seeds.len()));
            let is_same =
                (&edges, root, count) == (&program.edges, program.root, program.seeds.len());
            let new_plan = (!is_same).then(|| program.plan(rng));
            let plan = new_plan.as_ref().unwrap_or(&old_plan);
            let context = format!("seed {seed}, round {round}, {:?}: {program:?}", self.executor);

            let run = |engine, keeps_all| {
                let progress = Mutex::default();
                Run { program: &program, engine, start: D::start(seed), keeps_all, progress }
            };
            let (whole, again) = (run(sequential, true), run(self, false));
            let expected = sequential.executor.solve(plan, &whole);
            let found = match old_solution.take() {
                Some(old) => {
                    let edit = Edit::new(&old_plan, old).changed(changed.iter().copied());
                    self.executor.solve_again(plan, &again, edit)
                }
                None => self.executor.solve(plan, &again),
            };
            assert_eq!(found.as_ref().err(), expected.as_ref().err(), "{context}");
            if let (Ok(found), Ok(expected)) = (found, expected) {
                for v in 0..program.seeds.len() {
                    let state = expected
                        .kept(v)
                        .filter(|_| again.keeps_state(v) || plan.order().is_head(v));
                    let output = expected.kept_output(v).filter(|_| again.keeps_output(v));
                    assert_eq!((found.kept(v), found.kept_output(v)), (state, output), "{context}");
                    assert_eq!(found.iterations(v), expected.iterations(v), "{context}");
                }
                let (all, some) = (whole.sorted_progress(), again.sorted_progress());
                assert!(round > 0 || all == some, "{context}");
                let is_vertex =
                    |progress: &&Progress| matches!(progress, Progress::Finished { .. });
                assert_eq!(all.iter().filter(is_vertex).count(), program.seeds.len(), "{context}");
                reused += program.seeds.len() - some.iter().filter(is_vertex).count();
                old_solution = Some(found);
            }

            let equations = Equations::<D>::new(|v, values| {
                let sources: BTreeSet<_> =
                    program.edges.iter().filter(|e| e.1 == v).map(|e| e.0).collect();
                let mut joined = D::start(seed);
                sources.into_iter().for_each(|u| joined.join(&values[u]));
                joined.assign(program.seeds[v])
            })
            .options(STRATEGY);
            let found = match old_values.take() {
                Some(old) => {
                    let edit = Edit::new(&old_plan, old).changed(changed);
                    self.executor.solve_equations_again(plan, &equations, edit)
                }
                None => self.executor.solve_equations(plan, &equations),
            };
            assert_eq!(found, sequential.executor.solve_equations(plan, &equations), "{context}");
            old_values = found.ok();
            drop(equations);
            old_plan = new_plan.unwrap_or(old_plan);
        }
        reused
    }
}
