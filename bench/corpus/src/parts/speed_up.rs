//! RQ1: speed-ups on as many workers as there are cores.

use anyhow::Result;
use parfix_bench::WORKERS;

use crate::Options;
use crate::page::Section;
use crate::plot;
use crate::process::Outcome;
use crate::runner::Runner;
use crate::selection::Run;
use crate::table::{self, Cell, Table, are_identical, escape, time_ratio};

/// The times of one run.
pub(super) struct Timing<'a> {
    pub(super) run: &'a Run,
    /// On the sequential engine, and then on each number of `workers`.
    outcomes: Vec<Outcome>,
}

impl Timing<'_> {
    pub(super) fn on_one_worker(&self) -> Option<f64> {
        self.outcomes[1].ok().map(|cost| cost.seconds)
    }

    /// The speed-up on each number of `workers`, over the faster of the two single threads.
    pub(super) fn speed_ups(&self) -> Vec<Option<f64>> {
        let [sequential, one] = [self.outcomes[0], self.outcomes[1]];
        let over_faster =
            |&outcome| Some(time_ratio(sequential, outcome)?.min(time_ratio(one, outcome)?));
        self.outcomes[1..].iter().map(over_faster).collect()
    }
}

/// 1, 2, and the rest of the sweep up to the cores.
pub(super) fn workers(runner: &Runner) -> Vec<usize> {
    let most = runner.cores.max(2);
    WORKERS.into_iter().filter(|&count| count < most).chain([most]).collect()
}

pub(super) fn measure<'a>(runner: &mut Runner, runs: &'a [Run]) -> Result<Vec<Timing<'a>>> {
    let mut engines = vec!["--engine sequential".to_owned()];
    engines.extend(workers(runner).iter().map(|count| format!("-j {count}")));
    let time = |run: &'a Run| {
        let jobs: Vec<_> = engines.iter().map(|engine| run.job(runner, engine)).collect();
        Ok(Timing { run, outcomes: runner.fastest(&jobs, runner.options.limit)? })
    };
    runs.iter().map(time).collect()
}

pub(super) fn section(runner: &Runner, timings: &[Timing]) -> Result<Section> {
    let workers = workers(runner);
    let mut columns = vec!["run".to_owned(), "sequential (s)".to_owned()];
    columns.extend(workers.iter().map(|count| format!("`-j {count}` (s)")));
    columns.extend(workers[1..].iter().map(|count| format!("speed-up on {count}")));
    let mut table = Table::new(columns.into_iter().chain(["same report".to_owned()]));
    let mut section = Section::default();
    for timing in timings {
        let times = timing.outcomes.iter().copied().map(Cell::seconds);
        let speed_ups = timing.speed_ups().into_iter().skip(1).map(Cell::Ratio);
        let same = Cell::identical(&timing.outcomes);
        table.row(&timing.run.label(), times.chain(speed_ups).chain([same]));
        section.differs |= are_identical(&timing.outcomes) == Some(false);
    }
    let means =
        [table::ARITHMETIC, table::GEOMETRIC, table::HARMONIC, table::LEAST, table::GREATEST];
    let Options { least, most, repetitions, .. } = runner.options;
    section.paragraph(&format!("Runs of {least} to {most} s, the fastest of {repetitions} each:"));
    section.paragraph(&table.markdown(&means));

    let is_chosen = |name: &str| timings.iter().any(|timing| timing.run.program.name == name);
    let names = runner.programs.iter().map(|program| program.name.as_str());
    let left_out: Vec<_> = names.filter(|name| !is_chosen(name)).map(escape).collect();
    if !left_out.is_empty() {
        section.paragraph(&format!("Left out, with no such run: {}.", left_out.join(", ")));
    }
    let title = format!("Measured speed-up on {} workers", workers[workers.len() - 1]);
    section.plot("speed-up", &title, plot::bars(&title, table.ratios(2 * workers.len() - 1))?);
    Ok(section)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::{Cost, Failure};
    use crate::programs::Program;

    #[test]
    fn the_faster_single_thread_is_the_base() {
        let program = Program { name: "a".into(), path: "a.bc".into() };
        let run = &Run { program, options: String::new() };
        let took = |seconds| Ok(Cost { seconds, megabytes: 1., digest: 0 });
        let of = |outcomes: [Outcome; 3]| Timing { run, outcomes: outcomes.into() }.speed_ups();
        assert_eq!(of([took(3.), took(4.), took(2.)]), [Some(0.75), Some(1.5)]);
        assert_eq!(of([took(4.), took(3.), took(2.)]), [Some(1.), Some(1.5)]);
        assert_eq!(of([Err(Failure::Over(9.)), took(3.), took(2.)]), [None, None]);
    }
}
