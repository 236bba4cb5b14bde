//! What the documentation shows must be true.

use std::fs;
use std::path::Path;

use parfix_findings::Check;
use parfix_report::Page;

use crate::sandbox::{DIVISION, OVERFLOW, Sandbox};

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(name)).unwrap()
}

fn blocks<'a>(text: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |b| b.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn each_example_is_reported_on_its_marked_line_alone() {
    let wrong = Check::ALL.into_iter().filter_map(|check| {
        let example = blocks(Page::of(check).text, "c").next().unwrap();
        let line = 1 + example.lines().position(|line| line.ends_with("// reported")).unwrap();
        let statuses = if check == Check::DeadCode { "unreachable" } else { "error,warning" };
        let options = format!("a.c --checks {} --status {statuses}", check.name());
        let findings = Sandbox::new(&[("a.c", example)]).findings(&options);
        let is_marked = |finding: &String| finding.starts_with(&format!("a.c:{line} "));
        (findings.is_empty() || !findings.iter().all(is_marked)).then_some((check, findings))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

#[test]
fn the_demo_has_one_error_and_the_rest_is_proved() {
    let sandbox = Sandbox::new(&[("telemetry.c", include_str!("../../examples/telemetry.c"))]);
    assert_eq!(sandbox.findings("telemetry.c"), ["telemetry.c:68 buffer-overflow error"]);
}

/// The summary is left out, as its counts depend on the version of clang.
#[test]
fn the_readme_shows_what_the_demo_prints() {
    let path = "analyzer/cli/examples/telemetry.c";
    let sandbox = Sandbox::new(&[(path, include_str!("../../examples/telemetry.c"))]);
    let readme = page("../README.md");
    let (shown, _) = blocks(&readme, "text").next().unwrap().split_once("\n\n").unwrap();
    assert!(sandbox.parfix(&format!("analyze {path}")).exits(1).stdout.starts_with(shown));
}

#[test]
fn links_between_pages_lead_somewhere() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let pages = fs::read_dir(&docs).unwrap().map(|entry| entry.unwrap().path());
    for path in pages.chain([docs.join("../README.md")]).filter(|path| path.is_file()) {
        let text = fs::read_to_string(&path).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
        }
    }
}

#[test]
fn every_option_is_in_the_manual() {
    let (sandbox, manual) = (Sandbox::new(&[]), page("command-line.md"));
    for command in ["analyze", "merge", "scan", "wpo"] {
        let help = sandbox.parfix(&format!("{command} --help")).exits(0).stdout;
        let words = help.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "{command} {option}");
        }
    }
}

/// Runs each command that the pages show, in a project that has the files they name.
#[test]
fn the_commands_shown_work() {
    let database = r#"[{"directory": "..", "file": "main.c", "command": "cc -c main.c"}]"#;
    for name in ["command-line.md", "reports.md", "ci.md"] {
        let text = page(name);
        let sandbox = Sandbox::new(&[
            ("main.c", "int main(void) { return 0; }"),
            ("util.c", "int parse(int n) { return n; }"),
            ("Makefile", "app: main.c\n\t$(CC) main.c -o app"),
            ("build/compile_commands.json", database),
            ("tests/unit.c", ""),
        ]);
        let lines = blocks(&text, "sh").chain(blocks(&text, "yaml")).flat_map(str::lines);
        let commands =
            lines.map(|line| line.trim_start_matches([' ', '-']).trim_start_matches("run: "));
        for command in commands.filter(|command| command.starts_with("parfix ")) {
            if cfg!(target_os = "linux") || !(command.contains("scan") || command.contains(".bc")) {
                sandbox.shell(command).exits(0);
            }
        }
        for config in blocks(&text, "toml") {
            sandbox.write("parfix.toml", config);
            sandbox.parfix("analyze").exits(0);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_recipe_for_many_programs_gives_the_report_of_one_run() {
    let manual = page("ci.md");
    let recipe = blocks(&manual, "make").next().unwrap();
    let sandbox = Sandbox::new(&[("Makefile", recipe), ("app.c", OVERFLOW), ("tool.c", DIVISION)]);
    sandbox.parfix("scan -- sh -c 'cc app.c -o app && cc tool.c -o tool'").exits(0);
    sandbox.parfix("analyze --each app.bc tool.bc -o parfix-baseline.json").exits(1);
    sandbox.shell("PATH=\"${PARFIX%/*}:$PATH\" make report.sarif check").exits(0);
    let each = sandbox.parfix("analyze --each app.bc tool.bc --format sarif").stdout;
    assert_eq!(sandbox.read("report.sarif"), each);
}

#[test]
fn explain_prints_the_manual() {
    let sandbox = Sandbox::new(&[]);
    assert_eq!(sandbox.parfix("explain").exits(0).stdout.lines().count(), Check::ALL.len());
    assert!(
        sandbox.parfix("explain invalid-free").stdout.contains("        free(name); // reported")
    );
    sandbox.parfix("explain uninitialised").refuses("did you mean `uninitialized`?");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new(&[]).parfix(&format!("completions {shell}")).exits(0).stdout;
        assert!(script.contains("max-call-depth"), "{shell}");
    }
}
