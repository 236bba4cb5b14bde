//! Simulated speed-ups, beside the measurement on two workers that checks the simulator.

use parfix_bench::timer::Timer;
use parfix_bench::workload::{Effort, Workload};
use parfix_bench::{WORKERS, executor, plot, simulator};
use runtime::Executor;

fn main() {
    let timer = &mut Timer::from_args();
    let (sequential, two_workers) = (Executor::sequential(), executor(2));
    let mut lines = Vec::new();
    for (shape, workload) in Workload::all(Effort::Compute(20)) {
        let group = format!("simulated/{shape}");
        let measured = timer.time(&group, "sequential", || workload.solve(&sequential))
            / timer.time(&group, "2 workers", || workload.solve(&two_workers));
        if !measured.is_nan() {
            let graph = workload.record();
            let simulate = |workers| simulator::speed_up(&graph, workers).expect("it was run");
            let parallelism = graph.work() as f64 / graph.span() as f64;
            lines.push((shape.to_owned(), WORKERS.map(simulate).to_vec()));
            timer.row(shape, [parallelism, measured].into_iter().chain(WORKERS.map(simulate)));
        }
    }
    let simulated = WORKERS.map(|workers| format!("{workers}, simulated"));
    let columns = [&["work / span".to_owned(), "2, measured".to_owned()], &simulated[..]].concat();
    print!("{}", timer.table("Speed-up with 20 µs transfer functions", &columns));
    let title = "Simulated, with transfer functions of 20 µs";
    print!("{}", plot::save(env!("CARGO_TARGET_TMPDIR"), "shapes.svg", title, &lines));
}
