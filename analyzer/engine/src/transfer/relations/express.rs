//! Registers as linear expressions.

use parfix_domains::relational::{Bounds, Congruence, Dimension, Linear, Relations};
use parfix_domains::{Int, Nullness, Offset, Pointer, Scalar, Sign, Value};
use parfix_facts::{Register, is_tracked};
use parfix_ir::{BinaryOp, Cast, Index, Op, Operand, Type};

use crate::limits::EXPRESSION_DEPTH;
use crate::state::{Holder, Quantity, decode, sign_of};
use crate::transfer::Interpreter;

/// Reads the registers of a block under some relations.
pub(super) struct Reader<'r, 'a> {
    pub interpreter: &'r Interpreter<'a>,
    pub registers: &'r [Value],
    pub relations: &'r mut Relations,
}

pub(super) fn bounds_of(int: &Int, sign: Sign) -> Bounds {
    let (lo, hi) = match sign {
        Sign::Signed => int.signed(),
        Sign::Unsigned => (int.unsigned().0 as i128, int.unsigned().1 as i128),
    };
    Bounds { lo, hi }
}

/// The members of `int` that, read with `sign`, are within `bounds` and may be in `class`.
pub(super) fn narrow(int: &Int, sign: Sign, bounds: Bounds, class: Congruence) -> Option<Int> {
    let pieces = int.pieces().filter_map(|(lo, hi)| {
        let piece = bounds_of(&Int::range(int.bits(), lo, hi), sign);
        let Bounds { lo, hi } = class.tighten(piece.meet(bounds)?)?;
        Some(Int::range(int.bits(), lo, hi))
    });
    pieces.reduce(|a, b| a.join(&b))
}

/// The bounds of a pointer's offset. Null counts as offset zero.
fn offset_bounds(pointer: &Pointer) -> Bounds {
    let wide = |bound: i64, infinite: i128| {
        if bound == i64::MIN || bound == i64::MAX { infinite } else { bound.into() }
    };
    let (lo, hi) = pointer.offset.bounds();
    let bounds = Bounds { lo: wide(lo, i128::MIN), hi: wide(hi, i128::MAX) };
    match pointer.null {
        Nullness::Never => bounds,
        Nullness::Maybe => bounds.join(Bounds::exactly(0)),
        Nullness::Displaced => Bounds::ANY,
    }
}

impl Reader<'_, '_> {
    pub(super) fn holder(&self, register: Register) -> Holder {
        match self.interpreter.block.live.get(register.index()) {
            Some(var) => Holder::Variable(var.0),
            None => Holder::Register(register.0),
        }
    }

    /// How the dimension of a register reads its bits.
    pub(super) fn sign(&self, register: Register) -> Sign {
        sign_of(self.interpreter.body, self.interpreter.block.registers[register.index()].var)
    }

    pub(super) fn value(&self, operand: &Operand) -> Value {
        self.interpreter.value_in(self.registers, operand)
    }

    pub(super) fn int(&self, operand: &Operand) -> Int {
        self.value(operand).to_int(self.interpreter.bits_of(operand))
    }

    /// An integer operand read with `sign`, or the offset of a pointer.
    pub(super) fn linear(&mut self, operand: &Operand, sign: Sign) -> Option<Linear> {
        self.linear_within(operand, sign, EXPRESSION_DEPTH)
    }

    fn linear_within(&mut self, operand: &Operand, sign: Sign, depth: u8) -> Option<Linear> {
        let (ty, value) = (self.interpreter.type_of(operand), self.value(operand));
        // Garbage may read differently each time.
        if !is_tracked(ty) || value.uninitialized != 0 {
            return None;
        }
        let int = (ty != Type::Pointer).then(|| value.to_int(self.interpreter.bits_of(operand)));
        let bounds =
            int.map_or_else(|| offset_bounds(&value.to_pointer()), |int| bounds_of(&int, sign));
        let Some(register) = operand.var() else {
            return bounds.as_constant().map(Linear::constant);
        };
        let derived = self.interpreter.block.definition(operand).zip(depth.checked_sub(1));
        let derived = derived.and_then(|(op, depth)| self.result_of(op, ty, sign, depth));
        let either_sign = int.is_none_or(|int| int.signed().0 >= 0);
        let own = || {
            (either_sign || sign == self.sign(register))
                .then(|| Linear::of(self.holder(register).value()))
        };
        let linear = derived.or_else(own)?;
        if linear.as_constant().is_none() && value.scalar != Scalar::Any {
            self.assume(&linear, bounds);
        }
        Some(linear)
    }

