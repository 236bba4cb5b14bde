//! The paper's top-down constructions, written to be read.
//!
//! They give the same orders as [`Wpo`](crate::Wpo) and [`Wto`](crate::Wto), and serve to check
//! them. They take at least quadratic time and recurse as deep as the graph's longest path, so use
//! them on graphs of up to a few hundred vertices.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::{Element, Graph};

type Vertices = BTreeSet<usize>;

/// `ConstructWPO`: the scheduling constraints.
pub fn wpo(graph: &Graph) -> BTreeSet<(Element, Element)> {
    let mut constraints = BTreeSet::new();
    Forest::new(graph).wpo(&(0..graph.vertex_count()).collect(), None, &mut constraints);
    constraints
}

/// `ConstructWTO`: the elements in order.
pub fn wto(graph: &Graph) -> Vec<Element> {
    Forest::new(graph).wto(&(0..graph.vertex_count()).collect())
}

/// A graph with its depth-first forest.
struct Forest<'g> {
    graph: &'g Graph,
    reversed: Graph,
    pre_order: Vec<usize>,
    post_order: Vec<usize>,
}

/// A maximal strongly connected component.
struct Scc {
    /// The vertex with the lowest depth-first number.
    head: usize,
    /// The other vertices.
    body: Vertices,
    has_cycle: bool,
}

impl Scc {
    fn contains(&self, vertex: usize) -> bool {
        vertex == self.head || self.body.contains(&vertex)
    }

    fn last(&self) -> Element {
        if self.has_cycle { Element::Exit(self.head) } else { Element::Vertex(self.head) }
    }
}

impl<'g> Forest<'g> {
    fn new(graph: &'g Graph) -> Self {
        let reversed = graph.reversed();
        let mut forest = Self { graph, reversed, pre_order: Vec::new(), post_order: Vec::new() };
        graph.starts().for_each(|root| forest.visit(root));
        forest
    }

    fn visit(&mut self, vertex: usize) {
        if !self.pre_order.contains(&vertex) {
            self.pre_order.push(vertex);
            self.graph.successors(vertex).for_each(|next| self.visit(next));
            self.post_order.push(vertex);
        }
    }

    /// Adds the constraints within `vertices`: the whole graph, or the body under the head `outer`.
    fn wpo(
        &self,
        vertices: &Vertices,
        outer: Option<usize>,
        constraints: &mut BTreeSet<(Element, Element)>,
    ) {
        // Edges to the removed head go to its exit, the head's own self-loop among them.
        let target = |to| match outer == Some(to) {
            true => Some(Element::Exit(to)),
            false => vertices.contains(&to).then_some(Element::Vertex(to)),
        };
        if let Some(head) = outer {
            let targets = self.graph.successors(head).filter_map(target);
            constraints.extend(targets.map(|to| (Element::Vertex(head), to)));
        }
        for scc in self.sccs(vertices) {
            if scc.has_cycle {
                self.wpo(&scc.body, Some(scc.head), constraints);
            }
            let leaving = self.graph.edges().filter(|&(u, v)| scc.contains(u) && !scc.contains(v));
            constraints.extend(leaving.filter_map(|(_, to)| Some((scc.last(), target(to)?))));
        }
    }

    fn wto(&self, vertices: &Vertices) -> Vec<Element> {
        let mut sccs = self.sccs(vertices);
        sccs.sort_by_cached_key(|scc| Reverse(self.post_order.iter().position(|&v| v == scc.head)));
        let mut order = Vec::new();
        for scc in sccs {
            order.push(Element::Vertex(scc.head));
            if scc.has_cycle {
                order.extend(self.wto(&scc.body));
                order.push(Element::Exit(scc.head));
            }
        }
        order
    }

    /// The maximal strongly connected components of the subgraph on `vertices`.
    fn sccs(&self, vertices: &Vertices) -> Vec<Scc> {
        let mut rest = vertices.clone();
        let mut sccs = Vec::new();
        for &head in &self.pre_order {
            if rest.contains(&head) {
                let mut body =
                    &reach(self.graph, head, &rest) & &reach(&self.reversed, head, &rest);
                let has_cycle = body.remove(&head);
                rest.retain(|vertex| *vertex != head && !body.contains(vertex));
                sccs.push(Scc { head, body, has_cycle });
            }
        }
        sccs
    }
}

/// The ends of the non-empty paths from `start` that stay `within` a set.
fn reach(graph: &Graph, start: usize, within: &Vertices) -> Vertices {
    let (mut reached, mut todo) = (Vertices::new(), vec![start]);
    while let Some(vertex) = todo.pop() {
        todo.extend(graph.successors(vertex).filter(|v| within.contains(v) && reached.insert(*v)));
    }
    reached
}
