//! What every domain shares: how two values are merged, and three-valued truth.

/// How to compute an upper bound of an old and a new value.
#[derive(Clone, Copy, Debug)]
pub enum Merge<'a> {
    /// The join.
    Join,
    /// A bound that moved jumps to the next threshold, or to the end of its range.
    Widen {
        /// Sorted, as signed numbers.
        thresholds: &'a [i128],
        /// Whether an old constant is only joined. That delays each value by one step of its own,
        /// which is all that a flag needs.
        patient: bool,
    },
    /// Whatever grew becomes unknown. It ends any iteration that widening has not ended.
    Saturate,
}

impl Merge<'_> {
    /// The thresholds to widen with, or `None` if a value of this kind is only joined.
    pub(crate) fn thresholds(&self, old_is_constant: bool) -> Option<&[i128]> {
        match *self {
            Merge::Join => None,
            Merge::Widen { patient: true, .. } if old_is_constant => None,
            Merge::Widen { thresholds, .. } => Some(thresholds),
            Merge::Saturate => Some(&[]),
        }
    }
}

/// The least threshold in `bound..=limit`, or `limit`.
pub(crate) fn raise(bound: i128, limit: i128, thresholds: &[i128]) -> i128 {
    thresholds.iter().find(|&&t| t >= bound).map_or(limit, |&t| t.min(limit))
}

/// The greatest threshold in `limit..=bound`, or `limit`.
pub(crate) fn lower(bound: i128, limit: i128, thresholds: &[i128]) -> i128 {
    thresholds.iter().rfind(|&&t| t <= bound).map_or(limit, |&t| t.max(limit))
}

/// Which outcomes a condition has over a set of executions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Truth {
    /// It may hold.
    pub may_hold: bool,
    /// It may not hold.
    pub may_fail: bool,
}

impl Truth {
    /// Either outcome.
    pub const UNKNOWN: Truth = Truth { may_hold: true, may_fail: true };

    /// Just this outcome.
    pub const fn of(holds: bool) -> Truth {
        Truth { may_hold: holds, may_fail: !holds }
    }

    /// The outcomes of both sets of executions.
    pub fn join(self, other: Truth) -> Truth {
        Truth { may_hold: self.may_hold | other.may_hold, may_fail: self.may_fail | other.may_fail }
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        Truth { may_hold: self.may_fail, may_fail: self.may_hold }
    }
}
