//! Clang, and the files that it needs.

use std::collections::hash_map::{Entry, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::csmith;

pub(crate) const ANALYSED_HEADERS: [(&str, &str); 2] =
    [("common.h", include_str!("../c/common.h")), ("analysed.h", include_str!("../c/analysed.h"))];

const NATIVE_FILES: [(&str, &str); 4] = [
    ("native.h", include_str!("../c/native.h")),
    ("runtime.h", include_str!("../c/runtime.h")),
    ("run.c", include_str!("../c/run.c")),
    ("memory.c", include_str!("../c/memory.c")),
];

/// The checks that `run.c` has handlers for.
const NATIVE: &str = "-fsanitize=signed-integer-overflow,shift-exponent,integer-divide-by-zero,\
    float-cast-overflow -fno-sanitize-recover=all -fsanitize-minimal-runtime \
    -fno-sanitize-link-runtime";

/// How `parfix analyze` compiles C.
const UNOPTIMIZED: &str = "-Xclang -disable-llvm-passes -fno-builtin-abs \
    -fsanitize=signed-integer-overflow,shift,integer-divide-by-zero -fno-sanitize-recover=all \
    -fsanitize-trap=signed-integer-overflow,shift -fsanitize-minimal-runtime";

/// The optimiser may assume nothing that a guarded run does not keep to.
const OPTIMIZED: &str = "-O2 -fno-strict-aliasing -fno-finite-loops -fno-builtin-malloc \
    -fno-builtin-calloc -fno-builtin-realloc";

/// A clang and a target.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compiler {
    /// The command.
    pub clang: String,
    /// Whether it makes code for 32-bit x86.
    pub narrow: bool,
}

impl Compiler {
    /// `$PARFIX_CLANG` or `clang`, then each `clang-N`, for both targets if they run here.
    pub fn installed() -> impl Iterator<Item = Compiler> {
        let usual = std::env::var("PARFIX_CLANG").unwrap_or_else(|_| "clang".to_owned());
        let names = [usual].into_iter().chain((14..40).map(|version| format!("clang-{version}")));
        let all = names.flat_map(|clang| {
            [false, true].map(|narrow| Compiler { clang: clang.clone(), narrow })
        });
        all.filter(|compiler| compiler.try_out().is_ok())
    }

    fn try_out(&self) -> Result<()> {
        let directory = tempfile::tempdir()?;
        fs::write(directory.path().join("try.c"), "#include <stdio.h>\nint main(void) {}")?;
        output(self.command(directory.path()).args(["try.c", "-o", "try"]))?;
        output(&mut Command::new(directory.path().join("try"))).map(drop)
    }

    /// The flags that every build has. Both round each result to its type, and so agree.
    pub(crate) fn flags(&self) -> String {
        let target = if self.narrow { " -m32 -msse2 -mfpmath=sse" } else { "" };
        format!("-w -ffp-contract=off -I{}{target}", csmith::HEADERS)
    }

    pub(crate) fn command(&self, directory: &Path) -> Command {
        let mut command = Command::new(&self.clang);
        command.current_dir(directory).args(self.flags().split(' '));
        command
    }
}

/// Runs a command that must succeed, and gives what it printed.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} ended with {}\n{said}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub(crate) fn write(directory: &Path, name: &str, text: &str) -> Result<()> {
    let path = directory.join(name);
    fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// A directory in which one program after another is built.
pub(crate) struct Workshop {
    directory: TempDir,
    /// The objects of the runtime, by whether they are for the narrow target.
    runtimes: HashMap<bool, Vec<String>>,
}

impl Workshop {
    pub(crate) fn new() -> Result<Workshop> {
        let directory = tempfile::tempdir().context("cannot make a temporary directory")?;
        for (name, text) in ANALYSED_HEADERS.into_iter().chain(NATIVE_FILES) {
            write(directory.path(), name, text)?;
        }
        Ok(Workshop { directory, runtimes: HashMap::new() })
    }

    pub(crate) fn path(&self) -> &Path {
        self.directory.path()
    }

    /// Builds the guarded program.
    pub(crate) fn executable(&mut self, compiler: &Compiler, source: &str) -> Result<PathBuf> {
        let directory = self.directory.path();
        if let Entry::Vacant(runtime) = self.runtimes.entry(compiler.narrow) {
            let compile = |name| {
                let object = format!("{name}-{}.o", compiler.narrow);
                let source = format!("{name}.c");
                output(compiler.command(directory).args(["-O1", "-c", &source, "-o", &object]))?;
                Ok(object)
            };
            runtime.insert(["run", "memory"].into_iter().map(compile).collect::<Result<_>>()?);
        }
        write(directory, "native.c", source)?;
        let mut command = compiler.command(directory);
        command.args(NATIVE.split(' ')).args(["-include", "native.h", "native.c", "-o", "native"]);
        output(command.args(&self.runtimes[&compiler.narrow]))?;
        Ok(directory.join("native"))
    }

    /// The IR of `program.c`.
    pub(crate) fn ir(&self, compiler: &Compiler, optimized: bool) -> Result<String> {
        let mut command = compiler.command(self.path());
        command.args(if optimized { OPTIMIZED } else { UNOPTIMIZED }.split(' '));
        let rest = ["-g", "-S", "-emit-llvm", "-include", "analysed.h", "program.c", "-o", "-"];
        output(command.args(rest))
    }
}
