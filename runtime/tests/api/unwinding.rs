//! A panic at each call of the user's code in turn, `Clone` and `Drop` included.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use runtime::{Flow, Lattice};

use crate::{plan, size, workers};

static FUSE: AtomicU64 = AtomicU64::new(u64::MAX);
static LIVE: AtomicU64 = AtomicU64::new(0);

fn burn() {
    if FUSE.fetch_sub(1, SeqCst) == 0 && !std::thread::panicking() {
        resume_unwind(Box::new(()));
    }
}

struct Bomb(Box<u64>);

impl Bomb {
    fn new(level: u64) -> Self {
        burn();
        LIVE.fetch_add(1, SeqCst);
        Self(Box::new(level))
    }
}

impl Clone for Bomb {
    fn clone(&self) -> Self {
        Self::new(*self.0)
    }
}

impl Drop for Bomb {
    fn drop(&mut self) {
        LIVE.fetch_sub(1, SeqCst);
        burn();
    }
}

impl Lattice for Bomb {
    fn bottom() -> Self {
        Self::new(0)
    }

    fn leq(&self, other: &Self) -> bool {
        burn();
        self.0 <= other.0
    }

    fn join(&mut self, other: &Self) {
        burn();
        *self.0 = u64::max(*self.0, *other.0);
    }
}

#[test]
fn every_panic_reaches_the_caller_and_drops_no_value_twice() {
    let g2 = plan(&[(0, 1), (0, 5), (1, 2), (1, 4), (2, 3), (2, 1), (3, 2), (4, 3), (5, 3)]);
    let executor = workers(3);
    let flow = Flow::new(|_, state: &Bomb| Bomb::new((*state.0 + 1).min(5))).keep(|v| v % 2 == 1);
    let solve = || drop(executor.solve(&g2, &flow).unwrap());
    solve();
    let calls = u64::MAX - FUSE.load(SeqCst);
    for fuse in (0..calls).step_by(size(1, 17)) {
        FUSE.store(fuse, SeqCst);
        assert!(catch_unwind(AssertUnwindSafe(solve)).is_err());
        // Rust itself leaks a function's result when one of its locals panics in `drop`.
        assert!(LIVE.swap(0, SeqCst) <= 1, "at call {fuse}");
    }
}
