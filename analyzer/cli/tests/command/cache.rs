//! The second run: what is compiled again, and that no entry is used when it must not be.

use crate::sandbox::Sandbox;

/// It fails unless `SIZE` is over 3.
const INDEXES: &str = "int main(void) { int a[SIZE] = {0}; return a[3]; }\n";

/// The exit status, and how many units were compiled.
#[track_caller]
fn run(sandbox: &Sandbox, before: &str, arguments: &str) -> (i32, usize) {
    let run = sandbox.shell(&format!("{before}\nparfix analyze --stats {arguments}"));
    let rest = run.stderr.split_once("units compiled: ").expect(&run.stderr).1;
    (run.code.unwrap(), rest.split(';').next().unwrap().parse().unwrap())
}

fn sandbox(start: &str) -> Sandbox {
    let main = format!("{start}\n{INDEXES}");
    Sandbox::new(&[("src/main.c", &main), ("my include/sub/size.h", "#define SIZE 4\n")])
}

#[test]
fn after_an_edit_in_one_of_fifty_files_clang_runs_once() {
    let sandbox = Sandbox::new(&[
        ("main.c", "int f7(int);\nint main(void) { return f7(1); }\n"),
        ("logged", "#!/bin/sh\necho \"$*\" >> log\nexec \"$REAL\" \"$@\"\n"),
    ]);
    for n in 1..50 {
        sandbox.write(&format!("f{n}.c"), format!("int f{n}(int a) {{ return 8 / a; }}\n"));
    }
    sandbox.shell("chmod +x logged").exits(0);
    let analyze = || {
        let names = "$PARFIX_CLANG clang $(seq -f clang-%g 40 -1 14)";
        let real = format!("$(for name in {names}; do command -v $name && break; done)");
        let setup = format!(": > log; export REAL={real}");
        let run = sandbox.shell(&format!("{setup}\nparfix analyze *.c --clang ./logged"));
        (run.stdout, sandbox.read("log").lines().filter(|line| line.ends_with(".c")).count())
    };
    let (first, compiled) = analyze();
    assert_eq!((compiled, analyze()), (50, (first, 0)));
    sandbox.write("f7.c", "int f7(int a) { return 8 / (a - 1); }\n");
    let (edited, compiled) = analyze();
    assert!(edited.starts_with("error[division-by-zero]") && compiled == 1, "{compiled}: {edited}");
}

#[test]
fn headers_flags_and_the_environment_are_part_of_an_entry() {
    let (sandbox, arguments) = (sandbox("#include <sub/size.h>"), "src/main.c -- -I 'my include'");
    assert_eq!(run(&sandbox, "", arguments), (0, 1));
    assert_eq!(run(&sandbox, "touch src/main.c my*/sub/size.h", arguments), (0, 0));
    assert_eq!(run(&sandbox, "", &format!("--no-cache {arguments}")), (0, 1));
    // Neither the size nor the time of modification shows this edit.
    let edit =
        "cd my*/sub; cp -p size.h old; echo '#define SIZE 2' > size.h; touch -r old size.h; cd -";
    assert_eq!(run(&sandbox, edit, arguments), (1, 1));
    sandbox.write("wide/sub/size.h", "#define SIZE 9\n");
    assert_eq!(run(&sandbox, "", "src/main.c -- -Iwide"), (0, 1));
    assert_eq!(run(&sandbox, "export CPATH=wide", "src/main.c"), (0, 1));
    assert_eq!(run(&sandbox, "export CPATH='my include'", "src/main.c"), (1, 1));
}

#[test]
fn a_header_that_appears_is_noticed() {
    let arguments = "src/main.c -- -Iearlier -I 'my include'";
    for new in ["earlier/sub/size.h", "src/sub/size.h"] {
        let sandbox = sandbox("#define NAME \"sub/size.h\"\n#include NAME");
        assert_eq!(run(&sandbox, "", arguments), (0, 1));
        assert_eq!(run(&sandbox, "", arguments), (0, 0));
        sandbox.write(new, "#define SIZE 2\n");
        assert_eq!(run(&sandbox, "", arguments), (1, 1), "{new}");
    }
    let sandbox =
        sandbox("#if __has_include(<tiny.h>)\n#define SIZE 2\n#else\n#define SIZE 4\n#endif");
    assert_eq!(run(&sandbox, "", arguments), (0, 1));
    assert_eq!(run(&sandbox, "touch 'my include/tiny.h'", arguments), (1, 1));
}

#[test]
fn what_cannot_be_traced_is_compiled_every_time() {
    let dated = sandbox("#define SIZE sizeof __DATE__");
    assert_eq!([(); 2].map(|()| run(&dated, "", "src/main.c")), [(0, 1); 2]);
    let sandbox = sandbox("");
    assert_eq!(run(&sandbox, "echo -DSIZE=4 > flags", "src/main.c -- @flags"), (0, 1));
    assert_eq!(run(&sandbox, "echo -DSIZE=2 > flags", "src/main.c -- @flags"), (1, 1));
}

#[test]
fn a_damaged_entry_is_replaced_and_a_useless_directory_does_no_harm() {
    let (sandbox, arguments) = (sandbox("#define SIZE 2"), "src/main.c --cache-dir cache");
    assert_eq!(run(&sandbox, "", arguments), (1, 1));
    let entry = sandbox.shell("ls cache/units/*/*").exits(0).stdout;
    let whole = std::fs::read(sandbox.path(entry.trim())).unwrap();
    let mut altered = whole.clone();
    altered[whole.windows(9).position(|bytes| bytes == b"[2 x i32]").unwrap() + 1] = b'8';
    for damaged in [&altered[..], &whole[..whole.len() / 2], &[]] {
        sandbox.write(entry.trim(), damaged);
        assert_eq!(run(&sandbox, "", arguments), (1, 1));
        assert_eq!(run(&sandbox, "", arguments), (1, 0));
    }
    assert_eq!(run(&sandbox, "rm -r cache; touch cache", arguments), (1, 1));
}
