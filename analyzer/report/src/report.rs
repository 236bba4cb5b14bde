//! Chooses the findings that a report lists.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::PathBuf;

use parfix_findings::{Analysis, Finding, Status, Tier};
use parfix_ir::{FileId, Place};
use runtime::Executor;

use crate::Part;
use crate::baseline::{Baseline, Candidate};
use crate::groups::Group;
use crate::line::{Excerpt, printable};
use crate::mark::{self, HiddenBy, Mark, UnknownChecks};
use crate::source::Source;
use crate::summary::{Summary, Totals};

/// Findings are spelt out side by side in batches of this many.
const BATCH: usize = 64;
/// So many batches are held in memory at once.
const BATCHES: usize = 256;

/// What a report shows.
#[derive(Debug)]
pub struct Settings {
    /// The absolute directory that file names are relative to.
    pub root: PathBuf,
    /// The statuses to list.
    pub statuses: Vec<Status>,
    /// The lowest tier that the text prints in full. Without one, the size of the report decides.
    pub tier: Option<Tier>,
    /// Findings to hide.
    pub baseline: Option<Baseline>,
}

/// An analysis, ready to be written in any [`Format`](crate::Format).
pub struct Report<'a> {
    pub(crate) analysis: &'a Analysis,
    executor: &'a Executor,
    /// What stands for the whole in titles, and for findings with no place.
    pub(crate) title: String,
    pub(crate) programs: Vec<String>,
    pub(crate) root: PathBuf,
    pub(crate) sources: Vec<Source>,
    /// In the order of the analysis.
    pub(crate) listed: Vec<Entry<'a>>,
    /// The other findings, likewise.
    pub(crate) unlisted: Vec<Entry<'a>>,
    /// Of the listed errors and warnings, by rank.
    pub(crate) groups: Vec<Group>,
    pub(crate) tier: Option<Tier>,
    pub(crate) summary: Summary,
    pub(crate) unplaced: Option<Totals>,
    unknown_checks: UnknownChecks,
}

pub(crate) struct Entry<'a> {
    pub(crate) finding: &'a Finding,
    pub(crate) mark: Mark,
    /// For a listed error or warning, its place among the groups.
    pub(crate) group: Option<usize>,
}

