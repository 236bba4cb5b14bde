//! Makes each comparison under `&&`, `||` and `!` branch directly, so that it refines the state.

use parfix_ir::{BinaryOp, Cast, Op, Operand, Predicate, Terminator, Type, Var};
use smallvec::SmallVec;

use super::{Draft, cleared, is_mark, mark};

/// How many negations and conversions of one condition are looked through.
pub(super) const MAX_STEPS: usize = 16;

/// The variable and its sense, if the result is nonzero just when that is, or just when it is not.
fn truth(op: &Op) -> Option<(Var, bool)> {
    use Operand::{Int, Var};
    match *op {
        Op::Binary {
            op: BinaryOp::Xor, left: Var(var), right: Int { bits: 1, value: -1 }, ..
        }
        | Op::Compare {
            predicate: Predicate::Equal,
            left: Var(var),
            right: Int { value: 0, .. },
            ..
        } => Some((var, false)),
        Op::Compare {
            predicate: Predicate::NotEqual,
            left: Var(var),
            right: Int { value: 0, .. },
            ..
        }
        | Op::Cast { cast: Cast::ZeroExtend | Cast::SignExtend, value: Var(var), .. } => {
            Some((var, true))
        }
        Op::Select { condition: Var(var), then, otherwise, .. } => {
            let (then, otherwise) = (then.constant()? != 0, otherwise.constant()? != 0);
            (then != otherwise).then_some((var, then))
        }
        _ => None,
    }
}

impl Draft {
    /// Has branches skip what only widens, negates or retests an `i1`.
    pub(super) fn branch_on_comparisons(&mut self) {
        let mut sources = vec![None; self.body.vars.len()];
        for instruction in self.body.blocks.iter().flat_map(|block| &block.instructions) {
            if let Some(source) = truth(&instruction.op) {
                sources[instruction.op.results()[0].index()] = Some(source);
            }
        }
        for block in &mut self.body.blocks {
            let Terminator::Branch { condition: Operand::Var(condition), then, otherwise } =
                &mut block.terminator
            else {
                continue;
            };
            let (mut var, mut same) = (*condition, true);
            let mut passed = SmallVec::<[Var; MAX_STEPS]>::new();
            for _ in 0..MAX_STEPS {
                let Some((source, sense)) = sources[var.index()] else { break };
                passed.push(var);
                (var, same) = (source, same == sense);
                if self.body.vars[var.index()].ty == Type::Int(1) {
                    passed.drain(..).for_each(|var| self.removable[var.index()] = true);
                    if !std::mem::replace(&mut same, true) {
                        std::mem::swap(then, otherwise);
                    }
                    *condition = var;
                }
            }
        }
    }

    /// Where a block does nothing but branch on a phi, has its predecessors branch instead.
    /// Says whether any does, as its new condition may be a negation.
    pub(super) fn thread_branches(&mut self) -> bool {
        let mut jumps = Vec::new();
        for (from, block) in self.body.blocks.iter().enumerate() {
            if let (Terminator::Jump(to), Some(last)) =
                (&block.terminator, block.instructions.last())
                && let Op::Assign { to: phi, .. } = last.op
                && self.body.type_of(phi) == Type::Int(1)
                && !is_mark(last)
            {
                jumps.push((to.index(), from, phi));
            }
        }
        if jumps.is_empty() {
            return false;
        }
        let (uses, mut predecessors) = (self.use_counts(), self.predecessor_counts());
        // The outer operator comes later, and leaves a branch on the phi of the inner one.
        jumps.sort_unstable();
        let (blocks, mut changed) = (&mut self.body.blocks, false);
        for &(join, from, phi) in jumps.iter().rev() {
            let Terminator::Branch { condition, then, otherwise } = blocks[join].terminator else {
                continue;
            };
            let marks = &blocks[join].instructions;
            if condition != Operand::Var(phi)
                || marks.len() > MAX_STEPS
                || !marks.iter().all(is_mark)
            {
                continue;
            }
            let (marks, place) = (marks.clone(), blocks[join].place);
            let block = &mut blocks[from];
            let Some(&Op::Assign { value, .. }) = block.instructions.last().map(|last| &last.op)
            else {
                continue;
            };
            if uses[phi.index()] == 1 {
                block.instructions.pop();
            }
            block.instructions.push(mark(std::mem::replace(&mut block.place, place)));
            block.instructions.extend(marks);
            block.terminator = match value.constant() {
                Some(constant) => Terminator::Jump(if constant == 0 { otherwise } else { then }),
                None => Terminator::Branch { condition: value, then, otherwise },
            };
            block.terminator.successors_mut(|to| predecessors[to.index()] += 1);
            predecessors[join] -= 1;
            changed = true;
            if predecessors[join] == 0 {
                let mut gone = std::mem::replace(&mut blocks[join], cleared());
                gone.terminator.successors_mut(|to| predecessors[to.index()] -= 1);
            }
        }
        changed
    }
}
