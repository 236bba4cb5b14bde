//! Runs clang to make bitcode and to link it, so that no other LLVM tool is needed.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};

use super::PROGRAM_VARIABLE;
use super::store::{Module, Store};
use super::symbols::Symbols;
use crate::frontend;
use crate::output::Destination;

/// How many lines of clang's complaint are passed on.
const MOST_LINES: usize = 8;

/// Up to so many modules are merged into one, which every LLVM tool reads. Clang looks through all
/// that it has merged for each one that it adds, so more would take quadratic time.
const MOST_MERGED: usize = 128;

const AS_IT_IS: [&str; 6] = ["-c", "-emit-llvm", "-Xclang", "-disable-llvm-passes", "-o", "-"];

/// Returns the bitcode. Of the flags, `machine` are those that choose the target.
pub(super) fn compile(
    clang: &Path,
    source: &Path,
    flags: &[String],
    machine: &[String],
) -> Result<(Vec<u8>, Symbols)> {
    let mut command = Command::new(clang);
    command.arg("-fcommon").args(flags).args(frontend::bitcode_flags());
    command.args(frontend::wraparound_flag(flags));
    let ir = output_of(command.args(["-S", "-o", "-"]).arg(source))?;
    let mut text = tempfile::NamedTempFile::new()?;
    text.write_all(&ir)?;
    let mut command = Command::new(clang);
    let bitcode =
        output_of(command.args(machine).args(AS_IT_IS).args(["-x", "ir"]).arg(text.path()))?;
    Ok((bitcode, Symbols::of(&String::from_utf8_lossy(&ir))))
}

pub(super) fn link(clang: &Path, modules: &[Module], store: &Store, target: &Path) -> Result<()> {
    let bitcode = match (modules.len() <= MOST_MERGED).then(|| merge(clang, modules, store)) {
        // A linker takes objects that differ in, say, the size of an enum. Clang does not.
        Some(Err(error)) if error.to_string().contains("module flags") => bundle(modules, store)?,
        Some(merged) => merged?,
        None => bundle(modules, store)?,
    };
    Destination::new(target)?.write(|out| out.write_all(&bitcode))
}

/// Leaves the linking to the analysis, which does it in linear time.
fn bundle(modules: &[Module], store: &Store) -> Result<Vec<u8>> {
    let mut bundle = Vec::new();
    for module in modules {
        let path = store.directory().join(&module.file);
        let file = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let appended = parfix_bitcode::append(&mut bundle, &file);
        appended.with_context(|| format!("{} is damaged", path.display()))?;
    }
    Ok(bundle)
}

/// Compiles an empty file, into which clang links the modules.
fn merge(clang: &Path, modules: &[Module], store: &Store) -> Result<Vec<u8>> {
    let mut command = Command::new(clang);
    command.current_dir(store.directory()).args(modules.iter().take(1).flat_map(|m| &m.machine));
    for module in modules {
        command.args(["-Xclang", "-mlink-bitcode-file", "-Xclang", &module.file]);
    }
    output_of(command.args(AS_IT_IS).args(["-w", "-x", "c", "/dev/null"]))
}

/// Runs clang, unobserved by the hook.
pub(super) fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.env_remove(PROGRAM_VARIABLE).stdin(Stdio::null()).output();
    let output =
        output.with_context(|| format!("cannot run {}", command.get_program().display()))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let lines: Vec<_> = complaint.lines().take(MOST_LINES).collect();
        bail!("clang failed ({})\n{}", output.status, lines.join("\n"));
    }
    Ok(output.stdout)
}
