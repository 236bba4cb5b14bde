//! Which blocks lie on a way to their function's return.

use fixedbitset::FixedBitSet;
use parfix_ir::{Op, Operand, Program, Terminator};
use parfix_libc::Models;

use super::Cfg;

/// For each function, the blocks that may run to their end and then on to a return. A function
/// never returns if its entry is not among them. `order` has callees before callers where it can.
pub fn find_returning_blocks(
    program: &Program,
    cfgs: &[Option<Cfg>],
    models: &Models,
    order: impl Iterator<Item = usize>,
) -> Vec<FixedBitSet> {
    let declared = program.functions.iter().enumerate();
    let mut never: Vec<bool> = declared
        .map(|(id, f)| f.body.is_none() && f.no_return || models.never_returns(id))
        .collect();
    let mut all = vec![FixedBitSet::new(); cfgs.len()];
    for function in order {
        let Some(cfg) = &cfgs[function] else { continue };
        let stops = |op: &Op| match op {
            Op::Call(call) => matches!(call.callee, Operand::Function(f) if never[f.index()]),
            _ => false,
        };
        let passable: Vec<bool> = cfg
            .blocks
            .iter()
            .map(|b| cfg.catches || !b.steps.iter().any(|s| stops(&s.op)))
            .collect();

        let mut returning = FixedBitSet::with_capacity(cfg.blocks.len());
        let returns = |&b: &usize| matches!(cfg.blocks[b].terminator, Terminator::Return(_));
        let mut work: Vec<usize> = (0..cfg.blocks.len()).filter(returns).collect();
        while let Some(block) = work.pop() {
            if passable[block] && !returning.put(block) {
                work.extend(&cfg.blocks[block].predecessors);
            }
        }
        never[function] = !returning.contains(0);
        all[function] = returning;
    }
    all
}
