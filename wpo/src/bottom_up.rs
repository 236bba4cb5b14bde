//! The paper's bottom-up construction, done in one depth-first search.
//!
//! The paper visits heads in descending depth-first number. All it needs is that a vertex comes
//! after its descendants, so we build each component as the search leaves its head.

use crate::Graph;
use crate::id::Id;
use crate::partition::Partition;

/// The loop nesting forest, and where each edge crosses it.
pub(crate) struct Nesting {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) post_order: Vec<u32>,
    /// In the order of [`Graph::edges`].
    pub(crate) edges: Vec<Edge>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Vertex {
    /// The head of the innermost component around this vertex, other than its own.
    pub(crate) parent: Option<Id>,
    /// How many elements of its own component follow this vertex: zero unless it is a head.
    pub(crate) span: u32,
    visit: Visit,
    /// The lists below are linked through [`Edge::next`]. These are the back edges to here.
    back: Option<Id>,
    /// The paper's `R`: cross and forward edges whose ends have their lowest common ancestor here.
    removed: Option<Id>,
    /// The paper's `O`: other edges into this vertex or, once restored, into its component.
    incoming: Option<Id>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Visit {
    #[default]
    New,
    Open,
    Closed,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Edge {
    /// The source; in the end, the head of the outermost component that the edge leaves, if any.
    pub(crate) left: u32,
    /// In the end, the head of the outermost component that the edge enters, or else its target.
    pub(crate) entered: Option<Id>,
    next: Option<Id>,
}

struct Search<'g> {
    graph: &'g Graph,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    post_order: Vec<u32>,
    /// The components found so far, each represented by its head.
    components: Partition,
    /// Closed subtrees, each merged into its parent: Tarjan's offline lowest common ancestors.
    ancestors: Partition,
    /// The paper's `N`, which doubles as its worklist.
    nested: Vec<u32>,
}

pub(crate) fn nesting(graph: &Graph) -> Nesting {
    let count = graph.vertex_count();
    let mut search = Search {
        graph,
        vertices: vec![Vertex::default(); count],
        edges: vec![Edge::default(); graph.edge_count()],
        post_order: Vec::with_capacity(count),
        components: Partition::new(count),
        ancestors: Partition::new(count),
        nested: Vec::new(),
    };
    let mut stack = Vec::new();
    for root in graph.starts() {
        if search.vertices[root].visit == Visit::New {
            search.visit_tree(root, &mut stack);
        }
    }
    search.connect_maximal_components();
    Nesting { vertices: search.vertices, post_order: search.post_order, edges: search.edges }
}

impl Search<'_> {
    fn visit_tree(&mut self, root: usize, stack: &mut Vec<(u32, u32)>) {
        self.vertices[root].visit = Visit::Open;
        let (mut vertex, mut rest) = (root, self.graph.edge_range(root));
        loop {
            if let Some(edge) = rest.next() {
                if let Some(child) = self.classify(vertex, edge) {
                    stack.push((vertex as u32, rest.start as u32));
                    (vertex, rest) = (child, self.graph.edge_range(child));
                }
                continue;
            }
            self.restore_cross_and_forward_edges(vertex);
            self.construct_component(vertex);
            self.vertices[vertex].visit = Visit::Closed;
            self.post_order.push(vertex as u32);
            let Some((parent, edge)) = stack.pop() else { return };
            self.ancestors.merge(vertex, parent as usize);
            vertex = parent as usize;
            rest = edge as usize..self.graph.edge_range(vertex).end;
        }
    }

    /// Files an edge under its kind, and returns its target if it is a tree edge.
    fn classify(&mut self, from: usize, edge: usize) -> Option<usize> {
        let to = self.graph.target(edge);
        let visit = self.vertices[to].visit;
        let list = match visit {
            Visit::New => {
                self.vertices[to].visit = Visit::Open;
                &mut self.vertices[to].incoming
            }
            Visit::Open => &mut self.vertices[to].back,
            // An edge into an earlier tree lands on that tree's closed root and stays there,
            // until `connect_maximal_components` plays the virtual root.
            Visit::Closed => &mut self.vertices[self.ancestors.rep(to)].removed,
        };
        self.edges[edge].left = from as u32;
        self.edges[edge].next = list.replace(Id::new(edge));
        (visit == Visit::New).then_some(to)
    }

    fn restore_cross_and_forward_edges(&mut self, ancestor: usize) {
        let mut list = self.vertices[ancestor].removed;
        while let Some(edge) = list {
            let rep = self.components.rep(self.graph.target(edge.get()));
            let next = self.vertices[rep].incoming.replace(edge);
            list = std::mem::replace(&mut self.edges[edge.get()].next, next);
        }
    }

    /// Searches backwards from the back edges of `head`, over whole nested components.
    fn construct_component(&mut self, head: usize) {
        let Some(back) = self.vertices[head].back else { return };
        self.absorb_sources(Some(back), head, head);
        let mut done = 0;
        while let Some(&member) = self.nested.get(done) {
            self.absorb_sources(self.vertices[member as usize].incoming, member as usize, head);
            done += 1;
        }
        let mut span = 1; // The exit.
        for member in self.nested.drain(..) {
            span += 1 + self.vertices[member as usize].span;
            self.components.merge(member as usize, head);
        }
        self.vertices[head].span = span;
    }

    fn absorb_sources(&mut self, mut list: Option<Id>, entered: usize, head: usize) {
        while let Some(id) = list {
            let edge = &mut self.edges[id.get()];
            let rep = self.components.rep(edge.left as usize);
            edge.left = rep as u32;
            edge.entered = Some(Id::new(entered));
            list = edge.next;
            if rep != head && self.vertices[rep].parent.replace(Id::new(head)).is_none() {
                self.nested.push(rep as u32);
            }
        }
    }

    fn connect_maximal_components(&mut self) {
        for (index, edge) in self.edges.iter_mut().enumerate() {
            if edge.entered.is_none() {
                edge.left = self.components.rep(edge.left as usize) as u32;
                edge.entered = Some(Id::new(self.components.rep(self.graph.target(index))));
            }
        }
    }
}
