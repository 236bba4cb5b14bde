use std::sync::Arc;

use wpo::{Element, Graph, Wpo, Wto};

use crate::chains::Chains;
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
    /// The sources of the distinct edges to each vertex, as [`Step`]s cut them.
    sources: Box<[u32]>,
    /// The labels of those edges, up to the last that is not zero.
    labels: Vec<usize>,
    pub(crate) component_count: usize,
    /// Absent if the graph has too little to share.
    pub(crate) chains: Option<Box<Chains>>,
    /// Present if the costs are a guess, so that the clock decides.
    pub(crate) pace: Option<Box<Pace>>,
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
    /// that it is slow. The plan then learns what each vertex costs, and its next solves are shared
    /// from their start for as long as that pays. After many quick solves in a row it looks at the
    /// clock less, and may take some twenty solves to notice slow ones.
    pub fn new(graph: &Graph) -> Self {
        let wpo = Wpo::new(graph);
        let Some(chains) = Chains::guess(&wpo) else {
            return Self::from_parts(graph, wpo.into_wto(), None);
        };
        let plan = Self::from_parts(graph, wpo.wto().clone(), Some(chains));
        Self { pace: Some(Box::new(Pace::new(wpo))), ..plan }
    }

    /// Plans a graph, given an estimate of one evaluation of each vertex, nested solves included.
    ///
    /// The unit is about 100 ns, the time to interpret one instruction. A factor of two matters
    /// little. Branches that cost some 64 units or more are offered to other workers. A graph
    /// without such branches is solved on the calling thread, with no atomic operation.
    pub fn with_costs(graph: &Graph, cost: impl FnMut(usize) -> u64) -> Self {
        let wpo = Wpo::new(graph);
        let chains = Chains::new(&wpo, cost);
        Self::from_parts(graph, wpo.into_wto(), chains)
    }

    fn from_parts(graph: &Graph, order: Wto, chains: Option<Chains>) -> Self {
        let (steps, sources, labels) = steps(graph, &order);
        let (component_count, chains) = (steps.len() - order.vertex_count(), chains.map(Box::new));
        Self { order, steps, sources, labels, component_count, chains, pace: None, name: None }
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

    /// The source and label of each back edge to a step's vertex, or of each other edge.
    #[inline]
    pub(crate) fn edges(&self, step: &Step, back: bool) -> impl Iterator<Item = (u32, usize)> {
        let (start, end) = if back { (step.split, step.end) } else { (step.start, step.split) };
        let label = |edge| self.labels.get(edge).copied().unwrap_or(0);
        let sources = self.sources[start as usize..end as usize].iter().enumerate();
        sources.map(move |(at, &source)| (source, label(start as usize + at)))
    }
}

fn steps(graph: &Graph, order: &Wto) -> (Box<[Step]>, Box<[u32]>, Vec<usize>) {
    let reversed = graph.reversed();
    let mut steps: Vec<Step> = Vec::with_capacity(order.elements().len());
    let mut sources = Vec::with_capacity(graph.edge_count());
    let (mut labels, mut edges) = (Vec::new(), Vec::new());
    let mut open = Vec::new();
    let mut components = 0;
    for element in order.elements() {
        let Element::Vertex(vertex) = element else {
            let (component, head) = open.pop().expect("an exit follows its head");
            steps.push(Step { kind: Kind::Exit { component, head }, ..steps[head as usize] });
            continue;
        };
        let start = sources.len() as u32;
        edges.clear();
        edges.extend(reversed.labelled_successors(vertex));
        edges.sort_unstable();
        edges.dedup();
        let [split, end] = [false, true].map(|back| {
            for &(source, label) in edges.iter().filter(|e| order.is_back_edge(e.0, vertex) == back)
            {
                sources.push(source as u32);
                if label != 0 {
                    labels.resize(sources.len() - 1, 0);
                    labels.push(label);
                }
            }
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
    (steps.into(), sources.into(), labels)
}
