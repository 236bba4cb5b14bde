//! What a model of a library function says, and the notation of `models.txt`.

use crate::setting::LibraryObject;

/// A number of bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Extent {
    Bytes(i64),
    /// This many pointers or `long`s.
    Words(i64),
    /// A struct of this size on x86-64 Linux, and of at most twice that elsewhere.
    Struct(i64),
    /// An argument, times a constant.
    Argument(usize, i64),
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
pub(crate) enum Role {
    /// Looks at its value only.
    Scalar,
    /// Reads a string, or at most as many bytes as another argument says.
    Text(Option<usize>),
    /// The same for a string of wide characters.
    WideText(Option<usize>),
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
    WriteRecord(LibraryObject),
    /// Stores a pointer to one of the library's objects on success.
    WritePointer(LibraryObject),
    /// Stores a pointer into the string that is the first argument.
    End,
    /// Stores a pointer to a new string on the heap.
    NewText,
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
    /// Keeps the pointer, and may write through it in any later call.
    Keep,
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
pub(crate) struct Parameter {
    pub role: Role,
    pub nullable: bool,
}

/// One end of a range of results.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    Constant(i128),
    Argument(usize),
    /// One less than an argument.
    Below(usize),
    /// The greatest signed value of the result's type.
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Returns {
    Any,
    Never,
    Range(End, End),
    NonZero,
    Real(f64, f64),
    Null,
    Argument(usize),
    /// A pointer into the string or bytes at an argument.
    Within(usize),
    /// A new block on the heap, uninitialised or zeroed.
    New(Extent, bool),
    /// A new string on the heap.
    NewText,
    NewStream,
    Object(LibraryObject),
}

macro_rules! builtins {
    ($($variant:ident $name:literal)*) => {
        /// The functions that need code. Their line in the table still tells the pointer analysis
        /// what they touch.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Builtin { $($variant,)* }

        const BUILTINS: &[(&str, Builtin)] = &[$(($name, Builtin::$variant),)*];
    };
}

builtins! {
    Abs "abs" AllocateInto "allocate-into" Append "append" Assert "assert" Assume "assume"
    AssumeSize "assume-size" ChangeCase "change-case" Classify "classify" Clock "clock"
    Compare "compare" Control "control" CopyBounded "copy-bounded" CopyBytes "copy"
    CopyPadded "copy-padded" CopyString "copy-string" CopyWide "copy-wide" CountBits "count-bits"
    Divide "divide" Duplicate "duplicate" Execute "execute" ExitIfNonZero "exit-if-nonzero"
    FailAssertion "fail" FillBytes "fill" Find "find" ForgetMemory "forget-memory"
    FormatTime "format-time" GetLine "get-line" GetOption "get-option" Length "length" Map "map"
    Parse "parse" Path "path" Print "print" ReadBytes "read" Reallocate "reallocate" Round "round"
    Scan "scan" Search "search" SetJump "set-jump" Sort "sort" Span "span" SplitPath "split-path"
    Template "template" Thread "thread" Tokenize "tokenize" Unmap "unmap" Wait "wait"
}

/// How a library function behaves.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Model {
    /// The standard name of the function.
    pub name: &'static str,
    pub parameters: Vec<Parameter>,
    /// What it does with each extra argument that no format describes.
    pub rest: Option<Parameter>,
    pub success: Returns,
    pub failure: Option<Returns>,
    pub builtin: Option<Builtin>,
}

impl Model {
    /// Reads what follows the names on a line of the table.
    pub(super) fn parse(name: &'static str, text: &str) -> Option<Model> {
        let (parameters, result) = text.split_once("->")?;
        let (fixed, rest) =
            parameters.split_once("...").map_or((parameters, None), |(a, b)| (a, Some(b)));
        let (result, builtin) =
            result.split_once('@').map_or((result, None), |(a, b)| (a, Some(b.trim())));
        let (success, failure) =
            result.split_once('|').map_or((result, None), |(a, b)| (a, Some(b)));
        Some(Model {
            name,
            parameters: fixed.split_whitespace().map(parameter).collect::<Option<_>>()?,
            rest: optional(rest, |word| parameter(word.trim()))?,
            success: returns(success.trim())?,
            failure: optional(failure, |word| returns(word.trim()))?,
            builtin: optional(builtin, |name| Some(BUILTINS.iter().find(|b| b.0 == name)?.1))?,
        })
    }

    /// What it does with the argument at `position`.
    pub(crate) fn parameter(&self, position: usize) -> Option<Parameter> {
        self.parameters.get(position).copied().or(self.rest)
    }

    /// The position of the first parameter whose role is `wanted`.
    pub(crate) fn position(&self, wanted: impl Fn(Role) -> bool) -> Option<usize> {
        self.parameters.iter().position(|parameter| wanted(parameter.role))
    }

