//! Noting writes for the next solve, which gives them to code that lacks the writer's state.

use parfix_domains::{Age, ObjectId, Store, Value};

use super::{Frame, Interpreter};
use crate::prior::{Effect, Write, portable};

impl Interpreter<'_> {
    /// Whether a write to an object may be seen after a summarised call, by a routine that may start
    /// in any state, or by another thread.
    #[inline]
    pub(super) fn is_noted(&self, frame: &Frame, id: ObjectId) -> bool {
        let (facts, site) = (self.facts, id.site() as usize);
        self.activation.prior.takes_notes
            && (facts.inlining.is_detached(self.activation.routine)
                && !(id.age() == Age::Recent && self.routine.locals.contains(&id.site()))
                || facts.effects.late.contains(site) && facts.site(id.site()).is_static()
                || frame.memory.threads.are_running() && facts.threading.shared.contains(site))
    }

    pub(crate) fn note(&self, frame: &mut Frame, effect: Effect) {
        if self.activation.prior.takes_notes {
            frame.writes.push(Write { effect, threads: frame.memory.threads });
        }
    }

    /// Garbage is followed as a leak, so here it is any value.
    pub(super) fn note_store(&self, frame: &mut Frame, id: ObjectId, store: Store) {
        let seen = |value: &Value| {
            if value.uninitialized == 0 { portable(self.facts, value) } else { Value::ANY }
        };
        self.note(frame, Effect::Store(id.site(), store.map(seen)));
    }

    /// Moves the notes of a step from its state to the block's verdicts.
    #[inline]
    pub(super) fn keep_notes(&mut self, frame: &mut Frame) {
        if !frame.writes.is_empty() {
            self.output.found.writes.append(&mut frame.writes);
        }
    }
}
