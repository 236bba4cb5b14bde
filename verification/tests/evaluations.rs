//! What finding the edges costs beside declaring them, and what an edit costs beside a fresh solve.
//! `--nocapture` prints the counts.

#![cfg(not(shuttle))]

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use parfix_verification::domains::{Domain, Interval, digest};
use parfix_verification::{graphs, quick_or_long};
use runtime::{Edit, Equations, Executor, Flow, Graph, Lattice, Plan, demand};

/// The numbers below 128, as bits. Its least solutions are unique.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Bits(u128);

impl Lattice for Bits {
    fn bottom() -> Self {
        Self(0)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0 & !other.0 == 0
    }

    fn join(&mut self, other: &Self) {
        self.0 |= other.0;
    }
}

fn bit(n: usize) -> u128 {
    1 << (n % 128)
}

type Read<'a, S> = &'a mut dyn FnMut(usize) -> S;

/// The evaluations of a solve on demand, and of one that is given the edges which that found.
struct Counts<S> {
    found: usize,
    declared: usize,
    values: [Vec<S>; 2],
}

/// Unknown 0 is the root.
fn count<S: Lattice>(equation: impl Fn(usize, Read<'_, S>) -> S + Sync) -> Counts<S> {
    let (executor, evaluations) = (Executor::sequential(), AtomicUsize::new(0));
    let counted = |v, read: Read<'_, S>| {
        evaluations.fetch_add(1, Relaxed);
        equation(v, read)
    };
    let system = demand::System::<usize, S>::new(|&v, x| counted(v, &mut |u| x.get(u).clone()));
    let values = executor.solve_on_demand(&system, [0]).unwrap();
    let found = evaluations.swap(0, Relaxed);

    let keys: Vec<usize> = values.keys().copied().collect();
    let vertex = |key| keys.binary_search(&key).unwrap();
    let mut edges = BTreeSet::new();
    for &v in &keys {
        equation(v, &mut |u| {
            edges.insert((vertex(u), vertex(v)));
            values[&u].clone()
        });
    }
    // The search starts where the flow does.
    let graph = Graph::from_edges(keys.len(), edges).unwrap().with_roots((0..keys.len()).rev());
    let equations = Equations::<S>::new(|v, x| counted(keys[v], &mut |u| x[vertex(u)].clone()));
    let declared = executor.solve_equations(&Plan::new(&graph.unwrap()), &equations).unwrap();
    Counts {
        found,
        declared: evaluations.load(Relaxed),
        values: [values.into_values().collect(), declared],
    }
}

fn report(name: &str, found: usize, declared: usize) {
    println!("{name}: {found} / {declared} = {:.2}", found as f64 / declared as f64);
    assert!(found <= 3 * declared, "{name}: {found} evaluations against {declared}");
}

