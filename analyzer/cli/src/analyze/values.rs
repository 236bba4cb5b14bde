//! Option values with a syntax of their own.

use std::ops::RangeInclusive;

use parfix_findings::{Check, CheckSet, Status};

use crate::suggest;

/// The value of one `--checks`: changes to a set of checks, in order.
#[derive(Clone)]
pub(super) struct CheckList(Vec<(Check, bool)>);

impl CheckList {
    /// A list that starts with a bare name replaces the set; one that starts with a sign edits it.
    pub(super) fn parse(list: &str) -> Result<CheckList, String> {
        let every = |enabled| Check::ALL.map(|check| (check, enabled));
        let mut changes = Vec::new();
        if !list.trim_start().starts_with(['+', '-']) {
            changes.extend(every(false));
        }
        for item in list.split(',').map(str::trim) {
            let enabled = !item.starts_with('-');
            match item.strip_prefix(['+', '-']).unwrap_or(item) {
                "all" => changes.extend(every(enabled)),
                "none" => changes.extend(every(false)),
                name => {
                    let check = Check::from_name(name).ok_or_else(|| suggest::unknown_check(name));
                    changes.push((check?, enabled));
                }
            }
        }
        Ok(CheckList(changes))
    }

    pub(super) fn apply(&self, checks: &mut CheckSet) {
        for &(check, enabled) in &self.0 {
            if enabled { checks.insert(check) } else { checks.remove(check) }
        }
    }
}

pub(super) fn status_names() -> impl Iterator<Item = &'static str> {
    Status::ALL.into_iter().map(Status::name).chain(["all"])
}

/// `FIRST-LAST` or one address, each in decimal or hexadecimal.
pub(super) fn addresses(range: &str) -> Result<RangeInclusive<u64>, String> {
    let address = |text: &str| {
        let digits = text.trim().to_lowercase().replace('_', "");
        let parsed = match digits.strip_prefix("0x") {
            Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
            None => digits.parse(),
        };
        parsed.map_err(|_| format!("`{text}` is not an address; write a range as 0x1000-0x1fff"))
    };
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let range = address(first)?..=address(last)?;
    if range.is_empty() { Err("the range ends before it starts".to_owned()) } else { Ok(range) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(list: &str) -> Vec<&'static str> {
        let mut checks = [Check::Assertion, Check::DeadCode].into_iter().collect();
        CheckList::parse(list).unwrap().apply(&mut checks);
        checks.iter().map(Check::name).collect()
    }

    #[test]
    fn names_replace_the_checks_and_signs_edit_them() {
        assert_eq!(names("alignment, shift-count"), ["shift-count", "alignment"]);
        assert_eq!(names("+alignment,-dead-code"), ["assertion", "alignment"]);
        assert_eq!(names("none,+alignment"), ["alignment"]);
        assert_eq!(names("all,-assertion").len(), Check::ALL.len() - 1);
        assert!(names("none").is_empty());
    }

    #[test]
    fn ranges_include_both_ends() {
        assert_eq!(addresses("0x10-0X1F"), Ok(16..=31));
        assert_eq!(addresses("4096"), Ok(4096..=4096));
        assert!(addresses("0x20-0x10").is_err());
        assert!(addresses("0x20-").is_err());
    }
}
