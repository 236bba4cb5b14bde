//! A program's bitcode, and the clang that reads it.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::module::Module;
use crate::process::output;

/// A whole program, as `parfix scan` leaves it.
pub struct Program {
    pub(crate) module: Module,
    pub(crate) clang: String,
}

impl Program {
    /// Reads bitcode with the clang that made it, or else the first that can: `$PARFIX_CLANG` or
    /// `clang`, then each `clang-N`.
    pub fn read(bitcode: &Path) -> Result<Program> {
        let path = fs::canonicalize(bitcode);
        let path = path.with_context(|| format!("cannot read {}", bitcode.display()))?;
        let print = |clang: String| -> Result<(String, String)> {
            let mut command = Command::new(&clang);
            command.args(["-w", "-S", "-emit-llvm", "-Xclang", "-disable-llvm-passes", "-o", "-"]);
            let text = output(command.args(["-x", "ir"]).arg(&path), &clang, 0)?;
            Ok((clang, String::from_utf8(text)?))
        };
        let usual = env::var("PARFIX_CLANG").ok().filter(|name| !name.is_empty());
        let numbered = |version| print(format!("clang-{version}")).ok();
        let first = print(usual.unwrap_or_else(|| "clang".to_owned()))
            .or_else(|error| (14..40).find_map(numbered).ok_or(error))
            .with_context(|| format!("no clang can read {}", bitcode.display()))?;
        // A later clang upgrades what it reads, and an earlier one may drop the debug information.
        let (clang, text) = producer(&first.1).and_then(numbered).unwrap_or(first);
        Ok(Program { module: Module::new(text), clang })
    }

    /// How many of its loads can be observed.
    pub fn loads(&self) -> usize {
        self.module.loads.len()
    }
}

/// The major version of the clang that compiled a module.
fn producer(text: &str) -> Option<u32> {
    text.rsplit_once("clang version ")?.1.split('.').next()?.parse().ok()
}
