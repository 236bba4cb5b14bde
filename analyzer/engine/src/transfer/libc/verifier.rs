//! Assertions, assumptions, and the intrinsics that stubs are written with.

use parfix_domains::{Age, Fill, Int, Length, Pointer, Size, Truth, Value};
use parfix_ir::Operand;
use parfix_libc::Builtin;

use super::apply::Call;
use crate::check::Check;
use crate::transfer::{Frame, Interpreter, Outcome};
use crate::verdicts::Detail;

impl Interpreter<'_> {
    pub(super) fn intrinsic(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Option<Outcome> {
        match builtin {
            Builtin::FailAssertion => {
                // A direct call is judged with the branches that lead to it, once the routine is solved.
                if self.facts.models.builtin_of(&self.block.steps[self.step].op).is_none() {
                    self.check(Check::Assertion, Truth::UNKNOWN, None, || Detail::Plain);
                }
                return None;
            }
            Builtin::Assert | Builtin::Assume => {
                let condition = self.used_int(&frame, &call.operands[0]);
                if builtin == Builtin::Assert {
                    self.check(Check::Assertion, condition.truth(), None, || Detail::Plain)?;
                }
                self.refine_int(&mut frame, &call.operands[0], condition.without(0)?)?;
            }
            Builtin::ExitIfNonZero => {
                let status = self.used_int(&frame, &call.operands[0]);
                self.refine_int(
                    &mut frame,
                    &call.operands[0],
                    status.meet(&Int::constant(status.bits(), 0))?,
                )?;
            }
            Builtin::AssumeSize => {
                self.assume_size(&mut frame, &call.operands[0], &call.operands[1])?
            }
            _ => {
                let target = call.arguments[0];
                self.fill_bytes(
                    &mut frame,
                    &target.address,
                    Length::range(target.length.lo, target.length.hi),
                    Fill::TOP,
                );
            }
        }
        Some(Outcome::new(frame, Value::ANY))
    }

    /// Takes it on trust that `bytes` follow the address.
    fn assume_size(&mut self, frame: &mut Frame, address: &Operand, bytes: &Operand) -> Option<()> {
        let (pointer, length) = (self.address(frame, address).pointer, self.length(frame, bytes));
        if let (Some(id), Some(offset @ 0..)) = (pointer.targets.only(), pointer.offset.as_exact())
            && id.age() == Age::Recent
        {
            let size = Size::range((offset + length.lo) as u128, (offset + length.hi) as u128);
            frame.memory.objects.update(id, |object| object.size = size);
        }
        let valid = pointer.valid.max(length.lo.min(u32::MAX.into()) as u32);
        self.refine_pointer(frame, address, Pointer { valid, ..pointer })
    }
}
