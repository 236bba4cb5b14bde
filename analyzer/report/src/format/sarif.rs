//! SARIF 2.1.0, as GitHub code scanning reads it.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

use parfix_findings::{Check, Finding, Status};
use parfix_ir::Place;
use serde::Serialize;
use serde_json::{Value, json};

use crate::report::Entry;
use crate::source::{normalize, relative_to};
use crate::{Page, Report};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Declares the objects that there is one of for each finding, which are too many for [`json!`].
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct $name<'a> { $($(#[$attribute])* $field: $type),* }
    )*};
}

objects! {
    Log { #[serde(rename = "$schema")] schema: &'a str, version: &'a str, runs: [Run<'a>; 1] }
    Run { tool: Value, column_kind: &'a str, properties: Value, results: Vec<Outcome<'a>> }
    Outcome {
        rule_id: &'a str,
        rule_index: usize,
        kind: &'a str,
        level: &'a str,
        message: Message,
        locations: [Location<'a>; 1],
        #[serde(skip_serializing_if = "Option::is_none")]
        code_flows: Option<[CodeFlow<'a>; 1]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        partial_fingerprints: Option<Fingerprints>,
        #[serde(skip_serializing_if = "Option::is_none")]
        properties: Option<Properties<'a>>,
    }
    Properties { programs: Vec<&'a str> }
    CodeFlow { thread_flows: [ThreadFlow<'a>; 1] }
    ThreadFlow { locations: Vec<Step<'a>> }
    Step { nesting_level: usize, location: Location<'a> }
    Location {
        physical_location: Physical<'a>,
        logical_locations: [Logical<'a>; 1],
        #[serde(skip_serializing_if = "Option::is_none")]
        message: Option<Message>,
    }
    Physical { artifact_location: &'a Value, region: Region }
    Logical { name: &'a str, kind: &'a str }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Region {
    start_line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_column: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end_column: Option<usize>,
}

#[derive(Serialize)]
struct Message {
    text: String,
}

#[derive(Serialize)]
struct Fingerprints {
    #[serde(rename = "parfix/v1")]
    key: String,
}

struct Writer<'a> {
    report: &'a Report<'a>,
    artifacts: Vec<Value>,
    /// Code scanning rejects a result without a file, so those with no place name the program.
    program: Value,
}

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let root = &report.root;
    let writer = Writer {
        report,
        artifacts: report.sources.iter().map(|source| artifact(&source.path, root)).collect(),
        program: artifact(&root.join(&report.title), root),
    };
    let mut occurrences = HashMap::new();
    let results = report.listed.iter().map(|entry| {
        let fingerprints = entry.mark.key.map(|key| {
            let scope = (key, entry.finding.place.map(|place| place.file));
            let occurrence = occurrences.entry(scope).and_modify(|count| *count += 1).or_insert(1);
            Fingerprints { key: format!("{key:016x}:{occurrence}") }
        });
        writer.outcome(entry, fingerprints)
    });
    let totals = &report.summary.totals;
    let mut properties = json!({"summary": totals.counts, "hidden": totals.hidden});
    if let Some(fingerprint) = report.fingerprint() {
        properties["fingerprint"] = fingerprint.into();
    }
    let version = env!("CARGO_PKG_VERSION");
    let driver =
        json!({"name": "Parfix", "semanticVersion": version, "rules": Check::ALL.map(rule)});
    let run = Run {
        tool: json!({"driver": driver}),
        column_kind: "utf16CodeUnits",
        properties,
        results: results.collect(),
    };
    serde_json::to_writer(&mut *out, &Log { schema: SCHEMA, version: "2.1.0", runs: [run] })?;
    writeln!(out)
}

fn rule(check: Check) -> Value {
    let page = Page::of(check);
    let mut tags = vec!["correctness".to_owned()];
    tags.extend(page.weaknesses().map(|number| format!("external/cwe/cwe-{number}")));
    json!({
        "id": check.name(),
        "name": format!("{check:?}"),
        "shortDescription": {"text": page.summary()},
        "fullDescription": {"text": page.summary()},
        "help": {"text": page.text, "markdown": page.text},
        "defaultConfiguration": {"enabled": check.on_by_default()},
        "properties": {"tags": tags},
    })
}

fn artifact(path: &Path, root: &Path) -> Value {
    match relative_to(root, path) {
        Some(relative) => json!({"uri": percent_encode(&relative), "uriBaseId": "%SRCROOT%"}),
        None => json!({"uri": format!("file://{}", percent_encode(&normalize(path)))}),
    }
}

fn percent_encode(path: &Path) -> String {
    let mut uri = String::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}

/// SARIF reads braces as placeholders, and `[text](target)` as a link.
fn message(text: &str) -> Message {
    Message { text: text.replace('{', "{{").replace('}', "}}").replace("](", "] (") }
}

impl<'a> Writer<'a> {
    fn outcome(&'a self, entry: &Entry<'a>, fingerprints: Option<Fingerprints>) -> Outcome<'a> {
        let (finding, programs) = (entry.finding, self.report.programs_of(entry));
        let (kind, level) = match (finding.status, finding.check) {
            (Status::Error, _) => ("fail", "error"),
            (Status::Warning, _) => ("fail", "warning"),
            (Status::Safe, _) => ("pass", "none"),
            (Status::Unreachable, Check::DeadCode) => ("fail", "note"),
            (Status::Unreachable, _) => ("notApplicable", "none"),
        };
        Outcome {
            rule_id: finding.check.name(),
            rule_index: finding.check as usize,
            kind,
            level,
            message: message(&finding.message),
            locations: [self.location(&finding.function, finding.place, None)],
            code_flows: (!finding.call_path.is_empty()).then(|| [self.code_flow(finding)]),
            partial_fingerprints: fingerprints,
            properties: (!programs.is_empty()).then_some(Properties { programs }),
        }
    }

    fn code_flow(&'a self, finding: &'a Finding) -> CodeFlow<'a> {
        let path = &finding.call_path;
        let callees = path.iter().skip(1).map(|step| &step.function).chain([&finding.function]);
        let calls = path.iter().zip(callees).map(|(step, callee)| {
            let text = format!("`{}` calls `{callee}`", step.function);
            self.location(&step.function, step.place, Some(message(&text)))
        });
        let end = self.location(&finding.function, finding.place, Some(message(&finding.message)));
        let steps = calls.chain([end]).enumerate();
        let locations = steps.map(|(nesting_level, location)| Step { nesting_level, location });
        CodeFlow { thread_flows: [ThreadFlow { locations: locations.collect() }] }
    }

    fn location(
        &'a self,
        function: &'a str,
        place: Option<Place>,
        message: Option<Message>,
    ) -> Location<'a> {
        let (start_column, end_column) = place.map(|place| self.columns(place)).unwrap_or_default();
        let start_line = place.map_or(1, |place| place.line.max(1));
        let artifact_location = place.map_or(&self.program, |at| &self.artifacts[at.file.index()]);
        let region = Region { start_line, start_column, end_column };
        Location {
            physical_location: Physical { artifact_location, region },
            logical_locations: [Logical { name: function, kind: "function" }],
            message,
        }
    }

    fn columns(&self, place: Place) -> (Option<usize>, Option<usize>) {
        let Some(excerpt) = self.report.excerpt(place) else {
            return ((place.column > 0).then_some(place.column as usize), None);
        };
        let start = 1 + excerpt.before.encode_utf16().count();
        (Some(start), Some(start + excerpt.token.encode_utf16().count()))
    }
}
