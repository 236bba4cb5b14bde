//! Runs the C programs in `analyzer/cases` and compares the findings with their `expect:` comments.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// Settings that must be sound too. Each case takes one of them, in turn.
const VARIANTS: &[&str] = &[
    "--context none",
    "--context full --partition return",
    "--max-call-depth 1",
    "--widening-delay 3 --widening-period 2 --narrowing-iterations 0",
];

#[derive(Debug, Default)]
struct Score {
    /// Missed bugs and wrong verdicts.
    faults: Vec<String>,
    safe: usize,
    false_alarms: Vec<String>,
    errors: usize,
    only_warnings: Vec<String>,
}

fn cases() -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    let files = entries(&root).filter(|path| path.is_dir()).flat_map(|folder| entries(&folder));
    let cases: BTreeSet<_> =
        files.filter(|path| path.extension().is_some_and(|e| e == "c")).collect();
    cases.into_iter().collect()
}

fn analyze(case: &Path, source: &str, extra: &str) -> String {
    let own = source.lines().filter_map(|line| line.strip_prefix("// options: "));
    // A case's own options come last, and so win.
    let words = extra.split_whitespace().chain(own.flat_map(str::split_whitespace));
    let mut command = Command::new(env!("CARGO_BIN_EXE_parfix"));
    command.args([
        "analyze",
        "--format",
        "json",
        "--status",
        "all",
        "--fail-on",
        "never",
        "--fingerprint",
        "--no-cache",
    ]);
    let output = command.arg(case).args(words).output().unwrap();
    assert!(
        output.status.success(),
        "{case:?} {extra}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

impl Score {
    fn judge(&mut self, case: &Path, source: &str, report: &str, options: &str) {
        let report: Value = serde_json::from_str(report).unwrap();
        let findings = report["findings"].as_array().unwrap();
        for (text, line) in source.lines().zip(1..) {
            for expectation in text.split("expect: ").skip(1) {
                let (check, truth) = expectation.split_once(' ').unwrap();
                let here = |f: &&Value| {
                    f["line"] == line
                        && f["check"] == check
                        && case.file_name() == Path::new(f["file"].as_str().unwrap()).file_name()
                };
                let has =
                    |status: &str| findings.iter().filter(here).any(|f| f["status"] == status);
                let place = format!("{}:{line} {check} {options}", case.display());
                let (is_safe, is_error) = (truth.starts_with("safe"), truth.starts_with("error"));
                let is_no_error = truth.starts_with("no error");
                self.safe += usize::from(is_safe);
                self.errors += usize::from(is_error);
                match (has("error"), has("warning")) {
                    (true, _) if is_safe || is_no_error || truth.starts_with("bug, never") => {
                        self.faults.push(format!("wrong verdict: {place}"));
                    }
                    (false, false) if !is_safe && !is_no_error => {
                        self.faults.push(format!("missed: {place}"))
                    }
                    (false, true) if is_safe => self.false_alarms.push(place),
                    (false, true) if is_error => self.only_warnings.push(place),
                    _ => {}
                }
            }
        }
    }
}

#[test]
fn finds_every_bug_and_proves_nearly_every_safe_line() {
    let mut score = Score::default();
    for case in cases() {
        let source = fs::read_to_string(&case).unwrap();
        score.judge(&case, &source, &analyze(&case, &source, "-j 2"), "");
    }
    assert!(score.faults.is_empty(), "{:#?}", score.faults);
    assert!(score.safe > 150 && score.errors > 40, "{score:#?}");
    assert!(100 * score.false_alarms.len() <= 2 * score.safe, "{:#?}", score.false_alarms);
    assert!(100 * score.only_warnings.len() <= 3 * score.errors, "{:#?}", score.only_warnings);
}

#[test]
fn other_settings_miss_nothing_and_agree_between_engines() {
    let domains =
        parfix_findings::domain_names().into_iter().map(|name| format!("--domain {name}"));
    let variants: Vec<String> =
        VARIANTS.iter().map(|&variant| variant.to_owned()).chain(domains).collect();
    let mut score = Score::default();
    for (case, variant) in cases().iter().zip(variants.iter().cycle()) {
        let source = fs::read_to_string(case).unwrap();
        let sequential = analyze(case, &source, &format!("{variant} --engine sequential"));
        assert_eq!(
            sequential,
            analyze(case, &source, &format!("{variant} -j 16")),
            "{case:?} {variant}"
        );
        score.judge(case, &source, &sequential, variant);
    }
    assert!(score.faults.is_empty(), "{:#?}", score.faults);
}
