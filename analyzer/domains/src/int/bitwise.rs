//! Bitwise operators and shifts.

use super::{Arithmetic, Int, Sign};
use crate::Truth;

/// An unsigned interval, and what it says of single bits.
#[derive(Clone, Copy)]
struct Bits {
    lo: u128,
    hi: u128,
    /// Set in every member.
    ones: u128,
    /// Set in some member.
    possible: u128,
}

impl Bits {
    fn new((lo, hi): (u128, u128)) -> Bits {
        let varying = u128::MAX.checked_shr((lo ^ hi).leading_zeros()).unwrap_or(0);
        Bits { lo, hi, ones: lo & !varying, possible: lo | varying }
    }
}

impl Int {
    /// `&`
    pub fn and(&self, other: &Int) -> Int {
        self.bitwise(other, |a, b| (a.ones & b.ones, (a.possible & b.possible).min(a.hi).min(b.hi)))
    }

    /// `|`
    pub fn or(&self, other: &Int) -> Int {
        self.bitwise(other, |a, b| {
            let hi = (a.possible | b.possible).min(a.hi.saturating_add(b.hi));
            ((a.ones | b.ones).max(a.lo).max(b.lo), hi)
        })
    }

    /// `^`
    pub fn xor(&self, other: &Int) -> Int {
        if other.as_constant() == Some(-1) {
            return other.apply(Arithmetic::Sub, self).0;
        }
        self.bitwise(other, |a, b| {
            let ones = a.ones & !b.possible | b.ones & !a.possible;
            (ones, (a.possible | b.possible) & !(a.ones & b.ones))
        })
    }

    /// The bits that are set in every member, and those that are set in some.
    pub fn known_bits(&self) -> (u128, u128) {
        let pieces = self.unsigned_pieces().map(Bits::new);
        pieces.fold((u128::MAX, 0), |(ones, possible), b| (ones & b.ones, possible | b.possible))
    }

    /// Whether, as a shift count, it is below the width.
    pub fn is_shift_count(&self) -> Truth {
        let (lo, hi) = self.unsigned();
        Truth { may_hold: lo < self.bits.into(), may_fail: hi >= self.bits.into() }
    }

    /// `<<`, and whether the exact result is in the signed range. A bad count gives any value.
    pub fn shift_left(&self, count: &Int) -> (Int, Truth) {
        let Some((lo, hi)) = count.shift_counts() else {
            return (Int::top(self.bits), Truth::UNKNOWN);
        };
        if hi > 126 {
            return (Int::top(self.bits), Truth::UNKNOWN);
        }
        // The factor 2^(bits - 1) is positive only at a greater width.
        let wide = self.resize(128, Sign::Signed);
        let (exact, no_clamping) = wide.apply(Arithmetic::Mul, &Int::range(128, 1 << lo, 1 << hi));
        let (min, max) = Int::top(self.bits).signed();
        let (least, most) = exact.signed();
        let fits = Truth {
            may_hold: no_clamping.may_hold && least <= max && min <= most,
            may_fail: no_clamping.may_fail || least < min || max < most,
        };
        (exact.resize(self.bits, Sign::Signed), fits)
    }

    /// `>>`. A bad count gives any value.
    pub fn shift_right(&self, count: &Int, sign: Sign) -> Int {
        let Some((lo, hi)) = count.shift_counts() else { return Int::top(self.bits) };
        let mut result = Int::empty(self.bits);
        match sign {
            Sign::Unsigned => {
                self.unsigned_pieces().for_each(|(a, b)| result.include_unsigned(a >> hi, b >> lo))
            }
            Sign::Signed => self.pieces().for_each(|(a, b)| match a < 0 {
                true => result.include(a >> lo, b >> hi),
                false => result.include(a >> hi, b >> lo),
            }),
        }
        result
    }

    fn shift_counts(&self) -> Option<(u32, u32)> {
        let (lo, hi) = self.unsigned();
        (hi < self.bits.into()).then_some((lo as u32, hi as u32))
    }

    fn bitwise(&self, other: &Int, bounds: impl Fn(Bits, Bits) -> (u128, u128)) -> Int {
        let mut result = Int::empty(self.bits);
        for a in self.unsigned_pieces().map(Bits::new) {
            for b in other.unsigned_pieces().map(Bits::new) {
                let (lo, hi) = bounds(a, b);
                result.include_unsigned(lo, hi);
            }
        }
        result
    }
}
