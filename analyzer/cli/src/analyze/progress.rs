//! Times the phases of a run, and shows the current one on a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(120);

#[derive(Default)]
pub(super) struct Progress {
    pub(super) phases: Vec<(&'static str, Duration)>,
}

impl Progress {
    /// Runs `work` behind a spinner, which a pipe or a file never sees.
    pub(super) fn spin<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let spinner = ProgressBar::new_spinner();
        if !spinner.is_hidden() {
            let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
            spinner.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            spinner.set_message(phase);
            spinner.enable_steady_tick(TICK);
        }
        let result = self.time(phase, work);
        spinner.finish_and_clear();
        result
    }

    pub(super) fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        match self.phases.last_mut() {
            Some((last, time)) if *last == phase => *time += start.elapsed(),
            _ => self.phases.push((phase, start.elapsed())),
        }
        result
    }
}
