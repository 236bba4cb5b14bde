//! Chooses the options under which each program's speed-up is measured, by its time on one worker.

use std::ops::RangeInclusive;

use anyhow::Result;

use crate::programs::Program;
use crate::runner::{Job, Runner};

const DEPTHS: [u32; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 12];

/// A program, and options that keep one worker busy for long enough.
pub(crate) struct Run {
    pub(crate) program: Program,
    pub(crate) options: String,
}

impl Run {
    pub(crate) fn label(&self) -> String {
        let options = self.options.replace("--context full --max-call-depth", "depth");
        let options = options.trim_start_matches("--context ");
        format!("{}, {}", self.program.name, if options.is_empty() { "default" } else { options })
    }

    pub(crate) fn job(&self, runner: &Runner, more: &str) -> Job {
        self.job_of(&runner.options.parfix, more)
    }

    pub(crate) fn job_of(&self, binary: &std::path::Path, more: &str) -> Job {
        Job::parfix(binary, &self.program, &format!("{} {more}", self.options))
    }
}

/// The first of the default, growing depth limits and no limit whose time lies in `window`.
/// `time` is `None` for a run that fails or is stopped. Deeper runs would only take longer, so
/// such a depth ends the search.
fn choose(
    window: &RangeInclusive<f64>,
    mut time: impl FnMut(&str) -> Result<Option<f64>>,
) -> Result<Option<String>> {
    let depths = DEPTHS.map(|depth| format!("--context full --max-call-depth {depth}"));
    for options in [String::new()].into_iter().chain(depths).chain(["--context full".into()]) {
        match time(&options)? {
            Some(seconds) if window.contains(&seconds) => return Ok(Some(options)),
            Some(seconds) if seconds < *window.start() => {}
            _ if options.is_empty() => {}
            _ => break,
        }
    }
    Ok(None)
}

/// The chosen runs. A choice is kept for as long as the binary, the program and the window are.
pub(crate) fn runs(runner: &mut Runner) -> Result<Vec<Run>> {
    let window = runner.options.least..=runner.options.most;
    let (parfix, mut runs) = (runner.options.parfix.clone(), Vec::new());
    for program in runner.programs.clone() {
        let key = format!("{} {window:?}", program.name);
        let inputs = [parfix.as_path(), &program.path];
        let options = runner.saved(("selection.json", true), (&key, &inputs), |runner| {
            choose(&window, |options| {
                let job = runner.job(&program, &format!("{options} -j 1"));
                let mut outcome = runner.once(&job, *window.end())?;
                // A slow spell must not make a shorter run count.
                if outcome.is_ok_and(|cost| (1.0..1.5).contains(&(cost.seconds / window.start()))) {
                    outcome = runner.fastest(&[job], *window.end())?[0];
                }
                Ok(outcome.ok().map(|cost| cost.seconds))
            })
        })?;
        runs.extend(options.map(|options| Run { program, options }));
    }
    Ok(runs)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The choice and the number of runs, when they take these times and the last repeats.
    fn chosen(times: &[Option<f64>]) -> (Option<String>, usize) {
        let mut count = 0;
        let options = choose(&(1.0..=10.), |_| {
            count += 1;
            Ok(times[count.min(times.len()) - 1])
        });
        (options.unwrap(), count)
    }

    fn depth(depth: u32) -> Option<String> {
        Some(format!("--context full --max-call-depth {depth}"))
    }

    #[test]
    fn takes_the_first_in_the_window() {
        assert_eq!(chosen(&[Some(1.)]), (Some(String::new()), 1));
        assert_eq!(chosen(&[Some(0.2), Some(0.9), Some(3.), Some(5.)]), (depth(2), 3));
        let mut times = [Some(0.5); 11];
        times[10] = Some(2.);
        assert_eq!(chosen(&times), (Some("--context full".into()), 11));
    }

    #[test]
    fn a_slow_default_leaves_the_depths_open() {
        assert_eq!(chosen(&[None, Some(2.)]), (depth(1), 2));
    }

    #[test]
    fn leaves_out_what_is_always_quick_or_jumps_the_window() {
        assert_eq!(chosen(&[Some(0.1)]), (None, 11));
        assert_eq!(chosen(&[Some(0.1), Some(0.5), None, Some(2.)]), (None, 3));
        assert_eq!(chosen(&[Some(0.1), Some(11.), Some(2.)]), (None, 2));
    }
}
