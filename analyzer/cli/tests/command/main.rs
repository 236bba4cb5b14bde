//! The `parfix` binary, run as a user runs it.

mod analyze;
mod cache;
mod config;
#[cfg(target_os = "linux")]
mod cross;
mod database;
mod groups;
mod manual;
mod many;
mod orders;
mod output;
mod released;
mod sandbox;
#[cfg(target_os = "linux")]
mod scan;
