//! Two domains in which the order of evaluation shows.

use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};

use runtime::Lattice;

/// A lattice with a family of transfer functions, each chosen by a seed.
pub trait Domain: Lattice + PartialEq + Debug + Hash {
    /// A state other than bottom.
    fn start(seed: u64) -> Self;
    /// An assignment.
    fn assign(&self, seed: u64) -> Self;
    /// A test.
    fn guard(&self, seed: u64) -> Self;
    /// Widening, with thresholds for the first few ordinals.
    fn widen_with(&mut self, next: &Self, ordinal: u32);
}

/// A hash that is the same in every run.
pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The values of one variable. The extremes of `i64` stand for the infinities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval(pub Option<(i64, i64)>);

impl Interval {
    fn map(self, f: impl FnOnce(i64, i64) -> (i64, i64)) -> Self {
        Self(self.0.map(|(low, high)| f(low, high)).filter(|(low, high)| low <= high))
    }

    /// Sends a bound that grew to the threshold if that covers it, and else to infinity.
    fn extrapolate(&mut self, next: &Self, threshold: i64) {
        let (Some((low, high)), Some((l, h))) = (self.0, next.0) else { return self.join(next) };
        let below = if l >= -threshold { -threshold } else { i64::MIN };
        let above = if h <= threshold { threshold } else { i64::MAX };
        self.0 = Some((if l < low { below } else { low }, if h > high { above } else { high }));
    }
}

impl Lattice for Interval {
    fn bottom() -> Self {
        Self(None)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.is_none_or(|(l, h)| other.0.is_some_and(|(low, high)| low <= l && h <= high))
    }

    fn join(&mut self, other: &Self) {
        if let Some((l, h)) = other.0 {
            self.0 = Some(self.0.map_or((l, h), |(low, high)| (low.min(l), high.max(h))));
        }
    }

    fn widen(&mut self, next: &Self) {
        self.extrapolate(next, i64::MAX);
    }
}

impl Domain for Interval {
    fn start(seed: u64) -> Self {
        let value = (seed % 7) as i64 - 3;
        Self(Some((value, value)))
    }

    fn assign(&self, seed: u64) -> Self {
        let constant = (seed / 8 % 7) as i64 - 2;
        let add = |bound| match bound {
            i64::MIN | i64::MAX => bound,
            _ => bound.saturating_add(constant),
        };
        match seed % 8 {
            0 => self.map(|_, _| (constant, constant)),
            1 | 2 => *self,
            _ => self.map(|low, high| (add(low), add(high))),
        }
    }

    fn guard(&self, seed: u64) -> Self {
        let bound = (seed / 4 % 60) as i64;
        match seed % 4 {
            0 => self.map(|low, high| (low, high.min(bound))),
            1 => self.map(|low, high| (low.max(-bound), high)),
            _ => *self,
        }
    }

    fn widen_with(&mut self, next: &Self, ordinal: u32) {
        self.extrapolate(next, if ordinal == 0 { 16 } else { i64::MAX });
    }
}

/// A level, which orders the states and makes loops go round, and a hash of every operation and
/// operand that led here. One operation more, fewer or out of order changes the hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct History {
    /// From zero to [`TOP`](Self::TOP).
    pub level: u8,
    hash: u64,
}

impl History {
    /// The highest level.
    pub const TOP: u8 = 9;

    /// The state at `level` that an operation with the given operands makes of this one.
    pub fn then(&self, level: u8, operation: impl Hash) -> Self {
        Self { level: level.min(Self::TOP), hash: digest((self.hash, operation)) }
    }
}

impl Lattice for History {
    fn bottom() -> Self {
        Self { level: 0, hash: 0 }
    }

    fn leq(&self, other: &Self) -> bool {
        self.level <= other.level
    }

    fn join(&mut self, other: &Self) {
        *self = self.then(self.level.max(other.level), ('j', other));
    }

    fn widen(&mut self, next: &Self) {
        self.widen_with(next, 0);
    }

    fn narrow(&mut self, next: &Self) {
        *self = self.then(next.level.max(self.level.saturating_sub(2)), ('n', next));
    }
}

impl Domain for History {
    fn start(seed: u64) -> Self {
        Self { level: 1, hash: seed }
    }

    fn assign(&self, seed: u64) -> Self {
        let level = match seed % 8 {
            0 => 1,
            // Not even monotone: determinism does not need it.
            1 => Self::TOP - self.level,
            2..5 => self.level + 1,
            _ => self.level,
        };
        self.then(level, seed)
    }

    fn guard(&self, seed: u64) -> Self {
        self.then(self.level.min(3 + (seed % 16) as u8), seed)
    }

    fn widen_with(&mut self, next: &Self, ordinal: u32) {
        *self = self.then(self.level.max(next.level) + 3, ('w', next, ordinal));
    }
}
