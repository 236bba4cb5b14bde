//! Turns slots that are only loaded and stored whole into variables.

use parfix_ir::{Access, Op, Operand, SlotId, Type};

use super::{DECLARATION, Draft, mark};

impl Draft {
    pub(super) fn promote(&mut self) {
        self.first_local = self.body.vars.len() as u32;
        let promotable = self.promotable();
        let mut vars = Vec::with_capacity(promotable.len());
        for (slot, ty) in promotable.into_iter().enumerate() {
            vars.push(ty.map(|ty| {
                let var = self.new_var(ty);
                self.body.vars[var.index()].source = self.body.slots[slot].source.take();
                var
            }));
        }
        let in_cycle = self.maybe_in_cycle();
        for (block, in_cycle) in self.body.blocks.iter_mut().zip(in_cycle) {
            for instruction in &mut block.instructions {
                match instruction.op {
                    Op::Load { to, address: Operand::Slot { slot, .. }, .. } => {
                        if let Some(var) = vars[slot.index()] {
                            instruction.op = Op::Assign { to, value: Operand::Var(var) };
                        }
                    }
                    Op::Store { address: Operand::Slot { slot, .. }, value, access } => {
                        match (vars[slot.index()], access == DECLARATION) {
                            (None, false) => {}
                            (_, true) if !in_cycle => *instruction = mark(None),
                            (None, true) => {
                                let bytes = self.body.slots[slot.index()].shape.bytes as u32;
                                instruction.op = Op::Store {
                                    address: Operand::Slot { slot, offset: 0 },
                                    value: Operand::Uninitialized(Type::Opaque(bytes)),
                                    access: Access { bytes, ..access },
                                };
                            }
                            (Some(to), _) => instruction.op = Op::Assign { to, value },
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    /// For each slot, the type of the variable that can stand for it.
    fn promotable(&self) -> Vec<Option<Type>> {
        let mut types = self.scalars.clone();
        let mut escapes = |operand: &Operand| {
            if let Operand::Slot { slot, .. } = operand {
                types[slot.index()] = None;
            }
        };
        let is_whole = |slot: SlotId, ty| self.scalars[slot.index()] == Some(ty);
        for block in &self.body.blocks {
            for instruction in &block.instructions {
                match instruction.op {
                    Op::Load { to, address: Operand::Slot { slot, offset: 0 }, access, .. }
                        if !access.volatile && is_whole(slot, self.body.type_of(to)) => {}
                    Op::Store { address: Operand::Slot { slot, offset: 0 }, value, access }
                        if !access.volatile && is_whole(slot, value.ty(&self.body)) =>
                    {
                        escapes(&value);
                    }
                    ref op => op.operands(&mut escapes),
                }
            }
            block.terminator.operands().iter().for_each(&mut escapes);
        }
        types
    }

    /// For each block, whether a backward edge spans it, as one does for any block in a cycle.
    fn maybe_in_cycle(&mut self) -> Vec<bool> {
        let mut spanned = vec![false; self.body.blocks.len()];
        let mut lowest = usize::MAX;
        for (index, block) in self.body.blocks.iter_mut().enumerate().rev() {
            block.terminator.successors_mut(|to| lowest = lowest.min(to.index()));
            spanned[index] = lowest <= index;
        }
        spanned
    }
}
