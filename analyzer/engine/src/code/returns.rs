//! Which blocks lie on a way to their function's return.

use fixedbitset::FixedBitSet;
use parfix_ir::{Op, Operand, Program, Terminator};

use super::Code;
use crate::library::Models;

/// For each function, the blocks that may run to their end and then on to a return. A function
/// never returns if its entry is not among them. `order` has callees before callers where it can.
pub(crate) fn find_returning_blocks(
    program: &Program,
    codes: &[Option<Code>],
    models: &Models,
    order: impl Iterator<Item = usize>,
) -> Vec<FixedBitSet> {
    let declared = program.functions.iter().enumerate();
    let mut never: Vec<bool> = declared
        .map(|(id, f)| f.body.is_none() && f.no_return || models.never_returns(id))
        .collect();
    let mut all = vec![FixedBitSet::new(); codes.len()];
    for function in order {
        let Some(code) = &codes[function] else { continue };
        let stops = |op: &Op| match op {
            Op::Call(call) => matches!(call.callee, Operand::Function(f) if never[f.index()]),
            _ => false,
        };
        let passable: Vec<bool> = code
            .blocks
            .iter()
            .map(|b| code.catches || !b.steps.iter().any(|s| stops(&s.op)))
            .collect();

        let mut returning = FixedBitSet::with_capacity(code.blocks.len());
        let returns = |&b: &usize| matches!(code.blocks[b].terminator, Terminator::Return(_));
        let mut work: Vec<usize> = (0..code.blocks.len()).filter(returns).collect();
        while let Some(block) = work.pop() {
            if passable[block] && !returning.put(block) {
                work.extend(&code.blocks[block].predecessors);
            }
        }
        never[function] = !returning.contains(0);
        all[function] = returning;
    }
    all
}
