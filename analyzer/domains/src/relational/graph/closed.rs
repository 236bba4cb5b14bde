//! A graph as a domain: always closed for use, and never closed for widening.

use std::sync::Arc;

use super::Graph;
use crate::relational::domain::{Assignment, Domain};
use crate::relational::linear::Namer;
use crate::relational::{Bounds, Dimension, Linear};

/// `SUMS` allows `x + y <= c` beside `x - y <= c`. `PACK` caps how many dimensions are related.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::relational) struct Closed<const SUMS: bool, const PACK: usize> {
    graph: Graph<SUMS, PACK>,
    /// What widening gave, if `graph` is its closure and differs. The next widening starts from
    /// here, since closure can bring back a dropped constraint, a little weaker, for ever.
    widened: Option<Arc<Graph<SUMS, PACK>>>,
}

impl<const SUMS: bool, const PACK: usize> Closed<SUMS, PACK> {
    fn unclosed(&self) -> &Graph<SUMS, PACK> {
        self.widened.as_deref().unwrap_or(&self.graph)
    }

    fn edit(&mut self) -> &mut Graph<SUMS, PACK> {
        self.widened = None;
        &mut self.graph
    }
}

impl<const SUMS: bool, const PACK: usize> Domain for Closed<SUMS, PACK> {
    fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        self.graph.nodes.iter().map(|node| node.dimension)
    }

    fn bounds(&self, linear: &Linear) -> Bounds {
        self.graph.bounds(linear)
    }

    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        self.edit().assume(linear, bounds)
    }

    fn project(&self, assignments: &[Assignment]) -> Self {
        Closed { graph: self.graph.project(assignments), widened: None }
    }

    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool) {
        self.edit().retain(|_, node| keep(node.dimension));
        self.graph.trim();
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.edit().meet(&other.graph)
    }

    fn join(&self, other: &Self) -> Self {
        Closed { graph: self.graph.join(&other.graph), widened: None }
    }

    fn widen(&self, next: &Self, _: Option<Dimension>, thresholds: &[i128]) -> Self {
        let widened = self.unclosed().widen(&next.graph, thresholds);
        let mut graph = widened.clone();
        if graph.close() && graph != widened {
            Closed { graph, widened: Some(Arc::new(widened)) }
        } else {
            Closed { graph: widened, widened: None }
        }
    }

    fn leq(&self, other: &Self) -> bool {
        self.graph.leq(other.unclosed())
    }

    fn describe(&self, name: Namer) -> Vec<String> {
        self.graph.describe(name)
    }
}
