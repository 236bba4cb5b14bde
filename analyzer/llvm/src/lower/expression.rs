//! Operations on values: arithmetic, comparisons, casts and aggregates.

use parfix_ir::{BinaryOp, Cast, FloatOp, Op, Operand, Overflow, Type};
use smallvec::smallvec;

use super::Builder;
use super::values::Operands;
use crate::error::{Parsed, fail};
use crate::path::Position;
use crate::syntax::expression::{Expression, Flags, Operator, member};
use crate::syntax::types::{Parts, Ty};
use crate::syntax::value::Value;

impl<'a> Builder<'a, '_> {
    /// The result, and where it leads if it is an address in a type.
    pub(super) fn expression(
        &mut self,
        expression: &Expression<'a>,
        at: usize,
        constant: bool,
    ) -> Parsed<(Operands, Option<Position>)> {
        use BinaryOp::*;
        let inputs = self.lower_all(&expression.operands)?;
        let result = self.layout.scalar(&expression.ty);
        let opaque = |ty| matches!(ty, Type::Opaque(_));
        let modelled =
            !result.is_some_and(opaque) && !inputs.iter().any(|&input| opaque(self.type_of(input)));
        let first = &expression.operands[0].ty;
        if let Operator::ExtractElement | Operator::InsertElement = expression.operator
            && let (Some(&Parts::Vector(lanes, _)), Some(&index)) = (first.parts(), inputs.last())
            && matches!(self.type_of(index), Type::Int(_))
            && index.constant().is_none_or(|lane| !(0..lanes.into()).contains(&lane))
        {
            self.emit(Op::Lane { index, lanes });
        }
        let value = match (&expression.operator, result) {
            (Operator::Freeze, _) => Some(inputs.into_iter().map(frozen).collect()),
            (Operator::Extract(path), _) if first.is_split() => {
                part(first, path).map(|part| Operands::from_slice(&inputs[part]))
            }
            (Operator::Insert(path), _) if first.is_split() => part(first, path).map(|part| {
                let (whole, new) = inputs.split_at(first.leaf_count() as usize);
                [&whole[..part.start], new, &whole[part.end..]].concat().into()
            }),
            (Operator::Select, _) if matches!(first, Ty::Int(1)) => self.select(&inputs),
            (Operator::Cast(Cast::Reinterpret), Some(Type::Pointer))
                if matches!(first, Ty::Pointer) =>
            {
                return Ok((inputs, self.position(&expression.operands[0].value)));
            }
            (Operator::Cast(Cast::Reinterpret), Some(ty)) => self.reinterpret(ty, &inputs),
            // These can fail, which must not pass in silence.
            (Operator::Binary(SignedDiv | UnsignedDiv | SignedRem | UnsignedRem), _)
                if !modelled =>
            {
                let what = "a division of vectors or of integers over 128 bits".into();
                Some(self.opaque(&expression.ty, inputs[..].into(), what))
            }
            (Operator::Binary(ShiftLeft | LogicalShiftRight | ArithmeticShiftRight), _)
                if !modelled && matches!(expression.operands[1].value, Value::Local(_)) =>
            {
                let what = "a shift of vectors or of integers over 128 bits".into();
                Some(self.opaque(&expression.ty, inputs[..].into(), what))
            }
            (Operator::Cast(Cast::FloatToSigned | Cast::FloatToUnsigned), _) if !modelled => {
                let what = "a conversion of vectors to integers".into();
                Some(self.opaque(&expression.ty, inputs[..].into(), what))
            }
            _ if !modelled => Some(self.unknown(&expression.ty, &inputs)),
            (Operator::Shuffle, _) => Some(self.unknown(&expression.ty, &inputs)),
            (Operator::Address(source), _) => {
                match self.address(source, &expression.operands[0].value, &inputs, constant) {
                    Some((address, end)) => return Ok((smallvec![address], Some(end))),
                    None => None,
                }
            }
            (_, Some(ty)) => self.scalar(expression, ty, &inputs).map(|value| smallvec![value]),
            _ => None,
        };
        match value {
            Some(value) if self.fits(&value, &expression.ty) => Ok((value, None)),
            _ => fail(at, "the operands do not fit this operation"),
        }
    }

    fn select(&mut self, inputs: &[Operand]) -> Option<Operands> {
        let (&condition, arms) = inputs.split_first()?;
        let (thens, otherwises) = arms.split_at(arms.len() / 2);
        let select = |(&then, &otherwise): (&Operand, &Operand)| {
            let ty = self.type_of(then);
            (ty == self.type_of(otherwise))
                .then(|| self.compute(ty, |to| Op::Select { to, condition, then, otherwise }))
        };
        thens.iter().zip(otherwises).map(select).collect()
    }

    fn reinterpret(&mut self, ty: Type, inputs: &[Operand]) -> Option<Operands> {
        let &[value] = inputs else { return None };
        let from = self.type_of(value);
        if from == ty {
            return Some(smallvec![value]);
        }
        (self.layout.scalar_bytes(from) == self.layout.scalar_bytes(ty)).then(|| {
            smallvec![self.compute(ty, |to| Op::Cast { to, cast: Cast::Reinterpret, value })]
        })
    }

    /// `None` if the types do not fit the operator.
    fn scalar(&mut self, expression: &Expression, ty: Type, inputs: &[Operand]) -> Option<Operand> {
        let from = self.type_of(*inputs.first()?);
        if inputs.iter().any(|&input| self.type_of(input) != from) {
            return None;
        }
        Some(match (&expression.operator, from, inputs) {
            (&Operator::Binary(op), Type::Int(_), &[left, right]) => {
                self.binary(op, expression.flags, left, right)
            }
            (&Operator::FloatBinary(op), Type::Float(_), &[left, right]) => {
                self.compute(ty, |to| Op::FloatBinary { to, op, left, right })
            }
            (Operator::Negate, Type::Float(bits), &[right]) => {
                let left = Operand::Float { bits, value: -0.0 };
                self.compute(ty, |to| Op::FloatBinary { to, op: FloatOp::Sub, left, right })
            }
            (&Operator::Compare(predicate), Type::Int(_) | Type::Pointer, &[left, right]) => {
                self.compute(ty, |to| Op::Compare { to, predicate, left, right })
            }
            (&Operator::FloatCompare(predicate), Type::Float(_), &[left, right]) => {
                self.compute(ty, |to| Op::FloatCompare { to, predicate, left, right })
            }
            // The `offsetof` of old: the address of a field of a null pointer.
            (Operator::Cast(Cast::PointerToInt), _, &[value])
                if let Some((Op::Offset { to, base: Operand::Null, bytes, indices, .. }, _)) =
                    self.definition(value)
                    && let (Type::Int(bits), true) = (ty, indices.is_empty()) =>
            {
                let (unused, offset) = (to.index(), Operand::int(bits, (*bytes).into()));
                self.draft.removable[unused] = true;
                offset
            }
            (&Operator::Cast(cast), _, &[value]) if converts(cast, from, ty) => {
                self.compute(ty, |to| Op::Cast { to, cast, value })
            }
            _ => return None,
        })
    }

    fn binary(
        &mut self,
        mut op: BinaryOp,
        flags: Flags,
        left: Operand,
        mut right: Operand,
    ) -> Operand {
        let ty = self.type_of(left);
        let is_address = |value| {
            matches!(self.definition(value), Some((Op::Cast { cast: Cast::PointerToInt, .. }, _)))
        };
        let overflow = match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::ShiftLeft
                if flags.no_signed_wrap =>
            {
                Overflow::Signed
            }
            // The size of a variable-length array; or `++` and `--` on a `char` or a `short`.
            _ if flags.no_unsigned_wrap || matches!(ty, Type::Int(..32)) => Overflow::Ignored,
            BinaryOp::Sub if self.are_subtracted_pointers(left, right) => Overflow::Object,
            // A negated index, or the distance of two addresses.
            BinaryOp::Sub if left.constant() == Some(0) => Overflow::Ignored,
            BinaryOp::Sub if is_address(left) && is_address(right) => Overflow::Ignored,
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => Overflow::Unsigned,
            _ => Overflow::Ignored,
        };
        // Clang writes an unsigned `x--` as `x + -1`, which would wrap for every `x` but 0.
        if let (BinaryOp::Add, Overflow::Unsigned, Operand::Int { bits, value: -1 }) =
            (op, overflow, right)
        {
            (op, right) = (BinaryOp::Sub, Operand::int(bits, 1));
        }
        self.compute(ty, |to| Op::Binary { to, op, left, right, overflow, order: None })
    }

    /// Clang converts the sides of a difference of pointers together, at the place of the operator.
    /// The casts in `(uintptr_t)p - (uintptr_t)q` each follow their own operand.
    fn are_subtracted_pointers(&self, left: Operand, right: Operand) -> bool {
        let [.., a, b] = &self.draft.body.blocks[self.current()].instructions[..] else {
            return false;
        };
        let result = |op: &Op| match *op {
            Op::Cast { to, cast: Cast::PointerToInt, .. } => Some(Operand::Var(to)),
            _ => None,
        };
        // The cast of a constant is made last, and has no place yet.
        let results = [result(&a.op), result(&b.op)];
        left != right
            && results.contains(&Some(left))
            && results.contains(&Some(right))
            && (a.place == b.place || b.place.is_none())
    }
}

fn frozen(operand: Operand) -> Operand {
    match operand {
        Operand::Uninitialized(ty) => Operand::Unknown(ty),
        _ => operand,
    }
}

/// Which scalars of a split aggregate a path leads to.
fn part(ty: &Ty, path: &[u64]) -> Option<std::ops::Range<usize>> {
    let (member, before) = member(ty, path)?;
    Some(before as usize..(before + member.leaf_count()) as usize)
}

fn converts(cast: Cast, from: Type, to: Type) -> bool {
    match (cast, from, to) {
        (Cast::Truncate, Type::Int(from), Type::Int(to)) => from > to,
        (Cast::ZeroExtend | Cast::SignExtend, Type::Int(from), Type::Int(to)) => from < to,
        (Cast::PointerToInt, Type::Pointer, Type::Int(_))
        | (Cast::IntToPointer, Type::Int(_), Type::Pointer)
        | (Cast::SignedToFloat | Cast::UnsignedToFloat, Type::Int(_), Type::Float(_))
        | (Cast::FloatToSigned | Cast::FloatToUnsigned, Type::Float(_), Type::Int(_))
        | (Cast::FloatToFloat, Type::Float(_), Type::Float(_)) => true,
        _ => false,
    }
}
