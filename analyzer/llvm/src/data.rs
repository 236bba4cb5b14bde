//! Initializers, and the constant expressions in them.

use parfix_ir::{BinaryOp, Cast, Datum, Operand, Type};

use crate::error::{Parsed, fail};
use crate::path::{Path, displaced};
use crate::syntax::expression::{Expression, Operator};
use crate::syntax::types::{Parts, Ty};
use crate::syntax::value::{Typed, Value, zero};
use crate::unit::Unit;

impl<'a> Unit<'a> {
    /// Appends the contents of a constant that starts at `offset`. Zeros are left out, and so is
    /// `undef`, which a loader makes zero.
    pub(crate) fn data(
        &self,
        constant: &Typed<'a>,
        offset: u64,
        data: &mut Vec<Datum>,
    ) -> Parsed<()> {
        let layout = self.layout();
        match (&constant.value, constant.ty.parts()) {
            (Value::Zero | Value::Undefined, _) => {}
            (Value::Bytes(bytes), _) if bytes.is_empty() => {}
            (Value::Bytes(bytes), _) => data.push(Datum::Bytes { offset, bytes: bytes.clone() }),
            (Value::Aggregate(elements), Some(Parts::Struct(fields))) => {
                for (element, field) in elements.iter().zip(fields) {
                    self.data(element, offset + field.0, data)?;
                }
            }
            (Value::Aggregate(elements), Some(Parts::Array(_, element)))
            | (
                Value::Aggregate(elements),
                Some(Parts::Vector(
                    _,
                    element @ (Ty::Int(8 | 16 | 32 | 64) | Ty::Float(32 | 64) | Ty::Pointer),
                )),
            ) => {
                let stride = layout.size(element);
                for (index, element) in elements.iter().enumerate() {
                    self.data(element, offset + index as u64 * stride, data)?;
                }
            }
            _ => {
                let bytes = layout.store_bytes(&constant.ty).min(u32::MAX.into()) as u32;
                let ty = layout.scalar(&constant.ty).unwrap_or(Type::Opaque(bytes));
                let value = self.fold(constant)?.unwrap_or(Operand::Unknown(ty));
                let is_zero = match value {
                    Operand::Float { value, .. } => value.to_bits() == 0,
                    _ => value == Operand::Null || value.constant() == Some(0),
                };
                if !is_zero && bytes > 0 {
                    data.push(Datum::Scalar { offset, bytes, value });
                }
            }
        }
        Ok(())
    }

    /// The bits of a scalar constant. An address stays one through casts to a wide enough
    /// integer, and an integer stays one through casts to a pointer.
    pub(crate) fn fold(&self, constant: &Typed<'a>) -> Parsed<Option<Operand>> {
        Ok(match &constant.value {
            Value::Local(name) => {
                return fail(constant.at, format!("a constant cannot use the local `%{name}`"));
            }
            Value::Global(name) => Some(self.address(*name, constant.at)?),
            Value::Literal(literal) => Some(*literal),
            Value::Zero => self.layout().scalar(&constant.ty).map(zero),
            Value::Expression(expression) => {
                let operands = expression.operands.iter().map(|operand| self.fold(operand));
                let operands = operands.collect::<Parsed<Option<Vec<_>>>>()?;
                operands.and_then(|operands| self.apply(expression, &operands))
            }
            Value::Undefined | Value::Unknown | Value::Bytes(_) | Value::Aggregate(_) => None,
        })
    }

    fn apply(&self, expression: &Expression, operands: &[Operand]) -> Option<Operand> {
        let pointer_bits = self.layout().pointer_bytes * 8;
        let bits = match self.layout().scalar(&expression.ty)? {
            Type::Int(bits) => bits,
            Type::Pointer => pointer_bits,
            _ => return None,
        };
        let add = |base: Operand, amount: i128| match base {
            Operand::Null => Some(Operand::int(bits, amount)),
            Operand::Int { value, .. } => Some(Operand::int(bits, value.wrapping_add(amount))),
            Operand::Global { .. } | Operand::Function(_) if bits == pointer_bits => {
                displaced(base, amount.try_into().ok()?)
            }
            _ => None,
        };
        match (&expression.operator, operands) {
            (Operator::Cast(Cast::Reinterpret), &[value]) => add(value, 0),
            (Operator::Cast(Cast::PointerToInt | Cast::IntToPointer), &[value]) => match value {
                Operand::Int { bits: from @ ..128, value } => {
                    Some(Operand::int(bits, value & (u128::MAX >> (128 - from)) as i128))
                }
                _ => add(value, 0),
            },
            (Operator::Binary(BinaryOp::Add), &[base, amount]) => add(base, amount.constant()?),
            (Operator::Binary(BinaryOp::Sub), &[base, amount]) => {
                add(base, amount.constant()?.wrapping_neg())
            }
            (Operator::Address(ty), [base, indices @ ..]) => add(
                *base,
                Path::new(self.layout(), ty, Default::default(), indices)?.constant()?.into(),
            ),
            _ => None,
        }
    }
}
