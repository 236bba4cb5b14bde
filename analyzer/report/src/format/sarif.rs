//! SARIF 2.1.0, as GitHub code scanning reads it.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

use parfix_findings::{Check, Finding, Status, Tier};
use parfix_ir::Place;
use serde::Serialize;
use serde_json::{Value, json};

use crate::report::Entry;
use crate::source::{normalize, relative_to};
use crate::{Page, Report};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// GitHub shows so many results of a run, and refuses a run with more than it accepts.
const MOST_SHOWN: usize = 5_000;
const MOST_ACCEPTED: usize = 25_000;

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
    Run {
        tool: Value,
        column_kind: &'a str,
        properties: Value,
        #[serde(skip_serializing_if = "Option::is_none")]
        invocations: Option<Value>,
        results: Vec<Outcome<'a>>,
    }
    Outcome {
        rule_id: &'a str,
        rule_index: usize,
        kind: &'a str,
        level: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        rank: Option<f64>,
        message: Message,
        locations: [Location<'a>; 1],
        #[serde(skip_serializing_if = "Vec::is_empty")]
        code_flows: Vec<CodeFlow<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        partial_fingerprints: Option<Fingerprints>,
        #[serde(skip_serializing_if = "Option::is_none")]
        properties: Option<Properties<'a>>,
    }
    Properties {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        programs: Vec<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        tier: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        group: Option<usize>,
    }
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
    let results = report.listed.iter().zip(kept(report)).filter_map(|(entry, is_kept)| {
        let fingerprints = entry.mark.key.map(|key| {
            let scope = (key, entry.finding.place.map(|place| place.file));
            let occurrence = occurrences.entry(scope).and_modify(|count| *count += 1).or_insert(1);
            Fingerprints { key: format!("{key:016x}:{occurrence}") }
        });
        is_kept.then(|| writer.outcome(entry, fingerprints))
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
        invocations: report.sarif_omissions().map(|text| {
            let note = json!({"level": "warning", "message": {"text": text}});
            json!([{"executionSuccessful": true, "toolExecutionNotifications": [note]}])
        }),
        results: results.collect(),
    };
    serde_json::to_writer(&mut *out, &Log { schema: SCHEMA, version: "2.1.0", runs: [run] })?;
    writeln!(out)
}

/// For each listed finding, whether it is a result. A long report keeps one of each unproved group.
fn kept(report: &Report<'_>) -> Vec<bool> {
    let mut kept = vec![false; report.listed.len()];
    let folds = kept.len() > MOST_SHOWN;
    let grouped = report.groups.iter().flat_map(|group| {
        if folds && group.tier == Tier::Unproved { &group.members[..1] } else { &group.members }
    });
    let others = (0..kept.len()).filter(|&at| report.listed[at].group.is_none());
    grouped.copied().chain(others).take(MOST_ACCEPTED).for_each(|at| kept[at] = true);
    kept
}

impl Report<'_> {
    /// What SARIF leaves out to stay within GitHub's limits, if anything.
    pub fn sarif_omissions(&self) -> Option<String> {
        let (all, kept) = (self.listed.len(), kept(self).into_iter().filter(|&kept| kept).count());
        let cut = if kept == MOST_ACCEPTED { ", and the lowest ranks are cut" } else { "" };
        (kept < all).then(|| {
            format!(
                "the SARIF report has {kept} of {all} findings, as GitHub shows {MOST_SHOWN} and \
                 accepts {MOST_ACCEPTED}: each unproved group is one result{cut}; JSON has them all"
            )
        })
    }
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
    fn outcome(&'a self, entry: &'a Entry<'a>, fingerprints: Option<Fingerprints>) -> Outcome<'a> {
        let (finding, programs) = (entry.finding, self.report.programs_of(entry));
        let (kind, level) = match (finding.status, finding.check) {
            (Status::Error, _) => ("fail", "error"),
            (Status::Warning, _) => ("fail", "warning"),
            (Status::Safe, _) => ("pass", "none"),
            (Status::Unreachable, Check::DeadCode) => ("fail", "note"),
            (Status::Unreachable, _) => ("notApplicable", "none"),
        };
        let calls = (!finding.call_path.is_empty()).then(|| self.code_flow(finding));
        let (tier, group) = (entry.tier().map(Tier::name), entry.group);
        let rank = |group| 100.0 - (10_000 * group / self.report.groups.len()) as f64 / 100.0;
        Outcome {
            rule_id: finding.check.name(),
            rule_index: finding.check as usize,
            kind,
            level,
            rank: group.map(rank),
            message: message(&finding.message),
            locations: [self.location(&finding.function, finding.place, None)],
            code_flows: self.way(entry).into_iter().chain(calls).collect(),
            partial_fingerprints: fingerprints,
            properties: (!programs.is_empty() || group.is_some()).then_some(Properties {
                programs,
                tier,
                group,
            }),
        }
    }

    /// From the origin to the fault, if they are apart.
    fn way(&'a self, entry: &'a Entry<'a>) -> Option<CodeFlow<'a>> {
        let (finding, origin) = (entry.finding, &self.report.groups[entry.group?].origin.step);
        let steps = [origin].into_iter().chain(entry.steps());
        let steps = steps.map(|step| (&step.function, step.place, &step.message));
        let steps = steps.chain([(&finding.function, finding.place, &finding.message)]);
        let locations = steps.map(|(function, place, text)| Step {
            nesting_level: 0,
            location: self.location(function, place, Some(message(text))),
        });
        (origin.place != finding.place)
            .then(|| CodeFlow { thread_flows: [ThreadFlow { locations: locations.collect() }] })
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
