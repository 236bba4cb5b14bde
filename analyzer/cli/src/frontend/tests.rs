//! Loading with the clang of this machine.

use std::process::Command;

use tempfile::TempDir;

use super::*;

fn directory(files: &[(&str, &[u8])]) -> TempDir {
    let directory = tempfile::Builder::new().prefix("with space").tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(directory.path().join(name), text).unwrap());
    directory
}

fn load_from(directory: &TempDir, names: &[&str], flags: &[&str]) -> Result<Program> {
    let unit = |name: &&str| Unit {
        path: name.into(),
        flags: flags.iter().map(|&flag| flag.to_owned()).collect(),
        directory: Some(directory.path().to_owned()),
    };
    Loader::new(None, None, &Executor::sequential()).load(&Vec::from_iter(names.iter().map(unit)))
}

/// The code that one source file gives.
fn printed(name: &str, source: &[u8], flags: &[&str]) -> String {
    let program = load_from(&directory(&[(name, source)]), &[name], flags).unwrap();
    program.functions.iter().map(|function| program.print(function)).collect()
}

#[track_caller]
fn assert_says(result: Result<impl std::fmt::Debug>, text: &str) {
    let message = format!("{:#}", result.unwrap_err());
    assert!(message.contains(text), "no `{text}` in: {message}");
}

#[test]
fn no_flag_of_the_user_hides_a_fault() {
    let source = b"int f(int a) {\n a = 1 / 0;\n a = 1 << 40;\n return a << 1 > a + 1;\n}\n";
    let plain = printed("a.c", source, &[]);
    for code in ["DivisionByZero ; 2", "ShiftCount ; 3", "ShiftLeft.Signed", "Add.Signed"] {
        assert!(plain.contains(code), "{plain}");
    }
    let flags = "-O3 -g0 -flto -Wall -Werror -fsanitize=address,undefined --coverage -MD -lm -c";
    assert_eq!(printed("a.c", source, &flags.split(' ').collect::<Vec<_>>()), plain);
    let wrapping = printed("a.c", source, &["-fwrapv"]);
    assert!(wrapping.contains("ShiftCount") && !wrapping.contains(".Signed"), "{wrapping}");
}

#[test]
fn the_library_is_not_fortified() {
    let source = b"#include <string.h>\nchar to[4];\nvoid f(char *from) { strcpy(to, from); }\n";
    let code = printed("a.c", source, &["-O2", "-D_FORTIFY_SOURCE=2"]);
    assert!(code.contains("Call @strcpy, @to, from ; 3"), "{code}");
}

#[test]
fn old_style_c_and_undeclared_intrinsics_compile() {
    let old = b"shared;\nf(p) char *p; { int n = p; __ikos_assert(n); return; }\n";
    let files = directory(&[("a.c", old), ("b.c", b"int shared;\n")]);
    let program = load_from(&files, &["a.c", "b.c"], &[]).unwrap();
    assert_eq!(program.globals.iter().filter(|global| global.name == "shared").count(), 1);
    let call = "long f() { return __VERIFIER_nondet_long(); }\n";
    let included = format!("#include <ikos/analyzer/intrinsic.h>\n{call}");
    for (name, source) in [("a.cpp", call), ("a.c", &included)] {
        let code = printed(name, source.as_bytes(), &["-m64"]);
        assert!(code.contains("function @__VERIFIER_nondet_long() -> (i64)"), "{code}");
    }
}

#[test]
fn encodings_and_odd_names_change_nothing() {
    let expected = printed("a.c", b"int f(int a) {\n return 9 / a;\n}\n", &[]);
    let windows = b"\xEF\xBB\xBFint f(int a) {\r\n return 9 / a;\r\n}\r\n";
    let latin = b"int f(int a) { /* caf\xE9 */\n return 9 / a;\n}\n";
    assert_eq!(printed("-odd name.c", windows, &[]), expected);
    assert_eq!(printed("@a.c", latin, &[]), expected);
    let utf16 = "\u{feff}declare void @f()\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    assert_eq!(printed("a.ll", &utf16.collect::<Vec<_>>(), &[]), "function @f() -> ()\n");
}

#[test]
fn a_file_that_is_read_in_parts_is_whole() {
    let bytes: Vec<_> = (0..700_001).map(|index| (index % 251) as u8).collect();
    let files = directory(&[("a.ll", &bytes)]);
    let executor = Executor::builder().workers(2).build().unwrap();
    assert!(file::read(&files.path().join("a.ll"), &executor).unwrap() == bytes);
}

