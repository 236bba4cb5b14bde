//! From input files to a linked program. Each first becomes LLVM IR text.

mod bitcode;
mod clang;
mod file;
mod source;
#[cfg(test)]
mod tests;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail, ensure};
use parfix_ir::Program;
use parfix_llvm::Pieces;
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

/// The IR of a unit.
struct Module {
    name: String,
    /// In pieces.
    text: Vec<Vec<u8>>,
    origin: Origin,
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
    let texts = units.iter().zip(kinds);
    let mut modules = executor.try_map(texts, |(unit, kind)| loader.module(unit, kind))?;
    loop {
        let pieces = modules.iter().map(|Module { name, text, .. }| Pieces { name, text });
        let error = match parfix_llvm::read_pieces(&pieces.collect::<Vec<_>>(), executor) {
            Ok(program) => return Ok(program),
            Err(error) => error,
        };
        let blamed = |origin| {
            modules.iter().position(|module| module.name == error.module && module.origin == origin)
        };
        match blamed(Origin::Decoded) {
            // Clang has the last word on bitcode, if there is one.
            Some(index) if loader.clang().is_ok() => {
                let path = units[index].whole_path();
                let text =
                    bitcode::print_with(loader.clang()?, &path, &file::read(&path, executor)?)?;
                (modules[index].text, modules[index].origin) = (vec![text], Origin::Clang);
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

    fn module(&self, unit: &Unit, kind: Kind) -> Result<Module> {
        let path = unit.whole_path();
        let (text, origin) = match kind {
            Kind::Source => (vec![source::compile(self.clang()?, unit)?], Origin::Clang),
            Kind::Text => (vec![file::from_utf16(file::read(&path, self.executor)?)], Origin::User),
            Kind::Bitcode => self.bitcode(&path)?,
        };
        Ok(Module { name: unit.path.display().to_string(), text, origin })
    }

    fn bitcode(&self, path: &Path) -> Result<(Vec<Vec<u8>>, Origin)> {
        let (file, name) = (file::read(path, self.executor)?, path.display());
        ensure!(
            parfix_bitcode::is_bitcode(&file),
            "{name} is not LLVM bitcode: it does not start with `BC`. IR as text ends in .ll"
        );
        if let Some(text) = parfix_bitcode::to_text(&file, self.executor) {
            return Ok((text, Origin::Decoded));
        }
        let cause = || format!("{name} is damaged, or is bitcode that only clang reads");
        Ok((
            vec![bitcode::print_with(self.clang().with_context(cause)?, path, &file)?],
            Origin::Clang,
        ))
    }
}

impl Unit {
    fn whole_path(&self) -> PathBuf {
        self.directory.as_ref().map_or_else(|| self.path.clone(), |start| start.join(&self.path))
    }

    fn kind(&self) -> Result<Kind> {
        let path = self.whole_path();
        let metadata = fs::metadata(&path).with_context(|| file::cannot_read(&path))?;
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
