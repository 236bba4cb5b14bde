//! Scopes: tasks that borrow from the stack of the thread that waits for them.
//!
//! A scope's creator does not return until the scope has no task pending. So a task's scope is
//! alive, and so are the scopes around that one, since each was created by work of the next.

#![allow(unsafe_code)]

use std::sync::Arc;

use super::urgency::Urgency;
use super::{Pool, Worker};
use crate::sync::{AtomicU32, AtomicUsize, Ordering, Parker, Shared};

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
    /// Never written. It is [`Shared`] so that loom reports a read after the scope's end.
    waiter: Shared<Waiter>,
    /// [`BUSY`], [`STRANDED`], or the number of a task that was handed to the stranded waiter.
    mailbox: AtomicU32,
    /// Of its most urgent task.
    pub(super) urgency: Urgency,
    /// Of the most urgent task that was lately published in a scope inside it.
    pub(super) inner_urgency: Urgency,
}

/// A waiter is stranded if it has nothing to do, although tasks outside its scope are queued.
const STRANDED: u32 = u32::MAX - 1;
const BUSY: u32 = u32::MAX;

#[derive(Clone)]
enum Waiter {
    Worker(usize),
    /// Shared, because the waiter may leave while it is still being unparked.
    Outsider(Arc<Parker>),
}

/// A scope's address, which tells it from every other scope alive.
pub(super) type ScopeId = usize;

impl<'a> Scope<'a> {
    fn new(body: Body<'a>, parent: Option<&'a Scope<'a>>, waiter: Waiter) -> Self {
        Self {
            body,
            parent,
            depth: parent.map_or(0, |parent| parent.depth + 1),
            pending: AtomicUsize::new(0),
            waiter: Shared::new(waiter),
            mailbox: AtomicU32::new(BUSY),
            urgency: Urgency::default(),
            inner_urgency: Urgency::default(),
        }
    }

    pub(super) fn id(&self) -> ScopeId {
        std::ptr::from_ref(self).addr()
    }

    /// This scope and those around it, innermost first.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.parent)
    }

    /// Whether this scope is `outer`, or is nested in it.
    pub(super) fn is_within(&self, outer: &Scope<'_>) -> bool {
        let level = self.depth.checked_sub(outer.depth).and_then(|up| self.lineage().nth(up));
        level.is_some_and(|scope| scope.id() == outer.id())
    }

    /// Once this holds for the creator, all that the tasks did has happened before.
    pub(super) fn is_done(&self) -> bool {
        self.pending.load(Ordering::Acquire) == 0
    }

    /// Has the waiter `wait` as a stranded one, and returns the task that it was handed meanwhile.
    pub(super) fn strand(&self, wait: impl FnOnce(&dyn Fn() -> bool)) -> Option<Task> {
        self.mailbox.store(STRANDED, Ordering::Relaxed);
        wait(&|| self.mailbox.load(Ordering::Relaxed) != STRANDED);
        let number = self.mailbox.swap(BUSY, Ordering::Acquire);
        // It was counted by whoever handed it over.
        (number != STRANDED).then_some(Task { scope: ScopePointer::new(self), number })
    }

    fn task(&self, number: u32) -> Task {
        self.pending.fetch_add(1, Ordering::Relaxed);
        Task { scope: ScopePointer::new(self), number }
    }
}

/// A scope without its lifetime.
#[derive(Clone, Copy)]
pub(super) struct ScopePointer(*const Scope<'static>);

// SAFETY: it is a shared reference to a `Scope`, all of whose fields are `Sync`.
unsafe impl Send for ScopePointer {}

impl ScopePointer {
    pub(super) fn new(scope: &Scope<'_>) -> Self {
        Self(std::ptr::from_ref(scope).cast())
    }

    /// # Safety
    /// The scope must stay alive while the reference is used.
    pub(super) unsafe fn get<'a>(self) -> &'a Scope<'a> {
        // SAFETY: by the caller's promise.
        unsafe { &*self.0.cast() }
    }
}

/// Counted in its scope's `pending` until it has run.
pub(super) struct Task {
    scope: ScopePointer,
    number: u32,
}

