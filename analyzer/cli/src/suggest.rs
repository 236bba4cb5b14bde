//! Messages for names that are almost right.

use parfix_findings::Check;

/// How alike two names must be, from 0 to 1, for one to be a misspelling of the other.
const ALIKE: f64 = 0.75;

pub(crate) fn closest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let unlikeness = |name: &str| {
        let is_part = name.split('-').any(|part| part == word);
        -strsim::jaro(&word, name) - if is_part { ALIKE } else { 0.0 }
    };
    let closest = names.into_iter().min_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b)));
    closest.filter(|name| unlikeness(name) <= -ALIKE)
}

/// Says that `word` is no `kind`, and offers the closest of `names`, or else all of them.
pub(crate) fn unknown(kind: &str, word: &str, names: &[&str]) -> String {
    match closest(word, names.iter().copied()) {
        Some(name) => format!("unknown {kind} `{word}`; did you mean `{name}`?"),
        None => format!("unknown {kind} `{word}`; expected one of {}", names.join(", ")),
    }
}

pub(crate) fn unknown_check(word: &str) -> String {
    unknown("check", word, &Check::ALL.map(Check::name))
}
