//! Comparisons, and what their outcome says of the operands.

use super::{Int, Sign};
use crate::Truth;

/// A comparison. Greater-than is less-than with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less(Sign),
    /// `<=`
    LessOrEqual(Sign),
}

impl Relation {
    /// What holds between the swapped operands when this does not hold.
    pub fn negated_and_swapped(self) -> Relation {
        match self {
            Relation::Equal => Relation::NotEqual,
            Relation::NotEqual => Relation::Equal,
            Relation::Less(sign) => Relation::LessOrEqual(sign),
            Relation::LessOrEqual(sign) => Relation::Less(sign),
        }
    }
}

impl Int {
    /// Whether the relation holds.
    pub fn compare(&self, relation: Relation, other: &Int) -> Truth {
        fn less<T: Ord>(a: (T, T), b: (T, T)) -> Truth {
            Truth { may_hold: a.0 < b.1, may_fail: a.1 >= b.0 }
        }
        match relation {
            Relation::Equal => Truth {
                may_hold: self.meet(other).is_some(),
                may_fail: self != other || self.as_constant().is_none(),
            },
            Relation::Less(Sign::Signed) => less(self.signed(), other.signed()),
            Relation::Less(Sign::Unsigned) => less(self.unsigned(), other.unsigned()),
            _ => !other.compare(relation.negated_and_swapped(), self),
        }
    }

    /// What is left of both operands where the relation holds, unless it never does.
    pub fn assume(&self, relation: Relation, other: &Int) -> Option<(Int, Int)> {
        let (sign, gap) = match relation {
            Relation::Equal => return self.meet(other).map(|both| (both, both)),
            Relation::NotEqual => {
                let without = |a: &Int, b: &Int| b.as_constant().map_or(Some(*a), |b| a.without(b));
                return Some((without(self, other)?, without(other, self)?));
            }
            Relation::Less(sign) => (sign, 1u8),
            Relation::LessOrEqual(sign) => (sign, 0),
        };
        Some(match sign {
            Sign::Signed => (
                self.within(i128::MIN, other.signed().1.checked_sub(gap.into())?)?,
                other.within(self.signed().0.checked_add(gap.into())?, i128::MAX)?,
            ),
            Sign::Unsigned => (
                self.within_unsigned(0, other.unsigned().1.checked_sub(gap.into())?)?,
                other.within_unsigned(self.unsigned().0.checked_add(gap.into())?, u128::MAX)?,
            ),
        })
    }

    /// The members in `lo..=hi`, read as signed, if there are any.
    pub fn within(&self, lo: i128, hi: i128) -> Option<Int> {
        let mut result = Int::empty(self.bits);
        self.pieces().for_each(|(a, b)| result.include(a.max(lo), b.min(hi)));
        result.checked()
    }

    /// The members in `lo..=hi`, read as unsigned, if there are any.
    pub fn within_unsigned(&self, lo: u128, hi: u128) -> Option<Int> {
        let mut result = Int::empty(self.bits);
        self.unsigned_pieces().for_each(|(a, b)| result.include_unsigned(a.max(lo), b.min(hi)));
        result.checked()
    }

    /// The members other than the sign-extended `value`, as far as bounds can say so.
    pub fn without(&self, value: i128) -> Option<Int> {
        let mut result = Int::empty(self.bits);
        for (lo, hi) in self.pieces().filter(|&piece| piece != (value, value)) {
            result.include(lo + i128::from(lo == value), hi - i128::from(hi == value));
        }
        result.checked()
    }
}
