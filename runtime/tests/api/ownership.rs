//! Problems that move their states from vertex to vertex.

use std::convert::Infallible;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use runtime::{Plan, Problem};

use crate::{Max, executors, plan};

/// Counts up along every edge, and notes which edges ask an output for its state.
struct Moving<'a> {
    plan: &'a Plan,
    consumed: AtomicUsize,
    repeated: AtomicUsize,
}

impl Problem for Moving<'_> {
    type State = Max;
    type Output = (Max, Mutex<Vec<usize>>);
    type Error = Infallible;

    fn initial(&self, vertex: usize) -> Option<Max> {
        (vertex == 0).then_some(Max(1))
    }

    fn node(&self, vertex: usize, before: &Max) -> Result<Self::Output, Infallible> {
        assert!(self.keeps_state(vertex) || self.plan.order().is_head(vertex));
        Ok((before.next(), Mutex::default()))
    }

    fn consume(&self, vertex: usize, before: Max) -> Result<Self::Output, Infallible> {
        assert!(!self.keeps_state(vertex));
        self.consumed.fetch_add(1, Relaxed);
        Ok((before.next(), Mutex::default()))
    }

    fn edge(&self, from: usize, to: usize, (state, asked): &Self::Output) -> Max {
        let (order, mut asked) = (self.plan.order(), asked.lock().unwrap());
        if asked.contains(&to) {
            assert!(order.parent(to).is_some_and(|head| !order.contains(head, from)));
            self.repeated.fetch_add(1, Relaxed);
        }
        asked.push(to);
        *state
    }

    fn keeps_state(&self, vertex: usize) -> bool {
        vertex == 0
    }
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn only_an_edge_into_the_middle_of_a_component_is_asked_twice() {
    for executor in executors() {
        let (mut consumed, mut repeated) = (0, 0);
        // Some of the graphs on five vertices, each edge being one bit.
        for bits in (0..1 << 25).step_by(100_003) {
            let edges = (0..25).filter(|bit| bits >> bit & 1 == 1).map(|bit| (bit / 5, bit % 5));
            let plan = &plan(&edges.collect::<Vec<_>>());
            let problem = Moving { plan, consumed: 0.into(), repeated: 0.into() };
            executor.solve(plan, &problem).unwrap();
            consumed += problem.consumed.into_inner();
            repeated += problem.repeated.into_inner();
        }
        assert!(consumed > 0 && repeated > 0);
    }
}

#[test]
fn a_plan_may_be_shared_with_other_threads_and_across_a_panic() {
    fn is_shareable<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(_: &T) {}
    let plan = runtime::Plan::new(&crate::graph(crate::DIAMOND));
    is_shareable(&plan);
    assert!(plan.clone().is_parallel());
}
