use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use crate::Lattice;

/// Stands for infinity. It is beyond every `i64`, even when another is added to it.
const INFINITY: i128 = 1 << 100;

/// A range of integers, which may be empty, or unbounded on either side.
///
/// Arithmetic is that of the integers, and does not wrap. A bound that leaves `i64` is rounded
/// outwards.
///
/// ```
/// # use lattices::{Interval, Lattice};
/// let mut i = Interval::constant(0);
/// i.widen_with(&(i + Interval::constant(1)), &[10, 100]);
/// assert_eq!(i, Interval::new(0, 10));
/// i.widen(&Interval::constant(11));
/// assert_eq!(i.to_string(), "[0, +inf]");
/// assert_eq!(i.meet(Interval::at_most(99)), Interval::new(0, 99));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    /// `None` is unbounded.
    low: Option<i64>,
    high: Option<i64>,
}

impl Interval {
    /// No integer: bottom.
    pub const EMPTY: Self = Self { low: Some(1), high: Some(0) };
    /// Every integer.
    pub const TOP: Self = Self { low: None, high: None };

    /// From `low` to `high`, both included. Empty if `low` is the greater.
    pub const fn new(low: i64, high: i64) -> Self {
        if low <= high { Self { low: Some(low), high: Some(high) } } else { Self::EMPTY }
    }

    /// One integer.
    pub const fn constant(value: i64) -> Self {
        Self::new(value, value)
    }

    /// From `low` up.
    pub const fn at_least(low: i64) -> Self {
        Self { low: Some(low), high: None }
    }

    /// From `high` down.
    pub const fn at_most(high: i64) -> Self {
        Self { low: None, high: Some(high) }
    }

    /// The least member, if there is one.
    pub fn low(self) -> Option<i64> {
        self.low.filter(|_| !self.is_empty())
    }

    /// The greatest member, if there is one.
    pub fn high(self) -> Option<i64> {
        self.high.filter(|_| !self.is_empty())
    }

    /// The member, if there is exactly one.
    pub fn as_constant(self) -> Option<i64> {
        self.low.filter(|_| self.low == self.high)
    }

    /// Whether there is no member.
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// Whether `value` is a member.
    pub fn contains(self, value: i64) -> bool {
        Self::constant(value).leq(&self)
    }

    /// The members of both.
    #[must_use]
    pub fn meet(self, other: Self) -> Self {
        self.combine(other, |[a, b], [c, d]| [a.max(c), b.min(d)])
    }

    /// Widens, but stops a bound that grows at the nearest of `thresholds` that covers `next`.
    pub fn widen_with(&mut self, next: &Self, thresholds: &[i64]) {
        if self.is_empty() || next.is_empty() {
            return self.join(next);
        }
        let stops = || thresholds.iter().map(|&stop| i128::from(stop));
        *self = self.combine(*next, |[low, high], [l, h]| {
            let below = || stops().filter(|&stop| stop <= l).max().unwrap_or(-INFINITY);
            let above = || stops().filter(|&stop| stop >= h).min().unwrap_or(INFINITY);
            [if l < low { below() } else { low }, if h > high { above() } else { high }]
        });
    }

    fn bounds(self) -> [i128; 2] {
        [self.low.map_or(-INFINITY, i128::from), self.high.map_or(INFINITY, i128::from)]
    }

    /// Makes the bounds of the result from those of the operands, unless one is empty.
    fn combine(self, other: Self, f: impl FnOnce([i128; 2], [i128; 2]) -> [i128; 2]) -> Self {
        let [low, high] = f(self.bounds(), other.bounds());
        if self.is_empty() || other.is_empty() || low > high {
            return Self::EMPTY;
        }
        let [low, high] = [low.min(i64::MAX.into()), high.max(i64::MIN.into())];
        Self { low: low.try_into().ok(), high: high.try_into().ok() }
    }
}

impl Lattice for Interval {
    fn bottom() -> Self {
        Self::EMPTY
    }

    fn leq(&self, other: &Self) -> bool {
        self.meet(*other) == *self
    }

    fn join(&mut self, other: &Self) {
        if self.is_empty() {
            *self = *other;
        } else if !other.is_empty() {
            *self = self.combine(*other, |[a, b], [c, d]| [a.min(c), b.max(d)]);
        }
    }

    fn widen(&mut self, next: &Self) {
        self.widen_with(next, &[]);
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, |[a, b], [c, d]| [a + c, b + d])
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, |[a, b], [c, d]| [a - d, b - c])
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.combine(other, |[a, b], [c, d]| {
            let mut corners = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| x.saturating_mul(y));
            corners.sort_unstable();
            [corners[0], corners[3]]
        })
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::constant(0) - self
    }
}

/// Writes `[0, +inf]`, or `empty`.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.pad("empty");
        }
        let text = |bound: Option<i64>, none: &str| bound.map_or(none.into(), |b| b.to_string());
        f.pad(&format!("[{}, {}]", text(self.low, "-inf"), text(self.high, "+inf")))
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
