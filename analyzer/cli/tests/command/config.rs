use crate::sandbox::{DIVISION, Sandbox, encodings};

const CONFIG: &str = r#"
inputs = ["a.c"]
clang-flags = ["-DLOW=3"]
checks = ["division-by-zero"]
fail-on = "warning"
fingerprint = true
jobs = 2
"#;

fn sandbox(directory: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[]);
    sandbox.write(&format!("{directory}/a.c"), DIVISION.replace('3', "LOW"));
    sandbox.write(&format!("{directory}/parfix.toml"), CONFIG);
    sandbox
}

#[test]
fn the_file_fills_in_what_the_command_line_leaves_open() {
    let sandbox = sandbox(".");
    assert!(sandbox.parfix("analyze").exits(1).stdout.contains("fingerprint"));
    sandbox.parfix("analyze --fail-on error --fingerprint -- -DOTHER").exits(0);
    sandbox.parfix("analyze --no-config").refuses("no input");
    let findings = sandbox.findings("--checks +assertion --status all");
    assert_eq!(findings, ["a.c:1 division-by-zero warning"]);
}

#[test]
fn paths_start_from_the_file() {
    let sandbox = sandbox("sub");
    sandbox.write("sub/parfix.toml", format!("{CONFIG}output = \"r.csv\""));
    sandbox.parfix("analyze --config sub/parfix.toml").exits(1);
    assert!(sandbox.read("sub/r.csv").contains("\"sub/a.c\",1,"));
}

#[test]
fn every_encoding_means_the_same() {
    let sandbox = sandbox(".");
    let clean = sandbox.parfix("analyze").exits(1).stdout;
    for saved in encodings(CONFIG) {
        sandbox.write("parfix.toml", saved);
        assert_eq!(sandbox.parfix("analyze").stdout, clean);
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let sandbox = sandbox(".");
    let mistakes: [(&[u8], &str); 8] = [
        (b"\nfail_on = 'never'", "parfix.toml:2: unknown key `fail_on`; did you mean `fail-on`?"),
        (b"checks = ['+alinement']", "did you mean `alignment`?"),
        (b"\n\njobs = 0", "parfix.toml:3: invalid value '0'"),
        (b"no-libc = 'yes'", "`no-libc` takes true or false"),
        (b"domain = ['interval']", "`domain` takes text or a whole number"),
        (b"\njobs = = 2", "parfix.toml:2: "),
        (b"\n# caf\xE9", "parfix.toml: line 2: byte 0xE9 is not UTF-8"),
        (b"j\0o\0", "UTF-16 without a byte-order mark"),
    ];
    for (text, cause) in mistakes {
        sandbox.write("parfix.toml", text);
        sandbox.parfix("analyze a.c").refuses(cause);
    }
}
