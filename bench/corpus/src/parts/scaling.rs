//! RQ2: how speed-up grows with the workers, measured and simulated.

use std::fs::File;

use anyhow::{Context, Result};
use parfix_bench::task_graph::TaskGraph;
use parfix_bench::{WORKERS, simulator};

use super::speed_up::{self, Timing};
use crate::page::Section;
use crate::plot;
use crate::runner::Runner;
use crate::statistics::{amdahl, slope};
use crate::table::{Cell, GEOMETRIC, GREATEST, LEAST, Table, escape};

type Curve = Vec<(f64, f64)>;

struct Prediction {
    /// The share of one worker's time that lies outside the task graph: the start and end of the process.
    serial: f64,
    /// The graph's work over its span.
    parallelism: f64,
    /// The speed-up on each of `WORKERS`.
    curve: Curve,
}

/// The seconds on the line `total` of `--stats`. The task graph covers all of them.
fn total_seconds(statistics: &str) -> Option<f64> {
    let total =
        |line: &str| line.trim().strip_prefix("total")?.strip_suffix('s')?.trim().parse().ok();
    statistics.lines().find_map(total)
}

/// Records one worker and replays it, or says why that cannot be done.
fn predict(runner: &mut Runner, timing: &Timing) -> Result<Result<Prediction, String>> {
    // Writing a trace takes time of its own, so the rest of the process is timed in another run.
    let limit = runner.options.limit;
    let plain = runner.once(&timing.run.job(runner, "-j 1 --stats"), limit)?;
    let total = total_seconds(&runner.read("stderr")?);
    let traced = runner.once(&timing.run.job(runner, "-j 1 --trace trace.json"), 2. * limit)?;
    let outside = match traced.and(plain) {
        Ok(cost) => cost.seconds - total.context("--stats printed no total")?,
        Err(failure) => return Ok(Err(failure.to_string())),
    };
    let graph = TaskGraph::read(File::open(runner.scratch().join("trace.json"))?);
    Ok(graph.and_then(|graph| {
        // The gain on one worker is below 1 where the sequential engine is faster.
        let (seconds, on_one) =
            timing.on_one_worker().zip(timing.speed_ups()[0]).ok_or("it has no measured time")?;
        let parallel = 1. - (outside / seconds).clamp(0., 1.);
        let point = |workers: usize| {
            let speed_up = simulator::speed_up(&graph, workers).ok_or("some strands never run")?;
            Ok((workers as f64, on_one * amdahl(parallel, speed_up)))
        };
        let curve = WORKERS.into_iter().map(point).collect::<Result<_, String>>()?;
        let parallelism = graph.work() as f64 / graph.span() as f64;
        Ok(Prediction { serial: 1. - parallel, parallelism, curve })
    }))
}

/// The paper's coefficient starts at two workers. With two cores, one worker is the other point.
fn coefficient(curve: &[(f64, f64)]) -> Option<f64> {
    slope(curve.get(1..)?).or_else(|| slope(curve))
}

pub(super) fn run(runner: &mut Runner, timings: &[Timing]) -> Result<Section> {
    let workers = speed_up::workers(runner);
    let mut columns = ["run", "outside", "work / span"].map(String::from).to_vec();
    columns.extend(WORKERS[1..].iter().map(usize::to_string));
    let mut simulated = Table::new(columns.into_iter().chain(["coefficient".to_owned()]));
    let mut check = Table::new([
        "run",
        "measured coefficient",
        "measured on 2",
        "simulated on 2",
        "simulated / measured",
    ]);
    let (mut measured_curves, mut curves, mut missing) = (Vec::new(), Vec::new(), Vec::new());
    for timing in timings {
        let (label, speed_ups) = (timing.run.label(), timing.speed_ups());
        let points = workers.iter().zip(&speed_ups);
        let measured: Curve = points.map_while(|(&n, &gain)| Some((n as f64, gain?))).collect();
        let mut on_two = None;
        match predict(runner, timing)? {
            Ok(Prediction { serial, parallelism, curve }) => {
                on_two = Some(curve[1].1);
                let mut cells = vec![
                    Cell::text(format!("{:.1}%", serial * 100.)),
                    Cell::Ratio(Some(parallelism)),
                ];
                cells.extend(curve[1..].iter().map(|point| Cell::Ratio(Some(point.1))));
                cells.push(Cell::number(coefficient(&curve)));
                simulated.row(&label, cells);
                curves.push((label.clone(), curve));
            }
            Err(cause) => missing.push(escape(&format!("Not simulated: {label}: {cause}."))),
        }
        let error = on_two.zip(speed_ups[1]).map(|(simulated, measured)| simulated / measured);
        let ratios = [speed_ups[1], on_two, error].map(Cell::Ratio);
        check.row(&label, [Cell::number(coefficient(&measured))].into_iter().chain(ratios));
        measured_curves.push((label, measured));
    }

    let mut section = Section::default();
    section.paragraph("**Simulated** speed-up, by workers:");
    section.paragraph(&simulated.markdown(&[GEOMETRIC, GREATEST]));
    missing.iter().for_each(|note| section.paragraph(note));
    let title = "Simulated speed-up, serial phases included";
    section.plot("simulated", title, plot::lines(title, curves)?);
    section.paragraph(&format!("Measured on {} cores, against the simulation:", runner.cores));
    section.paragraph(&check.markdown(&[GEOMETRIC, LEAST, GREATEST]));
    if workers.len() > 2 {
        let title = "Measured speed-up";
        section.plot("scaling", title, plot::lines(title, measured_curves)?);
    }
    Ok(section)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_total() {
        assert_eq!(total_seconds("time\n  reading  0.5 s\n  total    1.25 s\n"), Some(1.25));
        assert_eq!(total_seconds("totally 3 s"), None);
    }

    #[test]
    fn the_coefficient_takes_one_worker_only_if_it_must() {
        assert_eq!(coefficient(&[(1., 1.), (2., 2.), (4., 2.)]), Some(0.));
        assert_eq!(coefficient(&[(1., 1.), (2., 1.5)]), Some(0.5));
        assert_eq!(coefficient(&[]), None);
    }
}
