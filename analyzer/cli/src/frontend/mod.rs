//! From input files to a linked program. Clang turns C and bitcode into LLVM IR text.

mod bitcode;
mod clang;
mod source;
#[cfg(test)]
mod tests;

use std::fs;
use std::path::{Path, PathBuf};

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

/// Compiles the units in parallel, and links them in order. Clang is needed unless all are `.ll`.
pub(crate) fn load(units: &[Unit], clang: Option<&Path>, executor: &Executor) -> Result<Program> {
    let kinds = units.iter().map(Unit::kind).collect::<Result<Vec<_>>>()?;
    let needs_clang = kinds.iter().any(|&kind| kind != Kind::Text);
    let clang = if needs_clang { find_clang(clang)? } else { PathBuf::new() };
    let modules = executor.try_map(units.iter().zip(&kinds), |(unit, kind)| {
        let text = match kind {
            Kind::Source => source::compile(&clang, unit)?,
            Kind::Bitcode => bitcode::to_text(&clang, &unit.whole_path())?,
            Kind::Text => from_utf16(read(&unit.whole_path())?),
        };
        anyhow::Ok(Module { name: unit.path.display().to_string(), text })
    })?;
    parfix_llvm::read(&modules, executor).map_err(|error| {
        // A line of text that the user has never seen is no place in their file.
        let is_text =
            |(module, &kind): (&Module, _)| module.name == error.module && kind == Kind::Text;
        match modules.iter().zip(&kinds).any(is_text) {
            true => anyhow!(error),
            false => anyhow!("{}: {}", error.module, error.cause),
        }
    })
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
