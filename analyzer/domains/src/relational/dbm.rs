//! The `dbm` domain: `x - y <= c` between any two dimensions.

use super::graph::Closed;

pub(super) type Dbm = Closed<false, { usize::MAX }>;
