//! Making the record of a context from the outputs of its blocks.

use parfix_facts::{Assertion, Cfg, Facts};

use super::digest;
use crate::check::Check;
use crate::state::State;
use crate::transfer::{Activation, Output};
use crate::verdicts::{Alarm, Detail, Fork, Record, Verdicts};

impl Record {
    pub(crate) fn new(
        activation: &Activation,
        states: Vec<Option<State>>,
        outputs: Vec<Output>,
    ) -> Record {
        let Activation { facts, options, routine, .. } = *activation;
        let count = |length: fn(&Output) -> usize| outputs.iter().map(length).sum();
        let mut record = Record {
            routine,
            reached: outputs.iter().map(|output| output.found.reached).collect(),
            verdicts: Vec::with_capacity(count(|output| output.found.verdicts.len())),
            alarms: Vec::with_capacity(count(|output| output.found.alarms.len())),
            calls: Vec::with_capacity(count(|output| output.found.calls.len())),
            leaks: Vec::new(),
            writes: Vec::new(),
            results: None,
            guessed_calls: Vec::new(),
            ways: ways(facts.cfg(routine), &outputs),
            states: Vec::new(),
            digest: 0,
            is_complete: false,
        };
        if options.checks.contains(Check::Assertion) {
            for assertion in &facts.cfg(routine).assertions {
                record.judge(facts, assertion, &outputs);
            }
        }
        for Output { found, .. } in outputs {
            record.verdicts.extend(found.verdicts);
            record.alarms.extend(found.alarms);
            record.calls.extend(found.calls);
            record.guessed_calls.extend(found.guessed_calls);
            record.writes.extend(found.writes);
            record.leaks.extend(found.leaks);
        }
        record.is_complete = record.calls.iter().all(|call| call.1.is_complete());
        if options.fingerprint {
            record.digest = digest::of_states(facts.cfg(routine), &states);
        }
        if options.invariants {
            record.states = states;
        }
        record
    }

    /// An assertion is safe if it is tested and its failure is not reached, and an error if that is
    /// reached and no edge on which it holds is.
    fn judge(&mut self, facts: &Facts, assertion: &Assertion, outputs: &[Output]) {
        let blocks = &facts.cfg(self.routine).blocks;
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

fn ways(cfg: &Cfg, outputs: &[Output]) -> Box<[Option<Fork>]> {
    let mut ways = Vec::with_capacity(cfg.blocks.iter().map(|block| block.exits.len()).sum());
    for (block, Output { exits, found, .. }) in cfg.blocks.iter().zip(outputs) {
        let is_taken = |exit: usize| exits.get(exit).is_some_and(|edge| edge.is_reached);
        ways.extend((0..block.exits.len()).map(|exit| is_taken(exit).then_some(found.fork)));
    }
    ways.into()
}
