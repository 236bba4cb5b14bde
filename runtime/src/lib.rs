//! Deterministic parallel fixpoint computation on a work-stealing runtime.
//!
//! An [`Executor`] solves data-flow problems on all cores, and returns exactly what Bourdoncle's
//! sequential recursive strategy would, widening and narrowing included. It implements Kim, Venet
//! and Thakur, *Deterministic Parallel Fixpoint Computation*, POPL 2020.
//!
//! 1. Implement [`Lattice`] for your states.
//! 2. Copy your graph into a [`Graph`], and build a [`Plan`] from it, once.
//! 3. State the problem: a [`Flow`] of closures, your own [`Problem`], or [`Equations`].
//! 4. Call [`Executor::solve`] or [`Executor::solve_equations`], as often as you like.
//!
//! After an [`Edit`], solve again only what it reaches. If the graph is not known beforehand, solve
//! on [`demand`]. The crate `parfix-lattices` has ready-made lattices.
//!
//! ```
//! use runtime::{Executor, Flow, Graph, Lattice, Plan};
//!
//! /// The blocks that may have run, as bits.
//! #[derive(Clone)]
//! struct Blocks(u64);
//!
//! impl Lattice for Blocks {
//!     fn bottom() -> Self { Blocks(0) }
//!     fn leq(&self, other: &Self) -> bool { self.0 & !other.0 == 0 }
//!     fn join(&mut self, other: &Self) { self.0 |= other.0 }
//! }
//!
//! let plan = Plan::new(&Graph::from_edges(4, [(0, 1), (1, 2), (2, 1), (1, 3)])?);
//! let flow = Flow::new(|block, before: &Blocks| Blocks(before.0 | 1 << block));
//! let solution = Executor::new()?.solve(&plan, &flow)?;
//! assert_eq!(solution.after(3).0, 0b1111);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod board;
mod builder;
mod chains;
pub mod demand;
mod edit;
mod equations;
mod error;
mod executor;
mod failure;
mod flow;
mod lattice;
mod map;
mod meter;
mod options;
mod pace;
mod plan;
mod pool;
mod problem;
mod progress;
mod readers;
mod ready;
mod rules;
mod solution;
mod statistics;
mod strategy;
mod sync;
mod trace;

pub use wpo::{self, Graph, GraphError};

pub use crate::builder::Builder;
pub use crate::edit::Edit;
pub use crate::equations::{Equations, Values};
pub use crate::error::Error;
pub use crate::executor::Executor;
pub use crate::flow::Flow;
pub use crate::lattice::Lattice;
pub use crate::options::Options;
pub use crate::plan::Plan;
pub use crate::problem::Problem;
pub use crate::progress::Progress;
pub use crate::solution::Solution;
pub use crate::statistics::Statistics;
pub use crate::strategy::Strategy;
#[cfg(any(loom, shuttle))]
pub use crate::sync::spend;
pub use crate::trace::Trace;
