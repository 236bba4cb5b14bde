//! Solving again after an edit. The solver takes the same steps as ever, and only the evaluations
//! are looked up, so the result cannot differ from a fresh one.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::System;
use super::context::{Contribution, Evaluation, Table};
use crate::Lattice;

/// The evaluations of the last solve that succeeded, each with the values that it read, for
/// [`Executor::solve_on_demand_with`](crate::Executor::solve_on_demand_with). One that returned
/// an error is not kept.
///
/// ```
/// # use runtime::{Executor, Lattice, demand};
/// # #[derive(Clone, Debug, PartialEq)]
/// # struct Max(u32);
/// # impl Lattice for Max {
/// #     fn bottom() -> Self { Max(0) }
/// #     fn leq(&self, other: &Self) -> bool { self.0 <= other.0 }
/// #     fn join(&mut self, other: &Self) { self.0 = self.0.max(other.0) }
/// # }
/// let sums = |steps: [u32; 3]| {
///     demand::System::<usize, Max>::new(move |&n, x| match n {
///         0 => Max(steps[0]),
///         _ => Max(x.get(n - 1).0 + steps[n]),
///     })
/// };
/// let (executor, mut memo) = (Executor::new()?, demand::Memo::new());
/// executor.solve_on_demand_with(&sums([1, 1, 1]), [2], &mut memo)?;
///
/// memo.forget(|&n| n == 2);
/// let values = executor.solve_on_demand_with(&sums([1, 1, 5]), [2], &mut memo)?;
/// assert_eq!(values[&2], Max(7)); // Only 2 was evaluated.
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Memo<K, S>(BTreeMap<K, Vec<Arc<Record<K, S>>>>);

struct Record<K, S> {
    reads: Vec<(K, Arc<S>)>,
    contributions: Vec<Contribution<K, S>>,
    result: S,
}

impl<K: Ord, S> Memo<K, S> {
    /// One that remembers nothing.
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Forgets the evaluations of each key whose equation has `changed`. Call it after every edit.
    /// Those that read such a key need not be named.
    pub fn forget(&mut self, mut changed: impl FnMut(&K) -> bool) {
        self.0.retain(|key, _| !changed(key));
    }
}

impl<K: Clone + Ord, S: Lattice + PartialEq> Memo<K, S> {
    /// Repeats an evaluation on equal values or makes a new one, and adds it to `used`.
    pub(super) fn evaluate<E>(
        &self,
        system: &System<'_, K, S, E>,
        key: &K,
        table: &Table<K, S>,
        used: &Mutex<Self>,
    ) -> Evaluation<K, S, E> {
        let holds = |(key, old): &(K, Arc<S>)| {
            let value = table.value(key);
            Arc::ptr_eq(value, old) || value == old
        };
        // Evaluations mostly come in the same order as last time.
        let records = self.0.get(key).map_or(&[][..], Vec::as_slice);
        let (earlier, later) =
            records.split_at(used.lock().0.get(key).map_or(0, Vec::len).min(records.len()));
        let record = match later.iter().chain(earlier).find(|record| record.reads.iter().all(holds))
        {
            Some(record) => Arc::clone(record),
            None => match system.evaluate(key, table) {
                Evaluation { reads, contributions, result: Ok(result) } => {
                    let with_value = |key| {
                        let value = Arc::clone(table.value(&key));
                        (key, value)
                    };
                    let reads = reads.into_iter().map(with_value).collect();
                    Arc::new(Record { reads, contributions, result })
                }
                failed => return failed,
            },
        };
        used.lock().0.entry(key.clone()).or_default().push(Arc::clone(&record));
        Evaluation {
            reads: record.reads.iter().map(|(key, _)| key.clone()).collect(),
            contributions: record.contributions.clone(),
            result: Ok(record.result.clone()),
        }
    }
}

impl<K: Ord, S> Default for Memo<K, S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K, S> fmt::Debug for Memo<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memo").field("keys", &self.0.len()).finish_non_exhaustive()
    }
}
