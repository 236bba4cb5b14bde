//! Why an input cannot be read.

use std::fmt;

use crate::syntax::text::Text;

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
    /// The same, in a text that has this many bytes more before it.
    pub(crate) fn shifted(mut self, bytes: usize) -> Failure {
        self.0.0 += bytes;
        self
    }

    pub(crate) fn locate(self, module: &str, text: &Text) -> Error {
        let (at, cause) = *self.0;
        let (line, column) = text.position(at);
        Error { module: module.to_owned(), line, column, cause }
    }
}
