//! The primitives of a model checker. It cannot see into crossbeam or parking_lot, so these stand
//! in for them, with the same interface.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, PoisonError};
use std::time::Duration;

#[cfg(loom)]
use loom as checker;
#[cfg(shuttle)]
use shuttle as checker;

pub(crate) use checker::sync::Condvar;
use checker::sync::MutexGuard;
pub(crate) use checker::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering, fence};
pub(crate) use checker::{thread, thread_local};
pub(crate) use crossbeam_deque::Steal;

pub(crate) const REAL: bool = false;

pub(crate) struct Mutex<T>(checker::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(checker::sync::Mutex::new(value))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn wait<'a, T>(condvar: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    condvar.wait(guard).unwrap_or_else(PoisonError::into_inner)
}

/// No wait runs out of time, so a lost wake-up is a deadlock.
pub(super) fn wait_for<'a, T>(
    condvar: &Condvar,
    guard: MutexGuard<'a, T>,
    _: Duration,
) -> MutexGuard<'a, T> {
    wait(condvar, guard)
}

// A checker runs all the threads of a model on one of the system's.
std::thread_local!(static NOW: Cell<Duration> = const { Cell::new(Duration::ZERO) });

/// Moves the clock of a model on. Nothing else does, so that an execution can be repeated.
pub fn spend(time: Duration) {
    NOW.set(NOW.get() + time);
}

#[derive(Clone, Copy)]
pub(super) struct Instant(Duration);

impl Instant {
    pub(super) fn now() -> Self {
        Self(NOW.get())
    }

    pub(super) fn duration_since(self, earlier: Self) -> Duration {
        self.0 - earlier.0
    }
}

pub(crate) type Deque<T> = Queue<T>;
pub(crate) type Stealer<T> = Queue<T>;
pub(crate) type Injector<T> = Queue<T>;

/// A handle to a queue. As in crossbeam, `is_empty` takes no lock and may be stale, so the sleep
/// protocol cannot lean on the lock in place of its fences.
pub(crate) struct Queue<T>(Arc<(Mutex<VecDeque<T>>, AtomicUsize)>);

impl<T> Queue<T> {
    pub(crate) fn new() -> Self {
        Self(Arc::new((Mutex::new(VecDeque::new()), AtomicUsize::new(0))))
    }

    pub(crate) fn new_lifo() -> Self {
        Self::new()
    }

    pub(crate) fn stealer(&self) -> Self {
        Self(Arc::clone(&self.0))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.1.load(Ordering::Acquire) == 0
    }

    pub(crate) fn push(&self, item: T) {
        self.change(|items| items.push_back(item));
    }

    pub(crate) fn pop(&self) -> Option<T> {
        if self.is_empty() { None } else { self.change(VecDeque::pop_back) }
    }

    pub(crate) fn steal(&self) -> Steal<T> {
        self.change(VecDeque::pop_front).map_or(Steal::Empty, Steal::Success)
    }

    fn change<R>(&self, change: impl FnOnce(&mut VecDeque<T>) -> R) -> R {
        let mut items = self.0.0.lock();
        let result = change(&mut items);
        self.0.1.store(items.len(), Ordering::Release);
        result
    }
}
