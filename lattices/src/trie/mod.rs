//! The persistent map under [`Map`](crate::Map): a big-endian Patricia tree.
//!
//! Operations on two maps skip shared subtrees and return old nodes where nothing changed, so they
//! cost what differs and not the size of the maps. A key set has one shape, so equality and hashing
//! do not depend on history.
//!
//! The Parfix analyzer uses this module directly. It has no stable interface.

mod node;
mod tree;

use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use triomphe::Arc;

use self::node::Node;
use self::tree::Tree;
use crate::Key;

/// A map that is cloned in constant time.
#[derive(Debug)]
pub struct Trie<K, V, M = ()>(Option<Tree<K, V, M>>);

/// What a node knows of the bindings under it, so that a search can pass it by.
pub trait Marks<K, V>: Copy {
    /// Those of one binding.
    fn of(key: K, value: &V) -> Self;
    /// Those of two subtrees.
    fn union(&self, other: &Self) -> Self;
}

impl<K, V> Marks<K, V> for () {
    fn of(_: K, _: &V) {}
    fn union(&self, (): &()) {}
}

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
pub struct Patch<K, V, M>(Vec<Step<K, V, M>>);

type Step<K, V, M> = (K, Option<Arc<Node<V, M>>>);

impl<K: Key, V, M> Patch<K, V, M> {
    /// Each key with its new value, or with none if it goes.
    pub fn steps(&self) -> impl Iterator<Item = (K, Option<&V>)> {
        self.0.iter().map(|(key, value)| (*key, value.as_ref().map(|node| &node.inner)))
    }
}

impl<K: Key, V, M: Marks<K, V>> Trie<K, V, M> {
    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: K) -> Option<&V> {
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
    pub fn update(&mut self, key: K, change: impl FnOnce(&mut V))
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
    pub fn insert(&mut self, key: K, value: V) {
        self.insert_leaf(Tree::leaf(key, value));
    }

    /// Unbinds `key`.
    pub fn remove(&mut self, key: K) {
        if self.get(key).is_some() {
            self.0 = self.0.as_ref().and_then(|tree| tree.without(key));
        }
    }

    /// Adds the bindings of `other`. `pick` must leave a value that meets itself as it is.
    pub fn merge(&mut self, other: &Self, mut pick: impl FnMut(K, &V, &V) -> Pick<V>) {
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
    pub fn change(&mut self, change: impl FnMut(K, &V) -> Change<V>) {
        self.change_unless(|_, _| None, change);
    }

    /// Like [`change`](Self::change), but `skip` may decide for a whole range of keys at once,
    /// whether they stay. The length of a range is a power of two that divides its start.
    pub fn change_unless(
        &mut self,
        skip: impl Fn(RangeInclusive<u32>, &M) -> Option<bool>,
        mut change: impl FnMut(K, &V) -> Change<V>,
    ) {
        match self.0.as_ref().map(|tree| tree.change(&skip, &mut change)) {
            None | Some(Change::Keep) => {}
            Some(Change::Remove) => self.0 = None,
            Some(Change::Replace(tree)) => self.0 = Some(tree),
        }
    }

    /// Visits the bindings in the order of their keys.
    pub fn for_each<'a>(&'a self, mut visit: impl FnMut(K, &'a V)) {
        self.0.iter().for_each(|tree| tree.leaves(&mut |key, value| visit(key, &value.inner)));
    }

    /// The bindings in the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        let mut rest: Vec<_> = self.0.iter().collect();
        std::iter::from_fn(move || {
            loop {
                match rest.pop()? {
                    Tree::Leaf(key, value) => return Some((*key, &value.inner)),
                    Tree::Branch(_, sides) => rest.extend(sides.inner.iter().rev()),
                }
            }
        })
    }

    /// The steps from `self` to `new`. A binding that is equal but not shared may be among them.
    pub fn patch_to(&self, new: &Self) -> Patch<K, V, M> {
        let mut steps = Vec::new();
        Tree::differences(self.0.as_ref(), new.0.as_ref(), &mut steps);
        Patch(steps)
    }

    /// Takes the steps of `patch`.
    pub fn apply(&mut self, patch: &Patch<K, V, M>) {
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
        K: Hash,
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

    fn insert_leaf(&mut self, leaf: Tree<K, V, M>) {
        match &mut self.0 {
            Some(tree) => tree.insert(leaf),
            None => self.0 = Some(leaf),
        }
    }
}

impl<K, V, M> Default for Trie<K, V, M> {
    fn default() -> Self {
        Trie(None)
    }
}

impl<K: Key, V, M> Clone for Trie<K, V, M> {
    #[inline]
    fn clone(&self) -> Self {
        Trie(self.0.clone())
    }
}

impl<K: Key, V: PartialEq, M: Marks<K, V>> PartialEq for Trie<K, V, M> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Key, V: Eq, M: Marks<K, V>> Eq for Trie<K, V, M> {}

impl<K: Key + Hash, V: Hash, M: Marks<K, V>> Hash for Trie<K, V, M> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
