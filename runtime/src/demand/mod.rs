//! Systems whose unknowns and dependencies are found while solving, as in an interprocedural
//! analysis with indirect calls.
//!
//! An unknown is any key of your own. Its equation [reads](Context::get) other unknowns, which are
//! then solved too, and may [contribute](Context::contribute) to others, such as a global variable
//! or the arguments of a callee. The value of an unknown covers what its equation returns and all
//! that is contributed to it.
//!
//! ```
//! use runtime::{Executor, Lattice, demand};
//! # #[derive(Clone, Debug, PartialEq)]
//! # struct Max(u32);
//! # impl Lattice for Max {
//! #     fn bottom() -> Self { Max(0) }
//! #     fn leq(&self, other: &Self) -> bool { self.0 <= other.0 }
//! #     fn join(&mut self, other: &Self) { self.0 = self.0.max(other.0) }
//! # }
//!
//! let system = demand::System::<&str, Max>::new(|&key, x| match key {
//!     "main" => {
//!         x.contribute("argument", Max(20));
//!         x.get(if x.get("pointer").0 == 1 { "double" } else { "nothing" }).clone()
//!     }
//!     "pointer" => Max(1),
//!     "double" => Max(2 * x.get("argument").0),
//!     _ => Max::bottom(),
//! });
//! let values = Executor::new()?.solve_on_demand(&system, ["main"])?;
//! assert_eq!(values["main"], Max(40));
//! assert!(values.keys().eq(&["argument", "double", "main", "pointer"]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Equations run side by side in rounds, which are the same on any number of workers. So the
//! values, the error and the evaluations are the same too.

mod context;
mod error;
mod growth;
mod levels;
mod memo;
mod solver;
mod system;
mod waits;

use std::collections::BTreeMap;

pub use self::context::Context;
pub use self::error::Error;
pub use self::memo::Memo;
pub use self::system::System;
use crate::{Executor, Lattice};

/// An unknown's number, in the order of discovery.
type Id = usize;

impl Executor {
    /// Solves the `roots` of a [demand-driven system](crate::demand). Returns their values, and
    /// those of all the unknowns that they read or contribute to in the end, directly or not.
    ///
    /// The result is a post-fixpoint. The solve ends if it meets finitely many unknowns and
    /// widening ends, even if the equations are not monotone.
    pub fn solve_on_demand<K: Clone + Ord + Send + Sync, S: Lattice, E: Send>(
        &self,
        system: &System<'_, K, S, E>,
        roots: impl IntoIterator<Item = K>,
    ) -> Result<BTreeMap<K, S>, Error<K, E>> {
        solver::solve(self, system, roots, &|key, table| system.evaluate(key, table))
    }

    /// As [`solve_on_demand`](Self::solve_on_demand), but takes from `memo` each evaluation that an
    /// earlier solve made on equal values, and leaves this solve's there. The result, or the error,
    /// is exactly that of a fresh solve.
    pub fn solve_on_demand_with<K: Clone + Ord + Send + Sync, S: Lattice + PartialEq, E: Send>(
        &self,
        system: &System<'_, K, S, E>,
        roots: impl IntoIterator<Item = K>,
        memo: &mut Memo<K, S>,
    ) -> Result<BTreeMap<K, S>, Error<K, E>> {
        let used = parking_lot::Mutex::new(Memo::new());
        let values = solver::solve(self, system, roots, &|key, table| {
            memo.evaluate(system, key, table, &used)
        })?;
        *memo = used.into_inner();
        Ok(values)
    }
}
