//! Several programs in one report: `analyze --each` and `merge`.

use serde_json::json;

use crate::sandbox::{Sandbox, encodings};

const SHARED: &str = "\
static int table[4];
static void put(int i) { table[i] = 1; }
static int share(int n) { return 8 / n; }
static int hushed(int n) { return 9 / n; } // parfix: ignore division-by-zero
static int spare(int n) { return n; }
static int unused(int n) { return n; }
int (*keep[])(int) = {spare, unused};
";

/// `put` is safe in `a`, may fail in `b`, and fails in `c`. Only `b` calls `spare`.
fn sandbox() -> Sandbox {
    let program = |body| format!("#include \"shared.h\"\nint main(int n, char **v) {{ {body} }}\n");
    let sandbox = Sandbox::new(&[
        ("shared.h", SHARED),
        ("a.c", &program("put(0); hushed(n & 1); share(n & 3);")),
        ("b.c", &program("put(spare(n)); share(n & 7);")),
        ("c.c", &program("if (n > 1) put(4);")),
        // Without debug information.
        (
            "d.ll",
            "define i32 @main(i32 %n) {\n %q = udiv i32 8, %n\n %r = udiv i32 %q, 2\n ret i32 %r\n}\n",
        ),
    ]);
    sandbox.shell(&singly("--fingerprint")).exits(0);
    sandbox
}

fn singly(options: &str) -> String {
    format!(
        "for p in *.c d.ll; do parfix analyze $p -o ${{p%.*}}.json --fail-on never {options}; done"
    )
}

const EACH: &str = "analyze --each a.c b.c c.c d.ll --fingerprint";
const MERGE: &str = "merge d.json b.json c.json a.json";

#[test]
fn shared_code_appears_once_with_its_worst_status() {
    let sandbox = sandbox();
    let expected = ["shared.h:2 buffer-overflow error", "shared.h:3 division-by-zero warning"];
    assert_eq!(sandbox.findings("--each a.c b.c c.c"), expected);
    let report = sandbox.parfix("analyze --each c.c b.c a.c --format json").exits(1).json();
    assert_eq!(report["programs"], json!(["a", "b", "c"]));
    assert_eq!(report["findings"][0]["programs"], json!([2]));
    assert_eq!(report["findings"][0]["call_path"][0]["file"], "c.c");
    assert_eq!(report["findings"][1]["programs"], json!([0, 1]));
    assert_eq!(report["hidden"]["ignored"], 1);
    assert_eq!(report["coverage"], json!({"lines": 8, "reached": 7}));
    let dead = sandbox.findings("--each a.c b.c c.c --status unreachable");
    assert_eq!(dead, ["shared.h:6 dead-code unreachable"]);
    let text = sandbox.parfix("analyze --each a.c b.c").exits(0).stdout;
    assert!(text.contains("= found in `a`, `b`\n") && text.contains("\n2 programs;"), "{text}");
}

#[test]
fn merging_gives_the_same_bytes_in_every_format() {
    let sandbox = sandbox();
    sandbox.shell("parfix merge a.json c.json -o ac.json; parfix merge d.json b.json -o bd.json");
    let formats = ["text", "json", "sarif", "csv", "html"].map(|name| format!("--format {name}"));
    let others = ["--status all --format json", "--baseline b.json", "--coverage -"];
    for options in formats.iter().map(String::as_str).chain(others) {
        let each = sandbox.parfix(&format!("{EACH} {options}")).exits(1).stdout;
        for same in [MERGE, "merge bd.json ac.json", &format!("{EACH} --engine sequential")] {
            assert_eq!(
                sandbox.parfix(&format!("{same} {options}")).exits(1).stdout,
                each,
                "{same}"
            );
        }
    }
}

#[test]
fn a_report_holds_all_whatever_it_lists_and_needs_no_source() {
    let sandbox = sandbox();
    let each = |options| sandbox.parfix(&format!("{EACH} --format json {options}")).stdout;
    let merged = || sandbox.parfix(&format!("{MERGE} --format json")).stdout;
    sandbox.parfix(&format!("{EACH} -o known.json")).exits(1);
    sandbox.shell(&singly("--fingerprint --baseline known.json")).exits(0);
    assert_eq!(merged(), each("--baseline known.json"));
    let plain = each("");
    sandbox.shell(&format!("{}; rm *.c *.h", singly("--fingerprint --status safe"))).exits(0);
    assert_eq!(merged(), plain);
    for saved in encodings(&sandbox.read("a.json")) {
        sandbox.write("a.json", saved);
        assert_eq!(merged(), plain);
    }
}

#[test]
fn merge_takes_the_keys_of_the_configuration_that_concern_it() {
    let sandbox = sandbox();
    sandbox.write("parfix.toml", "inputs = ['a.c']\njobs = 1\nfail-on = 'warning'\nformat = 'csv'");
    assert!(sandbox.parfix("merge a.json").exits(1).stdout.starts_with("\"file\","));
    sandbox.parfix("merge a.json --fail-on error").exits(0);
    sandbox.parfix("merge a.json --no-config").exits(0);
}

#[test]
fn what_cannot_be_used_is_named() {
    let sandbox = sandbox();
    sandbox.parfix("analyze a.c b.c").refuses("--each");
    sandbox.write("library.c", "int f(void) { return 0; }");
    sandbox
        .parfix("analyze --each a.c library.c")
        .refuses("program `library`: the program defines no");
    sandbox.parfix("analyze --each a.c gone.bc").refuses("gone.bc");
    sandbox.parfix("analyze --each a.c b.c --invariants values").refuses("a single program");
    sandbox.parfix("merge a.json b.json -o a.json").refuses("also an input");
    let report = sandbox.read("c.json");
    for (damaged, cause) in [
        (report[..report.len() / 2].to_owned(), "not a report"),
        (report.replace("\"format_version\": 1", "\"format_version\": 7"), "format_version is 7"),
        (report.replace("buffer-overflow", "other"), "finding 1 has no valid `check`"),
        (report.replace("\"key\"", "\"programs\":[1],\"key\""), "no valid `programs`"),
        (report.replace("\"verdicts\": [", "\"verdicts\": [], \"other\": ["), "`unlisted`"),
    ] {
        sandbox.write("bad.json", damaged);
        sandbox.parfix("merge a.json bad.json").says("cannot merge bad.json").refuses(cause);
    }
}
