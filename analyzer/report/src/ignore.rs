//! Comments of the form `parfix: ignore CHECK, CHECK`.

use parfix_findings::{Check, CheckSet};

use crate::line::decode;
use crate::source::Source;

const MARKER: &str = "parfix:";

/// What the comments on a line, and a comment alone on the line above, ask to ignore.
#[derive(Default)]
pub(crate) struct Ignored {
    pub(crate) checks: CheckSet,
    /// Words that stand where a check's name should, with their lines.
    pub(crate) unknown: Vec<(u32, String)>,
}

impl Ignored {
    pub(crate) fn at(source: &Source, line: u32) -> Ignored {
        let mut ignored = Ignored::default();
        for number in [line.saturating_sub(1), line] {
            let Some(text) = source.line(number).map(decode) else { continue };
            if !text.contains(MARKER) {
                continue;
            }
            let (comments, has_code) = comments(&text);
            if number == line || !has_code {
                comments.into_iter().for_each(|comment| ignored.read(comment, number));
            }
        }
        ignored
    }

    fn read(&mut self, comment: &str, line: u32) {
        let Some((_, rest)) = comment.split_once(MARKER) else { return };
        let Some(mut rest) = rest.trim_start().strip_prefix("ignore") else { return };
        loop {
            rest = rest.trim_start();
            let end = rest.find(|c: char| !c.is_alphanumeric() && c != '-' && c != '_');
            let (name, after) = rest.split_at(end.unwrap_or(rest.len()));
            match Check::from_name(name) {
                Some(check) => self.checks.insert(check),
                None => return self.unknown.push((line, name.to_owned())),
            }
            // Whatever follows the list is the author's reason.
            let Some(more) = after.trim_start().strip_prefix(',') else { return };
            rest = more;
        }
    }
}

/// The comments that start on a line, and whether anything else is on it.
fn comments(line: &str) -> (Vec<&str>, bool) {
    let (mut comments, mut has_code) = (Vec::new(), false);
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        if let Some(comment) = rest.strip_prefix("//") {
            comments.push(comment);
            break;
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let (comment, after) = inside.split_once("*/").unwrap_or((inside, ""));
            comments.push(comment);
            rest = after;
        } else {
            has_code |= !first.is_whitespace();
            rest = &rest[first.len_utf8()..];
            if matches!(first, '"' | '\'') {
                rest = after_literal(rest, first).unwrap_or(rest);
            }
        }
    }
    (comments, has_code)
}

fn after_literal(inside: &str, quote: char) -> Option<&str> {
    let mut chars = inside.chars();
    loop {
        match chars.next()? {
            '\\' => drop(chars.next()),
            c if c == quote => return Some(chars.as_str()),
            _ => {}
        }
    }
}
