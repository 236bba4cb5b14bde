//! Remembered reads of constant tables, such as those of a generated scanner.

use std::sync::{PoisonError, RwLock};

use parfix_domains::{Object, Offset, Value};
use rustc_hash::FxHashMap;

use crate::ids::SiteId;

/// A read at fewer offsets than this is quicker than looking it up.
const MANY_OFFSETS: u64 = 128;

#[derive(Default)]
pub struct Tables(RwLock<FxHashMap<(SiteId, Offset, u32), Value>>);

impl Tables {
    /// Reads `table`, the object of `site`, which never changes.
    #[inline]
    pub fn read(&self, site: SiteId, table: &Object, at: &Offset, bytes: u32) -> Value {
        if at.count() < MANY_OFFSETS {
            return table.contents().read(at, bytes);
        }
        let key = (site, *at, bytes);
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key).copied();
        known.unwrap_or_else(|| {
            let value = table.contents().read(at, bytes);
            self.0.write().unwrap_or_else(PoisonError::into_inner).insert(key, value);
            value
        })
    }
}
