//! Speed-up over the sequential engine by graph shape, task size and number of workers, and what
//! chains and pinning add to it.

use parfix_bench::timer::Timer;
use parfix_bench::workload::{Effort, Workload};
use parfix_bench::{WORKERS, executor, plot};
use runtime::Executor;

/// Adds a row for each shape, with a speed-up for each executor, and returns those too.
fn rows(
    timer: &mut Timer,
    table: &str,
    effort: Effort,
    executors: &[(String, Executor)],
) -> Vec<(String, Vec<f64>)> {
    let mut rows = Vec::new();
    let size = match effort {
        Effort::Trivial => "trivial".to_owned(),
        Effort::Compute(micros) | Effort::Sleep(micros) => format!("{micros} µs"),
    };
    for (shape, workload) in Workload::all(effort) {
        let group = format!("{table}/{shape}/{size}");
        let mut time = |name: &str, executor| timer.time(&group, name, || workload.solve(executor));
        let sequential = Executor::sequential();
        let base = time("sequential", &sequential);
        let speed_ups: Vec<_> = executors.iter().map(|(name, e)| base / time(name, e)).collect();
        timer.row(&format!("{shape}, {size}"), speed_ups.iter().copied());
        rows.push((shape.to_owned(), speed_ups));
    }
    rows
}

fn table(timer: &mut Timer, title: &str, executors: &[(String, Executor)]) -> String {
    timer.table(title, &executors.iter().map(|(name, _)| name).collect::<Vec<_>>())
}

fn main() {
    let timer = &mut Timer::from_args();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let name = |workers| format!("{workers}{}", if workers > cores { " (over)" } else { "" });
    let executors = WORKERS.map(|workers| (name(workers), executor(workers)));

    let efforts = [Effort::Trivial, Effort::Compute(2), Effort::Compute(20), Effort::Compute(200)];
    let [.., computing] = efforts.map(|effort| rows(timer, "workers", effort, &executors));
    let title = format!("Speed-up by number of workers; \"over\" is more than the {cores} cores");
    let mut tables = table(timer, &title, &executors);
    let title = format!("Transfer functions that compute for 200 µs, on {cores} cores");
    tables += &plot::save(env!("CARGO_TARGET_TMPDIR"), "sweep.svg", &title, &computing);

    let sleeping = rows(timer, "sleeping", Effort::Sleep(200), &executors);
    tables += &table(timer, "Speed-up when transfer functions sleep, and need no core", &executors);
    let title = "Transfer functions that sleep for 200 µs, and so need no core";
    tables += &plot::save(env!("CARGO_TARGET_TMPDIR"), "sweep-sleeping.svg", title, &sleeping);

    let ablations = [
        ("default", Executor::builder()),
        ("a task per element", Executor::builder().chains(false)),
        ("unpinned", Executor::builder().pin(false)),
    ];
    let ablations = ablations.map(|(name, b)| (name.to_owned(), b.build().expect("workers start")));
    for effort in [Effort::Compute(2), Effort::Compute(20)] {
        rows(timer, "ablations", effort, &ablations);
    }
    print!("{tables}{}", table(timer, &format!("Speed-up on {cores} workers"), &ablations));
}
