//! The parallel assignment.

use smallvec::SmallVec;

use super::{Edge, Graph, Literal, Node, index, literal};
use crate::relational::bounds::sum;
use crate::relational::domain::{Assignment, List};
use crate::relational::{Dimension, Linear};

/// A target that is a source shifted, and perhaps negated: `literal = source + shift`.
#[derive(Clone, Copy)]
struct Image {
    source: Dimension,
    literal: Literal,
    shift: i128,
}

impl Image {
    fn new(at: usize, value: &Linear) -> Option<Image> {
        let [(source, sign @ (1 | -1))] = *value.terms() else { return None };
        let shift = value.constant_term().checked_abs().map(|_| sign * value.constant_term())?;
        Some(Image { source, literal: literal(at, sign < 0), shift })
    }

    /// The literal that stands for the source, or its negation, and by how much it is greater.
    fn side(&self, negated: Literal) -> (Literal, i128) {
        (self.literal ^ negated, if negated == 1 { -self.shift } else { self.shift })
    }
}

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    pub(super) fn image(&self, assignments: &[Assignment]) -> Self {
        let mut nodes = Vec::with_capacity(assignments.len());
        let mut images = List::<Image>::new();
        let mut compound = List::<usize>::new();
        for (at, &(dimension, value)) in assignments.iter().enumerate() {
            let uppers = match value.as_dimension().map(|source| self.find(source)) {
                Some(Ok(source)) => self.nodes[source].uppers,
                _ => self.evaluate(value).uppers(),
            };
            nodes.push(Node { dimension, uppers });
            match Image::new(at, value) {
                Some(image) => images.push(image),
                None if value.terms().is_empty() => {}
                None => compound.push(at),
            }
        }
        images.sort_unstable_by_key(|image| (image.source, image.literal));
        let mut result = Graph { nodes, edges: Vec::with_capacity(self.edges.len()) };
        result.carry(self, &images);
        let mut edges = Vec::new();
        for &at in &compound {
            result.relate(self, assignments, at, &mut edges);
        }
        if !edges.is_empty() && !result.add(&edges) {
            // The source had no point either, which nothing had shown. Any result is sound.
            return Self::default();
        }
        result.repack(&[]);
        result
    }

    /// Carries the edges of `old` over to the images, and equates the images of one source.
    fn carry(&mut self, old: &Self, images: &[Image]) {
        let mut by_node = List::<&[Image]>::from_elem(&[], old.nodes.len());
        let mut at = 0;
        for group in images.chunk_by(|a, b| a.source == b.source) {
            while old.nodes.get(at).is_some_and(|node| node.dimension < group[0].source) {
                at += 1;
            }
            if old.nodes.get(at).is_some_and(|node| node.dimension == group[0].source) {
                by_node[at] = group;
            }
            for (later, a) in group.iter().enumerate() {
                for b in &group[..later] {
                    self.push(a.side(0), b.side(1), 0);
                    self.push(a.side(1), b.side(0), 0);
                }
            }
        }
        for edge in &old.edges {
            for a in by_node[index(edge.u)] {
                for b in by_node[index(edge.v)] {
                    self.push(a.side(edge.u % 2), b.side(edge.v % 2), edge.weight);
                }
            }
        }
        self.edges.sort_by_key(Edge::key);
    }

    fn push(&mut self, (u, a): (Literal, i128), (v, b): (Literal, i128), weight: i128) {
        let weight = sum(weight, sum(a, b));
        if Self::allows(u, v) && weight < self.implied(u, v) {
            self.edges.push(Edge::new(u, v, weight));
        }
    }

    /// Finds edges between a target such as `x + y` and the targets whose sources bear on it.
    fn relate(&self, old: &Self, assignments: &[Assignment], at: usize, edges: &mut Vec<Edge>) {
        let value = assignments[at].1;
        let mut near = SmallVec::<[Dimension; 16]>::new();
        for &(dimension, _) in value.terms() {
            near.push(dimension);
            let Ok(node) = old.find(dimension) else { continue };
            for [a, b] in old.edges.iter().map(|edge| [edge.u, edge.v].map(index)) {
                if a == node || b == node {
                    near.push(old.nodes[a + b - node].dimension);
                }
            }
        }
        for (other, &(_, theirs)) in assignments.iter().enumerate() {
            if other == at || !theirs.terms().iter().any(|term| near.contains(&term.0)) {
                continue;
            }
            for negated in [true, false] {
                let (u, v) = (literal(at, false), literal(other, negated));
                if !Self::allows(u, v) {
                    continue;
                }
                let both = if negated { value.minus(theirs) } else { value.plus(theirs) };
                let Some(both) = both else { continue };
                let [above, below] = old.evaluate(&both).uppers();
                let found = [Edge::new(u, v, above), Edge::new(u ^ 1, v ^ 1, below)];
                edges
                    .extend(found.iter().filter(|edge| edge.weight < self.implied(edge.u, edge.v)));
            }
        }
    }
}
