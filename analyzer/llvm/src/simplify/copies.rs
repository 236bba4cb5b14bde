//! Gets rid of the temporaries between operations and promoted locals.

use parfix_ir::{BlockId, Op, Operand, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Draft, is_mark, mark};

/// How many blocks may lie between a copy and a use that reads its source instead.
const MAX_BLOCKS_BETWEEN: usize = 16;

/// What one pass through a block knows of a variable. Positions count through the whole body.
#[derive(Clone, Copy, Default)]
struct History {
    /// The position of its last assignment, from 1.
    assigned: usize,
    /// The variable that this assignment copied.
    copy_of: Option<Var>,
    /// Whether this assignment made it uninitialised, and nothing has read it since.
    unread_reset: bool,
}

impl Draft {
    /// Turns `t = op; x = t` into `x = op; t = x`, after which `t` is seldom needed.
    pub(super) fn assign_directly(&mut self) {
        self.receive_parameters_directly();
        for block in &mut self.body.blocks {
            let code = &mut block.instructions;
            let mut previous = None;
            for index in 0..code.len() {
                if is_mark(&code[index]) {
                    continue;
                }
                let (Some(previous), Op::Assign { to, value: Operand::Var(temporary) }) =
                    (previous.replace(index), &code[index].op)
                else {
                    continue;
                };
                let (to, temporary) = (*to, *temporary);
                let results = code[previous].op.results_mut();
                if temporary.0 < self.first_local
                    && !results.contains(&to)
                    && let Some(result) = results.iter_mut().find(|result| **result == temporary)
                {
                    *result = to;
                    code[index].op = Op::Assign { to: temporary, value: Operand::Var(to) };
                    if let (Op::Assign { .. }, Some(place)) =
                        (&code[previous].op, code[index].place)
                    {
                        code[index].place = code[previous].place.replace(place);
                    }
                }
            }
        }
    }

    /// The same for the locals that the entry block copies the arguments to.
    fn receive_parameters_directly(&mut self) {
        let parameters = &mut self.body.parameters;
        let mut touched = vec![false; self.body.vars.len()];
        for instruction in &mut self.body.blocks[0].instructions {
            if let Op::Assign { to, value: Operand::Var(from) } = instruction.op
                && to.0 >= self.first_local
                && !(touched[to.index()] || touched[from.index()])
                // Parameters are the first variables after the one that marks assign.
                && let Some(parameter) = parameters.get_mut(from.index().wrapping_sub(1))
            {
                *parameter = to;
                instruction.op = Op::Assign { to: from, value: Operand::Var(to) };
            }
            instruction.op.operands(|operand| {
                operand.var().into_iter().for_each(|var| touched[var.index()] = true);
            });
            instruction.op.results().iter().for_each(|var| touched[var.index()] = true);
        }
    }

    /// After `t = x`, reads `x` in place of `t` for as long as neither changes.
    pub(super) fn forward_copies(&mut self) {
        let mut histories = vec![History::default(); self.body.vars.len()];
        let mut lasting = FxHashMap::default();
        let mut crossing = false;
        let mut position = 0;
        for (id, block) in self.body.blocks.iter_mut().enumerate() {
            let start = position;
            let source = |histories: &[History], var: Var| {
                let History { assigned, copy_of, .. } = histories[var.index()];
                copy_of
                    .filter(|from| assigned > start && histories[from.index()].assigned < assigned)
            };
            let mut forward = |histories: &mut [History], operand: &mut Operand| {
                let Operand::Var(var) = operand else { return };
                match source(histories, *var) {
                    Some(from) => *var = from,
                    None => {
                        let History { assigned, copy_of, .. } = histories[var.index()];
                        crossing |= copy_of.is_some() && assigned <= start;
                    }
                }
                histories[var.index()].unread_reset = false;
            };
            let code = &mut block.instructions;
            for index in 0..code.len() {
                position += 1;
                code[index].op.operands_mut(|operand| forward(&mut histories, operand));
                let (copy_of, unread_reset) = match code[index].op {
                    Op::Assign { to, value } if to.0 < self.first_local => (value.var(), false),
                    Op::Assign { value: Operand::Uninitialized(_), .. } => (None, true),
                    _ => (None, false),
                };
                for to in SmallVec::<[Var; 2]>::from_slice(code[index].op.results()) {
                    let new = History { assigned: position, copy_of, unread_reset };
                    let old = std::mem::replace(&mut histories[to.index()], new);
                    if old.unread_reset && old.assigned > start {
                        let reset = &mut code[old.assigned - start - 1];
                        *reset = mark(reset.place);
                    }
                }
            }
            for operand in block.terminator.operands_mut() {
                forward(&mut histories, operand);
            }
            for instruction in &block.instructions {
                if let Op::Assign { to, .. } = instruction.op
                    && let Some(from) = source(&histories, to)
                {
                    lasting.insert(to, (BlockId(id as u32), from));
                }
            }
        }
        if crossing {
            self.forward_across_blocks(&lasting);
        }
    }

    /// `lasting` has the copies that still hold at the end of their block: block and source.
    fn forward_across_blocks(&mut self, lasting: &FxHashMap<Var, (BlockId, Var)>) {
        let mut predecessors = vec![SmallVec::<[BlockId; 2]>::new(); self.body.blocks.len()];
        let mut assigns = FxHashSet::default();
        for (id, block) in (0..).map(BlockId).zip(&mut self.body.blocks) {
            block.terminator.successors_mut(|to| predecessors[to.index()].push(id));
            let results =
                block.instructions.iter().flat_map(|instruction| instruction.op.results());
            assigns.extend(results.map(|&var| (id, var)));
        }
        // Whether every way back from the start of a block meets the copy before any change.
        let holds_at = |block: BlockId, copy: Var, (home, from): (BlockId, Var)| {
            let mut between = SmallVec::<[BlockId; MAX_BLOCKS_BETWEEN]>::new();
            let (mut current, mut done) = (block, 0);
            loop {
                let before = &predecessors[current.index()];
                if before.is_empty() || before.len() > MAX_BLOCKS_BETWEEN {
                    return false;
                }
                for &earlier in before {
                    if earlier == home || between.contains(&earlier) {
                        continue;
                    }
                    let changes = [copy, from].iter().any(|&var| assigns.contains(&(earlier, var)));
                    if changes || between.len() == MAX_BLOCKS_BETWEEN {
                        return false;
                    }
                    between.push(earlier);
                }
                let Some(&next) = between.get(done) else { return true };
                (current, done) = (next, done + 1);
            }
        };
        let mut assigned_in = vec![None; self.body.vars.len()];
        for (id, block) in (0..).map(BlockId).zip(&mut self.body.blocks) {
            let forward = |assigned_in: &[Option<BlockId>], operand: &mut Operand| {
                if let Operand::Var(var) = operand
                    && let Some(&(home, from)) = lasting.get(var)
                    && ![*var, from].iter().any(|var| assigned_in[var.index()] == Some(id))
                    && holds_at(id, *var, (home, from))
                {
                    *var = from;
                }
            };
            for instruction in &mut block.instructions {
                instruction.op.operands_mut(|operand| forward(&assigned_in, operand));
                instruction.op.results().iter().for_each(|var| assigned_in[var.index()] = Some(id));
            }
            for operand in block.terminator.operands_mut() {
                forward(&assigned_in, operand);
            }
        }
    }
}
