//! What solving a routine in one context found, and the contexts of its calls.

use std::sync::OnceLock;

use parfix_facts::RoutineId;
use triomphe::Arc;

use super::{Alarm, Fork, Verdicts};
use crate::prior::{Leak, Write};
use crate::state::{Entry, State, Values};

/// The verdicts of the last run of each block. Its calls lead only to contexts of its own fixpoint,
/// so no provisional result can be reached from a final one.
pub struct Record {
    pub routine: RoutineId,
    /// By block: the position after the last one that was reached, or zero.
    pub reached: Vec<u32>,
    pub verdicts: Vec<Verdicts>,
    pub alarms: Vec<Alarm>,
    /// By position.
    pub calls: Vec<(u32, Callee)>,
    pub leaks: Vec<Leak>,
    /// These two are kept for the next solve, if there is one.
    pub writes: Vec<Write>,
    pub results: Option<Box<Values>>,
    /// For each exit of each block in turn: why it is taken, if it is.
    pub ways: Box<[Option<Fork>]>,
    pub guessed_calls: Vec<u32>,
    /// By block, if invariants are wanted.
    pub states: Vec<Option<State>>,
    /// Of its states, if a fingerprint is wanted.
    pub digest: u128,
    /// Whether all its calls [are complete](Callee::is_complete).
    pub is_complete: bool,
}

#[derive(Clone)]
pub enum Callee {
    Inlined(Arc<Record>),
    /// An inlined call to a member of a cycle.
    Cycle(RoutineId, Arc<Cycle>),
    /// A call to another member of the caller's cycle, or else a summarised one.
    Summarised(RoutineId, Arc<Entry>),
    Deferred(Arc<Deferred>),
}

/// An inlined call that never returns. Its caller needs nothing of it, so it is solved only if it is
/// still there in the final fixpoint, and side by side with the others that are.
pub struct Deferred {
    pub routine: RoutineId,
    pub entry: Entry,
    /// How many levels of calls it may inline.
    pub depth: u32,
    pub solved: OnceLock<Callee>,
}

impl Callee {
    /// Whether it is known that no call under this one is deferred or summarised.
    pub fn is_complete(&self) -> bool {
        matches!(self, Callee::Inlined(record) if record.is_complete)
    }

    pub fn routine(&self) -> RoutineId {
        match self {
            Callee::Inlined(record) => record.routine,
            Callee::Deferred(call) => call.routine,
            Callee::Cycle(routine, _) | Callee::Summarised(routine, _) => *routine,
        }
    }
}

/// The records of the members of a group, by their position in it. A summary outside any cycle is a
/// group of one.
pub struct Cycle {
    pub members: Vec<Option<Record>>,
}

/// The fixpoint of a program.
pub struct Solved {
    /// Each constructor that ran.
    pub constructors: Vec<(RoutineId, Cycle)>,
    /// By group.
    pub summaries: Vec<Option<Cycle>>,
    /// The routines that start without a call, constructors aside.
    pub roots: Vec<RoutineId>,
}

impl Drop for Record {
    fn drop(&mut self) {
        // Records nest as deep as calls do.
        if !self.calls.is_empty() {
            stacker::maybe_grow(64 << 10, 1 << 20, || self.calls.clear());
        }
    }
}
