//! What is known of a program before it is solved. Nothing here knows of states or of checks.
//!
//! `cfg` prepares each function. `points_to` finds the routines, the sites and the call graph, with
//! `sets` as its solver. `effects` and `statics` follow from those, and `plan` gathers it all as
//! [`Facts`], with the choice of calls to inline.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.
#![allow(missing_docs, reason = "items are public only for the analyzer's other crates")]

mod call_graph;
mod cfg;
mod effects;
mod ids;
mod limits;
mod options;
mod plan;
mod points_to;
mod routine;
mod sets;
mod sites;
mod statics;
mod threads;

pub use call_graph::*;
pub use cfg::*;
pub use effects::*;
pub use ids::*;
pub use options::*;
pub use plan::*;
pub use points_to::*;
pub use routine::*;
pub use sets::*;
pub use sites::*;
pub use statics::*;
pub use threads::*;
