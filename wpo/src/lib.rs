//! Weak partial orders and weak topological orders of directed graphs.
//!
//! Both orders cut a graph into nested *components* (loops), each with a *head* through which all
//! its cycles not in a nested component pass. A [`Wto`] is Bourdoncle's total order. A [`Wpo`]
//! keeps only the *scheduling constraints* that the edges force, so that what it leaves unordered
//! can run in parallel. See Kim, Venet and Thakur, *Deterministic Parallel Fixpoint Computation*,
//! POPL 2020.
//!
//! Any directed graph will do. Construction takes almost linear time and does not recurse.
//!
//! ```
//! use wpo::{Element, Graph, Wpo};
//!
//! let graph = Graph::from_edges(4, [(0, 1), (1, 2), (2, 1), (1, 3)])?;
//! let wpo = Wpo::new(&graph);
//! assert_eq!(wpo.wto().to_string(), "0 (1 2) 3");
//! // Vertex 3 waits until the loop has stabilised.
//! assert!(wpo.predecessors(Element::Vertex(3)).eq([Element::Exit(1)]));
//! # Ok::<(), wpo::GraphError>(())
//! ```

#![forbid(unsafe_code)]

mod bottom_up;
mod dot;
mod graph;
mod id;
mod partition;
pub mod top_down;
mod wpo;
mod wto;

pub use crate::graph::{Graph, GraphError};
pub use crate::wpo::{SideEntry, Wpo};
pub use crate::wto::{Element, Wto};
