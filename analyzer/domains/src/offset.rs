//! Byte offsets into an object, as an interval with a stride.

use std::fmt;

use crate::merge::{Merge, lower, raise};
use crate::{Int, Relation, Truth};

/// The offsets `lo`, `lo + stride`, ... `hi`. They are mathematical integers: an offset so large
/// that its address wraps around is out of bounds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Offset {
    lo: i64,
    hi: i64,
    /// Zero for a single offset.
    stride: u32,
}

/// A bound this far from zero stands for no bound.
const FAR: i64 = 1 << 61;

pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Offset {
    /// The start of the object.
    pub const ZERO: Offset = Offset { lo: 0, hi: 0, stride: 0 };
    /// Any offset.
    pub const TOP: Offset = Offset { lo: -FAR, hi: FAR, stride: 1 };

    /// One offset.
    #[inline]
    pub fn exact(offset: i64) -> Offset {
        match offset.unsigned_abs() < FAR as u64 {
            true => Offset { lo: offset, hi: offset, stride: 0 },
            false => Offset::range(offset, offset, 1),
        }
    }

    /// Every `stride`th offset from `lo` up to `hi`, which is not below `lo`.
    pub fn range(lo: i64, hi: i64, stride: u64) -> Offset {
        Offset::new(lo.into(), hi.into(), stride)
    }

    /// `index × scale`, with a signed index.
    pub fn scaled(index: &Int, scale: i64) -> Offset {
        let (lo, hi) = index.signed();
        let times = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) * i128::from(scale);
        let (a, b) = (times(lo), times(hi));
        Offset::new(a.min(b), a.max(b), scale.unsigned_abs())
    }

    /// The least offset.
    #[inline]
    pub fn lo(&self) -> i64 {
        self.lo
    }

    /// The greatest offset.
    #[inline]
    pub fn hi(&self) -> i64 {
        self.hi
    }

    /// The distance between neighbours, or zero for a single offset.
    #[inline]
    pub fn stride(&self) -> u64 {
        self.stride.into()
    }

    /// The only offset.
    #[inline]
    pub fn as_exact(&self) -> Option<i64> {
        (self.stride == 0).then_some(self.lo)
    }

    /// The bounds, with the ends of the range of `i64` for none.
    pub fn bounds(&self) -> (i64, i64) {
        let lo = if self.lo <= -FAR { i64::MIN } else { self.lo };
        (lo, if self.hi >= FAR { i64::MAX } else { self.hi })
    }

    /// How many offsets there are.
    pub fn count(&self) -> u64 {
        self.hi.abs_diff(self.lo).checked_div(self.stride()).unwrap_or(0) + 1
    }

    /// Each offset, in order.
    pub fn iter(&self) -> impl Iterator<Item = i64> + use<> {
        (self.lo..=self.hi).step_by(self.stride.max(1) as usize)
    }

    /// Whether `offset` is a member.
    #[inline]
    pub fn contains(&self, offset: i64) -> bool {
        self.lo <= offset
            && offset <= self.hi
            && (self.stride <= 1 || offset.abs_diff(self.lo).is_multiple_of(self.stride()))
    }

    /// Whether the two may have a member in common.
    pub fn meets(&self, other: &Offset) -> bool {
        let step = gcd(self.stride(), other.stride());
        self.lo <= other.hi
            && other.lo <= self.hi
            && self.lo.abs_diff(other.lo).is_multiple_of(step)
    }

    /// Every sum of a member of each.
    #[inline]
    pub fn plus(&self, other: &Offset) -> Offset {
        if self.stride | other.stride == 0 {
            return Offset::exact(self.lo + other.lo);
        }
        let stride = gcd(self.stride(), other.stride());
        let (mut lo, mut hi) = (self.lo + other.lo, self.hi + other.hi);
        // A missing bound stays missing, and keeps its remainder.
        let away = |distance: i64| (distance.max(0) as u64).next_multiple_of(stride) as i64;
        if self.lo.min(other.lo) <= -FAR {
            lo -= away(lo + FAR);
        }
        if self.hi.max(other.hi) >= FAR {
            hi += away(FAR - hi);
        }
        Offset::range(lo, hi, stride)
    }

    /// The negated members.
    pub fn negated(&self) -> Offset {
        Offset { lo: -self.hi, hi: -self.lo, stride: self.stride }
    }

    /// The members in `lo..=hi`, if there are any.
    #[inline]
    pub fn within(&self, lo: i64, hi: i64) -> Option<Offset> {
        if lo <= self.lo && self.hi <= hi {
            return Some(*self);
        }
        let (lo, hi) = (lo.clamp(self.lo, 2 * FAR), hi.clamp(-2 * FAR, self.hi));
        let skipped = lo.abs_diff(self.lo).next_multiple_of(self.stride().max(1));
        let first = i128::from(self.lo) + i128::from(skipped);
        (first <= hi.into()).then(|| Offset::new(first, hi.into(), self.stride()))
    }

    /// The members of both.
    pub fn join(&self, other: &Offset) -> Offset {
        if self == other {
            return *self;
        }
        let stride = gcd(gcd(self.stride(), other.stride()), self.lo.abs_diff(other.lo));
        Offset::range(self.lo.min(other.lo), self.hi.max(other.hi), stride)
    }

    /// An upper bound of `self`, the old value, and `new`.
    pub fn merge(&self, new: &Offset, merge: Merge) -> Offset {
        let joined = self.join(new);
        let thresholds = merge.thresholds(self.stride == 0);
        let Some(thresholds) = thresholds.filter(|_| joined != *self) else { return joined };
        let stride = joined.stride();
        let (mut lo, mut hi, far) = (i128::from(joined.lo), i128::from(joined.hi), i128::from(FAR));
        if joined.lo < self.lo {
            let floor = if lo >= 0 { lo % i128::from(stride) } else { -2 * far };
            lo -= (lo - lower(lo, floor, thresholds)) / i128::from(stride) * i128::from(stride);
        }
        if joined.hi > self.hi {
            hi = raise(hi, 2 * far, thresholds);
        }
        Offset::new(lo, hi, stride)
    }

    /// Whether the relation holds between offsets into one object.
    pub fn compare(&self, relation: Relation, other: &Offset) -> Truth {
        match relation {
            Relation::Equal => {
                Truth { may_hold: self.meets(other), may_fail: self != other || self.stride != 0 }
            }
            Relation::Less(_) => {
                let (a, b) = (self.bounds(), other.bounds());
                Truth { may_hold: a.0 < b.1, may_fail: a.1 >= b.0 }
            }
            _ => !other.compare(relation.negated_and_swapped(), self),
        }
    }

    /// What is left of two offsets into one object where the relation holds, unless it never does.
    pub fn assume(&self, relation: Relation, other: &Offset) -> Option<(Offset, Offset)> {
        let (a, b) = (self.bounds(), other.bounds());
        let gap = match relation {
            Relation::Equal => return Some((self.within(b.0, b.1)?, other.within(a.0, a.1)?)),
            Relation::NotEqual => return Some((self.without(other)?, other.without(self)?)),
            Relation::Less(_) => 1,
            Relation::LessOrEqual(_) => 0,
        };
        Some((self.within(i64::MIN, b.1 - gap)?, other.within(a.0 + gap, i64::MAX)?))
    }

    fn without(&self, other: &Offset) -> Option<Offset> {
        match other.as_exact() {
            Some(offset) if offset == self.lo => self.within(offset + 1, i64::MAX),
            Some(offset) if offset == self.hi => self.within(i64::MIN, offset - 1),
            _ => Some(*self),
        }
    }

    /// The canonical form of `lo`, `lo + stride`, ... up to `hi`.
    fn new(lo: i128, hi: i128, stride: u64) -> Offset {
        let far = i128::from(FAR);
        if lo == hi && lo.abs() < far {
            return Offset { lo: lo as i64, hi: lo as i64, stride: 0 };
        }
        let stride = u32::try_from(stride).ok().filter(|&s| s != 0).unwrap_or(1);
        let step = i64::from(stride);
        let remainder = match i64::try_from(lo) {
            Ok(lo) => lo.rem_euclid(step),
            Err(_) => lo.rem_euclid(step.into()) as i64,
        };
        let down = |bound: i64| bound - (bound - remainder).rem_euclid(step);
        let up = |bound: i64| bound + (remainder - bound).rem_euclid(step);
        // Beyond the far bounds, every member is rounded outwards.
        let lo = down(lo.clamp(-far, far - 1) as i64);
        let hi = match down(hi.clamp(-far, far) as i64) {
            _ if hi >= far => up(FAR),
            last if last <= -FAR => up(1 - FAR),
            last => last,
        };
        Offset { lo, hi, stride: if lo == hi { 0 } else { stride } }
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.bounds() {
            (lo, hi) if lo == hi => write!(f, "{lo}"),
            (i64::MIN, i64::MAX) => write!(f, "[-inf, +inf]"),
            (i64::MIN, hi) => write!(f, "[-inf, {hi}]"),
            (lo, i64::MAX) => write!(f, "[{lo}, +inf]"),
            (lo, hi) => write!(f, "[{lo}, {hi}]"),
        }
    }
}

impl fmt::Debug for Offset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self} by {}", self.stride)
    }
}
