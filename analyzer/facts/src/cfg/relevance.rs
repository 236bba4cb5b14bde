//! Which registers are worth a dimension.

use fixedbitset::FixedBitSet;
use parfix_ir::{BinaryOp, Body, Op, Operand, Overflow, Type};

use super::Block;

/// By block, the registers from which a check, a branch or another routine may learn through linear
/// steps. That leaves out checksums, and pointers that are only loaded and followed.
pub(super) fn relevant_registers(body: &Body, blocks: &[Block]) -> Vec<FixedBitSet> {
    let mut variables = FixedBitSet::with_capacity(body.vars.len());
    let mut all = vec![FixedBitSet::new(); blocks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (block, relevant) in blocks.iter().zip(&mut all).rev() {
            relevant.grow(block.registers.len());
            for exit in &block.exits {
                let passed = exit.registers.iter().zip(&blocks[exit.target].live);
                relevant.extend(
                    passed
                        .filter(|(_, var)| variables.contains(var.index()))
                        .map(|(r, _)| r.index()),
                );
            }
            mark_steps(block, relevant);
            for (register, var) in block.live.iter().enumerate() {
                changed |= relevant.contains(register) && !variables.put(var.index());
            }
        }
    }
    let mut moved = FixedBitSet::with_capacity(body.vars.len());
    moved.extend(body.parameters.iter().map(|var| var.index()));
    let is_loaded = |block: &Block, register: usize| {
        block.registers[register]
            .step
            .is_some_and(|step| matches!(block.steps[step as usize].op, Op::Load { .. }))
    };
    for block in blocks {
        for exit in &block.exits {
            let passed = exit.registers.iter().zip(&blocks[exit.target].live);
            let assigned = passed.filter(|(r, var)| {
                block.live.get(r.index()) != Some(var) && !is_loaded(block, r.index())
            });
            moved.extend(assigned.map(|(_, var)| var.index()));
        }
    }
    for (block, relevant) in blocks.iter().zip(&mut all) {
        for (register, origin) in block.registers.iter().enumerate() {
            let idle = origin.ty == Type::Pointer
                && origin.step.is_none()
                && !moved.contains(origin.var.index());
            if idle || !is_tracked(origin.ty) {
                relevant.remove(register);
            }
        }
    }
    all
}

fn mark_steps(block: &Block, relevant: &mut FixedBitSet) {
    let mark = |relevant: &mut FixedBitSet, operand: &Operand| {
        relevant.extend(operand.var().map(|r| r.index()))
    };
    block.terminator.operands().iter().for_each(|operand| mark(relevant, operand));
    let mut result = block.registers.len();
    for (number, step) in block.steps.iter().enumerate().rev() {
        while result > 0 && block.registers[result - 1].step == Some(number as u32) {
            result -= 1;
        }
        let wanted = match &step.op {
            Op::Binary { op: BinaryOp::Xor | BinaryOp::Or, .. } | Op::Unknown { .. } => false,
            Op::Binary { overflow: Overflow::Signed, .. } => true,
            Op::Binary { op, right, .. } => {
                // A divisor and a shift count are checked.
                if !matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::And) {
                    mark(relevant, right);
                }
                relevant.contains(result)
            }
            Op::Cast { .. } | Op::Assign { .. } => relevant.contains(result),
            Op::Load { address, .. } | Op::Store { address, .. } => {
                mark(relevant, address);
                false
            }
            _ => true,
        };
        if wanted {
            step.op.operands(|operand| mark(relevant, operand));
        }
    }
}

/// Whether values of this type have a dimension.
pub fn is_tracked(ty: Type) -> bool {
    matches!(ty, Type::Pointer | Type::Int(8..=64))
}
