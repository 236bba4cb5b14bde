//! Floating-point numbers, as an interval and whether NaN is possible.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::{Arithmetic, Int, Merge, Sign, Truth};

/// A set of floating-point numbers under round-to-nearest. The two zeros are not told apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Float {
    lo: f64,
    hi: f64,
    nan: bool,
}

/// The outcomes that comparing two numbers may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orderings {
    /// The first is less.
    pub less: bool,
    /// They are equal.
    pub equal: bool,
    /// The first is greater.
    pub greater: bool,
    /// One is NaN.
    pub unordered: bool,
}

impl Float {
    /// Any number, or NaN.
    pub const TOP: Float = Float { lo: f64::NEG_INFINITY, hi: f64::INFINITY, nan: true };

    /// The numbers in `lo..=hi`, or any value if a bound is NaN.
    pub fn range(lo: f64, hi: f64) -> Float {
        // Adding zero turns -0 into +0, so that equal sets have equal bits.
        if lo <= hi { Float { lo: lo + 0.0, hi: hi + 0.0, nan: false } } else { Float::TOP }
    }

    /// The bounds of the members that are numbers.
    pub fn bounds(&self) -> (f64, f64) {
        (self.lo, self.hi)
    }

    /// Whether NaN is a member.
    pub fn may_be_nan(&self) -> bool {
        self.nan
    }

    /// An upper bound of `self`, the old value, and `new`.
    pub fn merge(&self, new: &Float, merge: Merge) -> Float {
        let (mut lo, mut hi) = (self.lo.min(new.lo), self.hi.max(new.hi));
        if merge.thresholds(self.lo == self.hi).is_some() {
            if lo < self.lo {
                lo = if lo >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
            }
            if hi > self.hi {
                hi = if hi <= 0.0 { 0.0 } else { f64::INFINITY };
            }
        }
        Float { lo, hi, nan: self.nan | new.nan }
    }

    /// The result of `op` in a type of `bits`.
    pub fn apply(&self, op: Arithmetic, other: &Float, bits: u8) -> Float {
        match op {
            Arithmetic::Add => self.corners(other, bits, |a, b| a + b),
            Arithmetic::Sub => self.corners(other, bits, |a, b| a - b),
            // Zero times infinity can lie between the corners.
            Arithmetic::Mul if !self.is_finite() || !other.is_finite() => Float::TOP,
            Arithmetic::Mul => self.corners(other, bits, |a, b| a * b),
        }
    }

    /// The product in a type of `bits`, whether it is rounded or not.
    pub fn fused_product(&self, other: &Float, bits: u8) -> Float {
        let rounded = self.apply(Arithmetic::Mul, other, bits);
        let is_exact = |(a, b): (f64, f64)| {
            let product = a * b;
            (product.is_normal() || a == 0.0 || b == 0.0)
                && a.mul_add(b, -product) == 0.0
                && Float::range(product, product).round(bits).lo == product
        };
        let corners = [self.lo, self.hi].map(|a| [(a, other.lo), (a, other.hi)]);
        match bits {
            _ if corners.into_iter().flatten().all(is_exact) => rounded,
            32 => Float {
                lo: (rounded.lo as f32).next_down().into(),
                hi: (rounded.hi as f32).next_up().into(),
                ..rounded
            },
            _ => Float { lo: rounded.lo.next_down(), hi: rounded.hi.next_up(), ..rounded },
        }
    }

    /// The quotient in a type of `bits`.
    pub fn divide(&self, other: &Float, bits: u8) -> Float {
        match other.lo <= 0.0 && 0.0 <= other.hi {
            true => Float::TOP,
            false => self.corners(other, bits, |a, b| a / b),
        }
    }

    /// The image under a function that never decreases and is exact.
    pub fn map_monotone(&self, function: impl Fn(f64) -> f64) -> Float {
        Float::range(function(self.lo), function(self.hi)).or_nan(self.nan)
    }

    /// The absolute values.
    pub fn abs(&self) -> Float {
        Float::range(self.lo.max(-self.hi).max(0.0), self.hi.max(-self.lo)).or_nan(self.nan)
    }

    /// The members rounded to a type of `bits`.
    pub fn round(&self, bits: u8) -> Float {
        match bits {
            32 => self.map_monotone(|x| f64::from(x as f32)),
            64.. => *self,
            _ => Float::TOP,
        }
    }