impl<'a> Report<'a> {
    /// A report on the program called `name`, whose first input is `input`.
    pub fn new(
        analysis: &'a Analysis,
        input: &str,
        name: &str,
        settings: Settings,
        executor: &'a Executor,
    ) -> Report<'a> {
        let mut report = Report::empty(analysis, &settings, executor);
        let (marks, unknown_checks) = mark::all(&analysis.findings, &report.sources, executor);
        (report.title, report.programs) = (input.to_owned(), vec![name.to_owned()]);
        Report { unknown_checks, ..report }.list(marks, settings)
    }

    /// A report on the result of [`Part::merge`].
    pub fn merged(whole: &'a Part, settings: Settings, executor: &'a Executor) -> Report<'a> {
        let report = Report {
            title: whole.programs.first().cloned().unwrap_or_default(),
            programs: whole.programs.clone(),
            unplaced: whole.unplaced,
            unknown_checks: whole.unknown_checks.clone(),
            ..Report::empty(&whole.analysis, &settings, executor)
        };
        report.list(whole.marks.clone(), settings)
    }

    fn empty(analysis: &'a Analysis, settings: &Settings, executor: &'a Executor) -> Report<'a> {
        let read = |file| {
            let source = Source::new(file, &settings.root);
            // Asked here, the checksums are computed side by side.
            source.is_stale();
            source
        };
        Report {
            analysis,
            executor,
            title: String::new(),
            programs: Vec::new(),
            root: settings.root.clone(),
            sources: executor.map(&analysis.files, read),
            listed: Vec::new(),
            unlisted: Vec::new(),
            groups: Vec::new(),
            tier: settings.tier,
            summary: Summary::default(),
            unplaced: None,
            unknown_checks: UnknownChecks::new(),
        }
    }

    /// Hides what comments and the baseline ask to hide, and counts the rest.
    fn list(mut self, marks: Vec<Mark>, settings: Settings) -> Report<'a> {
        let marked = self.analysis.findings.iter().zip(marks);
        let mut entries: Vec<_> =
            marked.map(|(finding, mark)| Entry { finding, mark, group: None }).collect();
        if let Some(baseline) = settings.baseline {
            self.hide_known(&mut entries, baseline);
        }
        self.summary = Summary::new(self.analysis, &entries, self.unplaced);
        let is_listed = |Entry { finding, mark, .. }: &mut Entry<'_>| {
            mark.hidden.is_none() && settings.statuses.contains(&finding.status)
        };
        self.listed = entries.extract_if(.., is_listed).collect();
        self.unlisted = entries;
        self.gather();
        self
    }

    /// Whether a finding that is not hidden has this status or a more serious one.
    pub fn reaches(&self, threshold: Status) -> bool {
        Status::ALL.into_iter().any(|s| s >= threshold && self.summary.totals.counts.get(s) > 0)
    }

    /// Whether a finding that is not hidden has this tier or a higher one.
    pub fn reaches_tier(&self, threshold: Tier) -> bool {
        let mut all = self.listed.iter().chain(&self.unlisted);
        all.any(|entry| entry.mark.hidden.is_none() && entry.tier() >= Some(threshold))
    }

    /// The `parfix: ignore` comments next to findings that name no check: where, and the word.
    pub fn unknown_checks(&self) -> impl Iterator<Item = (impl Display, &str)> {
        self.unknown_checks.iter().map(|(place, word)| (self.locate(*place), word.as_str()))
    }

    /// The source files that have changed since they were compiled, sorted.
    pub fn stale_files(&self) -> BTreeSet<&str> {
        let stale = self.sources.iter().filter(|source| source.is_stale());
        stale.map(|source| source.name.as_str()).collect()
    }

    /// This baseline replaces any that hid findings in the reports that were merged.
    fn hide_known(&self, entries: &mut [Entry<'a>], baseline: Baseline) {
        let (mut candidates, mut marks) = (Vec::new(), Vec::new());
        for entry in entries {
            let (tier, finding, mark) = (entry.tier(), entry.finding, &mut entry.mark);
            let Some(key) = mark.key.as_mut().filter(|_| mark.hidden != Some(HiddenBy::Comment))
            else {
                continue;
            };
            let source = finding.place.map(|place| self.source(place.file));
            if let Some(stale) = source.filter(|source| source.is_stale() && !baseline.has(*key)) {
                *key = baseline.key_by_place(finding, &stale.name).unwrap_or(*key);
            }
            candidates.push(Candidate {
                key: *key,
                file: self.file_name(finding.place),
                finding,
                tier,
            });
            marks.push(mark);
        }
        for (mark, is_known) in marks.into_iter().zip(baseline.recognize(&candidates)) {
            mark.hidden = is_known.then_some(HiddenBy::Baseline);
        }
    }

    /// The programs that have a finding, if the report is on several.
    pub(crate) fn programs_of(&self, entry: &Entry<'_>) -> Vec<&str> {
        entry.mark.programs.iter().map(|&number| self.programs[number as usize].as_str()).collect()
    }

    /// The listed findings that are in no group: the safe ones, then the unreachable.
    pub(crate) fn ungrouped(&self) -> impl Iterator<Item = &Entry<'a>> {
        let with = |status| self.listed.iter().filter(move |entry| entry.finding.status == status);
        [Status::Safe, Status::Unreachable].into_iter().flat_map(with)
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

/// What a failure that ends its executions hides, if anything.
pub(crate) fn unchecked_note(finding: &Finding) -> Option<String> {
    let lines = match finding.unchecked_lines {
        0 => return None,
        1 => "1 line after it is".to_owned(),
        lines => format!("{lines} lines after it are"),
    };
    Some(format!("no execution gets past this, so {lines} not checked"))
}
