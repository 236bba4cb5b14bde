//! Stands in for one run of the build's compiler, linker or archiver.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};

use super::link::Inputs;
use super::session::{Event, Session};
use super::store::{Module, Store};
use super::tool::Request;
use super::{PROGRAM_VARIABLE, bitcode, exit_code};
use crate::project::{Cross, Flags, Input, Invocation, Stage};

/// `words` holds the tool's file, the name that it was called by, and its arguments.
pub(crate) fn intercept(words: &[OsString]) -> Result<ExitCode> {
    let [tool, name, arguments @ ..] = words else { bail!("this command is for scan alone") };
    let mut real = Command::new(tool);
    real.arg0(name).args(arguments).env_remove(PROGRAM_VARIABLE);
    let status = real.status().with_context(|| format!("cannot run {}", tool.display()))?;
    if let Ok(session) = Session::inherited()
        && status.success()
    {
        let command = words[1..].iter().map(|word| word.to_string_lossy().into_owned()).collect();
        if let Err(error) = repeat(&session, command) {
            session.record(&Event::Failure(format!("{error:#}")));
        }
    }
    Ok(exit_code(status))
}

/// Does with bitcode what the tool has just done with machine code.
fn repeat(session: &Session, command: Vec<String>) -> Result<()> {
    let directory = &env::current_dir()?;
    let request = Request::new(command, directory)?;
    let files: Vec<_> = match &request {
        Request::Archive(archive) => vec![archive],
        Request::Build(build) => {
            build.inputs.iter().filter(|input| !input.is_library).map(|input| &input.name).collect()
        }
        Request::Other => Vec::new(),
    };
    if files.iter().any(|file| is_trial(file, directory)) {
        session.record(&Event::Probed);
        return Ok(());
    }
    let step = || Store::open(&session.root).map(|store| Step { session, store, directory });
    match &request {
        Request::Archive(archive) => step()?.archive(archive),
        Request::Build(build) if files.is_empty() || build.stage == Stage::Nothing => Ok(()),
        Request::Build(build) if build.stage == Stage::Objects => step()?.compile(build),
        Request::Build(build) => step()?.link(build),
        Request::Other => Ok(()),
    }
}

/// Whether Autoconf, CMake or Meson made a file only to learn about the tools.
fn is_trial(file: &Path, directory: &Path) -> bool {
    let scratch = ["CMakeTmp", "CMakeScratch", "CompilerIdC", "CompilerIdCXX", "meson-private"];
    file.file_stem().is_some_and(|stem| stem == "conftest" || stem == "libconftest")
        || directory.iter().chain(file).any(|part| scratch.iter().any(|name| part == *name))
}

struct Step<'a> {
    session: &'a Session,
    store: Store,
    directory: &'a Path,
}

impl Step<'_> {
    fn compile(&self, build: &Invocation) -> Result<()> {
        for input in build.inputs.iter().filter(|input| !input.is_library) {
            let beside =
                || Path::new(input.name.file_name().unwrap_or_default()).with_extension("o");
            let object = build.output.clone().unwrap_or_else(beside);
            if !object.is_file() {
                continue;
            }
            let object = fs::read(&object)?;
            match self.module(build, input) {
                Ok(module) => {
                    self.store.remember(&object, module.as_slice())?;
                    module.inspect(|_| self.session.record(&Event::Compiled));
                }
                Err(error) => {
                    // An object that an earlier scan knew must not keep its old bitcode.
                    self.store.forget(&object);
                    self.session.record(&Event::Rejected(format!("{error:#}")));
                }
            }
        }
        Ok(())
    }

    /// The bitcode of an input that is C or C++.
    fn module(&self, build: &Invocation, input: &Input) -> Result<Option<Module>> {
        let flags = build.flags_for(&input.name, &input.modes);
        let Some(flags) = flags.filter(|_| !input.is_library) else { return Ok(None) };
        let (session, source) = (self.session, self.session.shorten(&input.name));
        let compile = || -> Result<_> {
            let cross = Cross::new(build, &flags, self.directory);
            let asked = cross.map(|cross| session.flags_for(&cross)).transpose()?;
            let flags = [asked.unwrap_or_default(), flags, session.flags.clone()].concat();
            let machine = Flags::of(&flags).machine;
            let (bitcode, symbols) =
                bitcode::compile(&session.clang, &input.name, &flags, &machine)?;
            let file = self.store.add_bitcode(&bitcode)?;
            Ok(Module { file, source: source.display().to_string(), machine, symbols })
        };
        compile().map(Some).with_context(|| format!("{} is left out", source.display()))
    }

    fn link(&self, build: &Invocation) -> Result<()> {
        let product = build.output.clone().unwrap_or_else(|| "a.out".into());
        if !product.is_file() {
            return Ok(());
        }
        self.write_beside(&product, |name| {
            let mut inputs = Inputs::new(self.session, &self.store);
            for input in &build.inputs {
                match self.module(build, input)? {
                    Some(module) => inputs.add_module(module),
                    None => inputs.add_file(input, &build.library_paths)?,
                }
            }
            self.warn_of_unseen(&inputs, name);
            let mut modules = inputs.select(build.stage == Stage::Executable);
            if build.stage != Stage::Executable {
                self.store.remember(&fs::read(&product)?, &modules)?;
            }
            if build.stage == Stage::Relocatable && !modules.is_empty() {
                self.session.record(&Event::Compiled);
                modules.clear();
            }
            Ok(modules)
        })
    }

    fn archive(&self, archive: &Path) -> Result<()> {
        self.write_beside(archive, |name| {
            let mut inputs = Inputs::new(self.session, &self.store);
            inputs.add_path(archive, true)?;
            self.warn_of_unseen(&inputs, name);
            Ok(inputs.without_clashes(name))
        })
    }

    /// Links the modules, if there are any, to `PRODUCT.bc`. `choose` gets that name, for messages.
    fn write_beside(
        &self,
        product: &Path,
        choose: impl FnOnce(&str) -> Result<Vec<Module>>,
    ) -> Result<()> {
        let target = product.with_added_extension("bc");
        let name = self.session.shorten(&target).display().to_string();
        // Old bitcode must never pass for that of the new product.
        let _ = fs::remove_file(&target);
        let write = |modules: Vec<Module>| {
            if !modules.is_empty() {
                bitcode::link(&self.session.clang, &modules, &self.store, &target)?;
                self.session.record(&Event::Wrote(name.clone()));
            }
            Ok(())
        };
        choose(&name).and_then(write).with_context(|| format!("cannot make {name}"))
    }

    fn warn_of_unseen(&self, inputs: &Inputs<'_>, name: &str) {
        if let [first, others @ ..] = &inputs.unseen[..] {
            let more = if others.is_empty() { "" } else { " and others" };
            let cause = "which clang rejected or no scan saw being built";
            let advice = "clean the build and scan again";
            let text = format!("{name} lacks {first}{more}, {cause}; {advice}");
            self.session.record(&Event::Failure(text));
        }
    }
}
