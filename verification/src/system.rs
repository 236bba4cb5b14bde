//! Random problems, as data that both the textbook solver and the engines interpret.

use fastrand::Rng;
use runtime::Plan;

use crate::domains::{Domain, digest};
use crate::graphs::{self, Successors};

/// A graph with a random transfer function on each vertex and edge.
#[derive(Debug)]
pub struct System {
    /// The graph.
    pub successors: Successors,
    /// For the engines alone.
    pub plan: Plan,
    /// What each vertex does.
    pub vertices: Vec<Vertex>,
    seed: u64,
}

/// What a vertex does.
#[derive(Debug)]
pub struct Vertex {
    /// How it is iterated if it is a head.
    pub rule: Rule,
    /// The systems that it solves on its state, like an indirect call.
    pub callees: Vec<System>,
    /// Whether its state belongs in the solution.
    pub kept: bool,
    is_entry: bool,
    /// Whether it fails on a quarter of all states.
    fails: bool,
}

/// The settings of a `Strategy`, in a form that the textbook solver can read.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Rule {
    pub delay: u32,
    pub period: u32,
    pub narrowings: u32,
    pub resume: bool,
    pub limit: u32,
}

/// Why a system, or one that it called, has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A vertex failed; the digest tells on which state.
    Vertex(usize, u64),
    /// A head reached its limit after so many iterations.
    Diverged(usize, u32),
}

/// The state before each vertex, if kept, and the state after it.
pub type Outcome<D> = Result<Vec<(Option<D>, D)>, Failure>;

/// What a random system may contain.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The most vertices.
    pub vertices: usize,
    /// How deep calls may nest.
    pub call_depth: usize,
    /// Whether a plan may be without costs, which makes the schedule depend on the clock.
    pub clock: bool,
}

impl System {
    /// The system of a seed.
    pub fn random(seed: u64, shape: Shape) -> Self {
        let mut rng = Rng::with_seed(digest(seed));
        let successors = graphs::random(&mut rng, shape.vertices);
        let graph = graphs::graph(&successors);
        let plan = match rng.u8(..4) {
            0 if shape.clock => Plan::new(&graph),
            1 => Plan::with_costs(&graph, |_| 1000),
            _ => Plan::with_costs(&graph, |_| [0, 10, 40, 300, 5000, u64::MAX][rng.usize(..6)]),
        };
        let faulty = rng.u8(..5) == 0;
        let inner = shape.call_depth.checked_sub(1);
        let inner = inner.map(|call_depth| Shape { vertices: 6, call_depth, ..shape });
        let vertex = |v| Vertex {
            rule: Rule {
                delay: rng.u32(..3),
                period: rng.u32(1..3),
                // Deep nests resume and do not narrow, or a few systems would take all the time.
                narrowings: if plan.order().depth(v) > 3 { 0 } else { rng.u32(..3) },
                resume: rng.u8(..4) == 0 || plan.order().depth(v) > 3,
                limit: if faulty && rng.bool() { rng.u32(1..5) } else { u32::MAX },
            },
            callees: match inner.filter(|_| rng.u8(..12) == 0) {
                Some(inner) => {
                    (0..rng.u8(1..4)).map(|_| Self::random(rng.u64(..), inner)).collect()
                }
                None => Vec::new(),
            },
            kept: rng.u8(..4) != 0,
            is_entry: v == 0 || rng.u8(..10) == 0,
            fails: faulty && rng.u8(..4) == 0,
        };
        let vertices = (0..successors.len()).map(vertex).collect();
        Self { successors, plan, vertices, seed }
    }

    /// What enters at `vertex` when the system is solved on `argument`.
    pub fn initial<D: Domain>(&self, vertex: usize, argument: &D) -> Option<D> {
        self.vertices[vertex].is_entry.then(|| argument.clone())
    }

    /// The state after `vertex`, given the solutions of its callees.
    pub fn node<D: Domain>(
        &self,
        vertex: usize,
        before: &D,
        calls: Vec<Vec<(Option<D>, D)>>,
    ) -> Result<D, Failure> {
        if self.vertices[vertex].fails && digest((vertex, before)).is_multiple_of(4) {
            return Err(Failure::Vertex(vertex, digest(before)));
        }
        let mut after = before.assign(digest((self.seed, vertex)));
        calls.iter().flatten().for_each(|(_, result)| after.join(result));
        Ok(after)
    }

    /// The state that an edge carries.
    pub fn edge<D: Domain>(&self, from: usize, to: usize, after: &D) -> D {
        after.guard(digest((self.seed, from, to)))
    }

    /// The sources of the edges to `vertex`, each once, lowest first.
    pub fn sources(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.successors.len()).filter(move |&u| self.successors[u].contains(&vertex))
    }

    /// The right-hand side for `vertex` when the system is read as equations. Calls play no part.
    pub fn equation<D: Domain>(
        &self,
        vertex: usize,
        read: impl Fn(usize) -> D,
    ) -> Result<D, Failure> {
        let mut joined = self.initial(vertex, &D::start(0)).unwrap_or_else(D::bottom);
        self.sources(vertex).for_each(|u| joined.join(&self.edge(u, vertex, &read(u))));
        self.node(vertex, &joined, Vec::new())
    }
}
