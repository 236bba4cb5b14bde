/// The states of an analysis.
///
/// The operations must be functions of their operands. They need not be associative, commutative
/// or monotone for the result to be the same on any number of workers.
pub trait Lattice: Clone + Send + Sync {
    /// The least state: no execution arrives here.
    fn bottom() -> Self;

    /// Whether `other` covers `self`.
    fn leq(&self, other: &Self) -> bool;

    /// Grows `self` to cover `other` too.
    fn join(&mut self, other: &Self);

    /// Grows `self` to cover `next`, so that repeating it ends. `next` need not cover `self`.
    ///
    /// The default joins, which suits a lattice without infinite ascending chains.
    fn widen(&mut self, next: &Self) {
        self.join(next);
    }

    /// Shrinks `self` towards `next`, which it covers, and no further.
    ///
    /// The default takes `next`. That ends because a [`Strategy`](crate::Strategy) bounds the
    /// number of narrowings.
    fn narrow(&mut self, next: &Self) {
        self.clone_from(next);
    }
}
