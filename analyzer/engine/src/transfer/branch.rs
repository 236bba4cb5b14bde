//! The ends of blocks, and `select`.

use parfix_domains::{Input, Int, Truth, Value};
use parfix_ir::{BlockId, Op, Operand, Terminator};
use smallvec::{SmallVec, smallvec};

use super::{Frame, Interpreter};
use crate::check::Check;
use crate::state::{Reached, Return, State, class_of};
use crate::verdicts::{Detail, Fork};

/// The ways out of a wide switch are worked out side by side, in batches of this many.
const WAYS: usize = 12;

impl Interpreter<'_> {
    pub(super) fn leave(&mut self, mut frame: Frame) {
        let block = self.block;
        match &block.terminator {
            Terminator::Jump(target) | Terminator::Invoked { normal: target, .. } => {
                self.exit(frame, block.exit_to(target.index()))
            }
            Terminator::Any(_) => {
                self.output.found.fork = Fork::Guessed;
                (0..block.exits.len()).for_each(|exit| self.exit(frame.clone(), exit))
            }
            Terminator::Branch { condition, then, otherwise } => {
                let cases = [(-1, *then)];
                self.switch(frame, condition, &cases, *otherwise);
            }
            Terminator::Switch { value, cases, default } => {
                self.switch(frame, value, cases, *default)
            }
            Terminator::Return(values) => {
                let ends_all =
                    || self.is_main(self.activation.routine) && self.facts.roots.at_exit.is_empty();
                if frame.memory.threads.are_running() && !ends_all() {
                    self.note_deaths(&mut frame, self.routine.locals.clone());
                    self.keep_notes(&mut frame);
                }
                let results =
                    values.iter().map(|value| self.returned(&frame, value, values.len())).collect();
                let arguments = block
                    .watched
                    .iter()
                    .map(|register| frame.registers[register.index()])
                    .collect();
                let relations = self.relations_at_return(&mut frame, values);
                self.output.returns.push(Return {
                    results,
                    arguments,
                    memory: frame.memory,
                    relations,
                });
            }
            // One without a place is the compiler's own, and needs no proof.
            Terminator::Unreachable if self.body.blocks[self.number].place.is_some() => {
                self.check(Check::Assertion, Truth::of(false), None, || Detail::Unreachable);
            }
            Terminator::Resume | Terminator::Unreachable => {}
        }
    }

    /// One of `count` results. Returning a scalar uses it; a struct may be partly garbage, and a
    /// function may end without a value if its caller wants none.
    fn returned(&mut self, frame: &Frame, operand: &Operand, count: usize) -> Value {
        let is_scalar = count == 1
            && match self.block.definition(operand) {
                Some(Op::Load { address: Operand::Slot { slot, .. }, .. }) => {
                    let slot = self.body.slot(*slot);
                    slot.source.is_some()
                        && (slot.shape.element_bytes.is_some()
                            || slot.shape.bytes <= slot.shape.align.into())
                }
                Some(op) => !matches!(op, Op::Assign { .. } | Op::Call(_)),
                None => operand.var().is_some_and(|r| {
                    self.body.vars[self.block.registers[r.index()].var.index()].source.is_some()
                }),
            };
        match (is_scalar, self.activation.is_summary) {
            // No caller will see the garbage of a summary.
            (_, true) if count == 1 => self.settled(frame, operand),
            (true, _) => self.used(frame, operand),
            _ => self.value(frame, operand),
        }
    }

    /// `cases` are sorted by value.
    fn switch(
        &mut self,
        frame: Frame,
        selector: &Operand,
        cases: &[(i128, BlockId)],
        default: BlockId,
    ) {
        let int = self.used_int(&frame, selector);
        let mut chosen: SmallVec<[Option<Int>; 2]> = smallvec![None; self.block.exits.len()];
        let mut choose = |target: BlockId, values: Int| {
            let all = &mut chosen[self.block.exit_to(target.index())];
            *all = Some(all.map_or(values, |all| all.join(&values)));
        };
        for &(value, target) in cases.iter().filter(|case| int.contains(case.0)) {
            choose(target, Int::constant(int.bits(), value));
        }
        // Only values at the ends of a range can be taken out of it, so go up and then down.
        let both_ways = cases.iter().chain(cases.iter().rev().skip(1));
        if let Some(rest) = both_ways.into_iter().try_fold(int, |rest, case| rest.without(case.0)) {
            choose(default, rest);
        }
        let ways = chosen.into_iter().enumerate().filter_map(|(exit, set)| Some((exit, set?)));
        let ways: SmallVec<[(usize, Int); 2]> = ways.collect();
        let is_free = |input: &Input| {
            ways.len() > 1 && (int.bits() == 1 || cases.iter().all(|case| input.allows(case.0)))
        };
        let input = self.value(&frame, selector).input.filter(is_free);
        let before = input.map(|input| (input, frame.registers.clone()));
        let fork = match input {
            _ if ways.len() < 2 => Fork::Decided,
            Some(input) if input.is(Input::TEXT) => Fork::Reread,
            Some(input) if input.is(Input::RESULT) => Fork::Returned,
            Some(_) => Fork::Chosen,
            None => Fork::Guessed,
        };
        self.output.found.fork = self.output.found.fork.max(fork);
        let go = |this: &Self, mut frame: Frame, &(exit, values): &(usize, Int)| {
            this.refine_int(&mut frame, selector, values)?;
            if let Some((input, before)) = &before {
                this.spend_input(&mut frame, selector, *input, before);
            }
            Some((exit, this.state_at(frame, exit)))
        };
        if ways.len() >= 2 * WAYS {
            let batch =
                |ways: &[_]| ways.iter().filter_map(|way| go(self, frame.clone(), way)).collect();
            let batches: Vec<Vec<_>> = self.facts.executor.map(ways.chunks(WAYS), batch);
            for (exit, state) in batches.into_iter().flatten() {
                self.output.exits[exit].add(state);
            }
            return;
        }
        for (way, frame) in ways.iter().zip(std::iter::repeat_n(frame, ways.len())) {
            if let Some((exit, state)) = go(self, frame, way) {
                self.output.exits[exit].add(state);
            }
        }
    }

    /// Leaves the block by one of its exits.
    pub(super) fn exit(&mut self, frame: Frame, exit: usize) {
        let state = self.state_at(frame, exit);
        self.output.exits[exit].add(state);
    }

    /// The state in which the target of an exit starts.
    fn state_at(&self, mut frame: Frame, exit: usize) -> State {
        self.follow(&mut frame);
        self.forget_reported(&mut frame);
        for prefix in self.facts.cfg(self.activation.routine).prefixes.tested_in(self.number) {
            self.mark_prefix(&mut frame, prefix);
        }
        let target = self.block.exits[exit].target;
        if !self.block.fillings.is_empty()
            && !frame.memory.fills_garbage
            && !self.facts.cfg(self.activation.routine).order.contains(self.number, target)
        {
            self.block.fillings.iter().for_each(|filling| _ = self.complete(&mut frame, filling));
        }
        let registers = self.block.exits[exit].registers.iter();
        let next = &self.facts.cfg(self.activation.routine).blocks[target];
        // These become the first registers of the next block.
        let mut values = Vec::with_capacity(next.registers.len());
        // A call that throws has no results.
        values.extend(registers.map(|r| *frame.registers.get(r.index()).unwrap_or(&Value::ANY)));
        let relations = frame
            .relations
            .is_some()
            .then(|| self.relations_at(&mut frame, &self.block.exits[exit]))
            .flatten();
        let mut part = Reached::new(values, frame.memory, relations);
        let splits_flags = self.facts.inlining.splits_flags(self.activation.routine);
        if splits_flags || !next.error_codes.is_empty() {
            let apart = next.error_codes.iter().chain(next.flags.iter().filter(|_| splits_flags));
            part.key = apart.fold(0, |key, &at| 4 * key + class_of(&part.values[at..=at]));
        }
        part.into()
    }

    pub(super) fn select(
        &mut self,
        frame: &Frame,
        condition: &Operand,
        then: &Operand,
        otherwise: &Operand,
    ) -> Option<Value> {
        let choice = self.used_int(frame, condition);
        let side = |holds: bool, operand: &Operand| {
            let outcome = choice.meet(&Int::constant(choice.bits(), -i128::from(holds)))?;
            if operand.var().is_none() || outcome == choice {
                return Some(self.value(frame, operand));
            }
            let mut frame = frame.clone();
            self.refine_int(&mut frame, condition, outcome)?;
            if let (Some(op), Some(register)) = (self.block.definition(operand), operand.var()) {
                self.recompute(&mut frame, op, register);
            }
            Some(self.value(&frame, operand))
        };
        match (side(true, then), side(false, otherwise)) {
            (Some(a), Some(b)) => Some(a.join(&b)),
            (a, b) => a.or(b),
        }
    }
}
