//! A compile database may list one file several times, with different flags. It does not say which
//! version a program links, so the program is analysed once with each.

use std::collections::HashMap;
use std::path::Path;

use super::{Member, Selection};
use crate::frontend::Loader;

/// Variant `n` takes the `n`th command of each file that has so many, and else the first. The
/// members of the program's `own` target come first, and rule out other commands for their files.
pub(super) fn of(
    name: &str,
    members: &[&Member],
    own: Option<&Path>,
    loader: &Loader<'_>,
) -> Vec<Selection> {
    let is_own = |member: &Member| own.is_some() && member.target.as_deref() == own;
    let (mut files, mut positions) = (Vec::<Vec<&Member>>::new(), HashMap::new());
    for &member in members {
        let position = *positions.entry(&member.source).or_insert(files.len());
        match files.get_mut(position) {
            None => files.push(vec![member]),
            Some(commands) => {
                let are_listed = member.is_from_database() && commands[0].is_from_database();
                commands.extend(
                    (are_listed && is_own(member) == is_own(commands[0])).then_some(member),
                );
            }
        }
    }
    // Side by side, ahead of the comparisons.
    let rivals = files.iter().filter(|commands| commands.len() > 1).flatten();
    loader.executor.map(rivals, |member| loader.compiled(&member.unit).is_ok());
    // A file of both a static and a shared library mostly compiles to the same code.
    let is_same = |a: &Member, b: &Member| {
        let compiled = |member: &Member| loader.compiled(&member.unit).ok();
        a.unit == b.unit || compiled(a).is_some_and(|text| Some(text) == compiled(b))
    };
    let (mut variants, mut selections) = (Vec::<Vec<&Member>>::new(), Vec::new());
    for number in 0..files.iter().map(Vec::len).max().unwrap_or(0) {
        let chosen: Vec<_> =
            files.iter().map(|file| *file.get(number).unwrap_or(&file[0])).collect();
        let difference = |other: &Vec<&Member>| {
            chosen.iter().zip(other).find(|(new, old)| !is_same(new, old)).map(|(new, _)| *new)
        };
        if variants.iter().any(|earlier| difference(earlier).is_none()) {
            continue;
        }
        let changed = variants.first().and_then(difference);
        let name = match changed.map(|member| member.target_name().filter(|_| !is_own(member))) {
            None => name.to_owned(),
            Some(Some(target)) => format!("{name} (with {})", target.display()),
            Some(None) => format!("{name} (variant {})", number + 1),
        };
        selections.push(Selection { name, units: chosen.iter().map(|m| m.unit.clone()).collect() });
        variants.push(chosen);
    }
    selections
}
