//! Checks a lattice against the laws that make a solver's result sound, and make it end.
//!
//! ```
//! use lattices::{Interval, Lattice, laws};
//!
//! laws::check(&[Interval::constant(0), Interval::new(-1, 5), Interval::at_least(3)])?;
//! laws::check_widening((0..10_000).map(Interval::constant), 3)?;
//!
//! #[derive(Clone, Debug)]
//! struct Sum(u32);
//!
//! impl Lattice for Sum {
//!     fn bottom() -> Self { Sum(0) }
//!     fn leq(&self, other: &Self) -> bool { self.0 <= other.0 }
//!     fn join(&mut self, other: &Self) { self.0 += other.0 }
//! }
//!
//! let broken = laws::check(&[Sum(1)]).unwrap_err();
//! assert_eq!(
//!     broken.to_string(),
//!     "if b ≤ a, then a.join(b) ≤ a: this fails for a = Sum(1), b = Sum(1)"
//! );
//! # Ok::<(), laws::Violation>(())
//! ```

use std::fmt::{self, Debug};

use crate::Lattice;

/// A law, and states that break it.
#[derive(Clone, PartialEq, Eq)]
pub struct Violation(String);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// As `Display`, so that `unwrap` in a test prints the sentence.
impl Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Violation {}

/// Checks all pairs and triples of `samples` and bottom, so a few dozen samples are plenty.
///
/// - `leq` is reflexive and transitive, and bottom is below all.
/// - `join` and `widen` cover both operands.
/// - `join` adds nothing when one operand covers the other.
/// - `narrow` stays between its operands.
///
/// A join need not be the least upper bound, since many useful domains have none.
pub fn check<L: Lattice + Debug>(samples: &[L]) -> Result<(), Violation> {
    let bottom = L::bottom();
    let states = || std::iter::once(&bottom).chain(samples);
    for a in states() {
        require(a.leq(a), "a ≤ a", &[a])?;
        require(bottom.leq(a), "bottom ≤ a", &[a])?;
    }
    for (a, b) in states().flat_map(|a| states().map(move |b| (a, b))) {
        check_pair(a, b)?;
        for c in states().filter(|c| a.leq(b) && b.leq(c)) {
            require(a.leq(c), "if a ≤ b and b ≤ c, then a ≤ c", &[a, b, c])?;
        }
    }
    Ok(())
}

/// Widens bottom by each of `states` in turn, and checks that it grows at most `most` times.
///
/// Give it a long sequence that keeps growing, such as the values of a loop counter.
pub fn check_widening<L: Lattice + Debug>(
    states: impl IntoIterator<Item = L>,
    most: usize,
) -> Result<(), Violation> {
    let (mut state, mut growths) = (L::bottom(), 0);
    for next in states {
        if !next.leq(&state) {
            growths += 1;
            let law = format!("a.widen(b) stops growing after {most} times");
            require(growths <= most, &law, &[&state, &next])?;
            state.widen(&next);
        }
    }
    Ok(())
}

fn check_pair<L: Lattice + Debug>(a: &L, b: &L) -> Result<(), Violation> {
    let apply = |operation: fn(&mut L, &L)| {
        let mut result = a.clone();
        operation(&mut result, b);
        result
    };
    let law = |holds, law| require(holds, law, &[a, b]);
    let (joined, widened) = (apply(L::join), apply(L::widen));
    law(a.leq(&joined) && b.leq(&joined), "a.join(b) covers a and b")?;
    law(a.leq(&widened) && b.leq(&widened), "a.widen(b) covers a and b")?;
    if b.leq(a) {
        law(joined.leq(a), "if b ≤ a, then a.join(b) ≤ a")?;
        let narrowed = apply(L::narrow);
        law(b.leq(&narrowed) && narrowed.leq(a), "if b ≤ a, then b ≤ a.narrow(b) ≤ a")?;
    }
    law(!a.leq(b) || joined.leq(b), "if a ≤ b, then a.join(b) ≤ b")
}

fn require<L: Debug>(holds: bool, law: &str, states: &[&L]) -> Result<(), Violation> {
    if holds {
        return Ok(());
    }
    let named: Vec<_> = ('a'..).zip(states).map(|(name, s)| format!("{name} = {s:?}")).collect();
    Err(Violation(format!("{law}: this fails for {}", named.join(", "))))
}
