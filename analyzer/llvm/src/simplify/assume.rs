//! Puts a branch before each `__VERIFIER_assume(a && b)`, so that threading reaches `a` and `b`.

use parfix_ir::{Block, BlockId, Cast, Instruction, Op, Operand, Terminator, Type};
use rustc_hash::FxHashMap;

use super::Draft;

impl Draft {
    /// Turns `assume(c)` into `if (c) assume(1); else assume(0);`, which is the same for any callee.
    pub(crate) fn branch_on_assumptions(&mut self, assume: Operand) {
        let mut conditions = FxHashMap::default();
        for instruction in self.body.blocks.iter().flat_map(|block| &block.instructions) {
            if let Op::Cast { to, cast: Cast::ZeroExtend, value } = instruction.op
                && value.ty(&self.body) == Type::Int(1)
            {
                conditions.insert(to, value);
            }
        }
        for block in 0..self.body.blocks.len() {
            for position in (0..self.body.blocks[block].instructions.len()).rev() {
                if let Op::Call(call) = &self.body.blocks[block].instructions[position].op
                    && !matches!(self.body.blocks[block].terminator, Terminator::Invoked { .. })
                    && call.callee == assume
                    && let [argument] = call.arguments[..]
                    && let Some(var) = argument.value.var()
                    && let (Some(&condition), Type::Int(bits)) =
                        (conditions.get(&var), self.body.type_of(var))
                {
                    self.removable[var.index()] = true;
                    self.split_call(block, position, condition, bits);
                }
            }
        }
    }

    fn split_call(&mut self, block: usize, position: usize, condition: Operand, bits: u8) {
        let first = self.body.blocks.len() as u32;
        let [then, otherwise, rest] = [0, 1, 2].map(|offset| BlockId(first + offset));
        let block = &mut self.body.blocks[block];
        let instructions = block.instructions.split_off(position + 1);
        let call = block.instructions.remove(position);
        let branch = Terminator::Branch { condition, then, otherwise };
        let terminator = std::mem::replace(&mut block.terminator, branch);
        let place = std::mem::replace(&mut block.place, call.place);
        // The second call has no place, so that an assumption that always holds leaves no dead code.
        for (value, place) in [(1, call.place), (0, None)] {
            let mut op = call.op.clone();
            if let Op::Call(call) = &mut op {
                call.arguments[0].value = Operand::int(bits, value);
            }
            let (instructions, terminator) =
                (vec![Instruction { op, place }], Terminator::Jump(rest));
            self.body.blocks.push(Block { instructions, terminator, place: None });
        }
        self.body.blocks.push(Block { instructions, terminator, place });
    }
}
