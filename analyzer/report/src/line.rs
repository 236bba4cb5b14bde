//! One line of source as text, whatever its encoding.

use std::borrow::Cow;

use crate::source::BYTE_ORDER_MARK;

/// A line, cut around the token that a column points at.
pub(crate) struct Excerpt<'a> {
    pub(crate) before: Cow<'a, str>,
    pub(crate) token: Cow<'a, str>,
    pub(crate) after: Cow<'a, str>,
}

impl<'a> Excerpt<'a> {
    /// `column` counts bytes from 1, a byte-order mark included. 0 means the first token.
    pub(crate) fn new(line: &'a [u8], column: u32) -> Excerpt<'a> {
        let text = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        let mut start = match column {
            0 => text.len() - text.trim_ascii_start().len(),
            _ => (column as usize - 1).saturating_sub(line.len() - text.len()).min(text.len()),
        };
        if let Ok(text) = str::from_utf8(text) {
            while !text.is_char_boundary(start) {
                start -= 1;
            }
        }
        let (before, rest) = text.split_at(start);
        let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || **byte > 127;
        let length = rest.iter().take_while(in_word).count().max(1).min(rest.len());
        let (token, after) = rest.split_at(length);
        Excerpt { before: decode(before), token: decode(token), after: decode(after) }
    }
}

/// Reads UTF-8, or else Latin-1, in which every byte is a character.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

/// Replaces the characters that could steer a terminal, break a line or reorder text.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte)) {
        return text.into();
    }
    let harmful = |c: char| {
        (c.is_control() && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if text.contains(harmful) { text.replace(harmful, "\u{fffd}").into() } else { text.into() }
}
