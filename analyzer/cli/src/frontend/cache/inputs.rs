//! Everything in the file system that one compilation depended on.
//!
//! That is the files that clang read, and also those that it did not find: a new header earlier on
//! the search path changes a unit, although no file that the unit used has changed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, mem};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::files::{self, CLOCK_MACROS, Files};

#[derive(Serialize, Deserialize)]
pub(super) struct Inputs {
    read: BTreeSet<PathBuf>,
    /// Wherever an `#include` may have looked.
    directories: BTreeSet<PathBuf>,
    /// Whatever one may have looked for.
    names: BTreeSet<PathBuf>,
    /// Of the contents of `read`, and of which of `names` are in which of `directories`.
    digest: u128,
}

/// Whether a flag has clang read something that it does not list, or list it elsewhere.
pub(super) fn is_untraceable(flag: &str) -> bool {
    const STARTS: &str = "@ -M -Wp,-M -dependency- -include-pch -fmodule -fcxx-modules -fplugin \
        -fpass-plugin -load -ivfsoverlay -vfsoverlay -working-directory -mlink- -remap-file";
    STARTS.split(' ').any(|start| flag.starts_with(start))
        || flag.ends_with("=native")
        || CLOCK_MACROS.iter().chain(&["__has_include"]).any(|word| flag.contains(word))
}

impl Inputs {
    /// From the rule that `-MD` wrote and what `-v` said. `None` if they do not tell all, or if a
    /// file has changed since `start`, when clang may have seen either version.
    pub(super) fn new(
        rule: &str,
        said: &str,
        directory: &Path,
        start: SystemTime,
        files: &Files,
    ) -> Option<Inputs> {
        let whole = |path: &str| directory.join(path);
        let mut read: BTreeSet<_> = prerequisites(rule)?.iter().map(|path| whole(path)).collect();
        let mut directories: BTreeSet<_> = search_path(said)?.into_iter().map(whole).collect();
        directories.extend(read.iter().filter_map(|file| Some(file.parent()?.to_owned())));
        directories.insert(directory.to_owned());
        let mut names = BTreeSet::new();
        for file in &read {
            let spellings = directories.iter().filter_map(|start| file.strip_prefix(start).ok());
            names.extend(spellings.map(Path::to_owned));
            names.extend(files.contents(file)?.asks_for.as_ref()?.iter().map(PathBuf::from));
        }
        for line in said.lines() {
            read.extend(line.strip_prefix("Configuration file: ").map(whole));
            // A newer GCC beside this one would bring other headers.
            let gcc = line.strip_prefix("Selected GCC installation: ").map(whole);
            read.extend(gcc.as_deref().and_then(Path::parent).map(Path::to_owned));
        }
        for file in &read {
            let changed = files::changed(&fs::metadata(file).ok()?);
            if changed != files.contents(file)?.changed {
                return None;
            }
        }
        let inputs = Inputs { read, directories, names, digest: 0 };
        let (digest, last_change) = inputs.survey(files)?;
        (last_change <= start).then_some(Inputs { digest, ..inputs })
    }

    pub(super) fn are_current(&self, files: &Files) -> bool {
        self.survey(files).is_some_and(|(digest, _)| digest == self.digest)
    }

    /// The digest as things stand, and the time of the last change.
    fn survey(&self, files: &Files) -> Option<(u128, SystemTime)> {
        let (mut hasher, mut last_change) = (Xxh3::new(), SystemTime::UNIX_EPOCH);
        for file in &self.read {
            let contents = files.contents(file)?;
            hasher.update(&contents.digest.to_le_bytes());
            last_change = last_change.max(contents.changed);
        }
        for directory in &self.directories {
            for name in &self.names {
                let found = files.find(&directory.join(name));
                hasher.update(&[found.is_some().into()]);
                last_change = last_change.max(found.unwrap_or(last_change));
            }
        }
        Some((hasher.digest128(), last_change))
    }
}

/// The files of a rule for Make. One that is misread does not exist, so its unit is not remembered.
fn prerequisites(rule: &str) -> Option<Vec<String>> {
    let (mut words, mut word) = (Vec::new(), String::new());
    let mut chars = rule.strip_prefix("unit:")?.chars().chain([' ']).peekable();
    while let Some(c) = chars.next() {
        match (c, chars.peek()) {
            ('\\', Some(' ' | '#')) | ('$', Some('$')) => word.extend(chars.next()),
            ('\\', Some('\n')) => {}
            (' ' | '\n', _) => words.extend((!word.is_empty()).then(|| mem::take(&mut word))),
            _ => word.push(c),
        }
    }
    (!words.is_empty()).then_some(words)
}

/// The directories for headers, those that do not exist yet included.
fn search_path(said: &str) -> Option<Vec<&str>> {
    if said.contains("(headermap)") || said.contains(" -include-pch ") {
        return None;
    }
    let missing = said.lines().filter_map(|line| {
        line.strip_prefix("ignoring nonexistent directory \"")?.strip_suffix('"')
    });
    Some(missing.chain(super::clang::search_path(said)?).collect())
}
