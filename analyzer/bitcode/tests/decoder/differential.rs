//! Bitcode must not be declined, and must give the program that clang's text gives.

use std::path::Path;
use std::{env, fs};

use runtime::Executor;

use crate::{FEATURES, clangs, compile, routes};

/// The checks that `parfix scan` compiles with.
const CHECKS: &str = "-g -fcommon -fsanitize=signed-integer-overflow,shift,integer-divide-by-zero \
    -fno-sanitize-recover=all -fsanitize-trap=signed-integer-overflow,shift \
    -fsanitize-minimal-runtime -Xclang -disable-llvm-passes";
const MODES: [&str; 5] = ["-O0", "-O0 -g", "-O2", "-O2 -g", CHECKS];
const LINUX: &str = "--target=x86_64-pc-linux-gnu";

#[track_caller]
fn assert_same(clang: &str, flags: &str, name: &str, source: &[u8]) {
    if let Err(cause) = routes::compare(clang, &compile(clang, flags, source)) {
        panic!("{clang} {flags} {name}: {cause}");
    }
}

#[test]
fn c_and_cpp_in_every_mode() {
    let cpp = include_bytes!("../fixtures/features.cpp");
    for clang in clangs() {
        for mode in MODES {
            assert_same(&clang, &format!("{LINUX} {mode} -x c"), "features.c", FEATURES);
            assert_same(&clang, &format!("{LINUX} {mode} -x c++"), "features.cpp", cpp);
        }
    }
}

#[test]
fn other_targets() {
    let targets = [
        "i386-unknown-linux-gnu",
        "powerpc-unknown-linux-gnu",
        "aarch64_be-unknown-linux-gnu",
        "x86_64-apple-macosx11.0.0",
    ];
    for clang in clangs() {
        for target in targets {
            assert_same(&clang, &format!("--target={target} -g -x c"), "features.c", FEATURES);
        }
    }
}

#[test]
fn ir_that_no_c_needs() {
    let source = include_bytes!("../fixtures/rarities.ll");
    for clang in clangs() {
        let flags = format!("{LINUX} -Xclang -disable-llvm-passes -x ir");
        assert_same(&clang, &flags, "rarities.ll", source);
    }
}

/// A sample, unless `PARFIX_ALL_CASES` asks for every case with every clang in every mode.
#[test]
fn the_cases() {
    let entries = |path: &Path| fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
    let groups = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases"));
    let mut cases: Vec<_> = groups.filter(|path| path.is_dir()).flat_map(|g| entries(&g)).collect();
    cases.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    cases.sort();
    assert!(!cases.is_empty());
    let clangs = clangs();
    let builds = cases.iter().flat_map(|case| {
        clangs.iter().flat_map(move |clang| MODES.map(|mode| (case, clang, mode)))
    });
    let step = if env::var_os("PARFIX_ALL_CASES").is_some() { 1 } else { 101 };
    for (case, clang, mode) in builds.step_by(step) {
        let flags = format!("{mode} -Wno-everything -x c");
        assert_same(clang, &flags, &case.display().to_string(), &fs::read(case).unwrap());
    }
}

#[test]
fn the_result_is_the_same_for_every_number_of_workers() {
    let Some(clang) = clangs().pop() else { return };
    let function = |n| format!("int v{n} = {n}; int f{n}(int a) {{ return a / v{n}; }}\n");
    let source: String = (0..400).map(function).collect();
    let file = compile(&clang, "-g -x c", source.as_bytes());
    routes::compare(&clang, &file).unwrap();
    let result = |executor: &Executor| {
        (
            parfix_bitcode::to_text(&file, executor).unwrap(),
            routes::decoded(&file, executor).unwrap(),
        )
    };
    let expected = result(&Executor::sequential());
    assert!(expected.0.len() > 7, "there is too little to share");
    for workers in [1, 2, 7] {
        assert!(result(&Executor::builder().workers(workers).build().unwrap()) == expected);
    }
}
