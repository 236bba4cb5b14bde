//! One self-contained page. The report goes in as JSON, and the script shows it only as text.

use std::borrow::Cow;
use std::io::{self, Write};

use parfix_findings::{Check, Step};
use parfix_ir::Place;
use serde::Serialize;

use super::invariants::facts;
use crate::line::{decode, printable};
use crate::report::Entry;
use crate::summary::names;
use crate::{Page, Report};

/// A file's index, a line and a column.
type Position = Option<(u32, u32, u32)>;

#[derive(Serialize)]
struct Data<'a> {
    program: &'a str,
    summary: Vec<String>,
    /// Each name with its description.
    checks: Vec<(&'a str, &'a str)>,
    files: Vec<File<'a>>,
    groups: Vec<Group<'a>>,
    /// Group by group.
    findings: Vec<Finding<'a>>,
}

#[derive(Serialize)]
struct Group<'a> {
    tier: &'a str,
    origin: (Cow<'a, str>, Position),
    remedy: Option<Cow<'a, str>>,
}

#[derive(Default, Serialize)]
struct File<'a> {
    name: Cow<'a, str>,
    lines: Option<Vec<String>>,
    reached: Vec<u32>,
    unreached: Vec<u32>,
    /// A line, a column and what holds there.
    values: Vec<(u32, u32, String)>,
}

#[derive(Serialize)]
struct Finding<'a> {
    status: &'a str,
    check: &'a str,
    message: Cow<'a, str>,
    function: Cow<'a, str>,
    at: Position,
    /// The start and end of the token in its line, as JavaScript counts.
    token: Option<(usize, usize)>,
    calls: Vec<(Cow<'a, str>, Position)>,
    /// Those that have it, if the report is on several.
    programs: Option<String>,
    group: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steps: Vec<(Cow<'a, str>, Position)>,
}

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let groups = report.groups.iter().map(|group| Group {
        tier: group.tier.name(),
        origin: step(&group.origin.step),
        remedy: group.origin.remedy.as_deref().map(printable),
    });
    let members = report.groups.iter().flat_map(|group| &group.members);
    let ranked = members.map(|&member| &report.listed[member]).chain(report.ungrouped());
    let data = Data {
        program: &report.title,
        summary: report.summary_lines(),
        checks: Check::ALL.map(|check| (check.name(), Page::of(check).summary())).into(),
        files: files(report),
        groups: groups.collect(),
        findings: ranked.map(|found| finding(report, found)).collect(),
    };
    // Without a `<`, nothing in the data can end its element.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    write!(
        out,
        include_str!("page.html"),
        style = include_str!("style.css"),
        script = include_str!("script.js"),
        data = data,
    )
}

fn position(place: Option<Place>) -> Position {
    place.map(|at| (at.file.0, at.line, at.column))
}

fn step(step: &Step) -> (Cow<'_, str>, Position) {
    (printable(&step.message), position(step.place))
}

fn finding<'a>(report: &Report<'_>, entry: &'a Entry<'a>) -> Finding<'a> {
    let finding = entry.finding;
    let token = finding.place.and_then(|place| report.excerpt(place)).map(|excerpt| {
        let start = excerpt.before.encode_utf16().count();
        (start, start + excerpt.token.encode_utf16().count())
    });
    let calls = finding.call_path.iter().rev();
    Finding {
        status: finding.status.name(),
        check: finding.check.name(),
        message: printable(&finding.message),
        function: printable(&finding.function),
        at: position(finding.place),
        token,
        calls: calls.map(|step| (printable(&step.function), position(step.place))).collect(),
        programs: names(&report.programs_of(entry)),
        group: entry.group,
        steps: entry.steps().iter().map(step).collect(),
    }
}

fn files<'a>(report: &'a Report<'_>) -> Vec<File<'a>> {
    let named = |name: &'a str| File { name: printable(name), ..File::default() };
    let mut files: Vec<_> = report.sources.iter().map(|source| named(&source.name)).collect();
    let mut has_code = vec![false; files.len()];
    for line in &report.analysis.coverage {
        let file = &mut files[line.file.index()];
        if line.reached { &mut file.reached } else { &mut file.unreached }.push(line.line);
        has_code[line.file.index()] = true;
    }
    for place in report.listed.iter().filter_map(|entry| entry.finding.place) {
        has_code[place.file.index()] = true;
    }
    for invariant in report.analysis.invariants.iter().filter(|invariant| invariant.reached) {
        let text = facts(invariant).collect::<Vec<_>>().join(";  ");
        if let Some(Place { file, line, column }) = invariant.place.filter(|_| !text.is_empty()) {
            files[file.index()].values.push((line, column, text));
        }
    }
    for ((file, source), has_code) in files.iter_mut().zip(&report.sources).zip(has_code) {
        let lines = has_code.then(|| source.lines()).flatten();
        file.lines = lines.map(|lines| lines.map(|line| printable(&decode(line)).into()).collect());
        file.values.sort();
        file.values.dedup();
    }
    files
}
