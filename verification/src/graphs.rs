//! Graphs to check on, as successor lists.

use fastrand::Rng;
use wpo::Graph;

/// The successors of each vertex.
pub type Successors = Vec<Vec<usize>>;

/// The same graph for the libraries.
pub fn graph(successors: &Successors) -> Graph {
    Graph::new(successors.len(), |v| successors[v].iter().copied()).expect("edges are in range")
}

/// Every graph on `count` vertices without parallel edges, with successors in ascending order.
pub fn all(count: usize) -> impl Iterator<Item = Successors> {
    (0..1u64 << (count * count)).map(move |edges| {
        let successors = |u| (0..count).filter(|v| edges >> (u * count + v) & 1 == 1).collect();
        (0..count).map(successors).collect()
    })
}

/// A graph of up to `most` vertices: arbitrary, or like a program's with a few wild jumps.
pub fn random(rng: &mut Rng, most: usize) -> Successors {
    let count = rng.usize(1..=most);
    let mut successors = vec![Vec::new(); count];
    let wild = if rng.bool() {
        rng.usize(..=2 * count)
    } else {
        for v in 1..count {
            for _ in 0..rng.usize(1..=2) {
                successors[rng.usize(v.saturating_sub(4)..v)].push(v);
            }
            if rng.u8(..5) == 0 {
                successors[v].push(rng.usize(v.saturating_sub(5)..=v));
            }
        }
        rng.usize(..3)
    };
    for _ in 0..wild {
        successors[rng.usize(..count)].push(rng.usize(..count));
    }
    successors.iter_mut().for_each(|list| rng.shuffle(list));
    successors
}
