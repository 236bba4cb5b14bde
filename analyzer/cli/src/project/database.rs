//! Reads a `compile_commands.json`.

use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use parfix_report::real_path;
use serde::Deserialize;

use super::Member;
use super::cross::Cross;
use super::invocation::{Invocation, Modes};
use crate::frontend::Unit;
use crate::text;

#[derive(Deserialize)]
#[serde(expecting = "a compile command")]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The C and C++ units, in the order of the file.
pub(super) fn read(path: &Path) -> Result<Vec<Member>> {
    let entries: Vec<Entry> = serde_json::from_str(&text::read(path)?)
        .with_context(|| format!("{} is not a compile database", path.display()))?;
    let base = path::absolute(path)?.with_file_name("");
    let mut members = Vec::new();
    for (number, entry) in (1..).zip(entries) {
        let place = format!("{}: entry {number} ({})", path.display(), entry.file.display());
        members.extend(member(entry, &base).context(place)?);
    }
    ensure!(!members.is_empty(), "{} lists no C or C++ file", path.display());
    Ok(members)
}

fn member(entry: Entry, base: &Path) -> Result<Option<Member>> {
    let words = match (entry.arguments, entry.command) {
        (Some(words), _) => words,
        (None, command) => {
            let command = command.context("it has neither `command` nor `arguments`")?;
            shlex::split(&command).context("its command has an unclosed quote")?
        }
    };
    let directory = base.join(entry.directory);
    ensure!(directory.is_dir(), "its directory, {}, does not exist", directory.display());
    let invocation = Invocation::parse(words, &directory)?;
    let is_file = |name: &Path| name.file_name() == entry.file.file_name();
    let input = invocation.inputs.iter().find(|input| is_file(&input.name));
    let modes = input.map_or_else(Modes::default, |input| input.modes.clone());
    let Some(flags) = invocation.flags_for(&entry.file, &modes) else { return Ok(None) };
    Ok(Some(Member {
        cross: Cross::new(&invocation, &flags, &directory),
        source: real_path(&directory.join(&entry.file)),
        target: invocation.output.and_then(|object| target(&object)).map(|dir| directory.join(dir)),
        unit: Unit { path: entry.file, flags, directory: Some(directory) },
    }))
}

/// CMake keeps the objects of a target in `NAME.dir`, and Meson in `NAME.p`.
fn target(object: &Path) -> Option<PathBuf> {
    let is_target = |path: &&Path| path.extension().is_some_and(|end| end == "dir" || end == "p");
    object.ancestors().filter(is_target).last().map(Path::to_owned)
}
