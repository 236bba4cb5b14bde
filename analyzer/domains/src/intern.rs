//! Lists that are kept once and named by a number.
//!
//! Interning makes values `Copy`, so that no reference count moves between cores. Which number a list
//! gets depends on timing, but nothing can see it: equal lists have equal numbers, and hashing reads
//! the contents.

use std::hash::{BuildHasher, Hash};
use std::sync::LazyLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

pub(crate) struct Interned<T: 'static, X> {
    pub items: &'static [T],
    pub hash: u64,
    /// What else is worked out once.
    pub extra: X,
}

pub(crate) struct Interner<T: 'static, X> {
    lists: boxcar::Vec<Interned<T, X>>,
    numbers: LazyLock<DashMap<&'static [T], u32, FxBuildHasher>>,
}

impl<T: Copy + Eq + Hash, X> Interner<T, X> {
    pub(crate) const fn new() -> Self {
        Interner { lists: boxcar::Vec::new(), numbers: LazyLock::new(DashMap::default) }
    }

    pub(crate) fn intern(&self, items: &[T], extra: impl FnOnce(&[T]) -> X) -> u32 {
        if let Some(number) = self.numbers.get(items) {
            return *number;
        }
        let items: &'static [T] = Vec::leak(items.to_vec());
        let list = Interned { items, hash: FxBuildHasher.hash_one(items), extra: extra(items) };
        *self.numbers.entry(items).or_insert_with(|| self.lists.push(list) as u32)
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &Interned<T, X> {
        &self.lists[number as usize]
    }
}
