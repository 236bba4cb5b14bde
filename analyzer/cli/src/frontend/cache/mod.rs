//! Remembers the IR of compiled units between runs.
//!
//! An entry is named by its command, its clang and the contents of its source file. It holds the
//! [`Inputs`] that the compilation read, which must still be as they were, and a checksum of the
//! whole. Whatever goes wrong here is a miss, never an error.

mod files;
mod inputs;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{cmp, env};

use anyhow::Result;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::clang;
use files::Files;
use inputs::Inputs;

const VARIABLE: &str = "PARFIX_CACHE_DIR";
/// Changes with the layout of an entry.
const FORMAT: u32 = 1;
/// Entries are spread over 16 directories, so that trimming lists only a part of them.
const MOST_BYTES_IN_PART: u64 = 128 << 20;
const MOST_ENTRIES_IN_PART: usize = 2048;
const CHECKSUM_BYTES: usize = 16;

/// The variables that change what clang makes of a command.
const ENVIRONMENT: &str = "CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH CCC_OVERRIDE_OPTIONS SDKROOT \
    DEVELOPER_DIR MACOSX_DEPLOYMENT_TARGET CLANG_NO_DEFAULT_CONFIG NIX_CFLAGS_COMPILE";

pub(crate) struct Cache {
    directory: PathBuf,
    files: Files,
    clang: OnceLock<Option<String>>,
}

/// The place of one unit in the cache.
pub(super) struct Entry<'a> {
    files: &'a Files,
    key: u128,
    path: PathBuf,
    /// Where clang runs.
    directory: PathBuf,
}

impl Cache {
    /// In the directory given, else `$PARFIX_CACHE_DIR`, else the user's cache directory.
    pub(crate) fn new(explicit: Option<&Path>) -> Option<Cache> {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let of_user = || variable("XDG_CACHE_HOME").or(variable("HOME").map(|h| h.join(".cache")));
        let chosen = explicit.map(Path::to_owned).or_else(|| variable(VARIABLE));
        let directory = chosen.or_else(|| Some(of_user()?.join("parfix")))?;
        let directory = path::absolute(directory).ok()?.join("units");
        Some(Cache { directory, files: Files::default(), clang: OnceLock::new() })
    }

    /// `None` if the result of `command` on `source` cannot be remembered.
    pub(super) fn entry(&self, command: &Command, source: &Path) -> Option<Entry<'_>> {
        let flags: Vec<_> = command.get_args().collect();
        if flags.iter().any(|flag| inputs::is_untraceable(&flag.to_string_lossy())) {
            return None;
        }
        let clang =
            self.clang.get_or_init(|| identify(Path::new(command.get_program()))).as_ref()?;
        let directory = path::absolute(command.get_current_dir().unwrap_or(Path::new("."))).ok()?;
        let contents = self.files.contents(&directory.join(source))?.digest;
        let environment: Vec<_> = ENVIRONMENT.split(' ').map(env::var_os).collect();
        // Clang writes the shell's name for its directory, which may lead through a link.
        let real = fs::canonicalize(&directory).ok()?;
        let is_here = |named: &OsString| fs::canonicalize(named).is_ok_and(|named| named == real);
        let places = (&directory, &real, env::var_os("PWD").filter(is_here));
        let identity = (FORMAT, clang, flags, environment, places, source, contents);
        let key = xxh3_128(format!("{identity:?}").as_bytes());
        let name = format!("{key:032x}");
        let path = self.directory.join(&name[..1]).join(name);
        Some(Entry { files: &self.files, key, path, directory })
    }
}

/// What tells one clang from another, without the time that it takes to start one.
fn identify(clang: &Path) -> Option<String> {
    let real = fs::canonicalize(clang).ok()?;
    let (metadata, mut start) = (fs::metadata(&real).ok()?, [0; 2]);
    File::open(&real).ok()?.read_exact(&mut start).ok()?;
    // A wrapper stays the same when the clang behind it changes.
    let is_named_clang = real.file_name()?.to_string_lossy().contains("clang");
    let is_wrapper = start == *b"#!" || !is_named_clang || cfg!(target_os = "macos");
    let ask = || Command::new(clang).arg("--version").stdin(Stdio::null()).output();
    let version = is_wrapper.then(ask).transpose().ok()?.map(|output| output.stdout);
    Some(format!("{:?}", (clang, real, metadata.len(), files::changed(&metadata), version)))
}

