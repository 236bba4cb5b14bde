//! Notices that a sequential solve is slow, with few looks at the clock: one takes longer than a
//! trivial step.

use wpo::Wpo;

use super::{HAND_OVER, Pace, Timings, one_in_sixteen};
use crate::sync::{self, Stopwatch};

/// Steps of fewer nanoseconds than this are not worth sharing, however many there are.
const QUICK_STEP: u64 = 500;

/// The ticks between two looks in a plan's first solve. They double with each quick solve. A model
/// looks after every step.
const FIRST_GAP: i32 = if sync::REAL { 8 } else { 1 };

/// After this many quick solves in a row the gap stays, and all but about one solve in sixteen
/// start the clock only after their first gap. So a tiny solve does not read it at all.
pub(super) const STREAK: u8 = 7;

/// A step is one tick. A fork and the start of its first branch are so many for each branch, as a
/// slow step there has siblings that could run beside it.
const BRANCH_TICKS: usize = 4;

/// The ticks of each position.
pub(super) fn ticks(wpo: &Wpo) -> Box<[u16]> {
    let wto = wpo.wto();
    let mut ticks: Box<[u16]> = wto.elements().map(|_| 1).collect();
    let mut fork = |at: Option<usize>, branches: &mut dyn Iterator<Item = wpo::Element>| {
        let (first, others) = (branches.next().map(|e| wto.position(e)), branches.count());
        for at in at.into_iter().chain(first).filter(|_| others > 0) {
            let weight = u16::try_from(BRANCH_TICKS * (others + 1)).unwrap_or(u16::MAX);
            ticks[at] = ticks[at].max(weight);
        }
    };
    fork(None, &mut wto.elements().filter(|&e| wpo.predecessors(e).len() == 0));
    wto.elements().enumerate().for_each(|(at, e)| fork(Some(at), &mut wpo.successors(e)));
    ticks
}

/// What each step touches. Its address is never taken, so that it can stay in registers.
pub(super) struct Watch<'a> {
    ticks: &'a [u16],
    /// The ticks until the next look, and the steps since the last.
    left: i32,
    steps: u32,
}

pub(super) struct Clock<'a> {
    pace: &'a Pace,
    gap: i32,
    /// From the last look.
    stopwatch: Option<Stopwatch>,
    /// The nanoseconds and the steps between the last two looks, and the position of the last step.
    lap: (u64, u32, u32),
    /// By how many nanoseconds the latest steps were slower than quick ones.
    excess: u64,
}

impl<'a> Watch<'a> {
    #[inline]
    pub(super) fn new(pace: &'a Pace, streak: u8) -> (Self, Clock<'a>) {
        let stopwatch = (streak < STREAK || one_in_sixteen()).then(Stopwatch::start);
        let clock = Clock { pace, gap: FIRST_GAP << streak, stopwatch, lap: (0, 0, 0), excess: 0 };
        (Self { ticks: &pace.ticks, left: clock.gap, steps: 0 }, clock)
    }

    #[inline]
    pub(super) fn is_slow_after(&mut self, position: u32, clock: &mut Clock<'_>) -> bool {
        self.steps += 1;
        self.left -= i32::from(self.ticks[position as usize]);
        self.left <= 0 && {
            self.left = clock.gap;
            clock.is_slow(std::mem::take(&mut self.steps), position)
        }
    }

    #[inline]
    pub(super) fn was_slow_at_the_end(self, clock: &mut Clock<'_>) -> bool {
        clock.stopwatch.is_some() && clock.is_slow(self.steps, self.ticks.len() as u32 - 1)
    }
}

impl Clock<'_> {
    /// Looks at the clock after so many `steps`, of which the last was at `position`.
    #[cold]
    fn is_slow(&mut self, steps: u32, position: u32) -> bool {
        match &mut self.stopwatch {
            None => self.stopwatch = Some(Stopwatch::start()),
            Some(_) if steps == 0 => {}
            Some(stopwatch) => {
                self.lap = (stopwatch.lap(), steps, position);
                self.excess =
                    (self.excess + self.lap.0).saturating_sub(QUICK_STEP * u64::from(steps));
            }
        }
        self.excess >= HAND_OVER && self.excess >= self.pace.tolerance()
    }

    /// Spreads the last lap evenly over the positions that it likely covered.
    pub(super) fn timings(&self) -> Timings {
        let ((nanoseconds, steps, last), timings) = (self.lap, Timings::new(self.pace.ticks.len()));
        for position in (0..=last).rev().take(steps as usize) {
            timings.add(position, nanoseconds / u64::from(steps));
        }
        timings
    }
}
