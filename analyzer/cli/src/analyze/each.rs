//! Analyses many programs side by side.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result};
use parfix_findings::{Options, Statistics};
use parfix_report::Part;

use super::advise;
use crate::frontend::{Loader, Unit};
use crate::project::Selection;

/// One part for each program, and the sum of their statistics.
///
/// Each worker takes one program after another, and joins in the others' when none is left. So no
/// more programs are in memory than there are workers.
pub(super) fn analyze(
    programs: &[Selection],
    options: &Options,
    root: &Path,
    loader: &Loader<'_>,
) -> Result<(Vec<Part>, Statistics)> {
    let executor = loader.executor;
    let analyze = |selection: &Selection| -> Result<_> {
        let program = selection.load(loader)?;
        let analysis = parfix_findings::analyze(&program, options, executor);
        let mut analysis = analysis.map_err(|error| advise(error, &program))?;
        let statistics = std::mem::take(&mut analysis.statistics);
        Ok((Part::new(analysis, &selection.name, root, executor), statistics))
    };
    let bytes = |unit: &Unit| fs::metadata(unit.whole_path()).map_or(u64::MAX, |file| file.len());
    let mut queue: Vec<_> = programs.iter().collect();
    // The largest first, and before those any that lack a file, to fail at once.
    queue.sort_by_cached_key(|p| Reverse(p.units.iter().map(bytes).fold(0, u64::saturating_add)));
    let next = AtomicUsize::new(0);
    let lanes = executor.map(0..executor.workers().clamp(1, queue.len()), |_| {
        let mut results = Vec::new();
        loop {
            let position = next.fetch_add(1, Relaxed);
            let Some(selection) = queue.get(position) else { return results };
            let result =
                analyze(selection).with_context(|| format!("program `{}`", selection.name));
            if result.is_err() {
                // All before this one have started, so the first error is the same in every run.
                next.fetch_max(queue.len(), Relaxed);
            }
            results.push((position, result));
        }
    });
    let mut results: Vec<_> = lanes.into_iter().flatten().collect();
    results.sort_by_key(|(position, _)| *position);
    let (mut parts, mut sum) = (Vec::new(), Statistics::default());
    for (position, result) in results {
        let (part, statistics) = result?;
        parts.push(part);
        sum.cache_hits += statistics.cache_hits;
        sum.cache_misses += statistics.cache_misses;
        let named = |(function, cost)| (format!("{}: {function}", queue[position].name), cost);
        sum.costliest.extend(statistics.costliest.into_iter().map(named));
    }
    sum.costliest.sort_by_key(|&(_, cost)| Reverse(cost));
    Ok((parts, sum))
}
