//! Workloads whose vertices differ much in cost, so that it matters which runs first.

use fastrand::Rng;
use runtime::Graph;

use crate::shapes;
use crate::workload::{Effort, Workload};

/// The largest function of each of four crates of this project, as the program `graphs` prints it.
const REAL: [(&str, &str); 4] = [
    ("bitcode", include_str!("../graphs/bitcode.txt")),
    ("domains", include_str!("../graphs/domains.txt")),
    ("llvm", include_str!("../graphs/llvm.txt")),
    ("wpo", include_str!("../graphs/wpo.txt")),
];

/// The shapes by name. A vertex takes from one to some hundreds of times the `unit`.
pub fn all(unit: Effort) -> Vec<(String, Workload)> {
    let rng = &mut Rng::with_seed(1);
    let made = [
        ("uneven switch", uneven_switch(rng, unit)),
        ("three arms", three_arms(rng, unit)),
        ("spine", spine(rng, unit)),
        ("random", random(rng, unit)),
        ("critical call", critical_call(unit)),
        ("uneven calls", uneven_calls(rng, unit, 3)),
    ];
    let real = REAL.map(|(name, text)| (format!("real: {name}"), real(text, unit)));
    made.into_iter().map(|(name, workload)| (name.to_owned(), workload)).chain(real).collect()
}

/// From `least` to a hundred times that. Half of all exceed twice the least, a tenth ten times.
fn heavy_tailed(rng: &mut Rng, least: u32) -> u32 {
    least * 1000 / rng.u32(10..=1000)
}

/// The cost of the `n`th dearest case is a `n`th of the first's, and they come in any order.
fn uneven_switch(rng: &mut Rng, unit: Effort) -> Workload {
    let mut cases: Vec<u32> = (1..=12).map(|rank| 600 / rank).collect();
    rng.shuffle(&mut cases);
    let cost = |v: usize| v.checked_sub(2).and_then(|case| cases.get(case)).map_or(1, |&cost| cost);
    Workload::skewed(shapes::switch_in_loop(12), unit, cost, |_| None)
}

/// One arm more than there are workers, so that they must take turns.
fn three_arms(rng: &mut Rng, unit: Effort) -> Workload {
    Workload::skewed(shapes::arms(&[60, 70, 80]), unit, |_| rng.u32(2..60), |_| None)
}

/// A long path, and as much work again in branches that leave it.
fn spine(rng: &mut Rng, unit: Effort) -> Workload {
    let (length, end) = (40, 4 * 40);
    let tooth = |v| (1..4).flat_map(move |n| [(v, v + n * length), (v + n * length, end)]);
    let edges =
        (0..length).flat_map(|v| tooth(v).chain([(v, if v + 1 < length { v + 1 } else { end })]));
    let graph = Graph::from_edges(end + 1, edges).expect("the edges are in range");
    Workload::skewed(graph, unit, |v| if v < length { 60 } else { rng.u32(1..40) }, |_| None)
}

/// Each vertex follows one or two of the forty before it.
fn random(rng: &mut Rng, unit: Effort) -> Workload {
    let edges = (1..200usize).flat_map(|v| (0..=v % 2).map(move |_| v));
    let edges: Vec<_> = edges.map(|v| (rng.usize(v.saturating_sub(40)..v), v)).collect();
    let graph = Graph::from_edges(200, edges).expect("the edges are in range");
    Workload::skewed(graph, unit, |v| if v == 0 { 1 } else { heavy_tailed(rng, 6) }, |_| None)
}

/// A callee that forks and then has a long way to go, beside many cheap branches of its caller.
fn critical_call(unit: Effort) -> Workload {
    let callee = || {
        let cost = |v| match v {
            1..=16 => 100,
            18 => 2000,
            _ => 1,
        };
        Workload::skewed(shapes::switch(16), unit, cost, |_| None)
    };
    let cost = |v| if (1..=41).contains(&v) { 50 } else { 1 };
    Workload::skewed(shapes::switch(41), unit, cost, |v| (v == 21).then(callee))
}

/// Switches of four cases, of which about half are calls.
fn uneven_calls(rng: &mut Rng, unit: Effort, depth: u32) -> Workload {
    let mut costs = rng.fork();
    let cost = |v| if (1..=4).contains(&v) { heavy_tailed(&mut costs, 15) } else { 1 };
    let callee = |v| {
        let calls = depth > 0 && (1..=4).contains(&v) && (v == 2 || rng.bool());
        calls.then(|| uneven_calls(rng, unit, depth - 1))
    };
    Workload::skewed(shapes::switch(4), unit, cost, callee)
}

/// A line for each vertex: its cost, and its successors.
fn real(text: &str, unit: Effort) -> Workload {
    let numbers = |line: &str| line.split(' ').map(|n| n.parse().expect("a number")).collect();
    let lines: Vec<Vec<usize>> = text.lines().map(numbers).collect();
    let graph = Graph::new(lines.len(), |v| lines[v][1..].iter().copied());
    Workload::skewed(graph.expect("the edges are in range"), unit, |v| lines[v][0] as u32, |_| None)
}
