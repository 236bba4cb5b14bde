//! Holds the analyzer to the values that real programs load.
//!
//! [`Program::observe`] runs a program's bitcode natively, and keeps the extremes of each load.
//! [`Analyzer::lost`] then asks a `parfix` command about each of them. This crate shares no code
//! with the analyzer, so a fault in its reader cannot hide itself.

mod module;
mod probe;
mod process;
mod program;
mod record;
mod workload;

pub use module::{Load, Observation};
pub use probe::{Analyzer, MODES, Mode};
pub use program::Program;
pub use workload::Workload;
