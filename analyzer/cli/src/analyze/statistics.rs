//! `--stats`: where the time went.

use std::time::Duration;

use parfix_engine::Statistics;
use runtime::Executor;

use super::ANALYSING;
use crate::output;

const COSTLIEST_SHOWN: usize = 10;

pub(super) fn print(phases: &[(&str, Duration)], engine: &Statistics, executor: &Executor) {
    let time = |name: &str, time: Duration| format!("  {name:<26}{:>9.3} s", time.as_secs_f64());
    let mut lines = vec!["time".to_owned()];
    for &(phase, duration) in phases {
        lines.push(time(phase, duration));
        if phase == ANALYSING {
            lines.extend(
                engine.phases.iter().map(|&(part, spent)| time(&format!("  {part}"), spent)),
            );
        }
    }
    lines.push(time("total", phases.iter().map(|&(_, duration)| duration).sum()));
    let runtime::Statistics { tasks, steals, sleeps, .. } = executor.statistics();
    let workers = executor.workers();
    lines.push(format!("workers: {workers}; tasks: {tasks}; steals: {steals}; sleeps: {sleeps}"));
    let (hits, lookups) = (engine.cache_hits, engine.cache_hits + engine.cache_misses);
    if let Some(percent) = (100 * hits).checked_div(lookups) {
        lines.push(format!("calls answered from the cache: {hits} of {lookups} ({percent}%)"));
    }
    if !engine.costliest.is_empty() {
        lines.push("costliest functions (instructions interpreted)".to_owned());
    }
    let costliest = engine.costliest.iter().take(COSTLIEST_SHOWN);
    lines.extend(costliest.map(|(function, cost)| format!("  {function:<26} {cost:>10}")));
    output::message(&lines.join("\n"));
}
