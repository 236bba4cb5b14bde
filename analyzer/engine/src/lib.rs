//! The abstract interpreter of the Parfix analyzer: from the facts of a program to verdicts.
//!
//! `calls` solves routines in their contexts. It runs `transfer` on the `state` before each block,
//! and keeps the `verdicts` of the last run. What one solve shows is `prior` knowledge to the next.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.
#![allow(missing_docs, reason = "items are public only for the analyzer's other crates")]

mod calls;
mod check;
mod limits;
mod options;
pub mod prior;
pub mod state;
mod transfer;
pub mod verdicts;

pub use calls::{Work, solve};
pub use check::*;
pub use options::*;
