//! What arithmetic and comparisons tell the relations, and learn from them.

use parfix_domains::relational::{Bounds, Congruence, Linear};
use parfix_domains::{Int, Relation, Sign, Truth, Value};
use parfix_facts::is_tracked;
use parfix_ir::{BinaryOp, Op, Operand, Type, Var};

use super::express::{Reader, bounds_of, narrow};
use crate::transfer::{Frame, Interpreter};

impl<'a> Interpreter<'a> {
    /// `None` without a relational domain.
    pub(super) fn reader<'r>(&'r self, frame: &'r mut Frame) -> Option<Reader<'r, 'a>> {
        Some(Reader {
            interpreter: self,
            registers: &frame.registers,
            relations: frame.relations.as_mut()?,
        })
    }

    /// Whether the relations show that an operation stays in the range of `sign`.
    pub(crate) fn cannot_wrap(
        &self,
        frame: &mut Frame,
        op: BinaryOp,
        left: &Operand,
        right: &Operand,
        sign: Sign,
    ) -> bool {
        let Some(mut reader) = self.reader(frame).filter(|_| is_tracked(self.type_of(left))) else {
            return false;
        };
        let range = bounds_of(&Int::top(self.bits_of(left)), sign);
        reader.exact_result(op, left, right, sign).is_some_and(|(exact, known)| {
            known.meet(reader.relations.bounds(&exact)).is_none_or(|bounds| bounds.leq(range))
        })
    }

    /// Relates the register that `op` has just assigned, and narrows it.
    pub(crate) fn relate_result(&self, frame: &mut Frame, op: &Op) -> Option<()> {
        let register = Var(frame.registers.len() as u32 - 1);
        let (result, ty) = (Operand::Var(register), self.block.registers[register.index()].ty);
        let computes = matches!(op, Op::Binary { .. } | Op::Cast { .. } | Op::Offset { .. });
        let Some(mut reader) = self
            .reader(frame)
            .filter(|_| computes && self.block.related.contains(register.index()))
        else {
            return Some(());
        };
        let sign = reader.sign(register);
        let Some(linear) = reader.linear(&result, sign) else { return Some(()) };
        let mut value = reader.value(&result);
        if let (Op::Binary { op, left, right, .. }, Type::Int(bits)) = (op, ty)
            && linear.as_dimension() == Some(reader.holder(register).value())
        {
            let class =
                reader.relate_nonlinear(&linear, *op, left, right, sign).unwrap_or(Congruence::ANY);
            reader.relations.assume_congruent(&linear, class).then_some(())?;
            if class != Congruence::ANY {
                value = narrow(&value.to_int(bits), sign, Bounds::ANY, class)?.into();
            }
        }
        frame.registers[register.index()] = reader.narrowed(&value, ty, &linear, sign)?;
        Some(())
    }

    /// Whether the relations allow each outcome of a comparison.
    pub(crate) fn compare_related(
        &self,
        frame: &mut Frame,
        relation: Relation,
        left: &Operand,
        right: &Operand,
    ) -> Truth {
        let Some(mut reader) = self.reader(frame) else { return Truth::UNKNOWN };
        let Some(gap) = reader.gap(relation, left, right) else { return Truth::UNKNOWN };
        let bounds = reader.relations.bounds(&gap);
        let equal = Truth {
            may_hold: bounds.contains(0) && reader.relations.congruence(&gap).contains(0),
            may_fail: bounds != Bounds::exactly(0),
        };
        match relation {
            Relation::Equal => equal,
            Relation::NotEqual => !equal,
            Relation::Less(_) => Truth { may_hold: bounds.lo < 0, may_fail: bounds.hi >= 0 },
            Relation::LessOrEqual(_) => Truth { may_hold: bounds.lo <= 0, may_fail: bounds.hi > 0 },
        }
    }

    /// Keeps the executions in which a comparison holds.
    pub(crate) fn assume_related(
        &self,
        frame: &mut Frame,
        relation: Relation,
        left: &Operand,
        right: &Operand,
    ) -> Option<()> {
        let Some(mut reader) = self.reader(frame) else { return Some(()) };
        let Some(gap) = reader.gap(relation, left, right) else { return Some(()) };
        match relation {
            Relation::Equal => reader.relations.assume(&gap, Bounds::exactly(0)),
            Relation::NotEqual => reader.relations.assume_not_zero(&gap),
            Relation::Less(_) => reader.relations.assume(&gap, Bounds::at_most(-1)),
            Relation::LessOrEqual(_) => reader.relations.assume(&gap, Bounds::at_most(0)),
        }
        .then_some(())
    }
}

