//! The memory of the C library, and its variables.

use parfix_domains::{Age, ObjectId};
use parfix_ir::{Global, GlobalId, Program};

/// The size of a `FILE`, whose fields macros read.
pub const STREAM_BYTES: u64 = 216;

macro_rules! libc_objects {
    ($($(#[$doc:meta])* $variant:ident $name:literal $description:literal,)*) => {
        /// Memory that the program did not declare or allocate. These are the first sites.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum LibcObject { $($(#[$doc])* $variant,)* }

        impl LibcObject {
            pub const ALL: &[LibcObject] = &[$(LibcObject::$variant),*];

            /// The object that the table of models calls `name`.
            pub fn named(name: &str) -> Option<LibcObject> {
                match name {
                    $($name => Some(LibcObject::$variant),)*
                    _ => None,
                }
            }

            pub fn description(self) -> &'static str {
                match self { $(LibcObject::$variant => $description,)* }
            }
        }
    };
}

libc_objects! {
    /// In the pointer analysis, all the sites of the sets that grew too large.
    Collapsed "collapsed" "some object",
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

impl LibcObject {
    pub fn site(self) -> u32 {
        self as u32
    }

    /// Whether the program may not write it, or nothing is known of what it holds anyway.
    pub fn is_fixed(self) -> bool {
        use LibcObject::*;
        !matches!(self, Collapsed | Outside | Arguments | ArgumentText | Time)
            && !self.keeps_pointer()
    }

    /// Whether it is a variable in which the library keeps a pointer of the program's.
    pub fn keeps_pointer(self) -> bool {
        use LibcObject::*;
        matches!(self, Tokenizer | Environment | Log | Buffers)
    }

    pub fn id(self) -> ObjectId {
        use LibcObject::*;
        let single = matches!(self, Arguments | Hardware) || self.keeps_pointer();
        ObjectId::new(self.site(), if single { Age::Recent } else { Age::Old })
    }
}

/// The global of the C library that the program declares under `name`.
pub fn external(program: &Program, name: &str) -> Option<GlobalId> {
    let declared = |global: &Global| global.initializer.is_none() && global.name == name;
    program.globals.iter().position(declared).map(|id| GlobalId(id as u32))
}

/// For a global of the C library, the object that it points to, if any.
pub fn external_target(name: &str) -> Option<Option<LibcObject>> {
    Some(match name {
        "stdin" | "stdout" | "stderr" | "__stdinp" | "__stdoutp" | "__stderrp" => {
            Some(LibcObject::Stream)
        }
        "environ" | "__environ" => Some(LibcObject::TextList),
        "program_invocation_name" | "program_invocation_short_name" | "__progname" => {
            Some(LibcObject::Text)
        }
        "optarg" | "optind" | "opterr" | "optopt" => None,
        _ => return None,
    })
}
