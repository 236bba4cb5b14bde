//! The `dbm` domain: `x - y <= c` between any two dimensions.

use super::graph::Graph;

pub(super) type Dbm = Graph<false, { usize::MAX }>;
