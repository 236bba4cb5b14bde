//! Signal handlers and other threads, which change memory between the steps of a block.
//!
//! Each access first takes in what those may have stored in its objects. A mutex spares its holder
//! the stores that others make under it: taking it brings in what holds at their unlocks instead.

use parfix_domains::{Age, Change, Marked, Nullness, ObjectId, Pointer, Value};
use parfix_facts::{RoutineId, SiteId, SiteKind, Synchronisation};
use parfix_ir::Operand;
use rustc_hash::FxHashSet;

use super::{Frame, Interpreter};
use crate::prior::Effect;
use crate::state::{Lock, Threads, memory};

impl Interpreter<'_> {
    fn is_shared(&self, frame: &Frame, site: SiteId) -> bool {
        frame.memory.threads.are_running() && self.facts.threading.shared.contains(site as usize)
    }

    /// Whether another thread may write where a pointer leads.
    pub(super) fn may_race(&self, frame: &Frame, pointer: &Pointer) -> bool {
        frame.memory.threads.are_running()
            && (pointer.unknown
                || pointer.targets.as_slice().iter().any(|id| self.is_shared(frame, id.site())))
    }

    /// Takes in what handlers and other threads may have stored where a pointer leads.
    #[inline]
    pub(super) fn interfere(&self, frame: &mut Frame, pointer: &Pointer) {
        if frame.memory.threads.are_running() || !self.facts.roots.handlers.is_empty() {
            pointer.targets.as_slice().iter().for_each(|&id| self.interfere_with(frame, id));
        }
    }

    fn interfere_with(&self, frame: &mut Frame, id: ObjectId) {
        let is_asynchronous = self.facts.effects.asynchronous.contains(id.site() as usize);
        let is_shared = self.is_shared(frame, id.site());
        let object = frame.memory.objects.get(id).filter(|_| is_asynchronous || is_shared);
        let Some(before) = object.filter(|object| object.is_detailed()) else { return };
        let after = match &self.activation.prior.known {
            None => before.blurred(),
            Some(known) => {
                let threads = known.interference(frame.memory.threads).filter(|_| is_shared);
                let tables = threads.chain(is_asynchronous.then_some(&known.handlers));
                tables.fold(None, |after, table| {
                    table.applied_to(id, after.as_ref().unwrap_or(before)).or(after)
                })
            }
        };
        if let Some(after) = after {
            frame.memory.objects.insert(id, after);
            self.forget_lengths(frame, |string| {
                string.unknown || string.targets.as_slice().contains(&id)
            });
        }
    }

    /// Whether a handler or another thread may have ended the life of what a pointer leads to.
    #[inline]
    pub(super) fn may_be_freed_concurrently(&self, frame: &Frame, pointer: &Pointer) -> bool {
        let threads = frame.memory.threads;
        let is_freed = |id: &ObjectId| {
            let site = id.site() as usize;
            let known = self.activation.prior.known.iter().filter(|_| threads.are_running());
            let is_own = id.age() == Age::Recent && self.routine.locals.contains(&id.site());
            self.facts.effects.freed_asynchronously.contains(site)
                && self.facts.effects.heap.contains(site)
                || !is_own
                    && known
                        .flat_map(|known| known.freed_by_others(threads))
                        .any(|set| set.contains(site))
        };
        (threads.are_running() || !self.facts.roots.handlers.is_empty())
            && pointer.targets.as_slice().iter().any(is_freed)
    }

    /// Notes that objects of these sites may die, for the threads that may still use them.
    pub(crate) fn note_deaths(&self, frame: &mut Frame, sites: impl Iterator<Item = SiteId>) {
        for site in sites.take_while(|_| self.facts.threading.has_threads()) {
            if self.is_shared(frame, site) {
                self.note(frame, Effect::Free(site));
            }
        }
    }

    /// Starts a thread in any of `routines`. It is solved like a summarised call.
    pub(crate) fn spawn(&mut self, frame: &mut Frame, routines: &[RoutineId], arguments: &[Value]) {
        let mut start = frame.clone();
        start.memory.threads = Threads::WORKER;
        // The creator's thread-locals have the names of the new thread's own, so pointers to them are lost.
        let is_local = |id: &ObjectId| self.facts.site(id.site()).is_thread_local;
        let lose =
            |p: &Pointer| p.targets.as_slice().iter().any(is_local).then(|| p.with_targets(None));
        start.memory.objects.change(|id, object| {
            let initial = self.facts.initial.get(id).filter(|_| is_local(&id)).cloned();
            initial.or_else(|| object.map_pointers(lose)).map_or(Change::Keep, Change::Replace)
        });
        let passed = |value: &Value| lose(&value.to_pointer()).map_or(*value, Value::from);
        let arguments: Vec<Value> = arguments.iter().map(passed).collect();
        routines.iter().for_each(|&routine| self.summarise_later(&start, routine, &[], &arguments));
        frame.memory.threads.start(self.facts.threading.is_nested || self.facts.models.detaches);
    }

    /// Notes that the thread ends here, and with it the locals of any routine that may have led here.
    pub(super) fn exit_thread(&mut self, frame: &mut Frame) {
        let leads_here = |start: RoutineId| {
            let (mut work, mut seen) = (vec![start], FxHashSet::default());
            while let Some(routine) =
                work.pop().filter(|_| !seen.contains(&self.activation.routine))
            {
                if seen.insert(routine) {
                    let calls = self.facts.routines[routine].calls.iter();
                    work.extend(calls.flat_map(|call| &call.callees).filter_map(|c| c.routine));
                }
            }
            seen.contains(&self.activation.routine)
        };
        let shared = self.facts.threading.shared.ones().map(|site| site as SiteId);
        let is_on_stack = |&site: &SiteId| matches!(self.facts.site(site).kind, SiteKind::Slot(owner, _) if leads_here(owner));
        self.note_deaths(frame, shared.filter(is_on_stack));
        self.keep_notes(frame);
    }

    /// Takes in what a call of the C library that has returned does to threads.
    pub(super) fn synchronise(&self, frame: &mut Frame, name: &str, operands: &[Operand]) {
        let mutex = |frame: &Frame, position: usize| self.lock_at(frame, operands.get(position)?);
        match Synchronisation::of(name) {
            Some(Synchronisation::Lock) => self.acquire(frame, mutex(frame, 0)),
            Some(Synchronisation::Unlock) => self.publish(frame, mutex(frame, 0)),
            Some(Synchronisation::Wait) => {
                self.publish(frame, mutex(frame, 1));
                self.acquire(frame, mutex(frame, 1));
            }
            Some(Synchronisation::Join) => self.join_thread(frame),
            None => {}
        }
    }

    /// Takes in that code which is not followed may release any mutex, and perhaps start threads.
    pub(super) fn forget_threads(&self, frame: &mut Frame, may_start: bool) {
        frame.memory.threads.release(None);
        if may_start {
            frame.memory.threads.start(true);
        }
    }

    fn lock_at(&self, frame: &Frame, operand: &Operand) -> Option<Lock> {
        let pointer = self.value(frame, operand).to_pointer();
        let site = pointer.targets.only().filter(|_| pointer.null == Nullness::Never)?.site();
        let is_one = match self.facts.site(site).kind {
            SiteKind::Global(_) => !self.facts.site(site).is_thread_local,
            SiteKind::Slot(routine, _) => self.is_main(routine),
            _ => false,
        };
        is_one.then_some(Lock(site, pointer.offset.as_exact()?.try_into().ok()?))
    }

    /// Whether a routine runs once, and ends the program when it returns.
    pub(super) fn is_main(&self, routine: RoutineId) -> bool {
        self.facts.function(routine).name == "main" && !self.facts.groups.is_recursive(routine)
    }

    fn acquire(&self, frame: &mut Frame, lock: Option<Lock>) {
        let Some(lock) = lock else { return };
        if let Some(known) =
            self.activation.prior.known.as_ref().filter(|_| frame.memory.threads.are_running())
        {
            known.acquire(lock, &mut frame.memory.objects);
            self.forget_lengths(frame, |_| true);
        }
        frame.memory.threads.take(lock);
    }

    /// Releases a mutex, or any.
    pub(super) fn publish(&self, frame: &mut Frame, lock: Option<Lock>) {
        if frame.memory.threads.are_running() && self.activation.prior.takes_notes {
            let globals =
                memory::restrict(&frame.memory.objects, &self.facts.threading.shared_globals);
            self.note(frame, Effect::Publish(lock, globals));
        }
        frame.memory.threads.release(lock);
    }

    /// After the last thread, no access takes in their effects any more, so that is done now.
    fn join_thread(&self, frame: &mut Frame) {
        let before = frame.memory.threads;
        frame.memory.threads.join_one();
        if !before.are_running() || frame.memory.threads.are_running() {
            return;
        }
        let (memory, shared) = (&mut frame.memory, &self.facts.threading.shared);
        match &self.activation.prior.known {
            None => memory::blur(&mut memory.objects, shared),
            Some(known) => {
                known
                    .interference(Threads::default())
                    .for_each(|table| table.apply(&mut memory.objects, shared));
                for freed in known.freed_by_others(before) {
                    memory.lose(self.facts, freed, &mut frame.registers);
                }
            }
        }
        self.forget_lengths(frame, |_| true);
    }
}
