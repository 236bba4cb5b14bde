//! A worker's deques: a *lane* for each scope that it is working in.
//!
//! A deque cannot be peeked at. But all the tasks of a lane belong to one scope, so a thief knows
//! beforehand whether it may take them, and how urgent they are.

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crossbeam_utils::{Backoff, CachePadded};

use super::scope::{Scope, ScopePointer, Task};
use crate::sync::{AtomicUsize, Deque, Mutex, Ordering, Steal, Stealer};

/// What others see of a worker.
pub(super) struct Seat {
    lanes: CachePadded<Mutex<OpenLanes>>,
    /// Never less than the number of tasks in the lanes. While it is zero, nobody takes the lock.
    queued: CachePadded<AtomicUsize>,
    pub(super) counts: CachePadded<Counts>,
}

/// Outermost first.
#[derive(Default)]
struct OpenLanes {
    scopes: Vec<ScopePointer>,
    /// Those beyond the scopes are empty, and are kept to be used again.
    stealers: Vec<Stealer<Task>>,
}

/// Written by one worker. They order nothing, so the models need not see them.
#[derive(Default)]
pub(super) struct Counts {
    pub(super) tasks: AtomicU64,
    pub(super) steals: AtomicU64,
    pub(super) sleeps: AtomicU64,
    /// Calls from outside that it took.
    pub(super) calls: AtomicU64,
}

pub(super) fn count(counter: &AtomicU64) {
    counter.store(counter.load(Ordering::Relaxed) + 1, Ordering::Release);
}

/// Which scopes' tasks a thief would take.
pub(super) type Wanted<'a> = &'a dyn Fn(&Scope<'_>) -> bool;

/// The better task is the more urgent one, and then the outer one, which is likely the larger.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank(u64, std::cmp::Reverse<usize>);

impl Seat {
    pub(super) fn new() -> Self {
        let (lanes, queued) = (Mutex::new(OpenLanes::default()), AtomicUsize::new(0));
        Self { lanes: lanes.into(), queued: queued.into(), counts: CachePadded::default() }
    }

    pub(super) fn has_tasks(&self) -> bool {
        self.queued.load(Ordering::Relaxed) > 0
    }

    /// The rank of the best task here that is wanted.
    pub(super) fn offers(&self, wanted: Wanted<'_>) -> Option<Rank> {
        self.with_best_lane(wanted, |rank, _| Some(rank))
    }

    pub(super) fn steal(&self, wanted: Wanted<'_>) -> Option<Task> {
        let task = self.with_best_lane(wanted, |_, stealer| settle(|| stealer.steal()))?;
        self.queued.fetch_sub(1, Ordering::Relaxed);
        Some(task)
    }

    fn with_best_lane<R>(
        &self,
        wanted: Wanted<'_>,
        f: impl FnOnce(Rank, &Stealer<Task>) -> Option<R>,
    ) -> Option<R> {
        if !self.has_tasks() {
            return None;
        }
        let lanes = self.lanes.lock();
        let filled = lanes.scopes.iter().zip(&lanes.stealers).filter(|lane| !lane.1.is_empty());
        let ranked = filled.filter_map(|(scope, stealer)| {
            // SAFETY: `with_lane` borrows the scope until it has closed the lane, under this lock.
            let scope = unsafe { scope.get() };
            // Lengths are not negative, so their bits are in the same order.
            let rank = Rank(scope.urgency.get().to_bits(), std::cmp::Reverse(scope.depth));
            wanted(scope).then_some((rank, stealer))
        });
        let (rank, stealer) = ranked.max_by_key(|lane| lane.0)?;
        f(rank, stealer)
    }
}

/// The owner's ends of the lanes, which are numbered from the outermost.
pub(super) struct Lanes {
    pub(super) seat: Arc<Seat>,
    deques: RefCell<Vec<Deque<Task>>>,
    open: Cell<usize>,
}

impl Lanes {
    pub(super) fn new(seat: Arc<Seat>) -> Self {
        Self { seat, deques: RefCell::default(), open: Cell::new(0) }
    }

    /// Opens a lane for `scope` while `work` runs. That must leave it empty, and must not unwind.
    pub(super) fn with_lane(&self, scope: &Scope<'_>, work: impl FnOnce(usize)) {
        let lane = self.open.replace(self.open.get() + 1);
        let mut lanes = self.seat.lanes.lock();
        if lane == lanes.stealers.len() {
            let deque = Deque::new_lifo();
            lanes.stealers.push(deque.stealer());
            self.deques.borrow_mut().push(deque);
        }
        lanes.scopes.push(ScopePointer::new(scope));
        drop(lanes);
        super::scope::without_unwinding(|| work(lane));
        self.seat.lanes.lock().scopes.pop();
        self.open.set(lane);
    }

    pub(super) fn push(&self, lane: usize, task: Task) {
        self.seat.queued.fetch_add(1, Ordering::Relaxed);
        self.deques.borrow()[lane].push(task);
        count(&self.seat.counts.tasks);
    }

    pub(super) fn is_empty(&self, lane: usize) -> bool {
        self.deques.borrow()[lane].is_empty()
    }

    pub(super) fn pop(&self, lane: usize) -> Option<Task> {
        let task = self.deques.borrow()[lane].pop()?;
        self.seat.queued.fetch_sub(1, Ordering::Relaxed);
        Some(task)
    }

    /// A task of the innermost lane that has one.
    pub(super) fn pop_any(&self) -> Option<Task> {
        (0..self.open.get()).rev().find_map(|lane| self.pop(lane))
    }
}

/// Steals until the answer is a task or an empty queue: `Retry` means neither.
pub(super) fn settle(steal: impl Fn() -> Steal<Task>) -> Option<Task> {
    let backoff = Backoff::new();
    loop {
        match steal() {
            Steal::Success(task) => return Some(task),
            Steal::Empty => return None,
            Steal::Retry => backoff.spin(),
        }
    }
}
