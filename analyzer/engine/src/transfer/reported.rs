//! Garbage whose use has been reported. It counts as initialised from then on, in the register that
//! was used and in what that was copied from or to, so that one doubt raises one alarm.

use parfix_domains::{Age, ObjectId, Scalar, Value};
use parfix_facts::Register;
use parfix_ir::{Access, BinaryOp, Cast, Op, Operand, Type};

use super::{Frame, Interpreter, without_garbage};
use crate::limits::REFINEMENT_DEPTH;

/// A value of `ty` once the garbage in some of its bits has been reported.
fn settle(value: Value, ty: Type, bits: u64) -> Value {
    let rest = value.uninitialized & !bits;
    match (ty, value.scalar) {
        _ if rest == value.uninitialized => value,
        (Type::Int(width @ ..=64), Scalar::Int(_) | Scalar::Nothing | Scalar::Any) => {
            Value::from(value.to_int(width)).with_garbage(rest)
        }
        _ if rest == 0 => without_garbage(value),
        _ => value,
    }
}

impl Interpreter<'_> {
    /// Takes out the garbage that the step at hand has reported.
    #[inline]
    pub(super) fn forget_reported(&self, frame: &mut Frame) {
        for &register in &self.reported {
            self.forget_garbage(frame, register, u64::MAX, REFINEMENT_DEPTH);
        }
    }

    fn forget_garbage(&self, frame: &mut Frame, register: Register, bits: u64, fuel: u8) {
        let origin = self.block.registers[register.index()];
        let Some(value) = frame.registers.get_mut(register.index()) else { return };
        if value.uninitialized & bits == 0 {
            return;
        }
        *value = settle(*value, origin.ty, bits);
        let (this, first) = (Operand::Var(register), origin.step.map_or(0, |step| step as usize));
        for (step, later) in self.block.steps[..self.step].iter().enumerate().skip(first) {
            if let Op::Store { address, value, access } = &later.op
                && *value == this
            {
                self.forget_in_cell(frame, step, (address, *access), origin.ty, bits);
            }
        }
        let Some(op) = self.block.definition(&this).filter(|_| fuel > 0) else { return };
        if let Op::Load { address, access, .. } = op {
            self.forget_in_cell(frame, first, (address, *access), origin.ty, bits);
        } else if matches!(origin.ty, Type::Int(..=64)) {
            let bits = bits & Value::all_bits(self.facts.bits(origin.ty));
            for (operand, bits) in self.used_bits(frame, op, bits).into_iter().flatten() {
                let is_narrow = matches!(self.type_of(operand), Type::Int(..=64));
                if let Some(register) = operand.var().filter(|_| is_narrow) {
                    self.forget_garbage(frame, register, bits, fuel - 1);
                }
            }
        }
    }

    /// The bits of the operands whose garbage is certain to show in these bits of the result.
    fn used_bits<'o>(
        &self,
        frame: &Frame,
        op: &'o Op,
        bits: u64,
    ) -> [Option<(&'o Operand, u64)>; 2] {
        use BinaryOp::*;
        let (op, left, right) = match op {
            Op::Cast {
                cast: Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend, value, ..
            } => {
                return [Some((value, bits)), None];
            }
            Op::Binary { op, left, right, .. } => (op, left, right),
            _ => return [None; 2],
        };
        let known = |side| self.value(frame, side).to_int(self.bits_of(side)).known_bits();
        let showing = |other| match (op, *right) {
            (And, _) => bits & known(other).0 as u64,
            (Or, _) => bits & !known(other).1 as u64,
            (Xor, _) => bits,
            (ShiftLeft, Operand::Int { value: count @ 0..64, .. }) => bits >> count,
            (
                LogicalShiftRight | ArithmeticShiftRight,
                Operand::Int { value: count @ 0..64, .. },
            ) => bits << count,
            _ => 0,
        };
        [Some((left, showing(right))), Some((right, showing(left)))]
    }

    /// Takes the garbage out of bits of the place that an earlier step read or wrote.
    fn forget_in_cell(
        &self,
        frame: &mut Frame,
        step: usize,
        (address, access): (&Operand, Access),
        ty: Type,
        bits: u64,
    ) -> Option<()> {
        let pointer = self.value(frame, address).to_pointer();
        let id = pointer.targets.only().filter(|id| id.age() == Age::Recent)?;
        let object = frame.memory.objects.get(id).filter(|_| !access.volatile)?;
        let bytes = i64::from(access.bytes);
        let offset = pointer.offset.within(0, object.size.hi - bytes)?.as_exact()?;
        let old = object.contents().read(&pointer.offset.within(offset, offset)?, access.bytes);
        let new = settle(old, ty, bits);
        let mut later = self.block.steps.iter().take(self.step + 1).skip(step + 1);
        // Whatever else a later step wrote there was initialised, or the object would show it.
        let is_same = new != old
            && self.facts.bits(ty) == 8 * access.bytes
            && later.all(|later| match &later.op {
                Op::Store { value: Operand::Uninitialized(_), .. } => false,
                op => !object.has_taken_garbage() || self.spares(frame, op, id, offset, bytes),
            });
        is_same.then_some(())?;
        frame.memory.objects.update(id, |object| {
            object.refine(offset, access.bytes, new);
            object.set_only_strings(false);
        });
        Some(())
    }

    /// Whether a step leaves `bytes` at `offset` in an object alone.
    fn spares(&self, frame: &Frame, op: &Op, id: ObjectId, offset: i64, bytes: i64) -> bool {
        match op {
            Op::Store { address, access, .. } => {
                let to = self.value(frame, address).to_pointer();
                let near =
                    to.offset.within(offset - i64::from(access.bytes) + 1, offset + bytes - 1);
                !to.unknown && (near.is_none() || !to.targets.as_slice().contains(&id))
            }
            _ => matches!(
                op,
                Op::Assign { .. }
                    | Op::Binary { .. }
                    | Op::Compare { .. }
                    | Op::FloatBinary { .. }
                    | Op::FloatCompare { .. }
                    | Op::Cast { .. }
                    | Op::Select { .. }
                    | Op::Offset { .. }
                    | Op::Load { .. }
            ),
        }
    }
}
