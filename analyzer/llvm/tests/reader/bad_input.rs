//! Input that is malformed, cut short or past a limit.

use crate::{fixtures, read};

#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    assert_eq!(read(&[text]).unwrap_err().to_string(), expected);
}

fn function(body: &str) -> String {
    format!("define i32 @f(i32 %x) {{\n{body}\n}}\n")
}

#[test]
fn an_error_names_the_file_the_place_and_the_cause() {
    for (body, expected) in [
        ("ret i32 %y", "2:9: `%y` is not defined"),
        ("br label %out", "2:10: the block `%out` is not defined"),
        ("br label %0", "2:1: nothing may branch to the first block"),
        ("%x = add i32 1, 2\nret i32 0", "2:1: `%x` is defined twice"),
        ("ret i64 %x", "2:9: this value does not have the type that is needed here"),
        ("%y = fadd i32 %x, %x\nret i32 0", "2:1: the operands do not fit this operation"),
        ("call void @g()\nret i32 0", "2:11: `@g` is not declared; is the file cut short?"),
        ("%y = alloca %T\nret i32 0", "2:13: the type `%T` is not defined"),
        ("%y = alloca i8, align 3\nret i32 0", "2:23: an alignment must be a power of two"),
        ("ret i32 0, !dbg !7", "2:17: `!7` is not defined; is the file cut short?"),
        (
            "%y = add i32 1, 2",
            "3:1: expected an instruction, or one that ends the block, found `}`",
        ),
    ] {
        assert_refused(&function(body), &format!("a.ll:{expected}"));
    }
    for (text, expected) in [
        ("define void @f() {\n", "1:18: the file ends inside the body of this function"),
        ("@s = global [2 x i8] c\"a", "1:23: the file ends inside this string"),
        (
            "; a\r@a = global i8 0",
            "1:4: lines end in a lone carriage return: save the file with LF or CRLF",
        ),
        ("%T = type { i8, %T }", "1:11: the type `%T` contains itself"),
        ("BC\u{0}", "1:1: expected a definition or a declaration of LLVM IR, found `BC`"),
        (
            "@a = global [2 x i8] [i8 1]",
            "1:22: this value does not have the type that is needed here",
        ),
    ] {
        assert_refused(text, &format!("a.ll:{expected}"));
    }
}

#[test]
fn nesting_and_size_have_limits() {
    let nest = |open: &str, inner: &str, close: &str, depth| {
        [&open.repeat(depth), inner, &close.repeat(depth)].concat()
    };
    let arrays = |depth| format!("@a = external global {}", nest("[1 x ", "i8", "]", depth));
    let sums = |depth| nest("i32 add (", "i32 1", ", i32 1)", depth);
    let named = |depth: usize| {
        let lines = (0..depth).map(|n| format!("%t{n} = type {{ %t{} }}\n", n + 1));
        lines.chain([format!("%t{depth} = type {{}}")]).collect::<String>()
    };
    let texts = |depth| {
        let (global, code) =
            (format!("@a = global {}", sums(depth)), format!("ret {}", sums(depth)));
        [arrays(depth), global, function(&code), named(depth)]
    };
    for (within, past) in texts(120).iter().zip(texts(5_000)) {
        read(&[within]).unwrap();
        assert_eq!(
            read(&[past]).unwrap_err().cause,
            "this nests deeper than the limit of 128 levels"
        );
    }
    assert_refused(
        "@a = external global [4294967296 x [4294967296 x i8]]",
        "a.ll:1:22: this type is larger than the limit of 2^60 bytes",
    );
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let (_, plain) = &fixtures("checksum-22-O0")[0];
    for (end, _) in plain.match_indices("\n}\n") {
        let error = read(&[&plain[..end + 3]]).unwrap_err();
        assert!(error.cause.ends_with("is the file cut short?"), "{error}");
    }
    let (_, text) = &fixtures("checksum-14-O0-g")[0];
    let (start, end) = (text.find("define").unwrap() + 1, text.rfind("DILocation").unwrap());
    for length in (start..end).step_by(97) {
        assert!(read(&[&text[..length]]).is_err(), "cut after {length} bytes");
    }
}

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % limit as u64) as usize
    }
}

/// Changes a byte, a word or a line. Most changes keep to tokens, so as to get past the parser.
fn mutate(text: &[u8], random: &mut Random) -> Vec<u8> {
    const ODD: &str = "0 -1 i1 i129 i8388608 void ptr {} undef poison null zeroinitializer label \
                       18446744073709551615 4294967296 %0 %1 !0 ( ) < > [ ] { } \" ; ... metadata";
    let separator = [b' ', b' ', b'\n'][random.below(3)];
    let mut parts: Vec<&[u8]> = text.split(|&byte| byte == separator).collect();
    let at = random.below(parts.len());
    let near = (at + random.below(40)).min(parts.len() - 1);
    let odd: Vec<_> = ODD.split(' ').map(str::as_bytes).collect();
    let mut changed = parts[at].to_vec();
    match random.below(8) {
        0 => drop(parts.remove(at)),
        1 => parts.insert(at, parts[near]),
        2 => parts.swap(at, near),
        3 => parts[at] = parts[near],
        4 => parts[at] = odd[random.below(odd.len())],
        kind => {
            let digit = changed.iter().rposition(u8::is_ascii_digit).filter(|_| kind > 5);
            match (digit, changed.len()) {
                (Some(digit), _) => changed[digit] = b'0' + random.below(10) as u8,
                (None, 0) => {}
                (None, length) => changed[random.below(length)] = random.below(256) as u8,
            }
            parts[at] = &changed;
        }
    }
    parts.join(&separator)
}

/// `PARFIX_FUZZ_ROUNDS` asks for a longer run.
#[test]
fn a_mutated_file_is_refused_or_gives_a_valid_program() {
    let rounds = std::env::var("PARFIX_FUZZ_ROUNDS").map_or(60, |text| text.parse().unwrap());
    let mut random = Random(0x9E37_79B9_7F4A_7C15);
    let mut texts: Vec<_> = fixtures("").into_iter().map(|fixture| fixture.1).collect();
    texts.extend([crate::lowering::RARITIES, crate::linking::INITIALIZERS].map(String::from));
    let (mut accepted, mut refused) = (0, 0);
    for original in &texts {
        let mut text = original.clone().into_bytes();
        for round in 0..rounds {
            if round % 50 == 0 {
                text = original.clone().into_bytes();
            }
            // Changes that are accepted pile up.
            let mutant = mutate(&text, &mut random);
            match read(&[&mutant]) {
                Ok(_) => (text, accepted) = (mutant, accepted + 1),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > rounds && refused > rounds, "{accepted} accepted, {refused} refused");
}
