//! An interprocedural interval analysis of WebAssembly. It finds the targets of indirect calls, and
//! the `i32` divisions that may be by zero.
//!
//! `wasm FILE...` takes each `.wasm` or `.wat` file as an edit of the one before, and reuses what
//! that cannot reach. Without files, it does so with a sample.
//!
//! - `analysis.rs` is the part to read: functions are found on demand, arguments and globals are
//!   contributions, and each function is a nested solve over ready-made lattices.
//! - `module.rs` and `function.rs` decode with `wasmparser`.

mod analysis;
mod function;
mod module;

use std::process::ExitCode;

use runtime::Executor;

use crate::analysis::Analyzer;
use crate::module::Module;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn sample(analyzer: &mut Analyzer<'_>) -> Result<()> {
    let mut analyze = |text: &str| -> Result<_> {
        let (report, solves) = analyzer.analyze(Module::read(text.as_bytes())?)?;
        println!("{}\n({solves} solves of a function)\n", report.join("\n"));
        Ok((report, solves))
    };
    let text = include_str!("sample.wat");
    let (report, solves) = analyze(text)?;
    let expected = [
        "function 0: ([1, 9]) -> ([2, 18])",
        "function 1: ([1, 9]) -> ([0, 100])",
        "function 3: () -> ([1, 1])",
        "function 4: () -> ([0, 100])",
        "  instruction 7 may call function 0",
        "  instruction 7 may call function 1",
    ];
    assert_eq!(report, expected);

    let edited = text.replace("100) (local.get 0)", "100) (i32.sub (local.get 0) (i32.const 1))");
    let (report, solves_again) = analyze(&edited)?;
    assert_eq!(report[2], "  instruction 4 may divide by zero");
    assert!(solves_again < solves);
    let fresh = Analyzer::new(&Executor::sequential()).analyze(Module::read(edited.as_bytes())?)?;
    assert_eq!(report, fresh.0);
    Ok(())
}

fn file(analyzer: &mut Analyzer<'_>, path: &str) -> Result<()> {
    let (report, solves) = analyzer.analyze(Module::read(&std::fs::read(path)?)?)?;
    println!("{path}\n{}\n({solves} solves of a function)", report.join("\n"));
    Ok(())
}

fn run() -> Result<()> {
    let executor = Executor::new()?;
    let mut analyzer = Analyzer::new(&executor);
    // `cargo test` runs the sample, and passes its own flags and filters.
    let paths: Vec<String> = std::env::args().skip(1).filter(|_| !cfg!(test)).collect();
    if paths.is_empty() {
        return sample(&mut analyzer);
    }
    paths.iter().try_for_each(|p| file(&mut analyzer, p).map_err(|e| format!("{p}: {e}").into()))
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
