//! Chooses the modules of a program as a linker would.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use object::read::archive::ArchiveFile;

use super::session::{Event, Session};
use super::store::{Module, Store};
use crate::project::Input;

pub(super) struct Inputs<'a> {
    session: &'a Session,
    store: &'a Store,
    /// In link order, each with whether it is linked even if nothing refers to it.
    modules: Vec<(Module, bool)>,
    /// The project's own objects for which there is no bitcode.
    pub(super) unseen: Vec<String>,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(session: &'a Session, store: &'a Store) -> Inputs<'a> {
        Inputs { session, store, modules: Vec::new(), unseen: Vec::new() }
    }

    pub(super) fn add_module(&mut self, module: Module) {
        self.modules.push((module, true));
    }

    /// Adds an object or a library. The system's libraries are not on `paths`, and are left out.
    pub(super) fn add_file(&mut self, input: &Input, paths: &[PathBuf]) -> Result<()> {
        let Some(path) = find(input, paths) else { return Ok(()) };
        self.add_path(&path, input.modes.whole_archive)
    }

    pub(super) fn add_path(&mut self, path: &Path, whole_archive: bool) -> Result<()> {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let Ok(archive) = ArchiveFile::parse(&*bytes) else {
            let is_shared = path.file_name().is_some_and(|name| {
                name.to_string_lossy().split('.').skip(1).any(|part| part == "so")
            });
            self.add_object(path, &bytes, |m| !is_shared || m.symbols.has_constructors);
            return Ok(());
        };
        for member in archive.members() {
            let member = member?;
            let is_linked = |_: &Module| whole_archive;
            if member.is_thin() {
                let file = path.with_file_name(&*String::from_utf8_lossy(member.name()));
                self.add_object(path, &fs::read(file)?, is_linked);
            } else {
                self.add_object(path, member.data(&*bytes)?, is_linked);
            }
        }
        Ok(())
    }

    fn add_object(&mut self, file: &Path, bytes: &[u8], is_linked: impl Fn(&Module) -> bool) {
        let is_code = bytes.starts_with(b"\x7FELF") || bytes.starts_with(b"BC\xC0\xDE");
        let Some(modules) = self.store.recall(bytes) else {
            let name = self.session.shorten(file).display().to_string();
            if is_code && self.session.contains(file) && !self.unseen.contains(&name) {
                self.unseen.push(name);
            }
            return;
        };
        for module in modules {
            let linked = is_linked(&module);
            self.modules.push((module, linked));
        }
    }

    /// All the members of an archive, but for those that define a name again, of which a linker
    /// would take the first.
    pub(super) fn without_clashes(self, name: &str) -> Vec<Module> {
        let (session, mut owners) = (self.session, HashMap::new());
        let mut modules = self.select(false);
        modules.retain(|Module { source, symbols, .. }| {
            let clash = symbols.strong.iter().find_map(|symbol| owners.get_key_value(symbol));
            if let Some((symbol, owner)) = clash {
                let warning = format!("{name} lacks {source}, as {owner} defines `{symbol}` too");
                session.record(&Event::Warning(warning));
                return false;
            }
            owners.extend(symbols.strong.iter().map(|symbol| (symbol.clone(), source.clone())));
            true
        });
        modules
    }

    /// Takes from the libraries what is needed, each name from the first that defines it.
    pub(super) fn select(mut self, needs_main: bool) -> Vec<Module> {
        let modules = &self.modules;
        let mut providers = HashMap::new();
        for (index, (module, _)) in modules.iter().enumerate().rev() {
            providers.extend(module.symbols.defined.iter().map(|name| (name.as_str(), index)));
        }
        let mut chosen: Vec<_> = (0..modules.len()).filter(|&index| modules[index].1).collect();
        let symbols = |index: usize| &modules[index].0.symbols;
        let names = |index| symbols(index).defined.iter().map(String::as_str);
        let needs = |index| symbols(index).needed.iter().map(String::as_str);
        let mut defined: HashSet<_> = chosen.iter().copied().flat_map(names).collect();
        let mut wanted: Vec<_> = needs_main.then_some("main").into_iter().collect();
        wanted.extend(chosen.iter().copied().flat_map(needs));
        let mut next = 0;
        while let Some(&name) = wanted.get(next) {
            next += 1;
            if let Some(&index) = providers.get(name).filter(|_| !defined.contains(name)) {
                defined.extend(names(index));
                wanted.extend(needs(index));
                chosen.push(index);
            }
        }
        chosen.into_iter().for_each(|index| self.modules[index].1 = true);
        let mut files = HashSet::new();
        self.modules.retain(|(module, linked)| *linked && files.insert(module.file.clone()));
        self.modules.into_iter().map(|(module, _)| module).collect()
    }
}

fn find(input: &Input, paths: &[PathBuf]) -> Option<PathBuf> {
    if !input.is_library {
        return Some(input.name.clone()).filter(|path| path.is_file());
    }
    let name = input.name.to_string_lossy();
    let files = match name.strip_prefix(':') {
        Some(exact) => vec![exact.to_owned()],
        None if input.modes.only_static => vec![format!("lib{name}.a")],
        None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
    };
    let mut candidates = paths.iter().flat_map(|path| files.iter().map(|file| path.join(file)));
    candidates.find(|path| path.is_file())
}
