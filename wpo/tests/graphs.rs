//! Building graphs, and drawing their orders.

use wpo::{Element, Graph, GraphError, Wpo, Wto};

#[test]
fn the_empty_graph_has_an_empty_order() {
    let wpo = Wpo::new(&Graph::from_edges(0, []).unwrap());
    assert_eq!((wpo.wto().to_string(), wpo.constraints().count()), (String::new(), 0));
}

#[test]
fn bad_input_is_named() {
    let message = |graph: Result<Graph, GraphError>| graph.unwrap_err().to_string();
    assert_eq!(message(Graph::from_edges(2, [(5, 1)])), "edge 5 -> 1 leaves the vertices 0..2");
    assert_eq!(message(Graph::new(2, |v| [v + 1])), "edge 1 -> 2 leaves the vertices 0..2");
    let rooted = Graph::from_edges(2, []).unwrap().with_roots([2]);
    assert_eq!(message(rooted), "root 2 is not among the vertices 0..2");
    assert_eq!(Graph::from_edges(usize::MAX, []), Err(GraphError::TooLarge));
}

#[test]
fn roots_choose_the_heads() {
    let cycle = Graph::from_edges(3, [(0, 1), (1, 2), (2, 0)]).unwrap();
    assert_eq!(Wto::new(&cycle).to_string(), "(0 1 2)");
    let wto = Wto::new(&cycle.with_roots([2]).unwrap());
    assert_eq!(wto.to_string(), "(2 0 1)");
    assert_eq!([wto.exit(2), wto.exit(0)], [Some(Element::Exit(2)), None]);
}

#[test]
fn a_reversed_graph_starts_from_the_sinks() {
    let graph = Graph::from_edges(4, [(0, 1), (1, 2), (2, 1), (2, 3)]).unwrap();
    assert_eq!(Wto::new(&graph.reversed()).to_string(), "3 (2 1) 0");
}

#[test]
fn dot_draws_components_as_clusters_and_names_as_text() {
    let wpo = Wpo::new(&Graph::from_edges(2, [(0, 1), (1, 1)]).unwrap());
    let expected = r#"digraph wpo {
  0 [label="\"\\N &amp;lt;"];
  subgraph cluster_1 {
    1 [label="loop"];
    x1 [label="exit loop", shape=box];
    x1 -> 1 [style=dashed, constraint=false];
  }
  0 -> 1;
  1 -> x1;
}
"#;
    assert_eq!(wpo.to_dot(|vertex| [r#""\N &lt;"#, "loop"][vertex]), expected);
}

#[cfg(feature = "petgraph")]
#[test]
fn a_petgraph_keeps_its_indices_and_its_order_of_edges() {
    let theirs = petgraph::Graph::<(), ()>::from_edges([(0, 1), (0, 2), (2, 0)]);
    assert_eq!(Graph::from_petgraph(&theirs), Graph::from_edges(3, [(0, 1), (0, 2), (2, 0)]));
}