impl Entry<'_> {
    /// The IR, if the entry is whole and current. The file holds that, the inputs on a line of their
    /// own, and the checksum.
    pub(super) fn recall(&self) -> Option<Vec<u8>> {
        let mut bytes = fs::read(&self.path).ok()?;
        let (body, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>()?;
        let end = body.iter().rposition(|&byte| byte == b'\n')?;
        if self.checksum(&[body]) != *checksum {
            return None;
        }
        let inputs: Inputs = serde_json::from_slice(&body[end..]).ok()?;
        if !inputs.are_current(self.files) {
            return None;
        }
        // Trimming spares what was used last.
        let _ = File::open(&self.path).and_then(|file| file.set_modified(SystemTime::now()));
        bytes.truncate(end);
        Some(bytes)
    }

    /// Compiles, and remembers the result if all its inputs can be told. `None` if clang refuses,
    /// since what it says is then mixed with its account of the search for headers.
    pub(super) fn compile(&self, command: &mut Command, source: &Path) -> Result<Option<Vec<u8>>> {
        let Ok(rule) = tempfile::NamedTempFile::new() else { return Ok(None) };
        let start = SystemTime::now();
        command.args(["-v", "-MD", "-MT", "unit", "-MF"]).arg(rule.path());
        let Ok((text, said)) = clang::print_ir_and_remarks(command, source)? else {
            return Ok(None);
        };
        let rule = fs::read_to_string(rule.path()).unwrap_or_default();
        if let Some(inputs) = Inputs::new(&rule, &said, &self.directory, start, self.files) {
            let _ = self.store(&text, &inputs);
        }
        Ok(Some(text))
    }

    fn store(&self, text: &[u8], inputs: &Inputs) -> Result<()> {
        let part = self.path.with_file_name("");
        fs::create_dir_all(&part)?;
        let line = format!("\n{}", serde_json::to_string(inputs)?);
        let mut draft = tempfile::Builder::new().prefix("draft").tempfile_in(&part)?;
        for bytes in [text, line.as_bytes(), &self.checksum(&[text, line.as_bytes()])] {
            draft.write_all(bytes)?;
        }
        draft.persist(&self.path)?;
        // Listing takes longer than storing a small entry, so only some of those pay for it.
        if self.key.is_multiple_of(8) || text.len() as u64 > MOST_BYTES_IN_PART / 128 {
            trim(&part, MOST_BYTES_IN_PART, MOST_ENTRIES_IN_PART);
        }
        Ok(())
    }

    /// It covers the key, so that no entry passes under the name of another.
    fn checksum(&self, parts: &[&[u8]]) -> [u8; CHECKSUM_BYTES] {
        let mut hasher = Xxh3::new();
        hasher.update(&self.key.to_le_bytes());
        parts.iter().for_each(|part| hasher.update(part));
        hasher.digest128().to_le_bytes()
    }
}

/// Removes the entries, and the drafts of interrupted runs, that were used longest ago.
fn trim(part: &Path, most_bytes: u64, most_entries: usize) {
    let describe = |entry: fs::DirEntry| {
        let (name, metadata) = (entry.file_name().into_string().ok()?, entry.metadata().ok()?);
        let is_entry = name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        let used = cmp::Reverse(metadata.modified().ok()?);
        (is_entry || name.starts_with("draft")).then(|| (used, metadata.len(), entry.path()))
    };
    let mut entries: Vec<_> =
        fs::read_dir(part).into_iter().flatten().flatten().filter_map(describe).collect();
    entries.sort();
    let mut total = 0;
    for (index, (_, bytes, path)) in entries.into_iter().enumerate() {
        total += bytes;
        if index > 0 && (total > most_bytes || index >= most_entries) {
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn trimming_spares_the_newest_entries_and_foreign_files() {
        let part = tempfile::tempdir().unwrap();
        let names: Vec<_> =
            (0..4).map(|age| format!("{age:032x}")).chain(["notes".into()]).collect();
        for (name, age) in names.iter().zip(0..) {
            let mut file = File::create(part.path().join(name)).unwrap();
            file.write_all(&[0; 10]).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(100 * age)).unwrap();
        }
        let left = || Vec::from_iter(names.iter().map(|name| part.path().join(name).exists()));
        trim(part.path(), 100, 3);
        assert_eq!(left(), [true, true, true, false, true]);
        trim(part.path(), 25, 3);
        assert_eq!(left(), [true, true, false, false, true]);
    }
}
