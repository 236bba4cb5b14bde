//! Relations on entering and leaving a block.

use parfix_domains::relational::{Dimension, Linear, Relations};
use parfix_domains::{Scalar, Sign};
use parfix_facts::Exit;
use parfix_ir::{Operand, Type, Var};

use super::express::Reader;
use crate::state::{Holder, Quantity, decode, sign_of, usual_sign};
use crate::transfer::{Frame, Interpreter};

impl Interpreter<'_> {
    /// Lets the intervals and the relations of the live variables narrow each other.
    pub(crate) fn reduce(&self, frame: &mut Frame) -> Option<()> {
        let tracked = || {
            (0..self.block.live.len() as u32)
                .map(Var)
                .filter(|r| self.block.related.contains(r.index()))
        };
        let Some(reader) = self.reader(frame) else { return Some(()) };
        for register in tracked().filter(|r| {
            reader.registers[r.index()].uninitialized == 0
                && reader.registers[r.index()].scalar != Scalar::Any
        }) {
            let bounds = reader.known_bounds(&Operand::Var(register), reader.sign(register));
            let linear = Linear::of(reader.holder(register).value());
            reader.relations.assume(&linear, bounds).then_some(())?;
        }
        for register in tracked() {
            let reader = self.reader(frame)?;
            let (linear, ty) = (
                Linear::of(reader.holder(register).value()),
                self.block.registers[register.index()].ty,
            );
            frame.registers[register.index()] = reader.narrowed(
                &reader.registers[register.index()],
                ty,
                &linear,
                reader.sign(register),
            )?;
        }
        Some(())
    }

    /// The relations of the variables that are live beyond an exit.
    pub(crate) fn relations_at(&self, frame: &mut Frame, exit: &Exit) -> Option<Relations> {
        let cfg = self.facts.cfg(self.activation.routine);
        let assigned = exit
            .registers
            .iter()
            .filter(|register| register.index() < frame.registers.len())
            .count()
            == exit.registers.len();
        let target = &cfg.blocks[exit.target];
        let live = target.live.iter().zip(&exit.registers).zip(0..).filter(|_| assigned);
        let targets = live.map(|((var, register), position)| {
            (
                Holder::Variable(var.0),
                Operand::Var(*register),
                target.related.contains(position).then(|| sign_of(self.body, *var)),
            )
        });
        let stays = |holder| match holder {
            Holder::Loop(head) => cfg.order.contains(head as usize, exit.target),
            other => matches!(other, Holder::Parameter(_)),
        };
        let mut reader = self.reader(frame)?;
        let assignments = reader.assignments(targets, stays);
        reader.relations.project(&assignments);
        frame.relations.take()
    }

    /// The relations between a routine's result and its arguments.
    pub(crate) fn relations_at_return(
        &self,
        frame: &mut Frame,
        results: &[Operand],
    ) -> Option<Relations> {
        let only = results.first().filter(|_| results.len() == 1);
        let targets =
            only.map(|result| (Holder::Result, *result, Some(usual_sign(self.type_of(result)))));
        let mut reader = self.reader(frame)?;
        let assignments = reader
            .assignments(targets.into_iter(), |holder| matches!(holder, Holder::Parameter(_)));
        reader.relations.project(&assignments);
        frame.relations.take()
    }
}

impl Reader<'_, '_> {
    /// Gives each target the quantities of its operand, and keeps the holders that `stays` accepts.
    /// A target without a sign gets no value.
    pub(super) fn assignments(
        &mut self,
        targets: impl Iterator<Item = (Holder, Operand, Option<Sign>)>,
        stays: impl Fn(Holder) -> bool,
    ) -> Vec<(Dimension, Linear)> {
        let (mut assignments, extras) = (Vec::new(), self.all_extras());
        for (holder, operand, sign) in targets {
            assignments.extend(
                sign.and_then(|sign| self.linear(&operand, sign))
                    .map(|linear| (holder.value(), linear)),
            );
            if !extras.is_empty()
                && self.interpreter.type_of(&operand) == Type::Pointer
                && self.value(&operand).uninitialized == 0
            {
                let moved = |(quantity, source): (Quantity, _)| {
                    (holder.dimension(quantity), Linear::of(source))
                };
                assignments.extend(self.extras(&operand, &extras).map(moved));
            }
        }
        let kept = self.relations.dimensions().filter(|&dimension| stays(decode(dimension).0));
        assignments.extend(kept.map(|dimension| (dimension, Linear::of(dimension))));
        assignments
    }
}
