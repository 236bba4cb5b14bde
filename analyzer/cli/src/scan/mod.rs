//! `parfix scan`: runs a build, and leaves bitcode beside each program and library that it makes.
//!
//! A preloaded hook turns every compiler, linker and archiver that the build starts into
//! [`intercept`], which runs the real one and then repeats its work with clang. The build's own
//! files, caches and choice of compiler stay as they would be without Parfix.

mod bitcode;
mod intercept;
mod link;
mod session;
mod store;
mod symbols;
mod tool;

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueHint;

pub(crate) use intercept::intercept;
use session::{Event, Session};
use store::Store;

use crate::{frontend, output, project};

/// The first argument that the hook gives to `parfix`.
pub(crate) const INTERCEPT: &str = "intercept";

/// The hook acts where this names the `parfix` binary.
pub(crate) const PROGRAM_VARIABLE: &str = "PARFIX_SCAN_PROGRAM";

const EXAMPLES: &str = "\
Only what the build compiles is seen, so start from a clean tree.

Exit status: that of the build if it fails; 2 if the scan gave no bitcode; else 0.

Examples:
  parfix scan -- make -j8
  parfix scan -- ninja -C build
  parfix scan --clang-flags '-UNDEBUG -Istubs' -- make
  parfix analyze app.bc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The clang that makes the bitcode
    #[arg(long, value_name = "PATH", value_hint = ValueHint::ExecutablePath)]
    clang: Option<PathBuf>,
    /// Flags for that clang, after the build's own; repeatable
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    clang_flags: Vec<String>,
    /// The build command
    #[arg(required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    ensure!(cfg!(target_os = "linux"), "scan needs Linux; analyse a compile_commands.json instead");
    let (program, words) = arguments.command.split_first().context("no build command")?;
    let clang = frontend::find_clang(arguments.clang.as_deref())?;
    let scratch = tempfile::tempdir().context("cannot create a temporary directory")?;
    let hook = build_hook(&clang, scratch.path())?;
    let flags: Option<Vec<_>> = arguments.clang_flags.iter().map(|f| shlex::split(f)).collect();
    let flags = project::anchor(&flags.context("--clang-flags has an unclosed quote")?.concat())?;
    let session = Session::new(clang, flags, scratch.path())?;
    let mut build = Command::new(program);
    session.pass_to(&mut build)?;
    build.args(words).env(PROGRAM_VARIABLE, env::current_exe()?);
    extend_list(&mut build, "LD_PRELOAD", hook.into());
    // A sanitized helper of the build would otherwise refuse to start behind the hook.
    extend_list(&mut build, "ASAN_OPTIONS", "verify_asan_link_order=0".into());
    let status = build.status().with_context(|| format!("cannot run `{}`", program.display()))?;
    summarize(&session, status)?;
    Ok(exit_code(status))
}

fn build_hook(clang: &Path, directory: &Path) -> Result<PathBuf> {
    let (source, library) = (directory.join("hook.c"), directory.join("hook.so"));
    let is_listable = !library.to_string_lossy().contains([' ', ':']);
    ensure!(is_listable, "scan needs a TMPDIR with no space or colon in its name");
    fs::write(&source, include_str!("hook.c"))?;
    let mut command = Command::new(clang);
    command.args(["-shared", "-fPIC", "-o"]).args([&library, &source]);
    bitcode::output_of(&mut command).context("cannot build the hook that observes compilers")?;
    Ok(library)
}

fn extend_list(command: &mut Command, variable: &str, item: OsString) {
    let items: Vec<_> = env::var_os(variable).into_iter().chain([item]).collect();
    command.env(variable, items.join(":".as_ref()));
}

/// Fails if the build succeeded, but there is nothing to analyse, now or after a later link.
fn summarize(session: &Session, status: ExitStatus) -> Result<()> {
    const IDLE: &str = "the build compiled no C or C++; if it is up to date, clean it first";
    let events = session.events();
    for event in &events {
        match event {
            Event::Rejected(text) | Event::Warning(text) | Event::Failure(text) => {
                output::warn(text)
            }
            Event::Wrote(path) => output::message(&format!("wrote {path}")),
            Event::Probed | Event::Compiled => {}
        }
    }
    match events.iter().rfind(|event| !matches!(event, Event::Warning(_))) {
        _ if !status.success() => output::warn(&format!("the build failed ({status})")),
        Some(Event::Wrote(_) | Event::Probed) => {}
        Some(Event::Compiled) => output::message("the build made objects, but linked none of them"),
        Some(_) => bail!("the scan left nothing to analyse; see the warnings above"),
        None if Store::has_bitcode(&session.root) => output::warn(IDLE),
        None => bail!("the scan left nothing to analyse: {IDLE}"),
    }
    Ok(())
}

/// Passes a child's fate on as a shell would.
fn exit_code(status: ExitStatus) -> ExitCode {
    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    ExitCode::from(code.unwrap_or(1) as u8)
}
