//! A persistent map from objects to values: a big-endian Patricia tree.
//!
//! Operations on two maps skip shared subtrees and return old nodes where nothing changed, so they
//! cost what differs and not the size of the maps. A key set has one shape, so equality and hashing
//! do not depend on history.

mod marks;
mod node;
mod tree;

use std::hash::{Hash, Hasher};
use std::ops::Range;

use fixedbitset::FixedBitSet;
use triomphe::Arc;

pub use self::marks::{Marked, SiteMask};
use self::marks::{Marks, Share, share};
use self::node::Node;
use self::tree::Tree;
use crate::ObjectId;

/// A map that is cloned in constant time.
#[derive(Debug)]
pub struct Map<V>(Option<Tree<V>>);

/// The value for a key that two merged maps both have.
pub enum Pick<V> {
    /// That of the first.
    Left,
    /// That of the second.
    Right,
    /// Another.
    New(V),
}

/// What becomes of one binding.
pub enum Change<V> {
    /// It stays.
    Keep,
    /// It goes.
    Remove,
    /// It gets another value.
    Replace(V),
}

/// The steps that turn one map into another.
#[derive(Debug)]
pub struct Patch<V>(Vec<(ObjectId, Option<Arc<Node<V>>>)>);

impl<V> Patch<V> {
    /// Each key with its new value, or with none if it goes.
    pub fn steps(&self) -> impl Iterator<Item = (ObjectId, Option<&V>)> {
        self.0.iter().map(|(key, value)| (*key, value.as_ref().map(|node| &node.inner)))
    }
}

impl<V: Marked> Map<V> {
    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: ObjectId) -> Option<&V> {
        let mut tree = self.0.as_ref()?;
        loop {
            match tree {
                Tree::Leaf(found, value) => return (*found == key).then_some(&value.inner),
                Tree::Branch(label, sides) => {
                    tree = &sides.inner[usize::from(key.bits() >= *label)]
                }
            }
        }
    }

    /// Changes the value of `key`, if it has one. Only the shared nodes on its path are copied.
    pub fn update(&mut self, key: ObjectId, change: impl FnOnce(&mut V))
    where
        V: Clone,
    {
        if self.get(key).is_some()
            && let Some(tree) = &mut self.0
        {
            tree.update(key, change);
        }
    }

    /// Binds `key`.
    pub fn insert(&mut self, key: ObjectId, value: V) {
        self.insert_leaf(Tree::leaf(key, value));
    }

    /// Unbinds `key`.
    pub fn remove(&mut self, key: ObjectId) {
        if self.get(key).is_some() {
            self.0 = self.0.as_ref().and_then(|tree| tree.without(key));
        }
    }

    /// Adds the bindings of `other`. `pick` must leave a value that meets itself as it is.
    pub fn merge(&mut self, other: &Self, mut pick: impl FnMut(ObjectId, &V, &V) -> Pick<V>) {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => self.0 = a.merge(b, &mut pick).or(self.0.take()),
            (None, _) => self.0 = other.0.clone(),
            (_, None) => {}
        }
    }

    /// Whether each key of `other` is bound here too, and `test` accepts this value and that one.
    /// It must accept a value and itself.
    pub fn includes(&self, other: &Self, mut test: impl FnMut(&V, &V) -> bool) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.includes(b, &mut test),
            (_, theirs) => theirs.is_none(),
        }
    }

    /// Keeps, removes or replaces each binding.
    pub fn change(&mut self, change: impl FnMut(ObjectId, &V) -> Change<V>) {
        self.change_unless(|_, _| None, change);
    }

    /// Like [`change`](Self::change), for the detailed objects of `sites` alone.
    pub fn change_detailed(
        &mut self,
        sites: &FixedBitSet,
        change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        let skip = |range, marks: &Marks| share(sites, range, marks.detailed) == Share::None;
        self.change_unless(|range, marks| skip(range, marks).then_some(Change::Keep), change);
    }

    /// Like [`change`](Self::change), for those objects of `sites` that may point into `targets`.
    pub fn change_holders(
        &mut self,
        sites: &FixedBitSet,
        targets: SiteMask,
        change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        let skip = |range, marks: &Marks| {
            !marks.targets.meets(targets) || share(sites, range, marks.present) == Share::None
        };
        self.change_unless(|range, marks| skip(range, marks).then_some(Change::Keep), change);
    }

    /// Keeps the objects of `sites` alone.
    pub fn restrict(&mut self, sites: &FixedBitSet) {
        let decide = |range, marks: &Marks| match share(sites, range, marks.present) {
            Share::None => Some(Change::Remove),
            Share::Unknown => None,
            Share::All => Some(Change::Keep),
        };
        self.change_unless(decide, |_, _| Change::Keep);
    }

    /// `skip` may decide for all the objects of a range of sites at once.
    fn change_unless(
        &mut self,
        skip: impl Fn(Range<usize>, &Marks) -> Option<Change<Tree<V>>>,
        mut change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        match self.0.as_ref().map(|tree| tree.change(&skip, &mut change)) {
            None | Some(Change::Keep) => {}
            Some(Change::Remove) => self.0 = None,
            Some(Change::Replace(tree)) => self.0 = Some(tree),
        }
    }

    /// Visits the bindings in the order of their keys.
    pub fn for_each<'a>(&'a self, mut visit: impl FnMut(ObjectId, &'a V)) {
        self.0.iter().for_each(|tree| tree.leaves(&mut |key, value| visit(key, &value.inner)));
    }

    /// The steps from `self` to `new`. A binding that is equal but not shared may be among them.
    pub fn patch_to(&self, new: &Self) -> Patch<V> {
        let mut steps = Vec::new();
        Tree::differences(self.0.as_ref(), new.0.as_ref(), &mut steps);
        Patch(steps)
    }

    /// Takes the steps of `patch`.
    pub fn apply(&mut self, patch: &Patch<V>) {
        for (key, value) in &patch.0 {
            match value {
                Some(value) => self.insert_leaf(Tree::Leaf(*key, value.clone())),
                None => self.remove(*key),
            }
        }
    }

    /// A hash that equal maps share. It costs what has changed since it was last asked for.
    pub fn digest(&self) -> u64
    where
        V: Hash,
    {
        self.0.as_ref().map_or(0, Tree::digest)
    }

    /// Whether the two are one in memory, which implies that they are equal.
    pub fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.is(b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }

    fn insert_leaf(&mut self, leaf: Tree<V>) {
        match &mut self.0 {
            Some(tree) => tree.insert(leaf),
            None => self.0 = Some(leaf),
        }
    }
}

impl<V> Default for Map<V> {
    fn default() -> Self {
        Map(None)
    }
}

impl<V> Clone for Map<V> {
    #[inline]
    fn clone(&self) -> Self {
        Map(self.0.clone())
    }
}

impl<V: PartialEq> PartialEq for Map<V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<V: Eq> Eq for Map<V> {}

impl<V: Marked + Hash> Hash for Map<V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
