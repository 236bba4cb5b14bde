//! The lattice operations.

use super::{Edge, Graph, Literal, Node, Renumbering, UNBOUNDED, literal, renumber};
use crate::merge::raise;
use crate::relational::Bounds;
use crate::relational::bounds::INFINITY;
use crate::relational::domain::List;

/// Where a widened edge stops, so that `i < n` and `i <= n` survive a start far below `n`.
const EDGE_THRESHOLDS: [i128; 2] = [-1, 0];

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    /// `self` should be closed; `other` need not be.
    pub(super) fn leq(&self, other: &Self) -> bool {
        let places = other.places_in(self);
        let bounded = other.nodes.iter().zip(&places).all(|(theirs, place)| {
            let ours = place.map_or(UNBOUNDED, |at| self.nodes[at as usize].uppers);
            ours[0] <= theirs.uppers[0] && ours[1] <= theirs.uppers[1]
        });
        let mut weight = self.cursor();
        bounded
            && other
                .edges
                .iter()
                .all(|edge| edge.renumber(&places).is_some_and(|ours| weight(&ours) <= edge.weight))
    }

    /// [`Graph::weight`] without a search, for pairs that come in order.
    fn cursor(&self) -> impl FnMut(&Edge) -> i128 {
        let mut at = 0;
        move |pair| {
            while self.edges.get(at).is_some_and(|edge| edge.key() < pair.key()) {
                at += 1;
            }
            let stored = self.edges.get(at).filter(|edge| edge.key() == pair.key());
            stored.map_or_else(|| self.implied(pair.u, pair.v), |edge| edge.weight)
        }
    }

    pub(super) fn meet(&mut self, other: &Self) -> bool {
        other.nodes.iter().for_each(|node| self.introduce(node.dimension));
        let places = other.places_in(self);
        for (node, &at) in other.nodes.iter().zip(places.iter().flatten()) {
            self.cap(literal(at as usize, false), node.uppers[0]);
            self.cap(literal(at as usize, true), node.uppers[1]);
        }
        let edges = other.edges.iter().filter_map(|edge| edge.renumber(&places));
        let edges: Vec<_> =
            edges.filter(|edge| edge.weight < self.weight(edge.u, edge.v)).collect();
        let feasible = self.add(&edges);
        self.repack(&[]);
        feasible
    }

    pub(super) fn join(&self, other: &Self) -> Self {
        self.merge(other, Bounds::join, i128::max)
    }

    /// The result is not closed, and must come back as `self` just as it is.
    ///
    /// Bounds move finitely often. While none does, no edge can appear, and each can only rise
    /// through the thresholds or go.
    pub(super) fn widen(&self, next: &Self, thresholds: &[i128]) -> Self {
        self.merge(
            next,
            |old, next| old.widen(next, thresholds),
            |old, next| if next <= old { old } else { raise(next, INFINITY, &EDGE_THRESHOLDS) },
        )
    }

    fn merge(
        &self,
        other: &Self,
        merge_bounds: impl Fn(Bounds, Bounds) -> Bounds,
        merge_weights: impl Fn(i128, i128) -> i128,
    ) -> Self {
        // The result is numbered as `self` is, until it is trimmed.
        let places = self.places_in(other);
        let node = |(ours, place): (&Node, &Option<u32>)| {
            let theirs = place.map_or(UNBOUNDED, |at| other.nodes[at as usize].uppers);
            let bounds =
                merge_bounds(Bounds::from_uppers(ours.uppers), Bounds::from_uppers(theirs));
            Node { dimension: ours.dimension, uppers: bounds.uppers() }
        };
        let nodes = self.nodes.iter().zip(&places).map(node).collect();
        let mut result = Graph { nodes, edges: Vec::new() };

        let back = other.places_in(self);
        let mut edges = Vec::with_capacity(self.edges.len() + other.edges.len());
        edges.extend_from_slice(&self.edges);
        edges.extend(other.edges.iter().filter_map(|edge| edge.renumber(&back)));
        self.push_crossings(other, &places, &mut edges);
        edges.sort_by_key(Edge::key);
        edges.dedup_by_key(|edge| edge.key());
        let (mut ours, mut theirs) = (self.cursor(), other.cursor());
        edges.retain_mut(|edge| {
            let Some(there) = edge.renumber(&places) else { return false };
            edge.weight = merge_weights(ours(edge), theirs(&there));
            edge.weight < result.implied(edge.u, edge.v)
        });
        result.edges = edges;
        result.repack(&[]);
        result
    }

    /// Lists the pairs where one bound rises as the other falls. Only there can the bounds of both
    /// sides imply an edge that the merged bounds do not.
    fn push_crossings(&self, other: &Self, places: &Renumbering, edges: &mut Vec<Edge>) {
        let (mut rising, mut falling) = (List::<Literal>::new(), List::<Literal>::new());
        for literal in 0..2 * self.nodes.len() as Literal {
            let Some(there) = renumber(places, literal) else { continue };
            let (ours, theirs) = (self.upper(literal), other.upper(there));
            if ours != theirs && ours.max(theirs) != INFINITY {
                if ours < theirs { &mut rising } else { &mut falling }.push(literal);
            }
        }
        for &u in &rising {
            let partners = falling.iter().filter(|&&v| u / 2 != v / 2 && Self::allows(u, v));
            edges.extend(partners.map(|&v| Edge::new(u, v, INFINITY)));
        }
    }
}
