//! Tokens and names. The text is bytes, in any ASCII-compatible encoding.

use std::fmt;

use logos::{Lexer, Logos, Skip};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(utf8 = false)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(";", comment))]
pub(crate) enum Token {
    /// A keyword, a type or the name of a label.
    #[regex(r"[a-zA-Z_$.][-a-zA-Z0-9_$.]*")]
    Word,
    #[regex(r"%[-a-zA-Z0-9_$.]+")]
    #[token("%\"", string)]
    Local,
    #[regex(r"@[-a-zA-Z0-9_$.]+")]
    #[token("@\"", string)]
    Global,
    /// `!12`
    #[regex(r"![0-9]+")]
    Node,
    /// `!dbg`, `!DILocation`
    #[regex(r"![-a-zA-Z_$.\\][-a-zA-Z0-9_$.\\]*")]
    MetadataName,
    #[token("!")]
    Bang,
    /// `#3`
    #[regex(r"#[0-9]+")]
    AttributeGroup,
    /// `#dbg_declare`
    #[regex(r"#[a-z_]+")]
    Record,
    #[regex(r"-?[0-9]+")]
    Integer,
    #[regex(r"[-+]?[0-9]+\.[0-9]*([eE][-+]?[0-9]+)?")]
    #[regex(r"0x[KLMHR]?[0-9a-fA-F]+")]
    #[regex(r"[-+](inf|[qs]?nan)")]
    Float,
    #[token("\"", string)]
    String,
    /// `c"text"`
    #[token("c\"", string)]
    Bytes,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("<")]
    OpenAngle,
    #[token(">")]
    CloseAngle,
    #[token(",")]
    Comma,
    #[token("=")]
    Equals,
    #[token("*")]
    Star,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    Invalid,
    End,
}

fn comment(lexer: &mut Lexer<Token>) -> Skip {
    let rest = lexer.remainder();
    lexer.bump(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
    Skip
}

fn string(lexer: &mut Lexer<Token>) -> bool {
    memchr::memchr(b'"', lexer.remainder()).map(|quote| lexer.bump(quote + 1)).is_some()
}

/// The name of a value, a block or a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Name<'a> {
    Number(u32),
    /// Without quotes, and with its escapes as written.
    Text(&'a [u8]),
}

impl<'a> Name<'a> {
    /// From the text after the sigil.
    pub(crate) fn new(text: &'a [u8]) -> Self {
        match text {
            // A leading byte 1 only tells LLVM not to mangle the name.
            [b'"', inner @ .., b'"'] => Name::Text(inner.strip_prefix(br"\01").unwrap_or(inner)),
            _ => match decimal(text).map(u32::try_from) {
                Some(Ok(number)) => Name::Number(number),
                _ => Name::Text(text),
            },
        }
    }

    /// What follows `llvm.`, for names that LLVM reserves.
    pub(crate) fn reserved(self) -> Option<&'a [u8]> {
        match self {
            Name::Text(text) => text.strip_prefix(b"llvm."),
            Name::Number(_) => None,
        }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Number(number) => number.fmt(f),
            Name::Text(text) => f.write_str(&unescape_text(text)),
        }
    }
}

pub(crate) fn decimal(digits: &[u8]) -> Option<u64> {
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0u64, |number, digit| {
        let digit = digit.is_ascii_digit().then(|| u64::from(digit - b'0'))?;
        number.checked_mul(10)?.checked_add(digit)
    })
}

/// The number that follows `prefix` at the start of `text`, and the rest.
#[inline]
pub(crate) fn number_after<'t>(prefix: &[u8], text: &'t [u8]) -> Option<(u64, &'t [u8])> {
    let text = text.strip_prefix(prefix)?;
    let (mut number, mut length) = (0u64, 0);
    while let Some(digit @ b'0'..=b'9') = text.get(length) {
        number = number.checked_mul(10)?.checked_add((digit - b'0').into())?;
        length += 1;
    }
    (length > 0).then(|| (number, &text[length..]))
}

/// The bytes that the inside of a string stands for.
pub(crate) fn unescape(mut text: &[u8]) -> Vec<u8> {
    let hex = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    let mut bytes = Vec::with_capacity(text.len());
    loop {
        let (byte, length) = match *text {
            [] => return bytes,
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', high, low, ..] => match (hex(high), hex(low)) {
                (Some(high), Some(low)) => (high << 4 | low, 3),
                _ => (b'\\', 1),
            },
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        text = &text[length..];
    }
}

/// A name or a path: UTF-8 where it is valid, else Latin-1.
pub(crate) fn unescape_text(text: &[u8]) -> String {
    String::from_utf8(unescape(text))
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect())
}
