//! Machine integers, as one interval of negative values and one of the others.
//!
//! LLVM's integers have no sign. The two halves give exact signed and unsigned bounds at once, keep
//! `x != 0` and "-1 or a length", and form a true lattice, which wrapped intervals do not.

mod arithmetic;
mod bitwise;
mod compare;

use std::fmt;

pub use arithmetic::Arithmetic;
pub use compare::Relation;

use crate::merge::{Merge, Truth, lower, raise};

/// How the bits of an integer are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// Two's complement.
    Signed,
    /// Plain binary.
    Unsigned,
}

/// A non-empty set of integers of one width, from 1 to 128 bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Int {
    /// Up to 64 bits: the bounds of the negative half, then those of the other, with
    /// `(i64::MAX, i64::MIN)` for an empty half. Above: one signed interval, two words a bound.
    words: [i64; 4],
    bits: u8,
}

const EMPTY_WORDS: [i64; 4] = [i64::MAX, i64::MIN, i64::MAX, i64::MIN];

fn min_of(bits: u8) -> i128 {
    i128::MIN >> (128 - bits)
}

fn max_of(bits: u8) -> i128 {
    i128::MAX >> (128 - bits)
}

fn mask_of(bits: u8) -> u128 {
    u128::MAX >> (128 - bits)
}

/// The low `bits` of `value`, sign-extended.
fn wrap(value: i128, bits: u8) -> i128 {
    value << (128 - bits) >> (128 - bits)
}

impl Int {
    /// Every value of the width.
    pub fn top(bits: u8) -> Int {
        Int::range(bits, min_of(bits), max_of(bits))
    }

    /// The low `bits` of `value`.
    #[inline]
    pub fn constant(bits: u8, value: i128) -> Int {
        let value = wrap(value, bits);
        let mut int = Int::empty(bits);
        int.include(value, value);
        int
    }

    /// The low `bits` of each of `lo..=hi`, which must not be empty.
    pub fn range(bits: u8, lo: i128, hi: i128) -> Int {
        debug_assert!(lo <= hi);
        let mut int = Int::empty(bits);
        int.include_wrapped(lo, hi);
        int
    }

    /// The `i1` with these outcomes, or `None` if there are none.
    pub fn from_truth(truth: Truth) -> Option<Int> {
        let (lo, hi) = (-i128::from(truth.may_hold), -i128::from(!truth.may_fail));
        (lo <= hi).then(|| Int::range(1, lo, hi))
    }

    /// The width.
    #[inline]
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// The least and the greatest value, read as signed.
    #[inline]
    pub fn signed(&self) -> (i128, i128) {
        let [a, b, c, d] = self.words;
        if self.bits <= 64 {
            (a.min(c).into(), b.max(d).into())
        } else {
            let long = |high: i64, low: i64| i128::from(high) << 64 | i128::from(low as u64);
            (long(a, b), long(c, d))
        }
    }

    /// The least and the greatest value, read as unsigned.
    pub fn unsigned(&self) -> (u128, u128) {
        self.unsigned_pieces().fold((u128::MAX, 0), |(lo, hi), (a, b)| (lo.min(a), hi.max(b)))
    }

