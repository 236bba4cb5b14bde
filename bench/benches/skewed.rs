//! What scheduling by remaining path gains where costs are skewed.

mod rayon_baseline;

use parfix_bench::timer::Timer;
use parfix_bench::workload::Effort;
use parfix_bench::{executor, simulator, skewed};
use runtime::Executor;

const SIMULATED: [usize; 6] = [2, 4, 6, 8, 12, 16];

fn main() {
    let timer = &mut Timer::from_args();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("rayon starts");
    let (sequential, chains) = (Executor::sequential(), executor(2));
    let no_chains = Executor::builder().workers(2).chains(false).build().expect("workers start");
    let mut simulated = Vec::new();
    for (shape, workload) in skewed::all(Effort::Compute(2)) {
        let theirs = rayon_baseline::Solver::new(&workload);
        // The differences are smaller than a machine's drift, so take turns and keep the best.
        let round = |round| {
            let group = format!("skewed/{shape}/round {round}");
            [
                timer.time(&group, "sequential", || workload.solve(&sequential)),
                timer.time(&group, "chains", || workload.solve(&chains)),
                timer.time(&group, "no chains", || workload.solve(&no_chains)),
                timer.time(&group, "rayon", || theirs.solve(&pool)),
            ]
        };
        let best = |a: [f64; 4], b: [f64; 4]| std::array::from_fn(|i| a[i].min(b[i]));
        let [base, times @ ..] = (1..=3).map(round).fold([f64::NAN; 4], best);
        if base.is_nan() {
            continue;
        }
        assert!(workload.solve(&chains).outputs().eq(&theirs.solve(&pool)));
        let graph = workload.record();
        let parallelism = graph.work() as f64 / graph.span() as f64;
        let bound = |workers: usize| parallelism.min(workers as f64);
        let over_bound = times.map(|time| time * bound(2) / base);
        timer.row(&shape, [parallelism].into_iter().chain(over_bound));
        let simulate = |n| simulator::speed_up(&graph, n).expect("it was run");
        simulated.push((shape, SIMULATED.map(|n| bound(n) / simulate(n))));
    }
    let columns = ["work / span", "Parfix", "chains(false)", "rayon"];
    let mut tables = timer.table("Time on 2 workers, over max(work / 2, span)", &columns);
    simulated.into_iter().for_each(|(shape, ratios)| timer.row(&shape, ratios));
    let columns = SIMULATED.map(|workers| workers.to_string());
    tables += &timer.table("Simulated time, over max(work / workers, span)", &columns);
    print!("{tables}");
}
