//! What earlier solves of the program have shown.
//!
//! The first solve takes summarised calls, handlers and other threads to store anything. That is
//! sound, so the stores that it sees are all that the program can make before its first fault. The
//! next solve falls back on those, field by field, and is sound for the same reason. So the solves
//! may stop at any time.

mod leaks;
mod writes;

use fixedbitset::FixedBitSet;
use parfix_domains::{Change, Merge, Pointer, Scalar, Value};
use parfix_facts::{Facts, RoutineId, Site, SiteId, SiteKind};
use parfix_libc::LibcObject;
use rustc_hash::FxHashMap;

pub use leaks::{Leak, Leaks};
pub use writes::{Effect, StoreTable, Write};

use crate::state::{Lock, Objects, Threads, Values, join_results, memory};

#[derive(Default)]
pub struct Prior {
    pub leaks: Leaks,
    /// `None` in the first solve.
    pub known: Option<Known>,
    /// Whether this solve notes its writes and results for another.
    pub takes_notes: bool,
}

/// What one solve has seen.
#[derive(Default)]
pub struct Known {
    /// The stores under summarised calls and callbacks.
    summarised: StoreTable,
    /// All stores to static sites, for the routines that may start in any state.
    statics: StoreTable,
    /// The stores of signal handlers.
    pub handlers: StoreTable,
    /// The stores that are made while other threads run.
    threads: Vec<(Writer, StoreTable)>,
    /// The sites whose objects may die while other threads run: by the first thread, and by others.
    freed: [FixedBitSet; 2],
    /// By mutex, or for any: the shared globals at its unlocks.
    published: FxHashMap<Option<Lock>, Objects>,
    results: FxHashMap<RoutineId, Values>,
}

#[derive(Clone, Copy, PartialEq)]
struct Writer {
    is_worker: bool,
    lock: Option<Lock>,
}

/// A value as it may be seen in any state. Blocks and locals have other names there, so a pointer
/// to one keeps only its nullness and the bytes known to follow it.
pub fn portable(facts: &Facts, value: &Value) -> Value {
    match value.scalar {
        Scalar::Pointer(pointer) => portable_pointer(facts, &pointer).unwrap_or(pointer).into(),
        _ => Value { input: None, ..*value },
    }
    .with_garbage(value.uninitialized)
}

fn portable_pointer(facts: &Facts, pointer: &Pointer) -> Option<Pointer> {
    let sites = || pointer.targets.as_slice().iter().map(|id| facts.site(id.site()));
    let is_constant = |site: &Site| matches!(site.kind, SiteKind::Global(g) if facts.program.globals[g.index()].constant);
    // With no bytes known to follow it, a write to a constant is still reported.
    let valid = if sites().any(is_constant) { 0 } else { pointer.valid };
    let is_portable = sites().all(|site| site.is_static() && !site.is_thread_local);
    (!is_portable).then(|| Pointer { valid, ..pointer.with_targets(None) })
}

impl Prior {
    /// Takes in all that summarised calls may store in the `written` sites.
    pub fn apply_summarised(&self, objects: &mut Objects, written: &FixedBitSet) {
        match &self.known {
            None => memory::blur(objects, written),
            Some(known) => objects.change_unsettled(written, |id, object| {
                let after =
                    known.summarised.applied_to(id, object).unwrap_or_else(|| object.clone());
                Change::Replace(after.settled())
            }),
        }
        self.leaks.spill(objects, written);
    }

    /// The static objects as they may be at any time.
    pub fn at_any_time(&self, facts: &Facts) -> Objects {
        let (mut objects, written) = (facts.initial.clone(), &facts.effects.all.written);
        match &self.known {
            None => memory::blur(&mut objects, written),
            Some(known) => known.statics.apply(&mut objects, written),
        }
        self.leaks.spill(&mut objects, written);
        objects
    }

