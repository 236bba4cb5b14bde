//! The executor as its users see it.

mod failures;
mod iteration;
mod nesting;
mod on_demand;
mod ownership;
#[cfg(not(miri))]
mod pace;
mod priorities;
mod reading;
mod scheduling;
mod unwinding;

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use runtime::{Executor, Graph, Lattice, Plan};

/// The natural numbers, with infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Max(u64);

const INFINITY: Max = Max(u64::MAX);

impl Max {
    fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

impl Lattice for Max {
    fn bottom() -> Self {
        Self(0)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    fn join(&mut self, other: &Self) {
        self.0 = self.0.max(other.0);
    }

    fn widen(&mut self, _: &Self) {
        *self = INFINITY;
    }
}

const DIAMOND: &[(usize, usize)] = &[(0, 1), (0, 2), (1, 3), (2, 3)];

/// Miri is a thousand times slower.
const fn size(native: usize, miri: usize) -> usize {
    if cfg!(miri) { miri } else { native }
}

fn graph(edges: &[(usize, usize)]) -> Graph {
    let count = edges.iter().map(|&(u, v)| u.max(v) + 1).max().unwrap_or(0);
    Graph::from_edges(count, edges.iter().copied()).unwrap()
}

/// A plan in which every branch is worth sharing.
fn plan(edges: &[(usize, usize)]) -> Plan {
    Plan::with_costs(&graph(edges), |_| 1000)
}

fn workers(count: usize) -> Executor {
    Executor::builder().workers(count).build().unwrap()
}

fn executors() -> [Executor; 4] {
    [Executor::sequential(), workers(1), workers(2), workers(5)]
}

/// A count that threads can wait for. A wait that cannot end fails the test rather than hang it.
#[derive(Default)]
struct Gate(Mutex<usize>, Condvar);

impl Gate {
    fn arrive(&self) {
        *self.0.lock().unwrap() += 1;
        self.1.notify_all();
    }

    fn wait_for(&self, count: usize) {
        let patience = Duration::from_secs(size(60, 6000) as u64);
        let waited = self.1.wait_timeout_while(self.0.lock().unwrap(), patience, |n| *n < count);
        assert!(!waited.unwrap().1.timed_out(), "fewer than {count} arrived");
    }

    fn meet(&self, count: usize) {
        self.arrive();
        self.wait_for(count);
    }
}
