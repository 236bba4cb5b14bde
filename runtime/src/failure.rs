use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use crate::sync::{AtomicUsize, Mutex, Ordering};

/// The failure that a sequential run would meet first: the one at the lowest position.
///
/// A failed element signals nobody, so no component around it runs again. Two failures are thus in
/// the same iteration of every component that they share, where position is the sequential order.
/// Work before the failure must go on, as it may fail too. Work after it can stop.
pub(crate) struct FirstFailure<E> {
    /// A hint that follows `failure`, and saves work only.
    position: AtomicUsize,
    failure: Mutex<Option<(usize, Failure<E>)>>,
}

enum Failure<E> {
    Error(E),
    Panic(Box<dyn Any + Send>),
}

impl<E> FirstFailure<E> {
    pub(crate) fn new() -> Self {
        Self { position: AtomicUsize::new(usize::MAX), failure: Mutex::new(None) }
    }

    /// Runs `work` unless something before it has failed, and records its error or panic.
    #[inline]
    pub(crate) fn attempt<T>(
        &self,
        position: usize,
        work: impl FnOnce() -> Result<T, E>,
    ) -> Option<T> {
        if self.position.load(Ordering::Relaxed) < position {
            return None;
        }
        // Unwind safety: after a panic the values are only dropped, and the caller gets the panic.
        match panic::catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(value)) => return Some(value),
            Ok(Err(error)) => self.record(position, Failure::Error(error)),
            Err(payload) => self.record(position, Failure::Panic(payload)),
        }
        None
    }

    #[cold]
    fn record(&self, position: usize, failure: Failure<E>) {
        let mut other = Some((position, failure));
        let mut first = self.failure.lock();
        if first.as_ref().is_none_or(|(earlier, _)| position < *earlier) {
            self.position.store(position, Ordering::Relaxed);
            std::mem::swap(&mut *first, &mut other);
        }
        drop(first);
        // A task must not unwind, and the user's `Drop` might. Its panic comes after a failure
        // that is already on its way to the caller.
        let mut dropped = panic::catch_unwind(AssertUnwindSafe(|| drop(other)));
        while let Err(payload) = dropped {
            dropped = panic::catch_unwind(AssertUnwindSafe(|| drop(payload)));
        }
    }

    /// Returns the error, or resumes the panic.
    pub(crate) fn finish(self) -> Result<(), E> {
        let first = self.failure.lock().take();
        match first {
            None => Ok(()),
            Some((_, Failure::Error(error))) => Err(error),
            Some((_, Failure::Panic(payload))) => panic::resume_unwind(payload),
        }
    }
}
