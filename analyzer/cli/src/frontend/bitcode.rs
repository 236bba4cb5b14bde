//! Has clang print the bitcode that `parfix-bitcode` declines.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use super::clang;

pub(super) fn print_with(clang: &Path, path: &Path, file: &[u8]) -> Result<Vec<u8>> {
    let name = path.display();
    // Without its own target, the module would get the data layout of this machine.
    let target = parfix_bitcode::triple(file).map(|triple| format!("--target={triple}"));
    let print = |clang: &Path| {
        let mut command = Command::new(clang);
        command.args(&target).args(["-emit-llvm", "-Xclang", "-disable-llvm-passes", "-x", "ir"]);
        clang::print_ir(&mut command, path)
    };
    let mut result = print(clang)?;
    let real = |path: &Path| path.canonicalize().ok();
    if result.is_err()
        && let Some(newest) = clang::newest().filter(|newest| real(newest) != real(clang))
    {
        result = print(&newest)?;
    }
    result.or_else(|said| {
        bail!(
            "clang cannot read {name}: it is damaged, or from a newer LLVM than any clang on the \
             PATH\n{said}"
        )
    })
}