    /// What a routine may return, if that is known.
    pub fn results(&self, routine: RoutineId) -> Option<&Values> {
        self.known.as_ref()?.results.get(&routine)
    }
}

impl Known {
    pub fn new(facts: &Facts) -> Known {
        let mut known = Known::default();
        // The library keeps these up itself, and users of a library write what they can reach.
        let kept = LibcObject::ALL.iter().filter(|object| object.keeps_pointer());
        for effect in kept
            .map(|object| Effect::Blur(object.site()))
            .chain(facts.roots.is_library.then_some(Effect::BlurEscaped))
        {
            known.add(facts, (true, true), &Write { effect, threads: Threads::WORKER });
        }
        known
    }

    /// Takes in a write of a routine that may run under a summarised call, and under a handler.
    pub fn add(&mut self, facts: &Facts, (is_detached, is_handler): (bool, bool), write: &Write) {
        let Write { effect, threads } = write;
        let is_worker = threads.is_worker;
        match effect {
            Effect::Free(site) => {
                return self.freed[usize::from(is_worker)].grow_and_insert(*site as usize);
            }
            Effect::Publish(lock, objects) => {
                let mut objects = objects.clone();
                objects.change(|_, o| {
                    o.map_pointers(|p| portable_pointer(facts, p))
                        .map_or(Change::Keep, Change::Replace)
                });
                return memory::merge_objects(
                    self.published.entry(*lock).or_default(),
                    &objects,
                    Merge::Join,
                );
            }
            _ => {}
        }
        if is_detached {
            self.summarised.add(facts, effect, |_| true);
        }
        if is_handler {
            self.handlers.add(facts, effect, |_| true);
        }
        self.statics.add(facts, effect, |site| facts.effects.late.contains(site as usize));
        if threads.are_running() {
            let is_global = |site: SiteId| matches!(facts.site(site).kind, SiteKind::Global(_));
            let is_guarded =
                matches!(*effect, Effect::Store(site, _) | Effect::Blur(site) if is_global(site));
            let writer =
                Writer { is_worker, lock: threads.innermost_lock().filter(|_| is_guarded) };
            let at = self.threads.iter().position(|entry| entry.0 == writer).unwrap_or_else(|| {
                self.threads.push((writer, StoreTable::default()));
                self.threads.len() - 1
            });
            self.threads[at]
                .1
                .add(facts, effect, |site| facts.threading.shared.contains(site as usize));
        }
    }

    pub fn add_results(&mut self, routine: RoutineId, results: &Values) {
        let known = self.results.entry(routine).or_insert_with(|| results.clone());
        *known = join_results(known, results);
    }

    /// The stores of other threads that a reader may see at any time. Those made under a mutex that
    /// it holds it has seen when it took that.
    pub fn interference(&self, reader: Threads) -> impl Iterator<Item = &StoreTable> {
        let is_seen = move |writer: &Writer| {
            (reader.is_worker || writer.is_worker)
                && !writer.lock.is_some_and(|lock| reader.holds(lock))
        };
        self.threads.iter().filter(move |entry| is_seen(&entry.0)).map(|entry| &entry.1)
    }

    /// The sites whose objects other threads may free under a reader.
    pub fn freed_by_others(&self, reader: Threads) -> impl Iterator<Item = &FixedBitSet> {
        self.freed[usize::from(!reader.is_worker)..].iter()
    }

    /// Takes in what the globals that are written under `lock` may hold at its unlocks.
    pub fn acquire(&self, lock: Lock, objects: &mut Objects) {
        let tables = || self.threads.iter().filter(|entry| entry.0.lock == Some(lock));
        for published in [Some(lock), None].iter().filter_map(|key| self.published.get(key)) {
            published.for_each(|id, new| {
                if tables().any(|entry| entry.1.writes(id.site())) {
                    objects.update(id, |object| *object = object.merge(new, Merge::Join));
                }
            });
        }
    }
}
