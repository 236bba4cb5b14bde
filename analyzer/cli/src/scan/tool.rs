//! What a command of the build asks for, be it a compiler's, a linker's or an archiver's.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::project::{self, Invocation};

pub(super) enum Request {
    /// Compiling, linking or both.
    Build(Box<Invocation>),
    Archive(PathBuf),
    /// Nothing that makes code, such as listing an archive.
    Other,
}

impl Request {
    /// Reads a command that has just run in `directory`.
    pub(super) fn new(command: Vec<String>, directory: &Path) -> Result<Request> {
        let words = project::expand(command, directory, 0)?;
        let program = project::name(words.first().map_or("", String::as_str));
        let unversioned =
            program.trim_end_matches(|c: char| c.is_ascii_digit() || ".-".contains(c));
        let words = match unversioned.rsplit('-').next().unwrap_or_default() {
            "ar" => {
                return Ok(changed_archive(&words[1..]).map_or(Request::Other, Request::Archive));
            }
            tool if tool.starts_with("ld") => for_driver(words),
            _ => words,
        };
        Ok(Request::Build(Box::new(Invocation::parse(words, directory)?)))
    }
}

/// The archive is the first argument that is one, and the letters before it say what was done.
fn changed_archive(arguments: &[String]) -> Option<PathBuf> {
    let position = arguments.iter().position(|word| is_archive(word))?;
    let is_letters = |word: &&String| word.chars().skip(1).all(|c| c.is_ascii_alphabetic());
    let mut letters = arguments[..position].iter().filter(is_letters);
    letters.any(|word| word.contains(['r', 'q', 'd', 'm'])).then(|| (&arguments[position]).into())
}

fn is_archive(path: &str) -> bool {
    let mut start = [0; 8];
    Path::new(path).is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && matches!(&start, b"!<arch>\n" | b"!<thin>\n")
}

/// The command that would have a compiler run the linker so. The values of other options are taken for
/// inputs, which does no harm, as they are no objects.
fn for_driver(words: Vec<String>) -> Vec<String> {
    let translate = |word: String| match word.as_str() {
        "-r" | "-shared" | "-static" | "-soname" | "-h" => word,
        "--output" => "-o".to_owned(),
        "--relocatable" | "-i" => "-r".to_owned(),
        "--shared" | "-Bshareable" => "-shared".to_owned(),
        _ if word.starts_with("--output=") => word.replacen("--output=", "-o", 1),
        _ if !word.starts_with('-') || matches!(word.get(..2), Some("-o" | "-l" | "-L")) => word,
        _ => format!("-Wl,{word}"),
    };
    ["cc".to_owned()].into_iter().chain(words.into_iter().skip(1).map(translate)).collect()
}
