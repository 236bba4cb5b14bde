use std::sync::Arc;

use wpo::{Element, Graph, Wpo, Wto};

use crate::chains::{self, Chains};
use crate::pace::Pace;

/// All that can be worked out about a graph before solving: its order and its chains.
///
/// Build it once, and use it for any number of problems, executors and threads. Costs decide only
/// where work runs, never the result.
#[derive(Clone, Debug)]
pub struct Plan {
    order: Wto,
    /// The elements of `order`. Everything else names an element by its position here.
    pub(crate) steps: Box<[Step]>,
    /// The distinct predecessors of each vertex in the graph, as [`Step`]s cut them.
    sources: Box<[u32]>,
    pub(crate) component_count: usize,
    /// Absent if the graph has too little to share.
    pub(crate) chains: Option<Box<Chains>>,
    /// Present if the costs are a guess, so that a solve should look at the clock before it shares.
    pub(crate) pace: Option<Pace>,
    pub(crate) name: Option<Arc<str>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) kind: Kind,
    /// For an exit, its head.
    pub(crate) vertex: u32,
    /// The sources of the forward edges are `start..split`, and of the back edges `split..end`.
    start: u32,
    split: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Plain,
    Head { component: u32 },
    Exit { component: u32, head: u32 },
}

impl Plan {
    /// Plans a graph whose costs are unknown.
    ///
    /// A solve starts on the calling thread, and spreads over the workers once the clock shows
    /// that the vertices take two microseconds or more on average. After many quick solves in a
    /// row it looks at the clock less, and may take a few solves to notice slow ones.
    pub fn new(graph: &Graph) -> Self {
        Self { pace: Some(Pace::default()), ..Self::with_costs(graph, |_| chains::GUESSED_COST) }
    }

    /// Plans a graph, given an estimate of one evaluation of each vertex, nested solves included.
    ///
    /// The unit is about 100 ns, the time to interpret one instruction. A factor of two matters
    /// little. Branches that cost some 64 units or more are offered to other workers. A graph
    /// without such branches is solved on the calling thread, with no atomic operation.
    pub fn with_costs(graph: &Graph, cost: impl FnMut(usize) -> u64) -> Self {
        let wpo = Wpo::new(graph);
        let chains = Chains::new(&wpo, cost).map(Box::new);
        let order = wpo.into_wto();
        let (steps, sources) = steps(graph, &order);
        let component_count = steps.len() - order.vertex_count();
        Self { order, steps, sources, component_count, chains, pace: None, name: None }
    }

    /// Names the plan's solves in a [`Trace`](crate::Trace).
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The order in which the sequential engine visits the vertices, with their nesting.
    pub fn order(&self) -> &Wto {
        &self.order
    }

    /// Whether the graph has branches that may be worth running side by side.
    pub fn is_parallel(&self) -> bool {
        self.chains.is_some()
    }

    /// The sources of the edges to a step's vertex other than back edges, in ascending order.
    #[inline]
    pub(crate) fn forward(&self, step: &Step) -> &[u32] {
        &self.sources[step.start as usize..step.split as usize]
    }

    /// The sources of the back edges to a step's vertex, in ascending order.
    #[inline]
    pub(crate) fn back(&self, step: &Step) -> &[u32] {
        &self.sources[step.split as usize..step.end as usize]
    }
}

fn steps(graph: &Graph, order: &Wto) -> (Box<[Step]>, Box<[u32]>) {
    let reversed = graph.reversed();
    let mut steps: Vec<Step> = Vec::with_capacity(order.elements().len());
    let mut sources = Vec::with_capacity(graph.edge_count());
    let mut open = Vec::new();
    let mut components = 0;
    for element in order.elements() {
        let Element::Vertex(vertex) = element else {
            let (component, head) = open.pop().expect("an exit follows its head");
            steps.push(Step { kind: Kind::Exit { component, head }, ..steps[head as usize] });
            continue;
        };
        let start = sources.len() as u32;
        let [split, end] = [false, true].map(|back| {
            let mut last = None;
            let distinct = reversed.successors(vertex).filter(|&u| last.replace(u) != Some(u));
            let wanted = distinct.filter(|&u| order.is_back_edge(u, vertex) == back);
            sources.extend(wanted.map(|u| u as u32));
            sources.len() as u32
        });
        let mut kind = Kind::Plain;
        if order.is_head(vertex) {
            kind = Kind::Head { component: components };
            open.push((components, steps.len() as u32));
            components += 1;
        }
        steps.push(Step { kind, vertex: vertex as u32, start, split, end });
    }
    (steps.into(), sources.into())
}
