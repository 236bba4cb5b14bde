//! The primitives of a production build.

pub(crate) use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering, fence};
pub(super) use std::time::Instant;
pub(crate) use std::{thread, thread_local};

pub(crate) use crossbeam_deque::{Injector, Steal, Stealer, Worker as Deque};
pub(crate) use parking_lot::{Condvar, Mutex};

/// Whether the clock and the cores are real, so that spinning and pinning make sense.
pub(crate) const REAL: bool = true;

pub(super) fn wait<'a, T>(
    condvar: &Condvar,
    mut guard: parking_lot::MutexGuard<'a, T>,
) -> parking_lot::MutexGuard<'a, T> {
    condvar.wait(&mut guard);
    guard
}

pub(super) fn wait_for<'a, T>(
    condvar: &Condvar,
    mut guard: parking_lot::MutexGuard<'a, T>,
    time: std::time::Duration,
) -> parking_lot::MutexGuard<'a, T> {
    condvar.wait_for(&mut guard, time);
    guard
}
