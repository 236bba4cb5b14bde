use crate::sandbox::{OVERFLOW, Sandbox};

fn sandbox() -> Sandbox {
    Sandbox::new(&[("a.c", OVERFLOW)])
}

#[test]
fn the_extension_implies_the_format() {
    let sandbox = sandbox();
    assert_eq!(sandbox.parfix("analyze a.c -o r.html").exits(1).says("1 error").stdout, "");
    assert!(sandbox.read("r.html").starts_with("<!doctype html>"));
    sandbox.parfix("analyze a.c -o r.html --format csv").exits(1);
    assert!(sandbox.read("r.html").starts_with("\"file\","));
    assert_eq!(sandbox.names(), ["a.c", "r.html"]);
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let sandbox = sandbox();
    sandbox.parfix("analyze a.c -o ./a.c").refuses("also an input");
    sandbox.parfix("analyze a.c -o r --coverage ./r").refuses("two outputs");
    sandbox.parfix("analyze a.c -o nowhere/r").refuses("cannot write nowhere/r");
    assert_eq!((sandbox.names().len(), sandbox.read("a.c").as_str()), (1, OVERFLOW));
}

#[test]
fn a_failed_write_leaves_the_old_report() {
    let sandbox =
        Sandbox::new(&[("a.ll", "define i32 @main() {\n ret i32 0\n}"), ("r.html", "old")]);
    sandbox.shell("ulimit -f 2; parfix analyze a.ll -o r.html").refuses("r.html");
    assert_eq!((sandbox.names().len(), sandbox.read("r.html").as_str()), (2, "old"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    sandbox().parfix("analyze a.c > /dev/full").refuses("cannot write to standard output");
}

#[test]
fn a_closed_pipe_keeps_the_exit_status_and_is_quiet() {
    let run = sandbox().shell("{ parfix analyze a.c --format html; echo $? >&2; } | true");
    assert_eq!(run.stderr, "1\n");
}

#[test]
fn a_link_is_written_through() {
    let sandbox = Sandbox::new(&[("a.c", OVERFLOW), ("real.txt", "")]);
    sandbox.shell("ln -s real.txt link; parfix analyze a.c -o link; test -L link").exits(0);
    assert!(sandbox.read("real.txt").contains("1 error"));
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let sandbox = sandbox();
    let is_colored = |variables| {
        sandbox.shell(&format!("{variables} \"$PARFIX\" analyze a.c")).stdout.contains('\x1B')
    };
    assert!(is_colored("CLICOLOR_FORCE=1"));
    assert!(!is_colored("") && !is_colored("CLICOLOR_FORCE=1 NO_COLOR=1"));
}
