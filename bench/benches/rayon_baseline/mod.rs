//! The obvious way to run the paper's rules: a rayon task for each element. For reducible graphs.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

use parfix_bench::workload::{Level, Workload};
use runtime::Graph;
use runtime::wpo::{Element, Wpo};

pub(crate) struct Solver<'a> {
    workload: &'a Workload,
    wpo: Wpo,
    reversed: Graph,
    callees: BTreeMap<usize, Solver<'a>>,
}

struct Solve<'a> {
    solver: &'a Solver<'a>,
    pool: &'a rayon::ThreadPool,
    signals: Vec<AtomicUsize>,
    before: Vec<AtomicU32>,
    after: Vec<AtomicU32>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(workload: &'a Workload) -> Self {
        let callees = workload.callees.iter().map(|(&v, callee)| (v, Self::new(callee))).collect();
        Self {
            workload,
            wpo: Wpo::new(&workload.graph),
            reversed: workload.graph.reversed(),
            callees,
        }
    }

    pub(crate) fn solve(&self, pool: &rayon::ThreadPool) -> Vec<Level> {
        let levels = || (0..self.reversed.vertex_count()).map(|_| AtomicU32::new(0)).collect();
        let signals = self.wpo.wto().elements().map(|_| AtomicUsize::new(0)).collect();
        let solve = Solve { solver: self, pool, signals, before: levels(), after: levels() };
        pool.scope(|scope| solve.fire(scope, Element::Vertex(0)));
        solve.after.into_iter().map(|level| Level(level.into_inner())).collect()
    }
}

impl Solve<'_> {
    fn input(&self, vertex: usize) -> u32 {
        let sources = self.solver.reversed.successors(vertex);
        sources.map(|source| self.after[source].load(Ordering::Relaxed)).max().unwrap_or(1)
    }

    fn fire<'s>(&'s self, scope: &rayon::Scope<'s>, element: Element) {
        let wpo = &self.solver.wpo;
        let signals = |element| &self.signals[wpo.wto().position(element)];
        signals(element).store(0, Ordering::Relaxed);
        match element {
            Element::Vertex(vertex) => {
                let before = self.input(vertex);
                self.before[vertex].store(before, Ordering::Relaxed);
                if let Some(callee) = self.solver.callees.get(&vertex) {
                    callee.solve(self.pool);
                }
                let after = self.solver.workload.transfer(vertex, Level(before));
                self.after[vertex].store(after.0, Ordering::Relaxed);
            }
            Element::Exit(head) if self.input(head) > self.before[head].load(Ordering::Relaxed) => {
                return scope.spawn(move |scope| self.fire(scope, Element::Vertex(head)));
            }
            Element::Exit(_) => {}
        }
        for next in wpo.successors(element) {
            if signals(next).fetch_add(1, Ordering::AcqRel) + 1 == wpo.predecessors(next).len() {
                scope.spawn(move |scope| self.fire(scope, next));
            }
        }
    }
}
