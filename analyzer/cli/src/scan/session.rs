//! What one scan shares with the compilers that it intercepts.

use std::collections::BTreeSet;
use std::env;
use std::fs::{self, File};
use std::io::Write;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use parfix_report::real_path;
use serde::{Deserialize, Serialize};

const VARIABLE: &str = "PARFIX_SCAN_SESSION";

#[derive(Serialize, Deserialize)]
pub(super) struct Session {
    pub(super) clang: PathBuf,
    /// Where the scan started.
    pub(super) root: PathBuf,
    /// Builds judge compilers by their output, so these say what happened here instead.
    journal: PathBuf,
}

/// From the least that a build can get done to the most.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Event {
    /// The build system tried the compiler out.
    Probed,
    Compiled,
    Problem(String),
    Wrote(String),
}

impl Session {
    pub(super) fn new(clang: PathBuf, scratch: &Path) -> Result<Session> {
        Ok(Session { clang, root: env::current_dir()?, journal: scratch.join("journal") })
    }

    pub(super) fn pass_to(&self, build: &mut Command) -> Result<()> {
        // A cache that answers for the compiler would hide the command.
        build.env(VARIABLE, serde_json::to_string(self)?).env("CCACHE_DISABLE", "1");
        Ok(())
    }

    pub(super) fn inherited() -> Result<Session> {
        Ok(serde_json::from_str(&env::var(VARIABLE).context("no scan is running")?)?)
    }

    /// Appends in one write, as compilers run side by side. A failure must not fail the build.
    pub(super) fn record(&self, event: &Event) {
        let Ok(line) = serde_json::to_string(event) else { return };
        let journal = File::options().create(true).append(true).open(&self.journal);
        let _ = journal.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
    }

    pub(super) fn events(&self) -> BTreeSet<Event> {
        let journal = fs::read_to_string(&self.journal).unwrap_or_default();
        journal.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }

    /// Whether a path, relative to the current directory, is in the scanned tree.
    pub(super) fn contains(&self, path: &Path) -> bool {
        self.shorten(path).is_relative()
    }

    /// A path as the user who started the scan would write it.
    pub(super) fn shorten(&self, path: &Path) -> PathBuf {
        let whole = real_path(&path::absolute(path).unwrap_or_else(|_| path.to_owned()));
        whole.strip_prefix(&self.root).unwrap_or(&whole).to_owned()
    }
}
