//! A persistent map from objects to values: a big-endian Patricia tree.
//!
//! Operations on two maps skip shared subtrees and return old nodes where nothing changed, so they
//! cost what differs and not the size of the maps. A key set has one shape, so equality and hashing
//! do not depend on history.

use std::hash::{Hash, Hasher};

use triomphe::Arc;

use crate::ObjectId;

/// A map that is cloned in constant time.
#[derive(Debug)]
pub struct Map<V>(Option<Tree<V>>);

#[derive(Debug)]
enum Tree<V> {
    Leaf(ObjectId, Arc<V>),
    /// The first word is the common prefix of the keys, followed by a one at the branching bit.
    Branch(u32, Arc<[Tree<V>; 2]>),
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

impl<V> Clone for Tree<V> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Tree::Leaf(key, value) => Tree::Leaf(*key, value.clone()),
            Tree::Branch(label, sides) => Tree::Branch(*label, sides.clone()),
        }
    }
}

/// The side of the branch with `label` on which `bits` lie, if they lie under it.
#[inline]
fn side(label: u32, bits: u32) -> Option<usize> {
    let bit = label & label.wrapping_neg();
    ((label ^ bits) >> 1 < bit).then_some(usize::from(bits & bit != 0))
}

/// How two trees lie to each other.
enum Pair<'a, V> {
    Shared,
    Leaves(ObjectId, &'a V, &'a V),
    Branches(&'a [Tree<V>; 2], &'a [Tree<V>; 2]),
    /// The second lies under this side of the first.
    RightInside(&'a [Tree<V>; 2], usize),
    /// The first lies under this side of the second.
    LeftInside(&'a [Tree<V>; 2], usize),
    Disjoint,
}

impl<V> Tree<V> {
    #[inline]
    fn label(&self) -> u32 {
        match self {
            Tree::Leaf(key, _) => key.bits(),
            Tree::Branch(label, _) => *label,
        }
    }

    /// The branching bit, or zero for a leaf.
    #[inline]
    fn height(&self) -> u32 {
        match self {
            Tree::Leaf(..) => 0,
            Tree::Branch(label, _) => label & label.wrapping_neg(),
        }
    }

    #[inline]
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Tree::Leaf(j, a), Tree::Leaf(k, b)) => j == k && Arc::ptr_eq(a, b),
            (Tree::Branch(_, a), Tree::Branch(_, b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    #[inline]
    fn pair<'a>(&'a self, other: &'a Self) -> Pair<'a, V> {
        match (self, other) {
            _ if self.is(other) => Pair::Shared,
            (Tree::Leaf(j, a), Tree::Leaf(k, b)) if j == k => Pair::Leaves(*j, a, b),
            (Tree::Branch(p, a), Tree::Branch(q, b)) if p == q => Pair::Branches(a, b),
            (Tree::Branch(label, sides), _) if self.height() > other.height() => {
                side(*label, other.label())
                    .map_or(Pair::Disjoint, |at| Pair::RightInside(sides, at))
            }
            (_, Tree::Branch(label, sides)) if other.height() > self.height() => {
                side(*label, self.label()).map_or(Pair::Disjoint, |at| Pair::LeftInside(sides, at))
            }
            _ => Pair::Disjoint,
        }
    }

    /// The tree of two disjoint ones.
    fn link(a: Self, b: Self) -> Self {
        let bit = 1 << (a.label() ^ b.label()).ilog2();
        let label = a.label() & !(bit - 1) | bit;
        Tree::Branch(label, Arc::new(if a.label() & bit == 0 { [a, b] } else { [b, a] }))
    }

    fn with_side(&self, sides: &[Self; 2], at: usize, new: Self) -> Self {
        let other = sides[1 - at].clone();
        Tree::Branch(self.label(), Arc::new(if at == 0 { [new, other] } else { [other, new] }))
    }

    fn insert(&mut self, leaf: Self) {
        match self {
            Tree::Leaf(key, _) if key.bits() == leaf.label() => *self = leaf,
            Tree::Branch(label, sides) if side(*label, leaf.label()).is_some() => {
                let at = usize::from(leaf.label() >= *label);
                Arc::make_mut(sides)[at].insert(leaf);
            }
            _ => *self = Tree::link(self.clone(), leaf),
        }
    }

    fn without(&self, key: ObjectId) -> Option<Self> {
        let Tree::Branch(label, sides) = self else { return None };
        let at = usize::from(key.bits() >= *label);
        Some(match sides[at].without(key) {
            Some(rest) => self.with_side(sides, at, rest),
            None => sides[1 - at].clone(),
        })
    }

    /// The union, or `None` if that is `self`.
    fn merge(
        &self,
        other: &Self,
        pick: &mut impl FnMut(ObjectId, &V, &V) -> Pick<V>,
    ) -> Option<Self> {
        match self.pair(other) {
            Pair::Shared => None,
            Pair::Leaves(key, a, b) => match pick(key, a, b) {
                Pick::Left => None,
                Pick::Right => Some(other.clone()),
                Pick::New(value) => Some(Tree::Leaf(key, Arc::new(value))),
            },
            Pair::Branches(a, b) => {
                let merged = [a[0].merge(&b[0], pick), a[1].merge(&b[1], pick)];
                let is_right = |at: usize| merged[at].as_ref().unwrap_or(&a[at]).is(&b[at]);
                if merged.iter().all(Option::is_none) {
                    None
                } else if is_right(0) && is_right(1) {
                    Some(other.clone())
                } else {
                    let [left, right] = merged;
                    let sides = [
                        left.unwrap_or_else(|| a[0].clone()),
                        right.unwrap_or_else(|| a[1].clone()),
                    ];
                    Some(Tree::Branch(self.label(), Arc::new(sides)))
                }
            }
            Pair::RightInside(sides, at) => {
                sides[at].merge(other, pick).map(|new| self.with_side(sides, at, new))
            }
            Pair::LeftInside(sides, at) => {
                let new = self.merge(&sides[at], pick).unwrap_or_else(|| self.clone());
                Some(other.with_side(sides, at, new))
            }
            Pair::Disjoint => Some(Tree::link(self.clone(), other.clone())),
        }
    }

    fn includes(&self, other: &Self, test: &mut impl FnMut(&V, &V) -> bool) -> bool {
        match self.pair(other) {
            Pair::Shared => true,
            Pair::Leaves(_, a, b) => test(a, b),
            Pair::Branches(a, b) => a[0].includes(&b[0], test) && a[1].includes(&b[1], test),
            Pair::RightInside(sides, at) => sides[at].includes(other, test),
            Pair::LeftInside(..) | Pair::Disjoint => false,
        }
    }

    fn change(&self, change: &mut impl FnMut(ObjectId, &V) -> Change<V>) -> Change<Self> {
        match self {
            Tree::Leaf(key, value) => match change(*key, value) {
                Change::Keep => Change::Keep,
                Change::Remove => Change::Remove,
                Change::Replace(value) => Change::Replace(Tree::Leaf(*key, Arc::new(value))),
            },
            Tree::Branch(label, sides) => {
                let changes = [sides[0].change(change), sides[1].change(change)];
                if matches!(changes, [Change::Keep, Change::Keep]) {
                    return Change::Keep;
                }
                let [left, right] = changes;
                match (left.applied(&sides[0]), right.applied(&sides[1])) {
                    (Some(a), Some(b)) => Change::Replace(Tree::Branch(*label, Arc::new([a, b]))),
                    (Some(only), None) | (None, Some(only)) => Change::Replace(only),
                    (None, None) => Change::Remove,
                }
            }
        }
    }

    fn leaves<'a>(&'a self, visit: &mut impl FnMut(ObjectId, &'a Arc<V>)) {
        match self {
            Tree::Leaf(key, value) => visit(*key, value),
            Tree::Branch(_, sides) => sides.iter().for_each(|tree| tree.leaves(visit)),
        }
    }

    fn differences(
        old: Option<&Self>,
        new: Option<&Self>,
        found: &mut Vec<(ObjectId, Option<Arc<V>>)>,
    ) {
        let (Some(a), Some(b)) = (old, new) else {
            old.inspect(|old| old.leaves(&mut |key, _| found.push((key, None))));
            new.inspect(|new| new.leaves(&mut |key, value| found.push((key, Some(value.clone())))));
            return;
        };
        let pairs = match a.pair(b) {
            Pair::Shared => return,
            Pair::Leaves(..) => [(None, new), (None, None)],
            Pair::Branches(a, b) => [(Some(&a[0]), Some(&b[0])), (Some(&a[1]), Some(&b[1]))],
            Pair::RightInside(sides, at) => [(Some(&sides[at]), new), (Some(&sides[1 - at]), None)],
            Pair::LeftInside(sides, at) => [(old, Some(&sides[at])), (None, Some(&sides[1 - at]))],
            Pair::Disjoint => [(old, None), (None, new)],
        };
        pairs.into_iter().for_each(|(old, new)| Tree::differences(old, new, found));
    }
}

impl<T: Clone> Change<T> {
    fn applied(self, old: &T) -> Option<T> {
        match self {
            Change::Keep => Some(old.clone()),
            Change::Remove => None,
            Change::Replace(new) => Some(new),
        }
    }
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
    pub fn change(&mut self, mut change: impl FnMut(ObjectId, &V) -> Change<V>) {
        match self.0.as_ref().map(|tree| tree.change(&mut change)) {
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

impl<V: PartialEq> PartialEq for Tree<V> {
    fn eq(&self, other: &Self) -> bool {
        match self.pair(other) {
            Pair::Shared => true,
            Pair::Leaves(_, a, b) => a == b,
            Pair::Branches(a, b) => a == b,
            _ => false,
        }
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
