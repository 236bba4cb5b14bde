//! One input: its outline, and what its names mean in the linked program.

use std::ops::Range;

use memchr::memchr;
use parfix_ir::{FileId, Operand};
use runtime::Executor;
use rustc_hash::FxHashMap;

use crate::Module;
use crate::batches::try_each;
use crate::error::{Error, Failure, Parsed, fail};
use crate::syntax::cursor::Cursor;
use crate::syntax::header::Symbol;
use crate::syntax::layout::Layout;
use crate::syntax::lexer::Name;
use crate::syntax::outline::Outline;

/// Roughly the size of the header of a function.
const HEADER_BYTES: usize = 128;

pub(crate) struct Unit<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a [u8],
    pub(crate) outline: Outline<'a>,
    pub(crate) symbols: Vec<Symbol<'a>>,
    /// The address of each symbol, which linking fills in.
    pub(crate) addresses: FxHashMap<Name<'a>, Operand>,
    /// The file of each `DIFile`, by its offset, which linking fills in.
    pub(crate) files: FxHashMap<usize, FileId>,
}

impl<'a> Unit<'a> {
    pub(crate) fn parse(
        Module { name, text }: &'a Module,
        executor: &Executor,
    ) -> Result<Self, Error> {
        let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text);
        let parse = || {
            if text.starts_with(b"BC\xC0\xDE") {
                return fail(0, "this is LLVM bitcode, not text: name the file `.bc`");
            }
            // A comment would swallow the whole of such a file.
            if let (None, Some(at)) = (memchr(b'\n', text), memchr(b'\r', text)) {
                return fail(
                    at,
                    "lines end in a lone carriage return: save the file with LF or CRLF",
                );
            }
            let outline = Outline::parse(text, executor)?;
            let size = |item: &Range<usize>| {
                if text[item.start] == b'@' { item.len() } else { HEADER_BYTES }
            };
            let symbols = try_each(executor, &outline.symbols, size, |item| {
                Cursor::new(text, item.start, &outline.types).symbol(&outline.groups)
            })?;
            let (addresses, files) = Default::default();
            Ok(Unit { name, text, outline, symbols, addresses, files })
        };
        parse().map_err(|failure| failure.locate(name, text))
    }

    pub(crate) fn cursor(&self, at: usize) -> Cursor<'a, '_> {
        Cursor::new(self.text, at, &self.outline.types)
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.outline.types.layout
    }

    pub(crate) fn address(&self, name: Name<'a>, at: usize) -> Parsed<Operand> {
        match self.addresses.get(&name) {
            Some(address) => Ok(*address),
            // Intrinsics that lowering replaces have no function, and need no declaration.
            None if name.reserved().is_some() => Ok(Operand::Unknown(parfix_ir::Type::Pointer)),
            None => fail(at, format!("`@{name}` is not declared; is the file cut short?")),
        }
    }

    pub(crate) fn locate(&self, failure: Failure) -> Error {
        failure.locate(self.name, self.text)
    }
}
