//! Bounds the counter of a loop.

use runtime::{Executor, Flow, Graph, Lattice, Plan};

/// An upper bound on a counter; `None` where no execution arrives.
#[derive(Clone, Debug, PartialEq)]
struct AtMost(Option<u64>);

#[rustfmt::skip]
impl Lattice for AtMost {
    fn bottom() -> Self { AtMost(None) }
    fn leq(&self, other: &Self) -> bool { self.0 <= other.0 }
    fn join(&mut self, other: &Self) { self.0 = self.0.max(other.0) }
    fn widen(&mut self, _: &Self) { self.0 = Some(u64::MAX) }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // 0: i = 0;  1: while (i < 100)  2: i += 1;  3: return i;
    let plan = Plan::new(&Graph::from_edges(4, [(0, 1), (1, 2), (2, 1), (1, 3)])?);
    let flow = Flow::new(|block, i: &AtMost| match block {
        2 => AtMost(i.0.map(|bound| bound.min(99) + 1)),
        _ => i.clone(),
    });
    let solution = Executor::new()?.solve(&plan, &flow.entry(0, AtMost(Some(0))))?;
    assert_eq!(solution.before(3), &AtMost(Some(100))); // Widened, then narrowed.
    println!("returns {:?}", solution.before(3));
    Ok(())
}
