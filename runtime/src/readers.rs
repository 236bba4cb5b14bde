//! Counts the readers of the outputs that a problem does not keep, so that the last one frees it.

use crate::plan::{Kind, Plan};
use crate::sync::{AtomicU32, Ordering};

/// Empty if the problem keeps every output.
#[derive(Default)]
pub(crate) struct Readers(Vec<Count>);

struct Count {
    /// The edges from the vertex. `None` if its output stays until the solve ends.
    edges: Option<u32>,
    /// Those that have not read the last output.
    left: AtomicU32,
}

impl Readers {
    /// Counts the edges to the positions that the solve `runs`.
    #[cold]
    pub(crate) fn new(
        plan: &Plan,
        keeps: impl Fn(usize) -> bool,
        runs: impl Fn(u32) -> bool,
    ) -> Self {
        let order = plan.order();
        let mut edges: Vec<_> =
            (0..order.vertex_count()).map(|v| (!keeps(v)).then_some(0)).collect();
        for (step, position) in plan.steps.iter().zip(0..) {
            if !runs(position) || matches!(step.kind, Kind::Exit { .. }) {
                continue;
            }
            let around = order.parent(step.vertex as usize);
            for &source in plan.forward(step).iter().chain(plan.back(step)) {
                // An edge into the middle of a loop is read by every iteration.
                let once = around.is_none_or(|head| order.contains(head, source as usize));
                let count = &mut edges[source as usize];
                *count = count.filter(|_| once).map(|count| count + 1);
            }
        }
        Self(edges.into_iter().map(|edges| Count { edges, left: AtomicU32::new(0) }).collect())
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Notes a new output of `vertex`. Returns whether it can be freed at once.
    #[inline]
    pub(crate) fn written(&self, vertex: usize) -> bool {
        let Some(Count { edges: Some(edges), left }) = self.0.get(vertex) else { return false };
        left.store(*edges, Ordering::Relaxed);
        *edges == 0
    }

    /// Notes that an edge has read the output of `vertex`. Returns whether it was the last, and if
    /// so, all the other reads have happened before.
    pub(crate) fn read(&self, vertex: usize) -> bool {
        let Count { edges, left } = &self.0[vertex];
        edges.is_some() && left.fetch_sub(1, Ordering::AcqRel) == 1
    }
}
