use crate::sandbox::{OVERFLOW, Sandbox};

const MAKEFILE: &str = "\
CC = cc
CFLAGS = -O2 -g0 -DSIZE=4
app: main.o libtable.a
\t$(CC) -s -o app main.o -L. -ltable -lm
libtable.a: put.o spare.o
\tar rcs $@ $^
put.o: lib/put.c
\tcd lib && $(CC) $(CFLAGS) -c put.c && mv put.o ..
";

const FOUND: [&str; 1] = ["lib/put.c:2 buffer-overflow error"];

fn sandbox() -> Sandbox {
    Sandbox::new(&[
        ("Makefile", MAKEFILE),
        ("main.c", "void put(int);\nint main(int argc, char **argv) { if (argc > 1) put(4); }"),
        ("lib/put.c", "int table[SIZE];\nvoid put(int i) { table[i] = 1; }"),
        // A linker never takes this member, whose `main` would clash.
        ("spare.c", "int main(void) { return 1; }"),
    ])
}

#[test]
fn a_build_with_an_archive_stays_intact_and_gives_its_program() {
    let sandbox = sandbox();
    sandbox.shell("make && mv app plain && rm *.o *.a").exits(0);
    assert_eq!(
        sandbox.parfix("scan -- make -j2").exits(0).stderr,
        "wrote app.bc\nwrote libtable.a.bc\n"
    );
    sandbox.shell("cmp app plain && ./app").exits(0);
    assert_eq!(sandbox.findings("app.bc"), FOUND);

    sandbox.parfix("scan -- make").exits(0).says("clean it first");
    sandbox.shell("sed -i 's/put(4)/put(3)/' main.c; rm main.o; parfix scan make").exits(0);
    assert!(sandbox.findings("app.bc").is_empty());
}

#[test]
fn objects_built_without_a_scan_are_named() {
    let script = "make libtable.a && parfix scan -- make";
    sandbox().shell(script).exits(0).says("app.bc lacks libtable.a");
}

#[test]
fn shared_libraries_and_compilers_called_by_path_are_seen() {
    let sandbox = sandbox();
    let library = "$(command -v cc) -DSIZE=4 -shared -fPIC lib/put.c -o libput.so";
    let script = format!("parfix scan -- sh -c '{library} && cc main.c -L. -lput'");
    sandbox.shell(&script).exits(0).says("wrote libput.so.bc");
    assert_eq!(sandbox.findings("a.out.bc"), FOUND);
}

#[test]
fn arithmetic_that_the_build_makes_wrap_is_no_overflow() {
    let sandbox =
        Sandbox::new(&[("a.c", "int main(int n, char **v) { return n * 4 + (n << 9); }")]);
    sandbox.parfix("scan -- sh -c 'cc a.c -o strict && cc -fwrapv a.c -o wraps'").exits(0);
    assert!(!sandbox.findings("strict.bc").is_empty());
    assert!(sandbox.findings("wraps.bc").is_empty());
}

#[test]
fn a_configure_test_sees_only_the_real_compiler() {
    let sandbox = Sandbox::new(&[("conftest.c", "int main(void) { return 0; }")]);
    let run = sandbox.parfix("scan -- sh -c 'cc --version && cc conftest.c -o conftest'").exits(0);
    assert_eq!((run.stdout, run.stderr), (sandbox.shell("cc --version").stdout, String::new()));
    assert_eq!(sandbox.names(), ["conftest", "conftest.c"]);
}

#[test]
fn failures_are_passed_on() {
    let sandbox = Sandbox::new(&[("a.c", "#error no")]);
    sandbox.parfix("scan -- sh -c 'exit 7'").exits(7);
    sandbox.parfix("scan -- cc a.c").exits(1).says("the build failed");
    sandbox.parfix("scan -- ./no-such-build").refuses("cannot run `./no-such-build`");
}

#[test]
fn a_static_library_gives_all_its_members() {
    let sandbox = Sandbox::new(&[
        ("Makefile", "libl.a: l.o\n\t$(AR) rcs $@ $^\n"),
        ("l.c", "int get(int i) { static int a[2]; return a[i]; }\n"),
        ("more.c", "int part(int n) { return 8 / (n & 1); }\n"),
        ("rival.c", "int get(int i) { return 0; }\n"),
    ]);
    let found = ["l.c:1 buffer-overflow warning", "more.c:1 division-by-zero warning"];
    assert_eq!(sandbox.parfix("scan -- make").exits(0).stderr, "wrote libl.a.bc\n");
    assert_eq!(sandbox.findings("libl.a.bc --all-exported"), found[..1]);
    let grow =
        "scan -- sh -c 'cc -c more.c rival.c && ar -q libl.a more.o rival.o && ranlib libl.a'";
    sandbox.parfix(grow).exits(0).says("libl.a.bc lacks rival.c, as l.c defines `get` too");
    assert_eq!(sandbox.findings("libl.a.bc --all-exported"), found);
    sandbox.parfix("scan -- sh -c 'ar d libl.a l.o && ar rcT thin.a l.o'").exits(0);
    assert_eq!(sandbox.findings("libl.a.bc --all-exported"), found[1..]);
    assert_eq!(sandbox.findings("thin.a.bc --all-exported"), found[..1]);
}

