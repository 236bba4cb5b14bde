//! A position in a module's tokens. The other files of `syntax` add the grammar to it.

use logos::{Lexer, Logos};

use super::lexer::{Name, Token, decimal, number_after};
use super::text::Piece;
use super::types::Types;
use crate::error::{Parsed, fail};

/// How deep types and constants may nest, which bounds all recursion in this crate.
pub const MAX_NESTING: u32 = 128;

pub(crate) struct Cursor<'a, 't> {
    lexer: Lexer<'a, Token>,
    /// The offset of the lexer's piece.
    start: usize,
    pub(crate) token: Token,
    /// The text of `token`.
    pub(crate) slice: &'a [u8],
    /// The offset of `token`.
    pub(crate) at: usize,
    previous_end: usize,
    depth: u32,
    pub(crate) types: &'t Types<'a>,
    /// Named types that were used by value and are not in `types`.
    pub(crate) missing: Vec<Name<'a>>,
}

impl<'a, 't> Cursor<'a, 't> {
    pub(crate) fn new(piece: Piece<'a>, at: usize, types: &'t Types<'a>) -> Self {
        let mut lexer = Token::lexer(piece.bytes);
        lexer.bump(at - piece.start);
        let mut cursor = Cursor {
            lexer,
            start: piece.start,
            token: Token::End,
            slice: &[],
            at,
            previous_end: at,
            depth: 0,
            types,
            missing: Vec::new(),
        };
        cursor.advance();
        cursor
    }

