//! The engines, on real threads with injected delays, against the textbook solver.

#![cfg(not(shuttle))]

use std::ops::Range;
use std::time::{Duration, Instant};

use parfix_verification::domains::{Domain, History, Interval};
use parfix_verification::engine::Engine;
use parfix_verification::quick_or_long;
use parfix_verification::system::{Shape, System};
use runtime::{Executor, Lattice};

const SHAPE: Shape = Shape { vertices: 24, call_depth: 2, clock: true };

/// Differs from run to run on purpose: no result may depend on it.
fn random_delay() {
    match fastrand::u16(..256) {
        0 => std::thread::sleep(Duration::from_micros(50)),
        1..4 => std::thread::yield_now(),
        4..24 => {
            let end = Instant::now() + Duration::from_micros(fastrand::u64(..40));
            while Instant::now() < end {}
        }
        _ => {}
    }
}

/// Shares the seeds out among executors of 1 to 16 workers, and sums what `check` returns.
fn on_all_executors(seeds: Range<u64>, check: impl Fn(Engine<'_>, u64) -> u64) -> u64 {
    let on = |workers| {
        let executor =
            Executor::builder().workers(workers).chains(workers % 5 != 0).build().unwrap();
        let engine = Engine { executor: &executor, delay: &random_delay };
        let sum: u64 =
            seeds.clone().skip(workers - 1).step_by(16).map(|seed| check(engine, seed)).sum();
        // Whether a task is stolen depends on the machine's load. That it is published does not.
        assert!(workers == 1 || executor.statistics().tasks > 0, "nothing was shared");
        sum
    };
    (1..=16).map(on).sum()
}

/// Each system runs on the sequential engine too.
fn agree<D: Domain>(seeds: Range<u64>) {
    let sequential = Engine { executor: &Executor::sequential(), delay: &|| {} };
    let solved = on_all_executors(seeds.clone(), |engine, seed| {
        sequential.check::<D>(seed, SHAPE);
        engine.check::<D>(seed, SHAPE).into()
    });
    let count = seeds.count() as u64;
    assert!(count / 2 < solved && solved < count, "{solved} of {count} have a solution");
}

#[test]
fn solving_again_gives_the_fresh_result() {
    let count = quick_or_long(320, 10_000);
    let reused = on_all_executors(0..count, |engine, seed| match seed / 16 % 2 {
        0 => engine.check_edits::<History>(seed, 24) as u64,
        _ => engine.check_edits::<Interval>(seed, 24) as u64,
    });
    assert!(reused > 5 * count, "only {reused} vertices were reused");
}

#[test]
fn solving_on_demand_gives_the_sequential_result_and_a_post_fixpoint() {
    let count = quick_or_long(320, 10_000);
    let solved = on_all_executors(0..count, |engine, seed| match seed / 16 % 2 {
        0 => engine.check_on_demand::<History>(seed, 40).into(),
        _ => engine.check_on_demand::<Interval>(seed, 40).into(),
    });
    assert!(count / 2 < solved && solved < count, "{solved} of {count} have a solution");
}

#[test]
fn intervals_agree() {
    agree::<Interval>(0..quick_or_long(400, 50_000));
}

#[test]
fn histories_agree() {
    agree::<History>(50_000..quick_or_long(50_400, 100_000));
}

#[test]
fn solves_from_many_threads_agree() {
    let executor = Executor::builder().workers(3).build().unwrap();
    let engine = Engine { executor: &executor, delay: &random_delay };
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let seeds = (100_000 + thread..quick_or_long(100_100, 104_000)).step_by(4);
            scope.spawn(move || seeds.for_each(|seed| _ = engine.check::<History>(seed, SHAPE)));
        }
    });
}

/// With narrowing, a result is sound but on rare nests is no post-fixpoint.
#[test]
fn without_narrowing_the_result_is_a_post_fixpoint() {
    let engine = Engine { executor: &Executor::new().unwrap(), delay: &|| {} };
    for seed in 0..quick_or_long(500, 20_000) {
        let mut system = System::random(seed, Shape { call_depth: 0, ..SHAPE });
        for vertex in &mut system.vertices {
            (vertex.rule.narrowings, vertex.kept) = (0, true);
        }
        let argument = Interval::start(seed);
        let Ok(states) = engine.solve(&system, &argument).0 else { continue };
        for (v, (before, after)) in states.iter().enumerate() {
            let before = before.unwrap();
            let edges = system.sources(v).map(|u| system.edge(u, v, &states[u].1));
            assert!(
                edges.chain(system.initial(v, &argument)).all(|s| s.leq(&before)),
                "seed {seed}"
            );
            assert_eq!(system.node(v, &before, Vec::new()), Ok(*after), "seed {seed}");
        }
    }
}
