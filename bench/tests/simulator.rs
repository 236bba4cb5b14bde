//! Recording, and the simulator on graphs whose best schedule is known.

use std::time::Duration;

use parfix_bench::simulator::speed_up;
use parfix_bench::task_graph::TaskGraph;
use parfix_bench::workload::{Effort, Workload};
use parfix_bench::{WORKERS, shapes};
use runtime::Executor;
use serde_json::{Value, json};

fn recorded(workers: usize, run: impl FnOnce(&Executor) + Send) -> (Executor, Value) {
    let executor = Executor::builder().workers(workers).record(true).build().unwrap();
    executor.install(|| run(&executor));
    let mut json = Vec::new();
    executor.trace().unwrap().write_json(&mut json).unwrap();
    (executor, serde_json::from_slice(&json).unwrap())
}

/// The recorded graph, with one second for each step or item and nothing for the rest.
fn with_unit_costs(run: impl FnOnce(&Executor) + Send) -> TaskGraph {
    let mut trace = recorded(3, run).1;
    for strand in trace["taskGraph"]["strands"].as_array_mut().unwrap() {
        strand[0] = json!(if strand[3].is_object() { 1_000_000_000 } else { 0 });
    }
    TaskGraph::read(trace.to_string().as_bytes()).unwrap()
}

/// Asserts the simulated seconds on 1, 2, 4 and 16 workers.
fn takes(graph: &TaskGraph, seconds: [u64; 4]) {
    let time = |workers| graph.work() as f64 / speed_up(graph, workers).unwrap() / 1e9;
    assert_eq!([1, 2, 4, 16].map(|workers| time(workers).round() as u64), seconds);
}

#[test]
fn a_switch_in_a_loop() {
    let workload = Workload::new(shapes::switch_in_loop(8), Effort::Compute(20));
    // The entry, the end, and four rounds of a head, eight cases, their join and the exit.
    takes(&with_unit_costs(|executor| drop(workload.solve(executor))), [46, 30, 22, 18]);
}

#[test]
fn nested_maps() {
    let run = |executor: &Executor| drop(executor.map(0..2, |_| executor.map(0..4, |_| ())));
    takes(&with_unit_costs(run), [10, 5, 3, 2]);
}

#[test]
fn every_shape_replays_within_the_bounds_of_work_and_span() {
    for (name, workload) in Workload::all(Effort::Compute(4)) {
        let (executor, _) = recorded(2, |executor| drop(workload.solve(executor)));
        let (graph, statistics) = (TaskGraph::of(&executor).unwrap(), executor.statistics());
        let measured = [statistics.work, statistics.span];
        assert_eq!([graph.work(), graph.span()].map(Duration::from_nanos), measured, "{name}");
        for workers in WORKERS {
            let bound = (workers as f64).min(graph.work() as f64 / graph.span() as f64);
            assert!(speed_up(&graph, workers).unwrap() <= bound, "{name} on {workers}");
        }
    }
}

#[test]
fn a_name_stays_text_and_a_lone_worker_records_the_whole_graph() {
    let name = "\"},\\\n\u{1}é";
    let mut workload = Workload::new(shapes::switch(3), Effort::Compute(20));
    workload.plan = workload.plan.named(name);
    let (_, trace) = recorded(1, |executor| drop(workload.solve(executor)));
    assert!(trace["traceEvents"].as_array().unwrap().iter().any(|event| event["name"] == name));
    assert_eq!(trace["taskGraph"]["strands"].as_array().unwrap().len(), 2 + 6);
}

#[test]
fn measuring_survives_a_panic_and_keeps_no_trace() {
    let executor = Executor::builder().workers(2).measure(true).build().unwrap();
    let fail = || executor.map(0..4, |n| std::panic::resume_unwind(Box::new(n)));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(fail)).is_err());
    executor.map(0..4, |_| std::thread::sleep(Duration::from_millis(2)));
    let statistics = executor.statistics();
    assert!(statistics.work >= statistics.span + Duration::from_millis(6));
    assert!(executor.trace().is_none());
}

#[test]
fn a_bad_trace_is_refused() {
    let error = |truncated: bool, strands: Value| {
        let trace =
            json!({"taskGraph": {"version": 1, "truncated": truncated, "strands": strands}});
        TaskGraph::read(trace.to_string().as_bytes()).err().unwrap()
    };
    assert!(error(false, json!([[5, null, [0], "call"]])).contains("strand 0"));
    assert!(error(false, json!([[5, null, [], "resume"]])).contains("strand 0"));
    assert!(error(false, json!([[5]])).contains("not a Parfix trace"));
    assert!(error(false, json!([])).contains("no work"));
    assert!(error(true, json!([[5, null, [], "call"]])).contains("partial"));
}

#[test]
fn a_plot_names_its_lines_and_skips_what_was_not_measured() {
    let rows = [("a<b".to_owned(), vec![1., 2., f64::NAN, 5., 6., 8., 9.])];
    let svg = parfix_bench::plot::speed_ups("title", &rows).unwrap();
    assert!(svg.contains("a&lt;b") && !svg.contains("NaN"));
}
