//! The allocation sites of a program. They are all numbered before anything is solved.

use parfix_domains::{Object, Pointer};
use parfix_ir::{FunctionId, GlobalId, Program, SlotId};
use parfix_libc::LibcObject;

use crate::ids::{RoutineId, SiteId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SiteKind {
    Libc(LibcObject),
    Global(GlobalId),
    Function(FunctionId),
    Slot(RoutineId, SlotId),
    /// The extra arguments of a variadic routine.
    Varargs(RoutineId),
    /// The call with this number.
    Heap(RoutineId, usize),
}

pub struct Site {
    pub kind: SiteKind,
    /// The object, if it is kept out of the state: it never changes, or nothing is known of it.
    pub fixed: Option<Object>,
    /// The address of its start, for a site whose objects are not made at run time.
    pub address: Pointer,
    /// For a constant string, its bytes.
    pub text: Option<Vec<u8>>,
    /// Whether its address may be passed to another routine, or outlive the call that made it.
    pub escapes: bool,
    /// Whether its address may be stored or returned.
    pub outlives: bool,
    /// Whether uninitialised bytes may be copied into it.
    pub takes_garbage: bool,
    /// Whether its objects start uninitialised.
    pub starts_as_garbage: bool,
    /// Whether it is a global of which each of several threads has its own.
    pub is_thread_local: bool,
}

impl Site {
    pub fn new(kind: SiteKind) -> Site {
        Site {
            kind,
            fixed: None,
            address: Pointer::TOP,
            text: None,
            escapes: false,
            outlives: false,
            takes_garbage: false,
            is_thread_local: false,
            starts_as_garbage: matches!(kind, SiteKind::Slot(..)),
        }
    }

    /// Whether its objects exist from the start, and so have the same names in every state.
    pub fn is_static(&self) -> bool {
        !self.is_local() && !matches!(self.kind, SiteKind::Heap(..))
    }

    pub fn is_local(&self) -> bool {
        matches!(self.kind, SiteKind::Slot(..) | SiteKind::Varargs(_))
    }
}

/// The numbers of the sites that exist before any routine does.
#[derive(Clone, Copy)]
pub struct StaticSites {
    globals: u32,
    functions: u32,
}

impl StaticSites {
    pub fn new(program: &Program) -> (StaticSites, Vec<Site>) {
        let library = LibcObject::ALL.iter().map(|&object| SiteKind::Libc(object));
        let globals = (0..program.globals.len() as u32).map(|id| SiteKind::Global(GlobalId(id)));
        let functions =
            (0..program.functions.len() as u32).map(|id| SiteKind::Function(FunctionId(id)));
        let first = LibcObject::ALL.len() as u32;
        let numbers = StaticSites { globals: first, functions: first + globals.len() as u32 };
        (numbers, library.chain(globals).chain(functions).map(Site::new).collect())
    }

    #[inline]
    pub fn global(self, global: GlobalId) -> SiteId {
        self.globals + global.0
    }

    #[inline]
    pub fn function(self, function: FunctionId) -> SiteId {
        self.functions + function.0
    }
}
