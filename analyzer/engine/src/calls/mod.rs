//! Solving routines in their calling contexts.
//!
//! An inlined call is a nested solve, and costly ones are remembered. A summarised call is *handed*
//! over: its callee becomes a *unit*, solved once from the join of all such calls. The routines of a
//! cycle in the call graph are solved together.

mod cycle;
mod digest;
mod entry;
mod frame;
mod gather;
mod memo;
mod record;
mod routine;
mod units;
mod unroll;
mod walk;
mod widening;

use std::sync::atomic::{AtomicU64, Ordering};

use parfix_domains::{Object, Patch};
use smallvec::SmallVec;
use triomphe::Arc;

pub(crate) use cycle::{Cycle, Returns};
pub(crate) use digest::fingerprint;
pub(crate) use entry::{Entry, Return, Values, class_of};
pub(crate) use record::{Callee, Deferred, Record};
pub(crate) use units::Solved;
pub(crate) use walk::{Visit, Walk};

use crate::memory;
use crate::setting::{RoutineId, Setting};
use memo::{Key, Memo, Slot};

/// A call is remembered if it costs this much, and more than looking through its objects does.
const MEMO_COST: u64 = 120;

pub(crate) struct Solver<'a> {
    pub setting: &'a Setting<'a>,
    pub memo: Memo,
    /// By routine: how many steps were run. It is only for statistics.
    pub work: Vec<AtomicU64>,
}

/// One routine, being solved in one context.
pub(crate) struct Activation<'a> {
    pub solver: &'a Solver<'a>,
    pub routine: RoutineId,
    /// How many levels of calls may still be inlined.
    pub depth: u32,
    /// What the routines of its cycle return so far, unless calls to them are summarised.
    pub cycle: Option<&'a Returns>,
    /// Whether no caller takes in what it returns.
    pub is_unit: bool,
}

/// A way in which an inlined call returns.
pub(crate) struct Returned {
    pub how: Return,
    /// If the callee was given only a part of memory, its changes to that. Then `how` has no objects.
    pub patch: Option<Patch<Object>>,
}

pub(crate) struct Summary {
    returns: Vec<Returned>,
    callee: Callee,
}

/// The result of an inlined call.
pub(crate) enum Called {
    Fresh(Summary),
    Remembered(Arc<Slot>),
}

impl Called {
    pub(crate) fn returns(&self) -> &[Returned] {
        match self {
            Called::Fresh(summary) => &summary.returns,
            Called::Remembered(slot) => &slot.summary().returns,
        }
    }

    pub(crate) fn into_callee(self) -> Callee {
        match self {
            Called::Fresh(summary) => summary.callee,
            Called::Remembered(slot) => slot.summary().callee.clone(),
        }
    }
}

impl<'a> Solver<'a> {
    pub(crate) fn new(setting: &'a Setting<'a>) -> Solver<'a> {
        let work = setting.routines.iter().map(|_| AtomicU64::new(0)).collect();
        Solver { setting, memo: Memo::default(), work }
    }

    /// Inlines a call from outside the callee's cycle. The result is a function of the arguments.
    pub(crate) fn call(&self, routine: RoutineId, entry: Entry, depth: u32, split: bool) -> Called {
        let setting = self.setting;
        if setting.budget.cost(routine) < MEMO_COST && !setting.groups.is_recursive(routine) {
            let (returns, callee) = self.solve(routine, &entry, depth, split);
            return Called::Fresh(Summary {
                returns: returns.into_iter().map(|how| Returned { how, patch: None }).collect(),
                callee,
            });
        }
        Called::Remembered(self.remembered(routine, entry, depth, split))
    }

    fn remembered(
        &self,
        routine: RoutineId,
        mut entry: Entry,
        depth: u32,
        split: bool,
    ) -> Arc<Slot> {
        let setting = self.setting;
        entry.objects = memory::restrict(&entry.objects, &setting.footprint(routine).touched);
        let key = Key::new(routine, entry, depth.min(setting.budget.height(routine)), split);
        self.memo.get_or_compute(setting.executor, key, |key| {
            let (returns, callee) = self.solve(routine, &key.entry, key.depth, split);
            let patched = |mut how: Return| {
                let patch = key.entry.objects.patch_to(&std::mem::take(&mut how.memory.objects));
                Returned { how, patch: Some(patch) }
            };
            Summary { returns: returns.into_iter().map(patched).collect(), callee }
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
            if self.setting.groups.is_recursive(routine) {
                let (cycle, mut returns) =
                    self.solve_cycle(vec![(routine, entry.clone())], depth, false);
                let returned = returns
                    .take(self.setting, routine)
                    .map(|r| frame::leave_cycle(self.setting, routine, r));
                return (returned.into_iter().collect(), Callee::Cycle(routine, Arc::new(cycle)));
            }
            let activation =
                Activation { solver: self, routine, depth, cycle: None, is_unit: false };
            let (returns, record) = routine::solve(&activation, entry, split);
            (returns, Callee::Inlined(Arc::new(record)))
        })
    }

    fn count_work(&self, routine: RoutineId, steps: u64) {
        self.work[routine].fetch_add(steps, Ordering::Relaxed);
    }
}
