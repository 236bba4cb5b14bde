//! Turns freshly lowered code into few variables and few, large blocks.
//!
//! Nothing here removes an operation that can fail, or an uninitialised value. What is folded away
//! leaves a *mark*, a copy that does nothing, which stays if nothing else shows its source line.

mod assume;
mod blocks;
mod copies;
mod predicate;
mod promote;
mod release;
mod reload;
mod renumber;
mod thread;

use parfix_ir::{
    Access, Block, Body, Instruction, Op, Operand, Place, SlotId, Terminator, Type, Var, Variable,
};
use rustc_hash::FxHashMap;

use crate::debug::Extent;

/// The variable that marks assign, and that nothing reads.
const MARK: Var = Var(0);

/// The access of a store that stands for a declaration, and matters only in a cycle.
pub(crate) const DECLARATION: Access =
    Access { bytes: 0, align: 1, volatile: false, atomic: false };

/// A body on its way to the program.
pub(crate) struct Draft {
    pub(crate) body: Body,
    /// For each variable, whether the operation that assigns it may go once nothing reads it.
    pub(crate) removable: Vec<bool>,
    /// For each slot, its type, if it is one scalar.
    pub(crate) scalars: Vec<Option<Type>>,
    /// For each slot that is declared in a block of the source, where that block is.
    pub(crate) extents: FxHashMap<SlotId, Extent>,
    /// The variables from this one on are promoted locals.
    first_local: u32,
}

pub(crate) fn mark(place: Option<Place>) -> Instruction {
    Instruction { op: Op::Assign { to: MARK, value: Operand::int(1, 0) }, place }
}

pub(crate) fn is_mark(instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::Assign { to: MARK, .. })
}

/// What stands in place of a block that is no longer used, until blocks are renumbered.
pub(crate) fn cleared() -> Block {
    Block { instructions: Vec::new(), terminator: Terminator::Unreachable, place: None }
}

impl Draft {
    pub(crate) fn new() -> Self {
        let (parameters, vars, slots, blocks, removable, scalars, extents) = Default::default();
        let body = Body { parameters, vars, slots, blocks, optimized: false };
        let mut draft = Draft { body, removable, scalars, extents, first_local: u32::MAX };
        draft.new_var(Type::Int(1));
        draft
    }

    pub(crate) fn new_var(&mut self, ty: Type) -> Var {
        self.body.vars.push(Variable { ty, source: None });
        self.removable.push(false);
        Var(self.body.vars.len() as u32 - 1)
    }

    pub(crate) fn simplify(mut self) -> Body {
        self.branch_on_results();
        // Until promotion, a variable has the same value wherever it is read, as in SSA.
        for _ in 0..thread::MAX_STEPS {
            self.branch_on_comparisons();
            self.remove_unused();
            if !self.thread_branches() {
                break;
            }
        }
        self.promote();
        self.merge_blocks();
        self.assign_directly();
        self.forward_copies();
        self.remove_unused();
        self.skip_empty_blocks();
        self.release_locals();
        self.link_reloads();
        self.renumber()
    }

    pub(crate) fn operands_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        for block in &mut self.body.blocks {
            for instruction in &mut block.instructions {
                instruction.op.operands_mut(&mut visit);
            }
            block.terminator.operands_mut().iter_mut().for_each(&mut visit);
        }
    }

    /// For each block, the number of edges into it.
    pub(crate) fn predecessor_counts(&mut self) -> Vec<u32> {
        let mut counts = vec![0; self.body.blocks.len()];
        for block in &mut self.body.blocks {
            block.terminator.successors_mut(|to| counts[to.index()] += 1);
        }
        counts
    }

    /// For each variable, the number of operands that read it.
    fn use_counts(&mut self) -> Vec<u32> {
        let mut counts = vec![0; self.body.vars.len()];
        self.operands_mut(|operand| {
            if let Operand::Var(var) = operand {
                counts[var.index()] += 1;
            }
        });
        counts
    }

    /// Turns unused copies and removable operations into marks. Named locals keep their values.
    fn remove_unused(&mut self) {
        let mut uses = self.use_counts();
        let code = self.body.blocks.iter_mut().flat_map(|block| &mut block.instructions);
        // Backwards, so that a whole chain goes in one pass.
        for instruction in code.rev() {
            let &[to] = instruction.op.results() else { continue };
            let shown = to.0 >= self.first_local && self.body.vars[to.index()].source.is_some();
            let is_copy = matches!(instruction.op, Op::Assign { .. });
            if uses[to.index()] == 0 && !shown && (is_copy || self.removable[to.index()]) {
                instruction.op.operands(|operand| {
                    if let Operand::Var(var) = operand {
                        uses[var.index()] -= 1;
                    }
                });
                *instruction = mark(instruction.place);
            }
        }
    }
}
