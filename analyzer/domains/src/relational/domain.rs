//! What a domain implements, and the same with its type erased.

use std::any::Any;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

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
    fn leq(&self, other: &Self) -> bool;
    fn start_counter(&mut self, _counter: Dimension) {}
    fn step_counter(&mut self, _counter: Dimension) {}
    fn describe(&self, name: Namer) -> Vec<String>;
}

fn class_of(bounds: Bounds) -> Congruence {
    bounds.as_constant().map_or(Congruence::ANY, Congruence::constant)
}

/// A [`Domain`] behind a pointer.
pub(super) trait Erased: Any + Debug + Send + Sync {
    fn duplicate(&self) -> Arc<dyn Erased>;
    fn equals(&self, other: &dyn Erased) -> bool;
    fn hash_into(&self, hasher: &mut dyn Hasher);
    fn uses_counters(&self) -> bool;
    fn dimensions(&self) -> List<Dimension>;
    fn bounds(&self, linear: &Linear) -> Bounds;
    fn congruence(&self, linear: &Linear) -> Congruence;
    fn learns_from(&self, linear: &Linear, bounds: Bounds) -> bool;
    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool;
    fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool;
    fn project(&self, assignments: &[Assignment]) -> Arc<dyn Erased>;
    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool);
    fn meet(&mut self, other: &dyn Erased) -> bool;
    fn join(&self, other: &dyn Erased) -> Arc<dyn Erased>;
    fn widen(&self, next: &dyn Erased, counter: Option<Dimension>, to: &[i128]) -> Arc<dyn Erased>;
    fn leq(&self, other: &dyn Erased) -> bool;
    fn start_counter(&mut self, counter: Dimension);
    fn step_counter(&mut self, counter: Dimension);
    fn describe(&self, name: Namer) -> Vec<String>;
}

/// Keeps the methods of the two traits from meeting on one type.
#[derive(Debug)]
pub(super) struct Boxed<D>(pub(super) D);

fn unbox<D: Domain>(value: &dyn Erased) -> Option<&D> {
    (value as &dyn Any).downcast_ref::<Boxed<D>>().map(|boxed| &boxed.0)
}

fn peer<D: Domain>(value: &dyn Erased) -> &D {
    unbox(value).expect("both operands belong to one domain")
}

impl<D: Domain> Erased for Boxed<D> {
    fn duplicate(&self) -> Arc<dyn Erased> {
        Arc::new(Boxed(self.0.clone()))
    }
    fn equals(&self, other: &dyn Erased) -> bool {
        unbox(other) == Some(&self.0)
    }
    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.0.hash(&mut hasher);
    }
    fn uses_counters(&self) -> bool {
        D::USES_COUNTERS
    }
    fn dimensions(&self) -> List<Dimension> {
        self.0.dimensions().collect()
    }
    fn bounds(&self, linear: &Linear) -> Bounds {
        self.0.bounds(linear)
    }
    fn congruence(&self, linear: &Linear) -> Congruence {
        self.0.congruence(linear)
    }
    fn learns_from(&self, linear: &Linear, bounds: Bounds) -> bool {
        self.0.learns_from(linear, bounds)
    }
    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        self.0.assume(linear, bounds)
    }
    fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool {
        self.0.assume_congruent(linear, class)
    }
    fn project(&self, assignments: &[Assignment]) -> Arc<dyn Erased> {
        Arc::new(Boxed(self.0.project(assignments)))
    }
    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool) {
        self.0.retain(keep);
    }
    fn meet(&mut self, other: &dyn Erased) -> bool {
        self.0.meet(peer(other))
    }
    fn join(&self, other: &dyn Erased) -> Arc<dyn Erased> {
        Arc::new(Boxed(self.0.join(peer(other))))
    }
    fn widen(&self, next: &dyn Erased, counter: Option<Dimension>, to: &[i128]) -> Arc<dyn Erased> {
        Arc::new(Boxed(self.0.widen(peer(next), counter, to)))
    }
    fn leq(&self, other: &dyn Erased) -> bool {
        self.0.leq(peer(other))
    }
    fn start_counter(&mut self, counter: Dimension) {
        self.0.start_counter(counter);
    }
    fn step_counter(&mut self, counter: Dimension) {
        self.0.step_counter(counter);
    }
    fn describe(&self, name: Namer) -> Vec<String> {
        self.0.describe(name)
    }
}
