//! What a state knows of other threads, and of the mutexes that its own holds.

use parfix_domains::Merge;
use parfix_facts::SiteId;

/// A mutex of which there is just one: a site and an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lock(pub SiteId, pub i32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Threads {
    /// How many others may be running at most, or [`MANY`](Self::MANY).
    running: u8,
    /// Whether this may be a thread that the program started.
    pub is_worker: bool,
    /// Mutexes that are certainly held, the outer one first.
    held: [Option<Lock>; 2],
}

impl Threads {
    const MANY: u8 = 40;
    /// The start of a thread.
    pub const WORKER: Threads =
        Threads { running: Threads::MANY, is_worker: true, held: [None; 2] };

    /// Whether another thread may be running.
    pub fn are_running(&self) -> bool {
        self.running > 0
    }

    /// Takes in that a thread has started, which may start `more`.
    pub fn start(&mut self, more: bool) {
        self.running = if more { Threads::MANY } else { (self.running + 1).min(Threads::MANY) };
    }

    /// Takes in that a thread has been joined.
    pub fn join_one(&mut self) {
        self.running -= u8::from((1..Threads::MANY).contains(&self.running));
    }

    pub fn holds(&self, lock: Lock) -> bool {
        self.held.contains(&Some(lock))
    }

    pub fn innermost_lock(&self) -> Option<Lock> {
        self.held[1].or(self.held[0])
    }

    pub fn take(&mut self, lock: Lock) {
        self.held[usize::from(self.held[0].is_some())] = Some(lock);
    }

    /// Releases a mutex, or any if it is not known which.
    pub fn release(&mut self, lock: Option<Lock>) {
        self.held = self.held.map(|held| held.filter(|_| lock.is_some() && held != lock));
    }

    pub fn merge(&self, new: &Threads, merge: Merge) -> Threads {
        let jumps = new.running > self.running && !matches!(merge, Merge::Join);
        Threads {
            running: if jumps { Threads::MANY } else { self.running.max(new.running) },
            is_worker: self.is_worker | new.is_worker,
            held: self.held.map(|held| held.filter(|&lock| new.holds(lock))),
        }
    }
}
