//! Scopes: tasks that borrow from the stack of the thread that waits for them.
//!
//! A scope's creator does not return until the scope has no task pending. So a task's scope is
//! alive, and so are the scopes around that one, since each was created by work of the next.

#![allow(unsafe_code)]

use std::sync::Arc;

use super::{Pool, Worker};
use crate::sync::{AtomicUsize, Ordering, Parker};

/// Runs a task, given its number. Must not unwind.
type Body<'a> = &'a (dyn Fn(&Spawner<'_>, u32) + Sync);

/// One solve, one map, or one call from outside.
pub(super) struct Scope<'a> {
    body: Body<'a>,
    parent: Option<&'a Scope<'a>>,
    /// How many scopes are around this one.
    pub(super) depth: usize,
    /// Tasks that are published and not finished.
    pending: AtomicUsize,
    waiter: Waiter,
}

#[derive(Clone)]
enum Waiter {
    Worker(usize),
    /// Shared, because the waiter may leave while it is still being unparked.
    Outsider(Arc<Parker>),
}

/// A scope's address, which tells it from every other scope alive.
pub(super) type ScopeId = usize;

impl Scope<'_> {
    pub(super) fn id(&self) -> ScopeId {
        std::ptr::from_ref(self).addr()
    }

    /// This scope and those around it, innermost first.
    pub(super) fn lineage(&self) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(self), |scope| scope.parent).map(Scope::id)
    }

    /// Once this holds for the creator, all that the tasks did has happened before.
    pub(super) fn is_done(&self) -> bool {
        self.pending.load(Ordering::Acquire) == 0
    }

    fn task(&self, number: u32) -> Task {
        self.pending.fetch_add(1, Ordering::Relaxed);
        Task { scope: erase(self), number }
    }
}

/// A scope without its lifetime.
pub(super) type ScopePointer = *const Scope<'static>;

fn erase(scope: &Scope<'_>) -> ScopePointer {
    std::ptr::from_ref(scope).cast()
}

/// Counted in its scope's `pending` until it has run.
pub(super) struct Task {
    scope: ScopePointer,
    number: u32,
}

// SAFETY: a task is a shared reference to a `Scope`, all of whose fields are `Sync`.
unsafe impl Send for Task {}

impl Task {
    pub(super) fn scope(&self) -> &Scope<'_> {
        // SAFETY: this task is pending, which keeps its scope alive.
        unsafe { &*self.scope }
    }

    pub(super) fn run(self, worker: &Worker) {
        let scope = self.scope();
        worker.work_in(scope, |spawner| (scope.body)(spawner, self.number));
        let waiter = scope.waiter.clone();
        // The scope may be gone as soon as the count is zero.
        if scope.pending.fetch_sub(1, Ordering::Release) == 1 {
            match waiter {
                Waiter::Worker(index) if index == worker.index => {}
                Waiter::Worker(index) => worker.pool().sleep.wake(index),
                Waiter::Outsider(parker) => parker.unpark(),
            }
        }
    }
}

/// Publishes tasks of the scope in which a worker is working.
pub(crate) struct Spawner<'a> {
    pub(crate) worker: &'a Worker,
    scope: &'a Scope<'a>,
}

impl Spawner<'_> {
    pub(crate) fn spawn(&self, number: u32) {
        self.worker.push(self.scope.task(number));
        self.worker.pool().sleep.wake_one_for(self.scope);
    }

    pub(crate) fn follows_chains(&self) -> bool {
        self.worker.pool().config.chains
    }
}

impl Worker {
    /// Runs `first`, then helps until `body` has run for every task spawned. Neither may unwind.
    pub(crate) fn scope(&self, first: impl FnOnce(&Spawner<'_>), body: Body<'_>) {
        // SAFETY: `work_in` sets this pointer for the length of a call that we are inside.
        let parent = unsafe { self.scope.get().as_ref() };
        let scope = Scope {
            body,
            parent,
            depth: parent.map_or(0, |parent| parent.depth + 1),
            pending: AtomicUsize::new(0),
            waiter: Waiter::Worker(self.index),
        };
        without_unwinding(|| {
            self.work_in(&scope, first);
            self.help(&scope);
        });
    }

    fn work_in(&self, scope: &Scope<'_>, work: impl FnOnce(&Spawner<'_>)) {
        let outer = self.scope.replace(erase(scope));
        work(&Spawner { worker: self, scope });
        self.scope.set(outer);
    }
}

impl Pool {
    /// Has a worker run `body` once, and blocks until it has. It may not unwind.
    pub(super) fn inject(&self, body: Body<'_>) {
        let parker = Arc::new(Parker::new());
        let waiter = Waiter::Outsider(Arc::clone(&parker));
        let scope = Scope { body, parent: None, depth: 0, pending: AtomicUsize::new(0), waiter };
        without_unwinding(|| {
            self.injector.push(scope.task(0));
            self.sleep.wake_one_for(&scope);
            while !scope.is_done() {
                parker.park();
            }
        });
    }
}

/// Unwinding past a scope would free what its tasks still use, and a worker that unwound would
/// leave its waiter hanging. The user's panics are caught further in, so only a bug ends here.
pub(super) fn without_unwinding(work: impl FnOnce()) {
    struct Abort;
    impl Drop for Abort {
        fn drop(&mut self) {
            // A model checker reports a failure by unwinding.
            if crate::sync::REAL {
                std::process::abort();
            }
        }
    }
    let abort = Abort;
    work();
    std::mem::forget(abort);
}
