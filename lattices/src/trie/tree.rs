//! The nodes of a trie, and the recursions over them.

use std::hash::{BuildHasher, Hash};
use std::ops::RangeInclusive;

use rustc_hash::FxBuildHasher;
use triomphe::Arc;

use super::node::Node;
use super::{Change, Marks, Pick, Step};
use crate::Key;

#[derive(Debug)]
pub(super) enum Tree<K, V, M> {
    Leaf(K, Arc<Node<V, M>>),
    /// The first word is the common prefix of the keys, followed by a one at the branching bit.
    Branch(u32, Arc<Sides<K, V, M>>),
}

type Sides<K, V, M> = Node<[Tree<K, V, M>; 2], M>;

impl<K: Key, V, M> Clone for Tree<K, V, M> {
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
enum Pair<'a, K, V, M> {
    Shared,
    Leaves(K, &'a V, &'a V),
    Branches(&'a [Tree<K, V, M>; 2], &'a [Tree<K, V, M>; 2]),
    /// The second lies under this side of the first.
    RightInside(&'a [Tree<K, V, M>; 2], usize),
    /// The first lies under this side of the second.
    LeftInside(&'a [Tree<K, V, M>; 2], usize),
    Disjoint,
}

impl<K: Key, V, M: Marks<K, V>> Sides<K, V, M> {
    #[inline]
    fn change_side(&mut self, at: usize, change: impl FnOnce(&mut Tree<K, V, M>)) {
        change(&mut self.inner[at]);
        self.changed(self.inner[0].marks().union(self.inner[1].marks()));
    }
}

impl<K: Key, V, M: Marks<K, V>> Tree<K, V, M> {
    #[inline]
    pub(super) fn leaf(key: K, value: V) -> Self {
        Tree::Leaf(key, Arc::new(Node::new(M::of(key, &value), value)))
    }

    #[inline]
    fn branch(label: u32, sides: [Self; 2]) -> Self {
        let marks = sides[0].marks().union(sides[1].marks());
        Tree::Branch(label, Arc::new(Node::new(marks, sides)))
    }

    #[inline]
    fn marks(&self) -> &M {
        match self {
            Tree::Leaf(_, node) => &node.marks,
            Tree::Branch(_, node) => &node.marks,
        }
    }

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
    pub(super) fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Tree::Leaf(j, a), Tree::Leaf(k, b)) => j == k && Arc::ptr_eq(a, b),
            (Tree::Branch(_, a), Tree::Branch(_, b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    #[inline]
    fn pair<'a>(&'a self, other: &'a Self) -> Pair<'a, K, V, M> {
        match (self, other) {
            _ if self.is(other) => Pair::Shared,
            (Tree::Leaf(j, a), Tree::Leaf(k, b)) if j == k => Pair::Leaves(*j, &a.inner, &b.inner),
            (Tree::Branch(p, a), Tree::Branch(q, b)) if p == q => {
                Pair::Branches(&a.inner, &b.inner)
            }
            (Tree::Branch(label, sides), _) if self.height() > other.height() => {
                side(*label, other.label())
                    .map_or(Pair::Disjoint, |at| Pair::RightInside(&sides.inner, at))
            }
            (_, Tree::Branch(label, sides)) if other.height() > self.height() => {
                side(*label, self.label())
                    .map_or(Pair::Disjoint, |at| Pair::LeftInside(&sides.inner, at))
            }
            _ => Pair::Disjoint,
        }
    }

    /// The tree of two disjoint ones.
    fn link(a: Self, b: Self) -> Self {
        let bit = 1 << (a.label() ^ b.label()).ilog2();
        let label = a.label() & !(bit - 1) | bit;
        Tree::branch(label, if a.label() & bit == 0 { [a, b] } else { [b, a] })
    }

    fn with_side(&self, sides: &[Self; 2], at: usize, new: Self) -> Self {
        let other = sides[1 - at].clone();
        Tree::branch(self.label(), if at == 0 { [new, other] } else { [other, new] })
    }

    pub(super) fn insert(&mut self, leaf: Self) {
        match self {
            Tree::Leaf(key, _) if key.bits() == leaf.label() => *self = leaf,
            Tree::Branch(label, sides) if side(*label, leaf.label()).is_some() => {
                let at = usize::from(leaf.label() >= *label);
                Arc::make_mut(sides).change_side(at, |tree| tree.insert(leaf));
            }
            _ => *self = Tree::link(self.clone(), leaf),
        }
    }

    /// Changes the value of `key`, which is bound.
    pub(super) fn update(&mut self, key: K, change: impl FnOnce(&mut V))
    where
        V: Clone,
    {
        match self {
            Tree::Leaf(_, node) => {
                let node = Arc::make_mut(node);
                change(&mut node.inner);
                node.changed(M::of(key, &node.inner));
            }
            Tree::Branch(label, node) => {
                let at = usize::from(key.bits() >= *label);
                Arc::make_mut(node).change_side(at, |tree| tree.update(key, change));
            }
        }
    }

    pub(super) fn without(&self, key: K) -> Option<Self> {
        let Tree::Branch(label, node) = self else { return None };
        let (at, sides) = (usize::from(key.bits() >= *label), &node.inner);
        Some(match sides[at].without(key) {
            Some(rest) => self.with_side(sides, at, rest),
            None => sides[1 - at].clone(),
        })
    }

    /// The union, or `None` if that is `self`.
    pub(super) fn merge(
        &self,
        other: &Self,
        pick: &mut impl FnMut(K, &V, &V) -> Pick<V>,
    ) -> Option<Self> {
        match self.pair(other) {
            Pair::Shared => None,
            Pair::Leaves(key, a, b) => match pick(key, a, b) {
                Pick::Left => None,
                Pick::Right => Some(other.clone()),
                Pick::New(value) => Some(Tree::leaf(key, value)),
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
                    Some(Tree::branch(self.label(), sides))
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

    pub(super) fn includes(&self, other: &Self, test: &mut impl FnMut(&V, &V) -> bool) -> bool {
        match self.pair(other) {
            Pair::Shared => true,
            Pair::Leaves(_, a, b) => test(a, b),
            Pair::Branches(a, b) => a[0].includes(&b[0], test) && a[1].includes(&b[1], test),
            Pair::RightInside(sides, at) => sides[at].includes(other, test),
            Pair::LeftInside(..) | Pair::Disjoint => false,
        }
    }

    pub(super) fn change(
        &self,
        skip: &impl Fn(RangeInclusive<u32>, &M) -> Option<bool>,
        change: &mut impl FnMut(K, &V) -> Change<V>,
    ) -> Change<Self> {
        let spread = self.height().saturating_sub(1) | self.height();
        if let Some(stay) = skip(self.label() & !spread..=self.label() | spread, self.marks()) {
            return if stay { Change::Keep } else { Change::Remove };
        }
        match self {
            Tree::Leaf(key, value) => match change(*key, &value.inner) {
                Change::Keep => Change::Keep,
                Change::Remove => Change::Remove,
                Change::Replace(value) => Change::Replace(Tree::leaf(*key, value)),
            },
            Tree::Branch(label, node) => {
                let sides = &node.inner;
                let changes = [sides[0].change(skip, change), sides[1].change(skip, change)];
                if matches!(changes, [Change::Keep, Change::Keep]) {
                    return Change::Keep;
                }
                let [left, right] = changes;
                match (left.applied(&sides[0]), right.applied(&sides[1])) {
                    (Some(a), Some(b)) => Change::Replace(Tree::branch(*label, [a, b])),
                    (Some(only), None) | (None, Some(only)) => Change::Replace(only),
                    (None, None) => Change::Remove,
                }
            }
        }
    }

    pub(super) fn digest(&self) -> u64
    where
        K: Hash,
        V: Hash,
    {
        match self {
            Tree::Leaf(key, node) => node.digest(|value| FxBuildHasher.hash_one((key, value))),
            Tree::Branch(_, node) => {
                node.digest(|[a, b]| FxBuildHasher.hash_one((a.digest(), b.digest())))
            }
        }
    }

    pub(super) fn leaves<'a>(&'a self, visit: &mut impl FnMut(K, &'a Arc<Node<V, M>>)) {
        match self {
            Tree::Leaf(key, value) => visit(*key, value),
            Tree::Branch(_, sides) => sides.inner.iter().for_each(|tree| tree.leaves(visit)),
        }
    }

    pub(super) fn differences(
        old: Option<&Self>,
        new: Option<&Self>,
        found: &mut Vec<Step<K, V, M>>,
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

impl<K: Key, V: PartialEq, M: Marks<K, V>> PartialEq for Tree<K, V, M> {
    fn eq(&self, other: &Self) -> bool {
        match self.pair(other) {
            Pair::Shared => true,
            Pair::Leaves(_, a, b) => a == b,
            Pair::Branches(a, b) => a == b,
            _ => false,
        }
    }
}
