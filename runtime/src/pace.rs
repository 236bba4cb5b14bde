//! Decides by the clock when a solve with unknown costs should spread over the workers. Both
//! engines compute the same, so timing shows in no result.

use std::cell::Cell;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Instant;

/// Sharing pays once the steps so far took this many nanoseconds each, and the hand-over besides.
const SLOW_STEP: u64 = 2000;
const HAND_OVER: u64 = 10_000;

/// The clock is read after 1, 2, 4, ... steps, and then once in so many.
const LONGEST_GAP: u64 = 1024;

/// Even that would slow a tiny solve by half. So after this many quick solves of a plan in a row,
/// all but about one in sixteen run their first [`LONGEST_GAP`] steps untimed.
const STREAK: u8 = 16;

/// How many solves of a plan in a row were too quick to share, up to [`STREAK`].
#[derive(Debug, Default)]
pub(crate) struct Pace(AtomicU8);

impl Clone for Pace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Pace {
    /// Returns a test to call after each step, which holds when the solve should be shared.
    #[inline]
    pub(crate) fn watch(&self) -> impl FnMut() -> bool + '_ {
        let streak = self.0.load(Ordering::Relaxed);
        if streak < STREAK {
            self.0.store(streak + 1, Ordering::Relaxed);
        }
        let start = (streak < STREAK || one_in_sixteen()).then(Instant::now);
        let mut left = if start.is_some() { 1 } else { LONGEST_GAP };
        let mut watch = Watch { pace: self, start, steps: left };
        move || {
            left -= 1;
            left == 0 && watch.look().map(|gap| left = gap).is_none()
        }
    }
}

struct Watch<'a> {
    pace: &'a Pace,
    start: Option<Instant>,
    /// How many steps will have been timed at the next look.
    steps: u64,
}

impl Watch<'_> {
    /// Returns the steps until the next look, or `None` if the solve is slow.
    #[cold]
    fn look(&mut self) -> Option<u64> {
        let Some(start) = self.start else {
            self.start = Some(Instant::now());
            return Some(self.steps);
        };
        if start.elapsed().as_nanos() as u64 >= HAND_OVER + SLOW_STEP * self.steps {
            self.pace.0.store(0, Ordering::Relaxed);
            return None;
        }
        let gap = self.steps.min(LONGEST_GAP);
        self.steps += gap;
        Some(gap)
    }
}

/// Irregular, so that no plan in a rota of plans is always passed over.
#[inline]
fn one_in_sixteen() -> bool {
    thread_local!(static PHASE: Cell<u32> = const { Cell::new(0) });
    PHASE.set(PHASE.get().wrapping_add(0x9e37_79b9));
    PHASE.get() < u32::MAX / 16
}
