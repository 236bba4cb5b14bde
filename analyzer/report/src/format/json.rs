//! The report for scripts. Fields may be added, but never renamed or removed.

use std::io::{self, Write};

use parfix_ir::Place;
use serde::Serialize;

use crate::Report;
use crate::report::Entry;

pub(crate) const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    site: Site<'a>,
    check: &'a str,
    status: &'a str,
    message: &'a str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    call_path: Vec<Site<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
}

#[derive(Serialize)]
struct Site<'a> {
    file: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
    function: &'a str,
}

/// Each finding takes one line, so that a stored baseline has readable diffs.
pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{{")?;
    field(out, "format_version", &FORMAT_VERSION)?;
    if let Some(fingerprint) = report.fingerprint() {
        field(out, "fingerprint", &fingerprint)?;
    }
    field(out, "summary", &report.summary.counts)?;
    field(out, "hidden", &report.summary.hidden)?;
    field(out, "coverage", &report.summary.coverage)?;
    field(out, "merged_functions", &report.analysis.merged_functions)?;
    write!(out, "  \"findings\": [")?;
    report.write_each(&report.listed, out, |index, entry, out| {
        write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
        Ok(serde_json::to_writer(out, &finding(report, entry))?)
    })?;
    writeln!(out, "{}]\n}}", if report.listed.is_empty() { "" } else { "\n  " })
}

fn field(out: &mut impl Write, name: &str, value: &impl Serialize) -> io::Result<()> {
    writeln!(out, "  \"{name}\": {},", serde_json::to_string(value)?)
}

fn finding<'a>(report: &'a Report<'_>, &Entry { finding, key }: &Entry<'a>) -> Finding<'a> {
    let site = |function: &'a str, place: Option<Place>| Site {
        file: report.file_name(place),
        line: place.map(|place| place.line),
        column: place.map(|place| place.column),
        function,
    };
    Finding {
        site: site(&finding.function, finding.place),
        check: finding.check.name(),
        status: finding.status.name(),
        message: &finding.message,
        call_path: finding.call_path.iter().map(|step| site(&step.function, step.place)).collect(),
        key: key.map(|key| format!("{key:016x}")),
    }
}
