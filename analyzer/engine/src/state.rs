//! What holds on entry to a block.

use parfix_domains::relational::{Dimension, Relations};
use parfix_domains::{Change, Merge, Value};
use runtime::Lattice;
use triomphe::Arc;

use crate::memory::{Memory, Objects};
use crate::relations;

/// `None` if no execution gets here.
#[derive(Clone, Debug, Default)]
pub(crate) struct State(pub Option<Reached>);

#[derive(Clone, Debug)]
pub(crate) struct Reached {
    /// The values of the block's live variables, in their order.
    pub values: Arc<[Value]>,
    pub memory: Memory,
    /// `None` without a relational domain.
    pub relations: Option<Relations>,
    /// How many states have been joined into this one, and after many, the objects of the last.
    joined: (u32, Option<Objects>),
}

/// After this many joins, the next state is likely to be closer to the last than to their join.
const MANY_JOINS: u32 = 8;

impl Reached {
    pub(crate) fn new(
        values: Arc<[Value]>,
        memory: Memory,
        relations: Option<Relations>,
    ) -> Reached {
        Reached { values, memory, relations, joined: (0, None) }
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

impl State {
    pub(crate) fn relations_mut(&mut self) -> Option<&mut Relations> {
        self.0.as_mut()?.relations.as_mut()
    }

    /// Merges in `new`: each variable by `merge_value`, given its position, and the rest by `merge`.
    /// `counter` is that of the loop being widened.
    pub(crate) fn merge(
        &mut self,
        new: &State,
        merge: Merge,
        counter: Option<Dimension>,
        merge_value: impl Fn(usize, &Value, &Value) -> Value,
    ) {
        let (Some(old), Some(new)) = (&mut self.0, &new.0) else {
            self.0 = self.0.take().or_else(|| new.0.clone());
            return;
        };
        let pairs = old.values.iter().zip(new.values.iter()).enumerate();
        if old.values != new.values {
            let merged = pairs.map(|(at, (a, b))| if a == b { *a } else { merge_value(at, a, b) });
            old.values = merged.collect();
        }
        old.merge_memory(&new.memory, merge);
        relations::merge(&mut old.relations, &new.relations, merge, counter);
    }
}

impl Lattice for State {
    fn bottom() -> State {
        State(None)
    }

    fn leq(&self, other: &State) -> bool {
        match (&self.0, &other.0) {
            (Some(new), Some(old)) => {
                old.values.iter().zip(new.values.iter()).all(|(old, new)| old.join(new) == *old)
                    && old.memory.covers(&new.memory)
                    && new
                        .relations
                        .as_ref()
                        .zip(old.relations.as_ref())
                        .is_none_or(|(new, old)| new.leq(old))
            }
            (new, _) => new.is_none(),
        }
    }

    fn join(&mut self, other: &State) {
        self.merge(other, Merge::Join, None, |_, old, new| old.join(new));
    }
}
