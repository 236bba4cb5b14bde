//! How long a path a task starts, in one measure for all the solves that are nested in each other.
//! It decides which task runs first and nothing else, so the models need not see its atomics.

use std::sync::atomic::{AtomicU64, Ordering};

/// A worker leaves what it has at hand only for a path that is longer by this many cost units,
/// some 50 µs. So the cache misses of a change are a small part of the work between two.
pub(crate) const MARGIN: f64 = 512.;

/// The place of the running step on the way to the end of the outermost solve.
#[derive(Clone, Copy)]
pub(crate) struct Path {
    /// The length that remains when the step is done, and when it starts.
    after: f64,
    pub(crate) before: f64,
    /// How often the loops around the step are expected to run it.
    runs: f64,
}

impl Path {
    /// Outside any solve, nothing is known of what a call may start.
    pub(super) const OUTSIDE: Self = Self { after: 0., before: f64::INFINITY, runs: 1. };

    /// The whole length of a path that has `length` left in a solve that this step started. The
    /// step's cost includes that solve, so nothing in there is more urgent than the step was.
    #[inline]
    pub(crate) fn through(self, length: f32) -> f64 {
        (self.after + self.runs * f64::from(length)).min(self.before)
    }

    /// The place of a step of such a solve.
    #[inline]
    pub(crate) fn of_step(self, before: f32, after: f32, runs: f32) -> Self {
        let runs = (self.runs * f64::from(runs)).min(f32::MAX.into());
        Self { after: self.through(after), before: self.through(before), runs }
    }
}

/// A length that other workers read as a hint.
#[derive(Default)]
pub(super) struct Urgency(AtomicU64);

impl Urgency {
    pub(super) fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }

    pub(super) fn set(&self, length: f64) {
        self.0.store(length.to_bits(), Ordering::Relaxed);
    }

    pub(super) fn raise(&self, length: f64) {
        if self.get() < length {
            self.set(length);
        }
    }
}
