//! Stands in for one run of the build's compiler.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};

use super::session::{Event, Session};
use super::store::{Module, Store};
use super::{PROGRAM_VARIABLE, bitcode, exit_code, link};
use crate::project::{Input, Invocation, Stage};

/// `words` holds the compiler's file, the name that it was called by, and its arguments.
pub(crate) fn intercept(words: &[OsString]) -> Result<ExitCode> {
    let [compiler, name, arguments @ ..] = words else { bail!("this command is for scan alone") };
    let mut real = Command::new(compiler);
    real.arg0(name).args(arguments).env_remove(PROGRAM_VARIABLE);
    let status = real.status().with_context(|| format!("cannot run {}", compiler.display()))?;
    if let Ok(session) = Session::inherited() {
        let command = words[1..].iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let outcome = if status.success() { repeat(&session, command) } else { Ok(Event::Probed) };
        session.record(&outcome.unwrap_or_else(|error| Event::Problem(format!("{error:#}"))));
    }
    Ok(exit_code(status))
}

/// Does with bitcode what the compiler has just done with machine code.
fn repeat(session: &Session, command: Vec<String>) -> Result<Event> {
    let directory = env::current_dir()?;
    let invocation = Invocation::parse(command, &directory)?;
    if invocation.stage == Stage::Nothing || is_probe(&invocation, &directory) {
        return Ok(Event::Probed);
    }
    let step = Step { session, store: Store::open(&session.root)?, invocation };
    if step.invocation.stage == Stage::Objects { step.compile() } else { step.link() }
}

/// Whether Autoconf, CMake or Meson ran the compiler only to learn about it.
fn is_probe(invocation: &Invocation, directory: &Path) -> bool {
    let scratch = ["CMakeTmp", "CMakeScratch", "CompilerIdC", "CompilerIdCXX", "meson-private"];
    let is_trial = |file: &Path| {
        file.file_stem().is_some_and(|stem| stem == "conftest")
            || directory.iter().chain(file).any(|part| scratch.iter().any(|name| part == *name))
    };
    invocation.inputs.iter().all(|input| input.is_library)
        || invocation.inputs.iter().any(|input| is_trial(&input.name))
}

struct Step<'a> {
    session: &'a Session,
    store: Store,
    invocation: Invocation,
}

impl Step<'_> {
    fn compile(&self) -> Result<Event> {
        for input in self.invocation.inputs.iter().filter(|input| !input.is_library) {
            let beside =
                || Path::new(input.name.file_name().unwrap_or_default()).with_extension("o");
            let object = self.invocation.output.clone().unwrap_or_else(beside);
            if object.is_file() {
                let module = self.module(input);
                // An object that an earlier scan knew must not keep its old bitcode.
                let known = module.as_ref().map_or(&[][..], Option::as_slice);
                self.store.remember(&fs::read(&object)?, known)?;
                module?;
            }
        }
        Ok(Event::Compiled)
    }

    /// The bitcode of an input that is C or C++.
    fn module(&self, input: &Input) -> Result<Option<Module>> {
        let flags = self.invocation.flags_for(&input.name, &input.modes);
        let Some(flags) = flags.filter(|_| !input.is_library) else { return Ok(None) };
        let machine = &self.invocation.flags.machine;
        let module =
            bitcode::compile(&self.session.clang, &input.name, &flags, machine, &self.store);
        let name = self.session.shorten(&input.name);
        module.map(Some).with_context(|| format!("{} is left out", name.display()))
    }

    fn link(&self) -> Result<Event> {
        let product = self.invocation.output.clone().unwrap_or_else(|| "a.out".into());
        if !product.is_file() {
            return Ok(Event::Probed);
        }
        let mut target = product.clone().into_os_string();
        target.push(".bc");
        let target = PathBuf::from(target);
        let name = self.session.shorten(&target).display().to_string();
        // Old bitcode must never pass for that of the new program.
        let _ = fs::remove_file(&target);
        let modules = self.linked_modules(&name).with_context(|| format!("cannot make {name}"))?;
        if self.invocation.stage != Stage::Executable {
            self.store.remember(&fs::read(&product)?, &modules)?;
        }
        if self.invocation.stage == Stage::Relocatable || modules.is_empty() {
            return Ok(Event::Compiled);
        }
        let linked = bitcode::link(&self.session.clang, &modules, &self.store, &target);
        linked.with_context(|| format!("cannot make {name}"))?;
        Ok(Event::Wrote(name))
    }

    fn linked_modules(&self, name: &str) -> Result<Vec<Module>> {
        let mut inputs = link::Inputs::new(self.session, &self.store);
        for input in &self.invocation.inputs {
            match self.module(input)? {
                Some(module) => inputs.add_module(module),
                None => inputs.add_file(input, &self.invocation.library_paths)?,
            }
        }
        if let [first, others @ ..] = &inputs.unseen[..] {
            let more = if others.is_empty() { "" } else { " and others" };
            let advice = "which no scan saw being built; clean the build and scan again";
            self.session.record(&Event::Problem(format!("{name} lacks {first}{more}, {advice}")));
        }
        Ok(inputs.select(self.invocation.stage == Stage::Executable))
    }
}
