//! Parfix beside the `sparta` crate, a task-per-element solver on rayon, and its own sequential
//! engine.

mod on_sparta;
#[path = "../rayon_baseline/mod.rs"]
mod rayon_baseline;

use parfix_bench::timer::Timer;
use parfix_bench::workload::{Effort, Level, Workload};
use parfix_bench::{executor, shapes};
use runtime::wpo::Wpo;
use runtime::{Executor, Graph, Plan};

fn graphs() -> [(&'static str, Graph); 5] {
    [
        ("function", shapes::program(5)),
        ("long function", shapes::program(2000)),
        ("switch", shapes::switch_in_loop(1000)),
        ("nest", shapes::nest(5)),
        ("irreducible", shapes::irreducible(100)),
    ]
}

fn levels(workload: &Workload) -> Vec<Level> {
    workload.solve(&Executor::sequential()).outputs().copied().collect()
}

fn against_sparta(timer: &mut Timer) -> String {
    let one_worker = executor(1);
    for (name, graph) in graphs() {
        let workload = Workload::new(graph, Effort::Trivial);
        let theirs = on_sparta::Cfg::new(&workload.graph);
        let group = format!("construction/{name}");
        let construction = timer.time(&group, "sparta", || theirs.order())
            / timer.time(&group, "parfix", || Wpo::new(&workload.graph));

        // Each side has its order built beforehand.
        let mut iterator = theirs.iterator(&workload);
        iterator.run(on_sparta::ENTRY);
        let after = |vertex| Level(iterator.get_exit_state_at(vertex).0);
        assert!((0..workload.graph.vertex_count() as u32).map(after).eq(levels(&workload)));
        let group = format!("solve/{name}");
        let solve = timer.time(&group, "sparta", || iterator.run(on_sparta::ENTRY))
            / timer.time(&group, "parfix", || workload.solve(&one_worker));
        timer.row(
            &format!("{name}, {} vertices", workload.graph.vertex_count()),
            [construction, solve],
        );
    }
    timer.table("Times as fast as sparta", &["WPO construction", "trivial solve, 1 worker"])
}

fn trivial(timer: &mut Timer) -> String {
    let (sequential, two_workers) = (Executor::sequential(), executor(2));
    for (name, graph) in graphs() {
        let known = Workload::new(graph.clone(), Effort::Trivial);
        let mut unknown = Workload::new(graph, Effort::Trivial);
        unknown.plan = Plan::new(&unknown.graph);
        // The differences are smaller than a machine's drift, so take turns and keep the best.
        let round = |round| {
            let group = format!("trivial/{name}/round {round}");
            [
                timer.time(&group, "sequential", || known.solve(&sequential)),
                timer.time(&group, "2 workers", || known.solve(&two_workers)),
                timer.time(&group, "2 workers, no costs", || unknown.solve(&two_workers)),
            ]
        };
        let best = |a: [f64; 3], b: [f64; 3]| std::array::from_fn(|i| a[i].min(b[i]));
        let [base, with_costs, without] = (1..=3).map(round).fold([f64::NAN; 3], best);
        timer.row(name, [base * 1e6, with_costs / base, without / base]);
    }
    let columns = ["sequential (µs)", "2 workers / sequential", "the same, plan without costs"];
    timer.table("Time with trivial transfer functions", &columns)
}

fn against_rayon(timer: &mut Timer) -> String {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("rayon starts");
    let (sequential, two_workers) = (Executor::sequential(), executor(2));
    for micros in [1, 20] {
        let mut workload = Workload::new(shapes::switch_in_loop(128), Effort::Compute(micros));
        let theirs = rayon_baseline::Solver::new(&workload);
        assert_eq!(theirs.solve(&pool), levels(&workload));
        let group = format!("switch/{micros} µs");
        let base = timer.time(&group, "sequential", || workload.solve(&sequential));
        let rayon = timer.time(&group, "rayon", || theirs.solve(&pool));
        let with_costs = timer.time(&group, "2 workers", || workload.solve(&two_workers));
        workload.plan = Plan::new(&workload.graph);
        let without = timer.time(&group, "2 workers, no costs", || workload.solve(&two_workers));
        timer.row(&format!("{micros} µs"), [with_costs, without, rayon].map(|time| base / time));
    }
    let columns = ["Parfix", "Parfix, plan without costs", "rayon"];
    timer.table("Speed-up of 2 workers on a switch of 128 cases in a loop", &columns)
}

fn main() {
    let timer = &mut Timer::from_args();
    print!("{}", [against_sparta(timer), trivial(timer), against_rayon(timer)].concat());
}
