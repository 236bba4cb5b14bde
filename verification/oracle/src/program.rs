//! A generated program: lines of C, most of which can be disabled one by one.

use std::collections::BTreeSet;

/// Line numbers, from 1.
pub(crate) type Lines = BTreeSet<u32>;

#[derive(Default)]
pub(crate) struct Program {
    lines: Vec<Line>,
    /// The first line of `main`, which is the last function and has just one context.
    main: u32,
}

struct Line {
    text: String,
    /// What it amounts to when it is disabled, if it can be.
    disabled: Option<String>,
}

impl Program {
    /// Adds a line that is always there.
    pub(crate) fn fixed(&mut self, text: impl Into<String>) {
        self.lines.push(Line { text: text.into(), disabled: None });
    }

    /// Adds a line that reports when it runs, and acts like `disabled` when it is told not to.
    pub(crate) fn optional(&mut self, text: String, disabled: &str) {
        self.lines.push(Line { text, disabled: Some(disabled.to_owned()) });
    }

    pub(crate) fn statement(&mut self, text: &str) {
        self.optional(format!("DO({text})"), ";");
    }

    /// Adds a line that observes an integer.
    pub(crate) fn probe(&mut self, value: &str) {
        let text = format!("PROBE({value})");
        if self.lines.last().is_none_or(|last| last.text != text) {
            self.optional(text, ";");
        }
    }

    pub(crate) fn start_main(&mut self) {
        self.main = self.lines.len() as u32 + 1;
    }

    pub(crate) fn optional_lines(&self) -> impl Iterator<Item = u32> {
        self.numbered().filter(|(_, line)| line.disabled.is_some()).map(|(number, _)| number)
    }

    pub(crate) fn probes(&self) -> impl Iterator<Item = u32> {
        self.numbered().filter(|(_, line)| line.text.starts_with("PROBE(")).map(|(n, _)| n)
    }

    /// Whether a line has one context, in which all of it runs if any of it does.
    pub(crate) fn runs_whole_in_one_context(&self, number: u32) -> bool {
        let text = &self.lines[number as usize - 1].text;
        number >= self.main && !["&&", "||", "?", "FOR("].iter().any(|part| text.contains(part))
    }

    /// The source, whose macros a header must define.
    pub(crate) fn text(&self, disabled: &Lines) -> String {
        let mut text = String::new();
        for (number, line) in self.numbered() {
            text +=
                line.disabled.as_ref().filter(|_| disabled.contains(&number)).unwrap_or(&line.text);
            text.push('\n');
        }
        text
    }

    fn numbered(&self) -> impl Iterator<Item = (u32, &Line)> {
        (1..).zip(&self.lines)
    }
}
