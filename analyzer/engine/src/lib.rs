//! The abstract interpreter of the Parfix analyzer: from a program to findings.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod analysis;
mod check;
mod options;

pub use analysis::*;
pub use check::*;
pub use options::*;
