use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};

use crate::Lattice;

/// A set ordered by inclusion, with the methods of a [`BTreeSet`].
///
/// It has no widening of its own, so an analysis must draw the members from a finite stock.
///
/// ```
/// # use lattices::{Lattice, Set};
/// let mut callees = Set::from_iter(["open"]);
/// callees.join(&Set::from_iter(["close"]));
/// assert!(callees.contains("open") && callees.len() == 2);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<T>(pub BTreeSet<T>);

impl<T> Set<T> {
    /// The empty set, which is bottom.
    pub const fn new() -> Self {
        Self(BTreeSet::new())
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for Set<T> {
    type Target = BTreeSet<T>;

    fn deref(&self) -> &BTreeSet<T> {
        &self.0
    }
}

impl<T> DerefMut for Set<T> {
    fn deref_mut(&mut self) -> &mut BTreeSet<T> {
        &mut self.0
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Self(members.into_iter().collect())
    }
}

impl<T: Clone + Ord + Send + Sync> Lattice for Set<T> {
    fn bottom() -> Self {
        Self::new()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_subset(other)
    }

    fn join(&mut self, other: &Self) {
        self.extend(other.iter().cloned());
    }
}
