//! Finds the programs in inputs that may hold several.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, bail};

use super::{Member, Project, Selection, absolute, program_name, variants};
use crate::frontend::Loader;

/// One program for each `main` that is chosen: its own build target, and all that have no `main`.
pub(super) fn split(
    members: &[Member],
    input: &Path,
    project: &Project<'_>,
    loader: &Loader<'_>,
) -> Result<Vec<Selection>> {
    let is_main = find_mains(members, project, loader);
    let marked = || members.iter().zip(is_main.iter().copied());
    let mains: Vec<_> =
        marked().filter_map(|(member, is_main)| is_main.then_some(member)).collect();
    let chosen = choose(&mains, project.main)?;
    if chosen.is_empty() {
        let all: Vec<_> = members.iter().collect();
        return Ok(variants::of(&program_name(input, project.root), &all, None, loader));
    }
    let taken: BTreeSet<_> = mains.iter().filter_map(|main| main.target.as_ref()).collect();
    let chosen: BTreeMap<_, _> = chosen.into_iter().map(|m| ((&m.target, &m.source), m)).collect();
    let mut programs = Vec::new();
    for main in chosen.into_values() {
        let belongs = |&(member, is_main): &(&Member, bool)| match &member.target {
            _ if is_main || member.source == main.source => {
                is_main && member.source == main.source && member.target == main.target
            }
            Some(target) => member.target == main.target || !taken.contains(target),
            None => true,
        };
        let mut own: Vec<_> = marked().filter(belongs).map(|(member, _)| member).collect();
        own.sort_by_key(|member| main.target.is_some() && member.target != main.target);
        let name = match main.target_name() {
            Some(target) => target.display().to_string(),
            None => program_name(&main.source, project.root),
        };
        programs.extend(variants::of(&name, &own, main.target.as_deref(), loader));
    }
    Ok(programs)
}

/// For each member, whether it defines `main`. None does if there is nothing to choose from.
fn find_mains(members: &[Member], project: &Project<'_>, loader: &Loader<'_>) -> Vec<bool> {
    let is_likely = |member: &Member| {
        let is_ir = member.source.extension().is_some_and(|end| end == "ll" || end == "bc");
        if is_ir { project.main.is_some() } else { mentions_main(&member.source) }
    };
    let likely: Vec<_> = members.iter().map(is_likely).collect();
    let is_plain = project.main.is_none() && !members.iter().any(Member::is_from_database);
    if is_plain && likely.iter().filter(|&&likely| likely).count() < 2 {
        return vec![false; members.len()];
    }
    loader.executor.map(members.iter().zip(likely), |(member, is_likely)| {
        let is_compiled_anyway = member.is_from_database() && project.main.is_none();
        // A file that does not compile is reported later, unless it belongs to another program.
        (is_likely || is_compiled_anyway) && loader.defines_main(&member.unit).unwrap_or(is_likely)
    })
}

fn choose<'a>(mains: &[&'a Member], wanted: Option<&Path>) -> Result<Vec<&'a Member>> {
    let mut matching = mains.to_vec();
    if let Some(wanted) = wanted {
        let whole = absolute(wanted)?;
        let is_exact = mains.iter().any(|main| main.source == whole);
        matching
            .retain(|main| if is_exact { main.source == whole } else { is_named(main, wanted) });
        if matching.is_empty() {
            bail!("--main {} names none of the programs:{}", wanted.display(), list(mains));
        }
    }
    let takes_all = wanted.is_none() && matching.iter().all(|main| main.is_from_database());
    if !takes_all && matching.iter().any(|main| main.source != matching[0].source) {
        let advice = "choose one with --main FILE, or leave some out with --exclude PATH";
        let each =
            if wanted.is_none() { " (or, if each input is a program, add --each)" } else { "" };
        bail!("several files define `main`; {advice}{each}:{}", list(&matching));
    }
    // A file that is named beside its database needs the flags of that.
    if matching.iter().any(|main| main.is_from_database()) {
        matching.retain(|main| main.is_from_database());
    }
    Ok(matching)
}

fn is_named(main: &Member, name: &Path) -> bool {
    main.source.ends_with(name) || main.target_name() == Some(name)
}

fn list(mains: &[&Member]) -> String {
    let here = env::current_dir().unwrap_or_else(|_| PathBuf::new());
    let line = |main: &&Member| {
        let file = main.source.strip_prefix(&here).unwrap_or(&main.source).display();
        let target = main.target_name().map(|name| format!(" (target {})", name.display()));
        format!("\n  {file}{}", target.unwrap_or_default())
    };
    mains.iter().map(line).collect::<BTreeSet<_>>().into_iter().collect()
}

/// A cheap test that spares compiling the files of other programs. If it misses a `main` that a
/// macro defines, the linker still reports the clash.
fn mentions_main(source: &Path) -> bool {
    let text = source.is_file().then(|| fs::read(source).ok()).flatten();
    let text = String::from_utf8_lossy(text.as_deref().unwrap_or_default());
    text.match_indices("main").any(|(at, word)| {
        !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && text[at + word.len()..].trim_start().starts_with('(')
    })
}
