//! The `interval-congruence` domain: the reduced product of the two, for each dimension.

use super::pointwise::{Fact, Pointwise};
use super::{Bounds, Congruence};

pub(super) type IntervalCongruence = Pointwise<Strided>;

/// The members of a class within bounds. Finite bounds are members, and a single one is a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Strided {
    bounds: Bounds,
    congruence: Congruence,
}

impl Fact for Strided {
    const ANY: Strided = Strided { bounds: Bounds::ANY, congruence: Congruence::ANY };

    fn reduce(bounds: Bounds, congruence: Congruence) -> Option<Strided> {
        let bounds = congruence.tighten(bounds)?;
        let congruence = bounds.as_constant().map_or(congruence, Congruence::constant);
        Some(Strided { bounds, congruence })
    }

    fn bounds(self) -> Bounds {
        self.bounds
    }

    fn congruence(self) -> Congruence {
        self.congruence
    }

    fn widen(self, next: Strided, thresholds: &[i128]) -> Strided {
        // Reducing pulls a bound back from its threshold, but no member lies between the two, so
        // the bound moves again only past that threshold or with the modulus.
        let bounds = self.bounds.widen(next.bounds, thresholds);
        Strided::around(bounds, self.congruence.join(next.congruence))
    }
}
