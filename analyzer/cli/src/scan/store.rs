//! The bitcode behind each object that a scan has seen.
//!
//! Objects are known by their contents, so they are found again after a rename, inside an
//! archive, and in the next scan of an incremental build.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::symbols::Symbols;
use crate::output::Destination;

const DIRECTORY: &str = ".parfix-scan";

pub(super) struct Store {
    directory: PathBuf,
}

/// One translation unit.
#[derive(Serialize, Deserialize)]
pub(super) struct Module {
    /// The name of its bitcode in the store.
    pub(super) file: String,
    /// Its source file, for messages.
    #[serde(default)]
    pub(super) source: String,
    /// The flags that choose its target.
    pub(super) machine: Vec<String>,
    pub(super) symbols: Symbols,
}

impl Store {
    pub(super) fn open(root: &Path) -> Result<Store> {
        let directory = root.join(DIRECTORY);
        if !directory.is_dir() {
            fs::create_dir_all(&directory)
                .and_then(|()| fs::write(directory.join(".gitignore"), "*\n"))
                .with_context(|| format!("cannot create {}", directory.display()))?;
        }
        Ok(Store { directory })
    }

    /// Whether an earlier scan from `root` has left anything.
    pub(super) fn has_bitcode(root: &Path) -> bool {
        let mut files = fs::read_dir(root.join(DIRECTORY)).into_iter().flatten().flatten();
        files.any(|file| file.path().extension().is_some_and(|extension| extension == "bc"))
    }

    pub(super) fn directory(&self) -> &Path {
        &self.directory
    }

    /// Returns the name for [`Module::file`].
    pub(super) fn add_bitcode(&self, bitcode: &[u8]) -> Result<String> {
        let file = name(bitcode, "bc");
        self.write(&file, bitcode)?;
        Ok(file)
    }

    /// Notes what an object or a shared library is made of.
    pub(super) fn remember(&self, contents: &[u8], modules: &[Module]) -> Result<()> {
        self.write(&name(contents, "json"), &serde_json::to_vec(modules)?)
    }

    pub(super) fn forget(&self, contents: &[u8]) {
        let _ = fs::remove_file(self.directory.join(name(contents, "json")));
    }

    pub(super) fn recall(&self, contents: &[u8]) -> Option<Vec<Module>> {
        serde_json::from_slice(&fs::read(self.directory.join(name(contents, "json"))).ok()?).ok()
    }

    fn write(&self, file: &str, contents: &[u8]) -> Result<()> {
        Destination::File(self.directory.join(file)).write(|out| out.write_all(contents))
    }
}

fn name(contents: &[u8], extension: &str) -> String {
    format!("{:032x}.{extension}", xxh3_128(contents))
}