    /// The only value, sign-extended.
    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        let (lo, hi) = self.signed();
        (lo == hi).then_some(lo)
    }

    /// Whether the low bits of `value` are a member.
    pub fn contains(&self, value: i128) -> bool {
        let value = wrap(value, self.bits);
        self.pieces().any(|(lo, hi)| lo <= value && value <= hi)
    }

    /// Whether it is not zero.
    pub fn truth(&self) -> Truth {
        Truth { may_hold: self.as_constant() != Some(0), may_fail: self.contains(0) }
    }

    /// Whether every value of the width is a member.
    #[inline]
    pub fn is_top(&self) -> bool {
        match self.bits {
            ..=64 => {
                let min = i64::MIN >> (64 - self.bits);
                self.words == [min, -1, 0, !min]
            }
            _ => self.signed() == (min_of(self.bits), max_of(self.bits)),
        }
    }

    /// The values of both.
    #[inline]
    pub fn join(&self, other: &Int) -> Int {
        debug_assert_eq!(self.bits, other.bits);
        if self.bits <= 64 {
            let ([a, b, c, d], [e, f, g, h]) = (self.words, other.words);
            return Int { words: [a.min(e), b.max(f), c.min(g), d.max(h)], bits: self.bits };
        }
        let mut int = *self;
        other.pieces().for_each(|(lo, hi)| int.include(lo, hi));
        int
    }

    /// The common values, if there are any.
    pub fn meet(&self, other: &Int) -> Option<Int> {
        let mut int = Int::empty(self.bits);
        for (a, b) in self.halves().into_iter().zip(other.halves()) {
            int.include(a.0.max(b.0), a.1.min(b.1));
        }
        int.checked()
    }

    /// An upper bound of `self`, the old value, and `new`.
    #[inline]
    pub fn merge(&self, new: &Int, merge: Merge) -> Int {
        let joined = self.join(new);
        if matches!(merge, Merge::Join) {
            return joined;
        }
        let thresholds = merge.thresholds(self.as_constant().is_some());
        let Some(thresholds) = thresholds.filter(|_| joined != *self) else { return joined };
        let mut int = joined;
        for (old, (lo, hi)) in self.halves().into_iter().zip(joined.halves()) {
            if old.0 > old.1 {
                continue;
            }
            // A falling count stops at 1 first, so that it is still known not to be zero.
            let floor = if lo < 0 { min_of(self.bits) } else { lo.min(1) };
            let ceiling = if hi < 0 { -1 } else { max_of(self.bits) };
            let lo = if lo < old.0 { lower(lo, floor, thresholds) } else { lo };
            let hi = if hi > old.1 { raise(hi, ceiling, thresholds) } else { hi };
            int.include(lo, hi);
        }
        int
    }

    /// The values as signed intervals that do not cross zero, in order.
    #[inline]
    pub fn pieces(&self) -> impl Iterator<Item = (i128, i128)> + use<> {
        self.halves().into_iter().filter(|(lo, hi)| lo <= hi)
    }

    /// The values in one reading, for people: `5`, `[0, 9]`, `-1 or [4, 8]`.
    pub fn show(&self, sign: Sign) -> String {
        fn list<T: fmt::Display + PartialEq>(pieces: impl Iterator<Item = (T, T)>) -> String {
            let show = |(lo, hi): (T, T)| match lo == hi {
                true => lo.to_string(),
                false => format!("[{lo}, {hi}]"),
            };
            pieces.map(show).collect::<Vec<_>>().join(" or ")
        }
        let [negative, positive] = self.halves();
        let both = self.pieces().count() == 2;
        match sign {
            Sign::Signed if both && negative.1 == -1 && positive.0 == 0 => {
                list([self.signed()].into_iter())
            }
            Sign::Signed => list(self.pieces()),
            Sign::Unsigned
                if both && negative.0 == min_of(self.bits) && positive.1 == max_of(self.bits) =>
            {
                list([self.unsigned()].into_iter())
            }
            Sign::Unsigned => list(self.unsigned_pieces().collect::<Vec<_>>().into_iter().rev()),
        }
    }

    fn unsigned_pieces(&self) -> impl Iterator<Item = (u128, u128)> + use<> {
        let mask = mask_of(self.bits);
        self.pieces().map(move |(lo, hi)| (lo as u128 & mask, hi as u128 & mask))
    }

    /// The negative half and the other. An empty one has its bounds the wrong way round.
    #[inline]
    fn halves(&self) -> [(i128, i128); 2] {
        if self.bits <= 64 {
            let [a, b, c, d] = self.words.map(i128::from);
            [(a, b), (c, d)]
        } else {
            let (lo, hi) = self.signed();
            [(lo, hi.min(-1)), (lo.max(0), hi)]
        }
    }

    /// The empty set, which only exists while a result is being built.
    #[inline]
    fn empty(bits: u8) -> Int {
        let words = if bits <= 64 { EMPTY_WORDS } else { [i64::MAX, -1, i64::MIN, 0] };
        Int { words, bits }
    }

    fn checked(self) -> Option<Int> {
        (self != Int::empty(self.bits)).then_some(self)
    }

    /// Adds `lo..=hi`, which is empty or within the signed range.
    #[inline]
    fn include(&mut self, lo: i128, hi: i128) {
        if lo > hi {
            return;
        }
        if self.bits > 64 {
            let (old_lo, old_hi) = self.signed();
            let (lo, hi) = (lo.min(old_lo), hi.max(old_hi));
            self.words = [(lo >> 64) as i64, lo as i64, (hi >> 64) as i64, hi as i64];
            return;
        }
        let (lo, hi, words) = (lo as i64, hi as i64, &mut self.words);
        if lo < 0 {
            words[0] = words[0].min(lo);
            words[1] = words[1].max(hi.min(-1));
        }
        if hi >= 0 {
            words[2] = words[2].min(lo.max(0));
            words[3] = words[3].max(hi);
        }
    }

    /// Adds the low bits of each of `lo..=hi`.
    #[inline]
    fn include_wrapped(&mut self, lo: i128, hi: i128) {
        let (min, max) = (min_of(self.bits), max_of(self.bits));
        if min <= lo && hi <= max {
            self.include(lo, hi);
        } else if hi.abs_diff(lo) >= mask_of(self.bits) {
            self.include(min, max);
        } else {
            self.include_arc(wrap(lo, self.bits), wrap(hi, self.bits));
        }
    }

    /// Adds `lo..=hi`, which is empty or within the unsigned range.
    fn include_unsigned(&mut self, lo: u128, hi: u128) {
        if lo <= hi {
            self.include_arc(wrap(lo as i128, self.bits), wrap(hi as i128, self.bits));
        }
    }

    /// Adds the values from `first` up to `last`, going round from the maximum to the minimum.
    fn include_arc(&mut self, first: i128, last: i128) {
        if first <= last {
            self.include(first, last);
        } else {
            self.include(first, max_of(self.bits));
            self.include(min_of(self.bits), last);
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "i{} {}", self.bits, self.show(Sign::Signed))
    }
}
