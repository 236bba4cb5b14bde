//! The report for scripts, for baselines and for merging.

use std::collections::HashMap;
use std::io::{self, Write};

use parfix_findings::{Evidence, Origin, Tier};
use parfix_ir::Place;
use serde::Serialize;

use crate::Report;
use crate::report::Entry;
use crate::stored::{FORMAT_VERSION, File, Finding, Group, Site, Step, Verdict};

/// Each finding takes one line, so that a stored baseline has readable diffs.
pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let totals = &report.summary.totals;
    writeln!(out, "{{")?;
    field(out, "format_version", &FORMAT_VERSION)?;
    if let Some(fingerprint) = report.fingerprint() {
        field(out, "fingerprint", &fingerprint)?;
    }
    field(out, "programs", &report.programs)?;
    field(out, "summary", &totals.counts)?;
    field(out, "hidden", &totals.hidden)?;
    field(out, "coverage", &totals.coverage)?;
    field(out, "merged_functions", &report.analysis.merged_functions)?;
    let stale = report.stale_files();
    if !stale.is_empty() {
        field(out, "stale_files", &stale)?;
    }
    write!(out, "  \"groups\": ")?;
    list(report, &report.groups, out, |own| group(report, own.tier, &own.origin))?;
    write!(out, ",\n  \"findings\": ")?;
    list(report, &report.listed, out, |entry| Finding {
        site: site(report, &entry.finding.function, entry.finding.place),
        verdict: verdict(report, entry),
        group: entry.group,
    })?;
    write!(out, ",\n  \"merge_data\": {{")?;
    if let Some(unplaced) = &report.unplaced {
        write!(out, "\"unplaced\": {}, ", serde_json::to_string(unplaced)?)?;
    }
    let (verdicts, files) = unlisted(report);
    write!(out, "\"verdicts\": ")?;
    list(report, &verdicts, out, |entry| verdict(report, entry))?;
    write!(out, ", \"files\": ")?;
    list(report, &files, out, |file| file)?;
    writeln!(out, "}}\n}}")
}

fn field(out: &mut impl Write, name: &str, value: &impl Serialize) -> io::Result<()> {
    writeln!(out, "  \"{name}\": {},", serde_json::to_string(value)?)
}

fn list<'i, T: Sync, S: Serialize>(
    report: &Report<'_>,
    items: &'i [T],
    out: &mut impl Write,
    shape: impl Fn(&'i T) -> S + Sync,
) -> io::Result<()> {
    write!(out, "[")?;
    report.write_each(items, out, |index, _, out| {
        write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
        Ok(serde_json::to_writer(out, &shape(&items[index]))?)
    })?;
    write!(out, "{}]", if items.is_empty() { "" } else { "\n  " })
}

fn site<'a>(report: &'a Report<'_>, function: &'a str, place: Option<Place>) -> Site<'a> {
    Site {
        file: report.file_name(place).map(Into::into),
        line: place.map(|place| place.line),
        column: place.map(|place| place.column),
        function: function.into(),
    }
}

fn group<'a>(report: &'a Report<'_>, tier: Tier, origin: &'a Origin) -> Group<'a> {
    Group {
        tier: tier.name().into(),
        message: origin.step.message.as_str().into(),
        origin: site(report, &origin.step.function, origin.step.place),
        remedy: origin.remedy.as_deref().map(Into::into),
    }
}

fn verdict<'a>(report: &'a Report<'_>, entry: &'a Entry<'a>) -> Verdict<'a> {
    let Entry { finding, mark, .. } = entry;
    let (cause, evidence) = (mark.cause.as_deref(), entry.evidence());
    let way = entry.steps().iter().map(|step| Step {
        site: site(report, &step.function, step.place),
        message: step.message.as_str().into(),
    });
    let unlisted = cause.filter(|_| entry.group.is_none());
    let steps = finding.call_path.iter();
    Verdict {
        check: finding.check.name().into(),
        status: finding.status.name().into(),
        message: finding.message.as_str().into(),
        call_path: steps.map(|step| site(report, &step.function, step.place)).collect(),
        unchecked_lines: Some(finding.unchecked_lines).filter(|&lines| lines > 0),
        key: mark.key.map(|key| format!("{key:016x}")),
        programs: mark.programs.clone(),
        hidden: mark.hidden,
        tier: cause.map(|cause| cause.tier.name().into()),
        evidence: (evidence != Evidence::None).then(|| evidence.name().into()),
        steps: way.collect(),
        own_group: unlisted.map(|cause| Box::new(group(report, cause.tier, &cause.origin))),
    }
}

/// One finding for each verdict of those that are not listed, and the files that refer to them.
fn unlisted<'a>(report: &'a Report<'_>) -> (Vec<&'a Entry<'a>>, Vec<File<'a>>) {
    let analysis = report.analysis;
    let files = report.sources.iter().zip(&analysis.files).map(|(source, file)| File {
        name: Some(source.name.as_str().into()),
        md5: file.checksums.iter().map(|checksum| format!("{checksum:032x}")).collect(),
        ..File::default()
    });
    let mut files: Vec<_> = files.chain([File::default()]).collect();
    for line in &analysis.coverage {
        let file = &mut files[line.file.index()];
        if line.reached { &mut file.reached } else { &mut file.unreached }.push(line.line);
    }
    let (mut verdicts, mut shared) = (Vec::new(), HashMap::new());
    for entry @ Entry { finding, mark, .. } in &report.unlisted {
        let (next, place) = (verdicts.len(), finding.place);
        let number = match mark.key {
            Some(_) => next,
            None => {
                *shared.entry((finding.check, finding.status, &finding.message)).or_insert(next)
            }
        };
        verdicts.extend((number == next).then_some(entry));
        let (line, column) = place.map_or((0, 0), |place| (place.line, place.column));
        let row = [line, column, number as u32];
        let file = &mut files[place.map_or(analysis.files.len(), |place| place.file.index())];
        match file.unlisted.last_mut() {
            Some((function, rows)) if *function == finding.function => rows.extend(row),
            _ => file.unlisted.push((finding.function.as_str().into(), row.into())),
        }
    }
    files.retain(|file| file.name.is_some() || !file.unlisted.is_empty());
    (verdicts, files)
}
