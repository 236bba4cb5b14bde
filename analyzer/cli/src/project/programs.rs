//! Picks one program from inputs that hold several.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs, slice};

use anyhow::{Result, bail};
use runtime::Executor;

use super::{Member, Project, absolute};
use crate::frontend;

/// Drops each `main` that was not chosen, with the rest of its build target.
pub(super) fn keep_one(
    members: &mut Vec<Member>,
    project: &Project<'_>,
    executor: &Executor,
) -> Result<()> {
    let may_be_main = |member: &&Member| {
        let is_ir = member.source.extension().is_some_and(|end| end == "ll" || end == "bc");
        if is_ir { project.main.is_some() } else { mentions_main(&member.source) }
    };
    let mut mains: Vec<_> = members.iter().filter(may_be_main).collect();
    if mains.len() < 2 && project.main.is_none() {
        return Ok(());
    }
    // A file that does not compile is reported later, unless it belongs to another program.
    let defines = executor.map(&mains, |member| defines_main(member, project).unwrap_or(true));
    let mut defines = defines.into_iter();
    mains.retain(|_| defines.next() == Some(true));
    let Some(chosen) = choose(&mains, project.main)? else { return Ok(()) };
    let owner = |member: &Member| member.target.as_ref().unwrap_or(&member.source).clone();
    let (kept, source) = (owner(chosen), chosen.source.clone());
    let sources: BTreeSet<_> = mains.iter().map(|main| main.source.clone()).collect();
    let others: BTreeSet<_> = mains.into_iter().map(owner).filter(|other| *other != kept).collect();
    members.retain(|member| {
        let is_other_main = member.source != source && sources.contains(&member.source);
        !is_other_main && !others.contains(&owner(member))
    });
    // Of two commands for one file, the first is used: let that be the program's own.
    members.sort_by_key(|member| member.target.as_ref() != Some(&kept));
    Ok(())
}

fn choose<'a>(mains: &[&'a Member], wanted: Option<&Path>) -> Result<Option<&'a Member>> {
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
    if matching.iter().any(|main| main.source != matching[0].source) {
        let advice = "choose one with --main FILE, or leave some out with --exclude PATH";
        bail!("several files define `main`; {advice}:{}", list(&matching));
    }
    Ok(matching.first().copied())
}

fn is_named(main: &Member, name: &Path) -> bool {
    main.source.ends_with(name) || target_name(main) == Some(name)
}

fn target_name(member: &Member) -> Option<&Path> {
    member.target.as_ref()?.file_stem().map(Path::new)
}

fn list(mains: &[&Member]) -> String {
    let here = env::current_dir().unwrap_or_else(|_| PathBuf::new());
    let line = |main: &&Member| {
        let file = main.source.strip_prefix(&here).unwrap_or(&main.source).display();
        let target = target_name(main).map(|name| format!(" (target {})", name.display()));
        format!("\n  {file}{}", target.unwrap_or_default())
    };
    mains.iter().map(line).collect::<BTreeSet<_>>().into_iter().collect()
}

/// A cheap test that spares most files a second compilation. If it misses a `main` that a macro
/// defines, the linker still reports the clash.
fn mentions_main(source: &Path) -> bool {
    let text = source.is_file().then(|| fs::read(source).ok()).flatten();
    let text = String::from_utf8_lossy(text.as_deref().unwrap_or_default());
    text.match_indices("main").any(|(at, word)| {
        !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && text[at + word.len()..].trim_start().starts_with('(')
    })
}

fn defines_main(member: &Member, project: &Project<'_>) -> Result<bool> {
    let units = slice::from_ref(&member.unit);
    let program = frontend::load(units, project.clang, &Executor::sequential())?;
    Ok(program.functions.iter().any(|f| f.name == "main" && f.exported && f.body.is_some()))
}
