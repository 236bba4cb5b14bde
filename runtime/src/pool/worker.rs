//! A worker's loop: pop, steal, spin, sleep.
//!
//! An idle worker takes any task. One that waits for a scope takes only tasks within that scope,
//! which it would have to wait for anyway. So nothing unrelated buries the waiting frame, and the
//! stack nests no deeper than in a sequential run. The exception is a worker that its caller lends.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_utils::Backoff;

use super::scope::{Scope, ScopeId, ScopePointer, Task, without_unwinding};
use super::{Pool, Seat, count};
use crate::meter::Running;
use crate::sync::{self, Deque, Ordering, Steal};

/// How long a worker looks for work before it sleeps. To sleep costs the waker some microseconds
/// and the sleeper some tens, which short tasks in quick succession would pay again and again.
const SPIN: Duration = Duration::from_micros(250);

/// For this long it does not even yield the core.
const TIGHT_SPIN: Duration = Duration::from_micros(20);

/// Each loan may hold a whole stack of frames, so only so many may nest.
const MAX_LOANS: u32 = 4;

sync::thread_local! {
    #[allow(clippy::missing_const_for_thread_local, reason = "loom's macro has no const form")]
    static CURRENT: Cell<*const Worker> = Cell::new(std::ptr::null());
}

/// What only the worker's own thread touches.
pub(crate) struct Worker {
    pool: Arc<Pool>,
    pub(crate) index: usize,
    deque: Deque<Task>,
    /// The scope whose work is running.
    pub(super) scope: Cell<ScopePointer>,
    /// How many calls of [`lend`](Self::lend) are on the stack.
    lent: Cell<u32>,
    /// The strand being measured.
    pub(crate) running: Cell<Option<Running>>,
}

