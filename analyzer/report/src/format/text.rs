//! Diagnostics as a compiler prints them.

use std::fmt::Write as _;
use std::io::{self, Write};

use annotate_snippets::renderer::Style;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use parfix_engine::{Finding, Status};
use parfix_ir::Place;

use crate::Report;
use crate::line::{Excerpt, printable};

/// A longer call path loses its middle.
const MOST_CALLS: usize = 8;

pub(super) fn write(report: &Report<'_>, color: bool, out: &mut impl Write) -> io::Result<()> {
    let renderer = if color { Renderer::styled() } else { Renderer::plain() };
    for finding in report.by_severity() {
        writeln!(out, "{}\n", renderer.render(&[diagnostic(report, finding)]))?;
    }
    let mut style = if color { Style::new().bold() } else { Style::new() };
    for line in report.summary_lines() {
        writeln!(out, "{style}{line}{style:#}")?;
        style = Style::new();
    }
    Ok(())
}

fn diagnostic<'a>(report: &'a Report<'_>, finding: &'a Finding) -> Group<'a> {
    let level = match finding.status {
        Status::Error => Level::ERROR,
        Status::Warning => Level::WARNING,
        status => Level::NOTE.with_name(status.name()),
    };
    let title = level.primary_title(printable(&finding.message)).id(finding.check.name());
    let mut group = Group::with_title(title);
    if let Some(place) = finding.place {
        group = with_source(group, report, place);
    }
    group.element(Level::NOTE.no_name().message(call_path(report, finding)))
}

fn with_source<'a>(group: Group<'a>, report: &'a Report<'_>, place: Place) -> Group<'a> {
    let Some(Excerpt { before, token, after }) = report.excerpt(place) else {
        return group.element(Origin::path(report.locate(place).to_string()));
    };
    let parts = [printable(&before), printable(&token), printable(&after)];
    let span = parts[0].len()..parts[0].len() + parts[1].len();
    let snippet = Snippet::source(parts.concat())
        .line_start(place.line as usize)
        .path(printable(&report.source(place.file).name))
        .annotation(AnnotationKind::Primary.span(span));
    group.element(snippet)
}

/// The enclosing function, then its callers from the innermost.
fn call_path(report: &Report<'_>, finding: &Finding) -> String {
    let mut text = format!("in `{}`", printable(&finding.function));
    let calls = finding.call_path.len();
    for (depth, step) in finding.call_path.iter().rev().enumerate() {
        if calls > MOST_CALLS && (MOST_CALLS - 2..calls - 1).contains(&depth) {
            if depth == calls - 2 {
                let _ = write!(text, "\n... through {} more calls", calls + 1 - MOST_CALLS);
            }
            continue;
        }
        let _ = write!(text, "\ncalled from `{}`", printable(&step.function));
        if let Some(place) = step.place {
            let _ = write!(text, " at {}", report.locate(place));
        }
    }
    text
}
