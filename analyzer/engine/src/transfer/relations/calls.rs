//! Relations across calls.
//!
//! A callee gets those among its arguments, and keeps a frozen copy of each. What it returns relates
//! its result to those copies, and so to whatever the caller knows of the arguments.

use parfix_domains::Sign;
use parfix_domains::relational::{Bounds, Linear, Relations};
use parfix_facts::RoutineId;
use parfix_ir::{Argument, Operand, Var};

use crate::state::{Holder, Quantity, decode, sign_of, usual_sign};
use crate::transfer::{Frame, Interpreter};

impl Interpreter<'_> {
    /// Each argument that has the type of its parameter, with the sign that the callee reads it by.
    fn passed(
        &self,
        routine: RoutineId,
        arguments: &[Argument],
        holder: fn(u32) -> Holder,
    ) -> Vec<(Holder, Operand, Option<Sign>)> {
        let body = self.facts.body(routine);
        let pairs = body.parameters.iter().zip(arguments).zip(0..);
        let fitting = pairs
            .filter(|((var, argument), _)| body.type_of(**var) == self.type_of(&argument.value));
        fitting
            .map(|((var, argument), position)| {
                (holder(position), argument.value, Some(sign_of(body, *var)))
            })
            .collect()
    }

    /// The relations among the arguments of a call.
    pub(crate) fn relations_for(
        &self,
        frame: &Frame,
        routine: RoutineId,
        arguments: &[Argument],
    ) -> Option<Relations> {
        let mut relations = frame.relations.clone()?;
        let mut reader = super::express::Reader {
            interpreter: self,
            registers: &frame.registers,
            relations: &mut relations,
        };
        let assignments = reader
            .assignments(self.passed(routine, arguments, Holder::Parameter).into_iter(), |_| false);
        relations.project(&assignments);
        Some(relations)
    }

    /// Takes in what a callee relates its result to. The result is about to get the next register.
    pub(crate) fn relate_return(
        &self,
        frame: &mut Frame,
        routine: RoutineId,
        arguments: &[Argument],
        returned: &Relations,
    ) -> Option<()> {
        let register = Var(frame.registers.len() as u32);
        let expected = self
            .block
            .registers
            .get(register.index())
            .filter(|origin| origin.step == Some(self.step as u32));
        let result =
            expected.filter(|origin| self.facts.function(routine).signature.results == [origin.ty]);
        let Some(mut reader) = self.reader(frame) else { return Some(()) };
        let result = result.is_some_and(|origin| {
            usual_sign(origin.ty) == reader.sign(register) || {
                let below_sign =
                    Bounds { lo: 0, hi: (1 << (self.facts.bits(origin.ty).min(64) - 1)) - 1 };
                returned.bounds(&Linear::of(Holder::Result.value())).leq(below_sign)
            }
        });
        let mut renamed = returned.clone();
        let renaming = returned.dimensions().filter_map(|dimension| {
            let target = match decode(dimension) {
                (Holder::Parameter(position), quantity) => {
                    Holder::Argument(position).dimension(quantity)
                }
                (Holder::Result, quantity) if result => {
                    Holder::Register(register.0).dimension(quantity)
                }
                _ => return None,
            };
            Some((target, Linear::of(dimension)))
        });
        renamed.project(&renaming.collect::<Vec<_>>());
        let assignments = reader
            .assignments(self.passed(routine, arguments, Holder::Argument).into_iter(), |_| true);
        reader.relations.project(&assignments);
        reader.relations.meet(&renamed).then_some(())?;
        reader.relations.retain(|dimension| !matches!(decode(dimension).0, Holder::Argument(_)));
        // An allocator knows its size in bytes, and only the caller knows the size of an element.
        let size = Linear::of(Holder::Result.dimension(Quantity::BYTES));
        for (parameter, operand, sign) in
            self.passed(routine, arguments, Holder::Parameter).into_iter().filter(|_| result)
        {
            if size
                .minus(&Linear::of(parameter.value()))
                .is_some_and(|gap| returned.bounds(&gap) == Bounds::exactly(0))
                && let Some(bytes) = sign.and_then(|sign| reader.linear(&operand, sign))
            {
                reader.assign_size(register, &bytes);
            }
        }
        Some(())
    }

    /// Forgets the length of each string that `may_change` says a write may reach.
    pub(crate) fn forget_lengths(
        &self,
        frame: &mut Frame,
        may_change: impl Fn(&parfix_domains::Pointer) -> bool,
    ) {
        let Some(relations) = &mut frame.relations else { return };
        relations.retain(|dimension| {
            let register = match decode(dimension) {
                (Holder::Variable(var), Quantity::Length) => {
                    self.block.live.binary_search(&Var(var)).ok()
                }
                (Holder::Register(register), Quantity::Length) => Some(register as usize),
                _ => return true,
            };
            // The result of the call at hand has no register yet, and was measured after its writes.
            register.and_then(|register| frame.registers.get(register)).is_none_or(|value| {
                let pointer = value.to_pointer();
                pointer.literal || !may_change(&pointer)
            })
        });
    }
}
