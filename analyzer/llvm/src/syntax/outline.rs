//! Finds where each top-level item starts, without parsing function bodies or metadata.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr3, memrchr2};
use runtime::Executor;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;
use super::header::Groups;
use super::layout::Layout;
use super::lexer::{Name, Token, number_after, unescape_text};
use super::nodes::Nodes;
use super::types::{Ty, Types};
use crate::error::{Parsed, fail};

/// The text is searched in parallel, in at most this many stretches of at least this size.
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

/// The items in a stretch of the text.
#[derive(Default)]
struct Items<'a> {
    triple: Option<String>,
    layout: Option<Layout>,
    /// The named types.
    definitions: Vec<(Name<'a>, usize)>,
    symbols: Vec<Range<usize>>,
    nodes: Nodes,
    files: Vec<usize>,
    groups: Groups<'a>,
    /// Where the next item starts.
    end: usize,
}

impl<'a> Outline<'a> {
    /// Each stretch is searched from a line that looks like the start of an item. What that finds
    /// counts only if the items before it end exactly there.
    pub(crate) fn parse(text: &'a [u8], executor: &Executor) -> Parsed<Self> {
        let stretch = text.len().div_ceil(STRETCHES).max(MIN_STRETCH_BYTES);
        let items_from = |at: usize| Items::parse(text, at, (at / stretch + 1) * stretch);
        let mut guesses = executor.map((0..text.len()).step_by(stretch), |start| {
            let before = &text[start.saturating_sub(1)..text.len().min(start + stretch - 1)];
            let mut lines = memchr_iter(b'\n', before).map(|newline| start + newline);
            let at = if start == 0 { 0 } else { lines.find(|&at| looks_like_item(text, at))? };
            Some((at, items_from(at)))
        });
        let (mut outline, mut definitions, mut at) = (Outline::default(), Vec::new(), 0);
        while at < text.len() {
            let guess = guesses[at / stretch].take().filter(|guess| guess.0 == at);
            let items = guess.map_or_else(|| items_from(at), |guess| guess.1)?;
            outline.triple = items.triple.unwrap_or(outline.triple);
            outline.types.layout = items.layout.unwrap_or(outline.types.layout);
            definitions.extend(items.definitions);
            outline.symbols.extend(items.symbols);
            outline.nodes.append(items.nodes);
            outline.files.extend(items.files);
            outline.groups.complete |= items.groups.complete;
            for (group, no_return) in items.groups.no_return {
                *outline.groups.no_return.entry(group).or_default() |= no_return;
            }
            at = items.end;
        }
        outline.nodes.sort()?;
        outline.resolve_types(text, &definitions)?;
        Ok(outline)
    }

