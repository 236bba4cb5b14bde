//! Intervals of mathematical integers, and arithmetic on upper bounds that only ever rounds up.

use crate::merge::{lower, raise};

/// The upper bound that says nothing.
pub(super) const INFINITY: i128 = i128::MAX;

/// An upper bound of a sum, from upper bounds of its parts.
#[inline]
pub(super) fn sum(a: i128, b: i128) -> i128 {
    if a == INFINITY || b == INFINITY { INFINITY } else { a.saturating_add(b).max(-INFINITY) }
}

/// An upper bound of a positive multiple.
#[inline]
pub(super) fn multiple(upper: i128, factor: i128) -> i128 {
    if factor == 1 || upper == INFINITY {
        upper
    } else {
        upper.saturating_mul(factor).max(-INFINITY)
    }
}

/// An upper bound of an integer, from that of a positive multiple of it.
#[inline]
pub(super) fn quotient(upper: i128, factor: i128) -> i128 {
    if factor == 1 || upper == INFINITY { upper } else { upper.div_euclid(factor) }
}

/// The integers in `lo..=hi`. A `lo` of `i128::MIN` and a `hi` of `i128::MAX` are infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// The least value.
    pub lo: i128,
    /// The greatest value.
    pub hi: i128,
}

impl Bounds {
    /// Every integer.
    pub const ANY: Bounds = Bounds { lo: i128::MIN, hi: i128::MAX };

    /// Just `value`.
    pub const fn exactly(value: i128) -> Bounds {
        Bounds { lo: value, hi: value }
    }

    /// Everything up to `hi`.
    pub const fn at_most(hi: i128) -> Bounds {
        Bounds { lo: i128::MIN, hi }
    }

    /// Everything from `lo`.
    pub const fn at_least(lo: i128) -> Bounds {
        Bounds { lo, hi: i128::MAX }
    }

    /// The only value, if there is just one.
    pub fn as_constant(self) -> Option<i128> {
        (self.lo == self.hi && self.lo != i128::MIN && self.hi != i128::MAX).then_some(self.lo)
    }

    /// Whether `value` is inside.
    pub fn contains(self, value: i128) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Whether all of `self` is inside `other`.
    pub fn leq(self, other: Bounds) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The least interval around both.
    pub fn join(self, other: Bounds) -> Bounds {
        Bounds { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    /// The common values, if there are any.
    pub fn meet(self, other: Bounds) -> Option<Bounds> {
        let (lo, hi) = (self.lo.max(other.lo), self.hi.min(other.hi));
        (lo <= hi).then_some(Bounds { lo, hi })
    }

    /// A bound that `next` exceeds jumps to a threshold, or to infinity.
    pub(super) fn widen(self, next: Bounds, thresholds: &[i128]) -> Bounds {
        Bounds {
            lo: if next.lo < self.lo { lower(next.lo, i128::MIN, thresholds) } else { self.lo },
            hi: if next.hi > self.hi { raise(next.hi, i128::MAX, thresholds) } else { self.hi },
        }
    }

    /// Upper bounds of the value and of its negation.
    #[inline]
    pub(super) fn uppers(self) -> [i128; 2] {
        [self.hi.max(-INFINITY), self.lo.saturating_neg()]
    }

    /// The inverse of [`Bounds::uppers`].
    #[inline]
    pub(super) fn from_uppers([hi, negated]: [i128; 2]) -> Bounds {
        Bounds { lo: if negated == INFINITY { i128::MIN } else { -negated }, hi }
    }

    #[inline]
    pub(super) fn plus(self, other: Bounds) -> Bounds {
        let ([a, b], [c, d]) = (self.uppers(), other.uppers());
        Bounds::from_uppers([sum(a, c), sum(b, d)])
    }

    /// Multiplies by a coefficient of a [`super::Linear`].
    #[inline]
    pub(super) fn times(self, coefficient: i128) -> Bounds {
        self.scale(coefficient, multiple)
    }

    /// The integers whose product with `coefficient` is inside. There may be none: `lo > hi`.
    pub(super) fn over(self, coefficient: i128) -> Bounds {
        self.scale(coefficient, quotient)
    }

    #[inline]
    fn scale(self, coefficient: i128, scale: impl Fn(i128, i128) -> i128) -> Bounds {
        let [a, b] = self.uppers().map(|upper| scale(upper, coefficient.abs()));
        Bounds::from_uppers(if coefficient > 0 { [a, b] } else { [b, a] })
    }
}
