//! Live variables: a backward problem over the user's own blocks.

use std::collections::BTreeSet;

use runtime::{Executor, Flow, Graph, Lattice, Plan};

struct Block {
    text: &'static str,
    writes: &'static str,
    reads: &'static str,
    successors: &'static [usize],
}

#[derive(Clone)]
struct Live(BTreeSet<char>);

impl Lattice for Live {
    fn bottom() -> Self {
        Self(BTreeSet::new())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    fn join(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let blocks = [
        Block { text: "s = 0; t = 0", writes: "st", reads: "", successors: &[1] },
        Block { text: "while (n > 0)", writes: "", reads: "n", successors: &[2, 4] },
        Block { text: "  t = n * n", writes: "t", reads: "n", successors: &[3] },
        Block { text: "  s += t; n -= 1", writes: "sn", reads: "stn", successors: &[1] },
        Block { text: "return s", writes: "", reads: "s", successors: &[] },
    ];
    let graph = Graph::new(blocks.len(), |block| blocks[block].successors.iter().copied())?;
    let plan = Plan::new(&graph.reversed());

    // The closure borrows `blocks`. Against the edges, "before" is the end of a block.
    let flow = Flow::new(|block, at_end: &Live| {
        let Block { writes, reads, .. } = blocks[block];
        let survivors = at_end.0.iter().copied().filter(|&variable| !writes.contains(variable));
        Live(survivors.chain(reads.chars()).collect())
    });
    let solution = Executor::new()?.solve(&plan, &flow)?;

    let at_start: Vec<String> = solution.outputs().map(|live| live.0.iter().collect()).collect();
    for (block, live) in blocks.iter().zip(&at_start) {
        println!("{:20} live: {live}", block.text);
    }
    assert_eq!(at_start, ["n", "ns", "ns", "nst", "s"]);
    Ok(())
}
