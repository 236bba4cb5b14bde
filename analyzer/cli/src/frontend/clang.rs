//! Finds clang and runs it.

use std::io::{self, Read, Seek};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, bail};

const VARIABLE: &str = "PARFIX_CLANG";

/// The one given, else `$PARFIX_CLANG`, else `clang`, else the newest `clang-N` on the `PATH`.
pub(crate) fn find_clang(explicit: Option<&Path>) -> Result<PathBuf> {
    let variable = env::var_os(VARIABLE).filter(|value| !value.is_empty()).map(PathBuf::from);
    let chosen = explicit.map(|path| (path, "--clang")).or(variable.as_deref().zip(Some(VARIABLE)));
    if let Some((path, source)) = chosen {
        return locate(path).with_context(|| {
            format!("{source} names `{}`, which is not a program that can run", path.display())
        });
    }
    locate(Path::new("clang")).or_else(newest).context(
        "clang is needed to read C and unusual bitcode, and is not on the PATH. Install version 14 or \
         later (Debian, Ubuntu: `sudo apt install clang`; Fedora: `sudo dnf install clang`; \
         macOS: `xcode-select --install`), or name it with --clang or PARFIX_CLANG",
    )
}

fn directories() -> Vec<PathBuf> {
    env::var_os("PATH").map(|path| env::split_paths(&path).collect()).unwrap_or_default()
}

/// Looks a bare name up as a shell would. The result is absolute, as units compile elsewhere.
fn locate(program: &Path) -> Option<PathBuf> {
    let is_bare = program.parent() == Some(Path::new(""));
    let starts = if is_bare { directories() } else { vec![PathBuf::new()] };
    let mut paths = starts.iter().flat_map(|start| {
        let path = start.join(program);
        let mut with_suffix = path.clone().into_os_string();
        with_suffix.push(env::consts::EXE_SUFFIX);
        [path, with_suffix.into()]
    });
    path::absolute(paths.find(|path| is_executable(path))?).ok()
}

fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 == 0 {
            return false;
        }
        metadata.is_file()
    })
}

/// The `clang-N` on the `PATH` with the highest `N`.
pub(super) fn newest() -> Option<PathBuf> {
    let entries = directories().into_iter().flat_map(fs::read_dir).flatten().flatten();
    let versions = entries.filter_map(|entry| {
        let version: u32 = entry.file_name().to_str()?.strip_prefix("clang-")?.parse().ok()?;
        is_executable(&entry.path()).then_some(version)
    });
    locate(Path::new(&format!("clang-{}", versions.max()?)))
}

/// Has clang print the IR of `input`. If clang refuses, the inner error is what it says.
pub(super) fn print_ir(command: &mut Command, input: &Path) -> Result<Result<Vec<u8>, String>> {
    Ok(print_ir_and_remarks(command, input)?.map(|(text, _)| text))
}

/// As [`print_ir`], and with the IR comes what clang said on the way.
pub(super) fn print_ir_and_remarks(
    command: &mut Command,
    input: &Path,
) -> Result<Result<(Vec<u8>, String), String>> {
    command.args(["-w", "-Qunused-arguments", "-fno-crash-diagnostics", "-S", "-o", "-"]);
    // Clang would take these for an option and a response file.
    let looks_special = matches!(input.as_os_str().as_encoded_bytes(), [b'-' | b'@', ..]);
    command.arg(if looks_special { Path::new(".").join(input) } else { input.to_owned() });
    let output = output_of(command.stdin(Stdio::null()));
    let clang = command.get_program().display();
    let output = output.with_context(|| format!("cannot run {clang}"))?;
    let said = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        return Ok(Err(match said.trim_end() {
            "" => format!("{clang} ended with {}", output.status),
            said => said.to_owned(),
        }));
    }
    if output.stdout.is_empty() {
        bail!("{clang} printed no LLVM IR for {}; is it clang?", input.display());
    }
    Ok(Ok((output.stdout, said.into_owned())))
}

/// The directories for headers, from what clang or GCC says with `-v`.
pub(crate) fn search_path(said: &str) -> Option<impl Iterator<Item = &str>> {
    let (list, _) = said.split_once("search starts here:")?.1.split_once("End of search list.")?;
    let directories = list.lines().filter_map(|line| line.strip_prefix(' '));
    Some(directories.map(|directory| directory.trim_end_matches(" (framework directory)")))
}

/// Collects the output in a nameless file if one can be made. Clang writes to a pipe a page at a time,
/// which takes it a quarter longer.
fn output_of(command: &mut Command) -> io::Result<Output> {
    let Ok(mut file) = tempfile::tempfile() else { return command.output() };
    let mut output = command.stdout(file.try_clone()?).output()?;
    file.rewind()?;
    file.read_to_end(&mut output.stdout)?;
    Ok(output)
}
