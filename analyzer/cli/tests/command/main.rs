//! The `parfix` binary, run as a user runs it.

mod analyze;
mod config;
mod database;
mod manual;
mod orders;
mod output;
mod sandbox;
#[cfg(target_os = "linux")]
mod scan;
