//! A worker's loop: steal, spin, sleep.
//!
//! An idle worker takes any task. One that waits for a scope takes only tasks within that scope,
//! which it would have to wait for anyway. So nothing unrelated buries the waiting frame, and the
//! stack nests no deeper than in a sequential run. The exception is a worker that its caller lends.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Pool;
use super::lanes::{Lanes, Seat, Wanted, count, settle};
use super::scope::{Scope, ScopePointer, Task, without_unwinding};
use super::urgency::{MARGIN, Path};
use crate::meter::Running;
use crate::sync::{self, Ordering};

/// How long a worker looks for work before it sleeps. To sleep costs the waker some microseconds
/// and the sleeper some tens, which short tasks in quick succession would pay again and again.
const SPIN: Duration = Duration::from_micros(250);

/// For this long it does not even yield the core.
const TIGHT_SPIN: Duration = Duration::from_micros(20);

/// Each loan may hold a whole stack of frames, so only so many may nest.
const MAX_LOANS: u32 = 4;

/// A thief compares the offers of so many workers. Each costs it a lock and some cache misses.
const OFFERS: usize = 4;

sync::thread_local! {
    #[allow(clippy::missing_const_for_thread_local, reason = "loom's macro has no const form")]
    static CURRENT: Cell<*const Worker> = Cell::new(std::ptr::null());
}

/// What only the worker's own thread touches.
pub(crate) struct Worker {
    pool: Arc<Pool>,
    /// For a stand-in, the number of workers.
    pub(crate) index: usize,
    pub(super) lanes: Lanes,
    /// The scope whose work is running.
    pub(super) scope: Cell<Option<ScopePointer>>,
    /// The place of the step that is running, for the solves and maps that it starts.
    pub(crate) path: Cell<Path>,
    /// How many calls of [`lend`](Self::lend) are on the stack.
    lent: Cell<u32>,
    /// The strand being measured.
    pub(crate) running: Cell<Option<Running>>,
}

impl Worker {
    /// Makes this thread a worker while it does `work`.
    pub(super) fn main(pool: Arc<Pool>, index: usize, work: impl FnOnce(&Self)) {
        let seat = pool.seats.get(index).map_or_else(|| Arc::new(Seat::new()), Arc::clone);
        let worker = Self {
            pool,
            index,
            lanes: Lanes::new(seat),
            scope: Cell::new(None),
            path: Cell::new(Path::OUTSIDE),
            lent: Cell::new(0),
            running: Cell::new(None),
        };
        without_unwinding(|| {
            CURRENT.with(|current| current.set(&raw const worker));
            work(&worker);
            CURRENT.with(|current| current.set(std::ptr::null()));
        });
    }

    #[inline]
    pub(super) fn with_current<R>(f: impl FnOnce(Option<&Self>) -> R) -> R {
        // SAFETY: the pointer is set only while `main` is further up this thread's stack.
        f(unsafe { CURRENT.with(Cell::get).as_ref() })
    }

    #[inline]
    pub(crate) fn pool(&self) -> &Pool {
        &self.pool
    }

