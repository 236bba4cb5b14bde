//! Every primitive that the scheduler synchronises with. Under `--cfg loom` or `--cfg shuttle`
//! they are swapped for that checker's, so that the models run the production code.

#![allow(unsafe_code)]

#[cfg(any(loom, shuttle))]
mod model;
#[cfg(not(any(loom, shuttle)))]
mod real;

#[cfg(loom)]
use loom::cell::UnsafeCell;
#[cfg(not(loom))]
use std::cell::UnsafeCell;

#[cfg(any(loom, shuttle))]
pub use model::spend;
#[cfg(any(loom, shuttle))]
pub(crate) use model::*;
#[cfg(not(any(loom, shuttle)))]
pub(crate) use real::*;

/// A value that threads share without a lock. loom checks every access to it for a race.
#[repr(transparent)]
pub(crate) struct Shared<T>(UnsafeCell<T>);

// SAFETY: as for `RwLock<T>`; the callers of the unsafe methods stand in for the lock.
unsafe impl<T: Send + Sync> Sync for Shared<T> {}

impl<T> Shared<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    #[inline]
    pub(crate) fn into_inner(self) -> T {
        // loom trusts ownership, which here rests on the end of a scope. Have it check that too.
        #[cfg(loom)]
        self.0.with_mut(|_| ());
        self.0.into_inner()
    }

    /// # Safety
    /// Every write must happen before this call, or after the reference's last use.
    #[inline]
    pub(crate) unsafe fn get(&self) -> &T {
        #[cfg(loom)]
        let pointer = self.0.with(|pointer| pointer);
        #[cfg(not(loom))]
        let pointer = self.0.get();
        // SAFETY: the caller rules out a write.
        unsafe { &*pointer }
    }

    /// # Safety
    /// Every other access must happen before or after this call.
    #[inline]
    pub(crate) unsafe fn with_mut<R>(&self, update: impl FnOnce(&mut T) -> R) -> R {
        #[cfg(loom)]
        let pointer = self.0.with_mut(|pointer| pointer);
        #[cfg(not(loom))]
        let pointer = self.0.get();
        // SAFETY: the caller rules out any other access.
        update(unsafe { &mut *pointer })
    }
}

/// Counts nanoseconds.
#[derive(Clone, Copy)]
pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    #[inline]
    pub(crate) fn start() -> Self {
        Self(Instant::now())
    }

    pub(crate) fn nanoseconds(mut self) -> u64 {
        self.lap()
    }

    /// Returns the time, and starts again.
    pub(crate) fn lap(&mut self) -> u64 {
        let start = std::mem::replace(&mut self.0, Instant::now());
        self.0.duration_since(start).as_nanos() as u64
    }
}

/// Puts one thread to sleep. An `unpark` that comes first is not lost.
pub(crate) struct Parker {
    unparked: Mutex<bool>,
    changed: Condvar,
}

impl Parker {
    pub(crate) fn new() -> Self {
        Self { unparked: Mutex::new(false), changed: Condvar::new() }
    }

    pub(crate) fn park(&self) {
        let mut unparked = self.unparked.lock();
        while !*unparked {
            unparked = wait(&self.changed, unparked);
        }
        *unparked = false;
    }

    /// Returns whether it was unparked before the time was up.
    pub(crate) fn park_for(&self, time: std::time::Duration) -> bool {
        let mut unparked = self.unparked.lock();
        if !*unparked {
            unparked = wait_for(&self.changed, unparked, time);
        }
        std::mem::take(&mut *unparked)
    }

    pub(crate) fn unpark(&self) {
        *self.unparked.lock() = true;
        self.changed.notify_one();
    }
}