impl Worker {
    pub(super) fn main(pool: Arc<Pool>, index: usize, deque: Deque<Task>) {
        let worker = Self {
            pool,
            index,
            deque,
            scope: Cell::new(std::ptr::null()),
            lent: Cell::new(0),
            running: Cell::new(None),
        };
        without_unwinding(|| {
            CURRENT.with(|current| current.set(&raw const worker));
            worker.work_until(None);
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

    pub(super) fn push(&self, task: Task) {
        count(&self.seat().counts.tasks);
        self.deque.push(task);
    }

    /// Runs tasks within `scope` until it is done.
    pub(super) fn help(&self, scope: &Scope<'_>) {
        // Thieves take the oldest task first. So while the scope is not done, either its tasks are
        // on top of the deque, or one was stolen and nothing older is left.
        while !scope.is_done() {
            let Some(task) = self.deque.pop() else {
                // Whatever is stolen now lies within the present lineage, and only extends it.
                let length = self.seat().lineage.lock().len();
                self.work_until(Some(scope));
                self.seat().lineage.lock().truncate(length);
                return;
            };
            task.run(self);
        }
    }

    /// Runs any tasks until `done` holds or none turns up. No task waits for another but through a
    /// scope that it made itself, so one that runs here cannot wait for the frames below it.
    pub(crate) fn lend(&self, done: &dyn Fn() -> bool) {
        if self.lent.get() == MAX_LOANS {
            return;
        }
        self.lent.set(self.lent.get() + 1);
        while !done() {
            if let Some(task) = self.deque.pop() {
                task.run(self);
            } else if !self.run_stolen()
                && !self.spin_until(|| done() || self.victims().next().is_some())
            {
                break;
            }
        }
        self.lent.set(self.lent.get() - 1);
    }

    /// Steals a task, and runs it and all that it leaves in the deque, so that the lineage can be put
    /// back. The deque is empty.
    fn run_stolen(&self) -> bool {
        let Some(first) = self.steal(None) else { return false };
        let own = self.adopt_lineage(&first);
        first.run(self);
        while let Some(task) = self.deque.pop() {
            task.run(self);
        }
        *self.seat().lineage.lock() = own;
        true
    }

    /// Makes the lineage that of `task`, and returns the one before.
    fn adopt_lineage(&self, task: &Task) -> Vec<ScopeId> {
        let mut lineage: Vec<_> = task.scope().lineage().collect();
        lineage.reverse();
        std::mem::replace(&mut self.seat().lineage.lock(), lineage)
    }

    /// Works until the `awaited` scope is done or, without one, until the pool stops.
    fn work_until(&self, awaited: Option<&Scope<'_>>) {
        let finished = || match awaited {
            Some(scope) => scope.is_done(),
            None => self.pool.stopping.load(Ordering::Acquire),
        };
        let stay_up = || finished() || self.sees_task(awaited);
        while !finished() {
            if let Some(task) = self.deque.pop().or_else(|| self.take(awaited)) {
                task.run(self);
            } else if !self.spin_until(stay_up) {
                count(&self.seat().counts.sleeps);
                self.pool.sleep.sleep(self.index, awaited, stay_up);
            }
        }
    }

    /// Takes a task from elsewhere. The deque is empty, so its lineage is now that task's.
    fn take(&self, awaited: Option<&Scope<'_>>) -> Option<Task> {
        let task = self.take_injected(awaited).or_else(|| self.steal(awaited))?;
        self.adopt_lineage(&task);
        Some(task)
    }

    fn take_injected(&self, awaited: Option<&Scope<'_>>) -> Option<Task> {
        self.sees_injected(awaited).then(|| settle(|| self.pool.injector.steal()))?
    }

    fn steal(&self, awaited: Option<&Scope<'_>>) -> Option<Task> {
        let task = self.victims().find_map(|victim| {
            let Some(scope) = awaited else { return settle(|| victim.stealer.steal()) };
            // Holding the lock keeps the victim from moving on to other work.
            let lineage = victim.lineage.lock();
            is_within(&lineage, scope).then(|| settle(|| victim.stealer.steal()))?
        })?;
        count(&self.seat().counts.steals);
        Some(task)
    }

    fn sees_task(&self, awaited: Option<&Scope<'_>>) -> bool {
        let allowed =
            |seat: &Seat| awaited.is_none_or(|scope| is_within(&seat.lineage.lock(), scope));
        self.sees_injected(awaited) || self.victims().any(allowed)
    }

    fn sees_injected(&self, awaited: Option<&Scope<'_>>) -> bool {
        awaited.is_none() && !self.pool.injector.is_empty()
    }

    /// The other workers that seem to have tasks, starting from the next one.
    fn victims(&self) -> impl Iterator<Item = &Seat> {
        let (before, after) = (&self.pool.seats[..self.index], &self.pool.seats[self.index + 1..]);
        after.iter().chain(before).map(|seat| &**seat).filter(|seat| !seat.stealer.is_empty())
    }

    /// Returns whether `condition` came to hold.
    fn spin_until(&self, condition: impl Fn() -> bool) -> bool {
        if !sync::REAL || !self.pool.config.spins {
            return false;
        }
        let start = Instant::now();
        while !condition() {
            match start.elapsed() {
                spun if spun < TIGHT_SPIN => std::hint::spin_loop(),
                spun if spun < SPIN => std::thread::yield_now(),
                _ => return false,
            }
        }
        true
    }

    fn seat(&self) -> &Seat {
        &self.pool.seats[self.index]
    }
}

fn is_within(lineage: &[ScopeId], scope: &Scope<'_>) -> bool {
    lineage.get(scope.depth) == Some(&scope.id())
}

/// Steals until the answer is a task or an empty queue: `Retry` means neither.
fn settle(steal: impl Fn() -> Steal<Task>) -> Option<Task> {
    let backoff = Backoff::new();
    loop {
        match steal() {
            Steal::Success(task) => return Some(task),
            Steal::Empty => return None,
            Steal::Retry => backoff.spin(),
        }
    }
}