    /// Adds a fact. One that contradicts the others is left out: the next block will find that again.
    pub(super) fn assume(&mut self, linear: &Linear, bounds: Bounds) {
        let known = self.relations.bounds(linear);
        if !known.leq(bounds)
            && known.meet(bounds).is_some()
            && !self.relations.assume(linear, bounds)
        {
            *self.relations = Relations::top(&self.interpreter.activation.options.domain)
                .unwrap_or(self.relations.clone());
        }
    }

    /// What the intervals say of an operand.
    pub(super) fn known_bounds(&self, operand: &Operand, sign: Sign) -> Bounds {
        match self.interpreter.type_of(operand) {
            Type::Pointer => offset_bounds(&self.value(operand).to_pointer()),
            _ => bounds_of(&self.int(operand), sign),
        }
    }

    /// The result of a step, if it is linear and does not wrap around.
    fn result_of(&mut self, op: &Op, ty: Type, sign: Sign, depth: u8) -> Option<Linear> {
        let (exact, known) = match (op, ty) {
            (Op::Assign { value, .. }, _) => return self.linear_within(value, sign, depth),
            (Op::Offset { base, bytes, indices, .. }, _) => {
                return self
                    .linear_within(base, sign, depth)?
                    .plus(&self.displacement(*bytes, indices, depth)?);
            }
            (
                Op::Cast {
                    cast: cast @ (Cast::SignExtend | Cast::ZeroExtend | Cast::Truncate),
                    value,
                    ..
                },
                _,
            ) => {
                let from = match cast {
                    Cast::SignExtend => Sign::Signed,
                    Cast::ZeroExtend => Sign::Unsigned,
                    _ => value.var().map_or(sign, |register| self.sign(register)),
                };
                (self.linear_within(value, from, depth)?, self.known_bounds(value, from))
            }
            (Op::Binary { op, left, right, .. }, Type::Int(_)) => {
                self.exact(*op, left, right, sign, depth)?
            }
            _ => return None,
        };
        let range = bounds_of(&Int::top(self.interpreter.facts.bits(ty) as u8), sign);
        let fits = known.leq(range)
            || known.meet(self.relations.bounds(&exact)).is_some_and(|b| b.leq(range));
        fits.then_some(exact)
    }

    pub(super) fn exact_result(
        &mut self,
        op: BinaryOp,
        left: &Operand,
        right: &Operand,
        sign: Sign,
    ) -> Option<(Linear, Bounds)> {
        self.exact(op, left, right, sign, EXPRESSION_DEPTH)
    }

    /// The result of an operation in unbounded integers, and its bounds by intervals.
    fn exact(
        &mut self,
        op: BinaryOp,
        left: &Operand,
        right: &Operand,
        sign: Sign,
        depth: u8,
    ) -> Option<(Linear, Bounds)> {
        let block = self.interpreter.block;
        if op == BinaryOp::Sub
            && let Some(Op::Cast { cast: Cast::PointerToInt, value: p, .. }) =
                block.definition(left)
            && let Some(Op::Cast { cast: Cast::PointerToInt, value: q, .. }) =
                block.definition(right)
        {
            self.are_in_one_object(p, q).then_some(())?;
            return Some((
                self.linear_within(p, sign, depth)?.minus(&self.linear_within(q, sign, depth)?)?,
                Bounds::ANY,
            ));
        }
        let (a, b) = (self.known_bounds(left, sign), self.known_bounds(right, sign));
        let scaled = |this: &mut Self, operand, bounds: Bounds, factor: i128| {
            let (x, y) = (bounds.lo.checked_mul(factor)?, bounds.hi.checked_mul(factor)?);
            Some((
                this.linear_within(operand, sign, depth)?.times(factor)?,
                Bounds { lo: x.min(y), hi: x.max(y) },
            ))
        };
        match (op, a.as_constant(), b.as_constant()) {
            // An addition of a "negative" constant is a subtraction under either reading.
            (BinaryOp::Add, ..) if let Operand::Int { value, .. } = *right => {
                let bounds = Bounds { lo: a.lo + value, hi: a.hi + value };
                Some((self.linear_within(left, sign, depth)?.offset(value)?, bounds))
            }
            (BinaryOp::Add | BinaryOp::Sub, ..) => {
                let (y, b) = scaled(self, right, b, if op == BinaryOp::Add { 1 } else { -1 })?;
                Some((
                    self.linear_within(left, sign, depth)?.plus(&y)?,
                    Bounds { lo: a.lo + b.lo, hi: a.hi + b.hi },
                ))
            }
            (BinaryOp::Mul, _, Some(factor)) => scaled(self, left, a, factor),
            (BinaryOp::Mul, Some(factor), _) => scaled(self, right, b, factor),
            (BinaryOp::ShiftLeft, _, Some(count @ 0..32))
                if count < self.interpreter.bits_of(left).into() =>
            {
                scaled(self, left, a, 1 << count)
            }
            _ => None,
        }
    }

