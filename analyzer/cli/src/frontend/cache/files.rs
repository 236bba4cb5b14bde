//! What one run has seen of the file system. Units share most headers, so each is read once.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use memchr::memmem;
use xxhash_rust::xxh3::xxh3_128;

/// Macros whose value is not in any file.
pub(super) const CLOCK_MACROS: [&str; 3] = ["__DATE__", "__TIME__", "__TIMESTAMP__"];
const HAS_INCLUDE: &str = "__has_include";

#[derive(Default)]
pub(super) struct Files {
    contents: Mutex<HashMap<OsString, Option<Arc<Contents>>>>,
    changes: Mutex<HashMap<OsString, Option<SystemTime>>>,
}

pub(super) struct Contents {
    pub(super) digest: u128,
    /// When the file had last changed before it was read.
    pub(super) changed: SystemTime,
    /// The headers of which it asks whether they exist. `None` if it depends on more than can be
    /// told from its text.
    pub(super) asks_for: Option<Vec<String>>,
}

impl Files {
    /// Those of a directory are the names in it.
    pub(super) fn contents(&self, path: &Path) -> Option<Arc<Contents>> {
        remembered(&self.contents, path, || {
            let metadata = fs::metadata(path).ok()?;
            let bytes = if metadata.is_dir() {
                let names = fs::read_dir(path).ok()?.flatten().map(|entry| entry.file_name());
                let mut names: Vec<_> = names.map(OsString::into_encoded_bytes).collect();
                names.sort();
                names.join(&0)
            } else {
                // Reading a pipe would take its text from clang.
                metadata.is_file().then(|| fs::read(path).ok())??
            };
            let (digest, changed) = (xxh3_128(&bytes), changed(&metadata));
            Some(Arc::new(Contents { digest, changed, asks_for: asks_for(&bytes) }))
        })
    }

    /// When a file last changed, if it exists.
    pub(super) fn find(&self, path: &Path) -> Option<SystemTime> {
        let look = || fs::metadata(path).ok().filter(|found| !found.is_dir());
        remembered(&self.changes, path, || look().as_ref().map(changed))
    }
}

fn remembered<T: Clone>(
    known: &Mutex<HashMap<OsString, T>>,
    path: &Path,
    find: impl FnOnce() -> T,
) -> T {
    let lock = || known.lock().unwrap_or_else(PoisonError::into_inner);
    let found = lock().get(path.as_os_str()).cloned();
    found.unwrap_or_else(|| {
        let found = find();
        lock().entry(path.into()).or_insert(found).clone()
    })
}

/// The latest time at which a file may have changed. No program can set this one back.
pub(super) fn changed(metadata: &Metadata) -> SystemTime {
    // Some file systems round down to whole seconds, or to even ones.
    let slack = if metadata.ctime_nsec() == 0 { 2 } else { 0 };
    let seconds = metadata.ctime().max(0) as u64 + slack;
    SystemTime::UNIX_EPOCH + Duration::new(seconds, metadata.ctime_nsec() as u32)
}

fn asks_for(text: &[u8]) -> Option<Vec<String>> {
    let mentions = |word: &&str| memmem::find(text, word.as_bytes()).is_some();
    if CLOCK_MACROS.iter().chain(&["__has_embed"]).any(mentions) {
        return None;
    }
    let mut names = Vec::new();
    for at in memmem::find_iter(text, HAS_INCLUDE) {
        let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1);
        let end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length);
        let before = String::from_utf8_lossy(&text[start..at]);
        let after = String::from_utf8_lossy(&text[at + HAS_INCLUDE.len()..end]);
        let mut words = before.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let argument = after.trim_start_matches("_next").trim_start().strip_prefix('(');
        match argument.map(str::trim_start) {
            // A stand-in for compilers that lack it.
            _ if before.trim_end().ends_with("define") => {}
            Some(argument) => {
                let (name, _) = argument.strip_prefix(['<', '"'])?.split_once(['>', '"'])?;
                names.push(name.to_owned());
            }
            // It gets another name.
            None if words.any(|word| word == "define") => return None,
            None => {}
        }
    }
    Some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_questions_that_name_their_header_can_be_traced() {
        let plain = "#ifndef __has_include\n# define __has_include(x) 0\n#endif // __has_include\n\
            #if defined(__has_include) && __has_include (<a/b.h>) || __has_include_next(\"c.h\")";
        assert_eq!(asks_for(plain.as_bytes()).unwrap(), ["a/b.h", "c.h"]);
        for text in ["#if __has_include(NAME)", "#define HAS __has_include", "char *s = __DATE__;"]
        {
            assert_eq!(asks_for(text.as_bytes()), None, "{text}");
        }
    }
}
