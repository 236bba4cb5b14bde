//! What a model of a library function says.

use crate::objects::LibcObject;

/// A number of bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    Bytes(i64),
    /// At least the first number, and at most the second.
    Between(i64, i64),
    /// This many pointers or `long`s.
    Words(i64),
    /// A struct of this size on x86-64 Linux, and of at most twice that elsewhere.
    Struct(i64),
    /// An argument, times a constant.
    Argument(usize, i64),
    /// An argument, times this many words.
    ArgumentWords(usize, i64),
    Product(usize, usize),
    /// The `socklen_t` that an argument points to.
    Pointee(usize),
    /// At least one byte, and as many as the object has.
    Rest,
    /// At least one byte, and perhaps more than the object has.
    Unbounded,
}

/// What a function does with an argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Looks at its value only.
    Scalar,
    /// Reads a string, or at most as many bytes as another argument says.
    Text(Option<usize>),
    /// The same for a string of wide characters.
    WideText(Option<usize>),
    /// Reads an array of strings that ends with null.
    TextList,
    Read(Extent),
    /// Reads all of it, which must be initialised.
    Use(Extent),
    /// Reads from its start, and may stop early.
    ReadSome(Extent),
    /// Writes from its start, and may stop early.
    WriteSome(Extent),
    /// Gets the output of a format, cut to fit.
    Output(Extent),
    /// Writes all of it on success, and perhaps some of it on failure.
    Write(Extent),
    /// May read and write it.
    Update(Extent),
    /// Writes a string that fits on success.
    WriteText(Extent),
    /// Writes a copy of one of the library's structs on success.
    WriteRecord(LibcObject),
    /// Stores a pointer to one of the library's objects on success.
    WritePointer(LibcObject),
    /// Stores a pointer into the string that is the first argument.
    End,
    /// Stores a pointer to a new string on the heap.
    NewText,
    /// Stores a pointer to a new list on the heap, whose nodes are like one of the library's objects.
    NewList(LibcObject),
    /// Uses an open stream.
    Stream,
    /// Closes a stream.
    Close,
    /// Frees a block.
    Free,
    /// A `printf` format for the extra arguments.
    Format,
    /// A `printf` format for the `va_list` after it.
    ListFormat,
    /// A `scanf` format for the extra arguments.
    Scan,
    /// Makes it the memory of a stream.
    Buffer(Extent),
    /// Reads a string, and keeps the pointer in one of the library's objects.
    Keep(LibcObject),
    /// Hands the pointer on to code that the library calls, or to another thread.
    Pass,
    /// Calls it before returning, with pointers into its other arguments.
    Callback,
    /// Calls it at exit.
    AtExit,
    /// Calls it at any time.
    Handler,
    /// Reads a `struct sigaction`, and calls its handler at any time.
    Action,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub role: Role,
    pub nullable: bool,
    /// Whether a format has wide characters.
    pub wide: bool,
    pub fields: Fields,
}

impl Parameter {
    pub const SCALAR: Parameter =
        Parameter { role: Role::Scalar, nullable: false, wide: false, fields: Fields(0) };
}

/// The parts of a struct that must be initialised, on x86-64. A bit stands for two bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fields(u128);

impl Fields {
    /// Each range has a first offset and the one after its last.
    pub fn new(ranges: &[(i64, i64)]) -> Fields {
        let pairs = ranges.iter().flat_map(|&(start, end)| start / 2..end / 2);
        Fields(pairs.fold(0, |bits, pair| bits | 1 << pair))
    }

    /// The offset of each pair of bytes.
    pub fn offsets(self) -> impl Iterator<Item = i64> {
        let count = i64::from(128 - self.0.leading_zeros());
        (0..count).filter(move |pair| self.0 >> pair & 1 == 1).map(|pair| 2 * pair)
    }
}

/// What a function allocates or releases. Only a function of the same family may release an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Block,
    Mapping,
    Stream,
    Directory,
    List,
}

