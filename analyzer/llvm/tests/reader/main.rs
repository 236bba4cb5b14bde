//! The reader, from LLVM IR text to a program.

mod bad_input;
mod clangs;
mod linking;
mod lowering;
mod machine;
mod valid;

use std::fs;
use std::path::Path;

use parfix_ir::Program;
use parfix_llvm::{Error, Module};
use runtime::Executor;

/// Links the texts, as `a.ll`, `b.ll` and so on, and checks what comes out.
fn read(texts: &[impl AsRef<[u8]>]) -> Result<Program, Error> {
    let module =
        |(letter, text): (char, &[u8])| Module { name: format!("{letter}.ll"), text: text.into() };
    let modules: Vec<_> = ('a'..).zip(texts.iter().map(AsRef::as_ref)).map(module).collect();
    parfix_llvm::read(&modules, &Executor::sequential()).inspect(valid::check)
}

/// Compares the printed program with `expected`, whatever the indentation.
#[track_caller]
fn assert_prints(texts: &[&str], expected: &str) {
    let trimmed = |text: &str| text.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let printed = read(texts).unwrap().to_string();
    assert!(trimmed(&printed) == trimmed(expected), "the program is:\n{printed}");
}

/// The names and texts of the fixtures whose name starts so.
fn fixtures(start: &str) -> Vec<(String, String)> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mut found = Vec::new();
    for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
        let name = entry.file_name().display().to_string();
        if name.starts_with(start) && name.ends_with(".ll") {
            found.push((name, fs::read_to_string(entry.path()).unwrap()));
        }
    }
    assert!(!found.is_empty());
    found.sort();
    found
}
