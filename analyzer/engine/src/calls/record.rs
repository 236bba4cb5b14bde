//! What solving a routine in one context found.

use std::sync::OnceLock;

use triomphe::Arc;

use super::{Cycle, Entry, digest};
use crate::Check;
use crate::code::{Assertion, Code};
use crate::interpret::Output;
use crate::setting::{Leak, RoutineId, Setting};
use crate::state::State;
use crate::trace::{Alarm, Detail, Fork, Verdicts};

/// The traces of the last run of each block. Its calls lead only to contexts of its own fixpoint,
/// so no provisional result can be reached from a final one.
pub(crate) struct Record {
    pub routine: RoutineId,
    /// By block: the position after the last one that was reached, or zero.
    pub reached: Vec<u32>,
    pub verdicts: Vec<Verdicts>,
    pub alarms: Vec<Alarm>,
    /// By position.
    pub calls: Vec<(u32, Callee)>,
    pub leaks: Vec<Leak>,
    /// For each exit of each block in turn: why it is taken, if it is.
    pub ways: Box<[Option<Fork>]>,
    pub guessed_calls: Vec<u32>,
    /// By block, if invariants are wanted.
    pub states: Vec<Option<State>>,
    /// Of its states, if a fingerprint is wanted.
    pub digest: u128,
    /// Whether all its calls [are complete](Callee::is_complete).
    is_complete: bool,
}

#[derive(Clone)]
pub(crate) enum Callee {
    Inlined(Arc<Record>),
    /// An inlined call to a member of a cycle.
    Cycle(RoutineId, Arc<Cycle>),
    /// A call to another member of the caller's cycle, or else a summarised one.
    Handed(RoutineId, Arc<Entry>),
    Deferred(Arc<Deferred>),
}

/// An inlined call that never returns. Its caller needs nothing of it, so it is solved only if it is
/// still there in the final fixpoint, and side by side with the others that are.
pub(crate) struct Deferred {
    pub routine: RoutineId,
    pub entry: Entry,
    /// How many levels of calls it may inline.
    pub depth: u32,
    pub solved: OnceLock<Callee>,
}

impl Callee {
    /// Whether it is known that no call under this one is deferred or handed over.
    pub(super) fn is_complete(&self) -> bool {
        matches!(self, Callee::Inlined(record) if record.is_complete)
    }

    pub(crate) fn routine(&self) -> RoutineId {
        match self {
            Callee::Inlined(record) => record.routine,
            Callee::Deferred(call) => call.routine,
            Callee::Cycle(routine, _) | Callee::Handed(routine, _) => *routine,
        }
    }
}

impl Record {
    pub(super) fn new(
        setting: &Setting,
        routine: RoutineId,
        states: Vec<Option<State>>,
        outputs: Vec<Output>,
    ) -> Record {
        let count = |length: fn(&Output) -> usize| outputs.iter().map(length).sum();
        let mut record = Record {
            routine,
            reached: outputs.iter().map(|output| output.trace.reached).collect(),
            verdicts: Vec::with_capacity(count(|output| output.trace.verdicts.len())),
            alarms: Vec::with_capacity(count(|output| output.trace.alarms.len())),
            calls: Vec::with_capacity(count(|output| output.trace.calls.len())),
            leaks: Vec::new(),
            guessed_calls: Vec::new(),
            ways: ways(setting.code(routine), &outputs),
            states: Vec::new(),
            digest: 0,
            is_complete: false,
        };
        if setting.options.checks.contains(Check::Assertion) {
            for assertion in &setting.code(routine).assertions {
                record.judge(setting, assertion, &outputs);
            }
        }
        for Output { trace, .. } in outputs {
            record.verdicts.extend(trace.verdicts);
            record.alarms.extend(trace.alarms);
            record.calls.extend(trace.calls);
            record.guessed_calls.extend(trace.guessed_calls);
            record.leaks.extend(trace.leaks);
        }
        record.is_complete = record.calls.iter().all(|call| call.1.is_complete());
        if setting.options.fingerprint {
            record.digest = digest::of_states(setting.code(routine), &states);
        }
        if setting.options.invariants {
            record.states = states;
        }
        record
    }

    /// An assertion is safe if it is tested and its failure is not reached, and an error if that is
    /// reached and no edge on which it holds is.
    fn judge(&mut self, setting: &Setting, assertion: &Assertion, outputs: &[Output]) {
        let blocks = &setting.code(self.routine).blocks;
        let fails = self.reached[assertion.block] > assertion.position;
        if !fails && !assertion.tests.iter().any(|&test| self.reached[test] > blocks[test].end) {
            return;
        }
        let is_taken = |&(test, exit): &(usize, usize)| {
            outputs[test].exits.get(exit).is_some_and(|edge| edge.is_reached)
        };
        let set = |member: bool| member.then_some(Check::Assertion).into_iter().collect();
        let certain = fails && (assertion.unconditional || !assertion.passes.iter().any(is_taken));
        let position = assertion.position;
        self.verdicts.push(Verdicts {
            position,
            checked: set(true),
            failing: set(fails),
            certain: set(certain),
        });
        if fails {
            self.alarms.push(Alarm {
                position,
                check: Check::Assertion,
                subject: None,
                detail: Detail::Plain,
            });
        }
    }
}

fn ways(code: &Code, outputs: &[Output]) -> Box<[Option<Fork>]> {
    let mut ways = Vec::with_capacity(code.blocks.iter().map(|block| block.exits.len()).sum());
    for (block, Output { exits, trace, .. }) in code.blocks.iter().zip(outputs) {
        let is_taken = |exit: usize| exits.get(exit).is_some_and(|edge| edge.is_reached);
        ways.extend((0..block.exits.len()).map(|exit| is_taken(exit).then_some(trace.fork)));
    }
    ways.into()
}

impl Drop for Record {
    fn drop(&mut self) {
        // Records nest as deep as calls do.
        if !self.calls.is_empty() {
            stacker::maybe_grow(64 << 10, 1 << 20, || self.calls.clear());
        }
    }
}
