//! What must be declined, and damage, which must do no harm.

use runtime::Executor;

use crate::{FEATURES, clangs, compile, routes};

const FLAGS: &str = "--target=x86_64-pc-linux-gnu -g -x c";

fn is_declined(file: &[u8]) -> bool {
    parfix_bitcode::to_text(file, &Executor::sequential()).is_none()
}

#[test]
fn a_file_that_is_cut_short_or_goes_on_is_declined() {
    for clang in clangs() {
        let file = compile(&clang, FLAGS, b"int f(int a) { return a; }");
        assert!(!is_declined(&file));
        assert!((0..file.len()).all(|length| is_declined(&file[..length])), "{clang}");
        assert!(is_declined(&[&file, &b"\n"[..]].concat()));
        let two_modules = [&file, &file[4..]].concat();
        assert!(is_declined(&two_modules));
        assert_eq!(parfix_bitcode::triple(&two_modules).unwrap(), "x86_64-pc-linux-gnu");
    }
}

#[test]
fn only_known_versions_are_read() {
    // The producer is the first record, in letters of 6 bits. The digits start at 52.
    let bits = |text: &[u8]| -> Vec<bool> {
        text.iter().flat_map(|letter| (0..6).map(move |bit| letter >> bit & 1 == 1)).collect()
    };
    let [l, v, m] = [b'L', b'V', b'M'].map(|letter| letter - b'A' + 26);
    let Some(clang) = clangs().pop() else { return };
    let mut file = compile(&clang, FLAGS, b"int word;");
    let start: Vec<_> = (0..512).map(|at| file[at / 8] >> (at % 8) & 1 == 1).collect();
    let Some(name) = start.windows(24).position(|window| window == bits(&[l, l, v, m])) else {
        return eprintln!("{clang} has a version with other letters");
    };
    for (version, is_known) in [(13, false), (14, true), (22, true), (23, false)] {
        for (at, bit) in (name + 24..).zip(bits(&[52 + version / 10, 52 + version % 10])) {
            file[at / 8] = file[at / 8] & !(1 << (at % 8)) | u8::from(bit) << (at % 8);
        }
        assert_eq!(is_declined(&file), !is_known, "{version}");
    }
}

#[test]
fn shared_constants_do_not_expand_without_bound() {
    let Some(clang) = clangs().pop() else { return };
    let cube = |side: u32| {
        let all = format!("[0 ... {}]", side - 1);
        let source =
            format!("int a[{side}][{side}][{side}] = {{{all} = {{{all} = {{{all} = 1}}}}}};");
        compile(&clang, FLAGS, source.as_bytes())
    };
    assert!(!is_declined(&cube(20)));
    assert!(is_declined(&cube(100)));
}

/// `PARFIX_FUZZ_ROUNDS` asks for a longer run.
#[test]
fn damage_causes_no_panic() {
    let rounds = std::env::var("PARFIX_FUZZ_ROUNDS").map_or(150, |text| text.parse().unwrap());
    let mut state = 0x9E37_79B9_7F4A_7C15u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    for clang in clangs() {
        let original = compile(&clang, FLAGS, FEATURES);
        let (mut file, mut accepted) = (original.clone(), 0);
        for round in 0..rounds {
            if round % 20 == 0 {
                file.clone_from(&original);
            }
            let (mut mutant, at) = (file.clone(), below(file.len() - 8));
            match below(8) {
                0 => mutant[at..at + 1 + below(8)].fill([0, 0xFF][below(2)]),
                1 => mutant.copy_within(at..at + 4, below(file.len() - 8)),
                2 => mutant[at] = below(256) as u8,
                _ => mutant[at] ^= 1 << below(8),
            }
            parfix_bitcode::triple(&mutant);
            // Changes that are accepted pile up.
            if routes::decoded(&mutant, &Executor::sequential()).is_ok() {
                (file, accepted) = (mutant, accepted + 1);
            }
        }
        assert!(0 < accepted && accepted < rounds, "{clang}: {accepted} accepted");
    }
}
