//! The table of commands that exercise each program.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

/// How to link one program, and what to have it do.
pub struct Workload {
    /// The name of the program, in the corpus and in the commands.
    pub program: String,
    pub(crate) libraries: Vec<String>,
    pub(crate) runs: Vec<Run>,
    /// The files that the commands find in their directory.
    pub(crate) inputs: PathBuf,
}

pub(crate) struct Run {
    pub command: String,
    /// A run that ends otherwise has not done what it was written for.
    pub status: i32,
}

impl Workload {
    /// Reads `runs.txt` in `folder`, whose commands work on the files in `inputs` beside it.
    pub fn read_all(folder: &Path) -> Result<Vec<Workload>> {
        let path = folder.join("runs.txt");
        let table = fs::read_to_string(&path);
        let table = table.with_context(|| format!("cannot read {}", path.display()))?;
        let mut workloads = Vec::new();
        for (number, line) in (1..).zip(table.lines().map(str::trim)) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            if let Some((program, rest)) = line.strip_prefix('[').and_then(|l| l.split_once(']')) {
                workloads.push(Workload {
                    program: program.to_owned(),
                    libraries: rest.split_whitespace().map(str::to_owned).collect(),
                    runs: Vec::new(),
                    inputs: folder.join("inputs"),
                });
            } else if let Some(workload) = workloads.last_mut()
                && let Some((status, command)) = line.split_once(' ')
                && let Ok(status) = status.parse()
            {
                workload.runs.push(Run { command: command.to_owned(), status });
            } else {
                let path = path.display();
                bail!("{path}:{number}: expected `[PROGRAM]`, or under one `STATUS COMMAND`");
            }
        }
        Ok(workloads)
    }
}
