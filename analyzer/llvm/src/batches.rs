//! Shares items of very different sizes among the workers.

use std::cmp::Reverse;
use std::ops::Range;

use runtime::Executor;

/// Enough batches to even out the load on many workers.
const BATCHES: usize = 256;
/// Less than this is not worth a task.
const MIN_BYTES: usize = 4096;

/// Cuts items of these sizes in bytes into runs of about equal size, and applies `f` to each in
/// parallel, the largest first. The runs depend only on the sizes, and the results are in order.
pub fn in_batches<R: Send>(
    executor: &Executor,
    sizes: impl Iterator<Item = usize>,
    f: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    let sizes: Vec<_> = sizes.collect();
    let most = (sizes.iter().sum::<usize>() / BATCHES).max(MIN_BYTES);
    let mut batches: Vec<(usize, Range<usize>)> = Vec::new();
    for (index, size) in sizes.into_iter().enumerate() {
        match batches.last_mut() {
            Some((sum, run)) if *sum + size <= most => (*sum, run.end) = (*sum + size, index + 1),
            _ => batches.push((size, index..index + 1)),
        }
    }
    batches.sort_by_key(|batch| Reverse(batch.0));
    let mut results = executor.map(batches, |(_, run)| (run.start, f(run)));
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
