//! Why an input cannot be read.

use std::fmt;

/// An input that is not valid LLVM IR, is past a limit, or does not link with the others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The name of the module.
    pub module: String,
    /// The line in its text, from 1.
    pub line: usize,
    /// The column in bytes, from 1.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}", self.module, self.line, self.column, self.cause)
    }
}

impl std::error::Error for Error {}

/// An error at an offset in a module's text. Boxed, so that results stay small.
#[derive(Debug)]
pub(crate) struct Failure(Box<(usize, String)>);

pub(crate) type Parsed<T> = Result<T, Failure>;

#[cold]
pub(crate) fn fail<T>(at: usize, cause: impl Into<String>) -> Parsed<T> {
    Err(Failure(Box::new((at, cause.into()))))
}

impl Failure {
    pub(crate) fn locate(self, module: &str, text: &[u8]) -> Error {
        let (at, cause) = *self.0;
        let before = &text[..at.min(text.len())];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        Error {
            module: module.to_owned(),
            line: memchr::memchr_iter(b'\n', before).count() + 1,
            column: before.len() - line_start + 1,
            cause,
        }
    }
}
