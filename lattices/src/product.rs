use crate::Lattice;

/// Two lattices side by side, each with its own operations. Nest it for more.
///
/// ```
/// # use lattices::{Flat, Interval, Lattice, Product};
/// let mut x = Product(Interval::constant(1), Flat::Value("odd"));
/// x.join(&Product(Interval::constant(3), Flat::Value("odd")));
/// assert_eq!(x, Product(Interval::new(1, 3), Flat::Value("odd")));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Product<A, B>(pub A, pub B);

impl<A: Lattice, B: Lattice> Lattice for Product<A, B> {
    fn bottom() -> Self {
        Self(A::bottom(), B::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0) && self.1.leq(&other.1)
    }

    fn join(&mut self, other: &Self) {
        self.0.join(&other.0);
        self.1.join(&other.1);
    }

    /// A side that has not grown stays as it is.
    fn widen(&mut self, next: &Self) {
        if !next.0.leq(&self.0) {
            self.0.widen(&next.0);
        }
        if !next.1.leq(&self.1) {
            self.1.widen(&next.1);
        }
    }

    fn narrow(&mut self, next: &Self) {
        self.0.narrow(&next.0);
        self.1.narrow(&next.1);
    }
}
