use std::fmt::Display;

use crate::{Element, Wpo};

/// Deeper clusters are indented no further, which keeps the text linear in the size of the graph.
const MAX_INDENT: usize = 16;

impl Wpo {
    /// The order in Graphviz's DOT language, with the caller's names for the vertices.
    ///
    /// Components are nested clusters and exits are boxes. Scheduling constraints are solid
    /// arrows, and a dashed one leads from each exit back to its head.
    pub fn to_dot<N: Display>(&self, mut name: impl FnMut(usize) -> N) -> String {
        let wto = self.wto();
        let mut text = String::from("digraph wpo {\n");
        let mut line = |depth: usize, line: String| {
            text.extend(std::iter::repeat_n("  ", 1 + depth.min(MAX_INDENT)));
            text.push_str(&line);
            text.push('\n');
        };
        for element in wto.elements() {
            let (Element::Vertex(vertex) | Element::Exit(vertex)) = element;
            let (label, depth) = (escape(&name(vertex).to_string()), wto.depth(vertex));
            if element == Element::Exit(vertex) {
                line(depth, format!("{element} [label=\"exit {label}\", shape=box];"));
                line(depth, format!("{element} -> {vertex} [style=dashed, constraint=false];"));
                line(depth - 1, "}".to_owned());
            } else {
                if wto.is_head(vertex) {
                    line(depth - 1, format!("subgraph cluster_{vertex} {{"));
                }
                line(depth, format!("{element} [label=\"{label}\"];"));
            }
        }
        for (from, to) in self.constraints() {
            line(0, format!("{from} -> {to};"));
        }
        text + "}\n"
    }
}

/// Graphviz reads backslash escapes and HTML entities even inside a quoted label.
fn escape(name: &str) -> String {
    name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}