fn compare(name: &str, equation: impl Fn(usize, Read<'_, Bits>) -> Bits + Sync) {
    let Counts { found, declared, values: [ours, theirs] } = count(equation);
    assert_eq!(ours, theirs, "{name}");
    report(name, found, declared);
}

/// Reads the callees in turn, and gets no further than one that does not return.
fn calls(callees: impl IntoIterator<Item = usize>, own: usize, read: Read<'_, Bits>) -> Bits {
    let mut returned = callees.into_iter().map(|callee| read(callee).0);
    Bits(returned.try_fold(bit(own), |all, one| (one != 0).then_some(all | one)).unwrap_or(0))
}

#[test]
fn discovery_costs_at_most_three_times_the_declared_edges() {
    let n = quick_or_long(2000, 100_000);
    compare("a chain of indirect calls", |v, read| match v % 2 {
        0 if v < n && read(v + 1).0 != 0 => calls([v + 2], v, read),
        0 if v < n => Bits(0),
        _ => Bits(1),
    });
    compare("one function with many calls", |v, read| calls((1..500).filter(|_| v == 0), v, read));
    compare("many functions that call the same many", |v, read| match v {
        0 => Bits((1..=200).fold(0, |all, f| all | read(f).0)),
        1..=200 => calls(201..400, v, read),
        _ => Bits(1),
    });
    compare("a random call graph", |v, read| {
        let callees = (0..4).map(|call| v + 1 + digest((v, call)) as usize % 200);
        calls(callees.filter(|&callee| callee < n), v, read)
    });
    compare("recursion", |v, read| {
        let callees = (0..3).map(|call| (v + digest((v, call)) as usize % 40).saturating_sub(4));
        Bits(callees.filter(|&f| f < 600).fold(bit(v % 8), |all, f| all | read(f).0))
    });
}

/// The unknowns are the vertices of a graph, and a root that reads them all.
fn flow<S: Lattice>(rng: &mut Rng, start: S, transfer: impl Fn(usize, S) -> S + Sync) -> Counts<S> {
    let successors = graphs::random(rng, 60);
    let (count_of, sources) = (successors.len(), graphs::graph(&successors).reversed());
    count(|key, read| {
        let vertex = count_of - key;
        let mut joined = if vertex == 0 { start.clone() } else { S::bottom() };
        if key == 0 {
            (1..=count_of).for_each(|key| joined.join(&read(key)));
        } else {
            sources.successors(vertex).for_each(|u| joined.join(&read(count_of - u)));
        }
        transfer(key, joined)
    })
}

#[test]
fn discovery_finds_the_least_solution_of_random_graphs_at_that_cost() {
    let (rng, mut sums, mut worst) = (&mut Rng::with_seed(1), [[0; 2]; 2], [0f64; 2]);
    for seed in 0..quick_or_long(100, 10_000) {
        let bits = flow(rng, Bits(1), |v, x| Bits(x.0 & !bit(v + 1) | bit(v)));
        assert_eq!(bits.values[0], bits.values[1], "graph {seed}");
        let step = |v, x: Interval| x.guard(digest((seed, v, 0))).assign(digest((seed, v)));
        let ranges = flow(rng, Interval::start(seed), step);
        for (at, (found, declared)) in
            [(bits.found, bits.declared), (ranges.found, ranges.declared)].into_iter().enumerate()
        {
            sums[at] = [sums[at][0] + found, sums[at][1] + declared];
            worst[at] = worst[at].max(found as f64 / declared as f64);
        }
    }
    report("random graphs, sets", sums[0][0], sums[0][1]);
    report("random graphs, intervals", sums[1][0], sums[1][1]);
    println!("the worst single graphs: {worst:.2?}");
}

/// With declared edges, each unknown here would be evaluated once.
#[test]
fn contributions_do_not_multiply_the_evaluations() {
    let solve =
        |name, equation: &(dyn Fn(usize, &mut demand::Context<'_, usize, Bits>) -> Bits + Sync)| {
            let evaluations = AtomicUsize::new(0);
            let system = demand::System::new(|&v, x| {
                evaluations.fetch_add(1, Relaxed);
                equation(v, x)
            });
            let values = Executor::sequential().solve_on_demand(&system, [0]).unwrap();
            report(name, evaluations.load(Relaxed), values.len());
            values
        };
    let values = solve("a global with many writers and readers", &|v, x| match v {
        0 => Bits([1].into_iter().chain(200..400).fold(0, |all, v| all | x.get(v).0)),
        1..128 if x.get(v + 1).0 != 0 => {
            x.contribute(1000, Bits(bit(v)));
            Bits(1)
        }
        128 => Bits(1),
        200..400 => *x.get(1000),
        _ => Bits(0),
    });
    assert_eq!(values[&200], Bits(!1));
    // Function `f` is unknown `2f`, and its arguments are the next.
    let values = solve("arguments down a call graph", &|v, x| {
        if v % 2 == 0 {
            let arguments = Bits(x.get(v + 1).0 | bit(v / 2));
            for callee in [2, 6, 14].map(|far| v + far).into_iter().filter(|&f| f < 256) {
                x.contribute(callee + 1, arguments);
                x.contribute(callee, Bits(0));
            }
        }
        Bits(0)
    });
    assert_eq!(values[&255], Bits(u128::MAX >> 1));
}

/// Loops with a branch in them, one after another.
fn long_function(count: usize) -> Graph {
    let successors = |v: usize| match v % 5 {
        0 => vec![v + 1, v + 5],
        1 => vec![v + 1, v + 2],
        2 => vec![v + 2],
        3 => vec![v + 1],
        _ => vec![v - 4],
    };
    Graph::new(count, |v| successors(v).into_iter().filter(|&to| to < count)).unwrap()
}

#[test]
fn an_edit_near_the_end_is_solved_with_few_evaluations() {
    let (count, evaluations) = (100_000, &AtomicUsize::new(0));
    let (graph, edited) = (long_function(count), count - 1000);
    let transfer = move |extra: u128, v: usize, before: u128| {
        evaluations.fetch_add(1, Relaxed);
        Bits(before | bit(v % 5) | if v == edited { extra } else { 0 })
    };
    let is_few = |name, count: usize| {
        let again = evaluations.swap(0, Relaxed);
        println!("{name}: {again} evaluations after an edit of {count} vertices");
        assert!(again > 0 && again < count / 20);
    };
    let executor = Executor::builder().workers(2).build().unwrap();
    let plan = Plan::new(&graph);
    let flow = |extra| Flow::new(move |v, before: &Bits| transfer(extra, v, before.0));
    let [old, fresh] = [0, bit(9)].map(|extra| executor.solve(&plan, &flow(extra)).unwrap());
    evaluations.store(0, Relaxed);
    let edit = Edit::new(&plan, old).changed([edited]);
    assert!(executor.solve_again(&plan, &flow(bit(9)), edit).unwrap() == fresh);
    is_few("declared", count);

    // The same on demand. It is slower, so the quick form starts it later in the graph.
    let (sources, first) = (&graph.reversed(), quick_or_long(70_000, 0));
    let system = |extra| {
        demand::System::<usize, Bits>::new(move |&v, x| {
            let before =
                sources.successors(v).filter(|&u| u >= first).fold(0, |all, u| all | x.get(u).0);
            transfer(extra, v, before)
        })
    };
    let mut memo = demand::Memo::new();
    executor.solve_on_demand_with(&system(0), [count - 1], &mut memo).unwrap();
    memo.forget(|&v| v == edited);
    evaluations.store(0, Relaxed);
    let values = executor.solve_on_demand_with(&system(bit(9)), [count - 1], &mut memo).unwrap();
    is_few("on demand", count - first);
    assert!(
        values.len() == count - first && values.iter().skip(5).all(|(&v, x)| x == fresh.after(v))
    );
}
