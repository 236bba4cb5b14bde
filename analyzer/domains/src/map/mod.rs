//! A persistent map from objects to values: the Patricia tree of `lattices`, with marks by which
//! searches for sites skip subtrees.

mod marks;

use std::hash::{Hash, Hasher};

use fixedbitset::FixedBitSet;
use lattices::trie::{self, Trie};
pub use lattices::trie::{Change, Pick};

pub use self::marks::{Marked, SiteMask};
use self::marks::{Marks, Share, share};
use crate::ObjectId;

/// A map that is cloned in constant time.
#[derive(Debug)]
pub struct Map<V>(Trie<ObjectId, V, Marks>);

/// The steps that turn one map into another.
pub type Patch<V> = trie::Patch<ObjectId, V, Marks>;

impl lattices::Key for ObjectId {
    #[inline]
    fn bits(self) -> u32 {
        ObjectId::bits(self)
    }
}

impl<V: Marked> Map<V> {
    /// See [`Trie::get`].
    #[inline]
    pub fn get(&self, key: ObjectId) -> Option<&V> {
        self.0.get(key)
    }

    /// See [`Trie::update`].
    #[inline]
    pub fn update(&mut self, key: ObjectId, change: impl FnOnce(&mut V))
    where
        V: Clone,
    {
        self.0.update(key, change);
    }

    /// See [`Trie::insert`].
    #[inline]
    pub fn insert(&mut self, key: ObjectId, value: V) {
        self.0.insert(key, value);
    }

    /// See [`Trie::remove`].
    #[inline]
    pub fn remove(&mut self, key: ObjectId) {
        self.0.remove(key);
    }

    /// See [`Trie::merge`].
    #[inline]
    pub fn merge(&mut self, other: &Self, pick: impl FnMut(ObjectId, &V, &V) -> Pick<V>) {
        self.0.merge(&other.0, pick);
    }

    /// See [`Trie::includes`].
    #[inline]
    pub fn includes(&self, other: &Self, test: impl FnMut(&V, &V) -> bool) -> bool {
        self.0.includes(&other.0, test)
    }

    /// See [`Trie::for_each`].
    #[inline]
    pub fn for_each<'a>(&'a self, visit: impl FnMut(ObjectId, &'a V)) {
        self.0.for_each(visit);
    }

    /// See [`Trie::patch_to`].
    #[inline]
    pub fn patch_to(&self, new: &Self) -> Patch<V> {
        self.0.patch_to(&new.0)
    }

    /// See [`Trie::apply`].
    #[inline]
    pub fn apply(&mut self, patch: &Patch<V>) {
        self.0.apply(patch);
    }

    /// See [`Trie::digest`].
    #[inline]
    pub fn digest(&self) -> u64
    where
        V: Hash,
    {
        self.0.digest()
    }

    /// See [`Trie::is`].
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        self.0.is(&other.0)
    }

    /// See [`Trie::change`].
    #[inline]
    pub fn change(&mut self, change: impl FnMut(ObjectId, &V) -> Change<V>) {
        self.0.change(change);
    }

    /// Like [`change`](Self::change), for the detailed objects of `sites` alone.
    pub fn change_detailed(
        &mut self,
        sites: &FixedBitSet,
        change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        let skip = |keys, marks: &Marks| share(sites, keys, marks.detailed) == Share::None;
        self.0.change_unless(|keys, marks| skip(keys, marks).then_some(true), change);
    }

    /// Like [`change_detailed`](Self::change_detailed), and leaves out those that are settled.
    pub fn change_unsettled(
        &mut self,
        sites: &FixedBitSet,
        change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        let skip = |keys, marks: &Marks| share(sites, keys, marks.unsettled) == Share::None;
        self.0.change_unless(|keys, marks| skip(keys, marks).then_some(true), change);
    }

    /// Like [`change`](Self::change), for those objects of `sites` that may point into `targets`.
    pub fn change_holders(
        &mut self,
        sites: &FixedBitSet,
        targets: SiteMask,
        change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        let skip = |keys, marks: &Marks| {
            !marks.targets.meets(targets) || share(sites, keys, marks.present) == Share::None
        };
        self.0.change_unless(|keys, marks| skip(keys, marks).then_some(true), change);
    }

    /// Keeps the objects of `sites` alone.
    pub fn restrict(&mut self, sites: &FixedBitSet) {
        let stay = |keys, marks: &Marks| match share(sites, keys, marks.present) {
            Share::None => Some(false),
            Share::Unknown => None,
            Share::All => Some(true),
        };
        self.0.change_unless(stay, |_, _| Change::Keep);
    }
}

impl<V> Default for Map<V> {
    fn default() -> Self {
        Map(Trie::default())
    }
}

impl<V> Clone for Map<V> {
    #[inline]
    fn clone(&self) -> Self {
        Map(self.0.clone())
    }
}

impl<V: Marked + PartialEq> PartialEq for Map<V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<V: Marked + Eq> Eq for Map<V> {}

impl<V: Marked + Hash> Hash for Map<V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
