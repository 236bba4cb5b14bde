//! The `pack-dbm` domain: `x - y <= c` within packs of at most ten dimensions.

use super::graph::Closed;

pub(super) type PackDbm = Closed<false, 10>;
