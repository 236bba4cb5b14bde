//! Calls from outside that no worker will ever take.
//!
//! A task may wait for a thread of its own, which calls the executor. If every worker waits like
//! that, only another thread can help. A blocked worker cannot be told from a busy one, so one such
//! *stand-in* starts each time that the whole pool has stood still for long, and runs one call.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::{Pool, Worker};
use crate::sync::Parker;

const PATIENCE: Duration = Duration::from_secs(1);

/// Those that were started, and that may not have ended.
#[derive(Default)]
pub(super) struct StandIns {
    started: u64,
    handles: Vec<std::thread::JoinHandle<()>>,
}

impl Pool {
    /// Blocks a thread that is no worker until its call is `done`, which unparks it.
    pub(super) fn wait_outside(&self, parker: &Parker, done: impl Fn() -> bool) {
        let mut seen = None;
        while !done() {
            if !parker.park_for(PATIENCE / 2) {
                let mut stand_ins = self.stand_ins.lock();
                let now = self.activity() + stand_ins.started;
                // Three looks span the whole of the patience.
                let looks = seen.filter(|&(then, _)| then == now).map_or(1, |(_, n)| n + 1u64);
                seen = Some((now, looks));
                if looks >= 3 && !self.injector.is_empty() {
                    self.start_stand_in(&mut stand_ins);
                }
            }
        }
    }

    /// Grows whenever a worker publishes or takes work.
    fn activity(&self) -> u64 {
        let counts = self.seats.iter().map(|seat| &seat.counts);
        counts.flat_map(|c| [&c.tasks, &c.steals, &c.calls]).map(|count| count.load(Relaxed)).sum()
    }

    /// Nobody can steal from a stand-in, so it never waits for another worker.
    fn start_stand_in(&self, stand_ins: &mut StandIns) {
        let pool = self.this.upgrade().expect("the caller borrows the executor");
        let builder = std::thread::Builder::new().name("parfix-stand-in".into());
        let started = builder.stack_size(self.config.stack_size).spawn(move || {
            pool.config.cores.unpin();
            let index = pool.workers();
            Worker::main(pool, index, |worker| {
                if let Some(task) = worker.take_call() {
                    task.run(worker);
                }
            });
        });
        stand_ins.started += 1;
        stand_ins.handles.retain(|handle| !handle.is_finished());
        // If the thread cannot be started, the caller goes on waiting and tries again.
        stand_ins.handles.extend(started);
    }

    pub(super) fn join_stand_ins(&self) {
        let handles = std::mem::take(&mut self.stand_ins.lock().handles);
        handles.into_iter().for_each(|handle| drop(handle.join()));
    }
}
