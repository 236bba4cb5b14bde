//! The quick form of the oracle, which needs only clang.

use parfix_oracle::{Compiler, Oracle, Source};

#[test]
fn analyses_agree_with_what_programs_do() {
    let failures = concat!(env!("CARGO_TARGET_TMPDIR"), "/oracle").into();
    let mut oracle = Oracle::new(Compiler::installed().take(1).collect(), failures).unwrap();
    for seed in 0..10 {
        assert_eq!(oracle.check(Source::Own, seed).unwrap(), None);
    }
    let tally = oracle.tally;
    assert!(tally.values > 1000 && tally.faults > 10, "too little was checked: {tally}");
}
