//! Joining the calls that are summarised into one entry for each callee.

use parfix_facts::{Facts, RoutineId};
use runtime::Executor;
use rustc_hash::FxHashMap;

use crate::state::Entry;

/// So many calls are joined by one task. The size is fixed, and so is the order of all joins.
const BATCH: usize = 16;
/// So many batches are held in memory at once.
const BATCHES: usize = 256;

/// One entry for each callee, sorted, with just the objects that it may touch.
pub(super) fn join_by_callee<'e>(
    facts: &Facts,
    calls: impl IntoIterator<Item = (RoutineId, &'e Entry)>,
    summarised: bool,
) -> Vec<(RoutineId, Entry)> {
    let calls: Vec<_> = calls.into_iter().collect();
    // The functions of a table share an entry, which is made local once for all of them.
    let alike = |a: &(RoutineId, &Entry), b: &(RoutineId, &Entry)| {
        std::ptr::eq(a.1, b.1) && facts.groups.of(a.0) == facts.groups.of(b.0)
    };
    let tables: Vec<_> = calls.chunk_by(alike).collect();
    let mut joined = Vec::new();
    for tables in tables.chunks(BATCH * BATCHES) {
        let batches = facts.executor.map(tables.chunks(BATCH), |tables| {
            let mut entries = FxHashMap::default();
            for table in tables {
                let local = table[0].1.localized(facts, table[0].0, summarised);
                for &(routine, _) in *table {
                    let known =
                        entries.entry(routine).and_modify(|all: &mut Entry| all.join(&local));
                    known.or_insert_with(|| local.clone());
                }
            }
            entries
        });
        joined.extend(batches.into_iter().flatten());
        joined = join_each(facts.executor, joined);
    }
    joined
}

/// Joins the entries of each routine, in order.
pub(super) fn join_each(
    executor: &Executor,
    mut calls: Vec<(RoutineId, Entry)>,
) -> Vec<(RoutineId, Entry)> {
    calls.sort_by_key(|call| call.0);
    while calls.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        let runs = calls.chunk_by(|a, b| a.0 == b.0).flat_map(|run| run.chunks(BATCH));
        let lengths: Vec<usize> = runs.map(<[_]>::len).collect();
        let mut rest = calls.into_iter();
        let batches = lengths.into_iter().map(|length| rest.by_ref().take(length).collect());
        calls = executor.map(batches, |batch: Vec<(RoutineId, Entry)>| {
            let join = |mut all: (RoutineId, Entry), next: (RoutineId, Entry)| {
                all.1.join(&next.1);
                all
            };
            batch.into_iter().reduce(join).expect("no batch is empty")
        });
    }
    calls
}
