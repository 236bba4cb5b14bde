//! How a plan without costs is solved: on the calling thread until the clock shows that it is slow,
//! and from then on by the costs that it measured. Both engines compute the same, so timing shows
//! in no result.

mod timings;
mod watch;

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;
use wpo::Wpo;

pub(crate) use self::timings::Timings;
use self::watch::{Clock, Watch};
use crate::board::{Board, System};
use crate::chains::Chains;
use crate::pool::Pool;
use crate::sync::Stopwatch;
use crate::{Error, rules};

/// The nanoseconds that it takes to hand a solve to the workers, and to time and plan an element.
const HAND_OVER: u64 = 20_000;
const LEARNING: u64 = 200;

/// The streak of a plan whose solves are shared from their start.
const SHARED: u8 = u8::MAX;

/// What a plan has learnt from its solves. Any number of them may read and write it at once.
#[derive(Debug)]
pub(crate) struct Pace {
    wpo: Wpo,
    ticks: Box<[u16]>,
    /// How many solves in a row were quick, up to [`watch::STREAK`]; or [`SHARED`].
    streak: AtomicU8,
    /// Whether the last slow solve turned out to have nothing to share.
    wary: AtomicBool,
    learnt: Mutex<Option<Arc<Learnt>>>,
}

#[derive(Debug)]
struct Learnt {
    chains: Chains,
    /// How long the last solve took, or zero if the next one should measure the costs again.
    nanoseconds: AtomicU64,
}

/// No code of the user's runs while the lock is held.
impl std::panic::RefUnwindSafe for Pace {}

/// A copy learns on its own.
impl Clone for Pace {
    fn clone(&self) -> Self {
        Self::new(self.wpo.clone())
    }
}

impl Pace {
    pub(crate) fn new(wpo: Wpo) -> Self {
        let (streak, wary, learnt) = Default::default();
        Self { ticks: watch::ticks(&wpo), wpo, streak, wary, learnt }
    }

    /// `guess` has the same cost for every vertex.
    #[inline]
    pub(crate) fn solve<S: System>(
        &self,
        pool: &Pool,
        board: &mut Board<'_, S>,
        guess: &Chains,
    ) -> Result<(), Error<S::Error>> {
        let mut streak = self.streak.load(Relaxed);
        if streak == SHARED {
            // An edit may leave little to do, which the clock will tell.
            let learnt = self.learnt.lock().clone().filter(|_| board.is_fresh());
            match learnt {
                Some(learnt) => return self.solve_shared(pool, board, &learnt),
                None => streak = 0,
            }
        } else if streak < watch::STREAK {
            _ = self.streak.compare_exchange(streak, streak + 1, Relaxed, Relaxed);
        }
        let (mut watch, mut clock) = Watch::new(self, streak);
        let start = board.run_in_order(|position| watch.is_slow_after(position, &mut clock))?;
        if start.is_none() && !watch.was_slow_at_the_end(&mut clock) {
            return Ok(());
        }
        self.finish_shared(pool, board, guess, start, &clock)
    }

    #[cold]
    fn finish_shared<S: System>(
        &self,
        pool: &Pool,
        board: &mut Board<'_, S>,
        guess: &Chains,
        start: Option<u32>,
        clock: &Clock<'_>,
    ) -> Result<(), Error<S::Error>> {
        let learnt = self.learnt.lock().clone();
        let chains = learnt.as_ref().map_or(guess, |learnt| &learnt.chains);
        let timings = board.is_fresh().then(|| clock.timings());
        if let Some(start) = start {
            pool.install(|worker| rules::run(worker, board, chains, start, timings.as_ref()))?;
        }
        // What ran before the hand-over was timed only roughly.
        timings.inspect(|timings| self.learn(timings, 0));
        Ok(())
    }

    #[cold]
    fn solve_shared<S: System>(
        &self,
        pool: &Pool,
        board: &mut Board<'_, S>,
        learnt: &Learnt,
    ) -> Result<(), Error<S::Error>> {
        let last = learnt.nanoseconds.load(Relaxed);
        let timings = (last == 0 || one_in_sixteen()).then(|| Timings::new(self.ticks.len()));
        let took = pool.install(|worker| {
            let stopwatch = Stopwatch::start();
            rules::run(worker, board, &learnt.chains, 0, timings.as_ref())?;
            Ok(stopwatch.nanoseconds())
        })?;
        match timings {
            Some(timings) => self.learn(&timings, took),
            None if (last / 2..last * 2).contains(&took) => {}
            None => learnt.nanoseconds.store(0, Relaxed),
        }
        Ok(())
    }

    fn learn(&self, timings: &Timings, nanoseconds: u64) {
        let cost = |vertex| timings.cost(self.wpo.wto(), vertex);
        let chains = (timings.total() >= HAND_OVER).then(|| Chains::new(&self.wpo, cost)).flatten();
        let new = chains.map(|chains| Arc::new(Learnt { chains, nanoseconds: nanoseconds.into() }));
        let mut learnt = self.learnt.lock();
        self.wary.store(new.is_none(), Relaxed);
        self.streak.store(if new.is_some() { SHARED } else { 0 }, Relaxed);
        *learnt = new;
    }

    /// By how many nanoseconds a solve must be slow before it is shared. After an attempt in vain,
    /// mostly by so many that another one would add no more than a tenth.
    fn tolerance(&self) -> u64 {
        if self.wary.load(Relaxed) && !one_in_sixteen() {
            10 * (HAND_OVER + LEARNING * self.ticks.len() as u64)
        } else {
            HAND_OVER
        }
    }
}

/// Irregular, so that no plan in a rota of plans is always passed over.
#[inline]
fn one_in_sixteen() -> bool {
    thread_local!(static PHASE: Cell<u32> = const { Cell::new(0) });
    PHASE.set(PHASE.get().wrapping_add(0x9e37_79b9));
    PHASE.get() < u32::MAX / 16
}
