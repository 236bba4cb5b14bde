use std::fmt;
use std::ops::Range;

/// The most vertices, and the most edges: twice as many elements and constraints fit in 32 bits.
const LIMIT: usize = (1 << 31) - 1;

/// A directed graph on the vertices `0..vertex_count`.
///
/// An order depends on a depth-first search, so the graph also fixes that search: it starts from
/// the [roots](Self::with_roots), then from each vertex not yet visited, lowest first, and takes
/// successors in the order given. With no roots named, vertex 0 is thus the entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// The edges of `v` are `offsets[v]..offsets[v + 1]`.
    offsets: Vec<u32>,
    targets: Vec<u32>,
    /// Beside the targets. Empty if they would all be zero.
    labels: Vec<usize>,
    roots: Vec<u32>,
}

/// Why a [`Graph`] could not be built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphError {
    /// An edge names a vertex that the graph does not have.
    UnknownEndpoint {
        /// The edge's source.
        from: usize,
        /// The edge's target.
        to: usize,
        /// How many vertices there are.
        vertex_count: usize,
    },
    /// A root is not a vertex of the graph.
    UnknownRoot {
        /// The root.
        root: usize,
        /// How many vertices there are.
        vertex_count: usize,
    },
    /// There are 2³¹ or more vertices or edges.
    TooLarge,
}

impl fmt::Display for GraphError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownEndpoint { from, to, vertex_count } => {
                write!(f, "edge {from} -> {to} leaves the vertices 0..{vertex_count}")
            }
            Self::UnknownRoot { root, vertex_count } => {
                write!(f, "root {root} is not among the vertices 0..{vertex_count}")
            }
            Self::TooLarge => write!(f, "a graph may have at most {LIMIT} vertices and edges"),
        }
    }
}

impl std::error::Error for GraphError {}

impl Graph {
    /// Copies any representation of a graph, given each vertex's successors.
    ///
    /// ```
    /// let blocks = [vec![1, 2], vec![2], vec![]];
    /// let graph = wpo::Graph::new(blocks.len(), |v| blocks[v].iter().copied())?;
    /// assert_eq!(graph.edge_count(), 3);
    /// # Ok::<(), wpo::GraphError>(())
    /// ```
    pub fn new<I: IntoIterator<Item = usize>>(
        vertex_count: usize,
        mut successors: impl FnMut(usize) -> I,
    ) -> Result<Self, GraphError> {
        check_size(vertex_count)?;
        let mut offsets = Vec::with_capacity(vertex_count + 1);
        let mut targets = Vec::with_capacity(vertex_count);
        offsets.push(0);
        for from in 0..vertex_count {
            for to in successors(from) {
                targets.push(check_edge(vertex_count, from, to)?.1);
                check_size(targets.len())?;
            }
            offsets.push(targets.len() as u32);
        }
        Ok(Self { offsets, targets, labels: Vec::new(), roots: Vec::new() })
    }

