//! Drops unused blocks, variables and slots, and numbers the rest densely.

use parfix_ir::{BlockId, Body, Op, Operand};

use super::{Draft, cleared};

/// Moves the items of a vector to a new one as they are first mentioned.
struct Numbering<T> {
    old: Vec<Option<T>>,
    new: Vec<T>,
    numbers: Vec<u32>,
}

impl<T> Numbering<T> {
    fn new(items: Vec<T>) -> Self {
        let numbers = vec![0; items.len()];
        Numbering { old: items.into_iter().map(Some).collect(), new: Vec::new(), numbers }
    }

    fn mention(&mut self, id: &mut u32) {
        if let Some(item) = self.old[*id as usize].take() {
            self.numbers[*id as usize] = self.new.len() as u32;
            self.new.push(item);
        }
        *id = self.numbers[*id as usize];
    }
}

impl Draft {
    pub(super) fn renumber(mut self) -> Body {
        let predecessors = self.predecessor_counts();
        let Body { mut parameters, vars, slots, blocks: all, optimized } = self.body;
        let (mut blocks, mut ids) = (Vec::new(), Vec::with_capacity(all.len()));
        for (index, block) in all.into_iter().enumerate() {
            ids.push(BlockId(blocks.len() as u32));
            if index == 0 || predecessors[index] > 0 || block != cleared() {
                blocks.push(block);
            }
        }
        let (mut vars, mut slots) = (Numbering::new(vars), Numbering::new(slots));
        parameters.iter_mut().for_each(|var| vars.mention(&mut var.0));
        let read = |vars: &mut Numbering<_>, slots: &mut Numbering<_>, operand: &mut Operand| {
            match operand {
                Operand::Var(var) => vars.mention(&mut var.0),
                Operand::Slot { slot, .. } => slots.mention(&mut slot.0),
                _ => {}
            }
        };
        for block in &mut blocks {
            block.instructions.shrink_to_fit();
            for instruction in &mut block.instructions {
                instruction.op.operands_mut(|operand| read(&mut vars, &mut slots, operand));
                instruction.op.results_mut().iter_mut().for_each(|var| vars.mention(&mut var.0));
                if let Op::Allocate { slot, .. } = &mut instruction.op {
                    slots.mention(&mut slot.0);
                }
            }
            for operand in block.terminator.operands_mut() {
                read(&mut vars, &mut slots, operand);
            }
            block.terminator.successors_mut(|to| *to = ids[to.index()]);
        }
        Body { parameters, vars: vars.new, slots: slots.new, blocks, optimized }
    }
}