#[test]
fn bitcode_keeps_its_own_target() {
    let files = directory(&[("a.c", b"long word;\n")]);
    for (target, bytes) in [("i386-unknown-linux-gnu", 4), ("x86_64-apple-macosx11.0.0", 8)] {
        compile_to_bitcode(&files, &["-target", target]);
        let program = load_from(&files, &["a.bc"], &[]).unwrap();
        assert_eq!((&*program.target.triple, program.globals[0].shape.bytes), (target, bytes));
    }
}

#[test]
fn bad_input_is_named_with_its_cause() {
    let files = directory(&[
        ("a.c", b"int f(void) { return 1; }\n"),
        ("b.c", b"\nint f(void) { return 2; }\n"),
        ("broken.c", b"int f(void) {\n return missing;\n}\n"),
        ("text.bc", b"define"),
        ("short.bc", b"BC\xC0\xDE\x35\x14"),
        ("short.ll", b"\ndefine void @f() {"),
        ("notes.txt", b""),
    ]);
    for (names, cause) in [
        (&["a.c", "b.c"][..], "`f` is defined twice: at a.c:1 and at b.c:2"),
        (&["broken.c"], "broken.c:2:9: error: use of undeclared identifier 'missing'"),
        (&["text.bc"], "text.bc is not LLVM bitcode"),
        (&["short.bc"], "short.bc: it is damaged"),
        (&["short.ll"], "short.ll:2:18: the file ends inside the body of this function"),
        (&["notes.txt"], "cannot tell what"),
        (&["absent.c"], "absent.c: No such file"),
    ] {
        assert_says(load_from(&files, names, &[]), cause);
    }
}

/// Has the clang of this machine write `a.bc` from `a.c`.
fn compile_to_bitcode(files: &TempDir, flags: &[&str]) {
    let mut clang = Command::new(find_clang(None).unwrap());
    clang.current_dir(files.path()).args(["-c", "-emit-llvm", "a.c"]).args(flags);
    assert!(clang.status().unwrap().success());
}

fn load_without_clang(files: &TempDir, names: &[&str]) -> Result<Program> {
    let unit = |name| Unit { path: files.path().join(name), flags: Vec::new(), directory: None };
    let units: Vec<_> = names.iter().map(unit).collect();
    Loader::new(Some(&files.path().join("clang")), None, &Executor::sequential()).load(&units)
}

#[test]
fn text_and_bitcode_need_no_clang() {
    let files = directory(&[("a.c", b"int word;\n"), ("a.ll", b"")]);
    assert_eq!(load_without_clang(&files, &["a.ll"]).unwrap().functions, []);
    assert_says(load_without_clang(&files, &["a.c"]), "--clang names");
    compile_to_bitcode(&files, &["-fno-common"]);
    assert_eq!(load_without_clang(&files, &["a.bc"]).unwrap().globals[0].name, "word");
    assert_says(load_without_clang(&files, &["a.bc", "a.bc"]), "`word` is defined twice");
    assert_says(load_from(&files, &["a.bc", "a.bc"], &[]), "a.bc: `word` is defined twice");
}

#[test]
fn clang_reads_the_bitcode_that_is_declined() {
    let files = directory(&[("a.c", b"char long_vector __attribute__((vector_size(512)));\n")]);
    compile_to_bitcode(&files, &["-target", "i386-unknown-linux-gnu"]);
    assert_says(load_without_clang(&files, &["a.bc"]), "only clang reads: --clang names");
    let program = load_from(&files, &["a.bc"], &[]).unwrap();
    assert_eq!((program.target.pointer_bytes, program.globals[0].shape.bytes), (4, 512));
}

#[test]
fn a_local_of_a_block_is_released_after_it_unless_a_cleanup_runs() {
    let source = |attribute| {
        format!(
            "void use(void *);\nvoid f(void) {{\n {{\n {attribute} int a[2];\n use(a);\n }}\n use(0);\n}}\n"
        )
    };
    let code = printed("a.c", source("").as_bytes(), &[]);
    let lines: Vec<_> = code.lines().map(str::trim).collect();
    let release = lines.iter().position(|line| line.starts_with("Release")).expect(&code);
    assert!(lines[release - 1].ends_with("; 5") && lines[release + 1].ends_with("; 7"), "{code}");
    let code = printed("a.c", source("__attribute__((cleanup(use)))").as_bytes(), &[]);
    assert!(!code.contains("Release"), "{code}");
}
