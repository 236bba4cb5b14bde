//! The whole scheduler under shuttle: random systems with nested solves and maps, on more workers
//! than loom can exhaust.

#![cfg(shuttle)]

use parfix_verification::domains::History;
use parfix_verification::engine::Engine;
use parfix_verification::quick_or_long;
use parfix_verification::system::Shape;
use runtime::Executor;
use shuttle::scheduler::RandomScheduler;
use shuttle::{Config, MaxSteps, Runner};

const SHAPE: Shape = Shape { vertices: 14, call_depth: 2, clock: false };
const STACK: usize = 1 << 19;

/// Explores schedules of `callers` threads that each solve a system on one executor.
fn explore(seed: u64, callers: u64) {
    let mut config = Config::new();
    config.stack_size = STACK;
    // A spinning thread that is never preempted would run into this.
    config.max_steps = MaxSteps::FailAfter(20_000_000);
    config.silence_warnings = true;
    Runner::new(RandomScheduler::new_from_seed(seed, quick_or_long(20, 100)), config).run(
        move || {
            let builder = Executor::builder().workers(2 + seed as usize % 5).chains(seed % 7 != 0);
            let executor = std::sync::Arc::new(builder.stack_size(STACK).build().unwrap());
            let caller = |index| {
                let executor = executor.clone();
                shuttle::thread::spawn(move || {
                    let engine = Engine { executor: &executor, delay: &shuttle::thread::yield_now };
                    engine.check::<History>(seed * callers + index, SHAPE);
                })
            };
            let threads: Vec<_> = (0..callers).map(caller).collect();
            threads.into_iter().for_each(|thread| thread.join().unwrap());
        },
    );
}

#[test]
fn one_caller() {
    (0..quick_or_long(300, 3000)).for_each(|seed| explore(seed, 1));
}

#[test]
fn three_callers() {
    (0..quick_or_long(100, 1000)).for_each(|seed| explore(seed, 3));
}
