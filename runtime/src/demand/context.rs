use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use parking_lot::Mutex;

use super::Id;

/// The unknowns so far, and their values. Nothing changes it during a round.
pub(super) struct Table<K, S> {
    pub(super) ids: BTreeMap<K, Id>,
    pub(super) keys: Vec<K>,
    pub(super) values: Vec<Arc<S>>,
    pub(super) bottom: Arc<S>,
}

impl<K: Ord, S> Table<K, S> {
    pub(super) fn value(&self, key: &K) -> &Arc<S> {
        self.ids.get(key).map_or(&self.bottom, |&id| &self.values[id])
    }
}

/// All that one run of an equation did.
pub(super) struct Evaluation<K, S, E> {
    pub(super) reads: Vec<K>,
    pub(super) contributions: Vec<Contribution<K, S>>,
    pub(super) result: Result<S, E>,
}

#[derive(Clone)]
pub(super) struct Contribution<K, S> {
    /// How many of the reads came before it, so that it may depend on them.
    pub(super) after: usize,
    pub(super) to: K,
    pub(super) value: S,
}

/// How an equation reads other unknowns and contributes to them.
pub struct Context<'a, K, S> {
    table: &'a Table<K, S>,
    reads: Vec<K>,
    /// The reads since the last contribution. Those of a nested solve come in no fixed order.
    latest: Mutex<BTreeSet<K>>,
    contributions: Vec<Contribution<K, S>>,
}

impl<'a, K: Ord, S> Context<'a, K, S> {
    /// The value of `key`. It may be called from a nested solve or map.
    ///
    /// It never waits. An unknown that is not solved yet has bottom or an earlier value; it is then
    /// solved, and this equation runs again if the value has changed. So do not stop at a bottom if
    /// you know what else to read: all the unknowns that one run asks for are solved side by side.
    pub fn get(&self, key: K) -> &'a S {
        let value = self.table.value(&key);
        self.latest.lock().insert(key);
        value
    }

    /// Makes the value of `key` cover `value`, and has `key` solved.
    ///
    /// It takes effect once all that was read before it is solved, and is never taken back. So
    /// contribute a call's arguments before you read its result.
    pub fn contribute(&mut self, key: K, value: S) {
        self.reads.extend(std::mem::take(self.latest.get_mut()));
        self.contributions.push(Contribution { after: self.reads.len(), to: key, value });
    }

    pub(super) fn new(table: &'a Table<K, S>) -> Self {
        Self { table, reads: Vec::new(), latest: Mutex::default(), contributions: Vec::new() }
    }

    pub(super) fn finish<E>(mut self, result: Result<S, E>) -> Evaluation<K, S, E> {
        self.reads.extend(self.latest.into_inner());
        Evaluation { reads: self.reads, contributions: self.contributions, result }
    }
}