    /// Builds a graph from `(from, to)` pairs. Self-loops and parallel edges are allowed.
    pub fn from_edges(
        vertex_count: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, GraphError> {
        check_size(vertex_count)?;
        let mut pairs = Vec::new();
        for (from, to) in edges {
            pairs.push(check_edge(vertex_count, from, to)?);
            check_size(pairs.len())?;
        }
        Ok(Self::from_pairs(vertex_count, || pairs.iter().map(|&(u, v)| (u as usize, v as usize))))
    }

    /// Builds a graph from `(from, to, label)`. A label is any number that tells an edge from those
    /// parallel to it, such as the arm of a branch. In other graphs, every label is zero.
    ///
    /// ```
    /// let graph = wpo::Graph::from_labelled_edges(2, [(0, 1, 7), (0, 1, 8)])?;
    /// assert!(graph.reversed().labelled_successors(1).eq([(0, 7), (0, 8)]));
    /// # Ok::<(), wpo::GraphError>(())
    /// ```
    pub fn from_labelled_edges(
        vertex_count: usize,
        edges: impl IntoIterator<Item = (usize, usize, usize)>,
    ) -> Result<Self, GraphError> {
        let mut labels = Vec::new();
        let pairs = edges.into_iter().map(|(from, to, label)| {
            labels.push((from, label));
            (from, to)
        });
        let mut graph = Self::from_edges(vertex_count, pairs)?;
        graph.label(labels.into_iter());
        Ok(graph)
    }

    /// Takes the source and label of each edge, in the order in which the edges were given.
    fn label(&mut self, labels: impl Iterator<Item = (usize, usize)>) {
        let mut next = self.offsets.clone();
        for (from, label) in labels {
            if label != 0 {
                self.labels.resize(self.targets.len(), 0);
                self.labels[next[from] as usize] = label;
            }
            next[from] += 1;
        }
    }

    /// Copies a graph of the `petgraph` crate. A node's index becomes its vertex, so the holes of
    /// a `StableGraph` become vertices without edges. Successors come in the order of
    /// `edge_references`, which for a `Graph` is the order in which the edges were added.
    #[cfg(feature = "petgraph")]
    pub fn from_petgraph<G>(graph: G) -> Result<Self, GraphError>
    where
        G: petgraph::visit::IntoEdgeReferences
            + petgraph::visit::NodeIndexable
            + petgraph::visit::GraphProp<EdgeType = petgraph::Directed>,
    {
        use petgraph::visit::EdgeRef;
        let ends = |e: G::EdgeRef| (graph.to_index(e.source()), graph.to_index(e.target()));
        Self::from_edges(graph.node_bound(), graph.edge_references().map(ends))
    }

    /// Names the vertices from which the search starts, in order.
    pub fn with_roots(
        mut self,
        roots: impl IntoIterator<Item = usize>,
    ) -> Result<Self, GraphError> {
        let vertex_count = self.vertex_count();
        let check = |root| match root < vertex_count {
            true => Ok(root as u32),
            false => Err(GraphError::UnknownRoot { root, vertex_count }),
        };
        self.roots = roots.into_iter().map(check).collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// The graph with every edge turned round, for backward problems. Its roots are this graph's
    /// vertices without successors, and its successor lists are in ascending order.
    pub fn reversed(&self) -> Self {
        let mut reversed = self.transposed();
        if !self.labels.is_empty() {
            reversed.label((0..self.vertex_count()).flat_map(|u| self.labelled_successors(u)));
        }
        let sinks = (0..self.vertex_count()).filter(|&v| self.edge_range(v).is_empty());
        reversed.roots = sinks.map(|v| v as u32).collect();
        reversed
    }

    /// How many vertices there are.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// How many edges there are, counting parallel ones.
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// The targets of the edges from `vertex`, in the order given.
    ///
    /// # Panics
    /// If there is no such vertex.
    #[inline]
    pub fn successors(&self, vertex: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.targets[self.edge_range(vertex)].iter().map(|&v| v as usize)
    }

    /// As [`successors`](Self::successors), with the [label](Self::from_labelled_edges) of each edge.
    #[inline]
    pub fn labelled_successors(
        &self,
        vertex: usize,
    ) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone + '_ {
        let label = |edge| self.labels.get(edge).copied().unwrap_or(0);
        self.edge_range(vertex).map(move |edge| (self.target(edge), label(edge)))
    }

    /// Every edge as `(from, to)`, grouped by source.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.vertex_count()).flat_map(|u| self.successors(u).map(move |v| (u, v)))
    }

    /// Where the depth-first search tries to start, in order.
    pub(crate) fn starts(&self) -> impl Iterator<Item = usize> + '_ {
        self.roots.iter().map(|&v| v as usize).chain(0..self.vertex_count())
    }

    #[inline]
    pub(crate) fn edge_range(&self, vertex: usize) -> Range<usize> {
        self.offsets[vertex] as usize..self.offsets[vertex + 1] as usize
    }

    #[inline]
    pub(crate) fn target(&self, edge: usize) -> usize {
        self.targets[edge] as usize
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_pairs(self.vertex_count(), || self.edges().map(|(u, v)| (v, u)))
    }

    /// A stable counting sort of edges known to be in range.
    pub(crate) fn from_pairs<I: Iterator<Item = (usize, usize)>>(
        vertex_count: usize,
        pairs: impl Fn() -> I,
    ) -> Self {
        // Counts sit two places late, so that filling moves each offset to its own place.
        let mut offsets = vec![0u32; vertex_count + 2];
        pairs().for_each(|(from, _)| offsets[from + 2] += 1);
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }
        let mut targets = vec![0; total as usize];
        pairs().for_each(|(from, to)| {
            targets[offsets[from + 1] as usize] = to as u32;
            offsets[from + 1] += 1;
        });
        offsets.pop();
        Self { offsets, targets, labels: Vec::new(), roots: Vec::new() }
    }

    /// Keeps one of each run of equal successors.
    pub(crate) fn dedup(&mut self) {
        let (mut kept, mut start) = (0, 0);
        for end in &mut self.offsets[1..] {
            let first = kept;
            for edge in start..*end as usize {
                if kept == first || self.targets[kept - 1] != self.targets[edge] {
                    self.targets[kept] = self.targets[edge];
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept as u32) as usize;
        }
        self.targets.truncate(kept);
    }
}

fn check_size(count: usize) -> Result<(), GraphError> {
    if count <= LIMIT { Ok(()) } else { Err(GraphError::TooLarge) }
}

fn check_edge(vertex_count: usize, from: usize, to: usize) -> Result<(u32, u32), GraphError> {
    if from < vertex_count && to < vertex_count {
        Ok((from as u32, to as u32))
    } else {
        Err(GraphError::UnknownEndpoint { from, to, vertex_count })
    }
}
