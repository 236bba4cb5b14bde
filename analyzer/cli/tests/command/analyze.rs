use crate::sandbox::{DIVISION, OVERFLOW, Sandbox, encodings};

#[test]
fn the_exit_status_follows_fail_on_and_not_the_listing() {
    let sandbox = Sandbox::new(&[("bug.c", OVERFLOW), ("doubt.c", DIVISION)]);
    sandbox.parfix("analyze bug.c --status safe").exits(1);
    sandbox.parfix("analyze bug.c --fail-on never").exits(0);
    sandbox.parfix("analyze doubt.c").exits(0);
    sandbox.parfix("analyze doubt.c --fail-on warning").exits(1);
    sandbox.parfix("analyze bug.c --checks -buffer-overflow").exits(0);
}

#[test]
fn text_has_the_source_line_and_the_call_path() {
    let run = Sandbox::new(&[("a.c", OVERFLOW)]).parfix("analyze a.c");
    for part in ["error[buffer-overflow]", "table[i] = 1;", "called from `main` at a.c:6:9"] {
        assert!(run.stdout.contains(part), "{}", run.stdout);
    }
    assert_eq!(run.stderr, "");
}

#[test]
fn every_format_is_the_same_for_every_engine() {
    let sandbox = Sandbox::new(&[("a.c", OVERFLOW)]);
    for format in ["text", "json", "sarif", "csv", "html"] {
        let report = |engine| {
            let options = format!("--fingerprint --status all --stats --format {format} {engine}");
            sandbox.parfix(&format!("analyze a.c {options}")).exits(1).says("total").stdout
        };
        let sequential = report("--engine sequential");
        assert!(sequential.contains("fingerprint"), "{format}");
        assert_eq!(sequential, report("-j 4"), "{format}");
    }
}

#[test]
fn coverage_and_invariants_go_to_their_files() {
    let source =
        "int main(void) {\nint i = 0;\nwhile (i < 10)\ni++;\nif (i > 10)\ni = 0;\nreturn i;\n}";
    let sandbox = Sandbox::new(&[("a.c", source)]);
    sandbox.parfix("analyze a.c --coverage a.info --invariants a.txt").exits(0);
    let lcov = sandbox.read("a.info");
    assert!(lcov.starts_with("SF:a.c\n") && lcov.contains("DA:4,1\nDA:5,1\nDA:6,0\n"), "{lcov}");
    assert!(sandbox.read("a.txt").contains("i = [0, 10]"), "{}", sandbox.read("a.txt"));
}

#[test]
fn statistics_and_the_trace_describe_the_workers() {
    let sandbox = Sandbox::new(&[("a.c", DIVISION)]);
    sandbox.parfix("analyze a.c -j 3 --stats --trace t.json").says("workers: 3").says("span: ");
    let trace: serde_json::Value = serde_json::from_str(&sandbox.read("t.json")).unwrap();
    assert!(!trace["traceEvents"].as_array().unwrap().is_empty());
    sandbox.parfix("analyze a.c --engine sequential --trace t.json").refuses("-j 1");
}

#[test]
fn without_libc_its_names_mean_nothing() {
    let source = "int getchar(void);\nint main(void) { return 8 / (getchar() + 2); }";
    let sandbox = Sandbox::new(&[("a.c", source)]);
    assert!(sandbox.findings("a.c --checks division-by-zero").is_empty());
    let findings = sandbox.findings("a.c --checks division-by-zero --no-libc");
    assert_eq!(findings, ["a.c:2 division-by-zero warning"]);
}

#[test]
fn a_library_needs_an_entry() {
    let sandbox = Sandbox::new(&[("lib.c", "unsigned share(unsigned n) { return 100 / n; }")]);
    sandbox.parfix("analyze lib.c").refuses("--all-exported");
    sandbox.parfix("analyze lib.c --entry shar").refuses("did you mean `share`?");
    for option in ["--entry share", "--all-exported"] {
        let findings = sandbox.findings(&format!("lib.c {option}"));
        assert_eq!(findings, ["lib.c:1 division-by-zero warning"]);
    }
}

#[test]
fn hardware_addresses_may_be_accessed() {
    let sandbox = Sandbox::new(&[("a.c", "int main(void) { *(volatile int *)0x40001000 = 1; }")]);
    assert!(!sandbox.findings("a.c").is_empty());
    assert!(sandbox.findings("a.c --hardware-addresses 0x40000000-0x4000ffff").is_empty());
}

#[test]
fn a_baseline_shows_only_what_is_new() {
    let sandbox = Sandbox::new(&[("a.c", OVERFLOW)]);
    sandbox.parfix("analyze a.c -o known.json").exits(1);
    sandbox.write("a.c", format!("// moved\n\n{OVERFLOW}"));
    for saved in encodings(&sandbox.read("known.json")) {
        sandbox.write("known.json", saved);
        sandbox.parfix("analyze a.c --baseline known.json").exits(0);
    }
    sandbox.write("a.c", OVERFLOW.replace("return 0;", "return table[argc + 3];"));
    let findings = sandbox.findings("a.c --baseline known.json --checks buffer-overflow");
    assert!(matches!(&findings[..], [new] if new.starts_with("a.c:7 ")), "{findings:?}");
}

