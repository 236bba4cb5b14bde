//! Every format, the baseline and the comments, on analyses built by hand.

use std::fs;

use parfix_findings::{
    Analysis, CallStep, Cause, Check, Evidence, Finding, Invariant, Line, Origin, Status, Step,
    Tier,
};
use parfix_ir::{FileId, Place, SourceFile};
use parfix_report::{Baseline, Format, Page, Report, Settings};
use runtime::Executor;
use serde_json::{Value, json};

const TEXT: Format = Format::Text { color: false };

/// A program of one file.
#[derive(Clone)]
struct Sample {
    name: &'static str,
    source: Option<Vec<u8>>,
    analysis: Analysis,
    baseline: Option<String>,
    workers: usize,
}

fn at(line: u32, column: u32) -> Option<Place> {
    Some(Place { file: FileId(0), line, column })
}

fn finding(place: Option<Place>, status: Status) -> Finding {
    let (function, message) = ("f".to_owned(), "index 4 is past the end".to_owned());
    Finding {
        place,
        function,
        check: Check::BufferOverflow,
        status,
        message,
        call_path: vec![],
        unchecked_lines: 0,
        cause: None,
    }
}

impl Sample {
    fn new(source: impl Into<Vec<u8>>, findings: &[(u32, u32, Status)]) -> Sample {
        let findings = findings.iter().map(|&(line, column, s)| finding(at(line, column), s));
        let analysis = Analysis { findings: findings.collect(), ..Analysis::default() };
        Sample { name: "a.c", source: Some(source.into()), analysis, baseline: None, workers: 1 }
    }

    fn after(self, earlier: &Sample) -> Sample {
        Sample { baseline: Some(earlier.render(Format::Json)), ..self }
    }

