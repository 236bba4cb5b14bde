//! From the inputs that a user names to the units of one program.

mod database;
mod flags;
mod invocation;
mod programs;

use std::collections::HashSet;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use parfix_ir::Program;
use parfix_report::real_path;
use runtime::Executor;

pub(crate) use invocation::{Input, Invocation, Stage};

use crate::frontend::{self, Unit};

const DATABASE: &str = "compile_commands.json";
const CLASH_ADVICE: &str = "A compile database does not say what is linked with what: leave one \
    file out with --exclude PATH, or use `parfix scan`.";

/// What to take from the inputs, and how to compile it.
#[derive(Default)]
pub(crate) struct Project<'a> {
    pub(crate) inputs: &'a [PathBuf],
    pub(crate) flags: &'a [String],
    pub(crate) exclude: &'a [PathBuf],
    pub(crate) main: Option<&'a Path>,
    pub(crate) clang: Option<&'a Path>,
}

/// A unit, with what identifies it.
struct Member {
    unit: Unit,
    /// The absolute path of its file.
    source: PathBuf,
    /// The directory that it shares with the other units of its build target, if that is known.
    target: Option<PathBuf>,
}

impl Project<'_> {
    pub(crate) fn load(&self, executor: &Executor) -> Result<Program> {
        executor.install(|| self.select_and_load(executor))
    }

    fn select_and_load(&self, executor: &Executor) -> Result<Program> {
        let mut members = Vec::new();
        for input in self.inputs {
            members.extend(self.members_of(input)?);
        }
        for excluded in self.exclude {
            let (whole, before) = (absolute(excluded)?, members.len());
            let is_known = whole.exists();
            members.retain(|member| !member.source.starts_with(&whole));
            let name = excluded.display();
            ensure!(is_known || members.len() < before, "cannot exclude {name}: it does not exist");
        }
        ensure!(!members.is_empty(), "--exclude leaves nothing to analyse");
        programs::keep_one(&mut members, self, executor)?;
        // A file of both a static and a shared library is listed twice.
        let mut seen = HashSet::new();
        members.retain(|member| seen.insert(member.source.clone()));
        let units: Vec<_> = members.into_iter().map(|member| member.unit).collect();
        frontend::load(&units, self.clang, executor).map_err(|error| {
            let is_listed = units.iter().any(|unit| unit.directory.is_some());
            let clashes = is_listed && error.to_string().contains("is defined twice");
            if clashes { anyhow!("{error}\n{CLASH_ADVICE}") } else { error }
        })
    }

    fn members_of(&self, input: &Path) -> Result<Vec<Member>> {
        let database = if input.is_dir() { input.join(DATABASE) } else { input.to_owned() };
        let name = input.display();
        ensure!(!input.is_dir() || database.exists(), "{name} is a directory with no {DATABASE}");
        if database.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("json")) {
            let unit = Unit { path: input.to_owned(), flags: self.flags.to_vec(), directory: None };
            return Ok(vec![Member { unit, source: absolute(input)?, target: None }]);
        }
        let mut members = database::read(&database)?;
        let flags = anchor(self.flags)?;
        members.iter_mut().for_each(|member| member.unit.flags.extend_from_slice(&flags));
        Ok(members)
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    let whole = path::absolute(path).with_context(|| format!("`{}` is no path", path.display()))?;
    Ok(real_path(&whole))
}

/// Makes the paths in the user's flags absolute, as a database's units compile elsewhere.
fn anchor(flags: &[String]) -> Result<Vec<String>> {
    let mut anchored = Vec::new();
    let mut is_path = false;
    for flag in flags {
        let name = flags::PATH_FLAGS.iter().find(|name| flag.starts_with(**name));
        let start = match name {
            _ if is_path => 0,
            Some(name) => name.len() + usize::from(flag[name.len()..].starts_with('=')),
            None => flag.len(),
        };
        is_path = !is_path && name.is_some_and(|name| name == flag);
        anchored.push(match flag.split_at(start) {
            (name, path) if path.is_empty() || path.starts_with('-') => format!("{name}{path}"),
            (name, path) => format!("{name}{}", absolute(Path::new(path))?.display()),
        });
    }
    Ok(anchored)
}
