//! `--stats`: where the time went.

use std::time::Duration;

use parfix_findings::Statistics;
use runtime::Executor;

use super::ANALYSING;
use crate::output;

const COSTLIEST_SHOWN: usize = 10;

/// `units` counts the source files that were compiled, and those that came from the cache.
pub(super) fn print(
    phases: &[(&str, Duration)],
    units: (usize, usize),
    workers: Option<String>,
    engine: &Statistics,
) {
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
    if let (compiled, recalled) = units
        && compiled + recalled > 0
    {
        lines.push(format!("units compiled: {compiled}; taken from the cache: {recalled}"));
    }
    lines.extend(workers);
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

/// What the workers have done since `before`.
pub(super) fn workers(executor: &Executor, before: &runtime::Statistics) -> String {
    let now = executor.statistics();
    let work = now.work.saturating_sub(before.work).as_secs_f64();
    let span = now.span.saturating_sub(before.span).as_secs_f64();
    format!(
        "workers: {}; tasks: {}; steals: {}; sleeps: {}\n\
         work: {work:.3} s; span: {span:.3} s; parallelism: {:.2}",
        executor.workers(),
        now.tasks - before.tasks,
        now.steals - before.steals,
        now.sleeps - before.sleeps,
        if span > 0.0 { work / span } else { 1.0 },
    )
}
