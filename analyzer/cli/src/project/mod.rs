//! From the inputs that a user names to programs, and the units of each.

mod cross;
mod database;
mod flags;
mod invocation;
mod programs;
mod variants;

use std::collections::{BTreeSet, HashMap};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use parfix_ir::Program;
use parfix_report::{real_path, relative_to};

pub(crate) use cross::{Answer, Cross};
pub(crate) use flags::Flags;
pub(crate) use invocation::{Input, Invocation, Stage, expand, name};

use crate::frontend::{Loader, Unit};
use crate::output;

const DATABASE: &str = "compile_commands.json";
const CLASH_ADVICE: &str = "A compile database does not say what is linked with what: leave one \
    file out with --exclude PATH, or use `parfix scan`.";

/// What to take from the inputs, and how to compile it.
pub(crate) struct Project<'a> {
    pub(crate) inputs: &'a [PathBuf],
    /// Whether each input stands alone, rather than being linked with the others.
    pub(crate) each: bool,
    pub(crate) flags: &'a [String],
    pub(crate) exclude: &'a [PathBuf],
    pub(crate) main: Option<&'a Path>,
    /// Where the names of programs start from.
    pub(crate) root: &'a Path,
}

/// One program, not yet compiled or linked.
pub(crate) struct Selection {
    /// What reports call it.
    pub(crate) name: String,
    pub(crate) units: Vec<Unit>,
}

/// A unit, with what identifies it.
struct Member {
    unit: Unit,
    /// The absolute path of its file.
    source: PathBuf,
    /// The directory that it shares with the other units of its build target, if that is known.
    target: Option<PathBuf>,
    cross: Option<Cross>,
}

impl Project<'_> {
    /// At least one program.
    pub(crate) fn programs(&self, loader: &Loader<'_>) -> Result<Vec<Selection>> {
        ensure!(
            !self.each || self.main.is_none(),
            "--main takes one program, and --each takes all"
        );
        let mut groups = Vec::new();
        for inputs in self.inputs.chunks(if self.each { 1 } else { usize::MAX }) {
            let members = inputs.iter().map(|input| self.members_of(input));
            let members = members.collect::<Result<Vec<_>>>()?.into_iter().flatten();
            groups.push((&inputs[0], members.collect::<Vec<_>>()));
        }
        for excluded in self.exclude {
            let whole = absolute(excluded)?;
            let mut is_known = whole.exists();
            for (_, members) in &mut groups {
                is_known |= members.extract_if(.., |m| m.source.starts_with(&whole)).count() > 0;
            }
            ensure!(is_known, "cannot exclude {}: it does not exist", excluded.display());
        }
        groups.retain(|(_, members)| !members.is_empty());
        ensure!(!groups.is_empty(), "--exclude leaves nothing to analyse");
        self.ask_cross_compilers(groups.iter_mut().flat_map(|(_, members)| members), loader)?;
        let mut all = Vec::new();
        for (input, members) in &groups {
            all.extend(loader.executor.install(|| programs::split(members, input, self, loader))?);
        }
        Ok(all)
    }

    fn members_of(&self, input: &Path) -> Result<Vec<Member>> {
        let database = if input.is_dir() { input.join(DATABASE) } else { input.to_owned() };
        let name = input.display();
        ensure!(!input.is_dir() || database.exists(), "{name} is a directory with no {DATABASE}");
        if database.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("json")) {
            let unit = Unit { path: input.to_owned(), flags: self.flags.to_vec(), directory: None };
            return Ok(vec![Member { unit, source: absolute(input)?, target: None, cross: None }]);
        }
        let mut members = database::read(&database)?;
        let flags = anchor(self.flags)?;
        members.iter_mut().for_each(|member| member.unit.flags.extend_from_slice(&flags));
        Ok(members)
    }

    fn ask_cross_compilers<'m>(
        &self,
        members: impl Iterator<Item = &'m mut Member>,
        loader: &Loader<'_>,
    ) -> Result<()> {
        let mut answers: HashMap<Cross, Answer> = HashMap::new();
        for member in members {
            let Some(cross) = member.cross.take() else { continue };
            if !answers.contains_key(&cross) {
                answers.insert(cross.clone(), cross.ask(loader.clang()?, self.flags)?);
            }
            member.unit.flags.splice(..0, answers[&cross].flags.iter().cloned());
        }
        let warnings: BTreeSet<_> = answers.into_values().filter_map(|a| a.warning).collect();
        warnings.iter().for_each(|warning| output::warn(warning));
        Ok(())
    }
}

impl Selection {
    pub(crate) fn load(&self, loader: &Loader<'_>) -> Result<Program> {
        loader.executor.install(|| loader.load(&self.units)).map_err(|error| {
            let is_listed = self.units.iter().any(|unit| unit.directory.is_some());
            let clashes = is_listed && error.to_string().contains("is defined twice");
            if clashes { anyhow!("{error}\n{CLASH_ADVICE}") } else { error }
        })
    }
}

impl Member {
    fn is_from_database(&self) -> bool {
        self.unit.directory.is_some()
    }

    fn target_name(&self) -> Option<&Path> {
        self.target.as_ref()?.file_stem().map(Path::new)
    }
}

/// A program is called by its file without the extension, as `scan` adds one to the real name.
pub(crate) fn program_name(file: &Path, root: &Path) -> String {
    let whole = path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let name = relative_to(root, &whole).filter(|name| name.file_name().is_some());
    name.as_deref().unwrap_or(file).with_extension("").display().to_string()
}

fn absolute(path: &Path) -> Result<PathBuf> {
    let whole = path::absolute(path).with_context(|| format!("`{}` is no path", path.display()))?;
    Ok(real_path(&whole))
}

/// Makes the paths in the user's flags absolute, as a database's units compile elsewhere.
pub(crate) fn anchor(flags: &[String]) -> Result<Vec<String>> {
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
