//! Which steps work on values that come from outside their function.

use fixedbitset::FixedBitSet;
use parfix_ir::{Body, Op, Operand};

use super::Block;
use crate::library::Models;

/// The positions that read a value derived from a parameter, from memory other than a local, or from
/// the result of one of the program's functions. Other values come from constants and from input.
pub(super) fn contextual_positions(
    body: &Body,
    is_main: bool,
    blocks: &[Block],
    models: &Models,
) -> FixedBitSet {
    let mut variables = FixedBitSet::with_capacity(body.vars.len());
    variables.extend(body.parameters.iter().filter(|_| !is_main).map(|var| var.index()));
    let mut positions = FixedBitSet::with_capacity(blocks.last().map_or(0, |b| b.end as usize + 1));
    let variadic = blocks
        .iter()
        .flat_map(|block| &block.steps)
        .any(|step| matches!(step.op, Op::VaStart { .. }));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in blocks {
            let mut registers: Vec<bool> =
                block.live.iter().map(|v| variables.contains(v.index())).collect();
            let reads = |registers: &[bool], operand: &Operand| {
                operand.var().is_some_and(|r| registers[r.index()])
            };
            for step in &block.steps {
                let mut contextual = false;
                step.op.operands(|operand| contextual |= reads(&registers, operand));
                positions.set(step.position as usize, contextual);
                contextual |= match &step.op {
                    Op::Load { address, .. } => {
                        variadic || !matches!(address, Operand::Slot { .. })
                    }
                    Op::Call(_) => models.of_call(&step.op).is_none(),
                    _ => false,
                };
                let results = step.op.results().len()
                    + step.call.as_ref().map_or(0, |call| call.clobbered.len());
                registers.resize(registers.len() + results, contextual);
            }
            positions.set(
                block.end as usize,
                block.terminator.operands().iter().any(|o| reads(&registers, o)),
            );
            for exit in &block.exits {
                for (register, var) in exit.registers.iter().zip(&blocks[exit.target].live) {
                    changed |= registers[register.index()] && !variables.put(var.index());
                }
            }
        }
    }
    positions
}
