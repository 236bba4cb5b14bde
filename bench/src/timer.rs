//! Runs criterion, and keeps each median so that a benchmark can end with a table of ratios.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

/// A criterion with short defaults. Its flags, such as `--measurement-time`, override them.
pub struct Timer {
    criterion: Criterion,
    rows: Vec<Vec<String>>,
}

impl Timer {
    /// Reads the command line.
    pub fn from_args() -> Self {
        let criterion = Criterion::default()
            .warm_up_time(Duration::from_millis(100))
            .measurement_time(Duration::from_millis(400))
            .sample_size(10)
            .nresamples(2000);
        Self { criterion: criterion.configure_from_args(), rows: Vec::new() }
    }

    /// The median seconds of one run, or NaN if the command line filters the benchmark out.
    pub fn time<R>(&mut self, group: &str, name: &str, mut run: impl FnMut() -> R) -> f64 {
        let mut samples = Vec::new();
        let mut group = self.criterion.benchmark_group(group);
        group.sampling_mode(SamplingMode::Flat).bench_function(name, |bencher| {
            bencher.iter_custom(|runs| {
                let start = Instant::now();
                (0..runs).for_each(|_| drop(black_box(run())));
                let elapsed = start.elapsed();
                samples.push(elapsed.as_secs_f64() / runs as f64);
                elapsed
            });
        });
        group.finish();
        // The warm-up comes first, and there are at least ten samples after it.
        let mut last: Vec<f64> = samples.into_iter().rev().take(10).collect();
        last.sort_by(f64::total_cmp);
        last.get(last.len() / 2).copied().unwrap_or(f64::NAN)
    }

    /// Adds a row to the next table, unless none of it was measured.
    pub fn row(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        let values: Vec<f64> = values.into_iter().collect();
        if values.iter().any(|value| !value.is_nan()) {
            let cell = |v: f64| if v.is_nan() { String::new() } else { format!("{v:.2}") };
            self.rows
                .push([name.to_owned()].into_iter().chain(values.into_iter().map(cell)).collect());
        }
    }

    /// The rows since the last table, in Markdown. Empty if there are none.
    pub fn table<S: AsRef<str>>(&mut self, title: &str, columns: &[S]) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let columns: Vec<&str> = columns.iter().map(AsRef::as_ref).collect();
        let rule = "| --- ".repeat(columns.len() + 1);
        let rows: String =
            self.rows.drain(..).map(|row| format!("| {} |\n", row.join(" | "))).collect();
        format!("\n{title}\n\n| | {} |\n{rule}|\n{rows}", columns.join(" | "))
    }
}
