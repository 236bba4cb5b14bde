//! The `octagon` domain: `±x ± y <= c` within packs of at most eight dimensions.

use super::graph::Graph;

pub(super) type Octagon = Graph<true, 8>;
