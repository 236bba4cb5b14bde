//! The source files of a program: their names in reports, and their text, read at most once.

use std::fs;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use md5::{Digest, Md5};
use parfix_ir::SourceFile;

pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

pub(crate) struct Source {
    /// Relative to the source root, if the file is under it or the compiler ran there.
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    checksums: Vec<u128>,
    text: OnceLock<Result<Text, Absence>>,
}

/// Why the text that was compiled is not at hand.
enum Absence {
    Unreadable,
    Changed,
}

struct Text {
    bytes: Vec<u8>,
    lines: Vec<Range<usize>>,
}

impl Source {
    pub(crate) fn new(file: &SourceFile, root: &Path) -> Source {
        let directory = root.join(&file.directory);
        let path = directory.join(&file.path);
        let name = match relative_to(root, &path) {
            Some(relative) => relative,
            None if real_path(&directory) == root => file.path.clone().into(),
            None => normalize(&path),
        };
        let (name, checksums) = (name.to_string_lossy().into_owned(), file.checksums.clone());
        Source { name, path, checksums, text: OnceLock::new() }
    }

    /// Whether the file has changed since it was compiled. It then has no lines, as they would be
    /// the wrong ones.
    pub(crate) fn is_stale(&self) -> bool {
        !self.checksums.is_empty() && matches!(self.text(), Err(Absence::Changed))
    }

    /// The bytes of a line, counted from 1, without its ending.
    pub(crate) fn line(&self, number: u32) -> Option<&[u8]> {
        let text = self.text().ok()?;
        let range = text.lines.get(number.checked_sub(1)? as usize)?;
        Some(&text.bytes[range.clone()])
    }

    pub(crate) fn lines(&self) -> Option<impl Iterator<Item = &[u8]>> {
        let text = self.text().ok()?;
        Some(text.lines.iter().map(|range| &text.bytes[range.clone()]))
    }

    fn text(&self) -> Result<&Text, &Absence> {
        let read = || {
            // Debug information can name anything, and reading a device or a pipe may never end.
            let bytes = self.path.is_file().then(|| fs::read(&self.path).ok()).flatten();
            let bytes = bytes.ok_or(Absence::Unreadable)?;
            let text = Text { lines: split_lines(&bytes), bytes };
            let is_current = self.checksums.iter().all(|&checksum| text.has_checksum(checksum));
            if is_current { Ok(text) } else { Err(Absence::Changed) }
        };
        self.text.get_or_init(read).as_ref()
    }
}

impl Text {
    /// As it is, or with the line ends that a checkout on another system would give it.
    fn has_checksum(&self, checksum: u128) -> bool {
        let matches = |bytes: &[u8]| Md5::digest(bytes)[..] == checksum.to_be_bytes();
        let ended_with = |end: &[u8]| {
            let ends = |line: &Range<usize>| if line.end < self.bytes.len() { end } else { &[] };
            let parts = self.lines.iter().flat_map(|line| [&self.bytes[line.clone()], ends(line)]);
            parts.collect::<Vec<_>>().concat()
        };
        matches(&self.bytes) || matches(&ended_with(b"\n")) || matches(&ended_with(b"\r\n"))
    }
}

/// Splits where clang does: at LF, at CRLF and at a lone CR.
fn split_lines(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut lines = Vec::new();
    let mut start = 0;
    while start < bytes.len() {
        let length = bytes[start..].iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        let end = length.map_or(bytes.len(), |length| start + length);
        lines.push(start..end);
        start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    lines
}

/// The name of `path` under `root`, even if the compiler came there through a symbolic link.
pub fn relative_to(root: &Path, path: &Path) -> Option<PathBuf> {
    let under_root = |whole: PathBuf| Some(whole.strip_prefix(root).ok()?.to_owned());
    under_root(normalize(path)).or_else(|| under_root(real_path(path)))
}

/// One spelling for each absolute path, whether or not the file exists.
pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| normalize(path))
}

/// Resolves `.` and `..` in an absolute path without asking the file system.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}
