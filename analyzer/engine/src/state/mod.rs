//! What holds on entry to a block.

mod dimension;
mod entry;
pub mod memory;
mod relations;
mod renamings;
mod threads;

use std::sync::{Mutex, PoisonError};

use parfix_domains::relational::{Dimension, Relations};
use parfix_domains::{Change, Merge, Value};
use runtime::Lattice;
use smallvec::SmallVec;

pub use dimension::*;
pub use entry::*;
pub use memory::{Memory, Objects};
pub use relations::*;
pub use renamings::*;
pub use threads::*;

/// Its parts, sorted by key. There is none if no execution gets here, and more than one only where
/// error codes or flags keep them apart.
#[derive(Clone, Debug, Default)]
pub struct State(SmallVec<[Reached; 1]>);

#[derive(Clone, Debug)]
pub struct Reached {
    /// The values of the block's live variables, in their order.
    pub values: Vec<Value>,
    pub memory: Memory,
    /// `None` without a relational domain.
    pub relations: Option<Relations>,
    /// The classes of the values of the error codes and flags.
    pub key: u8,
    /// How many states have been joined into this one, and after many, the objects of the last.
    joined: (u32, Option<Objects>),
    /// Whether all its objects have been forgotten, so that each covers any other.
    is_forgotten: bool,
}

/// After this many joins, the next state is likely to be closer to the last than to their join.
const MANY_JOINS: u32 = 8;

impl Reached {
    pub fn new(values: Vec<Value>, memory: Memory, relations: Option<Relations>) -> Reached {
        Reached { values, memory, relations, key: 0, joined: (0, None), is_forgotten: false }
    }

    fn covers(&self, new: &Reached) -> bool {
        self.values.iter().zip(new.values.iter()).all(|(old, new)| old.join(new) == *old)
            && self.memory.covers(&new.memory, self.is_forgotten)
            && new
                .relations
                .as_ref()
                .zip(self.relations.as_ref())
                .is_none_or(|(new, old)| new.leq(old))
    }

    /// The cases of a wide switch each change a little, so their join differs from each in much.
    /// Taking in only what differs from the case before keeps joining them all linear.
    fn merge_memory(&mut self, new: &Memory, merge: Merge) {
        match (self.joined.1.take(), merge) {
            (Some(last), Merge::Join) => {
                let patch = last.patch_to(&new.objects);
                let mut changed = Objects::default();
                changed.apply(&patch);
                changed.change(|id, object| {
                    if last.get(id) == Some(object) { Change::Remove } else { Change::Keep }
                });
                self.memory.merge(&Memory { objects: changed, ..new.clone() }, merge);
            }
            _ => self.memory.merge(new, merge),
        }
        let count = self.joined.0.saturating_add(1);
        self.joined = (count, (count >= MANY_JOINS).then(|| new.objects.clone()));
    }
}

impl From<Reached> for State {
    fn from(only: Reached) -> State {
        State(SmallVec::from_buf([only]))
    }
}

impl State {
    #[inline]
    pub fn is_reached(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline]
    pub fn parts(&self) -> &[Reached] {
        &self.0
    }

    pub fn into_parts(self) -> impl ExactSizeIterator<Item = Reached> {
        self.0.into_iter()
    }

    /// A join that copies nothing if this is bottom.
    #[inline]
    pub fn absorb(&mut self, new: State) {
        if self.is_reached() { self.join(&new) } else { *self = new }
    }

    pub fn relations_mut(&mut self) -> impl Iterator<Item = &mut Relations> {
        self.0.iter_mut().filter_map(|part| part.relations.as_mut())
    }

    /// Takes in `new`, and forgets all that is known. From then on the state grows only by more
    /// objects, renamings or garbage, of which there are few, whatever the domains do.
    pub fn forget(&mut self, new: &State) {
        self.join(new);
        for part in &mut self.0 {
            part.values.iter_mut().for_each(|value| *value = value.forgotten());
            part.memory.objects.change(|_, object| Change::Replace(object.forgotten()));
            part.relations.iter_mut().for_each(|relations| relations.project(&[]));
            part.is_forgotten = true;
        }
    }

    /// Merges in `new`, part by part: each variable by `merge_value`, given the new values and its
    /// position, and the rest by `merge`. `counter` is that of the loop being widened.
    pub fn merge(
        &mut self,
        new: &State,
        merge: Merge,
        counter: Option<Dimension>,
        merge_value: impl Fn(&Value, &[Value], usize) -> Value,
    ) {
        for new in &new.0 {
            let old = match self.0.binary_search_by_key(&new.key, |part| part.key) {
                Ok(at) => &mut self.0[at],
                Err(at) => {
                    self.0.insert(at, new.clone());
                    continue;
                }
            };
            for (at, value) in old.values.iter_mut().enumerate() {
                if *value != new.values[at] {
                    *value = merge_value(value, &new.values, at);
                }
            }
            old.merge_memory(&new.memory, merge);
            old.is_forgotten = false;
            merge_relations(&mut old.relations, &new.relations, merge, counter);
        }
    }
}

impl Lattice for State {
    fn bottom() -> State {
        State::default()
    }

    fn leq(&self, other: &State) -> bool {
        self.0.iter().all(|new| other.0.iter().any(|old| old.key == new.key && old.covers(new)))
    }

    fn join(&mut self, other: &State) {
        self.merge(other, Merge::Join, None, |old, new, at| old.join(&new[at]));
    }
}

/// The state on an edge. The block at its end takes it away if it can. Its memory is then used again
/// while the cache still has it, and what nobody else holds is changed in place.
#[derive(Default)]
pub struct Edge {
    state: Mutex<State>,
    /// Whether an execution gets here, even if the state has been taken.
    pub is_reached: bool,
}

impl Edge {
    #[inline]
    pub fn add(&mut self, state: State) {
        self.is_reached |= state.is_reached();
        self.state.get_mut().unwrap_or_else(PoisonError::into_inner).absorb(state);
    }

    /// The state, which stays here if `keep`.
    #[inline]
    pub fn get(&self, keep: bool) -> State {
        if !self.is_reached {
            return State::default();
        }
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        assert!(state.is_reached(), "the state of an edge is taken once");
        if keep { state.clone() } else { std::mem::take(&mut state) }
    }
}

#[cfg(test)]
mod tests;
