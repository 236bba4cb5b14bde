//! The whole scheduler under shuttle: random systems with nested solves and maps, on more workers
//! than loom can exhaust.

#![cfg(shuttle)]

use std::time::Duration;

use parfix_verification::domains::History;
use parfix_verification::engine::Engine;
use parfix_verification::quick_or_long;
use parfix_verification::system::Shape;
use runtime::Executor;
use shuttle::rand::Rng;
use shuttle::scheduler::RandomScheduler;
use shuttle::{Config, MaxSteps, Runner};

const SHAPE: Shape = Shape { vertices: 14, call_depth: 2, clock: true };
const STACK: usize = 1 << 19;

/// Some steps are slow, so that a plan without costs goes parallel at any point.
fn delay() {
    if shuttle::rand::thread_rng().gen_ratio(1, 4) {
        runtime::spend(Duration::from_millis(1));
    }
    shuttle::thread::yield_now();
}

/// Explores schedules of `callers` threads that each run a `check` on one executor.
fn explore(seed: u64, callers: u64, check: fn(Engine<'_>, u64)) {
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
                    let engine = Engine { executor: &executor, delay: &delay };
                    check(engine, seed * callers + index);
                })
            };
            let threads: Vec<_> = (0..callers).map(caller).collect();
            threads.into_iter().for_each(|thread| thread.join().unwrap());
        },
    );
}

fn solves(engine: Engine<'_>, seed: u64) {
    engine.check::<History>(seed, SHAPE);
}

#[test]
fn one_caller() {
    (0..quick_or_long(300, 3000)).for_each(|seed| explore(seed, 1, solves));
}

#[test]
fn three_callers() {
    (0..quick_or_long(100, 1000)).for_each(|seed| explore(seed, 3, solves));
}

#[test]
fn edits_and_demand() {
    let check = |engine: Engine<'_>, seed| {
        engine.check_edits::<History>(seed, 10);
        engine.check_on_demand::<History>(seed, 8);
    };
    (0..quick_or_long(30, 300)).for_each(|seed| explore(seed, 1, check));
}
