use std::fmt;
use std::hash::{Hash, Hasher};

use crate::trie::{Pick, Trie};
use crate::{Key, Lattice};

/// A lattice for each key, in a persistent tree. A key without a value stands for bottom.
///
/// A clone takes constant time and shares all its nodes. Joins and comparisons skip what two maps
/// share, so they cost what differs and not the size of the maps.
///
/// ```
/// # use lattices::{Interval, Lattice, Map};
/// let mut state = Map::from_iter([(0u32, Interval::constant(0))]);
/// let next = Map::from_iter([(0, Interval::new(0, 1)), (1, Interval::constant(7))]);
/// state.widen_with(&next, |_, value, next| value.widen_with(next, &[100]));
/// assert_eq!(format!("{state:?}"), "{0: [0, 100], 1: [7, 7]}");
/// ```
pub struct Map<K, V>(Trie<K, V>);

impl<K: Key, V> Map<K, V> {
    /// The empty map, which is bottom.
    pub fn new() -> Self {
        Self(Trie::default())
    }

    /// The value of `key`, unless it is bottom.
    pub fn get(&self, key: K) -> Option<&V> {
        self.0.get(key)
    }

    /// Sets `key` to bottom.
    pub fn remove(&mut self, key: K) {
        self.0.remove(key);
    }

    /// The keys that are not bottom, in order, with their values.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.0.iter()
    }
}

impl<K: Key, V: Lattice> Map<K, V> {
    /// Sets the value of `key`.
    pub fn insert(&mut self, key: K, value: V) {
        if value.leq(&V::bottom()) { self.0.remove(key) } else { self.0.insert(key, value) }
    }

    /// Widens, with `widen(key, value, next)` for each key that both maps have and that has grown.
    pub fn widen_with(&mut self, next: &Self, mut widen: impl FnMut(K, &mut V, &V)) {
        self.0.merge(&next.0, |key, old, next| {
            if next.leq(old) {
                return Pick::Left;
            }
            let mut value = old.clone();
            widen(key, &mut value, next);
            Pick::New(value)
        });
    }
}

impl<K: Key + Send + Sync, V: Lattice> Lattice for Map<K, V> {
    fn bottom() -> Self {
        Self::new()
    }

    fn leq(&self, other: &Self) -> bool {
        other.0.includes(&self.0, |theirs, ours| ours.leq(theirs))
    }

    fn join(&mut self, other: &Self) {
        // A value that is taken whole stays shared, and later joins skip it.
        self.0.merge(&other.0, |_, ours, theirs| {
            if theirs.leq(ours) {
                Pick::Left
            } else if ours.leq(theirs) {
                Pick::Right
            } else {
                let mut value = ours.clone();
                value.join(theirs);
                Pick::New(value)
            }
        });
    }

    fn widen(&mut self, next: &Self) {
        self.widen_with(next, |_, value, next| value.widen(next));
    }

    fn narrow(&mut self, next: &Self) {
        let bottom = V::bottom();
        for (key, next) in self.0.patch_to(&next.0).steps() {
            let next = next.unwrap_or(&bottom);
            if let Some(mut value) = self.get(key).filter(|value| !value.leq(next)).cloned() {
                value.narrow(next);
                self.insert(key, value);
            }
        }
    }
}

impl<K: Key, V: Lattice> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(bindings: I) -> Self {
        let mut map = Self::new();
        bindings.into_iter().for_each(|(key, value)| map.insert(key, value));
        map
    }
}

impl<K: Key, V> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Key, V> Clone for Map<K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K: Key, V: PartialEq> PartialEq for Map<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Key, V: Eq> Eq for Map<K, V> {}

impl<K: Key + Hash, V: Hash> Hash for Map<K, V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<K: Key + fmt::Debug, V: fmt::Debug> fmt::Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
