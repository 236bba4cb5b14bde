//! The cores that a pool may use, and the pinning of its workers.

#![allow(unsafe_code)]

use std::num::NonZeroUsize;

use core_affinity::CoreId;

use super::Worker;
use crate::sync;

#[derive(Clone)]
pub(crate) struct Cores {
    all: Vec<CoreId>,
    /// Unlike the list, this respects a container's quota.
    pub(crate) available: usize,
    /// Whether the thread that asked was pinned, so that those it starts inherit its one core.
    inherited: bool,
    /// If workers are pinned, the place in `all` of the first one's core.
    first: Option<usize>,
}

impl Cores {
    /// Those of the calling thread. For a pinned worker, those that its own pool was given.
    pub(crate) fn of_caller() -> Self {
        let of_pool = |worker: &Worker| Some(worker.pool().config.cores.clone());
        if let Some(cores) = Worker::with_current(|worker| of_pool(worker?)) {
            return Self { inherited: cores.first.is_some(), first: None, ..cores };
        }
        // Neither a model checker nor Miri has cores.
        let all = (sync::REAL && !cfg!(miri)).then(core_affinity::get_core_ids).flatten();
        let available = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self { all: all.unwrap_or_default(), available, inherited: false, first: None }
    }

    /// Gives each of so many workers a core of its own, if that is wanted and can be done.
    pub(crate) fn assign(mut self, workers: usize, pin: Option<bool>) -> Self {
        if pin.unwrap_or(workers == self.all.len()) && workers <= self.all.len() {
            // Processes that take part of the machine should not all start from core 0.
            self.first = Some((std::process::id() as usize).wrapping_mul(workers) % self.all.len());
        }
        self
    }

    /// Moves the calling thread to where the worker with this index belongs.
    pub(super) fn place(&self, index: usize) {
        match self.first {
            Some(first) => {
                _ = core_affinity::set_for_current(self.all[(first + index) % self.all.len()])
            }
            None if self.inherited => self.unpin(),
            None => {}
        }
    }

    /// Lets the calling thread run on all the cores. Only on Linux does a thread inherit fewer.
    pub(super) fn unpin(&self) {
        #[cfg(target_os = "linux")]
        if !self.all.is_empty() {
            // SAFETY: zeroes are an empty set, the ids were read from a set of the same type, and
            // the size is that of the set.
            unsafe {
                let mut set: libc::cpu_set_t = std::mem::zeroed();
                self.all.iter().for_each(|core| libc::CPU_SET(core.id, &mut set));
                libc::sched_setaffinity(0, size_of_val(&set), &set);
            }
        }
    }
}
