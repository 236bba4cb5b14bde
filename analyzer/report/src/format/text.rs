//! Diagnostics as a compiler prints them.

use std::io::{self, Write};

use annotate_snippets::renderer::{DEFAULT_LINE_NUM_STYLE, Style};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use parfix_findings::{Evidence, Finding, Status, Step, Tier};
use parfix_ir::Place;

use crate::Report;
use crate::groups;
use crate::line::{Excerpt, printable};
use crate::report::Entry;
use crate::summary::{names, plural};

/// A longer call path loses its middle.
const MOST_CALLS: usize = 8;
/// So many unproved origins are listed. A report with no more shows them in full.
const MOST_ORIGINS: usize = 10;
/// So many other places of a group are listed, unless `--tier` asks for all.
const MOST_PLACES: usize = 8;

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
    let down_to = |tier| report.groups.partition_point(|group| group.tier >= tier);
    let is_small = report.groups.len() - down_to(Tier::Likely) <= MOST_ORIGINS;
    let tier = report.tier.unwrap_or(if is_small { Tier::Unproved } else { Tier::Likely });
    let (full, rest) = report.groups.split_at(down_to(tier));
    let leads = full.iter().map(|group| &report.listed[group.members[0]]);
    let findings: Vec<_> = leads.chain(report.ungrouped()).collect();
    report.write_each(&findings, out, |_, entry, out| writer.diagnostic(entry, out))?;
    writer.table(rest, out)?;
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
        if let Some(group) = entry.group.map(|group| &self.report.groups[group]) {
            self.way(entry, group, &margin, out)?;
            self.others(group, &margin, out)?;
        }
        writeln!(out)
    }

    fn step(&self, Step { place, function, message }: &Step) -> String {
        match place {
            Some(place) => format!("{}: {}", self.report.locate(*place), printable(message)),
            None => format!("`{}`: {}", printable(function), printable(message)),
        }
    }

    /// From the origin to the fault.
    fn way(
        &self,
        entry: &Entry<'_>,
        group: &groups::Group,
        margin: &str,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (origin, tier, gutter) = (&group.origin, group.tier.name(), self.gutter);
        let start = format!("{margin} {gutter}={gutter:#}");
        if origin.step.place != entry.finding.place
            || !entry.finding.message.starts_with(&origin.step.message)
        {
            writeln!(out, "{start} {tier}, from {}", self.step(&origin.step))?;
        } else if group.tier == Tier::Likely {
            let reason = match entry.evidence() {
                Evidence::Edge => "the range crosses the end by a little",
                Evidence::InputText => "the text comes from the command line or the environment",
                _ => "it fails on some path",
            };
            writeln!(out, "{start} {tier}: {reason}")?;
        }
        for step in entry.steps() {
            writeln!(out, "{margin}   then {}", self.step(step))?;
        }
        match origin.remedy.as_ref().filter(|_| group.tier == Tier::Unproved) {
            Some(remedy) => writeln!(out, "{margin}   try {}", printable(remedy)),
            None => Ok(()),
        }
    }

    /// One row for each line of source, with all its checks.
    fn others(&self, group: &groups::Group, margin: &str, out: &mut impl Write) -> io::Result<()> {
        let (report, gutter) = (self.report, self.gutter);
        let finding = |&member: &usize| report.listed[member].finding;
        let line = |member: &usize| finding(member).place.map(|place| (place.file, place.line));
        let rows: Vec<_> =
            group.members[1..].chunk_by(|a, b| line(a).is_some() && line(a) == line(b)).collect();
        let most = if report.tier.is_some() { rows.len() } else { MOST_PLACES };
        for row in rows.iter().take(most) {
            let mut checks: Vec<_> = row.iter().map(|member| finding(member).check).collect();
            checks.sort();
            checks.dedup();
            let checks = Vec::from_iter(checks.into_iter().map(|check| check.name())).join(", ");
            let Finding { place, function, message, .. } = finding(&row[0]).clone();
            let step = self.step(&Step { place, function, message });
            writeln!(out, "{margin} {gutter}={gutter:#} also {step} [{checks}]")?;
        }
        if let more @ 1.. = rows.len().saturating_sub(most) {
            let (more, tier) = (plural(more as u64, "more line"), group.tier.name());
            writeln!(out, "{margin}   ... and {more}, which `--tier {tier}` lists")?;
        }
        Ok(())
    }

    /// The first of the groups that are not printed in full.
    fn table(&self, rest: &[groups::Group], out: &mut impl Write) -> io::Result<()> {
        let Some(last) = rest.last() else { return Ok(()) };
        let warnings: usize = rest.iter().map(|group| group.members.len()).sum();
        let (warnings, origins) =
            (plural(warnings as u64, "more warning"), plural(rest.len() as u64, "origin"));
        writeln!(
            out,
            "{warnings} from {origins}, which `--tier {}` prints in full:",
            last.tier.name()
        )?;
        writeln!(out, "warnings  tier      origin")?;
        for groups::Group { origin, tier, members } in rest.iter().take(MOST_ORIGINS) {
            writeln!(out, "{:8}  {:8}  {}", members.len(), tier.name(), self.step(&origin.step))?;
            if let Some(remedy) = &origin.remedy {
                writeln!(out, "{:20}try {}", "", printable(remedy))?;
            }
        }
        if let more @ 1.. = rest.len().saturating_sub(MOST_ORIGINS) {
            writeln!(out, "{:20}... and {}", "", plural(more as u64, "more origin"))?;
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
