//! Finds where a local is declared. The analysis knows only its name and its function.

use parfix_ir::Place;

use crate::source::Source;

/// So many lines of a function are searched.
const MOST_LINES: u32 = 5000;

/// The first mention of `name` from the start of a function on, outside comments and literals, and
/// not as a member or a tag.
pub(crate) fn find(source: &Source, function: Place, name: &str) -> Option<Place> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || *byte > 127;
    let mut in_comment = false;
    for line in function.line..function.line.saturating_add(MOST_LINES) {
        let text = source.line(line)?;
        let (mut at, mut quote) = (0, None);
        while at < text.len() {
            let rest = &text[at..];
            let mut length = 1;
            match (rest, quote) {
                ([b'*', b'/', ..], _) if in_comment => (in_comment, length) = (false, 2),
                _ if in_comment => {}
                ([b'\\', ..], Some(_)) => length = 2,
                (_, Some(end)) => quote = quote.filter(|_| rest[0] != end),
                ([b'/', b'/', ..], _) => break,
                ([b'/', b'*', ..], _) => (in_comment, length) = (true, 2),
                ([b'"' | b'\'', ..], _) => quote = Some(rest[0]),
                _ => {
                    length = rest.iter().take_while(|byte| in_word(byte)).count().max(1);
                    let before = text[..at].trim_ascii_end();
                    let is_other =
                        || [".", "->", "struct"].iter().any(|e| before.ends_with(e.as_bytes()));
                    if &rest[..length] == name.as_bytes() && !is_other() {
                        return Some(Place { line, column: at as u32 + 1, ..function });
                    }
                }
            }
            at += length;
        }
    }
    None
}
