//! Origins, tiers and ranks, and what the reports make of them.

use std::collections::HashMap;
use std::fs;

use crate::sandbox::{DIVISION, Sandbox};

const ALLOCATION: &str = include_str!("../origins/unchecked-allocation.c");

/// `// from: NAME CHECK TIER` wants a group of that tier whose origin is marked `// origin: NAME`.
/// The name `itself` is the finding's own line, and `anywhere` leaves the origin open.
#[test]
fn each_case_has_its_marked_origins_and_tiers() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/origins")).unwrap() {
        let source = fs::read_to_string(entry.unwrap().path()).unwrap();
        let report = Sandbox::new(&[("a.c", &source)]).parfix("analyze a.c --format json").json();
        let marked = |mark| {
            source
                .lines()
                .zip(1..)
                .filter_map(move |(text, line)| Some((text.split(mark).nth(1)?, line)))
        };
        let (origins, mut groups) =
            (HashMap::<_, u64>::from_iter(marked("// origin: ")), HashMap::new());
        assert!(marked("// from: ").count() > 0);
        for (words, line) in marked("// from: ") {
            let [name, check, tier] = words.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{words}")
            };
            let mut findings = report["findings"].as_array().unwrap().iter();
            let finding = findings.find(|f| f["line"] == line && f["check"] == check).expect(words);
            let number = finding["group"].as_u64().unwrap() as usize;
            let group = &report["groups"][number];
            assert_eq!(group["tier"], tier, "line {line} of\n{source}");
            if name != "anywhere" {
                let origin = *origins.get(name).unwrap_or(&line);
                assert_eq!(group["origin"]["line"], origin, "line {line} of\n{source}");
                assert_eq!(*groups.entry(origin).or_insert(number), number, "{source}");
            }
        }
    }
}

#[test]
fn text_and_sarif_show_the_way_from_the_origin() {
    let sandbox = Sandbox::new(&[("a.c", ALLOCATION)]);
    let text = sandbox.parfix("analyze a.c").exits(0).stdout;
    let way = "= likely, from a.c:6:12: `calloc` may return null, and its result is not tested\n     \
               then a.c:12:24: `make` returns it\n   = also a.c:9:18: `item` may be null";
    assert!(text.contains(way), "{text}");
    let log = sandbox.parfix("analyze a.c --format sarif").json();
    let results = &log["runs"][0]["results"];
    let first = &results[0]["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"];
    assert_eq!(first["physicalLocation"]["region"]["startLine"], 6);
    assert_eq!([0, 1, 2].map(|at| results[at]["rank"].as_f64().unwrap()), [50.0, 50.0, 100.0]);
}

#[test]
fn many_unproved_origins_become_a_table() {
    let calls = (0..12).map(|n| format!("int *f{n}(void); *f{n}() = 0;\n"));
    let source = format!("int main(void) {{\n{} *f7() = 1; }}", String::from_iter(calls));
    let sandbox = Sandbox::new(&[("a.c", &source)]);
    let text = sandbox.parfix("analyze a.c").exits(0).stdout;
    assert!(!text.contains("warning[") && text.contains("... and 2 more origins"), "{text}");
    assert!(text.lines().nth(3).unwrap().ends_with("try the source of `f7`, or a stub"), "{text}");
    sandbox.write("parfix.toml", "tier = \"unproved\"");
    assert_eq!(sandbox.parfix("analyze a.c").stdout.matches("warning[").count(), 12);
}

#[test]
fn fail_on_likely_passes_what_is_merely_unproved() {
    let sandbox = Sandbox::new(&[("a.c", ALLOCATION), ("b.c", DIVISION)]);
    sandbox.parfix("analyze a.c --fail-on likely --status error").exits(1);
    sandbox.parfix("analyze b.c --fail-on likely").exits(0);
    sandbox.parfix("analyze b.c --fail-on warning").exits(1);
}

#[test]
fn merging_keeps_the_causes_of_findings_that_were_not_listed() {
    let unset = include_str!("../origins/unset-on-one-path.c");
    let sandbox = Sandbox::new(&[("a.c", ALLOCATION), ("b.c", unset)]);
    sandbox.parfix("analyze a.c --status error -o a.json").exits(0);
    sandbox.parfix("analyze b.c -o b.json").exits(0);
    let each = sandbox.parfix("analyze --each a.c b.c --format json");
    assert_eq!(each.json()["groups"].as_array().unwrap().len(), 4);
    assert_eq!(sandbox.parfix("merge b.json a.json --format json").stdout, each.stdout);
}

#[test]
fn a_baseline_does_not_excuse_a_higher_tier() {
    let source = "\
#include <stdlib.h>
struct row { char *text; };
static void release(struct row *r) { free(r->text); }
void drop(struct row *r, struct row *other) { release(r); release(SECOND); }
";
    let sandbox = Sandbox::new(&[("a.c", source)]);
    sandbox.parfix("analyze a.c --all-exported -o known.json -- -DSECOND=other").exits(0);
    let again = "analyze a.c --all-exported --baseline known.json --fail-on warning --";
    sandbox.parfix(&format!("{again} -DSECOND=other")).exits(0);
    let text = sandbox.parfix(&format!("{again} -DSECOND=r")).exits(1).stdout;
    assert!(text.contains("warning[invalid-free]") && text.contains("freed here"), "{text}");
}
