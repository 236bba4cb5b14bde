//! Arithmetic and conversions, with wraparound.

use super::{Int, Sign, mask_of, max_of, min_of};
use crate::Truth;

/// An operator whose result may not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
}

/// The bounds of an exact result. Only operands above 64 bits can leave the range of `i128`.
#[derive(Clone, Copy)]
struct Exact {
    lo: i128,
    hi: i128,
    /// How many of the four corners left the range, and were clamped to it.
    clamped: u8,
}

impl Arithmetic {
    #[inline]
    fn exact(self, a: (i128, i128), b: (i128, i128), bits: u8) -> Exact {
        match self {
            Arithmetic::Add if bits <= 64 => Exact { lo: a.0 + b.0, hi: a.1 + b.1, clamped: 0 },
            Arithmetic::Sub if bits <= 64 => Exact { lo: a.0 - b.1, hi: a.1 - b.0, clamped: 0 },
            _ => {
                let mut exact = Exact { lo: i128::MAX, hi: i128::MIN, clamped: 0 };
                for (x, y) in [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)] {
                    let (value, fits) = match self {
                        Arithmetic::Add => (x.saturating_add(y), x.checked_add(y).is_some()),
                        Arithmetic::Sub => (x.saturating_sub(y), x.checked_sub(y).is_some()),
                        Arithmetic::Mul => (x.saturating_mul(y), x.checked_mul(y).is_some()),
                    };
                    exact.lo = exact.lo.min(value);
                    exact.hi = exact.hi.max(value);
                    exact.clamped += u8::from(!fits);
                }
                exact
            }
        }
    }
}

impl Int {
    /// The wrapped result, and whether the exact one is in the signed range.
    #[inline]
    pub fn apply(&self, op: Arithmetic, other: &Int) -> (Int, Truth) {
        let (min, max) = (min_of(self.bits), max_of(self.bits));
        let (mut result, mut fits) = (Int::empty(self.bits), Truth::default());
        for a in self.pieces() {
            for b in other.pieces() {
                let Exact { lo, hi, clamped } = op.exact(a, b, self.bits);
                match clamped {
                    0 => result.include_wrapped(lo, hi),
                    _ => result.include(min, max),
                }
                fits.may_hold |= clamped < 4 && lo <= max && min <= hi;
                fits.may_fail |= clamped > 0 || lo < min || max < hi;
            }
        }
        (result, fits)
    }

    /// Whether the exact result is in the unsigned range.
    pub fn fits_unsigned(&self, op: Arithmetic, other: &Int) -> Truth {
        let (a, b) = (self.unsigned(), other.unsigned());
        let fits = |result: Option<u128>| result.is_some_and(|r| r <= mask_of(self.bits));
        let (best, worst) = match op {
            Arithmetic::Add => (a.0.checked_add(b.0), a.1.checked_add(b.1)),
            Arithmetic::Sub => (a.1.checked_sub(b.0), a.0.checked_sub(b.1)),
            Arithmetic::Mul => (a.0.checked_mul(b.0), a.1.checked_mul(b.1)),
        };
        Truth { may_hold: fits(best), may_fail: !fits(worst) }
    }

    /// Whether a signed division avoids the minimum divided by -1.
    pub fn quotient_fits(&self, divisor: &Int) -> Truth {
        let min = min_of(self.bits);
        Truth {
            may_hold: self.as_constant() != Some(min) || divisor.as_constant() != Some(-1),
            may_fail: self.contains(min) && divisor.contains(-1),
        }
    }

    /// The quotient by the divisors other than zero, if there are any.
    pub fn divide(&self, divisor: &Int, sign: Sign) -> Option<Int> {
        let mut result = Int::empty(self.bits);
        if sign == Sign::Unsigned {
            for b in divisor.unsigned_pieces().filter(|b| b.1 > 0) {
                for a in self.unsigned_pieces() {
                    result.include_unsigned(a.0 / b.1, a.1 / b.0.max(1));
                }
            }
            return result.checked();
        }
        for b in divisor.nonzero_pieces() {
            for a in self.pieces() {
                let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)];
                let quotients = corners.map(|(x, y)| x.saturating_div(y));
                let (lo, hi) = quotients
                    .into_iter()
                    .fold((i128::MAX, i128::MIN), |(lo, hi), q| (lo.min(q), hi.max(q)));
                result.include_wrapped(lo, hi);
                if a.0 == i128::MIN && b.1 == -1 {
                    result.include(a.0, a.0);
                }
            }
        }
        result.checked()
    }

    /// The remainder by the divisors other than zero, if there are any.
    pub fn remainder(&self, divisor: &Int, sign: Sign) -> Option<Int> {
        /// The remainders of magnitudes.
        fn rest(a: (u128, u128), b: (u128, u128)) -> (u128, u128) {
            if a.1 < b.0 {
                a
            } else if b.0 == b.1 && a.0 / b.0 == a.1 / b.0 {
                (a.0 % b.0, a.1 % b.0)
            } else {
                (0, a.1.min(b.1 - 1))
            }
        }
        let magnitudes = |(lo, hi): (i128, i128)| {
            let (x, y) = (lo.unsigned_abs(), hi.unsigned_abs());
            (x.min(y), x.max(y))
        };
        let mut result = Int::empty(self.bits);
        if sign == Sign::Unsigned {
            for b in divisor.unsigned_pieces().filter(|b| b.1 > 0) {
                for a in self.unsigned_pieces() {
                    let (lo, hi) = rest(a, (b.0.max(1), b.1));
                    result.include_unsigned(lo, hi);
                }
            }
            return result.checked();
        }
        for b in divisor.nonzero_pieces() {
            for a in self.pieces() {
                let (lo, hi) = rest(magnitudes(a), magnitudes(b));
                let (lo, hi) = (lo as i128, hi as i128);
                if a.0 < 0 { result.include(-hi, -lo) } else { result.include(lo, hi) }
            }
        }
        result.checked()
    }

    /// The same values at another width: truncated, or extended as `sign` says.
    pub fn resize(&self, bits: u8, sign: Sign) -> Int {
        let mut result = Int::empty(bits);
        if bits > self.bits && sign == Sign::Unsigned {
            self.unsigned_pieces().for_each(|(lo, hi)| result.include_unsigned(lo, hi));
        } else {
            self.pieces().for_each(|(lo, hi)| result.include_wrapped(lo, hi));
        }
        result
    }

    /// The members whose [`resize`](Int::resize) is in `result`, or more, if there are any.
    pub fn before_resize(&self, result: &Int, sign: Sign) -> Option<Int> {
        if result.bits >= self.bits {
            let possible = self.resize(result.bits, sign).meet(result)?;
            return self.meet(&possible.resize(self.bits, sign));
        }
        // A truncation can be undone only where it lost nothing.
        [Sign::Signed, Sign::Unsigned]
            .into_iter()
            .find(|&sign| {
                self.join(&Int::top(result.bits).resize(self.bits, sign))
                    == Int::top(result.bits).resize(self.bits, sign)
            })
            .map_or(Some(*self), |sign| self.meet(&result.resize(self.bits, sign)))
    }

    fn nonzero_pieces(&self) -> impl Iterator<Item = (i128, i128)> {
        self.pieces().map(|(lo, hi)| (if lo == 0 { 1 } else { lo }, hi)).filter(|(lo, hi)| lo <= hi)
    }
}
