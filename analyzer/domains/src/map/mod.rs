//! A persistent map from objects to values: a big-endian Patricia tree.
//!
//! Operations on two maps skip shared subtrees and return old nodes where nothing changed, so they
//! cost what differs and not the size of the maps. A key set has one shape, so equality and hashing
//! do not depend on history.

mod tree;

use std::hash::{Hash, Hasher};
use std::ops::Range;

use fixedbitset::FixedBitSet;
use triomphe::Arc;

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
pub struct Patch<V>(Vec<(ObjectId, Option<Arc<V>>)>);

impl<V> Patch<V> {
    /// Each key with its new value, or with none if it goes.
    pub fn steps(&self) -> impl Iterator<Item = (ObjectId, Option<&V>)> {
        self.0.iter().map(|(key, value)| (*key, value.as_deref()))
    }
}

impl<V> Map<V> {
    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: ObjectId) -> Option<&V> {
        let mut tree = self.0.as_ref()?;
        loop {
            match tree {
                Tree::Leaf(found, value) => return (*found == key).then_some(value),
                Tree::Branch(label, sides) => tree = &sides[usize::from(key.bits() >= *label)],
            }
        }
    }

    /// The value of `key`, to change. Only the shared nodes on its path are copied.
    pub fn get_mut(&mut self, key: ObjectId) -> Option<&mut V>
    where
        V: Clone,
    {
        self.get(key)?;
        let mut tree = self.0.as_mut()?;
        loop {
            match tree {
                Tree::Leaf(_, value) => return Some(Arc::make_mut(value)),
                Tree::Branch(label, sides) => {
                    tree = &mut Arc::make_mut(sides)[usize::from(key.bits() >= *label)];
                }
            }
        }
    }

    /// Binds `key`.
    pub fn insert(&mut self, key: ObjectId, value: V) {
        self.insert_shared(key, Arc::new(value));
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
        self.change_unless(|_| None, change);
    }

    /// Like [`change`](Self::change), for the objects of `sites` alone. It costs little if they are few.
    pub fn change_sites(
        &mut self,
        sites: &FixedBitSet,
        change: impl FnMut(ObjectId, &V) -> Change<V>,
    ) {
        self.change_unless(|range| (!has_any(sites, range)).then_some(Change::Keep), change);
    }

    /// Keeps the objects of `sites` alone. It costs little if they are few.
    pub fn restrict(&mut self, sites: &FixedBitSet) {
        self.change_unless(
            |range| (!has_any(sites, range)).then_some(Change::Remove),
            |_, _| Change::Keep,
        );
    }

    /// `skip` may decide for all the objects of a range of sites at once.
    fn change_unless(
        &mut self,
        skip: impl Fn(Range<usize>) -> Option<Change<Tree<V>>>,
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
        self.0.iter().for_each(|tree| tree.leaves(&mut |key, value| visit(key, value)));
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
                Some(value) => self.insert_shared(*key, value.clone()),
                None => self.remove(*key),
            }
        }
    }

    /// Whether the two are one in memory, which implies that they are equal.
    pub fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.is(b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }

    fn insert_shared(&mut self, key: ObjectId, value: Arc<V>) {
        match &mut self.0 {
            Some(tree) => tree.insert(Tree::Leaf(key, value)),
            None => self.0 = Some(Tree::Leaf(key, value)),
        }
    }
}

/// Whether a set has a member in `range`, whose length is a power of two that divides its start.
#[inline]
fn has_any(sites: &FixedBitSet, range: Range<usize>) -> bool {
    const WORD: usize = usize::BITS as usize;
    let words = sites.as_slice().get(range.start / WORD..).unwrap_or_default();
    match range.len() {
        bits @ ..WORD => {
            words.first().is_some_and(|word| word >> (range.start % WORD) & ((1 << bits) - 1) != 0)
        }
        bits => words.iter().take(bits / WORD).any(|&word| word != 0),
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

impl<V: Hash> Hash for Map<V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.for_each(|key, value| (key, value).hash(state));
    }
}
