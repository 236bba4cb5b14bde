//! The program of the paper's Figure 1, as equations over intervals.
//!
//! Every schedule that the weak partial order allows gives `x` in [0, +inf] at point 7.

use std::fmt;

use runtime::{Equations, Executor, Graph, Lattice, Plan, Strategy};

/// The extremes of `i64` stand for the infinities. Empty if `low > high`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Interval {
    low: i64,
    high: i64,
}

const TOP: Interval = Interval { low: i64::MIN, high: i64::MAX };

impl Interval {
    fn constant(value: i64) -> Self {
        Self { low: value, high: value }
    }

    fn plus_one(self) -> Self {
        let step = |bound| if bound == i64::MIN || bound == i64::MAX { bound } else { bound + 1 };
        Self { low: step(self.low), high: step(self.high) }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl Lattice for Interval {
    fn bottom() -> Self {
        Self { low: i64::MAX, high: i64::MIN }
    }

    fn leq(&self, other: &Self) -> bool {
        self.hull(*other) == *other
    }

    fn join(&mut self, other: &Self) {
        *self = self.hull(*other);
    }

    fn widen(&mut self, next: &Self) {
        if *self == Self::bottom() {
            *self = *next;
        }
        self.low = if next.low < self.low { i64::MIN } else { self.low };
        self.high = if next.high > self.high { i64::MAX } else { self.high };
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |bound: i64| match bound {
            i64::MIN => "-inf".to_owned(),
            i64::MAX => "+inf".to_owned(),
            _ => bound.to_string(),
        };
        write!(f, "[{}, {}]", bound(self.low), bound(self.high))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let successors: [&[usize]; 9] =
        [&[1, 8], &[2], &[3, 4], &[2], &[5, 6, 7], &[4], &[4], &[], &[4]];
    let graph = Graph::new(successors.len(), |point| successors[point].iter().copied())?;
    // These equations are too cheap to share. Overstate their cost, so that they are.
    let plan = Plan::with_costs(&graph, |_| 1000);
    println!("order: {}", plan.order());

    let equations = Equations::<Interval>::new(|point, x| match point {
        0 => TOP,
        1 | 6 => Interval::constant(0),
        2 => x[1].hull(x[3]),
        3 => x[2].plus_one(),
        4 => x[2].hull(x[8]).hull(x[5]).hull(x[6]),
        5 => x[4].plus_one(),
        7 => x[4],
        _ => Interval::constant(1),
    });
    // As in the paper: widen at once, and do not narrow.
    let equations = equations.options(Strategy::new().widening_delay(0).narrowing_iterations(0));

    let values = Executor::sequential().solve_equations(&plan, &equations)?;
    for (point, value) in values.iter().enumerate() {
        println!("X{point} = {value}");
    }
    assert_eq!(values[7].to_string(), "[0, +inf]");
    for workers in 1..=16 {
        let executor = Executor::builder().workers(workers).build()?;
        assert_eq!(executor.solve_equations(&plan, &equations)?, values);
    }
    println!("the same on 1 to 16 workers");
    Ok(())
}
