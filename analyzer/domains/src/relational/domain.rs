//! What a domain implements.

use std::fmt::Debug;
use std::hash::Hash;

use smallvec::SmallVec;

use super::linear::Namer;
use super::{Bounds, Congruence, Dimension, Linear};

/// A target and its new value.
pub(super) type Assignment<'a> = (Dimension, &'a Linear);

/// Short enough, as a rule, to stay on the stack.
pub(super) type List<T> = SmallVec<[T; 48]>;

/// A non-empty set of points, of which the default is all. [`super::Relations`] documents the
/// operations, and answers the cases that change nothing before they get here.
pub(super) trait Domain:
    Clone + Debug + Default + Eq + Hash + Send + Sync + 'static
{
    const USES_COUNTERS: bool = false;

    /// In order.
    fn dimensions(&self) -> impl Iterator<Item = Dimension>;
    fn bounds(&self, linear: &Linear) -> Bounds;

    fn congruence(&self, linear: &Linear) -> Congruence {
        if linear.as_dimension().is_some() {
            return class_of(self.bounds(linear));
        }
        let term = |&(dimension, coefficient): &(Dimension, i128)| {
            class_of(self.bounds(&Linear::of(dimension))) * Congruence::constant(coefficient)
        };
        let constant = Congruence::constant(linear.constant_term());
        let by_terms = linear.terms().iter().map(term).fold(constant, |total, term| total + term);
        by_terms.meet(class_of(self.bounds(linear))).unwrap_or(by_terms)
    }

    /// Whether assuming bounds that are not implied may change anything. A no saves a copy.
    fn learns_from(&self, _linear: &Linear, _bounds: Bounds) -> bool {
        true
    }

    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool;

    fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool {
        let known = self.bounds(linear);
        class.tighten(known).is_some_and(|bounds| bounds == known || self.assume(linear, bounds))
    }

    /// The targets are sorted and distinct.
    fn project(&self, assignments: &[Assignment]) -> Self;
    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool);
    fn meet(&mut self, other: &Self) -> bool;
    fn join(&self, other: &Self) -> Self;
    fn widen(&self, next: &Self, counter: Option<Dimension>, thresholds: &[i128]) -> Self;

    /// The same points, with explicit what widening left implicit; `None` if nothing is gained.
    fn closure(&self) -> Option<Self> {
        None
    }

    fn leq(&self, other: &Self) -> bool;
    fn start_counter(&mut self, _counter: Dimension) {}
    fn step_counter(&mut self, _counter: Dimension) {}
    fn describe(&self, name: Namer) -> Vec<String>;
}

fn class_of(bounds: Bounds) -> Congruence {
    bounds.as_constant().map_or(Congruence::ANY, Congruence::constant)
}
