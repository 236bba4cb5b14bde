//! The workload in the terms of the `sparta` crate.

use parfix_bench::workload::{Level, Workload};
use smallvec::SmallVec;
use sparta::datatype::AbstractDomain;
use sparta::fixpoint_iter::{FixpointIteratorTransformer, MonotonicFixpointIterator};
use sparta::wpo::WeakPartialOrdering;

type Edge = (u32, u32);
type Edges = SmallVec<[Edge; 4]>;

/// Dense lists, so that looking at the graph costs sparta as little as its interface allows.
pub(crate) struct Cfg {
    successors: Vec<Edges>,
    predecessors: Vec<Edges>,
}

impl Cfg {
    pub(crate) fn new(graph: &runtime::Graph) -> Self {
        let empty = vec![Edges::new(); graph.vertex_count()];
        let mut cfg = Self { successors: empty.clone(), predecessors: empty };
        for (from, to) in graph.edges() {
            cfg.successors[from].push((from as u32, to as u32));
            cfg.predecessors[to].push((from as u32, to as u32));
        }
        cfg
    }

    pub(crate) fn order(&self) -> WeakPartialOrdering<u32> {
        WeakPartialOrdering::new(0, self.successors.len(), self)
    }

    pub(crate) fn iterator<'a>(
        &'a self,
        workload: &'a Workload,
    ) -> MonotonicFixpointIterator<'a, Self, State, Transfers<'a>> {
        MonotonicFixpointIterator::new(self, self.successors.len(), Transfers(workload), self)
    }
}

impl sparta::graph::Graph for Cfg {
    type NodeId = u32;
    type EdgeId = Edge;

    fn entry(&self) -> u32 {
        0
    }

    fn exit(&self) -> u32 {
        self.successors.len() as u32 - 1
    }

    fn predecessors(&self, vertex: u32) -> Edges {
        Edges::from_slice(&self.predecessors[vertex as usize])
    }

    fn successors(&self, vertex: u32) -> Edges {
        Edges::from_slice(&self.successors[vertex as usize])
    }

    fn source(&self, edge: Edge) -> u32 {
        edge.0
    }

    fn target(&self, edge: Edge) -> u32 {
        edge.1
    }

    fn size(&self) -> usize {
        self.successors.len()
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct State(pub(crate) u32);

pub(crate) const ENTRY: State = State(1);

impl AbstractDomain for State {
    fn bottom() -> Self {
        Self(0)
    }

    fn top() -> Self {
        Self(u32::MAX)
    }

    fn is_bottom(&self) -> bool {
        *self == Self::bottom()
    }

    fn is_top(&self) -> bool {
        *self == Self::top()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    fn join_with(&mut self, other: Self) {
        self.0 = self.0.max(other.0);
    }

    fn meet_with(&mut self, other: Self) {
        self.0 = self.0.min(other.0);
    }

    fn widen_with(&mut self, other: Self) {
        self.join_with(other);
    }

    fn narrow_with(&mut self, other: Self) {
        self.meet_with(other);
    }
}

pub(crate) struct Transfers<'a>(&'a Workload);

impl FixpointIteratorTransformer<Cfg, State> for Transfers<'_> {
    fn analyze_node(&mut self, vertex: u32, state: &mut State) {
        state.0 = self.0.transfer(vertex as usize, Level(state.0)).0;
    }

    fn analyze_edge(&mut self, _: Edge, after: &State) -> State {
        after.clone()
    }
}
