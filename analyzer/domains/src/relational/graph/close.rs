//! Closure: making explicit every constraint that the stored ones imply.

use smallvec::SmallVec;

use super::{Edge, Graph, Literal, index};
use crate::relational::bounds::{quotient, sum};
use crate::relational::domain::List;

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    /// Lowers one bound, without closing.
    pub(super) fn cap(&mut self, literal: Literal, upper: i128) {
        let old = &mut self.nodes[index(literal)].uppers[literal as usize % 2];
        *old = upper.min(*old);
    }

    /// Stores edges, without closing. The least weight of each pair stays.
    pub(super) fn insert(&mut self, edges: &[Edge]) {
        if edges.is_empty() {
            return;
        }
        self.edges.extend_from_slice(edges);
        self.edges.sort_by_key(Edge::key);
        self.edges.dedup_by(|later, kept| {
            let same = later.key() == kept.key();
            if same {
                kept.weight = kept.weight.min(later.weight);
            }
            same
        });
    }

    /// Adds edges to a graph whose edges are closed, and closes it. Returns whether a point is left.
    ///
    /// A new shortest path alternates between new edges and single old ones, so only the ends of
    /// the new edges need to be pivots.
    pub(super) fn add(&mut self, edges: &[Edge]) -> bool {
        let mut pivots: List<usize> = edges.iter().flat_map(|e| [e.u, e.v].map(index)).collect();
        pivots.sort_unstable();
        pivots.dedup();
        self.insert(edges);
        pivots.iter().all(|&at| self.pivot(at)) && self.propagate()
    }

    /// Closes any graph. Returns whether a point is left.
    pub(super) fn close(&mut self) -> bool {
        (0..self.nodes.len()).all(|at| self.pivot(at)) && self.propagate()
    }

    /// One round of Floyd and Warshall: `s + x <= a` and `t - x <= b` give `s + t <= a + b`.
    fn pivot(&mut self, at: usize) -> bool {
        let mut sides: [SmallVec<[(Literal, i128); 16]>; 2] = Default::default();
        for &Edge { u, v, weight } in self.edges.iter().take_while(|edge| index(edge.u) <= at) {
            if index(u) == at {
                sides[u as usize % 2].push((v, weight));
            } else if index(v) == at {
                sides[v as usize % 2].push((u, weight));
            }
        }
        let mut found = SmallVec::<[Edge; 16]>::new();
        for &(s, a) in &sides[0] {
            for &(t, b) in &sides[1] {
                let weight = sum(a, b);
                if s == t {
                    self.cap(s, quotient(weight, 2));
                } else if s == t ^ 1 {
                    if weight < 0 {
                        return false;
                    }
                } else if weight < self.weight(s, t) {
                    found.push(Edge::new(s, t, weight));
                }
            }
        }
        self.insert(&found);
        true
    }

    /// Carries bounds along the edges, which takes one pass as they are closed, then drops the edges
    /// that the bounds imply.
    fn propagate(&mut self) -> bool {
        for at in 0..self.edges.len() {
            let Edge { u, v, weight } = self.edges[at];
            self.cap(u, sum(weight, self.upper(v ^ 1)));
            self.cap(v, sum(weight, self.upper(u ^ 1)));
        }
        let mut edges = std::mem::take(&mut self.edges);
        edges.retain(|edge| edge.weight < self.implied(edge.u, edge.v));
        self.edges = edges;
        self.nodes.iter().all(|node| sum(node.uppers[0], node.uppers[1]) >= 0)
    }
}
