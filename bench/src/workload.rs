//! A problem with a trivial domain, whose transfer functions take as long as they are told to.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::hint::black_box;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use runtime::{Executor, Graph, Lattice, Plan, Problem, Strategy};

use crate::shapes;
use crate::task_graph::TaskGraph;

/// How often the body of an outermost loop runs, at most.
const ROUNDS: u32 = 4;

/// A counter that each head raises and each vertex outside the loops resets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(pub u32);

impl Lattice for Level {
    fn bottom() -> Self {
        Self(0)
    }

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    #[inline]
    fn join(&mut self, other: &Self) {
        self.0 = self.0.max(other.0);
    }
}

/// What each vertex does besides computing its level.
#[derive(Clone, Copy, Debug)]
pub enum Effort {
    /// Nothing.
    Trivial,
    /// Computes for about so many microseconds on a core of its own.
    Compute(u32),
    /// Sleeps for so many microseconds, which takes no core.
    Sleep(u32),
}

/// A fixed amount of work: watching the clock would go on while the thread has no core.
fn compute(rounds: u64) {
    black_box((0..rounds).fold(black_box(1u64), |x, _| (x ^ x >> 7).wrapping_mul(0x9e37_79b9)));
}

static ROUNDS_PER_MICROSECOND: LazyLock<u64> = LazyLock::new(|| {
    let time = |_| {
        let start = Instant::now();
        compute(100_000);
        start.elapsed()
    };
    (0..50).map(time).min().map_or(1, |least| 100_000_000 / least.as_nanos().max(1) as u64)
});

/// A graph with its plan and its transfer functions.
pub struct Workload {
    /// The graph.
    pub graph: Graph,
    /// Its plan, with true costs.
    pub plan: Plan,
    /// The most that a vertex lets through, and what it adds first.
    transfers: Vec<(u32, u32)>,
    effort: Effort,
    /// How many times the effort each vertex takes.
    times: Vec<u32>,
    /// What a vertex calls first.
    pub callees: BTreeMap<usize, Workload>,
    cost: u64,
}

impl Workload {
    /// Every vertex takes the same effort.
    pub fn new(graph: Graph, effort: Effort) -> Self {
        Self::skewed(graph, effort, |_| 1, |_| None)
    }

    /// Switches of three calls each, `depth` levels above the leaves.
    pub fn call_tree(depth: usize, effort: Effort) -> Self {
        let callee =
            |v| (depth > 0 && (1..=3).contains(&v)).then(|| Self::call_tree(depth - 1, effort));
        Self::skewed(shapes::switch(3), effort, |_| 1, callee)
    }

    /// The shapes that sweeps cover, by name.
    pub fn all(effort: Effort) -> [(&'static str, Self); 5] {
        [
            ("chain", Self::new(shapes::chain(200), effort)),
            ("switch", Self::new(shapes::switch_in_loop(128), effort)),
            ("nest", Self::new(shapes::nest(4), effort)),
            ("irreducible", Self::new(shapes::irreducible(16), effort)),
            ("calls", Self::call_tree(4, effort)),
        ]
    }

    /// Each vertex solves its callee, if it has one, and takes so many `times` the effort.
    pub fn skewed(
        graph: Graph,
        effort: Effort,
        times: impl FnMut(usize) -> u32,
        mut callee: impl FnMut(usize) -> Option<Self>,
    ) -> Self {
        let count = graph.vertex_count();
        let times: Vec<u32> = (0..count).map(times).collect();
        let callees: BTreeMap<_, _> = (0..count).filter_map(|v| Some((v, callee(v)?))).collect();
        let unit = match effort {
            Effort::Trivial => 1,
            Effort::Compute(micros) | Effort::Sleep(micros) => 10 * u64::from(micros),
        };
        let cost = |v: usize| unit * u64::from(times[v]) + callees.get(&v).map_or(0, |f| f.cost);
        let plan = Plan::with_costs(&graph, cost);
        let order = plan.order();
        let transfer =
            |v| if order.depth(v) == 0 { (1, 0) } else { (ROUNDS, order.is_head(v).into()) };
        let (transfers, cost) = ((0..count).map(transfer).collect(), (0..count).map(cost).sum());
        Self { graph, plan, transfers, effort, times, callees, cost }
    }

    /// The transfer function, without the call.
    #[inline]
    pub fn transfer(&self, vertex: usize, before: Level) -> Level {
        let all = |micros| u64::from(micros) * u64::from(self.times[vertex]);
        match self.effort {
            Effort::Trivial => {}
            Effort::Compute(micros) => compute(all(micros) * *ROUNDS_PER_MICROSECOND),
            Effort::Sleep(micros) => std::thread::sleep(Duration::from_micros(all(micros))),
        }
        let (most, step) = self.transfers[vertex];
        Level((before.0 + step).min(most))
    }

    /// Returns the level after each vertex.
    pub fn solve(&self, executor: &Executor) -> runtime::Solution<Level> {
        executor.solve(&self.plan, &Run { workload: self, executor }).expect("nothing can fail")
    }

    /// The task graph, with each strand as the machine disturbed it least in five runs.
    pub fn record(&self) -> TaskGraph {
        let record = |_| {
            let executor = Executor::builder().workers(1).record(true).build().expect("it starts");
            executor.install(|| self.solve(&executor));
            TaskGraph::of(&executor).expect("the trace is whole")
        };
        (0..5).map(record).reduce(TaskGraph::least).expect("there are five")
    }

    #[inline(never)]
    fn call(&self, vertex: usize, executor: &Executor) {
        if let Some(callee) = self.callees.get(&vertex) {
            black_box(callee.solve(executor));
        }
    }
}

struct Run<'a> {
    workload: &'a Workload,
    executor: &'a Executor,
}

impl Problem for Run<'_> {
    type State = Level;
    type Output = Level;
    type Error = Infallible;

    fn initial(&self, vertex: usize) -> Option<Level> {
        (vertex == 0).then_some(Level(1))
    }

    #[inline]
    fn node(&self, vertex: usize, before: &Level) -> Result<Level, Infallible> {
        if !self.workload.callees.is_empty() {
            self.workload.call(vertex, self.executor);
        }
        Ok(self.workload.transfer(vertex, *before))
    }

    fn edge(&self, _: usize, _: usize, after: &Level) -> Level {
        *after
    }

    fn strategy(&self, _: usize) -> Strategy {
        Strategy::new().narrowing_iterations(0)
    }
}
