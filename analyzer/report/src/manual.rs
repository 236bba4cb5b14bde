//! The manual of the checks. `checks.md` links to the page in `docs`, so there is one text.

use parfix_findings::Check;

const MANUAL: &str = include_str!("../checks.md");

/// The section of the manual on one check.
#[derive(Clone, Copy, Debug)]
pub struct Page {
    /// Markdown, without the heading.
    pub text: &'static str,
}

impl Page {
    /// The section on `check`.
    pub fn of(check: Check) -> Page {
        let section = MANUAL.split("\n## ").find_map(|section| {
            let (heading, text) = section.split_once('\n')?;
            (heading.trim() == check.name()).then_some(text.trim())
        });
        Page { text: section.unwrap_or_default() }
    }

    /// What the check looks for, in one line.
    pub fn summary(self) -> &'static str {
        self.text.lines().next().unwrap_or_default()
    }

    /// The numbers of the CWE entries that the section names.
    pub(crate) fn weaknesses(self) -> impl Iterator<Item = u32> {
        let number = |text: &str| text.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
        self.text.split("CWE-").skip(1).filter_map(number)
    }
}
