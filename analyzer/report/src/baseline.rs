//! Recognises the findings of an earlier report, wherever their lines have moved.

use std::collections::HashMap;
use std::path::Path;

use parfix_findings::{Finding, Status, Tier};
use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::line::Excerpt;
use crate::source::Source;
use crate::stored::{self, ReadError};

/// The findings that an earlier JSON report lists.
#[derive(Debug, Default)]
pub struct Baseline {
    known: HashMap<u64, Vec<Known>>,
    /// From a file, a line and a column, a function and a check to a key.
    by_place: HashMap<(String, (u32, u32), String, String), u64>,
}

#[derive(Debug)]
struct Known {
    file: Option<String>,
    message: String,
    status: Status,
    /// The first release stored none, and its findings excuse any.
    tier: Option<Tier>,
}

#[derive(Deserialize)]
struct StoredReport {
    findings: Vec<StoredFinding>,
}

#[derive(Deserialize)]
struct StoredFinding {
    file: Option<String>,
    line: Option<u32>,
    column: Option<u32>,
    #[serde(default)]
    function: String,
    #[serde(default)]
    check: String,
    status: String,
    message: String,
    key: Option<String>,
    tier: Option<String>,
}

/// A finding of this run that a baseline might know.
pub(crate) struct Candidate<'a> {
    pub(crate) key: u64,
    pub(crate) file: Option<&'a str>,
    pub(crate) finding: &'a Finding,
    pub(crate) tier: Option<Tier>,
}

impl Baseline {
    /// Reads a JSON report.
    pub fn parse(json: &str) -> Result<Baseline, ReadError> {
        let report: StoredReport = stored::parse(json)?;
        let mut baseline = Baseline::default();
        for (index, finding) in (1..).zip(report.findings) {
            let StoredFinding { file, line, column, function, check, status, message, key, tier } =
                finding;
            let status = Status::ALL.into_iter().find(|known| known.name() == status);
            let status = status.ok_or(ReadError::Field(index, "status"))?;
            if key.is_none() && status < Status::Warning {
                continue;
            }
            let key = key.and_then(|key| u64::from_str_radix(&key, 16).ok());
            let key = key.ok_or(ReadError::Field(index, "key"))?;
            if let (Some(file), Some(place)) = (&file, line.zip(column)) {
                baseline.by_place.insert((file.clone(), place, function, check), key);
            }
            let tier =
                tier.map(|name| Tier::from_name(&name).ok_or(ReadError::Field(index, "tier")));
            let tier = tier.transpose()?;
            baseline.known.entry(key).or_default().push(Known { file, message, status, tier });
        }
        Ok(baseline)
    }

    /// The key for a finding in a file that has changed since it was compiled. The text of its
    /// line is gone, but a baseline from the same bitcode has the same place.
    pub(crate) fn key_by_place(&self, finding: &Finding, file: &str) -> Option<u64> {
        let place = finding.place.map(|place| (place.line, place.column))?;
        let (function, check) = (finding.function.clone(), finding.check.name().to_owned());
        self.by_place.get(&(file.to_owned(), place, function, check)).copied()
    }

    pub(crate) fn has(&self, key: u64) -> bool {
        self.known.contains_key(&key)
    }

    /// Says which candidates are known. Each stored finding excuses one candidate at most, so a
    /// copy of a known bug is new, and so is a finding whose status or tier has risen.
    pub(crate) fn recognize(mut self, candidates: &[Candidate<'_>]) -> Vec<bool> {
        // Equal lines share a key: the closest matches go first, to leave the right one over.
        let passes: [fn(&Known, &Candidate<'_>) -> bool; 3] = [
            |old, new| old.file.as_deref() == new.file && old.message == new.finding.message,
            |old, new| old.file.as_deref() == new.file,
            |_, _| true,
        ];
        let mut recognized = vec![false; candidates.len()];
        for alike in passes {
            for (new, done) in candidates.iter().zip(&mut recognized).filter(|(_, done)| !**done) {
                let Some(known) = self.known.get_mut(&new.key) else { continue };
                let excuses = |old: &Known| {
                    old.status >= new.finding.status
                        && (old.tier.is_none() || old.tier >= new.tier)
                        && alike(old, new)
                };
                if let Some(index) = known.iter().position(excuses) {
                    known.swap_remove(index);
                    *done = true;
                }
            }
        }
        recognized
    }
}

/// Identifies a finding by its check, function, file name and the text of its line, without
/// spaces or a trailing comment. Stored baselines hold these keys: the recipe must never change.
pub(crate) fn key(finding: &Finding, source: Option<&Source>) -> u64 {
    let mut identity = format!("{}\0{}\0", finding.check.name(), finding.function);
    if let (Some(place), Some(source)) = (finding.place, source) {
        identity += &Path::new(&source.name).file_name().unwrap_or_default().to_string_lossy();
        identity.push('\0');
        match source.line(place.line).map(|line| Excerpt::new(line, place.column)) {
            Some(Excerpt { before, token, after }) => {
                let end = ["//", "/*"].iter().filter_map(|opener| after.find(opener)).min();
                let parts = [&before, "\0", &token, &after[..end.unwrap_or(after.len())]];
                identity.extend(parts.iter().flat_map(|part| part.split_whitespace()));
            }
            None => identity += &place.column.to_string(),
        }
    }
    xxh3_64(identity.as_bytes())
}
