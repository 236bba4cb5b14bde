//! The table of models of the C library, POSIX and the verifiers' intrinsics, as data.
//!
//! A model is a line of `models.txt`. The pointer analysis and the engine both work from that line.
//! Nothing here knows of states.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.
#![allow(missing_docs, reason = "items are public only for the analyzer's other crates")]

mod flags;
pub mod format;
mod model;
mod notation;
mod objects;
mod table;

pub use flags::*;
pub use format::*;
pub use model::*;
pub use notation::parameter;
pub use objects::*;
pub use table::*;
