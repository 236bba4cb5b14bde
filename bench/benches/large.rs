//! How time and memory grow when a huge graph grows tenfold. Each run is a fresh process, on a
//! 2 MB stack, and includes building the graph.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use parfix_bench::shapes;
use parfix_bench::timer::Timer;
use parfix_bench::workload::{Effort, Workload};
use runtime::Executor;
use runtime::wpo::Wpo;

const PATH: &str = "path, ordered and solved";
const NEST: &str = "nest with side entries, ordered";
const RUN: &str = "--run";

fn run(shape: &str, size: usize) {
    let start = Instant::now();
    if shape == PATH {
        black_box(
            Workload::new(shapes::chain(size), Effort::Trivial).solve(&Executor::sequential()),
        );
    } else {
        black_box(Wpo::lifted(&shapes::deep_nest(size)));
    }
    let seconds = start.elapsed().as_secs_f64();
    // Only Linux tells the peak memory this way.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{seconds} {}", peak.unwrap_or("NaN"));
}

/// The least milliseconds and megabytes of five runs.
fn measure(shape: &str, size: usize) -> [f64; 2] {
    let once = |_| {
        let mut command = Command::new(std::env::current_exe().expect("the benchmark has a path"));
        let output = command.args([RUN, shape, &size.to_string()]).output().expect("it starts");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let text = String::from_utf8_lossy(&output.stdout);
        let numbers: Vec<f64> = text.split_whitespace().flat_map(str::parse).collect();
        [numbers[0] * 1e3, numbers[1] / 1024.]
    };
    (0..5).map(once).fold([f64::NAN; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])])
}

fn main() {
    if let [_, flag, shape, size] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == RUN
    {
        let (shape, size) = (shape.clone(), size.parse().expect("a size"));
        let thread =
            std::thread::Builder::new().stack_size(2 << 20).spawn(move || run(&shape, size));
        return thread.expect("the thread starts").join().expect("the run ends");
    }
    let mut timer = Timer::from_args();
    // `cargo test` runs a benchmark without this flag, and unoptimised.
    let scale = if std::env::args().any(|argument| argument == "--bench") { 1 } else { 1000 };
    for (shape, size) in [(PATH, 10_000_000 / scale), (NEST, 500_000 / scale)] {
        let ([small_time, small_memory], [time, memory]) =
            (measure(shape, size / 10), measure(shape, size));
        timer.row(
            &format!("{shape}: {size}"),
            [time, time / small_time, memory, memory / small_memory],
        );
    }
    print!("{}", timer.table("Large graphs", &["ms", "times a tenth", "MB", "times a tenth"]));
}
