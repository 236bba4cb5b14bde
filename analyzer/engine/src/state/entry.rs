//! What goes into a routine, and what comes out.

use parfix_domains::relational::Relations;
use parfix_domains::{Change, Merge, Nullness, Object, ObjectId, Scalar, Value};
use parfix_facts::{Facts, RoutineId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Memory, Objects, Renamings, Threads, merge_relations};
use crate::state::memory;

pub type Values = SmallVec<[Value; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Entry {
    /// One per parameter.
    pub arguments: Values,
    /// The extra arguments of a variadic routine.
    pub varargs: Option<Box<Object>>,
    pub objects: Objects,
    pub threads: Threads,
    /// Among the arguments.
    pub relations: Option<Relations>,
}

#[derive(Clone, PartialEq)]
pub struct Return {
    pub results: Values,
    /// What is known by now of the arguments in [`Cfg::watched`](parfix_facts::Cfg::watched).
    pub arguments: Vec<Value>,
    pub memory: Memory,
    /// Between the result and the arguments.
    pub relations: Option<Relations>,
}

fn merge_values(old: &mut [Value], new: &[Value], merge: Merge) {
    old.iter_mut().zip(new).for_each(|(old, new)| *old = old.merge(new, merge));
}

impl Entry {
    pub fn merge(&mut self, new: &Entry, merge: Merge) {
        merge_values(&mut self.arguments, &new.arguments, merge);
        if let (Some(old), Some(new)) = (&mut self.varargs, &new.varargs) {
            **old = old.merge(new, merge);
        }
        memory::merge_objects(&mut self.objects, &new.objects, merge);
        self.threads = self.threads.merge(&new.threads, merge);
        merge_relations(&mut self.relations, &new.relations, merge, None);
    }

    pub fn join(&mut self, new: &Entry) {
        self.merge(new, Merge::Join);
    }

    /// The same with just the objects that `routine` may touch.
    pub fn localized(&self, facts: &Facts, routine: RoutineId, summarised: bool) -> Entry {
        let objects = memory::restrict(&self.objects, &facts.footprint(routine).touched);
        let mut entry = Entry { objects, ..self.clone() };
        if summarised {
            entry.drop_unreachable(facts);
        }
        entry
    }

    /// Drops the locals and blocks that no known pointer leads to. That is only sound where the
    /// caller does not take in what the callee does to them.
    fn drop_unreachable(&mut self, facts: &Facts) {
        let is_static = |id: ObjectId| facts.site(id.site()).is_static();
        let mut work: Vec<&Object> = self.varargs.as_deref().into_iter().collect();
        let mut dynamic = 0;
        self.objects
            .for_each(|id, object| if is_static(id) { work.push(object) } else { dynamic += 1 });
        let mut found: Vec<ObjectId> = self
            .arguments
            .iter()
            .flat_map(|value| value.to_pointer().targets.as_slice().to_vec())
            .collect();
        let mut reached = FxHashSet::default();
        while reached.len() < dynamic {
            let new = found.drain(..).filter(|&id| !is_static(id));
            work.extend(new.filter_map(|id| self.objects.get(id).filter(|_| reached.insert(id))));
            let Some(object) = work.pop() else { break };
            found.extend(
                object.contents().pointers().flat_map(|pointer| pointer.targets.as_slice()),
            );
        }
        if reached.len() < dynamic {
            self.objects.change(|id, _| {
                if is_static(id) || reached.contains(&id) { Change::Keep } else { Change::Remove }
            });
        }
    }

    pub fn rename(&mut self, facts: &Facts, renamings: &Renamings) {
        renamings.rename_values(&mut self.arguments);
        if let Some(renamed) =
            self.varargs.as_deref().and_then(|varargs| renamings.rename_in(varargs))
        {
            self.varargs = Some(Box::new(renamed));
        }
        memory::rename(facts, &mut self.objects, renamings, |_| true);
    }
}

impl Return {
    pub fn merge(&mut self, new: &Return, merge: Merge) {
        merge_values(&mut self.results, &new.results, merge);
        merge_values(&mut self.arguments, &new.arguments, merge);
        self.memory.merge(&new.memory, merge);
        merge_relations(&mut self.relations, &new.relations, merge, None);
    }

    pub fn differs_in_results_alone(&self, other: &Return) -> bool {
        self.arguments == other.arguments
            && self.memory == other.memory
            && self.relations == other.relations
    }
}

/// The results of either of two returns. One that is missing may be any value.
pub fn join_results(a: &[Value], b: &[Value]) -> Values {
    a.iter().zip(b).map(|(a, b)| a.join(b)).collect()
}

/// Tells results apart as callers do: negative, zero or null, positive or not null, or mixed.
pub fn class_of(results: &[Value]) -> u8 {
    match results {
        [only] if only.is_zero() => 1,
        [Value { scalar: Scalar::Int(int), .. }] if int.signed().1 < 0 => 2,
        [Value { scalar: Scalar::Int(int), .. }] if int.signed().0 > 0 => 3,
        [Value { scalar: Scalar::Pointer(pointer), .. }] if pointer.null == Nullness::Never => 3,
        _ => 0,
    }
}

/// What each member of a group returns, by its position.
pub struct Returns(pub Vec<Option<Return>>);

impl Returns {
    pub fn of(&self, facts: &Facts, routine: RoutineId) -> Option<&Return> {
        self.0[facts.groups.position(routine)].as_ref()
    }

    pub fn take(&mut self, facts: &Facts, routine: RoutineId) -> Option<Return> {
        self.0[facts.groups.position(routine)].take()
    }
}
