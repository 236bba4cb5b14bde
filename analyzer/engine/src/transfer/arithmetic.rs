//! Arithmetic and conversions.

use parfix_domains::{
    Age, Arithmetic, Float, Int, Nullness, Offset, Pointer, Scalar, Sign, Truth, Value,
};
use parfix_ir::{BinaryOp, Cast, Fault, FloatOp, Op, Operand, Overflow, Predicate, Type};
use parfix_libc::LibcObject;

use super::{Frame, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;

impl Interpreter<'_> {
    pub(super) fn binary(
        &mut self,
        frame: &mut Frame,
        op: BinaryOp,
        left: &Operand,
        right: &Operand,
        overflow: Overflow,
    ) -> Option<Value> {
        use BinaryOp::*;
        let bits = self.bits_of(left);
        // Bit-fields are cut out of words that are partly garbage, so these do not count as uses.
        let shifts = matches!(op, ShiftLeft | LogicalShiftRight | ArithmeticShiftRight);
        let a = if shifts || matches!(op, And | Or | Xor) {
            self.value(frame, left)
        } else {
            self.used(frame, left)
        };
        let b = if matches!(op, And | Or | Xor) {
            self.value(frame, right)
        } else {
            self.used(frame, right)
        };
        let (x, y) = (a.to_int(bits), b.to_int(bits));
        let operands = || Detail::Operands([x.signed(), y.signed()]);
        let (mut result, mut fits) = self.compute(op, (&a, &x), (&b, &y));
        if fits == Truth::UNKNOWN
            && overflow == Overflow::Signed
            && self.cannot_wrap(frame, op, left, right, Sign::Signed)
        {
            fits = Truth::of(true);
        }
        if op == Add
            && let Some(between) = self.midpoint(frame, left, right)
        {
            (result, fits) = (Some(between.into()), Truth::of(true));
        }
        if overflow == Overflow::Object {
            self.check_difference(&a, &b);
        }
        if matches!(op, SignedDiv | UnsignedDiv | SignedRem | UnsignedRem) {
            self.check(Check::DivisionByZero, y.truth(), right.var(), operands)?;
            self.refine_int(frame, right, y.without(0)?)?;
        }
        if shifts {
            self.check(Check::ShiftCount, y.is_shift_count(), right.var(), operands);
        }
        let counted = !shifts || !y.is_shift_count().may_fail;
        // gcc and clang define a constant shifted into the sign bit, and macros for limits rely on it.
        fits.may_hold |= op == ShiftLeft && left.var().is_none();
        if overflow == Overflow::Signed && counted || matches!(op, SignedDiv | SignedRem) {
            self.check(Check::SignedOverflow, fits, None, operands);
        } else if overflow == Overflow::Signed {
            // The counts that are in range may still overflow.
            let fits =
                y.within(0, i128::from(bits) - 1).map_or(Truth::of(true), |y| x.shift_left(&y).1);
            self.check(Check::SignedOverflow, fits.join(Truth::of(true)), None, operands);
        } else if overflow == Overflow::Unsigned
            && self.activation.options.checks.contains(Check::UnsignedOverflow)
        {
            match self.cannot_wrap(frame, op, left, right, Sign::Unsigned) {
                true => _ = self.check(Check::UnsignedOverflow, Truth::of(true), None, operands),
                false => self.check_unsigned(op, &x, &y, right),
            }
        }
        result
    }

    /// Narrows the difference of two numbers that are known to be in this order.
    pub(super) fn ordered_difference(
        &self,
        frame: &Frame,
        difference: Value,
        (left, right): (&Operand, &Operand),
        order: Predicate,
    ) -> Value {
        use Predicate::{SignedGreater, SignedGreaterOrEqual, UnsignedGreater};
        let bits = self.bits_of(left);
        let (x, y) = (self.value(frame, left).to_int(bits), self.value(frame, right).to_int(bits));
        let (int, least) =
            (difference.to_int(bits), matches!(order, SignedGreater | UnsignedGreater));
        let narrowed = match order {
            _ if bits > 64 || matches!(difference.scalar, Scalar::Pointer(_)) => None,
            // The true difference is not negative, so it fits the unsigned range.
            SignedGreater | SignedGreaterOrEqual => {
                int.within_unsigned(least.into(), (x.signed().1 - y.signed().0).max(0) as u128)
            }
            _ => int.within_unsigned(least.into(), x.unsigned().1.saturating_sub(y.unsigned().0)),
        };
        narrowed.map_or(difference, |int| Value { scalar: Value::from(int).scalar, ..difference })
    }

    /// `low + (high - low) / n` lies between `low` and `high`, which intervals alone cannot see.
    fn midpoint(&self, frame: &Frame, low: &Operand, share: &Operand) -> Option<Int> {
        let Op::Binary {
            op: BinaryOp::SignedDiv,
            left: gap,
            right: Operand::Int { value: 1.., .. },
            ..
        } = self.block.definition(share)?
        else {
            return None;
        };
        let Op::Binary { op: BinaryOp::Sub, left: high, right: start, .. } =
            self.block.definition(gap)?
        else {
            return None;
        };
        let int = |operand| match self.value(frame, operand) {
            Value { scalar: Scalar::Int(int), uninitialized: 0, .. } => Some(int),
            _ => None,
        };
        let (x, y, share) = (int(low)?, int(high)?, int(share)?);
        (start == low && !y.apply(Arithmetic::Sub, &x).1.may_fail).then_some(())?;
        let ((a, b), (c, d)) = (x.signed(), y.signed());
        x.apply(Arithmetic::Add, &share).0.within(a.min(c), b.max(d))
    }

    /// Reports a difference of pointers that are certainly into two objects.
    fn check_difference(&mut self, a: &Value, b: &Value) {
        let (p, q) = (a.to_pointer(), b.to_pointer());
        let (mine, theirs) = (p.targets.as_slice(), q.targets.as_slice());
        if let (Some(&first), Some(&second)) = (mine.first(), theirs.first())
            && mine.iter().all(|a| {
                theirs
                    .iter()
                    .all(|b| a.site() != b.site() && a.age() != Age::Dead && b.age() != Age::Dead)
            })
            && !p.dangling
            && !q.dangling
        {
            let both_null = p.null != Nullness::Never && q.null != Nullness::Never;
            self.check(
                Check::PointerComparison,
                Truth { may_hold: both_null, may_fail: true },
                None,
                || Detail::Objects(first, second),
            );
        }
    }

    fn check_unsigned(&mut self, op: BinaryOp, x: &Int, y: &Int, right: &Operand) {
        let fits = match (arithmetic(op), *right) {
            // `x--` is an addition of -1.
            (Some(Arithmetic::Add), Operand::Int { bits, value: -1 }) => {
                x.fits_unsigned(Arithmetic::Sub, &Int::constant(bits, 1))
            }
            (Some(op), _) => x.fits_unsigned(op, y),
            (None, _) => return,
        };
        let unsigned = |int: &Int| (int.unsigned().0 as i128, int.unsigned().1 as i128);
        self.check(Check::UnsignedOverflow, fits, None, || {
            Detail::Operands([unsigned(x), unsigned(y)])
        });
    }

    pub(super) fn overflows(
        &mut self,
        frame: &Frame,
        op: BinaryOp,
        signed: bool,
        left: &Operand,
        right: &Operand,
    ) -> Value {
        let (x, y) = (self.used_int(frame, left), self.used_int(frame, right));
        let fits = arithmetic(op)
            .map(|op| if signed { x.apply(op, &y).1 } else { x.fits_unsigned(op, &y) });
        fits.and_then(|fits| Int::from_truth(!fits)).map_or(Value::ANY, Value::from)
    }

    pub(super) fn fault(&mut self, fault: Fault) -> Option<()> {
        let check = match fault {
            Fault::DivisionByZero => Check::DivisionByZero,
            Fault::SignedOverflow | Fault::ShiftOverflow => Check::SignedOverflow,
            Fault::FloatConversion => Check::FloatConversion,
            Fault::ShiftCount => Check::ShiftCount,
        };
        let holds = Truth { may_hold: fault == Fault::ShiftOverflow, may_fail: true };
        self.check(check, holds, None, || Detail::Plain);
        (fault != Fault::DivisionByZero).then_some(())
    }

    pub(super) fn float_binary(
        &mut self,
        frame: &Frame,
        op: FloatOp,
        left: &Operand,
        right: &Operand,
    ) -> Value {
        let (a, b) = (self.used(frame, left).to_float(), self.used(frame, right).to_float());
        let bits = self.bits_of(left);
        Value::from(match op {
            FloatOp::Add => a.apply(Arithmetic::Add, &b, bits),
            FloatOp::Sub => a.apply(Arithmetic::Sub, &b, bits),
            FloatOp::Mul => a.apply(Arithmetic::Mul, &b, bits),
            FloatOp::FusedMul => a.fused_product(&b, bits),
            FloatOp::Div => a.divide(&b, bits),
            FloatOp::Rem => Float::TOP,
        })
    }

    pub(super) fn checked_cast(&mut self, frame: &Frame, cast: Cast, operand: &Operand) -> Value {
        let to = self.result_type(frame);
        if matches!(cast, Cast::FloatToSigned | Cast::FloatToUnsigned) {
            let sign = if cast == Cast::FloatToSigned { Sign::Signed } else { Sign::Unsigned };
            let (real, bits) = (self.value(frame, operand).to_float(), self.facts.bits(to) as u8);
            self.check(Check::FloatConversion, real.fits_int(bits, sign), operand.var(), || {
                Detail::Conversion { real, bits, sign }
            });
        }
        self.cast(frame, cast, operand, to)
    }

    /// Converts a value. Garbage stays garbage.
    pub(super) fn cast(&self, frame: &Frame, cast: Cast, operand: &Operand, to: Type) -> Value {
        let value = self.value(frame, operand);
        let (from, bits) = (self.bits_of(operand), self.facts.bits(to).clamp(1, 128) as u8);
        if value.scalar == Scalar::Nothing {
            return Value::garbage(bits.into());
        }
        let written = Value { uninitialized: 0, ..value };
        let mut garbage = if value.uninitialized == 0 { 0 } else { Value::all_bits(bits.into()) };
        let result = match cast {
            Cast::PointerToInt | Cast::Reinterpret
                if from == bits && matches!(value.scalar, Scalar::Pointer(_)) =>
            {
                written
            }
            // A marker such as `MAP_FAILED` stays a number.
            Cast::IntToPointer if written.to_int(from).as_constant() == Some(-1) => written,
            Cast::IntToPointer => self.to_pointer(&written).into(),
            Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend | Cast::PointerToInt => {
                let extends_sign = cast == Cast::SignExtend;
                if bits <= 64
                    && from <= 64
                    && !(extends_sign && value.uninitialized >> (from - 1) != 0)
                {
                    garbage &= value.uninitialized;
                }
                let int = written
                    .to_int(from)
                    .resize(bits, if extends_sign { Sign::Signed } else { Sign::Unsigned });
                let keeps_value =
                    extends_sign || bits > from && written.to_int(from).signed().0 >= 0;
                Value {
                    argc: if keeps_value { value.argc } else { Default::default() },
                    ..int.into()
                }
            }
            Cast::SignedToFloat => Float::from_int(&value.to_int(from), Sign::Signed, bits).into(),
            Cast::UnsignedToFloat => {
                Float::from_int(&value.to_int(from), Sign::Unsigned, bits).into()
            }
            Cast::FloatToSigned => value.to_float().to_int(bits, Sign::Signed).into(),
            Cast::FloatToUnsigned => value.to_float().to_int(bits, Sign::Unsigned).into(),
            Cast::FloatToFloat => value.to_float().round(bits).into(),
            Cast::Reinterpret => Value::ANY,
        };
        Value { uninitialized: garbage, ..result }
    }

    /// The initialised pointers in a value, which may be an integer.
    #[inline]
    pub(crate) fn to_pointer(&self, value: &Value) -> Pointer {
        if let Scalar::Int(int) = &value.scalar
            && let (lo, hi) = int.unsigned()
            && let ranges = &self.activation.options.hardware_addresses
            && let Some(range) =
                ranges.iter().find(|r| u128::from(*r.start()) <= lo && hi <= u128::from(*r.end()))
            && hi < 1 << 56
        {
            let start = Pointer::to(LibcObject::Hardware.id(), 0, range.end().saturating_add(1));
            return start.moved(&Offset::range(lo as i64, hi as i64, 1));
        }
        value.to_pointer()
    }
}

