//! Reads a JSON report back into a part.

use std::collections::HashMap;
use std::sync::Arc;

use parfix_findings::{
    Analysis, CallStep, Cause, Check, Evidence, Finding, Line, Origin, Statistics, Status, Step,
    Tier,
};
use parfix_ir::{FileId, Place, SourceFile};
use serde::Deserialize;

use super::Part;
use crate::mark::{Mark, UnknownChecks};
use crate::stored::{self, File, Group, MergeData, ReadError, Site, Verdict};
use crate::summary::{Counts, Coverage, Hidden, Totals};

#[derive(Deserialize)]
struct Stored {
    fingerprint: Option<String>,
    programs: Option<Vec<String>>,
    summary: Counts,
    hidden: Hidden,
    coverage: Coverage,
    merged_functions: Vec<String>,
    #[serde(default)]
    groups: Vec<Group<'static>>,
    findings: Vec<stored::Finding<'static>>,
    merge_data: Option<MergeData<'static>>,
}

#[derive(Default)]
struct Reader {
    programs: usize,
    files: Vec<SourceFile>,
    ids: HashMap<String, FileId>,
    findings: Vec<Finding>,
    marks: Vec<Mark>,
    coverage: Vec<Line>,
}

impl Part {
    /// Reads a JSON report. `name` stands for its program if it names none, as in the first release.
    pub fn parse(json: &str, name: &str) -> Result<Part, ReadError> {
        let report: Stored = stored::parse(json)?;
        let programs = report.programs.unwrap_or_else(|| vec![name.to_owned()]);
        let mut reader = Reader { programs: programs.len(), ..Reader::default() };
        for (number, stored::Finding { site, verdict, group }) in (1..).zip(&report.findings) {
            let place = reader.place(site);
            let group = group.and_then(|group| report.groups.get(group));
            let added = reader.add(place, &site.function, verdict, group);
            added.map_err(|field| ReadError::Field(number, field))?;
        }
        let unplaced = match report.merge_data {
            Some(MergeData { unplaced, verdicts, files }) => {
                let added = files.iter().try_for_each(|file| reader.add_file(file, &verdicts));
                added.map(|()| unplaced).map_err(ReadError::Damaged)?
            }
            None => {
                let Stored { summary: mut counts, hidden, coverage, .. } = report;
                reader.findings.iter().for_each(|finding| counts.remove(finding.status));
                Some(Totals { counts, hidden, coverage })
            }
        };
        let fingerprint = report.fingerprint.map(|digits| u128::from_str_radix(&digits, 16));
        let analysis = Analysis {
            files: reader.files,
            findings: reader.findings,
            coverage: reader.coverage,
            merged_functions: report.merged_functions,
            fingerprint: fingerprint.transpose().map_err(|_| ReadError::Damaged("fingerprint"))?,
            invariants: Vec::new(),
            statistics: Statistics::default(),
        };
        let unknown_checks = UnknownChecks::new();
        Ok(Part { analysis, marks: reader.marks, programs, unplaced, unknown_checks })
    }
}

/// An error is the name of the field at fault.
impl Reader {
    fn file(&mut self, name: &str) -> FileId {
        if let Some(&id) = self.ids.get(name) {
            return id;
        }
        let (id, path) = (FileId(self.files.len() as u32), name.to_owned());
        self.ids.insert(path.clone(), id);
        self.files.push(SourceFile { path, directory: String::new(), checksums: Vec::new() });
        id
    }

    fn place(&mut self, site: &Site<'_>) -> Option<Place> {
        let (name, line) = site.file.as_ref().zip(site.line)?;
        Some(Place { file: self.file(name), line, column: site.column.unwrap_or(0) })
    }

    fn step(&mut self, site: &Site<'_>, message: &str) -> Step {
        let (function, message) = (site.function.to_string(), message.to_owned());
        Step { place: self.place(site), function, message }
    }

    fn cause(
        &mut self,
        verdict: &Verdict<'_>,
        group: Option<&Group<'_>>,
    ) -> Result<Option<Box<Cause>>, &'static str> {
        let Some(tier) = &verdict.tier else { return Ok(None) };
        let group = group.or(verdict.own_group.as_deref()).ok_or("group")?;
        let evidence =
            verdict.evidence.as_deref().map_or(Some(Evidence::None), Evidence::from_name);
        let (step, remedy) = (self.step(&group.origin, &group.message), group.remedy.as_deref());
        Ok(Some(Box::new(Cause {
            tier: Tier::from_name(tier).ok_or("tier")?,
            evidence: evidence.ok_or("evidence")?,
            origin: Arc::new(Origin { step, remedy: remedy.map(Into::into), declared: None }),
            steps: verdict.steps.iter().map(|step| self.step(&step.site, &step.message)).collect(),
        })))
    }

    fn add(
        &mut self,
        place: Option<Place>,
        function: &str,
        verdict: &Verdict<'_>,
        group: Option<&Group<'_>>,
    ) -> Result<(), &'static str> {
        let cause = self.cause(verdict, group)?;
        let Verdict {
            check,
            status,
            message,
            call_path,
            unchecked_lines,
            key,
            programs,
            hidden,
            // These make the cause.
            tier: _,
            evidence: _,
            steps: _,
            own_group: _,
        } = verdict;
        let step = |site: &Site<'_>| CallStep {
            function: site.function.to_string(),
            place: self.place(site),
        };
        let finding = Finding {
            place,
            function: function.to_owned(),
            check: Check::from_name(check).ok_or("check")?,
            status: Status::ALL.into_iter().find(|known| known.name() == status).ok_or("status")?,
            message: message.to_string(),
            call_path: call_path.iter().map(step).collect(),
            unchecked_lines: unchecked_lines.unwrap_or(0),
            cause: None,
        };
        let key = key.as_ref().map(|key| u64::from_str_radix(key, 16)).transpose();
        if programs.iter().any(|&program| program as usize >= self.programs) {
            return Err("programs");
        }
        let mark = Mark {
            key: key.map_err(|_| "key")?,
            hidden: *hidden,
            programs: programs.clone(),
            cause,
        };
        self.findings.push(finding);
        self.marks.push(mark);
        Ok(())
    }

    fn add_file(
        &mut self,
        stored: &File<'_>,
        verdicts: &[Verdict<'_>],
    ) -> Result<(), &'static str> {
        let id = stored.name.as_ref().map(|name| self.file(name));
        if let Some(file) = id {
            for digits in &stored.md5 {
                let checksum = u128::from_str_radix(digits, 16).map_err(|_| "md5")?;
                self.files[file.index()].checksums.push(checksum);
            }
            for (lines, reached) in [(&stored.reached, true), (&stored.unreached, false)] {
                self.coverage.extend(lines.iter().map(|&line| Line { file, line, reached }));
            }
        }
        for (function, numbers) in &stored.unlisted {
            let (rows, []) = numbers.as_chunks() else { return Err("unlisted") };
            for &[line, column, verdict] in rows {
                let place = id.map(|file| Place { file, line, column });
                self.add(place, function, verdicts.get(verdict as usize).ok_or("unlisted")?, None)?;
            }
        }
        Ok(())
    }
}
