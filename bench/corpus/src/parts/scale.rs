//! Time and memory with default options: of every program, and as generated ones grow tenfold.

use anyhow::{Context, Result};
use parfix_corpus::Shape;

use crate::page::Section;
use crate::process::Outcome;
use crate::programs::Program;
use crate::runner::Runner;
use crate::table::{Cell, Table, memory_ratio, time_ratio};

const JSON: &str = "--format json";

/// The lines that the last run reached and all lines, from its JSON report.
fn coverage(runner: &Runner, outcome: Outcome) -> Result<Cell> {
    if outcome.is_err() {
        return Ok(Cell::number(None));
    }
    let report: serde_json::Value = serde_json::from_str(&runner.read("stdout")?)?;
    let coverage = report.get("coverage").context("the report has no coverage")?;
    Ok(Cell::text(format!("{} of {}", coverage["reached"], coverage["lines"])))
}

fn real(runner: &mut Runner) -> Result<Table> {
    let mut table = Table::new(["program", "time (s)", "memory (MB)", "lines reached"]);
    let usual = runner.programs.iter().map(|program| (program.clone(), 1.));
    let all: Vec<_> = usual.chain(runner.large.iter().map(|large| (large.clone(), 10.))).collect();
    for (program, factor) in all {
        let outcome = runner.once(&runner.job(&program, JSON), factor * runner.options.limit)?;
        let cells = [Cell::seconds(outcome), Cell::megabytes(outcome), coverage(runner, outcome)?];
        table.row(&program.name, cells);
    }
    Ok(table)
}

fn generated(runner: &mut Runner) -> Result<Table> {
    let sizes = [1, 10].map(|factor| factor * usize::from(runner.options.size));
    let mut columns = vec!["generated program".to_owned()];
    for (unit, ratio) in [("s", "time ratio"), ("MB", "memory ratio")] {
        columns.extend(sizes.map(|size| format!("{size} functions ({unit})")));
        columns.push(ratio.to_owned());
    }
    let mut table = Table::new(columns.into_iter().chain(["lines reached in the larger".into()]));
    for shape in Shape::ALL {
        let mut jobs = Vec::new();
        for size in sizes {
            jobs.push(runner.job(&Program::at(&shape.compile(size, 1, runner.scratch())?)?, JSON));
        }
        let outcomes = runner.fastest(&jobs, runner.options.limit)?;
        let (small, large) = (outcomes[0], outcomes[1]);
        let cells = [
            Cell::seconds(small),
            Cell::seconds(large),
            Cell::Ratio(time_ratio(large, small)),
            Cell::megabytes(small),
            Cell::megabytes(large),
            Cell::Ratio(memory_ratio(large, small)),
            coverage(runner, large)?,
        ];
        table.row(shape.name(), cells);
    }
    Ok(table)
}

pub(super) fn run(runner: &mut Runner) -> Result<Section> {
    let mut section = Section::default();
    section.paragraph(&real(runner)?.markdown(&[]));
    section.paragraph(&generated(runner)?.markdown(&[]));
    Ok(section)
}
