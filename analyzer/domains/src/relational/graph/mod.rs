//! Constraints `u + v <= c` between literals, which are dimensions or their negations.
//!
//! Difference-bound matrices allow only literals of opposite signs; octagons allow all. The form is
//! the split normal form of Gange et al. (SAS 2016): bounds are kept apart, and an edge is stored
//! only if the bounds do not imply it, so that unrelated dimensions cost nothing.

mod close;
mod linear;
mod merge;
mod pack;
mod project;

use super::bounds::{INFINITY, sum};
use super::domain::{Assignment, Domain, List};
use super::linear::Namer;
use super::{Bounds, Dimension, Linear};

/// Twice the index of a dimension, plus one if it is negated.
type Literal = u32;

fn literal(index: usize, negated: bool) -> Literal {
    2 * index as Literal + Literal::from(negated)
}

fn index(literal: Literal) -> usize {
    (literal / 2) as usize
}

/// Gives each dimension's index in another graph, if it has one there.
type Renumbering = List<Option<u32>>;

fn renumber(map: &[Option<u32>], literal: Literal) -> Option<Literal> {
    map[index(literal)].map(|index| 2 * index + literal % 2)
}

/// `u + v <= weight`, where `u < v` are literals of different dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Edge {
    u: Literal,
    v: Literal,
    weight: i128,
}

impl Edge {
    fn new(a: Literal, b: Literal, weight: i128) -> Edge {
        Edge { u: a.min(b), v: a.max(b), weight }
    }

    fn key(&self) -> u64 {
        u64::from(self.u) << 32 | u64::from(self.v)
    }

    fn renumber(&self, map: &[Option<u32>]) -> Option<Edge> {
        Some(Edge::new(renumber(map, self.u)?, renumber(map, self.v)?, self.weight))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node {
    dimension: Dimension,
    /// Of the dimension, and of its negation.
    uppers: [i128; 2],
}

const UNBOUNDED: [i128; 2] = [INFINITY; 2];

/// `SUMS` allows edges between literals of one sign. `PACK` caps a connected component.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Graph<const SUMS: bool, const PACK: usize> {
    /// Sorted.
    nodes: Vec<Node>,
    /// Sorted by key.
    edges: Vec<Edge>,
}

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    fn allows(u: Literal, v: Literal) -> bool {
        SUMS || u % 2 != v % 2
    }

    fn find(&self, dimension: Dimension) -> Result<usize, usize> {
        self.nodes.binary_search_by_key(&dimension, |node| node.dimension)
    }

    fn upper(&self, literal: Literal) -> i128 {
        self.nodes[index(literal)].uppers[literal as usize % 2]
    }

    /// The bound on `u + v` that follows from the bounds on each.
    fn implied(&self, u: Literal, v: Literal) -> i128 {
        sum(self.upper(u), self.upper(v))
    }

    fn stored(&self, u: Literal, v: Literal) -> Option<i128> {
        let place = self.edges.binary_search_by_key(&Edge::new(u, v, 0).key(), Edge::key);
        place.ok().map(|at| self.edges[at].weight)
    }

    /// The best known bound on `u + v`.
    fn weight(&self, u: Literal, v: Literal) -> i128 {
        self.stored(u, v).unwrap_or(INFINITY).min(self.implied(u, v))
    }

    /// Gives `dimension` a node, which renumbers the later ones.
    fn introduce(&mut self, dimension: Dimension) {
        let Err(at) = self.find(dimension) else { return };
        self.nodes.insert(at, Node { dimension, uppers: UNBOUNDED });
        let shift = |literal: &mut Literal| *literal += 2 * Literal::from(index(*literal) >= at);
        for edge in &mut self.edges {
            shift(&mut edge.u);
            shift(&mut edge.v);
        }
    }

    /// Where each of our dimensions is in `other`.
    fn places_in(&self, other: &Self) -> Renumbering {
        let mut at = 0;
        let place = |node: &Node| {
            while other.nodes.get(at).is_some_and(|theirs| theirs.dimension < node.dimension) {
                at += 1;
            }
            (other.nodes.get(at)?.dimension == node.dimension).then_some(at as u32)
        };
        self.nodes.iter().map(place).collect()
    }

    /// Drops nodes with their edges. A closed graph stays closed.
    fn retain_nodes(&mut self, keep: impl Fn(usize, &Node) -> bool) {
        let mut map = Renumbering::new();
        let mut kept = 0;
        self.nodes.retain(|node| {
            let stays = keep(map.len(), node);
            map.push(stays.then_some(kept));
            kept += u32::from(stays);
            stays
        });
        if self.nodes.len() < map.len() {
            self.edges.retain_mut(|edge| edge.renumber(&map).map(|new| *edge = new).is_some());
        }
    }

    /// Drops the nodes that say nothing, so that equal contents compare equal.
    fn trim(&mut self) {
        if self.nodes.iter().all(|node| node.uppers != UNBOUNDED) {
            return;
        }
        let mut linked = List::from_elem(false, self.nodes.len());
        for edge in &self.edges {
            linked[index(edge.u)] = true;
            linked[index(edge.v)] = true;
        }
        self.retain_nodes(|at, node| linked[at] || node.uppers != UNBOUNDED);
    }
}

impl<const SUMS: bool, const PACK: usize> Domain for Graph<SUMS, PACK> {
    fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        self.nodes.iter().map(|node| node.dimension)
    }

    fn bounds(&self, linear: &Linear) -> Bounds {
        self.evaluate(linear)
    }

    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        self.constrain(linear, bounds)
    }

    fn project(&self, assignments: &[Assignment]) -> Self {
        self.image(assignments)
    }

    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool) {
        self.retain_nodes(|_, node| keep(node.dimension));
        self.trim();
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.intersect(other)
    }

    fn join(&self, other: &Self) -> Self {
        self.merge(other, None)
    }

    fn widen(&self, next: &Self, _: Option<Dimension>, thresholds: &[i128]) -> Self {
        self.merge(next, Some(thresholds))
    }

    fn closure(&self) -> Option<Self> {
        let mut closed = self.clone();
        (closed.close() && closed != *self).then_some(closed)
    }

    fn leq(&self, other: &Self) -> bool {
        self.entails(other)
    }

    fn describe(&self, name: Namer) -> Vec<String> {
        let line = |&Edge { u, v, weight }: &Edge| {
            let exact = self.weight(u ^ 1, v ^ 1) == -weight;
            if exact && u % 2 == 1 && self.stored(u ^ 1, v ^ 1).is_some() {
                return None;
            }
            let flip = u % 2 == 1 && v % 2 == 1;
            let side = [u, v].into_iter().try_fold(Linear::constant(0), |side, literal| {
                let sign = if (literal % 2 == 1) == flip { 1 } else { -1 };
                side.plus_term(self.nodes[index(literal)].dimension, sign)
            })?;
            let (relation, limit) = if flip { (">=", -weight) } else { ("<=", weight) };
            Some(format!("{} {} {limit}", side.show(name)?, if exact { "=" } else { relation }))
        };
        self.edges.iter().filter_map(line).collect()
    }
}