    /// Lays out the named types, each after those that it contains.
    fn resolve_types(&mut self, text: &'a [u8], definitions: &[(Name<'a>, usize)]) -> Parsed<()> {
        let places: FxHashMap<Name, usize> = definitions.iter().copied().collect();
        let mut waiting = FxHashSet::default();
        let mut stack: Vec<_> = definitions.iter().rev().copied().collect();
        while let Some(&(name, at)) = stack.last() {
            if self.types.named.contains_key(&name) {
                stack.pop();
                continue;
            }
            let mut cursor = Cursor::new(text, at, &self.types);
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

fn looks_like_item(text: &[u8], at: usize) -> bool {
    let starts: [&[u8]; 4] = [b"!", b"@", b"define ", b"declare "];
    text[..at].ends_with(b"\n") && starts.iter().any(|start| text[at..].starts_with(start))
}

impl<'a> Items<'a> {
    /// From `at` up to the first item from `until` on that another stretch may start with.
    fn parse(text: &'a [u8], mut at: usize, until: usize) -> Parsed<Self> {
        // No type is parsed yet.
        let (mut items, types) = (Items::default(), Types::default());
        while at < text.len() && !(at >= until && looks_like_item(text, at)) {
            at = match text[at] {
                b' ' | b'\t' | b'\r' | b'\n' => at + 1,
                b';' => line_end(text, at),
                b'!' => items.metadata(text, at, &types)?,
                _ => items.item(text, at, &types)?,
            };
        }
        Ok(Items { end: at, ..items })
    }

    /// Half of a module is metadata, so the form that LLVM prints is taken without tokens.
    fn metadata(&mut self, text: &'a [u8], at: usize, types: &Types<'a>) -> Parsed<usize> {
        let Some((number, rest)) = number_after(b"!", &text[at..]) else {
            return item_end(text, at);
        };
        let mut node = text.len() - rest.len();
        if let Some(start) =
            [" = !", " = distinct !"].iter().find(|s| rest.starts_with(s.as_bytes()))
        {
            node += start.len() - 1;
        } else {
            let mut cursor = Cursor::new(text, node, types);
            cursor.expect(Token::Equals, "`=`")?;
            cursor.eat_word("distinct");
            node = cursor.at;
        }
        self.nodes.insert(number, node);
        if text[node..].starts_with(b"!DIFile(") {
            self.files.push(node);
        }
        let end = line_end(text, node);
        let closed = matches!(text[node..end].trim_ascii_end().last(), Some(b')' | b'}'));
        let whole = closed && matches!(text.get(end + 1), None | Some(b'!'));
        if whole { Ok(end) } else { item_end(text, node) }
    }

    fn item(&mut self, text: &'a [u8], at: usize, types: &Types<'a>) -> Parsed<usize> {
        let mut cursor = Cursor::new(text, at, types);
        match (cursor.token, cursor.slice) {
            (Token::Global, _) | (_, b"declare") => return Ok(self.symbol(at, item_end(text, at)?)),
            (_, b"define") => {
                cursor.skip_to_body()?;
                return Ok(self.symbol(at, body_end(text, cursor.at)?));
            }
            (Token::Local, _) => {
                let name = cursor.name(Token::Local, "a name")?;
                cursor.expect(Token::Equals, "`=`")?;
                cursor.expect_word("type")?;
                self.definitions.push((name, cursor.at));
            }
            (_, b"target") => {
                cursor.advance();
                let key = cursor.expect(Token::Word, "`triple` or `datalayout`")?;
                cursor.expect(Token::Equals, "`=`")?;
                let value = cursor.string()?;
                match (key, Layout::parse(value)) {
                    (b"triple", _) => self.triple = Some(unescape_text(value)),
                    (_, Some(layout)) => self.layout = Some(layout),
                    _ => {
                        let cause = "this data layout is not valid, or its pointers do not have \
                                     16, 32 or 64 bits";
                        return fail(at, cause);
                    }
                }
            }
            (_, b"attributes") => {
                cursor.advance();
                let group = cursor.expect(Token::AttributeGroup, "an attribute group")?;
                let no_return = self.groups.no_return.entry(group).or_default();
                while !matches!(cursor.token, Token::CloseBrace | Token::End | Token::Invalid) {
                    *no_return |= cursor.advance() == b"noreturn";
                }
                cursor.expect(Token::CloseBrace, "`}`")?;
            }
            (_, b"source_filename") => self.groups.complete = true,
            (_, b"module" | b"uselistorder" | b"uselistorder_bb") => {}
            // Comdats, and the summaries of link-time optimisation.
            (_, [b'$' | b'^', ..]) => {}
            _ => return cursor.expected("a definition or a declaration of LLVM IR"),
        }
        item_end(text, at)
    }

    fn symbol(&mut self, start: usize, end: usize) -> usize {
        self.symbols.push(start..end);
        end
    }
}

fn line_end(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(text.len(), |found| at + found)
}

/// The offset of the quote that closes the one at `at`.
fn string_end(text: &[u8], at: usize) -> Parsed<usize> {
    match memchr(b'"', &text[at + 1..]) {
        Some(found) => Ok(at + 1 + found),
        None => fail(at, "the file ends inside this string"),
    }
}

/// The first line end outside brackets and strings.
fn item_end(text: &[u8], start: usize) -> Parsed<usize> {
    let (mut at, mut open) = (start, 0usize);
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' => at = string_end(text, at)?,
            b';' => at = line_end(text, at) - 1,
            b'(' | b'[' | b'{' => open += 1,
            b')' | b']' | b'}' => open = open.saturating_sub(1),
            b'\n' if open == 0 => return Ok(at),
            _ => {}
        }
        at += 1;
    }
    if open == 0 {
        Ok(at)
    } else {
        fail(start, "the file ends before the brackets here are closed")
    }
}

/// The offset after the brace that closes the one at `start`.
fn body_end(text: &[u8], start: usize) -> Parsed<usize> {
    let (mut at, mut open) = (start, 0usize);
    while let Some(found) = memchr3(b'{', b'}', b'"', &text[at..]) {
        let skipped = &text[at..at + found];
        at += found;
        if memrchr2(b';', b'\n', skipped).is_some_and(|last| skipped[last] == b';') {
            at = line_end(text, at);
            continue;
        }
        match text[at] {
            b'"' => at = string_end(text, at)?,
            b'{' => open += 1,
            _ if open == 1 => return Ok(at + 1),
            _ => open -= 1,
        }
        at += 1;
    }
    fail(start, "the file ends inside the body of this function")
}
