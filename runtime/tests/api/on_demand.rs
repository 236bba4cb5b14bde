//! Demand-driven systems.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use runtime::demand::{Error, System};
use runtime::{Executor, Strategy};

use crate::{Gate, INFINITY, Max, executors, size, workers};

#[test]
fn unknowns_that_one_run_asks_for_are_solved_side_by_side() {
    let gate = Gate::default();
    let system = System::<u64, Max>::new(|&key, x| {
        if key > 0 {
            gate.meet(4);
            return Max(key);
        }
        Max((1..=4).map(|key| x.get(key).0).sum())
    });
    assert_eq!(workers(4).solve_on_demand(&system, [0]).unwrap()[&0], Max(10));
}

#[test]
fn a_long_chain_needs_no_stack() {
    let length = size(50_000, 20) as u64;
    let system = System::<u64, Max>::new(|&n, x| if n == 0 { Max(0) } else { x.get(n - 1).next() });
    assert_eq!(
        Executor::sequential().solve_on_demand(&system, [length]).unwrap()[&length],
        Max(length)
    );
}

#[test]
fn nested_cycles_are_widened_and_then_narrowed() {
    // for (i = 1; i < 100; i++) while (..) {}
    let system = System::<&str, Max>::new(|&key, x| match key {
        "outer" => Max(x.get("step").0.max(1)),
        "inner" => Max(x.get("outer").0.min(99).max(x.get("inner").0)),
        _ => x.get("inner").next(),
    });
    for executor in executors() {
        let values = executor.solve_on_demand(&system, ["outer"]).unwrap();
        assert_eq!([values["outer"], values["inner"]], [Max(100), Max(99)]);
    }
}

#[test]
fn only_a_contributor_that_keeps_growing_is_widened() {
    let system = System::<&str, Max>::new(|&key, x| {
        match key {
            "a" | "bb" | "ccc" | "dddd" => x.contribute("longest", Max(key.len() as u64)),
            "tick" => x.contribute("clock", x.get("clock").next()),
            _ => {}
        }
        Max(0)
    });
    let values = workers(2).solve_on_demand(&system, ["a", "bb", "ccc", "dddd", "tick"]).unwrap();
    assert_eq!([values["longest"], values["clock"]], [Max(4), INFINITY]);
}

#[test]
fn what_is_made_of_an_unsolved_value_does_not_count() {
    let system = System::<&str, Max, _>::fallible(|&key, x| match key {
        "main" if x.get("input").0 == 0 => {
            x.get("stray");
            x.contribute("global", Max(9));
            Err("no input")
        }
        "main" => Ok(*x.get("global")),
        "input" => Ok(Max(1)),
        _ => Ok(Max(0)),
    });
    let values = workers(2).solve_on_demand(&system, ["main"]).unwrap();
    assert!(values.into_iter().eq([("global", Max(0)), ("input", Max(1)), ("main", Max(0))]));
}

#[test]
fn failures_name_the_key() {
    let system = System::<&str, Max, _>::fallible(|&key, x| match key {
        "loop" => Ok(x.get("loop").next()),
        _ => Err("no such function"),
    });
    let system = system.strategy(Strategy::new().widening_delay(99).iteration_limit(5));
    for executor in executors() {
        let error = |root| executor.solve_on_demand(&system, [root]).unwrap_err().to_string();
        assert_eq!(error("loop"), "\"loop\" did not converge in 5 iterations");
        assert_eq!(error("f"), "at \"f\": no such function");
    }
}

#[test]
fn endless_discovery_can_be_cancelled() {
    let cancelled = AtomicBool::new(false);
    let system = System::<u64, Max>::new(|&n, x| {
        cancelled.store(n == 20, Relaxed);
        *x.get(n + 1)
    });
    assert_eq!(
        workers(2).solve_on_demand(&system.cancel_on(&cancelled), [0]),
        Err(Error::Cancelled)
    );
}
