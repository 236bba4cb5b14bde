use crate::sandbox::Sandbox;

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
    assert_eq!(sandbox.parfix("scan -- make -j2").exits(0).stderr, "wrote app.bc\n");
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
