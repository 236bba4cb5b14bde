use crate::Lattice;

/// A lattice with a new bottom, which tells "no execution arrives" from, say, the empty set.
///
/// ```
/// # use lattices::{BitSet, Lattice, Lifted};
/// assert!(!Lifted::Reachable(BitSet::new()).leq(&Lifted::Unreachable));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lifted<L> {
    /// The new bottom.
    Unreachable,
    /// A state of the lattice.
    Reachable(L),
}

impl<L> Lifted<L> {
    /// The state, unless it is unreachable.
    pub fn reachable(&self) -> Option<&L> {
        match self {
            Self::Unreachable => None,
            Self::Reachable(state) => Some(state),
        }
    }
}

impl<L: Clone> Lifted<L> {
    fn combine(&mut self, other: &Self, both: fn(&mut L, &L)) {
        match (&mut *self, other) {
            (Self::Reachable(state), Self::Reachable(other)) => both(state, other),
            (Self::Unreachable, _) => self.clone_from(other),
            (_, Self::Unreachable) => {}
        }
    }
}

impl<L: Lattice> Lattice for Lifted<L> {
    fn bottom() -> Self {
        Self::Unreachable
    }

    fn leq(&self, other: &Self) -> bool {
        self.reachable().is_none_or(|a| other.reachable().is_some_and(|b| a.leq(b)))
    }

    fn join(&mut self, other: &Self) {
        self.combine(other, L::join);
    }

    fn widen(&mut self, next: &Self) {
        self.combine(next, L::widen);
    }

    fn narrow(&mut self, next: &Self) {
        match next {
            Self::Unreachable => *self = Self::Unreachable,
            Self::Reachable(_) => self.combine(next, L::narrow),
        }
    }
}