    /// Runs any tasks until `done` holds or none turns up. No task waits for another but through a
    /// scope that it made itself, so one that runs here cannot wait for the frames below it.
    pub(crate) fn lend(&self, done: &dyn Fn() -> bool) {
        /// Ends the loan even if `done` panics.
        struct Loan<'a>(&'a Cell<u32>);
        impl Drop for Loan<'_> {
            fn drop(&mut self) {
                self.0.set(self.0.get() - 1);
            }
        }
        let loans = self.lent.replace(self.lent.get() + 1);
        let _loan = Loan(&self.lent);
        while loans < MAX_LOANS && !done() {
            if let Some(task) = self.lanes.pop_any().or_else(|| self.steal(&|_| true)) {
                task.run(self);
            } else if !self.spin_until(done, &|_| true) {
                break;
            }
        }
    }

    /// Works until the `awaited` scope is done or, without one, until the pool stops.
    pub(super) fn work_until(&self, awaited: Option<&Scope<'_>>) {
        let finished = || match awaited {
            Some(scope) => scope.is_done(),
            None => self.pool.stopping.load(Ordering::Acquire),
        };
        let wanted = |scope: &Scope<'_>| awaited.is_none_or(|outer| scope.is_within(outer));
        let sees_call = || awaited.is_none() && !self.pool.injector.is_empty();
        let rest = |is_handed: &dyn Fn() -> bool| {
            let called = || finished() || sees_call() || is_handed();
            if !self.spin_until(called, &wanted) {
                count(&self.lanes.seat.counts.sleeps);
                self.pool.sleep.sleep(self.index, awaited, || called() || self.sees_task(&wanted));
            }
        };
        while !finished() {
            let call = sees_call().then(|| self.take_call()).flatten();
            let task = call.or_else(|| self.steal(&wanted)).or_else(|| {
                match awaited.filter(|_| self.pool.seats.iter().any(|seat| seat.has_tasks())) {
                    Some(scope) => return scope.strand(rest),
                    None => rest(&|| false),
                }
                None
            });
            if let Some(task) = task {
                task.run(self);
            }
        }
    }

    /// Takes a call from outside.
    pub(super) fn take_call(&self) -> Option<Task> {
        settle(|| self.pool.injector.steal()).inspect(|_| count(&self.lanes.seat.counts.calls))
    }

    /// A task of a scope inside `outer` that is clearly more urgent than those in its `lane`.
    pub(super) fn steal_more_urgent(&self, outer: &Scope<'_>, lane: usize) -> Option<Task> {
        let least = outer.urgency.get() + MARGIN;
        if outer.inner_urgency.get() <= least || self.lanes.is_empty(lane) {
            return None;
        }
        let task = self.steal(&|scope| {
            scope.urgency.get() > least && scope.depth > outer.depth && scope.is_within(outer)
        });
        if task.is_none() {
            outer.inner_urgency.set(0.);
        }
        task
    }

    fn steal(&self, wanted: Wanted<'_>) -> Option<Task> {
        let offers = self.others().filter_map(|seat| Some((seat.offers(wanted)?, seat)));
        let best = || offers.take(OFFERS).reduce(|a, b| if b.0 > a.0 { b } else { a });
        // With one other worker, there is nothing to compare.
        let chosen = if self.pool.workers() > 2 { best()?.1.steal(wanted) } else { None };
        // If another thief was quicker, any task is better than none.
        let task = chosen.or_else(|| self.others().find_map(|seat| seat.steal(wanted)))?;
        count(&self.lanes.seat.counts.steals);
        Some(task)
    }

    fn sees_task(&self, wanted: Wanted<'_>) -> bool {
        self.others().any(|seat| seat.offers(wanted).is_some())
    }

    /// The other workers, starting from the next one.
    fn others(&self) -> impl Iterator<Item = &Seat> {
        let (before, after) = self.pool.seats.split_at(self.index);
        after.iter().skip(1).chain(before).map(|seat| &**seat)
    }

    /// Returns whether `condition` came to hold, or a wanted task turned up.
    fn spin_until(&self, condition: impl Fn() -> bool, wanted: Wanted<'_>) -> bool {
        if !sync::REAL || !self.pool.config.spins {
            return false;
        }
        let (start, mut seen) = (Instant::now(), None);
        loop {
            // A look takes the others' locks, so it is repeated only when they have published.
            let tasks = self.others().map(|seat| seat.counts.tasks.load(Ordering::Acquire));
            let published: u64 = tasks.sum();
            if condition() || seen.replace(published) != Some(published) && self.sees_task(wanted) {
                return true;
            }
            match start.elapsed() {
                spun if spun < TIGHT_SPIN => std::hint::spin_loop(),
                spun if spun < SPIN => std::thread::yield_now(),
                _ => return false,
            }
        }
    }
}