    /// Whether a call may create an object on the heap.
    pub(crate) fn allocates(&self) -> bool {
        matches!(self.success, Returns::New(..) | Returns::NewText | Returns::NewStream)
            || self.parameters.iter().any(|parameter| parameter.role == Role::NewText)
    }
}

/// `None` if there is a word and it cannot be read.
fn optional<T>(word: Option<&str>, read: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
    word.map_or(Some(None), |word| read(word).map(Some))
}

fn argument(word: &str) -> Option<usize> {
    word.strip_prefix('$')?.parse().ok()
}

fn extent(word: &str) -> Option<Extent> {
    Some(if word == "all" {
        Extent::Rest
    } else if word == "any" {
        Extent::Unbounded
    } else if let Some(pointer) = word.strip_prefix('*') {
        Extent::Pointee(argument(pointer)?)
    } else if let Some((left, right)) = word.split_once('*') {
        match argument(right) {
            Some(right) => Extent::Product(argument(left)?, right),
            None => Extent::Argument(argument(left)?, right.parse().ok()?),
        }
    } else if let Some(words) = word.strip_suffix('w') {
        Extent::Words(words.parse().ok()?)
    } else if let Some(bytes) = word.strip_prefix('~') {
        Extent::Struct(bytes.parse().ok()?)
    } else {
        argument(word).map(|a| Extent::Argument(a, 1)).or(word.parse().ok().map(Extent::Bytes))?
    })
}

fn parameter(word: &str) -> Option<Parameter> {
    let (word, nullable) = word.strip_suffix('?').map_or((word, false), |word| (word, true));
    let role = match word.split_once(':').unwrap_or((word, "")) {
        ("_", "") => Role::Scalar,
        ("str", "") => Role::Text(None),
        ("str", limit) => Role::Text(Some(argument(limit)?)),
        ("wstr", "") => Role::WideText(None),
        ("wstr", limit) => Role::WideText(Some(argument(limit)?)),
        ("data", size) => Role::Use(extent(size)?),
        ("search", size) => Role::ReadSome(extent(size)?),
        ("upto", size) => Role::WriteSome(extent(size)?),
        ("print", size) => Role::Output(extent(size)?),
        ("pointer", name) => Role::WritePointer(LibraryObject::named(name)?),
        ("in", size) => Role::Read(extent(size)?),
        ("out", size) => Role::Write(extent(size)?),
        ("inout", size) => Role::Update(extent(size)?),
        ("text", size) => Role::WriteText(extent(size)?),
        ("record", name) => Role::WriteRecord(LibraryObject::named(name)?),
        ("end", "") => Role::End,
        ("newtext", "") => Role::NewText,
        ("stream", "") => Role::Stream,
        ("close", "") => Role::Close,
        ("free", "") => Role::Free,
        ("format", "") => Role::Format,
        ("vformat", "") => Role::ListFormat,
        ("scan", "") => Role::Scan,
        ("keep", "") => Role::Keep,
        ("pass", "") => Role::Pass,
        ("callback", "") => Role::Callback,
        ("atexit", "") => Role::AtExit,
        ("handler", "") => Role::Handler,
        ("action", "") => Role::Action,
        _ => return None,
    };
    Some(Parameter { role, nullable })
}

fn returns(word: &str) -> Option<Returns> {
    let end = |word: &str| match word {
        "max" => Some(End::Max),
        _ if word.starts_with('$') && word.ends_with("-1") => {
            argument(word.strip_suffix("-1")?).map(End::Below)
        }
        _ => argument(word).map(End::Argument).or(word.parse().ok().map(End::Constant)),
    };
    Some(match word.split_once(':').unwrap_or((word, "")) {
        ("any" | "void", "") => Returns::Any,
        ("never", "") => Returns::Never,
        ("nonzero", "") => Returns::NonZero,
        ("null", "") => Returns::Null,
        ("newtext", "") => Returns::NewText,
        ("newstream", "") => Returns::NewStream,
        ("within", position) => Returns::Within(argument(position)?),
        ("new", size) => Returns::New(extent(size)?, false),
        ("zeroed", size) => Returns::New(extent(size)?, true),
        ("the", name) => Returns::Object(LibraryObject::named(name)?),
        ("real", range) => {
            let (lo, hi) = range.split_once("..")?;
            Returns::Real(lo.parse().ok()?, hi.parse().ok()?)
        }
        (word, "") => match (argument(word), word.split_once("..")) {
            (Some(position), _) => Returns::Argument(position),
            (None, Some((lo, hi))) => Returns::Range(end(lo)?, end(hi)?),
            (None, None) => Returns::Range(end(word)?, end(word)?),
        },
        _ => return None,
    })
}