#[test]
fn a_comment_silences_a_finding_or_is_told_why_not() {
    let commented =
        |check| OVERFLOW.replace("= 1; }", &format!("= 1; }} // parfix: ignore {check}"));
    let sandbox =
        Sandbox::new(&[("a.c", &commented("buffer-overflow")), ("b.c", &commented("bufer"))]);
    assert!(sandbox.parfix("analyze a.c").exits(0).stdout.contains("1 finding silenced"));
    sandbox.parfix("analyze b.c").exits(1).says("b.c:2: unknown check `bufer`");
}

#[test]
fn unusable_options_name_the_cause() {
    let sandbox = Sandbox::new(&[("a.c", OVERFLOW), ("empty/x", "")]);
    for (arguments, cause) in [
        ("", "no input"),
        ("missing.c", "missing.c"),
        ("empty", "no compile_commands.json"),
        ("a.c -j 0", "--jobs"),
        ("a.c --widening-period 0", "--widening-period"),
        ("a.c --checks +null-deref", "did you mean `null-dereference`?"),
        ("a.c --hardware-addresses 0x20-0x10", "ends before it starts"),
        ("a.c --baseline a.c", "baseline a.c: not a report"),
        ("a.c --exclude nowhere", "cannot exclude nowhere"),
    ] {
        sandbox.parfix(&format!("analyze {arguments}")).refuses(cause);
    }
}

#[test]
fn a_copy_of_garbage_beside_summarised_calls_is_only_a_warning() {
    let source = "char kept; static void other(void) {}\n\
        int main(void) { char unset[4]; other(); kept = unset[1]; return 0; }";
    let findings = Sandbox::new(&[("a.c", source)]).findings("a.c --context none");
    assert_eq!(findings, ["a.c:2 uninitialized warning"]);
}

#[test]
fn a_long_cycle_of_calls_is_not_solved_once_for_each_member() {
    const COUNT: usize = 1200;
    let mut source = "int more(void); void f0(void); int main(void) { f0(); }\n".to_owned();
    for n in 0..COUNT {
        let (next, half) = ((n + 1) % COUNT, n / 2);
        source += &format!(
            "void f{next}(void); static int g{n};\n\
             void f{n}(void) {{ g{n} = 1; if (more()) f{next}(); if (more()) f{half}(); }}\n"
        );
    }
    let outcome = Sandbox::new(&[("a.c", &source)]).parfix("analyze a.c --stats").exits(0);
    let costliest = outcome.stderr.split("(instructions interpreted)").nth(1).unwrap();
    let instructions: u32 = costliest.split_whitespace().nth(1).unwrap().parse().unwrap();
    assert!(instructions < 100, "{costliest}");
}

#[test]
fn an_error_says_how_many_lines_it_leaves_unchecked() {
    let source = "int g;\nstatic void after(void) {\ng = 3;\n}\nstatic void fail(int *p) {\n*p = 1;\ng = 1;\n}\n\
                  int main(void) {\nfail(0);\nafter();\nreturn g;\n}";
    let sandbox = Sandbox::new(&[("a.c", source)]);
    let report = sandbox.parfix("analyze a.c --format json").exits(1).json();
    assert_eq!(report["findings"][0]["unchecked_lines"], 6);
    assert!(sandbox.parfix("analyze a.c").stdout.contains("6 lines after it are not checked"));
}

#[test]
fn optimised_code_gets_no_error() {
    let source = "int table[4];\nint at = 4;\nint main(void) { return table[at]; }";
    let sandbox = Sandbox::new(&[("a.c", source)]);
    sandbox.parfix("analyze a.c").exits(1);
    sandbox.shell("${PARFIX_CLANG:-clang} -O2 -g -S -emit-llvm a.c").exits(0);
    sandbox.parfix("analyze a.ll").exits(0);
    sandbox.parfix("analyze a.ll --fail-on warning").exits(1);
}

#[test]
fn a_loop_that_does_not_stabilise_is_abandoned_soundly() {
    // Each round passes the input on by one variable.
    let declarations: String = (0..450).map(|n| format!("int v{n} = 1;")).collect();
    let copies: String = (1..450).rev().map(|n| format!("v{n} = v{};", n - 1)).collect();
    let source = format!(
        "int getchar(void);\nint main(void) {{ {declarations}\n\
         while (getchar() > 0) {{ {copies} v0 = getchar(); }}\nreturn 1 / v449; }}"
    );
    let text = Sandbox::new(&[("a.c", &source)]).parfix("analyze a.c").stdout;
    assert!(text.contains("this loop of `main` did not stabilise"), "{text}");
    assert!(text.contains("warning[division-by-zero]"), "{text}");
}
