//! The lives of locals that do not last as long as their function.

use parfix_domains::{Age, Contents, Fill, Object, ObjectId, Offset, Pointer, Size, Truth};
use parfix_ir::{BinaryOp, Cast, Op, Operand, SlotId};

use super::{Frame, Interpreter};
use crate::check::Check;
use crate::state::{DIES, Renamings, memory};
use crate::verdicts::Detail;

impl Interpreter<'_> {
    /// Ends the scope of a slot. A fixed one keeps its object, for when the scope is entered again.
    pub(super) fn release(&self, frame: &mut Frame, address: &Operand) {
        let Operand::Slot { slot, .. } = *address else { return };
        let site = self.routine.slot_site(slot);
        let id = ObjectId::new(site, Age::Recent);
        let death = Renamings::one(id, DIES);
        if self.facts.site(site).outlives {
            memory::rename(self.facts, &mut frame.memory.objects, &death, |_| true);
        }
        death.rename_values(&mut frame.registers);
        self.note_deaths(frame, [site].into_iter());
        if self.body.slot(slot).dynamic {
            frame.memory.objects.remove(id);
        }
    }

    pub(super) fn allocate_slot(&mut self, frame: &mut Frame, slot: SlotId, count: &Operand) {
        let (lo, hi) = self.used_int(frame, count).unsigned();
        if self.body.slot(slot).is_array {
            self.check_length(frame, count);
        }
        let element = u128::from(self.body.slot(slot).shape.bytes);
        let size = Size::range(lo.saturating_mul(element), hi.saturating_mul(element));
        let object = Object::new(size, Contents::filled(Fill::GARBAGE, self.facts.big_endian()));
        let id = frame.memory.allocate(
            self.facts,
            self.routine.slot_site(slot),
            object,
            &mut frame.registers,
        );
        frame.registers.push(Pointer::to(id, 0, size.lo as u64).into());
    }

    /// Checks that each dimension of a variable-length array is positive. Clang widens a length
    /// without its sign, and multiplies the dimensions.
    fn check_length(&mut self, frame: &Frame, count: &Operand) {
        let length = match self.block.definition(count) {
            Some(Op::Binary { op: BinaryOp::Mul, left, right, .. })
                if self.is_dimension(left) && self.is_dimension(right) =>
            {
                return [left, right].into_iter().for_each(|side| self.check_length(frame, side));
            }
            Some(Op::Cast { cast: Cast::ZeroExtend, value, .. }) if self.bits_of(value) > 16 => {
                value
            }
            _ => count,
        };
        let int = self.value(frame, length).to_int(self.bits_of(length));
        let (lo, hi) = int.signed();
        let holds = Truth { may_hold: hi > 0, may_fail: lo <= 0 };
        self.check(Check::BufferOverflow, holds, length.var(), || {
            Detail::Length(Offset::scaled(&int, 1))
        });
    }

    fn is_dimension(&self, operand: &Operand) -> bool {
        let definition = self.block.definition(operand);
        operand.var().is_none()
            || matches!(
                definition,
                Some(
                    Op::Cast { cast: Cast::ZeroExtend, .. } | Op::Binary { op: BinaryOp::Mul, .. }
                )
            )
    }
}
