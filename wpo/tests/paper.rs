//! The paper's four graphs.

use std::collections::BTreeSet;

use wpo::{Element, Graph, Wpo, top_down};

/// Reads `0>1,8 1>2`. The vertices are numbered from `first`.
fn graph(first: usize, text: &str) -> Graph {
    let number = |name: &str| name.parse::<usize>().unwrap() - first;
    let lists = text.split(' ').map(|list| list.split_once('>').unwrap());
    let edges: Vec<_> =
        lists.flat_map(|(u, vs)| vs.split(',').map(move |v| (number(u), number(v)))).collect();
    Graph::from_edges(edges.iter().map(|&(u, v)| u.max(v) + 1).max().unwrap(), edges).unwrap()
}

fn check(first: usize, edges: &str, constraints: &str, lift_adds: &str, wto: &str) {
    let graph = graph(first, edges);
    let name = |element| match element {
        Element::Vertex(vertex) => Element::Vertex(vertex + first),
        Element::Exit(head) => Element::Exit(head + first),
    };
    let text = |(from, to)| format!("{}>{}", name(from), name(to));
    let set = |text: &str| text.split_whitespace().map(String::from).collect::<BTreeSet<_>>();
    let (wpo, lifted) = (Wpo::new(&graph), Wpo::lifted(&graph));
    assert_eq!(wpo.constraints().map(text).collect::<BTreeSet<_>>(), set(constraints));
    assert_eq!(top_down::wpo(&graph), wpo.constraints().collect());
    let with_lift = &set(constraints) | &set(lift_adds);
    assert_eq!(lifted.constraints().map(text).collect::<BTreeSet<_>>(), with_lift);
    assert_eq!(wpo.wto().notation(|vertex| vertex + first), wto);
    assert!(wpo.wto().elements().eq(top_down::wto(&graph)));
}

const G1: &str = "1>2 2>3,6,10 3>4,5 4>3 5>2 6>5,7,9 7>8 8>6 9>8";
const G2: &str = "1>2,6 2>3,5 3>4,2 4>3 5>4 6>4";

#[test]
fn program_p() {
    let constraints = "0>1 0>8 1>2 2>3 3>x2 x2>4 8>4 4>5 4>6 5>x4 6>x4 x4>7";
    let edges = "0>1,8 1>2 2>3,4 3>2 4>5,6,7 5>4 6>4 8>4";
    check(0, edges, constraints, "", "0 8 1 (2 3) (4 6 5) 7");
}

#[test]
fn g1() {
    let constraints = "1>2 2>3 2>6 3>4 4>x3 x3>5 6>7 6>9 7>8 9>8 8>x6 x6>5 5>x2 x2>10";
    check(1, G1, constraints, "", "1 (2 (6 9 7 8) (3 4) 5) 10");
}

#[test]
fn g2() {
    check(1, G2, "1>2 1>6 2>3 2>5 3>4 5>4 6>4 4>x3 x3>x2", "5>3 6>2", "1 6 (2 5 (3 4))");
}

#[test]
fn g3() {
    let constraints = "1>2 1>5 2>3 3>x2 x2>4 4>x4 5>6 6>7 7>x6 x6>8 8>x5 x5>3 x5>4";
    let edges = "1>2,5 2>3 3>2,4 4>4 5>6 6>7 7>3,6,8 8>4,5";
    check(1, edges, constraints, "x5>2", "1 (5 (6 7) 8) (2 3) (4)");
}

#[test]
fn back_edges_of_g1() {
    let graph = graph(1, G1);
    let wpo = Wpo::new(&graph);
    let back = wpo.wto().back_edges(&graph).map(|(from, to)| (from + 1, to + 1));
    assert!(back.eq([(4, 3), (5, 2), (8, 6)]));
}

#[test]
fn outer_predecessors_in_g2() {
    let wpo = Wpo::new(&graph(1, G2));
    let count =
        |v: usize, head: usize| wpo.outer_predecessor_count(Element::Vertex(v - 1), head - 1);
    assert_eq!([count(4, 3), count(4, 2), count(5, 3)], [2, 1, 0]);
}

#[test]
fn a_heads_self_loop_leads_to_its_exit() {
    check(0, "0>0,1 1>0", "0>1 0>x0 1>x0", "", "(0 1)");
}

#[test]
fn constraints_are_a_set() {
    check(0, "0>1,1,2 1>0,2", "0>1 1>x0 x0>2", "", "(0 1) 2");
}

#[test]
fn an_edge_may_cross_between_trees() {
    check(0, "0>1 1>0 2>1", "0>1 1>x0 2>1", "2>0", "2 (0 1)");
}
