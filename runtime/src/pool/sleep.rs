//! The sleep protocol. `docs/runtime.md` argues why no wake-up is lost.
//!
//! A sleeper announces itself, fences, and looks for a reason to stay up. A waker makes a reason,
//! fences, and looks for a sleeper. Whichever fence comes second sees what preceded the other.

use crossbeam_utils::CachePadded;

use super::scope::Scope;
use crate::sync::{AtomicUsize, Ordering, Parker, fence};

/// The states of a [`Bed`], besides the id of the scope that its sleeper waits for.
const AWAKE: usize = 0;
const IDLE: usize = 1;

pub(super) struct Sleep {
    /// Never less than the number of beds in use. While it is zero, publishing touches no bed.
    sleepers: CachePadded<AtomicUsize>,
    beds: Box<[CachePadded<Bed>]>,
}

struct Bed {
    state: AtomicUsize,
    parker: Parker,
}

impl Sleep {
    pub(super) fn new(workers: usize) -> Self {
        let bed = |_| Bed { state: AtomicUsize::new(AWAKE), parker: Parker::new() }.into();
        Self { sleepers: AtomicUsize::new(0).into(), beds: (0..workers).map(bed).collect() }
    }

    /// Sleeps unless `stay_up` holds. May return for no reason.
    pub(super) fn sleep(
        &self,
        worker: usize,
        awaited: Option<&Scope<'_>>,
        stay_up: impl Fn() -> bool,
    ) {
        let bed = &self.beds[worker];
        self.sleepers.fetch_add(1, Ordering::Relaxed);
        bed.state.swap(awaited.map_or(IDLE, Scope::id), Ordering::Release);
        fence(Ordering::SeqCst);
        if !stay_up() {
            bed.parker.park();
        }
        self.rouse(bed);
    }

    /// Wakes a worker whose scope is done, or whose pool is stopping.
    pub(super) fn wake(&self, worker: usize) {
        fence(Ordering::SeqCst);
        let bed = &self.beds[worker];
        if bed.state.load(Ordering::Relaxed) != AWAKE && self.rouse(bed) {
            bed.parker.unpark();
        }
    }

    /// Wakes one sleeper that may take a task just published in `scope`, if there is one.
    #[inline]
    pub(super) fn wake_one_for(&self, scope: &Scope<'_>) {
        fence(Ordering::SeqCst);
        if self.sleepers.load(Ordering::Relaxed) == 0 {
            return;
        }
        let may_take = |bed: &Bed| match bed.state.load(Ordering::Relaxed) {
            AWAKE => false,
            IDLE => true,
            awaited => scope.lineage().any(|outer| outer.id() == awaited),
        };
        if let Some(bed) = self.beds.iter().find(|bed| may_take(bed) && self.rouse(bed)) {
            bed.parker.unpark();
        }
    }

    /// Marks a bed as free. Only one caller succeeds, so two tasks wake two sleepers.
    fn rouse(&self, bed: &Bed) -> bool {
        // Acquires the sleeper's increment, so that the count never dips below the truth.
        let slept = bed.state.swap(AWAKE, Ordering::Acquire) != AWAKE;
        if slept {
            self.sleepers.fetch_sub(1, Ordering::Relaxed);
        }
        slept
    }
}