fn arithmetic(op: BinaryOp) -> Option<Arithmetic> {
    match op {
        BinaryOp::Add => Some(Arithmetic::Add),
        BinaryOp::Sub => Some(Arithmetic::Sub),
        BinaryOp::Mul => Some(Arithmetic::Mul),
        _ => None,
    }
}

impl Interpreter<'_> {
    /// The result for two values, each given as an integer too, and whether it fits the signed range.
    #[inline]
    pub(super) fn compute(
        &self,
        op: BinaryOp,
        (a, x): (&Value, &Int),
        (b, y): (&Value, &Int),
    ) -> (Option<Value>, Truth) {
        use BinaryOp::*;
        let mut fits = Truth::of(true);
        let mut checked = |(int, truth): (Int, Truth)| {
            fits = truth;
            Some(int)
        };
        let int = match op {
            Add | Sub | And | Or
                if let Some(result) = self.address_arithmetic(op, (a, x), (b, y)) =>
            {
                return (Some(result), fits);
            }
            Add => checked(x.apply(Arithmetic::Add, y)),
            Sub => checked(x.apply(Arithmetic::Sub, y)),
            Mul => checked(x.apply(Arithmetic::Mul, y)),
            ShiftLeft => checked(x.shift_left(y)),
            SignedDiv => x.divide(y, Sign::Signed).and_then(|q| checked((q, x.quotient_fits(y)))),
            SignedRem => {
                x.remainder(y, Sign::Signed).and_then(|r| checked((r, x.quotient_fits(y))))
            }
            UnsignedDiv => x.divide(y, Sign::Unsigned),
            UnsignedRem => x.remainder(y, Sign::Unsigned),
            LogicalShiftRight => Some(x.shift_right(y, Sign::Unsigned)),
            ArithmeticShiftRight => Some(x.shift_right(y, Sign::Signed)),
            And => Some(x.and(y)),
            Or => Some(x.or(y)),
            Xor => Some(x.xor(y)),
        };
        let garbage =
            if a.uninitialized | b.uninitialized == 0 { 0 } else { garbage(op, (a, x), (b, y)) };
        let argc = match (op, y.as_constant()) {
            (Add, Some(step)) if !fits.may_fail => a.argc.plus(step),
            (Sub, Some(step)) if !fits.may_fail => a.argc.plus(step.saturating_neg()),
            _ => Default::default(),
        };
        let result = int.map(|int| Value { uninitialized: garbage, argc, ..int.into() });
        (result, fits)
    }
}

