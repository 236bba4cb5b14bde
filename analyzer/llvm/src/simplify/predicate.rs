//! Makes a small function that returns a comparison branch on it, and return 1 or 0.
//!
//! The caller's test of the result then tells what the comparison found out about the arguments.

use parfix_ir::{Block, BlockId, Cast, Instruction, Op, Operand, Terminator, Type, Var};
use rustc_hash::FxHashMap;

use super::{Draft, is_mark};

/// A function with more operations, before any is simplified away, is seldom a predicate.
const MAX_SIZE: usize = 120;

impl Draft {
    pub(super) fn branch_on_results(&mut self) {
        let code = || self.body.blocks.iter().flat_map(|block| &block.instructions);
        if code().nth(MAX_SIZE).is_some() {
            return;
        }
        let mut conditions: FxHashMap<Var, Var> = FxHashMap::default();
        for Instruction { op, .. } in code().filter(|instruction| !is_mark(instruction)) {
            match *op {
                // An `Assign` is a phi, as `&&` and `||` make.
                Op::Compare { to, .. } | Op::Binary { to, .. } | Op::Assign { to, .. }
                    if self.body.type_of(to) == Type::Int(1) =>
                {
                    conditions.insert(to, to);
                }
                Op::Cast { to, cast: Cast::ZeroExtend, value: Operand::Var(from) } => {
                    conditions.extend(conditions.get(&from).map(|&condition| (to, condition)));
                }
                _ => {}
            }
        }
        for block in 0..self.body.blocks.len() {
            if let Some((ending, result)) = self.ending(block)
                && let (Some(&condition), Type::Int(bits)) =
                    (conditions.get(&result), self.body.type_of(result))
            {
                self.removable[result.index()] |= result != condition;
                self.split_ending(block, ending, condition, bits);
            }
        }
    }

    /// The end of a block that returns a variable, perhaps by way of a slot that all returns share.
    fn ending(&self, block: usize) -> Option<(Block, Var)> {
        let Block { instructions, terminator, place } = &self.body.blocks[block];
        let ending =
            |instructions| Block { instructions, terminator: terminator.clone(), place: *place };
        match (terminator, instructions.last()) {
            (Terminator::Return(results), _) if let [Operand::Var(result)] = results[..] => {
                Some((ending(Vec::new()), result))
            }
            (Terminator::Jump(to), Some(store))
                if let Op::Store { address: Operand::Slot { slot, .. }, value, .. } = store.op
                    && self.body.slot(slot).source.is_none()
                    && matches!(self.body.blocks[to.index()].terminator, Terminator::Return(_)) =>
            {
                Some((ending(vec![store.clone()]), value.var()?))
            }
            _ => None,
        }
    }

    fn split_ending(&mut self, block: usize, ending: Block, condition: Var, bits: u8) {
        let first = self.body.blocks.len() as u32;
        let block = &mut self.body.blocks[block];
        block.instructions.truncate(block.instructions.len() - ending.instructions.len());
        let (then, otherwise) = (BlockId(first), BlockId(first + 1));
        block.terminator =
            Terminator::Branch { condition: Operand::Var(condition), then, otherwise };
        for truth in [1, 0] {
            let mut copy = ending.clone();
            match copy.instructions.first_mut() {
                Some(Instruction { op: Op::Store { value, .. }, .. }) => {
                    *value = Operand::int(bits, truth);
                }
                _ => copy.terminator = Terminator::Return(vec![Operand::int(bits, truth)]),
            }
            self.body.blocks.push(copy);
        }
    }
}
