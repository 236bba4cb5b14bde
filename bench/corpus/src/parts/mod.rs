//! The parts of the evaluation.

mod ablations;
mod determinism;
mod domains;
mod machine;
mod peer;
mod scale;
mod scaling;
mod speed_up;

use anyhow::Result;

use crate::page::Section;
use crate::runner::Runner;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Part {
    /// The hardware and the tools
    Machine,
    /// Time and memory against an `ikos` on the PATH
    Peer,
    /// RQ0: the same report from any number of workers
    Determinism,
    /// RQ1 and RQ2: speed-ups, measured up to the cores and simulated beyond
    SpeedUp,
    /// What chains, pinning and mimalloc add
    Ablations,
    /// Every program's time and memory, and their growth with size
    Scale,
    /// Each numeric domain against intervals
    Domains,
}

impl Part {
    /// Its sections, by the names of their files and markers. None, if it has nothing to run on.
    pub(crate) fn run(self, runner: &mut Runner) -> Result<Vec<(&'static str, Section)>> {
        if matches!(self, Self::Peer | Self::Domains) && runner.race_set().is_empty() {
            return Ok(skip("no input is in the race set: name some with --race"));
        }
        Ok(match self {
            Self::Machine => vec![("machine", machine::run(runner))],
            Self::Peer => match peer::find_ikos() {
                Some(ikos) => vec![("peer", peer::run(runner, &ikos)?)],
                None => skip("there is no `ikos` on the PATH"),
            },
            Self::Determinism => vec![("determinism", determinism::run(runner)?)],
            Self::SpeedUp | Self::Ablations => {
                let runs = crate::selection::runs(runner)?;
                if runs.is_empty() {
                    skip("no run takes between --least and --most seconds")
                } else if matches!(self, Self::Ablations) {
                    vec![("ablations", ablations::run(runner, &runs)?)]
                } else {
                    let timings = speed_up::measure(runner, &runs)?;
                    let speed_up = speed_up::section(runner, &timings)?;
                    vec![("speed-up", speed_up), ("scaling", scaling::run(runner, &timings)?)]
                }
            }
            Self::Scale => vec![("scale", scale::run(runner)?)],
            Self::Domains => vec![("domains", domains::run(runner)?)],
        })
    }
}

fn skip<T>(reason: &str) -> Vec<T> {
    eprintln!("skipped: {reason}");
    Vec::new()
}
