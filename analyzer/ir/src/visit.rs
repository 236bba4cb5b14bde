//! What operations read and assign, and where terminators go.

use crate::{BlockId, Body, Op, Operand, Terminator, Type, Var};

impl Operand {
    /// The variable, if this is one.
    pub fn var(&self) -> Option<Var> {
        match self {
            Operand::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// The type of this operand of `body`.
    pub fn ty(&self, body: &Body) -> Type {
        match *self {
            Operand::Var(var) => body.type_of(var),
            Operand::Int { bits, .. } => Type::Int(bits),
            Operand::Float { bits, .. } => Type::Float(bits),
            Operand::Uninitialized(ty) | Operand::Unknown(ty) => ty,
            Operand::Null
            | Operand::Global { .. }
            | Operand::Slot { .. }
            | Operand::Function(_) => Type::Pointer,
        }
    }
}

/// The operands of an operation, visited through `&` or `&mut`.
macro_rules! visit_operands {
    ($op:expr, $visit:ident, $iter:ident, $($borrow:tt)+) => {
        match $op {
            Op::Assign { value: a, .. }
            | Op::Cast { value: a, .. }
            | Op::Allocate { count: a, .. }
            | Op::Release { address: a }
            | Op::Lane { index: a, .. }
            | Op::VaStart { list: a }
            | Op::VaArg { list: a, .. } => $visit(a),
            Op::Binary { left: a, right: b, .. }
            | Op::Overflows { left: a, right: b, .. }
            | Op::Compare { left: a, right: b, .. }
            | Op::FloatBinary { left: a, right: b, .. }
            | Op::FloatCompare { left: a, right: b, .. }
            | Op::Store { address: a, value: b, .. } => [a, b].into_iter().for_each($visit),
            Op::Select { condition: a, then: b, otherwise: c, .. }
            | Op::Copy { destination: a, source: b, bytes: c, .. }
            | Op::Fill { destination: a, byte: b, bytes: c } => {
                [a, b, c].into_iter().for_each($visit)
            }
            Op::Load { address, known, .. } => {
                $visit(address);
                known.$iter().for_each($visit);
            }
            Op::Offset { base, indices, .. } => {
                $visit(base);
                indices.$iter().for_each(|index| $visit($($borrow)+ index.value));
            }
            Op::Call(call) => {
                $visit($($borrow)+ call.callee);
                call.arguments.$iter().for_each(|argument| $visit($($borrow)+ argument.value));
            }
            Op::Unknown { inputs, .. } | Op::Opaque { inputs, .. } => {
                inputs.$iter().for_each($visit)
            }
            Op::Fault(_) => {}
        }
    };
}

/// The results of an operation, through `&` or `&mut`.
macro_rules! results {
    ($op:expr, $one:ident, $($borrow:tt)+) => {
        match $op {
            Op::Assign { to, .. }
            | Op::Binary { to, .. }
            | Op::Overflows { to, .. }
            | Op::Compare { to, .. }
            | Op::FloatBinary { to, .. }
            | Op::FloatCompare { to, .. }
            | Op::Cast { to, .. }
            | Op::Select { to, .. }
            | Op::Offset { to, .. }
            | Op::Load { to, .. }
            | Op::Allocate { to, .. }
            | Op::VaArg { to, .. }
            | Op::Unknown { to, .. } => std::slice::$one(to),
            Op::Call(call) => $($borrow)+ call.results,
            Op::Opaque { results, .. } => results,
            Op::Store { .. }
            | Op::Copy { .. }
            | Op::Fill { .. }
            | Op::Release { .. }
            | Op::Lane { .. }
            | Op::VaStart { .. }
            | Op::Fault(_) => $($borrow)+ [],
        }
    };
}

impl Op {
    /// Visits each operand.
    pub fn operands<'a>(&'a self, mut visit: impl FnMut(&'a Operand)) {
        visit_operands!(self, visit, iter, &)
    }

    /// Visits each operand, to change it.
    pub fn operands_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        visit_operands!(self, visit, iter_mut, &mut)
    }

    /// The variables that this assigns.
    pub fn results(&self) -> &[Var] {
        results!(self, from_ref, &)
    }

    /// The variables that this assigns, to change them.
    pub fn results_mut(&mut self) -> &mut [Var] {
        results!(self, from_mut, &mut)
    }
}

impl Terminator {
    /// The operands that this reads.
    pub fn operands(&self) -> &[Operand] {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                std::slice::from_ref(value)
            }
            Terminator::Return(values) => values,
            _ => &[],
        }
    }

    /// The blocks that control may go to, in order. One block may appear more than once.
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Terminator::Jump(to) => vec![*to],
            Terminator::Branch { then: first, otherwise: second, .. }
            | Terminator::Invoked { normal: first, unwind: second } => vec![*first, *second],
            Terminator::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            Terminator::Any(targets) => targets.clone(),
            Terminator::Return(_) | Terminator::Resume | Terminator::Unreachable => Vec::new(),
        }
    }
}
