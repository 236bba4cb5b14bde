//! One report on several programs.
//!
//! A [`Part`] comes from an analysis or from a JSON report, which holds all of one. Either way it
//! goes through the same [`Part::merge`], so `analyze --each` and `merge` give the same bytes.
//!
//! A new field of an analysis or a finding needs a shape in `stored`, a line each in `format::json`
//! and `read`, and a rule in `join`. Those two take the structs apart in full, so that the compiler
//! points at them.

mod dead_code;
mod join;
mod read;

use std::path::Path;

use parfix_findings::Analysis;
use parfix_ir::SourceFile;
use runtime::Executor;

use crate::mark::{self, Mark, UnknownChecks};
use crate::source::Source;
use crate::summary::Totals;

/// All that is known of one or more programs, whatever a report will list.
pub struct Part {
    /// Its files have the names that reports give them, and no directory.
    pub(crate) analysis: Analysis,
    /// One for each finding.
    pub(crate) marks: Vec<Mark>,
    /// Sorted.
    pub(crate) programs: Vec<String>,
    pub(crate) unplaced: Option<Totals>,
    pub(crate) unknown_checks: UnknownChecks,
}

impl Part {
    /// The analysis of the program called `name`, with its files named from `root`.
    pub fn new(mut analysis: Analysis, name: &str, root: &Path, executor: &Executor) -> Part {
        let sources = executor.map(&analysis.files, |file| Source::new(file, root));
        let (marks, unknown_checks) = mark::all(&analysis.findings, &sources, executor);
        // The marks have them now.
        analysis.findings.iter_mut().for_each(|finding| finding.cause = None);
        for (SourceFile { path, directory, .. }, source) in analysis.files.iter_mut().zip(sources) {
            (*path, *directory) = (source.name, String::new());
        }
        Part { analysis, marks, programs: vec![name.to_owned()], unplaced: None, unknown_checks }
    }

    /// Whether its totals count checks and lines of which it does not know the places, so that
    /// merging cannot tell which are shared.
    pub fn has_unplaced_totals(&self) -> bool {
        self.unplaced.is_some()
    }
}
