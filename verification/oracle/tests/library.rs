//! Holds the models of the C library to the glibc of this machine.
#![cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]

use parfix_findings::Options;
use parfix_oracle::{Compiler, LibraryOracle, SCENARIOS};

#[test]
fn models_admit_what_the_library_does() {
    let mut oracle = LibraryOracle::new(Compiler::installed().next().unwrap()).unwrap();
    let check = |(name, text)| {
        oracle.check(name, text, &Options::default()).unwrap_or_else(|e| vec![format!("{e:#}")])
    };
    let faults: Vec<String> = SCENARIOS.into_iter().flat_map(check).collect();
    println!("{oracle}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(
        oracle.functions.len() > 600 && oracle.observations > 4000,
        "too little was checked: {oracle}"
    );
}
