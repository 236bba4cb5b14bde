//! How much slower a run on all cores is without chains, pinning or mimalloc.

use anyhow::Result;

use crate::page::Section;
use crate::runner::Runner;
use crate::selection::Run;
use crate::table::{Cell, GEOMETRIC, Table, are_identical, time_ratio};

pub(super) fn run(runner: &mut Runner, runs: &[Run]) -> Result<Section> {
    let parfix = runner.options.parfix.clone();
    let mut variants = vec![
        ("default (s)", parfix.clone(), ""),
        ("a task per element", parfix.clone(), "--no-chains"),
        ("unpinned", parfix, "--no-pin"),
    ];
    let system = runner.options.system_allocator.clone();
    variants.extend(system.map(|binary| ("system allocator", binary, "")));

    let mut table = Table::new(["run"].into_iter().chain(variants.iter().map(|variant| variant.0)));
    let mut section = Section::default();
    let count = runner.options.ablation_runs.min(runs.len());
    for run in (0..count).map(|index| &runs[index * runs.len() / count]) {
        let jobs: Vec<_> = variants.iter().map(|(_, tool, flag)| run.job_of(tool, flag)).collect();
        let outcomes = runner.fastest(&jobs, runner.options.limit)?;
        let ratios = outcomes[1..].iter().map(|&outcome| match outcome {
            Ok(_) => Cell::Ratio(time_ratio(outcome, outcomes[0])),
            Err(failure) => Cell::text(failure),
        });
        table.row(&run.label(), [Cell::seconds(outcomes[0])].into_iter().chain(ratios));
        section.differs |= are_identical(&outcomes) == Some(false);
    }
    section.paragraph(&format!("Time on {} workers, relative to the default:", runner.cores));
    section.paragraph(&table.markdown(&[GEOMETRIC]));
    Ok(section)
}
