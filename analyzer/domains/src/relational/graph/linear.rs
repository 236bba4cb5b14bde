//! Bounding and assuming arbitrary linear expressions.

use smallvec::SmallVec;

use super::{Edge, Graph, Literal, literal};
use crate::relational::bounds::{INFINITY, multiple, quotient, sum};
use crate::relational::{Bounds, Linear};

/// Multiples of literals; no factor is negative.
type Terms = SmallVec<[(Literal, i128); 4]>;

/// Pairing takes cubic time, so longer expressions are handled term by term.
const MOST_PAIRED: usize = 6;

fn negated(terms: &Terms) -> Terms {
    terms.iter().map(|&(literal, factor)| (literal ^ 1, factor)).collect()
}

fn pairs(terms: usize) -> impl Iterator<Item = (usize, usize)> {
    let terms = if terms <= MOST_PAIRED { terms } else { 0 };
    (1..terms).flat_map(|j| (0..j).map(move |i| (i, j)))
}

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    /// `None` if a dimension has no node.
    fn terms(&self, linear: &Linear) -> Option<Terms> {
        let mut terms = Terms::new();
        for &(dimension, k) in linear.terms() {
            terms.push((literal(self.find(dimension).ok()?, k < 0), k.abs()));
        }
        Some(terms)
    }

    pub(super) fn evaluate(&self, linear: &Linear) -> Bounds {
        let constant = Bounds::exactly(linear.constant_term());
        if let [(dimension, coefficient)] = *linear.terms() {
            let Ok(at) = self.find(dimension) else { return Bounds::ANY };
            let own = Bounds::from_uppers(self.nodes[at].uppers);
            return if linear.as_dimension().is_some() {
                own
            } else {
                own.times(coefficient).plus(constant)
            };
        }
        let Some(terms) = self.terms(linear) else { return Bounds::ANY };
        let below = self.upper_of(negated(&terms));
        Bounds::from_uppers([self.upper_of(terms), below]).plus(constant)
    }

    /// Takes out, as often as it fits, the pair whose edge gains most over the bounds.
    fn upper_of(&self, mut terms: Terms) -> i128 {
        let terms = terms.as_mut_slice();
        let mut total = 0;
        loop {
            let gain = |(i, j): (usize, usize)| {
                let ((u, a), (v, b)) = (terms[i], terms[j]);
                let weight = if a > 0 && b > 0 { self.stored(u, v)? } else { return None };
                let unbounded = [u, v].iter().filter(|&&l| self.upper(l) == INFINITY).count();
                Some((unbounded, self.implied(u, v).saturating_sub(weight), weight, i, j))
            };
            let Some((.., weight, i, j)) = pairs(terms.len()).filter_map(gain).max() else { break };
            let factor = terms[i].1.min(terms[j].1);
            total = sum(total, multiple(weight, factor));
            terms[i].1 -= factor;
            terms[j].1 -= factor;
        }
        let left = terms.iter().filter(|term| term.1 > 0);
        left.fold(total, |total, &(literal, k)| sum(total, multiple(self.upper(literal), k)))
    }

    pub(super) fn constrain(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        for &(dimension, _) in linear.terms() {
            self.introduce(dimension);
        }
        let terms = self.terms(linear).expect("every dimension has a node");
        let constant = Bounds::exactly(linear.constant_term());
        let [above, below] = bounds.plus(constant.times(-1)).uppers();
        let mut edges = SmallVec::new();
        self.deduce(&terms, above, &mut edges);
        self.deduce(&negated(&terms), below, &mut edges);
        if !self.add(&edges) {
            return false;
        }
        if edges.is_empty() {
            self.trim()
        } else {
            self.repack(&edges)
        }
        true
    }

    /// From `terms <= limit`, bounds each term and each pair by the least that the rest can be.
    fn deduce(&mut self, terms: &Terms, limit: i128, edges: &mut SmallVec<[Edge; 4]>) {
        if limit == INFINITY {
            return;
        }
        let room = |graph: &Self, taken: &[usize], factor: i128| {
            let mut rest = negated(terms);
            taken.iter().for_each(|&at| rest[at].1 -= factor);
            quotient(sum(limit, graph.upper_of(rest)), factor)
        };
        for (i, j) in pairs(terms.len()) {
            let ((u, a), (v, b)) = (terms[i], terms[j]);
            if Self::allows(u, v) {
                let weight = room(self, &[i, j], a.min(b));
                if weight < self.weight(u, v) {
                    edges.push(Edge::new(u, v, weight));
                }
            }
        }
        for (at, &(literal, factor)) in terms.iter().enumerate() {
            self.cap(literal, room(self, &[at], factor));
        }
    }
}
