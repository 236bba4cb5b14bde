//! Visiting the contexts of a fixpoint.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Callee, Cycle, Deferred, Entry, Record};
use crate::setting::{RoutineId, Setting};

/// A context, and how it was first reached.
pub(crate) struct Visit<'r> {
    pub record: &'r Record,
    /// The caller's place among the visits, and the position of the call.
    pub caller: Option<(usize, u32)>,
}

/// Goes through the contexts that some roots lead to, each once and breadth first, so that the way
/// to each is a shortest one.
pub(crate) struct Walk<'r> {
    setting: &'r Setting<'r>,
    queue: VecDeque<(Visit<'r>, Option<&'r Cycle>)>,
    seen: FxHashSet<*const Record>,
    visits: Vec<Visit<'r>>,
    skips_complete: bool,
}

impl<'r> Walk<'r> {
    pub(crate) fn new(
        setting: &'r Setting<'r>,
        roots: impl IntoIterator<Item = (RoutineId, &'r Cycle)>,
    ) -> Walk<'r> {
        let mut walk = Walk {
            setting,
            queue: VecDeque::new(),
            seen: FxHashSet::default(),
            visits: Vec::new(),
            skips_complete: false,
        };
        roots.into_iter().for_each(|(routine, cycle)| walk.push_member(routine, cycle, None));
        walk
    }

    /// Leaves out the inlined calls under which none is deferred or handed over.
    pub(crate) fn skipping_complete(self) -> Self {
        Walk { skips_complete: true, ..self }
    }

    /// Goes on to the end. `solve` gets the deferred calls, in batches, and must solve them.
    /// `summarised` gets each summarised call, and may return the unit to go on in.
    pub(crate) fn finish(
        mut self,
        solve: impl Fn(&[&'r Deferred]),
        mut summarised: impl FnMut(RoutineId, &'r Entry) -> Option<&'r Cycle>,
    ) -> Vec<Visit<'r>> {
        while !self.queue.is_empty() {
            let (mut deferred, mut callers) = (Vec::new(), Vec::new());
            while let Some((visit, cycle)) = self.queue.pop_front() {
                for (position, callee) in &visit.record.calls {
                    let caller = Some((self.visits.len(), *position));
                    match callee {
                        Callee::Handed(routine, entry) => {
                            let groups = &self.setting.groups;
                            let is_recursive =
                                groups.of(*routine) == groups.of(visit.record.routine);
                            if let Some(cycle) =
                                if is_recursive { cycle } else { summarised(*routine, entry) }
                            {
                                self.push_member(*routine, cycle, caller);
                            }
                        }
                        Callee::Deferred(call) => {
                            deferred.push(&**call);
                            callers.push(caller);
                        }
                        inlined => self.push_inlined(inlined, caller),
                    }
                }
                self.visits.push(visit);
            }
            solve(&deferred);
            for (call, caller) in deferred.into_iter().zip(callers) {
                call.solved.get().inspect(|solved| self.push_inlined(solved, caller));
            }
        }
        self.visits
    }

    fn push_inlined(&mut self, callee: &'r Callee, caller: Option<(usize, u32)>) {
        match callee {
            _ if self.skips_complete && callee.is_complete() => {}
            Callee::Inlined(record) => self.push(record, None, caller),
            Callee::Cycle(routine, cycle) => self.push_member(*routine, cycle, caller),
            Callee::Handed(..) | Callee::Deferred(_) => {}
        }
    }

    fn push_member(&mut self, routine: RoutineId, cycle: &'r Cycle, caller: Option<(usize, u32)>) {
        if let Some(record) = &cycle.members[self.setting.groups.position(routine)] {
            self.push(record, Some(cycle), caller);
        }
    }

    fn push(&mut self, record: &'r Record, cycle: Option<&'r Cycle>, caller: Option<(usize, u32)>) {
        if self.seen.insert(record) {
            self.queue.push_back((Visit { record, caller }, cycle));
        }
    }
}
