//! One input: its outline, and what its names mean in the linked program.

use std::ops::Range;

use memchr::memchr;
use parfix_ir::{FileId, Operand};
use runtime::Executor;
use rustc_hash::FxHashMap;

use crate::Pieces;
use crate::batches::in_batches;
use crate::error::{Error, Failure, Parsed, fail};
use crate::syntax::cursor::Cursor;
use crate::syntax::header::Symbol;
use crate::syntax::layout::Layout;
use crate::syntax::lexer::Name;
use crate::syntax::outline::Outline;
use crate::syntax::text::Text;

/// Roughly the size of the header of a function.
const HEADER_BYTES: usize = 128;

pub(crate) struct Unit<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: Text<'a>,
    pub(crate) outline: Outline<'a>,
    pub(crate) symbols: Vec<Symbol<'a>>,
    /// The address of each symbol, which linking fills in.
    pub(crate) addresses: FxHashMap<Name<'a>, Operand>,
    /// The file of each `DIFile`, by its offset, which linking fills in.
    pub(crate) files: FxHashMap<usize, FileId>,
}

impl<'a> Unit<'a> {
    pub(crate) fn parse(module: &Pieces<'a>, executor: &Executor) -> Result<Self, Error> {
        let (name, text) = (module.name, Text::new(module.text));
        let parse = || {
            check_form(text.rest(0))?;
            let outline = Outline::parse(&text, executor)?;
            let size = |item: &Range<usize>| match item.len() {
                // Only a variable is parsed to its end.
                long @ HEADER_BYTES.. if text.rest(item.start).starts_with(b"@") => long,
                _ => HEADER_BYTES,
            };
            let symbol = |&Range { start, .. }| {
                Cursor::new(text.piece(start), start, &outline.types).symbol(&outline.groups)
            };
            let batch = |run: Range<usize>| {
                outline.symbols[run].iter().map(symbol).collect::<Parsed<Vec<_>>>()
            };
            let mut symbols = Vec::with_capacity(outline.symbols.len());
            for batch in in_batches(executor, outline.symbols.iter().map(size), batch) {
                symbols.append(&mut batch?);
            }
            Ok((outline, symbols))
        };
        let (outline, symbols) = parse().map_err(|failure: Failure| failure.locate(name, &text))?;
        let (addresses, files) = Default::default();
        Ok(Unit { name, text, outline, symbols, addresses, files })
    }

    pub(crate) fn cursor(&self, at: usize) -> Cursor<'a, '_> {
        Cursor::new(self.text.piece(at), at, &self.outline.types)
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
        failure.locate(self.name, &self.text)
    }
}

fn check_form(text: &[u8]) -> Parsed<()> {
    if text.starts_with(b"BC\xC0\xDE") {
        return fail(0, "this is LLVM bitcode, not text: name the file `.bc`");
    }
    // A comment would swallow the whole of such a file.
    match memchr(b'\n', text).is_none().then(|| memchr(b'\r', text)).flatten() {
        Some(at) => fail(at, "lines end in a lone carriage return: save the file with LF or CRLF"),
        None => Ok(()),
    }
}
