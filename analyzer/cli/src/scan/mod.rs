//! `parfix scan`: runs a build, and leaves bitcode beside each program that it links.
//!
//! A preloaded hook turns every compiler that the build starts into [`intercept`], which runs the
//! real one and then repeats its work with clang. The build's own files, caches and choice of
//! compiler stay as they would be without Parfix.

mod bitcode;
mod intercept;
mod link;
mod session;
mod store;
mod symbols;

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

pub(crate) use intercept::intercept;
use session::{Event, Session};

use crate::{frontend, output};

/// The first argument that the hook gives to `parfix`.
pub(crate) const INTERCEPT: &str = "intercept";

/// The hook acts where this names the `parfix` binary.
const PROGRAM_VARIABLE: &str = "PARFIX_SCAN_PROGRAM";

const EXAMPLES: &str = "\
Only what the build compiles is seen, so start from a clean tree.

Examples:
  parfix scan -- make -j8
  parfix scan -- ninja -C build
  parfix analyze app.bc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The clang that makes the bitcode
    #[arg(long, value_name = "PATH", value_hint = ValueHint::ExecutablePath)]
    clang: Option<PathBuf>,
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
    let session = Session::new(clang, scratch.path())?;
    let mut build = Command::new(program);
    session.pass_to(&mut build)?;
    build.args(words).env(PROGRAM_VARIABLE, env::current_exe()?);
    extend_list(&mut build, "LD_PRELOAD", hook.into());
    // A sanitized helper of the build would otherwise refuse to start behind the hook.
    extend_list(&mut build, "ASAN_OPTIONS", "verify_asan_link_order=0".into());
    let status = build.status().with_context(|| format!("cannot run `{}`", program.display()))?;
    summarize(&session, status);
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

fn summarize(session: &Session, status: ExitStatus) {
    let events = session.events();
    for event in &events {
        match event {
            Event::Problem(problem) => output::warn(problem),
            Event::Wrote(path) => output::message(&format!("wrote {path}")),
            Event::Probed | Event::Compiled => {}
        }
    }
    match events.last() {
        _ if !status.success() => output::warn(&format!("the build failed ({status})")),
        None => output::warn("the build ran no compiler; if it is up to date, clean it first"),
        Some(Event::Compiled) => output::message("the build linked no program"),
        Some(_) => {}
    }
}

/// Passes a child's fate on as a shell would.
fn exit_code(status: ExitStatus) -> ExitCode {
    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    ExitCode::from(code.unwrap_or(1) as u8)
}
