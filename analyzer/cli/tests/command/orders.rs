use serde_json::json;

use crate::sandbox::{Sandbox, encodings};

/// The paper's irreducible graph, G2.
const IRREDUCIBLE: &str = "# G2\n1 2\n1 6\n2 3\n2 5\n3 4\n3 2\n4 3\n5 4 # side entry\n\n6\t4\n";

#[test]
fn json_names_vertices_and_exits() {
    let report = Sandbox::new(&[("g.edges", "1 2\n2 2\n")]).parfix("wpo g.edges --format json");
    let constraints = json!([[{"vertex": "1"}, {"vertex": "2"}], [{"vertex": "2"}, {"exit": "2"}]]);
    assert_eq!(
        report.json(),
        json!({"format_version": 1, "constraints": constraints, "wto": "1 (2)"})
    );
}

#[test]
fn lift_adds_constraints_to_heads_in_any_encoding() {
    let sandbox = Sandbox::new(&[("g.edges", IRREDUCIBLE)]);
    let plain = sandbox.parfix("wpo g.edges").exits(0).stdout;
    assert!(plain.starts_with("WTO: 1 6 (2 5 (3 4))\n") && plain.contains("exit(3) -> exit(2)"));
    let lifted = sandbox.parfix("wpo g.edges --lift").stdout;
    let added: Vec<_> = lifted.lines().filter(|line| !plain.contains(line)).collect();
    assert_eq!(added, ["  6 -> 2", "  5 -> 3"]);
    for saved in encodings(IRREDUCIBLE) {
        sandbox.write("g.edges", saved);
        assert_eq!(sandbox.parfix("wpo g.edges").stdout, plain);
    }
}

#[test]
fn the_search_starts_in_order_of_first_mention() {
    let sandbox = Sandbox::new(&[("g.edges", "b\na b\nb a\nlone\n"), ("empty.edges", "")]);
    assert_eq!(sandbox.parfix("wpo g.edges --format json").json()["wto"], "lone (b a)");
    assert_eq!(sandbox.parfix("wpo empty.edges --format json").json()["wto"], "");
}

#[test]
fn a_function_is_drawn_with_its_loop_as_a_cluster() {
    let source = "void count(int n) { while (n) n--; }\nint main(void) { return 0; }";
    let sandbox = Sandbox::new(&[("a.c", source)]);
    assert!(sandbox.parfix("wpo a.c --function count --format dot").stdout.contains("cluster"));
    assert_eq!(sandbox.parfix("wpo a.c --format json").json()["wto"], "0");
    sandbox.parfix("wpo a.c --function cont").refuses("did you mean `count`?");
}

#[test]
fn a_bad_line_is_named() {
    Sandbox::new(&[("g.edges", "a b\na -> b\n")]).parfix("wpo g.edges").refuses("g.edges:2: ");
}
