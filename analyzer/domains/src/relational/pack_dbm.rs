//! The `pack-dbm` domain: `x - y <= c` within packs of at most ten dimensions.

use super::graph::Graph;

pub(super) type PackDbm = Graph<false, 10>;
