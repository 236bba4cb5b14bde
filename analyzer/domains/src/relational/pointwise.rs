//! Domains that keep one independent fact for each dimension.

use std::fmt::Debug;
use std::hash::Hash;

use super::domain::{Assignment, Domain};
use super::linear::Namer;
use super::{Bounds, Congruence, Dimension, Linear};

/// What is known of one integer.
pub(super) trait Fact: Copy + Debug + Eq + Hash + Send + Sync + 'static {
    const ANY: Self;

    /// As much as can be kept of both, or `None` if no integer satisfies them.
    fn reduce(bounds: Bounds, congruence: Congruence) -> Option<Self>;
    fn bounds(self) -> Bounds;
    fn congruence(self) -> Congruence;
    fn widen(self, next: Self, thresholds: &[i128]) -> Self;

    /// [`Fact::reduce`], for parts that are known to hold of some integer.
    fn around(bounds: Bounds, congruence: Congruence) -> Self {
        Self::reduce(bounds, congruence).unwrap_or(Self::ANY)
    }

    fn refine(self, bounds: Bounds, congruence: Congruence) -> Option<Self> {
        Self::reduce(self.bounds().meet(bounds)?, self.congruence().meet(congruence)?)
    }
}

/// Sorted, and without the facts that say nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pointwise<F>(Vec<(Dimension, F)>);

impl<F> Default for Pointwise<F> {
    fn default() -> Self {
        Pointwise(Vec::new())
    }
}

impl<F: Fact> Pointwise<F> {
    pub(super) fn get(&self, dimension: Dimension) -> F {
        self.0.binary_search_by_key(&dimension, |entry| entry.0).map_or(F::ANY, |at| self.0[at].1)
    }

    pub(super) fn set(&mut self, dimension: Dimension, fact: F) {
        match (self.0.binary_search_by_key(&dimension, |entry| entry.0), fact == F::ANY) {
            (Ok(at), true) => drop(self.0.remove(at)),
            (Ok(at), false) => self.0[at].1 = fact,
            (Err(_), true) => {}
            (Err(at), false) => self.0.insert(at, (dimension, fact)),
        }
    }

    /// Returns whether any value is left.
    pub(super) fn refine(&mut self, dimension: Dimension, to: Bounds, class: Congruence) -> bool {
        self.get(dimension).refine(to, class).map(|fact| self.set(dimension, fact)).is_some()
    }

    pub(super) fn evaluate(&self, linear: &Linear) -> F {
        if let Some(dimension) = linear.as_dimension() {
            return self.get(dimension);
        }
        let (bounds, congruence) = self.total(linear.constant_term(), linear.terms().iter());
        F::around(bounds, congruence)
    }

    fn total<'a>(
        &self,
        constant: i128,
        terms: impl Iterator<Item = &'a (Dimension, i128)>,
    ) -> (Bounds, Congruence) {
        let start = (Bounds::exactly(constant), Congruence::constant(constant));
        terms.fold(start, |(bounds, congruence), &(dimension, coefficient)| {
            let fact = self.get(dimension);
            let class = match coefficient {
                1 => fact.congruence(),
                _ => fact.congruence() * Congruence::constant(coefficient),
            };
            (bounds.plus(fact.bounds().times(coefficient)), congruence + class)
        })
    }

    /// What is left for one term's dimension when `linear` is within `bounds` and `class`.
    fn solve(
        &self,
        linear: &Linear,
        (dimension, coefficient): (Dimension, i128),
        bounds: Bounds,
        class: Congruence,
    ) -> Option<F> {
        if linear.as_dimension().is_some() {
            return self.get(dimension).refine(bounds, class);
        }
        let others = linear.terms().iter().filter(|term| term.0 != dimension);
        let (rest, rest_class) = self.total(linear.constant_term(), others);
        let class = bounds.as_constant().map_or(class, Congruence::constant);
        let class = (class + rest_class * Congruence::constant(-1)).over(coefficient)?;
        self.get(dimension).refine(bounds.plus(rest.times(-1)).over(coefficient), class)
    }

    fn constrain(&mut self, linear: &Linear, bounds: Bounds, class: Congruence) -> bool {
        linear.terms().iter().all(|&term| {
            self.solve(linear, term, bounds, class).map(|fact| self.set(term.0, fact)).is_some()
        })
    }

    fn merge(&self, other: &Self, merge: impl Fn(F, F) -> F) -> Self {
        let mut merged = Vec::with_capacity(self.0.len());
        for &(dimension, ours) in &self.0 {
            let theirs = other.get(dimension);
            let fact = if ours == theirs { ours } else { merge(ours, theirs) };
            if fact != F::ANY {
                merged.push((dimension, fact));
            }
        }
        Pointwise(merged)
    }
}

impl<F: Fact> Domain for Pointwise<F> {
    fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        self.0.iter().map(|entry| entry.0)
    }

    fn bounds(&self, linear: &Linear) -> Bounds {
        self.evaluate(linear).bounds()
    }

    fn congruence(&self, linear: &Linear) -> Congruence {
        self.evaluate(linear).congruence()
    }

    fn learns_from(&self, linear: &Linear, bounds: Bounds) -> bool {
        let solve = |term| self.solve(linear, term, bounds, Congruence::ANY);
        linear.terms().iter().any(|&term| solve(term) != Some(self.get(term.0)))
    }

    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        self.constrain(linear, bounds, Congruence::ANY)
    }

    fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool {
        self.constrain(linear, Bounds::ANY, class)
    }

    fn project(&self, assignments: &[Assignment]) -> Self {
        let mut facts = Vec::with_capacity(assignments.len());
        let all = assignments.iter().map(|&(target, source)| (target, self.evaluate(source)));
        facts.extend(all.filter(|entry| entry.1 != F::ANY));
        Pointwise(facts)
    }

    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool) {
        self.0.retain(|entry| keep(entry.0));
    }

    fn meet(&mut self, other: &Self) -> bool {
        other.0.iter().all(|&(at, fact)| self.refine(at, fact.bounds(), fact.congruence()))
    }

    fn join(&self, other: &Self) -> Self {
        self.merge(other, |a, b| {
            F::around(a.bounds().join(b.bounds()), a.congruence().join(b.congruence()))
        })
    }

    fn widen(&self, next: &Self, _: Option<Dimension>, thresholds: &[i128]) -> Self {
        self.merge(next, |old, next| old.widen(next, thresholds))
    }

    fn leq(&self, other: &Self) -> bool {
        other.0.iter().all(|&(dimension, theirs)| {
            let ours = self.get(dimension);
            ours.bounds().leq(theirs.bounds()) && ours.congruence().leq(theirs.congruence())
        })
    }

    fn describe(&self, name: Namer) -> Vec<String> {
        let line = |&(dimension, fact): &(Dimension, F)| {
            let Congruence { modulus, remainder } = fact.congruence();
            let name = name(dimension).filter(|_| modulus > 1)?;
            Some(format!("{name} = {remainder} mod {modulus}"))
        };
        self.0.iter().filter_map(line).collect()
    }
}