impl Task {
    fn scope(&self) -> &Scope<'_> {
        // SAFETY: this task is pending, which keeps its scope alive.
        unsafe { self.scope.get() }
    }

    /// Runs this task, and those that it leaves in its lane.
    pub(super) fn run(self, worker: &Worker) {
        worker.visit(self.scope(), |spawner| (self.scope().body)(spawner, self.number));
        self.finish(worker);
    }

    fn finish(self, worker: &Worker) {
        let scope = self.scope();
        // SAFETY: nothing writes it.
        let waiter = unsafe { scope.waiter.get() }.clone();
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
    lane: usize,
}

impl Spawner<'_> {
    pub(crate) fn spawn(&self, number: u32) {
        self.push(self.scope.task(number));
    }

    /// Whether the scope's waiter could go on with this worker's task, and so free it for others.
    #[inline]
    pub(crate) fn waiter_is_stranded(&self) -> bool {
        self.scope.mailbox.load(Ordering::Relaxed) == STRANDED
    }

    /// Gives a task to the waiter if that is still stranded, and otherwise publishes it.
    pub(crate) fn hand_over(&self, number: u32) {
        let (task, mailbox) = (self.scope.task(number), &self.scope.mailbox);
        let handed =
            mailbox.compare_exchange(STRANDED, number, Ordering::Release, Ordering::Relaxed);
        // SAFETY: nothing writes it, and this worker's visit keeps the scope alive.
        match (handed, unsafe { self.scope.waiter.get() }) {
            (Ok(_), &Waiter::Worker(index)) => self.worker.pool().sleep.wake(index),
            _ => self.push(task),
        }
    }

    fn push(&self, task: Task) {
        let urgency = self.scope.urgency.get();
        self.scope.lineage().skip(1).for_each(|outer| outer.inner_urgency.raise(urgency));
        self.worker.lanes.push(self.lane, task);
        self.worker.pool().sleep.wake_one_for(self.scope);
    }

    /// Tells thieves how long a path the scope's most urgent task starts.
    pub(crate) fn set_urgency(&self, path: f64) {
        self.scope.urgency.set(path);
    }

    pub(crate) fn follows_chains(&self) -> bool {
        self.worker.pool().config.chains
    }
}

impl Worker {
    /// Runs `first`, then helps until `body` has run for every task spawned. Neither may unwind.
    pub(crate) fn scope(&self, first: impl FnOnce(&Spawner<'_>), body: Body<'_>) {
        // SAFETY: `visit` sets this pointer for the length of a call that we are inside.
        let parent = self.scope.get().map(|parent| unsafe { parent.get() });
        let scope = Scope::new(body, parent, Waiter::Worker(self.index));
        without_unwinding(|| {
            self.visit(&scope, first);
            self.work_until(Some(&scope));
        });
        scope.waiter.into_inner();
    }

    /// Runs `first` in `scope` with a lane of its own, and stays until that lane is empty.
    fn visit(&self, scope: &Scope<'_>, first: impl FnOnce(&Spawner<'_>)) {
        let outer = (self.scope.replace(Some(ScopePointer::new(scope))), self.path.get());
        self.lanes.with_lane(scope, |lane| {
            let spawner = Spawner { worker: self, scope, lane };
            first(&spawner);
            loop {
                if let Some(task) = self.steal_more_urgent(scope, lane) {
                    task.run(self);
                    continue;
                }
                let Some(task) = self.lanes.pop(lane) else { break };
                (scope.body)(&spawner, task.number);
                task.finish(self);
            }
        });
        self.scope.set(outer.0);
        self.path.set(outer.1);
    }
}

impl Pool {
    /// Has a worker run `body` once, and blocks until it has. It may not unwind.
    pub(super) fn inject(&self, body: Body<'_>) {
        let parker = Arc::new(Parker::new());
        let scope = Scope::new(body, None, Waiter::Outsider(Arc::clone(&parker)));
        without_unwinding(|| {
            self.injector.push(scope.task(0));
            self.sleep.wake_one_for(&scope);
            self.wait_outside(&parker, || scope.is_done());
        });
        scope.waiter.into_inner();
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
