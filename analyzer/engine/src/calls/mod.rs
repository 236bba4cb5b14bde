//! Solving routines in their calling contexts.
//!
//! An inlined call is a nested solve, and costly ones are remembered. A summarised call is put
//! off: its callee gets a *summary*, solved once from the join of all such calls. The routines of a
//! cycle in the call graph are solved together.

mod cycle;
mod digest;
mod frame;
mod gather;
mod memo;
mod program;
mod record;
mod routine;
mod solve;
mod unroll;
mod widening;

use std::sync::atomic::{AtomicU64, Ordering};

use parfix_facts::{Facts, RoutineId};
use smallvec::SmallVec;
use triomphe::Arc;

use crate::limits::MEMO_COST;
use crate::options::Options;
use crate::prior::Prior;
use crate::state::{Entry, Return, Returns, memory};
use crate::transfer::{Activation, CallResult, Called, Callees, Returned, Slot};
use crate::verdicts::Callee;
use memo::{Key, Memo};
pub use solve::{Work, solve};

pub(crate) struct Solver<'a> {
    pub facts: &'a Facts<'a>,
    pub options: &'a Options,
    pub prior: &'a Prior,
    pub memo: Memo,
    /// By routine: how many steps were run. It is only for statistics.
    pub work: Vec<AtomicU64>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(facts: &'a Facts<'a>, options: &'a Options, prior: &'a Prior) -> Solver<'a> {
        let work = facts.routines.iter().map(|_| AtomicU64::new(0)).collect();
        Solver { facts, options, prior, memo: Memo::default(), work }
    }

    fn remembered(
        &self,
        routine: RoutineId,
        mut entry: Entry,
        depth: u32,
        split: bool,
    ) -> Arc<Slot> {
        let facts = self.facts;
        entry.objects = memory::restrict(&entry.objects, &facts.footprint(routine).touched);
        let key = Key::new(routine, entry, depth.min(facts.inlining.height(routine)), split);
        self.memo.get_or_compute(facts.executor, key, |key| {
            let (returns, callee) = self.solve(routine, &key.entry, key.depth, split);
            let patched = |mut how: Return| {
                let patch = key.entry.objects.patch_to(&std::mem::take(&mut how.memory.objects));
                Returned { how, patch: Some(patch) }
            };
            CallResult { returns: returns.into_iter().map(patched).collect(), callee }
        })
    }

    fn solve(
        &self,
        routine: RoutineId,
        entry: &Entry,
        depth: u32,
        split: bool,
    ) -> (SmallVec<[Return; 1]>, Callee) {
        // Call chains are as deep as the program likes.
        stacker::maybe_grow(256 << 10, 8 << 20, || {
            if self.facts.groups.is_recursive(routine) {
                let (cycle, mut returns) =
                    self.solve_cycle(vec![(routine, entry.clone())], depth, false);
                let returned = returns
                    .take(self.facts, routine)
                    .map(|r| frame::leave_cycle(self.facts, routine, r));
                return (returned.into_iter().collect(), Callee::Cycle(routine, Arc::new(cycle)));
            }
            let activation = self.activation(routine, depth, None, false);
            let (returns, record) = routine::solve(self, &activation, entry, split);
            (returns, Callee::Inlined(Arc::new(record)))
        })
    }

    fn activation<'s>(
        &'s self,
        routine: RoutineId,
        depth: u32,
        cycle: Option<&'s Returns>,
        is_summary: bool,
    ) -> Activation<'s> {
        let Solver { facts, options, prior, .. } = *self;
        Activation { facts, options, prior, callees: self, routine, depth, cycle, is_summary }
    }

    fn count_work(&self, routine: RoutineId, steps: u64) {
        self.work[routine].fetch_add(steps, Ordering::Relaxed);
    }
}

impl Callees for Solver<'_> {
    fn call(&self, routine: RoutineId, entry: Entry, depth: u32, split: bool) -> Called {
        let facts = self.facts;
        if facts.inlining.cost(routine) < MEMO_COST && !facts.groups.is_recursive(routine) {
            let (returns, callee) = self.solve(routine, &entry, depth, split);
            return Called::Fresh(CallResult {
                returns: returns.into_iter().map(|how| Returned { how, patch: None }).collect(),
                callee,
            });
        }
        Called::Remembered(self.remembered(routine, entry, depth, split))
    }
}
