//! Remembered calls.
//!
//! A key holds all that a result depends on, so a hit returns what solving again would, and timing
//! cannot show. Sibling branches often make the same call at the same time. The later one does other
//! work meanwhile, but never blocks: it solves the call too if it runs out of that.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use dashmap::DashMap;
use parfix_facts::RoutineId;
use runtime::Executor;
use rustc_hash::FxBuildHasher;
use triomphe::Arc;

use crate::state::Entry;
use crate::transfer::{CallResult, Slot};
use crate::verdicts::Callee;

/// After this many new entries, those that no context uses are dropped.
const SWEEP_PERIOD: u64 = 30_000;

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
    entries: DashMap<Arc<Key>, Arc<Slot>, FxBuildHasher>,
    pub hits: AtomicU64,
    pub misses: AtomicU64,
}

impl Memo {
    /// While a record is in use, every call with its key gets that very record. So walking records
    /// by their addresses visits each context once, however the workers raced.
    pub(super) fn get_or_compute(
        &self,
        executor: &Executor,
        key: Key,
        compute: impl FnOnce(&Key) -> CallResult,
    ) -> Arc<Slot> {
        let (key, me) = (Arc::new(key), thread::current().id());
        let empty = || Arc::new(Slot { starter: me, summary: OnceLock::new() });
        let slot = self.entries.entry(key.clone()).or_insert_with(empty).clone();
        let is_full = || slot.summary.get().is_some();
        if is_full() || slot.starter != me && executor.help_until(is_full) {
            self.hits.fetch_add(1, Relaxed);
            return slot;
        }
        _ = slot.summary.set(compute(&key));
        if (self.misses.fetch_add(1, Relaxed) + 1).is_multiple_of(SWEEP_PERIOD) {
            self.entries.retain(|_, slot| is_in_use(slot));
        }
        slot
    }
}

fn is_in_use(slot: &Arc<Slot>) -> bool {
    // A caller holds the slot until it holds the record, so they are tested in this order.
    !slot.is_unique()
        || match &slot.summary().callee {
            Callee::Inlined(record) => !record.is_unique(),
            Callee::Cycle(_, cycle) => !cycle.is_unique(),
            Callee::Summarised(..) | Callee::Deferred(_) => false,
        }
}
