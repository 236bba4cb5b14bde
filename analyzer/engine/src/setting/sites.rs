//! The allocation sites of a program. They are all numbered before anything is solved.

use parfix_domains::{Age, Object, ObjectId, Pointer};
use parfix_ir::{FunctionId, GlobalId, Program, SlotId};

use super::RoutineId;

pub(crate) type SiteId = u32;

macro_rules! library_objects {
    ($($(#[$doc:meta])* $variant:ident $name:literal $description:literal,)*) => {
        /// Memory that the program did not declare or allocate. These are the first sites.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum LibraryObject { $($(#[$doc])* $variant,)* }

        impl LibraryObject {
            pub(crate) const ALL: &[LibraryObject] = &[$(LibraryObject::$variant),*];

            /// The object that the table of models calls `name`.
            pub(crate) fn named(name: &str) -> Option<LibraryObject> {
                match name {
                    $($name => Some(LibraryObject::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn description(self) -> &'static str {
                match self { $(LibraryObject::$variant => $description,)* }
            }
        }
    };
}

library_objects! {
    /// In the pointer analysis, all the sites of the sets that grew too large.
    Crowd "crowd" "some object",
    /// In the pointer analysis, whatever unknown functions own.
    Outside "outside" "memory of an unknown function",
    Hardware "hardware" "the hardware addresses",
    Arguments "argv" "`argv`",
    ArgumentText "argument" "a command-line argument",
    /// The environment, and other lists of strings that end with null.
    TextList "list" "a list of strings of the C library",
    Text "text" "a string of the C library",
    /// What `gettext` returns: a string with the same conversions as its argument.
    Translation "translation" "a translated message",
    Date "date" "the library's text of a date",
    DottedAddress "dotted" "the library's text of an address",
    Stream "stream" "a standard stream",
    Errno "errno" "`errno`",
    ClassTablePointer "classes" "the pointer to the table of character classes",
    ClassTable "class-table" "the table of character classes",
    CaseTablePointer "cases" "the pointer to a table of letter cases",
    CaseTable "case-table" "a table of letter cases",
    Time "tm" "the library's `struct tm`",
    User "passwd" "the library's `struct passwd`",
    Group "group" "the library's `struct group`",
    DirectoryEntry "dirent" "the library's `struct dirent`",
    Locale "lconv" "the library's `struct lconv`",
    Service "servent" "the library's entry for a protocol, service or host",
    AddressList "addrinfo" "a `struct addrinfo` of the library",
    SocketAddress "sockaddr" "a socket address of the library",
    Host "hostent" "the library's `struct hostent`",
    HostAddressList "host-addresses" "the library's list of a host's addresses",
    HostAddress "host-address" "the library's address of a host",
    InterfaceList "ifaddrs" "a `struct ifaddrs` of the library",
    Mount "mntent" "the library's `struct mntent`",
    Login "utmp" "the library's record of a login",
    SystemName "utsname" "the library's `struct utsname`",
    Paths "glob" "the library's `glob_t`",
    Descriptors "descriptors" "a pair of file descriptors",
    /// Holds the strings given to `putenv`.
    Environment "environment" "the environment",
    /// Holds the string given to `openlog`.
    Log "log" "the state of `syslog`",
    /// Holds the buffers of the standard streams; in the pointer analysis, those of all streams.
    Buffers "stdio" "the buffers of the standard streams",
    /// In the pointer analysis, holds the memory that output to a stream may change.
    Sinks "sinks" "the memory of a stream",
    /// Where `strtok` keeps the rest of its string.
    Tokenizer "tokenizer" "the state of `strtok`",
}

impl LibraryObject {
    pub(crate) fn site(self) -> SiteId {
        self as SiteId
    }

    /// Whether the program may not write it, or nothing is known of what it holds anyway.
    pub(crate) fn is_fixed(self) -> bool {
        use LibraryObject::*;
        !matches!(self, Crowd | Outside | Arguments | ArgumentText | Time) && !self.keeps_pointer()
    }

    /// Whether it is a variable in which the library keeps a pointer of the program's.
    pub(crate) fn keeps_pointer(self) -> bool {
        use LibraryObject::*;
        matches!(self, Tokenizer | Environment | Log | Buffers)
    }

    pub(crate) fn id(self) -> ObjectId {
        use LibraryObject::*;
        let single = matches!(self, Arguments | Hardware) || self.keeps_pointer();
        ObjectId::new(self.site(), if single { Age::Recent } else { Age::Old })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SiteKind {
    Library(LibraryObject),
    Global(GlobalId),
    Function(FunctionId),
    Slot(RoutineId, SlotId),
    /// The extra arguments of a variadic routine.
    Varargs(RoutineId),
    /// The call with this number.
    Heap(RoutineId, usize),
}

pub(crate) struct Site {
    pub kind: SiteKind,
    /// The object, if it is kept out of the state: it never changes, or changes at any time.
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
}

impl Site {
    pub(crate) fn new(kind: SiteKind) -> Site {
        Site {
            kind,
            fixed: None,
            address: Pointer::TOP,
            text: None,
            escapes: false,
            outlives: false,
            takes_garbage: false,
            starts_as_garbage: matches!(kind, SiteKind::Slot(..)),
        }
    }

    pub(crate) fn is_local(&self) -> bool {
        matches!(self.kind, SiteKind::Slot(..) | SiteKind::Varargs(_))
    }
}

/// The numbers of the sites that exist before any routine does.
#[derive(Clone, Copy)]
pub(crate) struct StaticSites {
    globals: u32,
    functions: u32,
}

impl StaticSites {
    pub(crate) fn new(program: &Program) -> (StaticSites, Vec<Site>) {
        let library = LibraryObject::ALL.iter().map(|&object| SiteKind::Library(object));
        let globals = (0..program.globals.len() as u32).map(|id| SiteKind::Global(GlobalId(id)));
        let functions =
            (0..program.functions.len() as u32).map(|id| SiteKind::Function(FunctionId(id)));
        let first = LibraryObject::ALL.len() as u32;
        let numbers = StaticSites { globals: first, functions: first + globals.len() as u32 };
        (numbers, library.chain(globals).chain(functions).map(Site::new).collect())
    }

    #[inline]
    pub(crate) fn global(self, global: GlobalId) -> SiteId {
        self.globals + global.0
    }

    #[inline]
    pub(crate) fn function(self, function: FunctionId) -> SiteId {
        self.functions + function.0
    }
}
