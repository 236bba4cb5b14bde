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
use xxhash_rust::xxh3::xxh3_128;

use crate::project::{Answer, Cross};

const VARIABLE: &str = "PARFIX_SCAN_SESSION";
/// Builds judge compilers by their output, so these say what happened in this file instead.
const JOURNAL: &str = "journal";

#[derive(Serialize, Deserialize)]
pub(super) struct Session {
    pub(super) clang: PathBuf,
    /// The user's flags for clang, with absolute paths.
    pub(super) flags: Vec<String>,
    /// Where the scan started.
    pub(super) root: PathBuf,
    /// A directory that lasts as long as the scan.
    scratch: PathBuf,
}

/// Of these, the last that happens decides the outcome of a scan, warnings aside.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Event {
    /// The build system tried the compiler out.
    Probed,
    /// An object has no bitcode.
    Rejected(String),
    /// The store has bitcode for a later link.
    Compiled,
    Warning(String),
    /// A program or a library lacks bitcode.
    Failure(String),
    Wrote(String),
}

impl Session {
    pub(super) fn new(clang: PathBuf, flags: Vec<String>, scratch: &Path) -> Result<Session> {
        Ok(Session { clang, flags, root: env::current_dir()?, scratch: scratch.to_owned() })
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
        let journal = File::options().create(true).append(true).open(self.scratch.join(JOURNAL));
        let _ = journal.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
    }

    pub(super) fn events(&self) -> BTreeSet<Event> {
        let journal = fs::read_to_string(self.scratch.join(JOURNAL)).unwrap_or_default();
        journal.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }

    /// The flags that have clang read a file as this compiler does. A scan asks each one once.
    pub(super) fn flags_for(&self, cross: &Cross) -> Result<Vec<String>> {
        let path = self.scratch.join(format!("{:x}", xxh3_128(format!("{cross:?}").as_bytes())));
        // An answer that another process is still writing does not parse.
        if let Some(flags) =
            fs::read(&path).ok().and_then(|json| serde_json::from_slice(&json).ok())
        {
            return Ok(flags);
        }
        let Answer { flags, warning } = cross.ask(&self.clang, &self.flags)?;
        warning.into_iter().for_each(|warning| self.record(&Event::Warning(warning)));
        let _ = fs::write(&path, serde_json::to_vec(&flags)?);
        Ok(flags)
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
