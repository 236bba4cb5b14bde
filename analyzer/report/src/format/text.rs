//! Diagnostics as a compiler prints them.

use std::io::{self, Write};

use annotate_snippets::renderer::{DEFAULT_LINE_NUM_STYLE, Style};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use parfix_findings::{Finding, Status};
use parfix_ir::Place;

use crate::Report;
use crate::line::{Excerpt, printable};
use crate::report::Entry;
use crate::summary::names;

/// A longer call path loses its middle.
const MOST_CALLS: usize = 8;

struct Writer<'a> {
    report: &'a Report<'a>,
    renderer: Renderer,
    gutter: Style,
}

pub(super) fn write(report: &Report<'_>, color: bool, out: &mut impl Write) -> io::Result<()> {
    let (renderer, gutter, mut style) = match color {
        true => (Renderer::styled(), DEFAULT_LINE_NUM_STYLE, Style::new().bold()),
        false => (Renderer::plain(), Style::new(), Style::new()),
    };
    let writer = Writer { report, renderer, gutter };
    let findings: Vec<_> = report.by_severity().collect();
    report.write_each(&findings, out, |_, entry, out| writer.diagnostic(entry, out))?;
    for line in report.summary_lines() {
        writeln!(out, "{style}{line}{style:#}")?;
        style = Style::new();
    }
    Ok(())
}

impl<'a> Writer<'a> {
    /// The renderer's cost is by the character, so it gets only the title and the source line.
    fn diagnostic(&self, entry: &Entry<'_>, out: &mut impl Write) -> io::Result<()> {
        let finding = entry.finding;
        let level = match finding.status {
            Status::Error => Level::ERROR,
            Status::Warning => Level::WARNING,
            status => Level::NOTE.with_name(status.name()),
        };
        let title = level.primary_title(printable(&finding.message)).id(finding.check.name());
        let snippet = finding.place.and_then(|place| self.snippet(place));
        let has_source = snippet.is_some();
        writeln!(out, "{}", self.renderer.render(&[Group::with_title(title).elements(snippet)]))?;
        let line = finding.place.filter(|_| has_source).map_or(1, |place| place.line);
        let (margin, gutter) = (" ".repeat(line.ilog10() as usize + 1), self.gutter);
        if let Some(place) = finding.place.filter(|_| !has_source) {
            writeln!(out, "{margin}{gutter}-->{gutter:#} {}", self.report.locate(place))?;
        }
        writeln!(out, "{margin} {gutter}={gutter:#} in `{}`", printable(&finding.function))?;
        self.callers(finding, &margin, out)?;
        if let Some(note) = crate::report::unchecked_note(finding) {
            writeln!(out, "{margin} {gutter}={gutter:#} {note}")?;
        }
        if let Some(programs) = names(&self.report.programs_of(entry)) {
            writeln!(out, "{margin} {gutter}={gutter:#} found in {programs}")?;
        }
        writeln!(out)
    }

    fn snippet(&self, place: Place) -> Option<Snippet<'a, Annotation<'a>>> {
        let Excerpt { before, token, after } = self.report.excerpt(place)?;
        let parts = [printable(&before), printable(&token), printable(&after)];
        let span = parts[0].len()..parts[0].len() + parts[1].len();
        let snippet = Snippet::source(parts.concat())
            .line_start(place.line as usize)
            .path(printable(&self.report.source(place.file).name));
        Some(snippet.annotation(AnnotationKind::Primary.span(span)))
    }

    /// From the innermost.
    fn callers(&self, finding: &Finding, margin: &str, out: &mut impl Write) -> io::Result<()> {
        let calls = finding.call_path.len();
        let skipped = if calls > MOST_CALLS { MOST_CALLS - 2..calls - 1 } else { 0..0 };
        for (depth, step) in finding.call_path.iter().rev().enumerate() {
            if !skipped.contains(&depth) {
                write!(out, "{margin}   called from `{}`", printable(&step.function))?;
                match step.place {
                    Some(place) => writeln!(out, " at {}", self.report.locate(place))?,
                    None => writeln!(out)?,
                }
            } else if depth == skipped.start {
                writeln!(out, "{margin}   ... through {} more calls", skipped.len())?;
            }
        }
        Ok(())
    }
}
