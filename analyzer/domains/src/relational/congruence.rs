//! Congruence classes (Granger, 1989), and the `congruence` domain that keeps one per dimension.

use std::ops::{Add, Mul};

use super::Bounds;
use super::bounds::{INFINITY, sum};
use super::pointwise::Fact;

/// The integers `remainder + k * modulus`. Modulus 0 is a constant, and modulus 1 is any integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Congruence {
    /// Not negative.
    pub modulus: i128,
    /// In `0..modulus`, unless the modulus is zero.
    pub remainder: i128,
}

/// The greatest common divisor of the magnitudes, or 2^126 in place of 2^127.
pub(super) fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    if a == 1 || b == 1 {
        return 1;
    }
    while b != 0 {
        (a, b) = (b, a % b);
    }
    i128::try_from(a).unwrap_or(1 << 126)
}

/// The `x` with `value * x = 1` modulo `modulus`. The two must be coprime.
fn inverse(value: i128, modulus: i128) -> Option<i128> {
    let (mut old, mut new) = ((modulus, 0_i128), (value.rem_euclid(modulus), 1));
    while new.0 != 0 {
        let factor = old.1.checked_sub((old.0 / new.0).checked_mul(new.1)?)?;
        (old, new) = (new, (old.0 % new.0, factor));
    }
    Some(old.1)
}

impl Congruence {
    /// Every integer.
    pub const ANY: Congruence = Congruence { modulus: 1, remainder: 0 };

    /// The class of `remainder`. The sign of `modulus` does not matter.
    pub fn new(modulus: i128, remainder: i128) -> Congruence {
        match gcd(modulus, 0) {
            0 => Congruence::constant(remainder),
            1 => Congruence::ANY,
            modulus => Congruence { modulus, remainder: remainder.rem_euclid(modulus) },
        }
    }

    /// Just `value`.
    pub const fn constant(value: i128) -> Congruence {
        Congruence { modulus: 0, remainder: value }
    }

    /// The only value, if there is just one.
    pub fn as_constant(self) -> Option<i128> {
        (self.modulus == 0).then_some(self.remainder)
    }

    /// Whether `value` is in the class.
    pub fn contains(self, value: i128) -> bool {
        Congruence::new(self.modulus, value) == self
    }

    /// Whether all of `self` is in `other`.
    pub fn leq(self, other: Congruence) -> bool {
        self == other
            || gcd(self.modulus, other.modulus) == other.modulus && other.contains(self.remainder)
    }

    /// The least class around both.
    pub fn join(self, other: Congruence) -> Congruence {
        let Some(distance) = self.remainder.checked_sub(other.remainder) else {
            return Congruence::ANY;
        };
        Congruence::new(gcd(gcd(self.modulus, other.modulus), distance), self.remainder)
    }

    /// The common values, if there are any; `self` if their modulus is too large to write.
    pub fn meet(self, other: Congruence) -> Option<Congruence> {
        if self.leq(other) {
            return Some(self);
        }
        if other.leq(self) {
            return Some(other);
        }
        if self.modulus == 0 || other.modulus == 0 {
            return None;
        }
        let steps = (other + Congruence::constant(-self.remainder)).over(self.modulus)?;
        let common = steps * Congruence::constant(self.modulus);
        let common = common + Congruence::constant(self.remainder);
        Some(if common.leq(self) { common } else { self })
    }

    /// What still holds after adding any multiple of `2^bits`, as wraparound does.
    pub fn wrapped(self, bits: u32) -> Congruence {
        Congruence::new(1 << self.modulus.trailing_zeros().min(bits).min(126), self.remainder)
    }

    /// Moves each end of `bounds` inwards to a member of the class; `None` if it holds none.
    pub fn tighten(self, bounds: Bounds) -> Option<Bounds> {
        let Congruence { modulus, remainder } = self;
        if modulus <= 1 {
            return bounds.meet(if modulus == 0 {
                Bounds::exactly(remainder)
            } else {
                Bounds::ANY
            });
        }
        let round_down = |upper: i128, remainder: i128| match upper {
            INFINITY => INFINITY,
            _ => sum(upper, -(upper.rem_euclid(modulus) - remainder).rem_euclid(modulus)),
        };
        let [hi, negated] = bounds.uppers();
        let uppers = [round_down(hi, remainder), round_down(negated, modulus - remainder)];
        Bounds::from_uppers(uppers).meet(bounds)
    }

    /// The integers whose product with the non-zero `coefficient` is in the class, if any is.
    pub(super) fn over(self, coefficient: i128) -> Option<Congruence> {
        if coefficient == 1 || self == Congruence::ANY {
            return Some(self);
        }
        let divisor = gcd(coefficient, self.modulus);
        if self.remainder % divisor != 0 {
            return None;
        }
        let (modulus, coefficient) = (self.modulus / divisor, coefficient / divisor);
        let factor = if modulus == 0 { Some(coefficient) } else { inverse(coefficient, modulus) };
        let remainder = factor.and_then(|factor| factor.checked_mul(self.remainder / divisor));
        Some(remainder.map_or(Congruence::ANY, |remainder| Congruence::new(modulus, remainder)))
    }
}

impl Add for Congruence {
    type Output = Congruence;

    fn add(self, other: Congruence) -> Congruence {
        let remainder = self.remainder.checked_add(other.remainder);
        remainder.map_or(Congruence::ANY, |r| Congruence::new(gcd(self.modulus, other.modulus), r))
    }
}

impl Mul for Congruence {
    type Output = Congruence;

    fn mul(self, other: Congruence) -> Congruence {
        let product = || {
            let both = self.modulus.checked_mul(other.modulus)?;
            let left = self.modulus.checked_mul(other.remainder)?;
            let right = self.remainder.checked_mul(other.modulus)?;
            let remainder = self.remainder.checked_mul(other.remainder)?;
            Some(Congruence::new(gcd(gcd(both, left), right), remainder))
        };
        product().unwrap_or(Congruence::ANY)
    }
}

impl Fact for Congruence {
    const ANY: Congruence = Congruence::ANY;

    fn reduce(bounds: Bounds, congruence: Congruence) -> Option<Congruence> {
        Some(congruence.tighten(bounds)?.as_constant().map_or(congruence, Congruence::constant))
    }

    fn bounds(self) -> Bounds {
        self.as_constant().map_or(Bounds::ANY, Bounds::exactly)
    }

    fn congruence(self) -> Congruence {
        self
    }

    fn widen(self, next: Congruence, _: &[i128]) -> Congruence {
        // The modulus can only fall to a divisor, so joins end by themselves.
        self.join(next)
    }
}
