//! From input files to a linked program. Each first becomes LLVM IR text.

mod bitcode;
mod cache;
mod clang;
mod file;
mod source;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, anyhow, bail, ensure};
use parfix_bitcode::Bundle;
use parfix_ir::Program;
use parfix_llvm::Pieces;
use runtime::Executor;

pub(crate) use cache::Cache;
pub(crate) use clang::{find_clang, search_path};
pub(crate) use source::{bitcode_flags, wraparound_flag};

/// One input file, and how to compile it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
    /// With its position, if its file is a bundle.
    Decoded(Option<usize>),
}

/// IR, in pieces.
pub(crate) type Text = Arc<[Vec<u8>]>;

/// The IR of a unit, or of one module in a bundle.
struct Module<'u> {
    unit: &'u Unit,
    name: String,
    text: Text,
    origin: Origin,
}

/// Turns units into programs. A unit that several programs share is compiled once.
pub(crate) struct Loader<'a> {
    explicit_clang: Option<&'a Path>,
    /// Looked for when it is first needed.
    clang: OnceLock<Result<PathBuf>>,
    cache: Option<Cache>,
    sources: Mutex<HashMap<Unit, Arc<OnceLock<Result<Text>>>>>,
    recalled: AtomicUsize,
    pub(crate) executor: &'a Executor,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(
        clang: Option<&'a Path>,
        cache: Option<Cache>,
        executor: &'a Executor,
    ) -> Self {
        let (sources, recalled) = Default::default();
        Loader { explicit_clang: clang, clang: OnceLock::new(), cache, sources, recalled, executor }
    }

    /// Compiles or decodes the units in parallel, and links them in order.
    pub(crate) fn load(&self, units: &[Unit]) -> Result<Program> {
        let kinds = units.iter().map(Unit::kind).collect::<Result<Vec<_>>>()?;
        let read = |(unit, kind)| self.modules(unit, kind);
        let modules = self.executor.try_map(units.iter().zip(kinds), read)?;
        let mut modules: Vec<_> = modules.into_iter().flatten().collect();
        loop {
            let pieces = modules.iter().map(|Module { name, text, .. }| Pieces { name, text });
            let error = match parfix_llvm::read_pieces(&Vec::from_iter(pieces), self.executor) {
                Ok(program) => return Ok(program),
                Err(error) => error,
            };
            let is_blamed = |module: &&mut Module<'_>| {
                module.name == error.module && module.origin != Origin::Clang
            };
            match modules.iter_mut().find(is_blamed) {
                // Clang has the last word on bitcode, if there is one.
                Some(module @ &mut Module { origin: Origin::Decoded(position), .. })
                    if self.clang().is_ok() =>
                {
                    let mut file = file::read(&module.unit.whole_path(), self.executor)?;
                    if let Some(index) = position {
                        let bundle = Bundle::open(&file).filter(|bundle| index < bundle.count());
                        file = bundle.with_context(|| error.to_string())?.module(index);
                    }
                    let text = bitcode::print_with(self.clang()?, &module.name, &file)?;
                    (module.text, module.origin) = ([text].into(), Origin::Clang);
                }
                Some(Module { origin: Origin::User, .. }) => return Err(error.into()),
                // A line of text that the user has never seen is no place in their file.
                _ => bail!("{}: {}", error.module, error.cause),
            }
        }
    }

    pub(crate) fn defines_main(&self, unit: &Unit) -> Result<bool> {
        if unit.kind()? == Kind::Source {
            return Ok(self.compiled(unit)?.iter().any(|text| source::defines_main(text)));
        }
        let functions = self.load(std::slice::from_ref(unit))?.functions;
        Ok(functions.iter().any(|f| f.name == "main" && f.exported && f.body.is_some()))
    }

    /// The IR of a source file.
    pub(crate) fn compiled(&self, unit: &Unit) -> Result<Text> {
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(sources.entry(unit.clone()).or_default());
        drop(sources);
        // A worker that compiles takes no other task meanwhile, so it is safe to wait for.
        let text = slot.get_or_init(|| Ok([self.compile(unit)?].into()));
        text.as_ref().map(Arc::clone).map_err(|error| anyhow!("{error:#}"))
    }

    /// How many source files were compiled, and how many came from the cache.
    pub(crate) fn counts(&self) -> (usize, usize) {
        let all = self.sources.lock().unwrap_or_else(PoisonError::into_inner).len();
        (all - self.recalled.load(Relaxed), self.recalled.load(Relaxed))
    }

    pub(crate) fn clang(&self) -> Result<&Path> {
        let found = self.clang.get_or_init(|| find_clang(self.explicit_clang));
        found.as_deref().map_err(|error| anyhow!("{error:#}"))
    }

    fn compile(&self, unit: &Unit) -> Result<Vec<u8>> {
        let mut command = source::command(self.clang()?, unit);
        if let Some(entry) = self.cache.as_ref().and_then(|cache| cache.entry(&command, &unit.path))
        {
            if let Some(text) = entry.recall() {
                self.recalled.fetch_add(1, Relaxed);
                return Ok(text);
            }
            if let Some(text) = entry.compile(&mut command, &unit.path)? {
                return Ok(text);
            }
        }
        source::compile(self.clang()?, unit)
    }

    fn modules<'u>(&self, unit: &'u Unit, kind: Kind) -> Result<Vec<Module<'u>>> {
        let read = || file::read(&unit.whole_path(), self.executor);
        let name = unit.path.display().to_string();
        let (text, origin) = match kind {
            Kind::Source => (self.compiled(unit)?, Origin::Clang),
            Kind::Text => ([file::from_utf16(read()?)].into(), Origin::User),
            Kind::Bitcode => return self.bitcode(unit, &name, &read()?),
        };
        Ok(vec![Module { unit, name, text, origin }])
    }

    fn bitcode<'u>(&self, unit: &'u Unit, name: &str, file: &[u8]) -> Result<Vec<Module<'u>>> {
        ensure!(
            parfix_bitcode::is_bitcode(file),
            "{name} is not LLVM bitcode: it does not start with `BC`. IR as text ends in .ll"
        );
        let decode = |name: String, file: &[u8], position| {
            if let Some(text) = parfix_bitcode::to_text(file, self.executor) {
                return Ok(Module {
                    unit,
                    name,
                    text: text.into(),
                    origin: Origin::Decoded(position),
                });
            }
            let cause = || format!("{name} is damaged, or is bitcode that only clang reads");
            let text = bitcode::print_with(self.clang().with_context(cause)?, &name, file)?;
            Ok(Module { unit, name, text: [text].into(), origin: Origin::Clang })
        };
        let Some(bundle) = Bundle::open(file) else {
            return Ok(vec![decode(name.to_owned(), file, None)?]);
        };
        self.executor.try_map(0..bundle.count(), |index| {
            decode(format!("{name} (module {})", index + 1), &bundle.module(index), Some(index))
        })
    }
}

impl Unit {
    pub(crate) fn whole_path(&self) -> PathBuf {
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
