//! Each numeric domain against intervals, on the race set.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Deserialize;

use super::determinism::{ENGINES, REPORT};
use crate::page::Section;
use crate::process::Outcome;
use crate::programs::Program;
use crate::runner::Runner;
use crate::statistics::{geometric_mean, greatest};
use crate::table::{Cell, Table, are_identical, time_ratio};

const DOMAINS: [&str; 7] =
    ["interval", "congruence", "interval-congruence", "gauge", "dbm", "pack-dbm", "octagon"];

/// One domain on one program.
struct Measured {
    one: Outcome,
    two: Outcome,
    identical: Option<bool>,
    alarm_lines: Option<usize>,
}

/// The source lines with a warning or an error about a possible fault.
fn alarm_lines(json: &str) -> Result<usize> {
    #[derive(Deserialize)]
    struct Report {
        findings: Vec<Finding>,
    }
    #[derive(Deserialize)]
    struct Finding {
        file: Option<String>,
        line: Option<u32>,
        check: String,
    }
    let findings = serde_json::from_str::<Report>(json)?.findings.into_iter();
    let alarms = findings.filter(|finding| !["assumption", "dead-code"].contains(&&*finding.check));
    Ok(alarms.map(|finding| (finding.file, finding.line)).collect::<BTreeSet<_>>().len())
}

fn measure(runner: &mut Runner, program: &Program, domain: &str) -> Result<Measured> {
    let [sequential, one, two, many] =
        ENGINES.map(|engine| runner.job(program, &format!("--domain {domain} {REPORT} {engine}")));
    let limit = runner.options.limit;
    let first = runner.once(&sequential, limit)?;
    if first.is_err() {
        return Ok(Measured { one: first, two: first, identical: None, alarm_lines: None });
    }
    let alarm_lines = Some(alarm_lines(&runner.read("stdout")?)?);
    let mut outcomes = runner.fastest(&[one, two], limit)?;
    outcomes.extend([first, runner.once(&many, limit)?]);
    let identical = are_identical(&outcomes);
    Ok(Measured { one: outcomes[0], two: outcomes[1], identical, alarm_lines })
}

pub(super) fn run(runner: &mut Runner) -> Result<Section> {
    let programs = runner.race_set();
    let mut results: Vec<Vec<Measured>> = DOMAINS.iter().map(|_| Vec::new()).collect();
    for program in &programs {
        for (domain, results) in DOMAINS.iter().zip(&mut results) {
            results.push(measure(runner, program, domain)?);
        }
    }

    let mut table = Table::new([
        "domain",
        "time against intervals",
        "at worst",
        "speed-up on 2",
        "alarm lines",
        "identical reports",
    ]);
    let mut section = Section::default();
    for (domain, measured) in DOMAINS.iter().zip(&results) {
        let pairs = measured.iter().zip(&results[0]);
        // A mean over fewer programs would not compare with the other rows.
        let times: Option<Vec<_>> = pairs.map(|(m, base)| time_ratio(m.one, base.one)).collect();
        let gains: Option<Vec<_>> = measured.iter().map(|m| time_ratio(m.one, m.two)).collect();
        let identical = measured.iter().filter(|m| m.identical == Some(true)).count();
        let cells = [
            Cell::number(times.as_deref().and_then(geometric_mean)),
            Cell::number(times.as_deref().and_then(greatest)),
            Cell::number(gains.as_deref().and_then(geometric_mean)),
            Cell::optional(measured.iter().map(|m| m.alarm_lines).sum::<Option<usize>>()),
            Cell::text(format!("{identical} of {}", programs.len())),
        ];
        table.row(domain, cells);
        section.differs |= measured.iter().any(|m| m.identical == Some(false));
    }
    section.paragraph(&table.markdown(&[]));
    Ok(section)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_counts_once_and_assumptions_not_at_all() {
        let json = r#"{"findings": [
            {"file": "a.c", "line": 1, "check": "buffer-overflow"},
            {"file": "a.c", "line": 1, "check": "signed-overflow"},
            {"file": "b.c", "line": 1, "check": "signed-overflow"},
            {"file": "a.c", "line": 2, "check": "assumption"}]}"#;
        assert_eq!(alarm_lines(json).unwrap(), 2);
    }
}
