//! The functions of `<string.h>` that measure and search.

use parfix_domains::{Int, Offset, Pointer, Sign};
use parfix_libc::{Builtin, Role};

use super::apply::Call;
use super::text::Texts;
use crate::transfer::{Frame, Interpreter, Outcome};

impl Interpreter<'_> {
    /// `strlen` and `strspn`.
    pub(super) fn measure(&mut self, frame: Frame, call: &Call, builtin: Builtin) -> Outcome {
        let length = call.arguments[0].length;
        let (lo, hi) = match builtin {
            Builtin::Length => (length.lo, length.hi),
            _ => {
                self.positions(&frame, call).and_then(|found| found.range).unwrap_or((0, length.hi))
            }
        };
        let hi = i128::from(hi).min(Int::top(call.bits).signed().1);
        Outcome::new(frame, Int::range(call.bits, hi.min(lo.into()), hi))
    }

    /// `strchr`, `strstr`, `memchr` and their like.
    pub(super) fn find(&mut self, frame: Frame, call: &Call) -> Outcome {
        let text = call.arguments[0];
        let is_string = matches!(call.model.parameters[0].role, Role::Text(_));
        let always_finds = call.model.failure.is_none();
        // How many characters come before the terminator at what is found, and whether none need to.
        let (matched, finds_end) = match call.model.parameters[1].role {
            _ if always_finds || !is_string => (0, false),
            Role::Scalar => {
                let wanted = self.used_int(&frame, &call.operands[1]).resize(8, Sign::Unsigned);
                (i64::from(!wanted.contains(0)), wanted.as_constant() == Some(0))
            }
            _ if call.name == "strpbrk" => (1, false),
            _ => (call.arguments[1].length.lo, call.arguments[1].length.hi == 0),
        };
        let before = if is_string { matched } else { 1 };
        let (found, may_miss) = match self.positions(&frame, call) {
            Some(Positions { range, may_miss }) => {
                (range.map(|(lo, hi)| text.at(&Offset::range(lo, hi, 1), matched + 1)), may_miss)
            }
            None if text.length.hi < before || !text.address.pointer.has_address() => (None, true),
            None if is_string => {
                let found = self.place_in(&frame, &text, before, matched + 1);
                (Some(found), !always_finds && !finds_end)
            }
            None => (Some(text.within(1, 1)), !always_finds),
        };
        let result = match found {
            Some(found) if may_miss => found.or_null(),
            found => found.unwrap_or(Pointer::NULL),
        };
        Outcome::new(frame, result)
    }

    /// Where a search ends, if both what it looks for and what it looks in are known.
    fn positions(&mut self, frame: &Frame, call: &Call) -> Option<Positions> {
        let text = &call.arguments[0];
        let haystacks = match call.model.parameters[0].role {
            Role::Text(_) => self.known_texts(frame, text)?,
            _ => self.known_bytes(frame, &text.address.pointer, text.length.hi, false).filter(
                |all| {
                    all.iter()
                        .all(|bytes| [text.length.lo, text.length.hi] == [bytes.len() as i64; 2])
                },
            )?,
        };
        let needles: Texts = match call.model.parameters[1].role {
            Role::Scalar => {
                let byte = self.used_int(frame, &call.operands[1]).as_constant()? as u8;
                [[byte].into_iter().collect()].into()
            }
            _ => self.known_texts(frame, &call.arguments[1])?,
        };
        let mut all = Positions { range: None, may_miss: false };
        for (haystack, needle) in haystacks.iter().flat_map(|h| needles.iter().map(move |n| (h, n)))
        {
            match search(call.name, haystack, needle)?.map(|at| at as i64) {
                Some(at) => {
                    all.range = Some(all.range.map_or((at, at), |r| (r.0.min(at), r.1.max(at))))
                }
                None => all.may_miss = true,
            }
        }
        Some(all)
    }
}

struct Positions {
    range: Option<(i64, i64)>,
    may_miss: bool,
}

/// What the function `name` finds, unless that depends on the locale.
fn search(name: &str, text: &[u8], wanted: &[u8]) -> Option<Option<usize>> {
    let is_wanted = |byte: &u8| wanted.contains(byte);
    let (first, end) = (text.iter().position(is_wanted), Some(text.len()));
    Some(match name {
        "strchr" | "index" | "strrchr" | "rindex" if wanted == [0] => end,
        "strchr" | "index" | "memchr" | "strpbrk" => first,
        "strrchr" | "rindex" | "memrchr" => text.iter().rposition(is_wanted),
        "strchrnul" | "strcspn" => first.or(end),
        "strspn" => text.iter().position(|byte| !is_wanted(byte)).or(end),
        "strstr" => (0..=text.len()).find(|&at| text[at..].starts_with(wanted)),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::search;

    #[test]
    fn searches_as_the_library_does() {
        for (name, wanted, position) in [
            ("strchr", &b"a"[..], Some(1)),
            ("strchr", b"\0", Some(6)),
            ("memchr", b"\0", None),
            ("strrchr", b"n", Some(4)),
            ("strchrnul", b"x", Some(6)),
            ("strpbrk", b"xn", Some(2)),
            ("strspn", b"ab", Some(2)),
            ("strcspn", b"", Some(6)),
            ("strstr", b"nan", Some(2)),
            ("strstr", b"", Some(0)),
            ("strstr", b"nab", None),
        ] {
            assert_eq!(search(name, b"banana", wanted), Some(position), "{name}");
        }
    }
}
