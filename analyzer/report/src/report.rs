//! Chooses the findings that a report lists.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::PathBuf;

use parfix_engine::{Analysis, Check, Finding, Status};
use parfix_ir::{FileId, Place};
use runtime::Executor;

use crate::baseline::{self, Baseline, Candidate};
use crate::ignore::Ignored;
use crate::line::{Excerpt, printable};
use crate::source::Source;
use crate::summary::Summary;

/// Findings are spelt out side by side in batches of this many.
const BATCH: usize = 64;
/// So many batches are held in memory at once.
const BATCHES: usize = 256;

/// What a report shows.
#[derive(Debug)]
pub struct Settings {
    /// The absolute directory that file names are relative to.
    pub root: PathBuf,
    /// The first input, which stands for the program in titles and for findings with no place.
    pub program: String,
    /// The statuses to list.
    pub statuses: Vec<Status>,
    /// Findings to hide.
    pub baseline: Option<Baseline>,
}

/// An analysis, ready to be written in any [`Format`](crate::Format).
pub struct Report<'a> {
    pub(crate) analysis: &'a Analysis,
    executor: &'a Executor,
    pub(crate) program: String,
    pub(crate) root: PathBuf,
    pub(crate) sources: Vec<Source>,
    /// In the order of the analysis.
    pub(crate) listed: Vec<Entry<'a>>,
    pub(crate) summary: Summary,
    unknown_checks: BTreeSet<(Place, String)>,
}

pub(crate) struct Entry<'a> {
    pub(crate) finding: &'a Finding,
    /// Only findings that ask for attention have one.
    pub(crate) key: Option<u64>,
}

impl<'a> Report<'a> {
    /// Hides what comments and the baseline ask to hide, and counts the rest.
    pub fn new(analysis: &'a Analysis, settings: Settings, executor: &'a Executor) -> Report<'a> {
        let Settings { root, program, statuses, baseline } = settings;
        let mut report = Report {
            analysis,
            executor,
            program,
            sources: executor.map(&analysis.files, |file| Source::new(file, &root)),
            root,
            listed: Vec::new(),
            summary: Summary::new(analysis),
            unknown_checks: BTreeSet::new(),
        };
        let mut entries = report.unsilenced();
        if let Some(baseline) = baseline {
            report.hide_known(&mut entries, baseline);
        }
        entries.iter().for_each(|entry| report.summary.counts.add(entry.finding.status));
        entries.retain(|entry| statuses.contains(&entry.finding.status));
        report.listed = entries;
        report
    }

    /// Whether a finding that is not hidden has this status or a more serious one.
    pub fn reaches(&self, threshold: Status) -> bool {
        Status::ALL.into_iter().any(|s| s >= threshold && self.summary.counts.get(s) > 0)
    }

    /// The `parfix: ignore` comments next to findings that name no check: where, and the word.
    pub fn unknown_checks(&self) -> impl Iterator<Item = (impl Display, &str)> {
        self.unknown_checks.iter().map(|(place, word)| (self.locate(*place), word.as_str()))
    }

    fn unsilenced(&mut self) -> Vec<Entry<'a>> {
        let findings = &self.analysis.findings;
        let batches = self.executor.map(findings.chunks(4 * BATCH), |batch| {
            let mut unknown = Vec::new();
            let entries = batch.iter().filter_map(|finding| self.entry(finding, &mut unknown));
            (entries.collect::<Vec<_>>(), unknown)
        });
        let mut entries = Vec::with_capacity(findings.len());
        for (batch, unknown) in batches {
            entries.extend(batch);
            self.unknown_checks.extend(unknown);
        }
        self.summary.hidden.ignored = findings.len() - entries.len();
        entries
    }

    /// `None` if a comment silences the finding. Words there that name no check go to `words`.
    fn entry(&self, finding: &'a Finding, words: &mut Vec<(Place, String)>) -> Option<Entry<'a>> {
        if finding.status < Status::Warning && finding.check != Check::DeadCode {
            return Some(Entry { finding, key: None });
        }
        let source = finding.place.map(|place| self.source(place.file));
        if let Some((place, source)) = finding.place.zip(source) {
            let Ignored { checks, unknown } = Ignored::at(source, place.line);
            let locate = |(line, word)| (Place { line, column: 0, ..place }, word);
            words.extend(unknown.into_iter().map(locate));
            if checks.contains(finding.check) {
                return None;
            }
        }
        Some(Entry { finding, key: Some(baseline::key(finding, source)) })
    }

    fn hide_known(&mut self, entries: &mut Vec<Entry<'a>>, baseline: Baseline) {
        let candidates = entries.iter().filter_map(|&Entry { finding, key }| {
            Some(Candidate { key: key?, file: self.file_name(finding.place), finding })
        });
        let mut known = baseline.recognize(&candidates.collect::<Vec<_>>()).into_iter();
        let before = entries.len();
        entries.retain(|entry| entry.key.is_none() || known.next() == Some(false));
        self.summary.hidden.baseline = before - entries.len();
    }

    /// The listed findings with errors first, for people.
    pub(crate) fn by_severity(&self) -> impl Iterator<Item = &'a Finding> {
        Status::ALL.into_iter().flat_map(|status| {
            self.listed.iter().map(|entry| entry.finding).filter(move |f| f.status == status)
        })
    }

    /// Writes what `spell` makes of each item and its position, in order.
    pub(crate) fn write_each<T: Sync>(
        &self,
        items: &[T],
        out: &mut impl Write,
        spell: impl Fn(usize, &T, &mut Vec<u8>) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        let starts: Vec<usize> = (0..items.len()).step_by(BATCH).collect();
        starts.chunks(BATCHES).try_for_each(|starts| {
            let texts = self.executor.try_map(starts, |&start| {
                let (mut batch, mut text) = (start..items.len().min(start + BATCH), Vec::new());
                batch.try_for_each(|at| spell(at, &items[at], &mut text)).map(|()| text)
            })?;
            texts.iter().try_for_each(|text| out.write_all(text))
        })
    }

    pub(crate) fn source(&self, file: FileId) -> &Source {
        &self.sources[file.index()]
    }

    pub(crate) fn file_name(&self, place: Option<Place>) -> Option<&str> {
        place.map(|place| self.source(place.file).name.as_str())
    }

    pub(crate) fn excerpt(&self, place: Place) -> Option<Excerpt<'_>> {
        Some(Excerpt::new(self.source(place.file).line(place.line)?, place.column))
    }

    /// A place as `file:line:column`.
    pub(crate) fn locate(&self, place: Place) -> impl Display {
        Location(&self.source(place.file).name, place)
    }

    pub(crate) fn fingerprint(&self) -> Option<String> {
        self.analysis.fingerprint.map(|digest| format!("{digest:032x}"))
    }
}

struct Location<'a>(&'a str, Place);

impl Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Location(name, Place { line, column, .. }) = *self;
        write!(f, "{}:{line}", printable(name))?;
        if column == 0 { Ok(()) } else { write!(f, ":{column}") }
    }
}
