//! Runs other programs.

use std::process::Command;

use anyhow::{Context, Result, ensure};

/// How many lines of a complaint are passed on.
const MOST_LINES: usize = 8;

/// A shell that runs `script`. The limit is on processor time, so a busy machine does not trip it.
pub(crate) fn shell(script: &str, seconds: u32) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(format!("ulimit -c 0; ulimit -t {seconds}; {script}"));
    command
}

/// Runs a command that must exit with `status`, and gives what it printed.
pub(crate) fn output(command: &mut Command, name: &str, status: i32) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot run `{name}`"))?;
    let said = String::from_utf8_lossy(&output.stderr);
    let said: String = said.lines().take(MOST_LINES).flat_map(|line| ["\n    ", line]).collect();
    ensure!(
        output.status.code() == Some(status),
        "`{name}` should exit with {status}, but ended with {}{said}",
        output.status
    );
    Ok(output.stdout)
}