/// One end of a range of results.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Constant(i128),
    Argument(usize),
    /// One less than an argument.
    Below(usize),
    /// The greatest signed value of the result's type.
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Returns {
    Any,
    Never,
    Range(End, End),
    NonZero,
    Real(f64, f64),
    Null,
    Argument(usize),
    /// One of two arguments.
    Either(usize, usize),
    /// A pointer into the string or bytes at an argument.
    Within(usize),
    /// A new block on the heap, uninitialised or zeroed.
    New(Extent, bool),
    /// A new string on the heap.
    NewText,
    NewStream,
    Object(LibcObject),
}

macro_rules! builtins {
    ($($variant:ident $name:literal)*) => {
        /// The functions that need code. Their line in the table still tells the pointer analysis
        /// what they touch.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin { $($variant,)* }

        pub const BUILTINS: &[(&str, Builtin)] = &[$(($name, Builtin::$variant),)*];
    };
}

builtins! {
    Abs "abs" Accept "accept" AllocateInto "allocate-into" Append "append" Assert "assert"
    Assume "assume" AssumeSize "assume-size" Buffer "buffer" ChangeCase "change-case"
    Classify "classify" Clock "clock" Compare "compare" CompilePattern "compile-pattern" Control "control"
    Convert "convert" CopyBounded "copy-bounded" CopyBytes "copy" CopyPadded "copy-padded"
    CopyString "copy-string" CopyWide "copy-wide" CountBits "count-bits" Divide "divide"
    Duplicate "duplicate" Execute "execute" ExitIfNonZero "exit-if-nonzero" FailAssertion "fail"
    FillBytes "fill" Find "find" ForgetMemory "forget-memory" FormatAddress "format-address"
    FormatTime "format-time" FreeGlob "free-glob" GetEnvironment "get-environment"
    GetLine "get-line" GetOption "get-option" Glob "glob" HostName "host-name" Length "length"
    Load "load" Map "map" MatchPattern "match-pattern" MountOption "mount-option" Parse "parse"
    ParseAddress "parse-address" Path "path" Poll "poll" Print "print" ReadBytes "read"
    ReadDirectory "read-directory" Reallocate "reallocate" Round "round" Scan "scan"
    Search "search" Select "select" SetJump "set-jump" Sort "sort" Span "span"
    SplitPath "split-path" SplitTime "split-time" Template "template" Thread "thread" Tokenize "tokenize" Unmap "unmap"
    Vector "vector" Wait "wait"
}

/// How a library function behaves.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// The standard name of the function.
    pub name: &'static str,
    pub parameters: Vec<Parameter>,
    /// What it does with each extra argument that no format describes.
    pub rest: Option<Parameter>,
    pub success: Returns,
    pub failure: Option<Returns>,
    /// The ranges of the first argument for which it cannot fail.
    pub infallible: Vec<(i64, i64)>,
    /// The object of the library whose pointer, kept from an earlier call, it follows.
    pub uses: Option<LibcObject>,
    pub family: Family,
    pub builtin: Option<Builtin>,
}

impl Model {
    /// What it does with the argument at `position`.
    pub fn parameter(&self, position: usize) -> Option<Parameter> {
        self.parameters.get(position).copied().or(self.rest)
    }

    /// The position of the first parameter whose role is `wanted`.
    pub fn position(&self, wanted: impl Fn(Role) -> bool) -> Option<usize> {
        self.parameters.iter().position(|parameter| wanted(parameter.role))
    }

    /// The position of the `FILE` that it uses or closes.
    pub fn stream(&self) -> Option<usize> {
        let position = self.position(|role| matches!(role, Role::Stream | Role::Close));
        position.filter(|_| self.family != Family::Directory)
    }

    /// Whether a call may create an object on the heap.
    pub fn allocates(&self) -> bool {
        matches!(self.success, Returns::New(..) | Returns::NewText | Returns::NewStream)
            || self.position(|role| matches!(role, Role::NewText | Role::NewList(_))).is_some()
    }
}
