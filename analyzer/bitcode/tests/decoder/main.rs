//! The decoder, against the clangs that are installed.

mod bad_input;
mod differential;
mod routes;

use std::process::Command;
use std::{env, iter};

const FEATURES: &[u8] = include_bytes!("../fixtures/features.c");

/// One clang of each version that is installed and that the decoder knows.
fn clangs() -> Vec<String> {
    let usual = env::var("PARFIX_CLANG").unwrap_or_else(|_| "clang".to_owned());
    let names = iter::once(usual).chain((14..=22).map(|version| format!("clang-{version}")));
    let mut found: Vec<_> = names
        .filter_map(|name| {
            let said = Command::new(&name).arg("--version").output().ok()?.stdout;
            let said = String::from_utf8(said).ok().filter(|said| !said.contains("Apple"))?;
            let version: u32 = said.split_once("version ")?.1.split('.').next()?.parse().ok()?;
            (14..=22).contains(&version).then_some((version, name))
        })
        .collect();
    found.sort();
    found.dedup_by_key(|clang| clang.0);
    if found.is_empty() {
        eprintln!("no clang from 14 to 22 is installed, so there is no bitcode to test with");
    }
    found.into_iter().map(|clang| clang.1).collect()
}

/// The bitcode of a source. Spaces separate the flags.
#[track_caller]
fn compile(clang: &str, flags: &str, source: &[u8]) -> Vec<u8> {
    let flags: Vec<_> = ["-c"].into_iter().chain(flags.split_whitespace()).collect();
    routes::run(clang, &flags, source).unwrap_or_else(|said| panic!("{flags:?}: {said}"))
}
