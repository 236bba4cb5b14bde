//! The engines, on real threads with injected delays, against the textbook solver.

#![cfg(not(any(loom, shuttle)))]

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

/// Each system runs on the sequential engine, and on 1 to 16 workers in turn.
fn agree<D: Domain>(seeds: std::ops::Range<u64>) {
    let sequential = Engine { executor: &Executor::sequential(), delay: &|| {} };
    let mut solved = 0;
    for workers in 1..=16 {
        let executor =
            Executor::builder().workers(workers).chains(workers % 5 != 0).build().unwrap();
        for seed in seeds.clone().skip(workers - 1).step_by(16) {
            sequential.check::<D>(seed, SHAPE);
            solved += u64::from(
                Engine { executor: &executor, delay: &random_delay }.check::<D>(seed, SHAPE),
            );
        }
        assert!(workers == 1 || executor.statistics().steals > 0, "nothing ran in parallel");
    }
    let count = seeds.count() as u64;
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
