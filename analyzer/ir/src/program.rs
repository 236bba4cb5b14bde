//! A whole linked program, its globals and its source files.

use crate::{FileId, Function, FunctionId, Operand};

/// A linked program.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The machine that the program was compiled for.
    pub target: Target,
    /// Definitions and declarations, in order of first appearance in the inputs.
    pub functions: Vec<Function>,
    /// Definitions and declarations, in order of first appearance in the inputs.
    pub globals: Vec<Global>,
    /// The files that places refer to, each once.
    pub files: Vec<SourceFile>,
    /// Functions that run before the entry point, in running order.
    pub constructors: Vec<FunctionId>,
    /// Functions that run at exit, in running order.
    pub destructors: Vec<FunctionId>,
}

/// What the analysis needs to know of the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// The target triple, or empty.
    pub triple: String,
    /// The size of a pointer.
    pub pointer_bytes: u8,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
}

/// A source file, as the debug information names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    /// The path that the compiler was given.
    pub path: String,
    /// The directory that a relative `path` starts from.
    pub directory: String,
    /// The MD5 of each version of the file that was compiled, sorted. Empty if it is not known.
    pub checksums: Vec<u128>,
}

/// A position in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The file.
    pub file: FileId,
    /// The line, from 1.
    pub line: u32,
    /// The column in bytes, from 1, or 0 if unknown.
    pub column: u32,
}

/// A variable with static storage, or a literal.
#[derive(Clone, Debug, PartialEq)]
pub struct Global {
    /// The linker's name. Private globals of different inputs may share one.
    pub name: String,
    /// The name in the source. Literals have none.
    pub source_name: Option<String>,
    /// Size and alignment. The size is 0 for a declaration of incomplete type.
    pub shape: Shape,
    /// Whether other inputs could reach it by name.
    pub exported: bool,
    /// Whether writing to it is undefined.
    pub constant: bool,
    /// Whether it is an `extern_weak` declaration, whose address may be null.
    pub weak: bool,
    /// Whether each thread has its own.
    pub thread_local: bool,
    /// The initial contents, sorted by offset and disjoint. Bytes that no datum covers are zero.
    /// `None` for a declaration.
    pub initializer: Option<Vec<Datum>>,
}

/// The extent of a global or a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The size.
    pub bytes: u64,
    /// The alignment, a power of two.
    pub align: u32,
    /// The size of one element, if it is an array.
    pub element_bytes: Option<u64>,
}

/// A part of an initializer.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// A string or another array of bytes.
    Bytes {
        /// Where it starts.
        offset: u64,
        /// The contents.
        bytes: Vec<u8>,
    },
    /// One constant operand. An address keeps its form when it is stored as an integer.
    Scalar {
        /// Where it starts.
        offset: u64,
        /// Its size.
        bytes: u32,
        /// The contents.
        value: Operand,
    },
}