/// The bits of a result that garbage in the operands may reach.
fn garbage(op: BinaryOp, (a, x): (&Value, &Int), (b, y): (&Value, &Int)) -> u64 {
    let (bits, either) = (u32::from(x.bits()), a.uninitialized | b.uninitialized);
    let all = Value::all_bits(bits);
    let count = y.as_constant().filter(|&count| (0..bits.into()).contains(&count));
    let unknown = |value: &Value, int: &Int| !(int.known_bits().0 as u64) | value.uninitialized;
    all & match (op, count) {
        (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, _) if bits > 64 => all,
        (BinaryOp::And, _) => either & x.known_bits().1 as u64 & y.known_bits().1 as u64,
        (BinaryOp::Or, _) => either & unknown(a, x) & unknown(b, y),
        (BinaryOp::Xor, _) => either,
        (BinaryOp::ShiftLeft, Some(count)) if bits <= 64 => a.uninitialized << count,
        (BinaryOp::LogicalShiftRight, Some(count)) if bits <= 64 => a.uninitialized >> count,
        (BinaryOp::ArithmeticShiftRight, Some(count)) if bits <= 64 => {
            (((a.uninitialized << (64 - bits)) as i64 >> (64 - bits)) >> count) as u64
        }
        (BinaryOp::ShiftLeft | BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight, _)
            if a.uninitialized != 0 =>
        {
            all
        }
        // The use has been reported.
        _ => 0,
    }
}
