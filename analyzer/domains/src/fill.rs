//! What each byte of a stretch of memory may be.

use crate::{Int, Scalar, Value};

/// An interval of bytes, and whether a byte may never have been written. The bytes of a stretch
/// vary independently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fill {
    lo: u8,
    hi: u8,
    garbage: bool,
}

impl Fill {
    /// No byte.
    pub const NONE: Fill = Fill { lo: 255, hi: 0, garbage: false };
    /// Never written.
    pub const GARBAGE: Fill = Fill { garbage: true, ..Fill::NONE };
    /// Zero.
    pub const ZERO: Fill = Fill::range(0, 0);
    /// Any initialised byte.
    pub const ANY: Fill = Fill::range(0, 255);
    /// Any character of a string.
    pub const NONZERO: Fill = Fill::range(1, 255);
    /// Any byte, written or not.
    pub const TOP: Fill = Fill { garbage: true, ..Fill::ANY };

    /// The bytes `lo..=hi`.
    pub const fn range(lo: u8, hi: u8) -> Fill {
        Fill { lo, hi, garbage: false }
    }

    /// The bytes of both.
    pub fn join(self, other: Fill) -> Fill {
        let (lo, hi) = (self.lo.min(other.lo), self.hi.max(other.hi));
        Fill { lo, hi, garbage: self.garbage | other.garbage }
    }

    /// Whether each byte of `other` is one of these.
    pub fn includes(self, other: Fill) -> bool {
        self.join(other) == self
    }

    /// Whether a byte may never have been written.
    pub fn may_be_garbage(self) -> bool {
        self.garbage
    }

    /// The bytes that were written.
    pub(crate) fn written(self) -> Fill {
        Fill { garbage: false, ..self }
    }

    /// Whether a byte may be zero.
    pub fn may_be_zero(self) -> bool {
        self.garbage || self.lo == 0
    }

    /// Those that can be characters of a string: written, and not zero. Never none.
    pub fn characters(self) -> Fill {
        if self.garbage {
            Fill::NONZERO
        } else {
            Fill::range(self.lo.max(1).min(self.hi.max(1)), self.hi.max(1))
        }
    }

    /// The only byte.
    pub fn as_constant(self) -> Option<u8> {
        (self.lo == self.hi && !self.garbage).then_some(self.lo)
    }

    /// What reading `bytes` of them gives.
    pub fn value(self, bytes: u32) -> Value {
        let scalar = if self.lo > self.hi {
            Scalar::Nothing
        } else if bytes > 16 || self.lo != self.hi && bytes > 1 || (self.lo, self.hi) == (0, 255) {
            Scalar::Any
        } else {
            let repeated = |byte: u8| u128::from_ne_bytes([byte; 16]) as i128;
            Scalar::Int(match bytes {
                1 => Int::range(8, self.lo.into(), self.hi.into()),
                _ => Int::constant(8 * bytes as u8, repeated(self.lo)),
            })
        };
        let uninitialized = if self.garbage { Value::all_bits(bytes.saturating_mul(8)) } else { 0 };
        Value { scalar, uninitialized, ..Value::BOTTOM }
    }
}
