//! How long the steps of one solve took.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use wpo::{Element, Wto};

/// The nanoseconds in a unit of cost.
const UNIT: u64 = 100;

/// The nanoseconds and the runs of each position. Only the worker that runs it writes them.
pub(crate) struct Timings(Box<[[AtomicU64; 2]]>);

impl Timings {
    pub(super) fn new(positions: usize) -> Self {
        Self((0..positions).map(|_| Default::default()).collect())
    }

    pub(crate) fn add(&self, position: u32, nanoseconds: u64) {
        for (sum, more) in self.0[position as usize].iter().zip([nanoseconds, 1]) {
            sum.store(sum.load(Relaxed) + more, Relaxed);
        }
    }

    pub(super) fn total(&self) -> u64 {
        self.0.iter().map(|[nanoseconds, _]| nanoseconds.load(Relaxed)).sum()
    }

    /// The mean cost of a vertex, with its exit if it is a head.
    pub(super) fn cost(&self, order: &Wto, vertex: usize) -> u64 {
        let mean = |element| {
            let [nanoseconds, runs] = &self.0[order.position(element)];
            nanoseconds.load(Relaxed) / runs.load(Relaxed).max(1)
        };
        (mean(Element::Vertex(vertex)) + order.exit(vertex).map_or(0, mean)) / UNIT
    }
}
