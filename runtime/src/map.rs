//! The ordered parallel map.

use crate::failure::FirstFailure;
use crate::meter::Probe;
use crate::pool::{Spawner, Worker};
use crate::sync::{AtomicUsize, Mutex, Ordering};
use crate::trace::Kind;

/// Many short items go in chunks, yet in enough of them to even out the load.
const CHUNKS_PER_WORKER: usize = 64;

/// Workers claim items in order. Each one that joins in invites one more, so a map that finds no
/// idle worker costs a single task.
pub(crate) fn run<T: Send, R: Send, E: Send>(
    worker: &Worker,
    items: Vec<T>,
    f: &(impl Fn(T) -> Result<R, E> + Sync),
) -> Result<Vec<R>, E> {
    let workers = worker.pool().workers();
    let chunk = items.len().div_ceil(workers * CHUNKS_PER_WORKER);
    let cells: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    let (claimed, failure) = (AtomicUsize::new(0), FirstFailure::new());
    let probe = Probe::open(worker, cells.len(), None);
    let caller = worker.path.get();
    let claim = || {
        let start = claimed.fetch_add(chunk, Ordering::Relaxed);
        (start < cells.len()).then(|| start..cells.len().min(start + chunk))
    };
    let join_in = |spawner: &Spawner<'_>, helpers: u32| {
        let Some(first) = claim() else { return };
        spawner.worker.path.set(caller);
        if first.end < cells.len() && helpers as usize + 1 < workers {
            spawner.spawn(helpers + 1);
        }
        for index in first.chain(std::iter::from_fn(claim).flatten()) {
            let item = || cells[index].lock().0.take().expect("an item is claimed once");
            let attempt = || failure.attempt(index, || f(item()));
            let result = match &probe {
                Some(probe) => probe.measure(
                    spawner.worker,
                    (index, Kind::Item(index as u32)),
                    attempt,
                    |_| Vec::new(),
                ),
                None => attempt(),
            };
            let Some(result) = result else { return };
            cells[index].lock().1 = Some(result);
        }
    };
    let start = |spawner: &Spawner<'_>| {
        // Any item may hold all the work that the caller has left.
        spawner.set_urgency(if spawner.follows_chains() { caller.before } else { 0. });
        join_in(spawner, 0);
    };
    worker.scope(start, &join_in);
    if let Some(probe) = probe {
        probe.close(worker);
    }
    failure.finish()?;
    Ok(cells.iter().map(|cell| cell.lock().1.take().expect("no item failed")).collect())
}
