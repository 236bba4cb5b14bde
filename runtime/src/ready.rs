//! The elements of a solve that are ready and published, longest remaining path first.
//!
//! A deque gives up its tasks in the order in which they came. So a task is only a ticket for one
//! entry of this heap, and whoever pops or steals it gets the entry that is most urgent by then.

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::pool::{Path, Spawner};
use crate::sync::Mutex;

pub(crate) struct Ready {
    heap: Mutex<BinaryHeap<Entry>>,
    /// The bits of the highest priority in the heap. It is a hint, and the models need not see it.
    best: AtomicU32,
    /// The place of the step that started this solve.
    pub(crate) caller: Path,
}

/// The first of a list of elements. Of two with one priority, the earlier is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    /// Priorities are not negative, so their bits are in the same order.
    priority: Option<u32>,
    first: std::cmp::Reverse<u32>,
}

impl Entry {
    pub(crate) fn new(first: u32, priority: f32) -> Self {
        Self { priority: Some(priority.to_bits()), first: std::cmp::Reverse(first) }
    }

    /// An entry that lets all the others go first.
    pub(crate) fn last(first: u32) -> Self {
        Self { priority: None, first: std::cmp::Reverse(first) }
    }
}

impl Ready {
    pub(crate) fn new(caller: Path) -> Self {
        Self { heap: Mutex::new(BinaryHeap::new()), best: AtomicU32::new(0), caller }
    }

    #[inline]
    pub(crate) fn best(&self) -> f32 {
        f32::from_bits(self.best.load(Ordering::Relaxed))
    }

    pub(crate) fn publish(&self, spawner: &Spawner<'_>, entry: Entry) {
        self.change(spawner, |heap| heap.push(entry));
        spawner.spawn(0);
    }

    pub(crate) fn hand_over(&self, spawner: &Spawner<'_>, entry: Entry) {
        self.change(spawner, |heap| heap.push(entry));
        spawner.hand_over(0);
    }

    /// Redeems a ticket.
    pub(crate) fn take(&self, spawner: &Spawner<'_>) -> u32 {
        self.change(spawner, BinaryHeap::pop).expect("each ticket has an entry").first.0
    }

    /// Gives `entry` for the best one, which needs no ticket.
    pub(crate) fn exchange(&self, spawner: &Spawner<'_>, entry: Entry) -> u32 {
        let best = self.change(spawner, |heap| match heap.peek_mut() {
            Some(mut best) if *best > entry => std::mem::replace(&mut *best, entry),
            _ => entry,
        });
        best.first.0
    }

    fn change<R>(
        &self,
        spawner: &Spawner<'_>,
        change: impl FnOnce(&mut BinaryHeap<Entry>) -> R,
    ) -> R {
        let mut heap = self.heap.lock();
        let result = change(&mut heap);
        let best = heap.peek().and_then(|entry| entry.priority).unwrap_or(0);
        if best != self.best.load(Ordering::Relaxed) {
            self.best.store(best, Ordering::Relaxed);
            spawner.set_urgency(self.caller.through(f32::from_bits(best)));
        }
        result
    }
}
