//! What an earlier release wrote must still open, and mean the same.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new(&[]);
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/0.1.0");
    sandbox.shell(&format!("cp '{fixtures}'/* .")).exits(0);
    sandbox
}

/// The bitcode names its directory through `/proc`.
#[cfg(target_os = "linux")]
#[test]
fn bitcode_gives_its_findings() {
    let expected = ["table.c:3 buffer-overflow error", "table.c:8 division-by-zero warning"];
    let sandbox = sandbox();
    assert_eq!(sandbox.findings("app.bc"), expected);
    assert_eq!(sandbox.parfix("analyze app.bc").exits(1).stderr, "");
}

#[test]
fn a_baseline_hides_its_findings_and_fingerprints_stay() {
    let sandbox = sandbox();
    let run =
        sandbox.parfix("analyze table.c --baseline report.json --fail-on warning --format json");
    assert_eq!(run.exits(0).json()["hidden"]["baseline"], 2);
    let fingerprints = |log: Value| {
        let results = log["runs"][0]["results"].as_array().unwrap().iter();
        Vec::from_iter(results.map(|result| result["partialFingerprints"]["parfix/v1"].to_string()))
    };
    let old = fingerprints(serde_json::from_str(&sandbox.read("report.sarif")).unwrap());
    assert_eq!(fingerprints(sandbox.parfix("analyze table.c --format sarif").json()), old);
}

#[test]
fn a_report_is_merged_whole() {
    let sandbox = sandbox();
    let old: Value = serde_json::from_str(&sandbox.read("report.json")).unwrap();
    sandbox.parfix("merge report.json -o once.json").exits(1).says("from an earlier release");
    let mut new = sandbox.parfix("merge once.json --format json").exits(1).json();
    for (finding, group) in new["findings"].as_array_mut().unwrap().iter_mut().zip(0..) {
        assert_eq!(finding.as_object_mut().unwrap().remove("group"), Some(json!(group)));
    }
    for field in ["summary", "hidden", "coverage", "merged_functions", "findings"] {
        assert_eq!(new[field], old[field], "{field}");
    }
    assert_eq!(new["programs"], json!(["report"]));
}