impl Reader<'_, '_> {
    /// `left - right`, under the reading that a comparison uses.
    fn gap(&mut self, relation: Relation, left: &Operand, right: &Operand) -> Option<Linear> {
        if self.interpreter.type_of(left) == Type::Pointer && !self.are_in_one_object(left, right) {
            return None;
        }
        let sign = match relation {
            Relation::Less(sign) | Relation::LessOrEqual(sign) => sign,
            _ => left.var().or(right.var()).map_or(Sign::Signed, |register| self.sign(register)),
        };
        self.linear(left, sign)?.minus(&self.linear(right, sign)?)
    }

    /// Bounds `result`, that of an operation that is not linear or may wrap, by its operands.
    /// Returns its class.
    fn relate_nonlinear(
        &mut self,
        result: &Linear,
        op: BinaryOp,
        left: &Operand,
        right: &Operand,
        sign: Sign,
    ) -> Option<Congruence> {
        use BinaryOp::*;
        let bits = u32::from(self.interpreter.bits_of(left));
        if matches!(op, Add | Sub | Mul | ShiftLeft) {
            // The low bits are the same under either reading.
            let readings = [sign, Sign::Signed, Sign::Unsigned].into_iter();
            let (exact, _) =
                readings.filter_map(|sign| self.exact_result(op, left, right, sign)).next()?;
            return Some(self.relations.congruence(&exact).wrapped(bits));
        }
        let reading = if matches!(op, SignedDiv | SignedRem | ArithmeticShiftRight) {
            Sign::Signed
        } else {
            Sign::Unsigned
        };
        let (a, b) = (self.known_bounds(left, reading), self.known_bounds(right, reading));
        let unchanged = |value: Value| value.to_int(bits as u8).signed().0 >= 0;
        let Some(x) = self.linear(left, reading) else { return self.low_bits(op, left, b) };
        let comparable = sign == reading || unchanged(self.value(left));
        let at_most = |this: &mut Self, other: &Linear, gap: i128| {
            result.minus(other).inspect(|difference| this.assume(difference, Bounds::at_most(gap)));
        };
        let shrinks = match op {
            SignedDiv | UnsignedDiv | SignedRem | UnsignedRem => b.lo >= 0,
            LogicalShiftRight | ArithmeticShiftRight => b.lo >= 0 && b.hi < bits.into(),
            _ => op == And,
        };
        if shrinks && a.lo >= 0 && comparable {
            let halves = matches!(op, SignedDiv | UnsignedDiv) && b.lo >= 2
                || matches!(op, LogicalShiftRight | ArithmeticShiftRight) && b.lo >= 1;
            at_most(self, &x, -i128::from(halves && a.lo > 0));
        }
        let is_remainder = matches!(op, SignedRem | UnsignedRem);
        if (is_remainder || op == And)
            && b.lo >= 0
            && (sign == reading || a.lo >= 0 && unchanged(self.value(right)))
            && let Some(y) = self.linear(right, reading)
        {
            at_most(self, &y, -i128::from(is_remainder));
        }
        let modulus = match b.as_constant()? {
            divisor @ 1.. if is_remainder => divisor,
            mask @ 0.. if op == And && (mask + 1).count_ones() == 1 => mask + 1,
            _ => return None,
        };
        let class = self.relations.congruence(&x);
        let class = class.join(Congruence::new(modulus, class.remainder));
        (sign == reading || a.lo >= 0 && unchanged(self.value(right))).then_some(class)
    }

    /// The class of a result that is the low bits of `left`, which are the same under either reading.
    fn low_bits(&mut self, op: BinaryOp, left: &Operand, right: Bounds) -> Option<Congruence> {
        let modulus = match op {
            BinaryOp::UnsignedRem => right.as_constant()?,
            BinaryOp::And => right.as_constant()? + 1,
            _ => return None,
        };
        let spares_sign = modulus < 1 << self.interpreter.bits_of(left);
        (modulus.count_ones() == 1 && spares_sign).then_some(())?;
        let own = self.linear(left, self.sign(left.var()?))?;
        let class = self.relations.congruence(&own);
        Some(class.join(Congruence::new(modulus, class.remainder)))
    }
}
