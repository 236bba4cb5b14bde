//! Routines: the reachable functions, some of them copied per call.

use std::ops::Range;

use parfix_ir::{FunctionId, SlotId};

use crate::ids::{RoutineId, SiteId};
use crate::sets::NodeId;

/// A function with sites and callees of its own.
pub struct Routine {
    pub function: FunctionId,
    /// The sites of its slots, and then of its extra arguments if it is variadic.
    pub locals: Range<SiteId>,
    /// By the number of the call.
    pub calls: Vec<CallSite>,
    /// By block and register: the sites that it may point into.
    pub sets: Vec<Box<[NodeId]>>,
}

#[derive(Clone, Default)]
pub struct CallSite {
    /// Sorted by function.
    pub callees: Vec<Callee>,
    /// What a library function called here may call back, sorted by function.
    pub callbacks: Vec<Callee>,
    /// Whether it may reach a function that the program does not even declare.
    pub may_leave: bool,
    /// The site of what a library function called here allocates.
    pub heap: Option<SiteId>,
    /// How many more sites follow that one. In a short loop each round gets its own, so that the
    /// rows of a small table stay apart.
    pub spare_sites: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Callee {
    pub function: FunctionId,
    /// `None` if it has a model or is only declared.
    pub routine: Option<RoutineId>,
}

/// The routines that run without a call from the program.
#[derive(Default)]
pub struct Roots {
    pub constructors: Vec<RoutineId>,
    pub entries: Vec<RoutineId>,
    pub at_exit: Vec<RoutineId>,
    /// Signal handlers.
    pub handlers: Vec<RoutineId>,
    /// Those that unknown functions may call.
    pub escaped: Vec<RoutineId>,
    /// Whether unknown code has run before the entries.
    pub is_library: bool,
}

impl Routine {
    #[inline]
    pub fn slot_site(&self, slot: SlotId) -> SiteId {
        self.locals.start + slot.0
    }

    /// The routines that it may call, perhaps some of them twice.
    pub fn callees(&self) -> impl Iterator<Item = RoutineId> {
        self.calls.iter().flat_map(CallSite::routines)
    }
}

impl CallSite {
    pub fn routines(&self) -> impl Iterator<Item = RoutineId> + Clone {
        self.callees.iter().chain(&self.callbacks).filter_map(|callee| callee.routine)
    }
}

impl Roots {
    /// Those that may start in any state of the program.
    pub fn late(&self) -> impl Iterator<Item = RoutineId> {
        self.at_exit.iter().chain(&self.handlers).chain(&self.escaped).copied()
    }

    pub fn all(&self) -> impl Iterator<Item = RoutineId> {
        self.constructors.iter().chain(&self.entries).copied().chain(self.late())
    }
}
