//! Making and changing operands and terminators.

use crate::{BlockId, Operand, Terminator};

impl Operand {
    /// The integer constant of 1 to 128 bits that has the low bits of `value`.
    pub fn int(bits: u8, value: i128) -> Operand {
        let unused = 128 - u32::from(bits);
        Operand::Int { bits, value: value << unused >> unused }
    }

    /// The signed value, if this is an integer constant.
    pub fn constant(&self) -> Option<i128> {
        match self {
            Operand::Int { value, .. } => Some(*value),
            _ => None,
        }
    }
}

impl Terminator {
    /// The operands that this reads, to change them.
    pub fn operands_mut(&mut self) -> &mut [Operand] {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                std::slice::from_mut(value)
            }
            Terminator::Return(values) => values,
            _ => &mut [],
        }
    }

    /// Visits each of [`Terminator::successors`], to change it.
    pub fn successors_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Terminator::Jump(to) => visit(to),
            Terminator::Branch { then: first, otherwise: second, .. }
            | Terminator::Invoked { normal: first, unwind: second } => {
                [first, second].into_iter().for_each(visit)
            }
            Terminator::Switch { cases, default, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([default]).for_each(visit)
            }
            Terminator::Any(targets) => targets.iter_mut().for_each(visit),
            Terminator::Return(_) | Terminator::Resume | Terminator::Unreachable => {}
        }
    }
}
