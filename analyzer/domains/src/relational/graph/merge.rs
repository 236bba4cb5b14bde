//! The lattice operations.

use super::{Edge, Graph, Literal, Node, Renumbering, UNBOUNDED, index, literal, renumber};
use crate::merge::raise;
use crate::relational::Bounds;
use crate::relational::bounds::{INFINITY, sum};
use crate::relational::domain::List;

/// Where a widened edge stops, so that `i < n` and `i <= n` survive a start far below `n`.
const EDGE_THRESHOLDS: [i128; 2] = [-1, 0];

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    /// `self` should be closed; `other` need not be.
    pub(super) fn entails(&self, other: &Self) -> bool {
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

    pub(super) fn intersect(&mut self, other: &Self) -> bool {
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

    /// The join, or the widening if there are thresholds.
    ///
    /// A widened graph is not closed, and must come back as `self` just as it is. Then its bounds
    /// move finitely often; while none does, no edge can appear, and each can only rise through the
    /// thresholds or go.
    pub(super) fn merge(&self, other: &Self, thresholds: Option<&[i128]>) -> Self {
        let merge_bounds =
            |old: Bounds, new| thresholds.map_or(old.join(new), |t| old.widen(new, t));
        let merge_weights = |old: i128, new: i128| match thresholds {
            Some(_) if new > old => raise(new, INFINITY, &EDGE_THRESHOLDS),
            _ => old.max(new),
        };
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
        let moved = self.moved(other, &places);
        Self::push_crossings(&moved, &mut edges);
        if thresholds.is_some() {
            self.push_orders(&moved, &mut edges);
        }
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

    /// The literals with two different finite bounds here and in `other`, and whether ours is lower.
    fn moved(&self, other: &Self, places: &Renumbering) -> List<(Literal, bool)> {
        let moved = |literal| {
            let (ours, theirs) = (self.upper(literal), other.upper(renumber(places, literal)?));
            (ours != theirs && ours.max(theirs) != INFINITY).then_some((literal, ours < theirs))
        };
        (0..2 * self.nodes.len() as Literal).filter_map(moved).collect()
    }

    /// Lists the pairs where one bound rises as the other falls. Only there can the bounds of both
    /// sides imply an edge that the joined bounds do not.
    fn push_crossings(moved: &[(Literal, bool)], edges: &mut Vec<Edge>) {
        for (at, &(u, rises)) in moved.iter().enumerate() {
            // Packs could not hold all pairs, and looking at all would be quadratic.
            for &(v, also_rises) in moved[at + 1..].iter().take(PACK.saturating_mul(3)) {
                if rises != also_rises && u / 2 != v / 2 && Self::allows(u, v) {
                    edges.push(Edge::new(u, v, INFINITY));
                }
            }
        }
    }

    /// Lists the orders, such as `i <= n` for `n >= 5`, that only a bound about to be widened shows.
    fn push_orders(&self, moved: &[(Literal, bool)], edges: &mut Vec<Edge>) {
        for &(u, _) in moved.iter().filter(|&&(_, rises)| rises) {
            for (at, node) in self.nodes.iter().enumerate() {
                let v = literal(at, u % 2 == 0);
                let varies = sum(node.uppers[0], node.uppers[1]) > 0;
                if varies && at != index(u) && self.implied(u, v) < 0 {
                    edges.push(Edge::new(u, v, INFINITY));
                }
            }
        }
    }
}