#[test]
fn a_link_by_the_linker_itself_is_seen() {
    let sandbox = sandbox();
    let objects = sandbox.parfix("scan -- cc -c -DSIZE=4 main.c lib/put.c");
    objects.exits(0).says("linked none");
    let link = "ld -r -x put.o -o part.o && ld -e main -S -Map app.map main.o part.o -oapp";
    assert_eq!(
        sandbox.parfix(&format!("scan -- sh -c '{link}'")).exits(0).stderr,
        "wrote app.bc\n"
    );
    assert_eq!(sandbox.findings("app.bc"), FOUND);
}

#[test]
fn a_scan_that_leaves_nothing_fails_and_flags_for_clang_can_mend_it() {
    let source = format!("{OVERFLOW}#ifdef __clang__\n#include <mend.h>\n#endif\n");
    let sandbox = Sandbox::new(&[("src/a.c", &source), ("my stubs/mend.h", "")]);
    for idle in ["true", "cc --version"] {
        sandbox.parfix(&format!("scan -- {idle}")).exits(2).says("nothing to analyse");
    }
    // One object of two is enough for a later link.
    sandbox.write("b.c", "int b;");
    sandbox.parfix("scan --clang-flags -D__clang__ -- cc -U__clang__ -c src/a.c").exits(2);
    sandbox.parfix("scan --clang-flags -D__clang__ -- cc -U__clang__ -c src/a.c b.c").exits(0);
    let build = "-- sh -c 'cd src && cc -U__clang__ -c a.c && cc a.o'";
    let scan = |flags| sandbox.parfix(&format!("scan --clang-flags -D__clang__ {flags} {build}"));
    scan("")
        .says("src/a.c is left out")
        .says("'mend.h' file not found")
        .refuses("nothing to analyse");
    scan("--clang-flags \"-I 'my stubs'\"").exits(0);
    assert_eq!(sandbox.findings("src/a.out.bc"), ["src/a.c:2 buffer-overflow error"]);
    scan("--clang-flags \"'-DA\"").refuses("unclosed quote");
}

#[test]
fn many_units_are_bundled_and_each_keeps_its_own_statics() {
    let sandbox = sandbox();
    for n in 0..128 {
        sandbox.write(&format!("f{n}.c"), format!("static int table; int *f{n} = &table;\n"));
    }
    // The decoder declines this one, which clang must then find in the bundle.
    sandbox.write("f9.c", "char long_vector __attribute__((vector_size(512)));\n");
    sandbox.parfix("scan -- sh -c 'cc -DSIZE=4 f*.c main.c lib/put.c'").exits(0);
    assert_eq!(sandbox.findings("a.out.bc"), FOUND);
    let file = std::fs::read(sandbox.path("a.out.bc")).unwrap();
    assert_eq!(parfix_bitcode::Bundle::open(&file).unwrap().count(), 130);
    sandbox.write("short.bc", &file[..file.len() - 100]);
    sandbox.parfix("analyze short.bc").refuses("short.bc: it is damaged");
}

#[test]
fn units_that_clang_will_not_merge_are_bundled() {
    let sandbox = sandbox();
    let build = "cc -c -fshort-wchar main.c && cc -DSIZE=4 main.o lib/put.c";
    sandbox.parfix(&format!("scan -- sh -c '{build}'")).exits(0);
    assert_eq!(sandbox.findings("a.out.bc"), FOUND);
}

#[test]
fn a_source_that_has_changed_is_named_and_not_quoted() {
    let source = "int main(int c, char **v) {\n    int a[2] = {0};\n    return a[c];\n}\n";
    let sandbox = Sandbox::new(&[("p.c", source)]);
    sandbox.shell("parfix scan -- cc p.c -o p && parfix analyze p.bc -o known.json").exits(0);
    sandbox.write("p.c", source.replace('\n', "\r\n"));
    assert_eq!(sandbox.parfix("analyze p.bc").stderr, "");

    sandbox.write("p.c", format!("/* new comment */\n{source}"));
    let changed = "warning: p.c has changed since it was compiled";
    for command in ["analyze p.bc", "analyze --each p.bc", "merge known.json"] {
        let text = sandbox.parfix(command).says(changed).stdout;
        assert!(text.contains("--> p.c:3:12") && !text.contains("int a[2]"), "{text}");
    }
    let known = "analyze p.bc --baseline known.json --fail-on warning --format json";
    assert_eq!(sandbox.parfix(known).exits(0).says(changed).json()["stale_files"][0], "p.c");
    sandbox.parfix("scan -- cc p.c -o p").exits(0);
    assert_eq!(sandbox.parfix(known).exits(0).stderr, "");
}

#[test]
fn preprocessed_input_is_not_taken_for_a_change() {
    let sandbox = Sandbox::new(&[("a.c", OVERFLOW)]);
    sandbox.shell("cc -E a.c -o a.i && parfix scan -- cc a.i").exits(0);
    for input in ["a.i", "a.out.bc"] {
        assert_eq!(sandbox.parfix(&format!("analyze {input}")).exits(1).stderr, "");
    }
}
