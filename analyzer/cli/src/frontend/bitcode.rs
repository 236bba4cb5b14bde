//! Has clang print the bitcode that `parfix-bitcode` declines.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

use super::clang;

pub(super) fn print_with(clang: &Path, name: &str, file: &[u8]) -> Result<Vec<u8>> {
    // A module of a bundle has no file of its own.
    let copy = NamedTempFile::new().and_then(|mut copy| copy.write_all(file).map(|()| copy));
    let copy = copy.with_context(|| format!("cannot make a temporary copy of {name}"))?;
    // Without its own target, the module would get the data layout of this machine.
    let target = parfix_bitcode::triple(file).map(|triple| format!("--target={triple}"));
    let print = |clang: &Path| {
        let mut command = Command::new(clang);
        command.args(&target).args(["-emit-llvm", "-Xclang", "-disable-llvm-passes", "-x", "ir"]);
        clang::print_ir(&mut command, copy.path())
    };
    let mut result = print(clang)?;
    let real = |path: &Path| path.canonicalize().ok();
    if result.is_err()
        && let Some(newest) = clang::newest().filter(|newest| real(newest) != real(clang))
    {
        result = print(&newest)?;
    }
    result.or_else(|said| {
        let said = said.replace(&*copy.path().to_string_lossy(), name);
        bail!(
            "clang cannot read {name}: it is damaged, or from a newer LLVM than any clang on the \
             PATH\n{said}"
        )
    })
}