    /// The integers converted to a type of `bits`.
    pub fn from_int(int: &Int, sign: Sign, bits: u8) -> Float {
        let (lo, hi) = match sign {
            Sign::Signed => (int.signed().0 as f64, int.signed().1 as f64),
            Sign::Unsigned => (int.unsigned().0 as f64, int.unsigned().1 as f64),
        };
        match lo.abs().max(hi.abs()) < (1u64 << f64::MANTISSA_DIGITS) as f64 {
            true => Float::range(lo, hi).round(bits),
            false => Float::range(lo.next_down(), hi.next_up()).round(bits),
        }
    }

    /// Whether the members, once truncated, fit an integer of `bits`.
    pub fn fits_int(&self, bits: u8, sign: Sign) -> Truth {
        let (lo, hi) = (self.lo.trunc(), self.hi.trunc());
        let half = 2f64.powi(i32::from(bits) - 1);
        let (least, beyond) = if sign == Sign::Signed { (-half, half) } else { (0.0, 2.0 * half) };
        Truth {
            may_hold: least <= hi && lo < beyond,
            may_fail: self.nan || lo < least || beyond <= hi,
        }
    }

    /// The members truncated to integers of `bits`: any value if one may not fit.
    pub fn to_int(&self, bits: u8, sign: Sign) -> Int {
        match !self.fits_int(bits, sign).may_fail && self.hi < i128::MAX as f64 {
            true => Int::range(bits, self.lo as i128, self.hi as i128),
            false => Int::top(bits),
        }
    }

    /// How `self` may compare with `other`.
    pub fn compare(&self, other: &Float) -> Orderings {
        Orderings {
            less: self.lo < other.hi,
            equal: self.lo <= other.hi && other.lo <= self.hi,
            greater: self.hi > other.lo,
            unordered: self.nan | other.nan,
        }
    }

    /// The members of a type of `bits` that may compare with `other` in one of the `allowed` ways.
    pub fn assume(&self, allowed: Orderings, other: &Float, bits: u8) -> Float {
        if allowed.unordered && other.nan {
            return *self;
        }
        // Wider types have numbers between two neighbouring `f64`s.
        let strict = !allowed.equal && bits <= 64;
        let step = |x: f64, narrow: fn(f32) -> f32, wide: fn(f64) -> f64| match bits {
            _ if !strict => x,
            32 if f64::from(x as f32) == x => narrow(x as f32).into(),
            _ => wide(x),
        };
        let (mut lo, mut hi) = (self.lo, self.hi);
        if !allowed.less {
            lo = lo.max(step(other.lo, f32::next_up, f64::next_up));
        }
        if !allowed.greater {
            hi = hi.min(step(other.hi, f32::next_down, f64::next_down));
        }
        if lo <= hi { Float::range(lo, hi).or_nan(self.nan && allowed.unordered) } else { *self }
    }

    fn is_finite(&self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    fn or_nan(self, nan: bool) -> Float {
        Float { nan: self.nan | nan, ..self }
    }

    fn corners(&self, other: &Float, bits: u8, op: impl Fn(f64, f64) -> f64) -> Float {
        let (mut lo, mut hi) = (f64::INFINITY, f64::NEG_INFINITY);
        for (a, b) in [self.lo, self.hi].into_iter().flat_map(|a| [(a, other.lo), (a, other.hi)]) {
            let result = op(a, b);
            if result.is_nan() {
                return Float::TOP;
            }
            (lo, hi) = (lo.min(result), hi.max(result));
        }
        if bits > 64 {
            (lo, hi) = (lo.next_down(), hi.next_up());
        }
        Float::range(lo, hi).or_nan(self.nan | other.nan).round(bits)
    }
}

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Float::TOP => return write!(f, "any floating value"),
            Float { lo, hi, .. } if lo == hi => write!(f, "{lo:?}")?,
            Float { lo, hi, .. } => write!(f, "in [{lo:?}, {hi:?}]")?,
        }
        if self.nan { write!(f, " or NaN") } else { Ok(()) }
    }
}

// No bound is ever NaN.
impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.lo.to_bits(), self.hi.to_bits(), self.nan).hash(state);
    }
}
