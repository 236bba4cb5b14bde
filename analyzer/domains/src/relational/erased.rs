//! A domain's value with its type erased, and kept apart from what widening gave.

use std::any::Any;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::domain::{Assignment, Domain, List};
use super::linear::Namer;
use super::{Bounds, Congruence, Dimension, Linear};

/// A [`Domain`] behind a pointer.
pub(super) trait Erased: Any + Debug + Send + Sync {
    fn copy_to_edit(&self) -> Arc<dyn Erased>;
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

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Boxed<D> {
    value: D,
    /// What widening gave, if `value` is its closure and differs. The next widening starts from
    /// here, since closure can bring back a dropped constraint, a little weaker, for ever.
    widened: Option<Box<D>>,
}

impl<D: Domain> Boxed<D> {
    pub(super) fn wrap(value: D) -> Arc<dyn Erased> {
        Arc::new(Boxed { value, widened: None })
    }

    fn unclosed(&self) -> &D {
        self.widened.as_deref().unwrap_or(&self.value)
    }

    fn edit(&mut self) -> &mut D {
        self.widened = None;
        &mut self.value
    }
}

fn unbox<D: Domain>(value: &dyn Erased) -> Option<&Boxed<D>> {
    (value as &dyn Any).downcast_ref()
}

fn peer<D: Domain>(value: &dyn Erased) -> &Boxed<D> {
    unbox(value).expect("both operands belong to one domain")
}

impl<D: Domain> Erased for Boxed<D> {
    fn copy_to_edit(&self) -> Arc<dyn Erased> {
        Boxed::wrap(self.value.clone())
    }
    fn equals(&self, other: &dyn Erased) -> bool {
        unbox(other) == Some(self)
    }
    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
    fn uses_counters(&self) -> bool {
        D::USES_COUNTERS
    }
    fn dimensions(&self) -> List<Dimension> {
        self.value.dimensions().collect()
    }
    fn bounds(&self, linear: &Linear) -> Bounds {
        self.value.bounds(linear)
    }
    fn congruence(&self, linear: &Linear) -> Congruence {
        self.value.congruence(linear)
    }
    fn learns_from(&self, linear: &Linear, bounds: Bounds) -> bool {
        self.value.learns_from(linear, bounds)
    }
    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        self.edit().assume(linear, bounds)
    }
    fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool {
        self.edit().assume_congruent(linear, class)
    }
    fn project(&self, assignments: &[Assignment]) -> Arc<dyn Erased> {
        Boxed::wrap(self.value.project(assignments))
    }
    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool) {
        self.edit().retain(keep);
    }
    fn meet(&mut self, other: &dyn Erased) -> bool {
        self.edit().meet(&peer(other).value)
    }
    fn join(&self, other: &dyn Erased) -> Arc<dyn Erased> {
        Boxed::wrap(self.value.join(&peer(other).value))
    }
    fn widen(&self, next: &dyn Erased, counter: Option<Dimension>, to: &[i128]) -> Arc<dyn Erased> {
        let widened = self.unclosed().widen(&peer(next).value, counter, to);
        match widened.closure() {
            Some(value) => Arc::new(Boxed { value, widened: Some(Box::new(widened)) }),
            None => Boxed::wrap(widened),
        }
    }
    fn leq(&self, other: &dyn Erased) -> bool {
        self.value.leq(peer::<D>(other).unclosed())
    }
    fn start_counter(&mut self, counter: Dimension) {
        self.edit().start_counter(counter);
    }
    fn step_counter(&mut self, counter: Dimension) {
        self.edit().step_counter(counter);
    }
    fn describe(&self, name: Namer) -> Vec<String> {
        self.value.describe(name)
    }
}
