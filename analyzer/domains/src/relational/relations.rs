//! The copy-on-write handle to a value of any domain.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::domain::{Assignment, Domain, List};
use super::erased::{Boxed, Erased};
use super::{Bounds, Congruence, Dimension, Linear, REGISTRY};

/// What one domain knows of some dimensions; all others are unconstrained.
///
/// Cloning is cheap, and a shared value never changes. Equality and the hash depend on content
/// alone. There is no bottom: an operation that finds no point left returns `false`, and the value
/// must then be discarded. Operations on two values panic if their domains differ.
#[derive(Clone, Debug)]
pub struct Relations(Arc<dyn Erased>);

impl PartialEq for Relations {
    fn eq(&self, other: &Relations) -> bool {
        self.shares(other) || self.0.equals(&*other.0)
    }
}

impl Eq for Relations {}

impl Hash for Relations {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash_into(hasher);
    }
}

impl Relations {
    pub(super) fn new<D: Domain>() -> Relations {
        Relations(Boxed::wrap(D::default()))
    }

    /// The value that knows nothing, if `name` is one of [`super::names`].
    pub fn top(name: &str) -> Option<Relations> {
        REGISTRY.iter().find(|entry| entry.0 == name).map(|entry| entry.1())
    }

    /// Whether both are one value in memory. This may save work, and must not decide a result.
    pub fn shares(&self, other: &Relations) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn edit(&mut self) -> &mut dyn Erased {
        if Arc::strong_count(&self.0) > 1 {
            self.0 = self.0.copy_to_edit();
        }
        Arc::get_mut(&mut self.0).expect("no other handle is left")
    }

    /// The dimensions of which something is known, in order.
    pub fn dimensions(&self) -> impl Iterator<Item = Dimension> + use<> {
        self.0.dimensions().into_iter()
    }

    /// Bounds on the value of `linear`.
    pub fn bounds(&self, linear: &Linear) -> Bounds {
        self.0.bounds(linear)
    }

    /// A class that holds the value of `linear`.
    pub fn congruence(&self, linear: &Linear) -> Congruence {
        self.0.congruence(linear)
    }

    /// Keeps the points where `linear` is within `bounds`. Returns whether any may be left.
    #[must_use]
    pub fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        let known = self.bounds(linear);
        known.leq(bounds)
            || known.meet(bounds).is_some()
                && (!self.0.learns_from(linear, bounds) || self.edit().assume(linear, bounds))
    }

    /// Keeps the points where `linear` is not zero. Returns whether any may be left.
    #[must_use]
    pub fn assume_not_zero(&mut self, linear: &Linear) -> bool {
        match self.bounds(linear) {
            Bounds { lo: 0, .. } => self.assume(linear, Bounds::at_least(1)),
            Bounds { hi: 0, .. } => self.assume(linear, Bounds::at_most(-1)),
            _ => true,
        }
    }

    /// Keeps the points where `linear` is in `class`. Returns whether any may be left.
    #[must_use]
    pub fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool {
        let class = Congruence::new(class.modulus, class.remainder);
        let known = self.congruence(linear);
        known.leq(class)
            || known.meet(class).is_some() && self.edit().assume_congruent(linear, class)
    }

    /// Assigns all targets at once, and forgets every other dimension. The targets may come in any
    /// order, though sorted is fastest; of a repeated one, the first counts.
    pub fn project(&mut self, assignments: &[(Dimension, Linear)]) {
        let mut sorted: List<Assignment> =
            assignments.iter().map(|(to, from)| (*to, from)).collect();
        if !sorted.is_sorted_by(|a, b| a.0 < b.0) {
            sorted.sort_by_key(|entry| entry.0);
            sorted.dedup_by_key(|entry| entry.0);
        }
        if sorted.iter().all(|&(target, source)| source.as_dimension() == Some(target)) {
            self.retain(|dimension| {
                sorted.binary_search_by_key(&dimension, |entry| entry.0).is_ok()
            });
        } else {
            self.0 = self.0.project(&sorted);
        }
    }

    /// Assigns one dimension, and keeps the others.
    pub fn assign(&mut self, target: Dimension, source: &Linear) {
        // A source of which nothing is known yet is about to be related to the target.
        let kept = self.dimensions().chain(source.terms().iter().map(|term| term.0));
        let mut assignments = vec![(target, source.clone())];
        assignments.extend(kept.map(|dimension| (dimension, Linear::of(dimension))));
        self.project(&assignments);
    }

    /// Drops a dimension, and keeps what it implied of the others.
    pub fn forget(&mut self, dimension: Dimension) {
        self.retain(|other| other != dimension);
    }

    /// Forgets the dimensions that `keep` refuses.
    pub fn retain(&mut self, keep: impl Fn(Dimension) -> bool) {
        if !self.0.dimensions().iter().all(|&dimension| keep(dimension)) {
            self.edit().retain(&keep);
        }
    }

    /// Adds what `other` knows. Returns whether any point may be left.
    #[must_use]
    pub fn meet(&mut self, other: &Relations) -> bool {
        self.leq(other) || self.edit().meet(&*other.0)
    }

    /// Grows to hold `other` too.
    pub fn join(&mut self, other: &Relations) {
        if !other.leq(self) {
            self.0 = self.0.join(&*other.0);
        }
    }

    /// Grows to hold `next` too, and changes exactly when `next.leq(self)` is false.
    ///
    /// Any chain of widenings ends, provided that nothing else changes the value between them.
    /// `counter` is that of the loop whose head this is. A bound that moved stops at the next of
    /// the sorted `thresholds`.
    pub fn widen(&mut self, next: &Relations, counter: Option<Dimension>, thresholds: &[i128]) {
        if !next.leq(self) {
            self.0 = self.0.widen(&*next.0, counter, thresholds);
        }
    }

    /// Whether every point of `self` is known to be in `other`.
    pub fn leq(&self, other: &Relations) -> bool {
        self.shares(other) || self.0.leq(&*other.0)
    }

    /// Whether the domain gains from loop counters. If not, it ignores them.
    pub fn uses_counters(&self) -> bool {
        self.0.uses_counters()
    }

    /// Enters a loop: `counter` is zero. It lasts until it is forgotten, or is anything but an
    /// identity entry in a projection.
    pub fn start_counter(&mut self, counter: Dimension) {
        if self.uses_counters() {
            self.edit().start_counter(counter);
        }
    }

    /// Takes a back edge: `counter` grows by one.
    pub fn step_counter(&mut self, counter: Dimension) {
        if self.uses_counters() {
            self.edit().step_counter(counter);
        }
    }

    /// The constraints among the dimensions that have a name, except plain bounds: `i - n <= -1`,
    /// `i = 0 mod 2`, `offset = 6*#1 + #2`.
    pub fn describe(&self, name: &dyn Fn(Dimension) -> Option<String>) -> Vec<String> {
        self.0.describe(name)
    }
}
