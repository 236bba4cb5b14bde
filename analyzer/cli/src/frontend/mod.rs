//! From input files to a linked program. Each first becomes LLVM IR text.

mod bitcode;
mod clang;
mod source;
#[cfg(test)]
mod tests;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail};
use parfix_ir::Program;
use parfix_llvm::Module;
use runtime::Executor;

pub(crate) use clang::find_clang;
pub(crate) use source::{bitcode_flags, wraparound_flag};

/// One input file, and how to compile it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unit {
    pub(crate) path: PathBuf,
    pub(crate) flags: Vec<String>,
    /// Where `path` and the paths in `flags` start from, if not the working directory.
    pub(crate) directory: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Source,
    Bitcode,
    Text,
}

/// Where the text of a module came from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    User,
    Clang,
    Decoded,
}

/// Turns units into text.
struct Loader<'a> {
    explicit_clang: Option<&'a Path>,
    /// Looked for when it is first needed.
    clang: OnceLock<Result<PathBuf>>,
    executor: &'a Executor,
}

/// Compiles or decodes the units in parallel, and links them in order.
pub(crate) fn load(units: &[Unit], clang: Option<&Path>, executor: &Executor) -> Result<Program> {
    let kinds = units.iter().map(Unit::kind).collect::<Result<Vec<_>>>()?;
    let loader = Loader { explicit_clang: clang, clang: OnceLock::new(), executor };
    let texts =
        executor.try_map(units.iter().zip(kinds), |(unit, kind)| loader.module(unit, kind))?;
    let (mut modules, mut origins): (Vec<_>, Vec<_>) = texts.into_iter().unzip();
    loop {
        let error = match parfix_llvm::read(&modules, executor) {
            Ok(program) => return Ok(program),
            Err(error) => error,
        };
        let blamed = |origin| {
            (0..units.len()).find(|&i| modules[i].name == error.module && origins[i] == origin)
        };
        match blamed(Origin::Decoded) {
            // Clang has the last word on bitcode, if there is one.
            Some(index) if loader.clang().is_ok() => {
                let path = units[index].whole_path();
                modules[index].text = bitcode::print_with(loader.clang()?, &path, &read(&path)?)?;
                origins[index] = Origin::Clang;
            }
            _ if blamed(Origin::User).is_some() => return Err(error.into()),
            // A line of text that the user has never seen is no place in their file.
            _ => bail!("{}: {}", error.module, error.cause),
        }
    }
}

impl Loader<'_> {
    fn clang(&self) -> Result<&Path> {
        let found = self.clang.get_or_init(|| find_clang(self.explicit_clang));
        found.as_deref().map_err(|error| anyhow!("{error:#}"))
    }

    fn module(&self, unit: &Unit, kind: Kind) -> Result<(Module, Origin)> {
        let path = unit.whole_path();
        let (text, origin) = match kind {
            Kind::Source => (source::compile(self.clang()?, unit)?, Origin::Clang),
            Kind::Text => (from_utf16(read(&path)?), Origin::User),
            Kind::Bitcode => {
                let file = bitcode::read(&path)?;
                match parfix_bitcode::to_text(&file, self.executor) {
                    Some(text) => (text, Origin::Decoded),
                    None => {
                        let clang = self.clang().with_context(|| {
                            format!(
                                "{} is damaged, or is bitcode that only clang reads",
                                path.display()
                            )
                        })?;
                        (bitcode::print_with(clang, &path, &file)?, Origin::Clang)
                    }
                }
            }
        };
        Ok((Module { name: unit.path.display().to_string(), text }, origin))
    }
}

impl Unit {
    fn whole_path(&self) -> PathBuf {
        self.directory.as_ref().map_or_else(|| self.path.clone(), |start| start.join(&self.path))
    }

    fn kind(&self) -> Result<Kind> {
        let path = self.whole_path();
        let metadata = fs::metadata(&path).with_context(|| cannot_read(&path))?;
        Ok(match path.extension().and_then(|extension| extension.to_str()) {
            _ if metadata.is_dir() => bail!("{} is a directory", path.display()),
            Some("ll" | "LL") => Kind::Text,
            Some("bc" | "BC") => Kind::Bitcode,
            Some("c" | "i" | "cpp" | "cc" | "cxx" | "c++" | "cp" | "C" | "CPP" | "ii") => {
                Kind::Source
            }
            _ if self.flags.iter().any(|flag| flag.starts_with("-x")) => Kind::Source,
            _ => bail!(
                "cannot tell what {} holds: an input ends in .c, .i, .cpp, .cc, .cxx, .ll or .bc \
                 (for C under another name, add `-- -x c`)",
                path.display()
            ),
        })
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| cannot_read(path))
}

/// Decodes UTF-16 with a byte-order mark, which is how PowerShell saves a command's output.
fn from_utf16(bytes: Vec<u8>) -> Vec<u8> {
    let unit = match bytes[..] {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => return bytes,
    };
    let units: Vec<_> = bytes[2..].as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units).into_bytes()
}
