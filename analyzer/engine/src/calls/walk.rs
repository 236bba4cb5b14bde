//! Visiting the contexts of a fixpoint.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Callee, Cycle, Entry, Record};
use crate::setting::{RoutineId, Setting};

/// A context, and how it was first reached.
pub(crate) struct Visit<'r> {
    pub record: &'r Record,
    /// The caller's place among the visits, and the position of the call.
    pub caller: Option<(usize, u32)>,
}

/// Lists the contexts that `roots` lead to, each once, breadth first, so that the way to each is a
/// shortest one. `summarised` gets each summarised call, and may return the unit to go on in.
pub(crate) fn walk<'r>(
    setting: &Setting,
    roots: impl IntoIterator<Item = (RoutineId, &'r Cycle)>,
    mut summarised: impl FnMut(RoutineId, &'r Entry) -> Option<&'r Cycle>,
) -> Vec<Visit<'r>> {
    let member = |routine, cycle: &'r Cycle| {
        Some((cycle.members[setting.groups.position(routine)].as_ref()?, Some(cycle)))
    };
    let mut queue: VecDeque<_> = roots
        .into_iter()
        .filter_map(|(routine, cycle)| Some((member(routine, cycle)?, None)))
        .collect();
    let mut seen = FxHashSet::default();
    let mut visits = Vec::new();
    while let Some(((record, cycle), caller)) = queue.pop_front() {
        if !seen.insert(std::ptr::from_ref(record)) {
            continue;
        }
        for (position, callee) in &record.calls {
            let next = match callee {
                Callee::Inlined(record) => Some((&**record, None)),
                Callee::Cycle(routine, cycle) => member(*routine, cycle),
                Callee::Handed(routine, _)
                    if setting.groups.of(*routine) == setting.groups.of(record.routine) =>
                {
                    cycle.and_then(|cycle| member(*routine, cycle))
                }
                Callee::Handed(routine, entry) => {
                    summarised(*routine, entry).and_then(|unit| member(*routine, unit))
                }
            };
            queue.extend(next.map(|next| (next, Some((visits.len(), *position)))));
        }
        visits.push(Visit { record, caller });
    }
    visits
}