    /// Moves on, and returns the text of the token that it leaves.
    pub(crate) fn advance(&mut self) -> &'a [u8] {
        let left = self.slice;
        self.previous_end = self.at + left.len();
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Invalid));
        self.at = self.start + self.lexer.span().start;
        self.slice = self.lexer.slice();
        left
    }

    /// Whether the token is on the line of the one before.
    pub(crate) fn on_same_line(&self) -> bool {
        let gap = &self.lexer.source()[self.previous_end - self.start..self.at - self.start];
        self.token != Token::End && !gap.contains(&b'\n')
    }

    /// The text from the token on.
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.lexer.source()[self.at - self.start..]
    }

    /// Whether the token starts a block, or names a field of a metadata node.
    pub(crate) fn at_label(&self) -> bool {
        self.lexer.remainder().first() == Some(&b':')
            && matches!(self.token, Token::Word | Token::Integer | Token::String)
    }

    pub(crate) fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(crate) fn eat_word(&mut self, word: &str) -> bool {
        let found = self.slice == word.as_bytes() && !self.at_label();
        if found {
            self.advance();
        }
        found
    }

    pub(crate) fn expect(&mut self, token: Token, what: &str) -> Parsed<&'a [u8]> {
        if self.token == token { Ok(self.advance()) } else { self.expected(what) }
    }

    pub(crate) fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    pub(crate) fn comma(&mut self) -> Parsed<()> {
        self.expect(Token::Comma, "`,`").map(drop)
    }

    #[cold]
    pub(crate) fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.token {
            Token::End => "the end of the file".to_owned(),
            _ => format!("`{}`", self.slice[..self.slice.len().min(40)].escape_ascii()),
        };
        fail(self.at, format!("expected {what}, found {found}"))
    }

    pub(crate) fn number(&mut self) -> Parsed<u64> {
        let Some(number) = decimal(self.slice) else { return self.expected("a number") };
        self.advance();
        Ok(number)
    }

    pub(crate) fn alignment(&mut self) -> Parsed<u32> {
        let at = self.at;
        match self.number()? {
            align if align.is_power_of_two() => Ok(align.min(1 << 31) as u32),
            _ => fail(at, "an alignment must be a power of two"),
        }
    }

    /// The inside of a string, with its escapes as written.
    pub(crate) fn string(&mut self) -> Parsed<&'a [u8]> {
        self.expect(Token::String, "a string").map(|quoted| &quoted[1..quoted.len() - 1])
    }

    /// Consumes a token that starts with a sigil.
    pub(crate) fn name(&mut self, token: Token, what: &str) -> Parsed<Name<'a>> {
        self.expect(token, what).map(|text| Name::new(&text[1..]))
    }

    /// Runs a parser that may call itself.
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return too_deep(self.at);
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Moves to the next item of a list whose opening bracket has been consumed, or past its end.
    pub(crate) fn next_item(&mut self, first: bool, close: Token) -> Parsed<bool> {
        if self.eat(close) {
            return Ok(false);
        }
        if !first {
            self.expect(Token::Comma, "`,` or a closing bracket")?;
        }
        Ok(true)
    }

    /// Parses the items of a list whose opening bracket has been consumed.
    pub(crate) fn list<T>(
        &mut self,
        close: Token,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.next_item(items.is_empty(), close)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Skips a token or, from an opening bracket, everything up to its match.
    pub(crate) fn skip(&mut self) -> Parsed<()> {
        let mut open = 0usize;
        loop {
            match self.token {
                Token::Open | Token::OpenBracket | Token::OpenBrace => open += 1,
                Token::Close | Token::CloseBracket | Token::CloseBrace if open > 0 => open -= 1,
                Token::End | Token::Invalid => return self.expected("more LLVM IR"),
                _ => {}
            }
            self.advance();
            if open == 0 {
                return Ok(());
            }
        }
    }

    /// Skips a token and what it has in parentheses.
    pub(crate) fn skip_with_arguments(&mut self) -> Parsed<()> {
        self.advance();
        if self.token == Token::Open { self.skip() } else { Ok(()) }
    }

    /// Skips `!12`, `!{...}`, `!"text"` or `!DIExpression(...)`.
    pub(crate) fn metadata(&mut self) -> Parsed<Metadata> {
        let at = self.at;
        match self.token {
            Token::Node => {
                let number = decimal(&self.advance()[1..]).unwrap_or(u64::MAX);
                return Ok(Metadata::Numbered { number, at });
            }
            Token::MetadataName => {
                let text = self.rest();
                if let Some((location, [b')', rest @ ..])) = Location::plain(text) {
                    self.lexer.bump(text.len() - rest.len() - self.slice.len());
                    self.slice = self.lexer.slice();
                    self.advance();
                    return Ok(Metadata::Location { location, at });
                }
                self.skip_with_arguments()?;
            }
            Token::Bang => {
                self.advance();
                self.skip()?;
            }
            _ => return self.expected("metadata"),
        }
        Ok(Metadata::Inline { at })
    }

    /// Parses `!name !node`, and keeps the node if it is `!dbg`.
    pub(crate) fn attachment(&mut self, debug: &mut Option<Metadata>) -> Parsed<&'a [u8]> {
        let name = self.advance();
        let node = self.metadata()?;
        if name == b"!dbg" {
            debug.get_or_insert(node);
        }
        Ok(name)
    }
}

/// A mention of a metadata node, which is parsed only if something needs it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Metadata {
    Numbered {
        number: u64,
        at: usize,
    },
    Inline {
        at: usize,
    },
    /// An inline node that has been parsed on the way.
    Location {
        location: Location,
        at: usize,
    },
}

/// A `DILocation`, with the number of its scope.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) scope: u64,
}

impl Location {
    /// Nearly every instruction has a location, so the form that printers use is taken without
    /// tokens. Also returns what follows the scope.
    pub(crate) fn plain(text: &[u8]) -> Option<(Location, &[u8])> {
        let (line, rest) = number_after(b"!DILocation(line: ", text)?;
        let (column, rest) = number_after(b", column: ", rest)?;
        let (scope, rest) = number_after(b", scope: !", rest)?;
        Some((
            Location { line: line.try_into().ok()?, column: column.try_into().ok()?, scope },
            rest,
        ))
    }
}

pub(crate) fn too_deep<T>(at: usize) -> Parsed<T> {
    fail(at, format!("this nests deeper than the limit of {MAX_NESTING} levels"))
}
