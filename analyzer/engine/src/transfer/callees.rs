//! How a block reaches its callees, and what they give back.

use std::sync::OnceLock;
use std::thread::ThreadId;

use parfix_domains::{Object, Patch};
use parfix_facts::{Facts, RoutineId};
use triomphe::Arc;

use crate::options::Options;
use crate::prior::Prior;
use crate::state::{Entry, Return, Returns};
use crate::verdicts::Callee;

/// Solves the routines that blocks call.
pub(crate) trait Callees: Sync {
    /// Inlines a call from outside the callee's cycle, and `depth` levels of calls under it. With
    /// `split`, returns stay apart by their result. The result is a function of the arguments.
    fn call(&self, routine: RoutineId, entry: Entry, depth: u32, split: bool) -> Called;
}

/// One routine, being solved in one context.
pub(crate) struct Activation<'a> {
    pub facts: &'a Facts<'a>,
    pub options: &'a Options,
    pub prior: &'a Prior,
    pub callees: &'a dyn Callees,
    pub routine: RoutineId,
    /// How many levels of calls may still be inlined.
    pub depth: u32,
    /// What the routines of its cycle return so far, unless calls to them are summarised.
    pub cycle: Option<&'a Returns>,
    /// Whether no caller takes in what it returns.
    pub is_summary: bool,
}

/// A way in which an inlined call returns.
pub(crate) struct Returned {
    pub how: Return,
    /// If the callee was given only a part of memory, its changes to that. Then `how` has no objects.
    pub patch: Option<Patch<Object>>,
}

pub(crate) struct CallResult {
    pub returns: Vec<Returned>,
    pub callee: Callee,
}

/// The result of an inlined call.
pub(crate) enum Called {
    Fresh(CallResult),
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

/// The result of a call, from when a thread starts on it.
pub(crate) struct Slot {
    pub starter: ThreadId,
    pub summary: OnceLock<CallResult>,
}

impl Slot {
    pub(crate) fn summary(&self) -> &CallResult {
        self.summary.get().expect("a slot is handed out only when it is full")
    }
}
