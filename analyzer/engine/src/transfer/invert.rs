//! What the result of a step says of its operands.

use parfix_libc::{Builtin, LibcObject};

use super::{Frame, Interpreter};
use crate::transfer::libc::characters_of_class;
use parfix_domains::{
    Age, ArgcLink, Arithmetic, Int, Nullness, Offset, Pointer, Scalar, Sign, Size, Value,
};
use parfix_ir::{Access, Argument, BinaryOp, Cast, Index, Op, Operand};

impl Interpreter<'_> {
    /// Refines the operands of a step whose result is one of `result`.
    pub(super) fn refine_operands(
        &self,
        frame: &mut Frame,
        step: usize,
        result: &Value,
        bits: u8,
        fuel: u8,
    ) -> Option<()> {
        let holds = || result.to_int(1).as_constant().map(|value| value != 0);
        match (&self.block.steps[step].op, result.scalar) {
            (Op::Compare { predicate, left, right, .. }, _) if let Some(holds) = holds() => {
                self.assume_compare(frame, *predicate, (left, right), holds, fuel)
            }
            (Op::FloatCompare { predicate, left, right, .. }, _) if let Some(holds) = holds() => {
                self.assume_float_compare(frame, *predicate, (left, right), holds, fuel)
            }
            (
                Op::Cast { cast: Cast::PointerToInt | Cast::IntToPointer, value, .. },
                Scalar::Pointer(_),
            ) if self.bits_of(value) == bits => self.refine(frame, value, *result, fuel),
            (
                Op::Cast {
                    cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend),
                    value,
                    ..
                },
                _,
            ) => {
                let sign = if *cast == Cast::ZeroExtend { Sign::Unsigned } else { Sign::Signed };
                let before = self.value(frame, value).to_int(self.bits_of(value));
                let argc = if *cast == Cast::SignExtend { result.argc } else { ArgcLink::None };
                self.refine(
                    frame,
                    value,
                    Value { argc, ..before.before_resize(&result.to_int(bits), sign)?.into() },
                    fuel,
                )
            }
            (Op::Binary { op, left, right, .. }, Scalar::Int(int)) => {
                let step = match (op, *right) {
                    (BinaryOp::Add, Operand::Int { value: step @ 0..8, .. }) => Some(step),
                    _ => None,
                };
                if let Some(step) =
                    step.filter(|_| result.argc != ArgcLink::None && int.signed().0 >= 0)
                {
                    self.refine(
                        frame,
                        left,
                        Value { argc: result.argc.plus(-step), ..Value::ANY },
                        fuel,
                    )?;
                }
                let result = int;
                self.refine_binary(frame, *op, (left, right), &result, fuel)
            }
            (Op::Offset { base, bytes, indices, .. }, Scalar::Pointer(result)) => {
                self.refine_offset(frame, base, (*bytes, indices), &result, fuel)
            }
            (Op::Load { address, access, .. }, _)
                if frame.last_write < Some(step) && !access.volatile =>
            {
                self.refine_cell(frame, address, *access, result);
                self.refine_sentinel(frame, address, *access, result, fuel)
            }
            (op @ Op::Call(call), Scalar::Int(length))
                if frame.last_write == Some(step) && self.facts.calls_model(op, "strlen") =>
            {
                self.refine_length(frame, call.arguments.first(), &length);
                Some(())
            }
            (op @ Op::Call(call), Scalar::Int(magnitude))
                if self.facts.models.builtin_of(op) == Some(Builtin::Abs)
                    && let (0.., most) = magnitude.signed()
                    && let Some(Argument { value, .. }) = call.arguments.first()
                    && self.bits_of(value) == bits =>
            {
                self.refine(frame, value, Int::range(bits, -most, most).into(), fuel)
            }
            _ => Some(()),
        }
    }

    fn refine_binary(
        &self,
        frame: &mut Frame,
        op: BinaryOp,
        (left, right): (&Operand, &Operand),
        result: &Int,
        fuel: u8,
    ) -> Option<()> {
        let bits = result.bits();
        let (x, y) = (self.value(frame, left).to_int(bits), self.value(frame, right).to_int(bits));
        let (zero, ones) = (Int::constant(bits, 0), Int::constant(bits, -1));
        let (x, y) = match op {
            BinaryOp::Add => {
                (result.apply(Arithmetic::Sub, &y).0, result.apply(Arithmetic::Sub, &x).0)
            }
            BinaryOp::Sub => {
                (result.apply(Arithmetic::Add, &y).0, x.apply(Arithmetic::Sub, result).0)
            }
            BinaryOp::Xor => (result.xor(&y), result.xor(&x)),
            BinaryOp::Or if *result == zero => (zero, zero),
            BinaryOp::And if *result == ones => (ones, ones),
            BinaryOp::And if !result.contains(0) => {
                self.refine_character(frame, left, &y, fuel)?;
                (x.without(0)?, y.without(0)?)
            }
            BinaryOp::Mul
                if let Some(factor @ 1..) = y.as_constant()
                    && !x.apply(Arithmetic::Mul, &y).1.may_fail =>
            {
                let (lo, hi) = result.signed();
                (
                    x.within(
                        lo.div_euclid(factor) + i128::from(lo.rem_euclid(factor) != 0),
                        hi.div_euclid(factor),
                    )?,
                    y,
                )
            }
            BinaryOp::And
                if *result == zero
                    && let Some(mask @ ..0) = y.as_constant() =>
            {
                (x.within(0, !mask)?, y)
            }
            BinaryOp::UnsignedDiv
            | BinaryOp::SignedDiv
            | BinaryOp::LogicalShiftRight
            | BinaryOp::ArithmeticShiftRight => (dividends(op, &x, &y, result)?, y),
            _ => return Some(()),
        };
        self.refine(frame, left, x.into(), fuel)?;
        self.refine(frame, right, y.into(), fuel)
    }

    /// Refines `c` where `isalpha(c)` or the like holds: its entry in the table has a bit of `mask`.
    fn refine_character(
        &self,
        frame: &mut Frame,
        entry: &Operand,
        mask: &Int,
        fuel: u8,
    ) -> Option<()> {
        if let Some(Op::Cast { value, .. }) = self.block.definition(entry)
            && let Some(Op::Load { address, .. }) = self.block.definition(value)
            && let Some(Op::Offset { base, bytes: 0, indices, .. }) = self.block.definition(address)
            && let [Index { value: index, scale: 2, .. }] = &indices[..]
            && let table = self.facts.site(LibcObject::ClassTable.site()).address
            && self.value(frame, base).to_pointer() == table
            && let Some(mask) = mask.as_constant()
        {
            let classes =
                if self.facts.big_endian() { mask as u16 } else { (mask as u16).swap_bytes() };
            let characters =
                characters_of_class(classes, self.facts.sets_locale, self.bits_of(index));
            return self.refine(frame, index, characters.into(), fuel);
        }
        Some(())
    }

    fn refine_offset(
        &self,
        frame: &mut Frame,
        base: &Operand,
        (bytes, indices): (i64, &[Index]),
        result: &Pointer,
        fuel: u8,
    ) -> Option<()> {
        if result.null != Nullness::Never {
            return Some(());
        }
        let mut pointer = self.value(frame, base).to_pointer().addresses()?;
        let delta = self.displacement(frame, bytes, indices);
        if !pointer.unknown && !result.unknown {
            let kept = pointer.targets.filter(|target| result.targets.as_slice().contains(&target));
            let (lo, hi) = result.offset.plus(&delta.negated()).bounds();
            let offset = pointer.offset.within(lo, hi)?;
            pointer = Pointer { offset, dangling: pointer.dangling & result.dangling, ..pointer };
            pointer = pointer.with_targets(Some(kept)).addresses()?;
            for (position, index) in indices.iter().enumerate().filter(|(_, index)| index.scale > 0)
            {
                let others = [&indices[..position], &indices[position + 1..]]
                    .map(|rest| self.displacement(frame, 0, rest));
                let rest = offset.plus(&Offset::exact(bytes)).plus(&others[0]).plus(&others[1]);
                let (lo, hi) = result.offset.plus(&rest.negated()).bounds();
                let (scale, unbounded) =
                    (i128::from(index.scale), |bound| bound == i64::MIN || bound == i64::MAX);
                let lo = if unbounded(lo) {
                    i128::MIN
                } else {
                    (i128::from(lo) + scale - 1).div_euclid(scale)
                };
                let hi = if unbounded(hi) { i128::MAX } else { i128::from(hi).div_euclid(scale) };
                let int = self.value(frame, &index.value).to_int(self.bits_of(&index.value));
                self.refine(frame, &index.value, int.within(lo, hi)?.into(), fuel)?;
            }
        }
        // The bytes between two places in an object are in it too.
        if result.valid > 0 && delta.lo() >= 0 && (pointer.valid > 0 || pointer.offset.lo() >= 0) {
            let reach = (i64::from(result.valid) + delta.lo()).min(u32::MAX.into());
            pointer.valid = pointer.valid.max(reach as u32);
        }
        self.refine(frame, base, pointer.into(), fuel)
    }

    /// A string whose length was tested ends that early.
    fn refine_length(
        &self,
        frame: &mut Frame,
        string: Option<&Argument>,
        length: &Int,
    ) -> Option<()> {
        let pointer = self.value(frame, &string?.value).to_pointer();
        let (id, start) = (
            pointer.targets.only().filter(|id| id.age() == Age::Recent)?,
            pointer.offset.as_exact()?,
        );
        let (lo, hi) = length.unsigned();
        let size = frame.memory.objects.get(id)?.size;
        (start >= 0 && hi < (size.hi - start).max(0) as u128).then_some(())?;
        let zero = Size { lo: start + lo as i64, hi: start + hi as i64 };
        frame.memory.objects.update(id, |object| object.assume_zero(zero));
        Some(())
    }

    /// A string, or `argv`, goes on after an element that is not zero.
    fn refine_sentinel(
        &self,
        frame: &mut Frame,
        address: &Operand,
        access: Access,
        element: &Value,
        fuel: u8,
    ) -> Option<()> {
        let pointer = self.value(frame, address).to_pointer();
        let targets = pointer.targets.as_slice();
        let is_character =
            access.bytes == 1 && matches!(element.scalar, Scalar::Int(int) if !int.contains(0));
        let in_string = if is_character && self.is_in_strings(frame, &pointer) { 2 } else { 0 };
        let goes_on = match element.scalar {
            _ if in_string > 0 => true,
            Scalar::Int(int) if access.bytes == 1 && !int.contains(0) => {
                let ends =
                    |id: &_| self.object(frame, *id).is_some_and(|object| object.ends_with_zero());
                pointer.literal || !pointer.unknown && targets.iter().all(ends)
            }
            Scalar::Pointer(Pointer { null: Nullness::Never, .. }) => {
                !pointer.unknown && targets.iter().all(|&id| super::access::is_null_terminated(id))
            }
            _ => false,
        };
        if !goes_on || pointer.valid >= 2 * access.bytes && pointer.in_string >= in_string {
            return Some(());
        }
        let (valid, in_string) = (2 * access.bytes, pointer.in_string.max(in_string));
        let largest = targets.iter().map(|&id| self.size_of(frame, id).hi).max();
        let offset =
            largest.and_then(|size| pointer.offset.within(i64::MIN, size - i64::from(valid)));
        let offset = offset.unwrap_or(pointer.offset);
        let valid = valid.max(pointer.valid);
        self.refine(frame, address, Pointer { valid, offset, in_string, ..pointer }.into(), fuel)
    }
}

/// The members of `x` that a division or a right shift by `y` may take into `result`, or more.
fn dividends(op: BinaryOp, x: &Int, y: &Int, result: &Int) -> Option<Int> {
    let divisor = match (op, y.as_constant()) {
        (BinaryOp::UnsignedDiv | BinaryOp::SignedDiv, Some(divisor @ 1..)) => divisor,
        (BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight, Some(count @ 0..64))
            if count < x.bits().into() =>
        {
            1 << count
        }
        _ => return Some(*x),
    };
    let (lo, hi) = result.signed();
    match op {
        _ if x.bits() > 64 => Some(*x),
        BinaryOp::SignedDiv if lo <= 0 => {
            x.within(lo * divisor - (divisor - 1), hi * divisor + divisor - 1)
        }
        BinaryOp::SignedDiv | BinaryOp::ArithmeticShiftRight => {
            x.within(lo * divisor, hi * divisor + divisor - 1)
        }
        _ => {
            let ((lo, hi), divisor) = (result.unsigned(), divisor as u128);
            x.within_unsigned(lo * divisor, hi * divisor + divisor - 1)
        }
    }
}
