//! Passing on what a branch or a check has learnt of a register: back to the operands and the memory
//! that it came from, and forward to what was computed from it.

use parfix_domains::{Age, ArgcLink, Int, Pointer, Scalar, Size, Value};
use parfix_facts::Register;
use parfix_ir::{Access, Op, Operand};
use parfix_libc::LibcObject;

use super::{Frame, Interpreter};
use crate::limits::REFINEMENT_DEPTH;

/// Takes in that the allocation which gave `pointer` has failed. Its block would otherwise stay
/// uninitialised on this path, and so after the next join.
fn drop_failed_block(frame: &mut Frame, pointer: &Pointer) {
    pointer.targets.only().into_iter().for_each(|block| frame.memory.objects.remove(block));
    for copy in frame.registers.iter_mut().filter(|value| value.scalar == Scalar::Pointer(*pointer))
    {
        copy.scalar = Scalar::Pointer(Pointer::NULL);
    }
}

impl Interpreter<'_> {
    /// Keeps the executions in which an integer operand is one of `int`.
    pub(crate) fn refine_int(&self, frame: &mut Frame, operand: &Operand, int: Int) -> Option<()> {
        self.refine(frame, operand, int.into(), REFINEMENT_DEPTH)
    }

    /// Keeps the executions in which an operand is one of `pointer`, which is no more than it was.
    pub(crate) fn refine_pointer(
        &self,
        frame: &mut Frame,
        operand: &Operand,
        pointer: Pointer,
    ) -> Option<()> {
        self.refine(frame, operand, pointer.into(), REFINEMENT_DEPTH)
    }

    /// Keeps the executions in which an operand is one of `value`, which is no more than it was.
    pub(super) fn refine_value(
        &self,
        frame: &mut Frame,
        operand: &Operand,
        value: Value,
    ) -> Option<()> {
        self.refine(frame, operand, value, REFINEMENT_DEPTH)
    }

    /// Keeps the executions in which `operand` is one of `new`. A pointer must be no more than the
    /// one that it replaces.
    pub(super) fn refine(
        &self,
        frame: &mut Frame,
        operand: &Operand,
        new: Value,
        fuel: u8,
    ) -> Option<()> {
        let Some(register) = operand.var() else { return Some(()) };
        let before = frame.registers[register.index()];
        let old = match (before.scalar, new.scalar) {
            // A machine holds one value even where it is garbage, so a guard on it still counts.
            // The guard has been reported as its use.
            (Scalar::Int(_) | Scalar::Any, Scalar::Int(int))
                if before.uninitialized == Value::all_bits(int.bits().into()) =>
            {
                before.to_int(int.bits()).into()
            }
            _ => before,
        };
        let scalar = match (old.scalar, new.scalar) {
            (Scalar::Pointer(known), Scalar::Pointer(new))
                if !known.has_address() && new.unknown =>
            {
                return Some(());
            }
            (Scalar::Pointer(_), Scalar::Pointer(_)) => new.scalar,
            _ if old.uninitialized != 0 => return Some(()),
            (Scalar::Int(a), Scalar::Int(b)) if a.bits() == b.bits() => Scalar::Int(a.meet(&b)?),
            (Scalar::Any, _) | (Scalar::Float(_), Scalar::Float(_)) => new.scalar,
            _ => old.scalar,
        };
        let argc = old.argc.meet(new.argc);
        let value =
            Value { scalar: if scalar == Scalar::Any { old.scalar } else { scalar }, argc, ..old };
        if value == before {
            return Some(());
        }
        frame.registers[register.index()] = value;
        if let Scalar::Pointer(old @ Pointer { fresh: true, .. }) = before.scalar
            && value.is_zero()
        {
            drop_failed_block(frame, &old);
        }
        frame.refined |= 1 << (register.0 % 64);
        if argc == ArgcLink::Equal {
            self.refine_argc(frame, &value, self.bits_of(operand));
        }
        if let Some(step) = frame.last_write
            && let Op::Store { address, value: stored, access } = &self.block.steps[step].op
            && stored == operand
        {
            self.refine_cell(frame, address, *access, &value);
        }
        match self.block.registers[register.index()].step.filter(|_| fuel > 0) {
            Some(step) => {
                self.refine_operands(frame, step as usize, &value, self.bits_of(operand), fuel - 1)
            }
            None => Some(()),
        }
    }

    /// Refines what `address` holds, if it is one place in one object.
    pub(super) fn refine_cell(
        &self,
        frame: &mut Frame,
        address: &Operand,
        access: Access,
        value: &Value,
    ) {
        let pointer = self.value(frame, address).to_pointer();
        let fits = match value.scalar {
            Scalar::Int(int) => u32::from(int.bits()) == 8 * access.bytes,
            Scalar::Pointer(_) => access.bytes == self.facts.pointer_bytes(),
            _ => true,
        };
        if let (Some(id), Some(offset @ 0..)) = (pointer.targets.only(), pointer.offset.as_exact())
            && id.age() == Age::Recent
            && fits
            && !access.volatile
        {
            frame.memory.objects.update(id, |object| object.refine(offset, access.bytes, *value));
        }
    }

    /// `argv` has `argc + 1` elements.
    fn refine_argc(&self, frame: &mut Frame, argc: &Value, bits: u8) {
        let (lo, hi) = argc.to_int(bits).signed();
        let bytes =
            |count: i128| (count.max(0) as u128 + 1) * u128::from(self.facts.pointer_bytes());
        let size = Size::range(bytes(lo), bytes(hi));
        frame.memory.objects.update(LibcObject::Arguments.id(), |argv| argv.size = size);
    }

    /// Computes again the results that outlive the block, where their operands were refined.
    pub(super) fn follow(&self, frame: &mut Frame) {
        if frame.refined == 0 {
            return;
        }
        for &(step, register) in &self.block.followers {
            if register.index() >= frame.registers.len() {
                break;
            }
            let op = &self.block.steps[step as usize].op;
            let mut stale = false;
            op.operands(|operand| {
                stale |= operand.var().is_some_and(|r| frame.refined >> (r.0 % 64) & 1 == 1)
            });
            if stale {
                self.recompute(frame, op, register);
            }
        }
    }

    /// Narrows a register to what its step gives now.
    pub(super) fn recompute(&self, frame: &mut Frame, op: &Op, register: Register) {
        let old = frame.registers[register.index()];
        let new = match op {
            Op::Binary { op, left, right, .. } => {
                let (a, b, bits) =
                    (self.value(frame, left), self.value(frame, right), self.bits_of(left));
                self.compute(*op, (&a, &a.to_int(bits)), (&b, &b.to_int(bits))).0.unwrap_or(old)
            }
            Op::Cast { cast, value, .. } => {
                self.cast(frame, *cast, value, self.block.registers[register.index()].ty)
            }
            Op::Offset { .. } => self.offset(frame, op),
            _ => old,
        };
        let scalar = match (old.scalar, new.scalar) {
            _ if old.uninitialized | new.uninitialized != 0 => return,
            (Scalar::Int(a), Scalar::Int(b)) if a.bits() == b.bits() => {
                Scalar::Int(a.meet(&b).unwrap_or(a))
            }
            (Scalar::Pointer(a), Scalar::Pointer(b)) => Scalar::Pointer(a.meet(&b).unwrap_or(a)),
            (Scalar::Any, new) => new,
            (old, _) => old,
        };
        if scalar != old.scalar {
            frame.registers[register.index()].scalar = scalar;
            frame.refined |= 1 << (register.0 % 64);
        }
    }
}
