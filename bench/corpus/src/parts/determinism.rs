//! RQ0: the number of workers changes neither the findings nor the invariants.

use anyhow::Result;

use crate::page::Section;
use crate::runner::Runner;
use crate::table::{are_identical, escape};

pub(super) const ENGINES: [&str; 4] = ["--engine sequential", "-j 1", "-j 2", "-j 16"];
pub(super) const REPORT: &str = "--format json --fingerprint";

pub(super) fn run(runner: &mut Runner) -> Result<Section> {
    let (mut same, mut different, mut unfinished) = (Vec::new(), Vec::new(), Vec::new());
    for program in runner.programs.clone() {
        let mut outcomes = Vec::new();
        for engine in ENGINES {
            let job = runner.job(&program, &format!("{REPORT} {engine}"));
            outcomes.push(runner.once(&job, runner.options.limit)?);
        }
        let list = match are_identical(&outcomes) {
            Some(true) => &mut same,
            Some(false) => &mut different,
            None => &mut unfinished,
        };
        list.push(escape(&program.name));
    }
    let mut section = Section::default();
    section.differs = !different.is_empty();
    for (verdict, names) in
        [("Identical", same), ("DIFFERENT", different), ("No result", unfinished)]
    {
        if !names.is_empty() {
            let (count, all) = (names.len(), runner.programs.len());
            section
                .paragraph(&format!("**{verdict} for {count} of {all}:** {}.", names.join(", ")));
        }
    }
    Ok(section)
}
