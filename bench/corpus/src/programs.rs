//! Finds the programs to measure.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

/// A whole program in one `.bc` or `.ll` file.
#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
}

impl Program {
    pub(crate) fn at(path: &Path) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let path = path.canonicalize().with_context(|| format!("cannot use {}", path.display()))?;
        Ok(Self { name, path })
    }
}

/// The files named and those in the folders named, by name.
pub(crate) fn find(inputs: &[PathBuf]) -> Result<Vec<Program>> {
    let is_ir =
        |path: &Path| path.extension().is_some_and(|ending| ending == "bc" || ending == "ll");
    let mut programs = Vec::new();
    for input in inputs {
        if is_ir(input) {
            programs.push(Program::at(input)?);
            continue;
        }
        let unreadable =
            || format!("cannot list {}; `make corpus` builds programs", input.display());
        let before = programs.len();
        for entry in fs::read_dir(input).with_context(unreadable)? {
            let path = entry?.path();
            if is_ir(&path) {
                programs.push(Program::at(&path)?);
            }
        }
        ensure!(programs.len() > before, "{} holds no .bc or .ll file", input.display());
    }
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    if let Some([a, b]) = programs.windows(2).find(|pair| pair[0].name == pair[1].name) {
        bail!("{} and {} have the same name", a.path.display(), b.path.display());
    }
    Ok(programs)
}
