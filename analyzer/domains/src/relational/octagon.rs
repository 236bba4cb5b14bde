//! The `octagon` domain: `±x ± y <= c` within packs of at most eight dimensions.

use super::graph::Closed;

pub(super) type Octagon = Closed<true, 8>;
