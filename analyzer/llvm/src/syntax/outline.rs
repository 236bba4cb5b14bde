//! Where each top-level item of a module starts, and the named types.

use std::ops::Range;

use memchr::memchr_iter;
use runtime::Executor;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;
use super::header::Groups;
use super::items::{Items, looks_like_item};
use super::lexer::Name;
use super::nodes::Nodes;
use super::text::{Piece, Text};
use super::types::{Ty, Types};
use crate::error::{Parsed, fail};

/// The text is searched in parallel, in about this many stretches of at least this size.
const STRETCHES: usize = 128;
const MIN_STRETCH_BYTES: usize = 1 << 15;

/// The items of a module, as offsets into its text.
#[derive(Default)]
pub(crate) struct Outline<'a> {
    pub(crate) triple: String,
    pub(crate) types: Types<'a>,
    /// Functions, variables and aliases, in order.
    pub(crate) symbols: Vec<Range<usize>>,
    pub(crate) nodes: Nodes,
    /// The nodes that are a `DIFile`, in order.
    pub(crate) files: Vec<usize>,
    pub(crate) groups: Groups<'a>,
}

impl<'a> Outline<'a> {
    /// Each stretch is searched from a line that looks like the start of an item. What that finds
    /// counts only if the items before it end exactly there.
    pub(crate) fn parse(text: &Text<'a>, executor: &Executor) -> Parsed<Self> {
        let size: usize = text.pieces().iter().map(|piece| piece.bytes.len()).sum();
        let stretch = size.div_ceil(STRETCHES).max(MIN_STRETCH_BYTES);
        let items_from = |piece, at: usize| Items::parse(piece, at, (at / stretch + 1) * stretch);
        let stretches = text.pieces().iter().flat_map(|&piece| {
            (0..piece.bytes.len()).step_by(stretch).map(move |start| (piece, start))
        });
        let mut guesses = executor.map(stretches, |(piece, start): (Piece, usize)| {
            let bytes = piece.bytes;
            let before = &bytes[start.saturating_sub(1)..bytes.len().min(start + stretch - 1)];
            let mut lines = memchr_iter(b'\n', before).map(|newline| start + newline);
            let at = if start == 0 { 0 } else { lines.find(|&at| looks_like_item(bytes, at))? };
            Some((at, items_from(piece, at)))
        });
        let (mut outline, mut definitions, mut first) = (Outline::default(), Vec::new(), 0);
        for &piece in text.pieces() {
            let mut at = 0;
            while at < piece.bytes.len() {
                let guess = guesses[first + at / stretch].take().filter(|guess| guess.0 == at);
                let mut items = guess.map_or_else(|| items_from(piece, at), |guess| guess.1)?;
                definitions.append(&mut items.definitions);
                at = items.end;
                outline.add(items);
            }
            first += piece.bytes.len().div_ceil(stretch);
        }
        outline.nodes.sort()?;
        outline.resolve_types(text, &definitions)?;
        Ok(outline)
    }

    fn add(&mut self, items: Items<'a>) {
        if let Some(triple) = items.triple {
            self.triple = triple;
        }
        if let Some(layout) = items.layout {
            self.types.layout = layout;
        }
        self.symbols.extend(items.symbols);
        self.nodes.append(items.nodes);
        self.files.extend(items.files);
        self.groups.complete |= items.groups.complete;
        for (group, no_return) in items.groups.no_return {
            *self.groups.no_return.entry(group).or_default() |= no_return;
        }
    }

    /// Lays out the named types, each after those that it contains.
    fn resolve_types(&mut self, text: &Text<'a>, definitions: &[(Name<'a>, usize)]) -> Parsed<()> {
        let places: FxHashMap<Name, usize> = definitions.iter().copied().collect();
        let mut waiting = FxHashSet::default();
        let mut stack: Vec<_> = definitions.iter().rev().copied().collect();
        while let Some(&(name, at)) = stack.last() {
            if self.types.named.contains_key(&name) {
                stack.pop();
                continue;
            }
            let mut cursor = Cursor::new(text.piece(at), at, &self.types);
            let ty = cursor.type_or_missing()?;
            let missing = cursor.missing;
            if let Ty::Function(_) = ty {
                return fail(at, "a function type cannot have a name");
            }
            if missing.is_empty() {
                self.types.named.insert(name, ty);
            } else if !waiting.insert(name) {
                return fail(at, format!("the type `%{name}` contains itself"));
            }
            for part in missing {
                match places.get(&part) {
                    Some(&place) => stack.push((part, place)),
                    None => return fail(at, format!("the type `%{part}` is not defined")),
                }
            }
        }
        Ok(())
    }
}
