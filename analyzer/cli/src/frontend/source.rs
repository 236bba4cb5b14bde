//! Compiles C and C++ to IR that still has its faults.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, anyhow};

use super::{Unit, clang};

/// What clang says of C++ or C23 that uses an intrinsic undeclared, or includes IKOS's header.
const LACKS_INTRINSICS: [&str; 3] = [
    "undeclared identifier '__ikos_",
    "undeclared identifier '__VERIFIER_",
    "'ikos/analyzer/intrinsic.h' file not found",
];

/// The flags that make analysable IR. They go after the user's, which they override.
pub(crate) fn bitcode_flags() -> &'static [&'static str] {
    &[
        "-emit-llvm",
        // Every pass may delete undefined behaviour, even the inlining that `-O0` still does.
        "-O0",
        "-Xclang",
        "-disable-llvm-passes",
        "-fno-lto",
        "-g",
        // Earlier versions have no checksums of the source files.
        "-gdwarf-5",
        "-gcolumn-info",
        "-gno-split-dwarf",
        "-U_FORTIFY_SOURCE",
        "-D_FORTIFY_SOURCE=0",
        // Newer clangs would expand these, and the models of the calls are more precise.
        "-fno-builtin-abs",
        "-fno-builtin-labs",
        "-fno-builtin-llabs",
        // Since clang 16, some warnings about old-style C are errors that `-w` does not silence.
        "-Wno-everything",
        // These checks keep clang from folding faults away. Lowering takes them out again, and
        // tells a division by zero from the rest by its handler.
        "-fno-sanitize=all",
        "-fsanitize=signed-integer-overflow,shift,integer-divide-by-zero,float-cast-overflow",
        "-fno-sanitize-recover=all",
        "-fno-sanitize-trap=all",
        "-fsanitize-trap=signed-integer-overflow,shift,float-cast-overflow",
        "-fsanitize-minimal-runtime",
    ]
}

/// What must follow [`bitcode_flags`] where the user's flags make signed arithmetic wrap around.
pub(crate) fn wraparound_flag(flags: &[String]) -> Option<&'static str> {
    let wraps = flags.iter().rev().find_map(|flag| match flag.as_str() {
        "-fwrapv" | "-fno-strict-overflow" => Some(true),
        "-fno-wrapv" | "-fstrict-overflow" | "-ftrapv" => Some(false),
        _ => None,
    });
    wraps?.then_some("-fno-sanitize=signed-integer-overflow,shift-base")
}

/// Whether a flag would stop clang early, write files, add code, or hide where the source is.
fn gets_in_the_way(flag: &str) -> bool {
    const STARTS: [&str; 7] = [
        "-save-temps",
        "-fprofile-",
        "-fcoverage-",
        "-finstrument-",
        "-fdebug-prefix-map=",
        "-ffile-prefix-map=",
        "-fdebug-compilation-dir=",
    ];
    matches!(
        flag,
        "-E" | "-M" | "-MM" | "-MD" | "-MMD" | "-fsyntax-only" | "--coverage" | "-ftest-coverage"
    ) || STARTS.iter().any(|start| flag.starts_with(start))
}

pub(super) fn compile(clang: &Path, unit: &Unit) -> Result<Vec<u8>> {
    let mut result = clang::print_ir(&mut command(clang, unit), &unit.path)?;
    // Only on demand, as the header would clash with a program's own, different declarations.
    if result.as_ref().is_err_and(|said| LACKS_INTRINSICS.iter().any(|sign| said.contains(sign))) {
        let directory = tempfile::tempdir().context("cannot make a temporary directory")?;
        let header = directory.path().join("ikos/analyzer/intrinsic.h");
        fs::create_dir_all(header.with_file_name(""))
            .and_then(|()| fs::write(&header, include_str!("intrinsic.h")))
            .with_context(|| format!("cannot write {}", header.display()))?;
        let mut command = command(clang, unit);
        command.arg("-idirafter").arg(directory.path()).arg("-include").arg(&header);
        result = clang::print_ir(&mut command, &unit.path)?;
    }
    result.map_err(|said| anyhow!("clang cannot compile {}\n{said}", unit.path.display()))
}

pub(super) fn command(clang: &Path, unit: &Unit) -> Command {
    let mut command = Command::new(clang);
    if let Some(directory) = &unit.directory {
        command.current_dir(directory);
    }
    // Old-style C defines a variable in a header, and leaves it to the linker to merge them.
    command.arg("-fcommon").args(unit.flags.iter().filter(|flag| !gets_in_the_way(flag)));
    command.args(bitcode_flags()).args(wraparound_flag(&unit.flags));
    command
}

/// Reads clang's own output, in which each definition starts a line.
pub(super) fn defines_main(ir: &[u8]) -> bool {
    memchr::memmem::find_iter(ir, b" @main(").any(|at| {
        let start = memchr::memrchr(b'\n', &ir[..at]).map_or(0, |end| end + 1);
        ir[start..].starts_with(b"define ") && !ir[start..].starts_with(b"define internal ")
    })
}
