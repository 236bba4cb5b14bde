//! Remembered calls.
//!
//! A key holds all that a result depends on, so a hit returns what solving again would, and timing
//! cannot show. Nobody waits for an entry that another worker is computing: with helping, that could
//! deadlock.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use triomphe::Arc;

use super::{Callee, Entry, Summary};
use crate::setting::RoutineId;

/// After this many new entries, those that no context uses are dropped.
const SWEEP_PERIOD: usize = 30_000;

#[derive(PartialEq, Eq)]
pub(super) struct Key {
    hash: u64,
    routine: RoutineId,
    pub depth: u32,
    split: bool,
    pub entry: Entry,
}

impl Key {
    pub(super) fn new(routine: RoutineId, entry: Entry, depth: u32, split: bool) -> Key {
        Key {
            hash: FxBuildHasher.hash_one((routine, depth, split, &entry)),
            routine,
            depth,
            split,
            entry,
        }
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

#[derive(Default)]
pub(crate) struct Memo {
    entries: DashMap<Key, Arc<Summary>, FxBuildHasher>,
    added: AtomicUsize,
    pub hits: AtomicU64,
    pub misses: AtomicU64,
}

impl Memo {
    /// While a record is in use, every call with its key gets that very record. So walking records
    /// by their addresses visits each context once, however the workers raced.
    pub(super) fn get_or_compute(
        &self,
        key: Key,
        compute: impl FnOnce(&Key) -> Summary,
    ) -> Arc<Summary> {
        if let Some(summary) = self.entries.get(&key) {
            self.hits.fetch_add(1, Relaxed);
            return summary.clone();
        }
        self.misses.fetch_add(1, Relaxed);
        let computed = Arc::new(compute(&key));
        let first = self.entries.entry(key).or_insert(computed).clone();
        if (self.added.fetch_add(1, Relaxed) + 1).is_multiple_of(SWEEP_PERIOD) {
            self.entries.retain(|_, summary| is_in_use(summary));
        }
        first
    }
}

fn is_in_use(summary: &Arc<Summary>) -> bool {
    // A caller holds the summary until it holds the record, so they are tested in this order.
    !summary.is_unique()
        || match &summary.callee {
            Callee::Inlined(record) => !record.is_unique(),
            Callee::Cycle(_, cycle) => !cycle.is_unique(),
            Callee::Handed(..) | Callee::Deferred(_) => false,
        }
}
