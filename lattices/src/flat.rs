use crate::Lattice;

/// No value, one value, or any: the lattice of constant propagation.
///
/// ```
/// # use lattices::{Flat, Lattice};
/// let mut x = Flat::Value("a");
/// x.join(&Flat::Value("b"));
/// assert_eq!(x, Flat::Top);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Flat<T> {
    /// No value.
    Bottom,
    /// This one.
    Value(T),
    /// Any.
    Top,
}

impl<T> Flat<T> {
    /// The value, if there is exactly one.
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }
}

impl<T: Clone + Eq + Send + Sync> Lattice for Flat<T> {
    fn bottom() -> Self {
        Self::Bottom
    }

    fn leq(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Bottom, _) | (_, Self::Top)) || self == other
    }

    fn join(&mut self, other: &Self) {
        if !other.leq(self) {
            *self = if *self == Self::Bottom { other.clone() } else { Self::Top };
        }
    }
}