    pub(super) fn full_displacement(&mut self, bytes: i64, indices: &[Index]) -> Option<Linear> {
        self.displacement(bytes, indices, EXPRESSION_DEPTH)
    }

    fn displacement(&mut self, bytes: i64, indices: &[Index], depth: u8) -> Option<Linear> {
        indices.iter().try_fold(Linear::constant(bytes.into()), |sum, index| {
            sum.plus(
                &self
                    .linear_within(&index.value, Sign::Signed, depth)?
                    .times(index.scale.into())?,
            )
        })
    }

    /// Whether two pointers are into the same object, so that their offsets order them.
    pub(super) fn are_in_one_object(&self, a: &Operand, b: &Operand) -> bool {
        let (p, q) = (self.value(a).to_pointer(), self.value(b).to_pointer());
        let same = p.targets == q.targets
            && p.targets.only().is_some_and(|id| id.age() == parfix_domains::Age::Recent);
        same && p.null == Nullness::Never && q.null == Nullness::Never
            || a.var().is_some() && self.root(a) == self.root(b)
    }

    /// The pointer that `operand` was computed from by adding offsets.
    pub(super) fn root(&self, operand: &Operand) -> Operand {
        let mut root = operand;
        while let Some(Op::Offset { base, .. }) = self.interpreter.block.definition(root) {
            root = base;
        }
        *root
    }

    /// The size and the string length that are known for a pointer, among `dimensions`.
    pub(super) fn extras(
        &self,
        operand: &Operand,
        dimensions: &[Dimension],
    ) -> impl Iterator<Item = (Quantity, Dimension)> {
        let [root, own] =
            [self.root(operand), *operand].map(|operand| operand.var().map(|r| self.holder(r)));
        dimensions.iter().filter_map(move |&dimension| match decode(dimension) {
            (holder, size @ Quantity::Size { .. }) if Some(holder) == root => {
                Some((size, dimension))
            }
            (holder, Quantity::Length) if Some(holder) == own => {
                Some((Quantity::Length, dimension))
            }
            _ => None,
        })
    }

    /// The dimensions that are sizes or string lengths.
    pub(super) fn all_extras(&self) -> Vec<Dimension> {
        self.relations
            .dimensions()
            .filter(|&dimension| decode(dimension).1 != Quantity::Value)
            .collect()
    }

    /// The part of `value` that the relations allow, if it is the value of `linear`.
    pub(super) fn narrowed(
        &self,
        value: &Value,
        ty: Type,
        linear: &Linear,
        sign: Sign,
    ) -> Option<Value> {
        let (bounds, class) = (self.relations.bounds(linear), self.relations.congruence(linear));
        let scalar = match (ty, value.scalar) {
            _ if value.uninitialized != 0 => value.scalar,
            // Nearly always, the relations add nothing.
            _ if class == Congruence::ANY && bounds == Bounds::ANY => value.scalar,
            (Type::Int(bits), Scalar::Int(int))
                if class == Congruence::ANY
                    && int.bits() == bits
                    && bounds_of(&int, sign).leq(bounds) =>
            {
                value.scalar
            }
            (Type::Int(bits), Scalar::Int(_) | Scalar::Any) => {
                Value::from(narrow(&value.to_int(bits), sign, bounds, class)?).scalar
            }
            (Type::Pointer, Scalar::Pointer(pointer)) if !pointer.targets.is_empty() => {
                let within = class.tighten(
                    offset_bounds(&Pointer { null: Nullness::Never, ..pointer })
                        .meet(bounds)
                        .unwrap_or(bounds),
                );
                let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                let offset = within.and_then(|Bounds { lo, hi }| {
                    let offset = pointer.offset.within(clamp(lo), clamp(hi))?;
                    let finer = class.modulus > offset.stride().into()
                        && class.contains(offset.lo().into())
                        && offset.bounds().0 != i64::MIN;
                    Some(if finer {
                        Offset::range(offset.lo(), offset.hi(), clamp(class.modulus) as u64)
                    } else {
                        offset
                    })
                });
                // With no offset left it may still be null.
                Scalar::Pointer(Pointer { offset: offset.unwrap_or(pointer.offset), ..pointer })
            }
            (_, other) => other,
        };
        Some(Value { scalar, ..*value })
    }
}