    fn with_report<T>(&self, read: impl FnOnce(&Report<'_>) -> T) -> T {
        let root = tempfile::tempdir().unwrap();
        if let Some(source) = &self.source {
            fs::write(root.path().join(self.name), source).unwrap();
        }
        let directory = root.path().join("build").display().to_string();
        fs::create_dir(&directory).unwrap();
        let path = format!("../{}", self.name);
        let files = vec![SourceFile { path, directory, checksums: Vec::new() }];
        let settings = Settings {
            root: root.path().to_owned(),
            statuses: vec![Status::Error, Status::Warning],
            tier: Some(Tier::Unproved),
            baseline: self.baseline.as_deref().map(|json| Baseline::parse(json).unwrap()),
        };
        let executor = Executor::builder().workers(self.workers).build().unwrap();
        let analysis = Analysis { files, ..self.analysis.clone() };
        read(&Report::new(&analysis, "app.bc", "app", settings, &executor))
    }

    fn render(&self, format: Format) -> String {
        let mut out = Vec::new();
        self.with_report(|report| report.write(format, &mut out)).unwrap();
        String::from_utf8(out).unwrap()
    }

    fn json(&self, format: Format) -> Value {
        serde_json::from_str(&self.render(format)).unwrap()
    }

    fn listed_lines(&self) -> Vec<u64> {
        let report = self.json(Format::Json);
        report["findings"].as_array().unwrap().iter().map(|f| f["line"].as_u64().unwrap()).collect()
    }
}

fn full() -> Sample {
    let findings = [(1, 1, Status::Warning), (2, 1, Status::Safe), (2, 5, Status::Error)];
    let mut sample = Sample::new("b[j]++;\nx = abc[i];\nf();\n", &findings);
    let analysis = &mut sample.analysis;
    analysis.findings[2].call_path = vec![CallStep { function: "main".into(), place: at(3, 1) }];
    analysis.coverage =
        (1..4).map(|line| Line { file: FileId(0), line, reached: line < 3 }).collect();
    analysis.merged_functions = vec!["f".into()];
    analysis.fingerprint = Some(0xAB);
    let values = vec![("i".into(), "[0, 4]".into())];
    let (function, relations) = ("f".into(), vec!["i - j <= 0".into()]);
    analysis.invariants =
        vec![Invariant { function, block: 0, place: at(1, 1), reached: true, values, relations }];
    sample
}

#[test]
fn text_shows_errors_first_with_source_calls_and_totals() {
    let expected = "\
error[buffer-overflow]: index 4 is past the end
 --> a.c:2:5
  |
2 | x = abc[i];
  |     ^^^
  = in `f`
    called from `main` at a.c:3:1

warning[buffer-overflow]: index 4 is past the end
 --> a.c:1:1
  |
1 | b[j]++;
  | ^
  = in `f`

1 error, 1 warning; 1 of 3 checks proved (33%); 2 of 3 lines reached (66%)
calling contexts were merged in `f`
fingerprint: 000000000000000000000000000000ab
";
    assert_eq!(full().render(TEXT), expected);
}

#[test]
fn a_long_call_path_keeps_both_ends() {
    let mut sample = Sample::new("", &[(1, 1, Status::Error)]);
    let step = |depth| CallStep { function: format!("g{depth}"), place: None };
    sample.analysis.findings[0].call_path = (0..20).map(step).collect();
    let text = sample.render(TEXT);
    let calls: Vec<_> = text
        .lines()
        .map(str::trim)
        .filter(|line| line.contains(" call") || line.starts_with("called"))
        .collect();
    assert_eq!(calls[0], "called from `g19`");
    assert_eq!(calls[5..], ["called from `g14`", "... through 13 more calls", "called from `g0`"]);
}

#[test]
fn the_caret_finds_its_token_in_any_encoding() {
    let sources: [(&[u8], u32, u32, &str); 6] = [
        (b"\xEF\xBB\xBFx = abc;", 1, 8, "x = abc;"),
        (b"\r\nx = abc;\r\n", 2, 5, "x = abc;"),
        (b"\rx = abc;\r", 2, 5, "x = abc;"),
        (b"/*\xE9*/ abc;", 1, 7, "/*é*/ abc;"),
        ("/*é*/ abc;".as_bytes(), 1, 8, "/*é*/ abc;"),
        (b"\t/*\x1B[2J*/ abc;", 1, 11, "    /*\u{fffd}[2J*/ abc;"),
    ];
    for (source, line, column, shown) in sources {
        let text = Sample::new(source, &[(line, column, Status::Error)]).render(TEXT);
        let indent = " ".repeat(shown.chars().count() - "abc;".len());
        assert!(text.contains(&format!("{line} | {shown}\n  | {indent}^^^\n")), "{text}");
    }
}

#[test]
fn a_missing_or_changed_source_still_gives_the_place() {
    let mut sample = Sample::new("é\n\n", &[(1, 2, Status::Error), (2, 90, Status::Error)]);
    sample
        .analysis
        .findings
        .extend([finding(at(7, 3), Status::Error), finding(None, Status::Error)]);
    for source in [sample.source.take(), None] {
        let text = Sample { source, ..sample.clone() }.render(TEXT);
        assert!(text.contains("--> a.c:7:3") && text.contains("4 errors"), "{text}");
    }
    assert_eq!(sample.json(Format::Json)["findings"][3]["file"], Value::Null);
}

/// Stored baselines depend on every field here, and on the very value of the key.
#[test]
fn json_keeps_its_shape() {
    let report = full().json(Format::Json);
    assert_eq!(report["format_version"], 1);
    assert_eq!(report["summary"], json!({"error": 1, "warning": 1, "safe": 1, "unreachable": 0}));
    let expected = json!({
        "file": "a.c", "line": 2, "column": 5, "function": "f", "check": "buffer-overflow",
        "status": "error", "message": "index 4 is past the end", "key": "ffc339f3bc2284de",
        "group": 0,
        "call_path": [{"file": "a.c", "line": 3, "column": 1, "function": "main"}],
    });
    assert_eq!(report["findings"][1], expected);
}

#[test]
fn coverage_and_invariants_are_plain_text() {
    let lcov = "SF:a.c\nDA:1,1\nDA:2,1\nDA:3,0\nLF:3\nLH:2\nend_of_record\n";
    assert_eq!(full().render(Format::Coverage), lcov);
    let invariants = "function f\n  block 0 at a.c:1:1\n    i = [0, 4]\n    i - j <= 0\n";
    assert_eq!(full().render(Format::Invariants), invariants);
}

#[test]
fn sarif_has_rules_relative_paths_flows_and_fingerprints() {
    let log = Sample { name: "a b#.c", ..full() }.json(Format::Sarif);
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][1]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(rule["id"], result["ruleId"]);
    assert!(
        rule["properties"]["tags"].as_array().unwrap().contains(&json!("external/cwe/cwe-787"))
    );
    let place = json!({
        "artifactLocation": {"uri": "a%20b%23.c", "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": 2, "startColumn": 5, "endColumn": 8},
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let flow = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(flow[0]["location"]["message"]["text"], "`main` calls `f`");
    assert_eq!(flow[1]["location"]["physicalLocation"], place);
}

#[test]
fn sarif_fingerprints_survive_moves_and_tell_equal_lines_apart() {
    let prints = |source, first| {
        let findings = [(first, 1, Status::Error), (first + 1, 1, Status::Error)];
        let log = Sample::new(source, &findings).json(Format::Sarif);
        [0, 1].map(|index| log["runs"][0]["results"][index]["partialFingerprints"].clone())
    };
    let before = prints("a[i];\na[i];", 1);
    assert_eq!(before, prints("\na[i];\na[i];", 2));
    assert_ne!(before[0], before[1]);
}

#[test]
fn csv_cells_cannot_become_formulas() {
    let mut sample = Sample { name: "=1+1.c", ..Sample::new("", &[(1, 2, Status::Error)]) };
    sample.analysis.findings[0].function = "\t@f".into();
    sample.analysis.findings[0].message = "-1 is \"low\";\n=2".into();
    let csv = sample.render(Format::Csv);
    let row =
        "\"'=1+1.c\",1,2,\"'\t@f\",\"buffer-overflow\",\"error\",\"'-1 is \"\"low\"\";\u{fffd}=2\"";
    assert_eq!(csv.lines().skip(1).collect::<Vec<_>>(), [row]);
}

#[test]
fn html_holds_markup_from_the_program_only_as_data() {
    let markup = "</script><!--<img src=x>";
    let page = Sample { name: "<b>.c", ..Sample::new(markup, &[(1, 1, Status::Error)]) };
    let page = page.render(Format::Html);
    assert!(!page.contains("<img") && !page.contains("<b>") && !page.contains("http://"));
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    assert_eq!(serde_json::from_str::<Value>(data).unwrap()["files"][0]["lines"][0], markup);
}

#[test]
fn a_baseline_follows_lines_that_move_and_shows_new_ones() {
    let old = Sample::new("a[i] = 0;\n", &[(1, 1, Status::Error)]);
    let moved = "b[i] = 0;\r\n\r\n\ta[i]=0; // why\r\n";
    let new = Sample::new(moved, &[(1, 1, Status::Warning), (3, 2, Status::Error)]).after(&old);
    assert_eq!(new.listed_lines(), [1]);
    assert!(new.render(TEXT).ends_with("1 finding known from the baseline\n"));
    assert!(
        new.with_report(|report| report.reaches(Status::Warning) && !report.reaches(Status::Error))
    );
}

#[test]
fn a_baseline_excuses_neither_a_copy_nor_a_worse_status() {
    let old = Sample::new("a[i];", &[(1, 1, Status::Warning)]);
    let copied = Sample::new("a[i];\na[i];", &[(1, 1, Status::Warning), (2, 1, Status::Warning)]);
    assert_eq!(copied.after(&old).listed_lines(), [2]);
    assert_eq!(Sample::new("a[i];", &[(1, 1, Status::Error)]).after(&old).listed_lines(), [1]);
}

#[test]
fn a_bad_baseline_says_why() {
    let cause = |json| Baseline::parse(json).unwrap_err().to_string();
    assert!(cause("{\"version\": \"2.1.0\"}").contains("missing field `format_version`"));
    assert!(cause("{\"format_version\": 2}").contains("format_version is 2"));
    let keyless = r#"{"format_version": 1, "findings": [{"status": "error", "message": ""}]}"#;
    assert_eq!(cause(keyless), "finding 1 has no valid `key`");
}

#[test]
fn comments_silence_their_own_line_or_the_next() {
    let source = "\
a[i]; // parfix: ignore buffer-overflow because it is checked
a[i];
/* parfix: ignore alignment, buffer-overflow */
a[i];
a[i]; // parfix: ignore alignment
a[i] = f('\"', \"// parfix: ignore buffer-overflow\");
a[i]; // parfix: ignore overflow
";
    let sample = Sample::new(source, &[1, 2, 4, 5, 6, 7].map(|line| (line, 1, Status::Warning)));
    assert_eq!(sample.listed_lines(), [2, 5, 6, 7]);
    assert!(sample.render(TEXT).ends_with("2 findings silenced by comments\n"));
    let unknown: Vec<_> = sample.with_report(|report| {
        report.unknown_checks().map(|(at, word)| format!("{at} {word}")).collect()
    });
    assert_eq!(unknown, ["a.c:7 overflow"]);
}

#[test]
fn every_check_has_a_page_of_the_same_shape() {
    for check in Check::ALL {
        let page = Page::of(check);
        assert!(page.summary().ends_with('.'), "{check:?}");
        assert!(page.text.contains("```c\n") && page.text.contains("// reported"), "{check:?}");
        assert_eq!(page.text.contains("Off by default"), !check.on_by_default(), "{check:?}");
    }
}

#[test]
fn a_long_report_keeps_its_order_on_many_workers() {
    let findings: Vec<_> = (1..=17_000).map(|line| (line, 1, Status::Warning)).collect();
    let sample = Sample { workers: 3, ..Sample::new("a[4] = 0;\n".repeat(200), &findings) };
    assert!(sample.listed_lines().into_iter().eq(1..=17_000));
    let text = sample.render(TEXT);
    let places = text.lines().filter_map(|line| line.split("a.c:").nth(1)?.strip_suffix(":1"));
    assert!(places.map(|line| line.parse::<u32>().unwrap()).eq(1..=17_000));
}

#[test]
fn sarif_stays_within_the_limits_of_github_and_says_so() {
    let findings: Vec<_> = (1..=25_002).map(|line| (line, 1, Status::Warning)).collect();
    let mut sample = Sample::new("", &findings);
    let step = Step { place: at(1, 1), function: "f".into(), message: "lost".into() };
    let origin = Origin { step, remedy: None, declared: None }.into();
    let cause = Cause { tier: Tier::Unproved, evidence: Evidence::None, origin, steps: vec![] };
    sample.analysis.findings[..2].iter_mut().for_each(|f| f.cause = Some(cause.clone().into()));
    sample.analysis.findings[25_001].status = Status::Error;
    let log = sample.json(Format::Sarif);
    let (run, results) = (&log["runs"][0], log["runs"][0]["results"].as_array().unwrap());
    let line = |at: usize| &results[at]["locations"][0]["physicalLocation"]["region"]["startLine"];
    assert_eq!(results.len(), 25_000);
    assert_eq!([0, 1, 24_998, 24_999].map(line), [1, 3, 25_000, 25_002]);
    assert!(run["invocations"].to_string().contains("25000 of 25002 findings"));
}
