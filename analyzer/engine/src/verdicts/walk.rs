//! Visiting the contexts of a fixpoint.

use std::collections::VecDeque;
use std::hash::Hash;

use parfix_facts::{Facts, RoutineId};
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

use super::{Callee, Cycle, Deferred, Record, Solved};
use crate::prior::Leak;
use crate::state::Entry;

/// A context, and how it was first reached.
pub struct Visit<'r> {
    pub record: &'r Record,
    /// The caller's place among the visits, and the position of the call.
    pub caller: Option<(usize, u32)>,
}

/// Goes through the contexts that some roots lead to, each once and breadth first, so that the way
/// to each is a shortest one.
pub struct Walk<'r> {
    facts: &'r Facts<'r>,
    queue: VecDeque<(Visit<'r>, Option<&'r Cycle>)>,
    seen: FxHashSet<*const Record>,
    visits: Vec<Visit<'r>>,
    skips_complete: bool,
}

impl<'r> Walk<'r> {
    pub fn new(
        facts: &'r Facts<'r>,
        roots: impl IntoIterator<Item = (RoutineId, &'r Cycle)>,
    ) -> Walk<'r> {
        let mut walk = Walk {
            facts,
            queue: VecDeque::new(),
            seen: FxHashSet::default(),
            visits: Vec::new(),
            skips_complete: false,
        };
        roots.into_iter().for_each(|(routine, cycle)| walk.push_member(routine, cycle, None));
        walk
    }

    /// Leaves out the inlined calls under which none is deferred or summarised.
    pub fn skipping_complete(self) -> Self {
        Walk { skips_complete: true, ..self }
    }

    /// Goes on to the end. `solve` gets the deferred calls, in batches, and must solve them.
    /// `summarised` gets each summarised call, and may return the summary to go on in.
    pub fn finish(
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
                        Callee::Summarised(routine, entry) => {
                            let groups = &self.facts.groups;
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
            Callee::Summarised(..) | Callee::Deferred(_) => {}
        }
    }

    fn push_member(&mut self, routine: RoutineId, cycle: &'r Cycle, caller: Option<(usize, u32)>) {
        if let Some(record) = &cycle.members[self.facts.groups.position(routine)] {
            self.push(record, Some(cycle), caller);
        }
    }

    fn push(&mut self, record: &'r Record, cycle: Option<&'r Cycle>, caller: Option<(usize, u32)>) {
        if self.seen.insert(record) {
            self.queue.push_back((Visit { record, caller }, cycle));
        }
    }
}

/// The contexts of a fixpoint.
pub struct Contexts<'r> {
    pub visits: Vec<Visit<'r>>,
    /// The names of the functions that were solved once for several callers.
    pub merged: FxHashSet<&'r String>,
}

impl<'r> Contexts<'r> {
    pub fn new(facts: &'r Facts<'r>, solved: &'r Solved) -> Contexts<'r> {
        let summary = |routine| solved.summaries[facts.groups.of(routine)].as_ref();
        let constructors = solved.constructors.iter().map(|(routine, cycle)| (*routine, cycle));
        let roots = constructors
            .chain(solved.roots.iter().filter_map(|&routine| Some((routine, summary(routine)?))));
        let mut merged = FxHashSet::default();
        let visits = Walk::new(facts, roots).finish(
            |_| {},
            |routine, _| {
                merged.insert(&facts.function(routine).source_name);
                summary(routine)
            },
        );
        Contexts { visits, merged }
    }

    pub fn leaks(&self) -> Vec<Leak> {
        self.visits.iter().flat_map(|visit| &visit.record.leaks).copied().collect()
    }
}

/// A digest of all the contexts of a program, and of how each is first reached.
pub fn fingerprint(visits: &[Visit]) -> u128 {
    let mut hasher = Xxh3Default::new();
    visits.iter().for_each(|visit| {
        (visit.record.routine, visit.record.digest, visit.caller).hash(&mut hasher)
    });
    hasher.digest128()
}
