//! Finds the top-level items in a stretch of text, without parsing function bodies or metadata.

use std::ops::Range;

use memchr::{memchr, memchr3, memrchr2};

use super::cursor::Cursor;
use super::header::Groups;
use super::layout::Layout;
use super::lexer::{Name, Token, number_after, unescape_text};
use super::nodes::Nodes;
use super::text::Piece;
use super::types::Types;
use crate::error::{Parsed, fail};

/// What is found has offsets in the whole text. The search itself uses those in its piece.
#[derive(Default)]
pub(super) struct Items<'a> {
    pub(super) triple: Option<String>,
    pub(super) layout: Option<Layout>,
    /// The named types.
    pub(super) definitions: Vec<(Name<'a>, usize)>,
    pub(super) symbols: Vec<Range<usize>>,
    pub(super) nodes: Nodes,
    pub(super) files: Vec<usize>,
    pub(super) groups: Groups<'a>,
    /// The offset of the piece.
    start: usize,
    /// Where in the piece the next item starts.
    pub(super) end: usize,
}

pub(super) fn looks_like_item(text: &[u8], at: usize) -> bool {
    let starts: [&[u8]; 4] = [b"!", b"@", b"define ", b"declare "];
    text[..at].ends_with(b"\n") && starts.iter().any(|start| text[at..].starts_with(start))
}

impl<'a> Items<'a> {
    /// From `at` up to the first item from `until` on that another stretch may start with.
    pub(super) fn parse(piece: Piece<'a>, mut at: usize, until: usize) -> Parsed<Self> {
        let Piece { start, bytes: text } = piece;
        // No type is parsed yet.
        let (mut items, types) = (Items { start, ..Items::default() }, Types::default());
        while at < text.len() && !(at >= until && looks_like_item(text, at)) {
            let next = match text[at] {
                b' ' | b'\t' | b'\r' | b'\n' => Ok(at + 1),
                b';' => Ok(line_end(text, at)),
                b'!' => items.metadata(text, at, &types),
                _ => items.item(text, at, &types),
            };
            at = next.map_err(|failure| failure.shifted(start))?;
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
            let mut cursor = Cursor::new(Piece { start: 0, bytes: text }, node, types);
            cursor.expect(Token::Equals, "`=`")?;
            cursor.eat_word("distinct");
            node = cursor.at;
        }
        self.nodes.insert(number, self.start + node);
        if text[node..].starts_with(b"!DIFile(") {
            self.files.push(self.start + node);
        }
        let end = line_end(text, node);
        let closed = matches!(text[node..end].trim_ascii_end().last(), Some(b')' | b'}'));
        let whole = closed && matches!(text.get(end + 1), None | Some(b'!'));
        if whole { Ok(end) } else { item_end(text, node) }
    }

    fn item(&mut self, text: &'a [u8], at: usize, types: &Types<'a>) -> Parsed<usize> {
        let mut cursor = Cursor::new(Piece { start: 0, bytes: text }, at, types);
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
                self.definitions.push((name, self.start + cursor.at));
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
        self.symbols.push(self.start + start..self.start + end);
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
