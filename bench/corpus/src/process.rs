//! Times one process under a limit, and finds its peak memory.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// The statuses by which `timeout` says that the limit ran out, and that it could not start.
const TIMED_OUT: i32 = 124;
const NOT_STARTED: std::ops::RangeInclusive<i32> = 125..=127;

/// What a finished process took.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    /// The peak resident memory of the process or of its largest child, in 2^20 bytes.
    pub(crate) megabytes: f64,
    /// A hash of its standard output.
    pub(crate) digest: u64,
}

/// Why there is no figure.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) enum Failure {
    Over(f64),
    Status(i32),
}

impl std::fmt::Display for Failure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Over(limit) => write!(formatter, "over {limit} s"),
            Self::Status(status) => write!(formatter, "failed with {status}"),
        }
    }
}

pub(crate) type Outcome = Result<Cost, Failure>;

/// Runs a command in `folder`, where it leaves the files `stdout` and `stderr`.
///
/// GNU time starts it, because a child of ours would begin with our peak memory as its own.
pub(crate) fn measure(words: &[OsString], limit: f64, folder: &Path) -> Result<Outcome> {
    let mut command = Command::new("time");
    command.args(["-f", "%M", "-o", "memory", "timeout", "-k", "2", &limit.to_string()]);
    command.args(words).current_dir(folder).env("TMPDIR", folder).stdin(Stdio::null());
    command.stdout(File::create(folder.join("stdout"))?);
    command.stderr(File::create(folder.join("stderr"))?);
    let start = Instant::now();
    let status = command.status().context("cannot run GNU time: install the package `time`")?;
    let seconds = start.elapsed().as_secs_f64();

    let status = status.code().context("GNU time was killed")?;
    if status == TIMED_OUT || status != 0 && seconds >= limit {
        return Ok(Err(Failure::Over(limit)));
    }
    if status != 0 {
        let said = String::from_utf8_lossy(&fs::read(folder.join("stderr"))?).into_owned();
        ensure!(!NOT_STARTED.contains(&status), "{}", said.trim());
        eprintln!("{}", said.trim());
        return Ok(Err(Failure::Status(status)));
    }
    let memory = fs::read_to_string(folder.join("memory"))?;
    let kilobytes: f64 = memory.trim().parse().context("`time` is not GNU time")?;
    let digest = xxh3_64(&fs::read(folder.join("stdout"))?);
    Ok(Ok(Cost { seconds, megabytes: kilobytes / 1024., digest }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_success_from_failure_and_from_the_limit() {
        if Command::new("time").arg("--version").output().is_err() {
            return eprintln!("skipped: GNU time is not installed");
        }
        let folder = tempfile::tempdir().unwrap();
        let run = |script: &str, limit| {
            measure(&["sh", "-c", script].map(OsString::from), limit, folder.path())
        };
        let cost = run("printf a", 60.).unwrap().unwrap();
        assert!(cost.megabytes > 0. && cost.digest == xxh3_64(b"a"));
        assert_eq!(run("exit 3", 60.).unwrap().unwrap_err(), Failure::Status(3));
        assert_eq!(run("sleep 60", 0.1).unwrap().unwrap_err(), Failure::Over(0.1));
        assert!(run("./absent", 60.).is_err());
    }
}
