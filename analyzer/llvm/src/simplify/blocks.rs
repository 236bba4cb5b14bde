//! Merges chains of blocks and skips empty ones, keeping every source line in view.

use parfix_ir::{Block, BlockId, Op, Place, Terminator};
use rustc_hash::FxHashSet;

use super::{Draft, cleared, is_mark, mark};

/// The target, if the block does nothing but jump.
fn forwards_to(block: &Block) -> Option<BlockId> {
    match block.terminator {
        Terminator::Jump(to) if block.instructions.iter().all(is_mark) => Some(to),
        _ => None,
    }
}

/// A line that a block shows.
fn line(block: usize, place: Place) -> (u32, u32, u32) {
    (block as u32, place.file.0, place.line)
}

impl Draft {
    pub(super) fn merge_blocks(&mut self) {
        let predecessors = self.predecessor_counts();
        let blocks = &mut self.body.blocks;
        let mut absorbed = vec![false; blocks.len()];
        for block in blocks.iter() {
            if let Terminator::Jump(to) = block.terminator {
                absorbed[to.index()] = predecessors[to.index()] == 1;
            }
        }
        // From the head of each chain, so that no code moves twice.
        for head in (0..blocks.len()).filter(|&head| !absorbed[head]) {
            while let Terminator::Jump(to) = blocks[head].terminator
                && absorbed[to.index()]
            {
                let next = std::mem::replace(&mut blocks[to.index()], cleared());
                let block = &mut blocks[head];
                block.instructions.push(mark(block.place));
                block.instructions.extend(next.instructions);
                (block.terminator, block.place) = (next.terminator, next.place);
            }
        }
    }

    /// Drops the marks of lines that their block shows anyway. Returns what each block shows.
    fn thin_marks(&mut self) -> FxHashSet<(u32, u32, u32)> {
        let mut shown = FxHashSet::default();
        for (index, block) in self.body.blocks.iter_mut().enumerate() {
            let code = &mut block.instructions;
            let places = code.iter().filter(|i| !is_mark(i)).filter_map(|i| i.place);
            shown.extend(places.chain(block.place).map(|place| line(index, place)));
            code.retain(|instruction| {
                !is_mark(instruction)
                    || instruction.place.is_some_and(|place| shown.insert(line(index, place)))
            });
            // A comparison stays next to its branch.
            if let Some(last) = code.iter().rposition(|instruction| !is_mark(instruction))
                && matches!(code[last].op, Op::Compare { .. } | Op::FloatCompare { .. })
            {
                code[last..].rotate_left(1);
            }
        }
        shown
    }

    /// Skips a block that only jumps, if its lines show in a block that runs whenever it does.
    pub(super) fn skip_empty_blocks(&mut self) {
        let shown = self.thin_marks();
        let counts = self.predecessor_counts();
        let blocks = &mut self.body.blocks;
        let mut only_predecessor = vec![None; blocks.len()];
        for (from, block) in blocks.iter_mut().enumerate() {
            if forwards_to(block).is_none() {
                block.terminator.successors_mut(|to| {
                    only_predecessor[to.index()] = (counts[to.index()] == 1).then_some(from);
                });
            }
        }
        let skipped_to = |(index, block): (usize, &Block)| {
            let to = forwards_to(block).filter(|_| index > 0)?;
            let witnesses = [Some(to.index()), only_predecessor[index]];
            let places = block.instructions.iter().filter_map(|mark| mark.place);
            let shows =
                |place| witnesses.iter().flatten().any(|&w| shown.contains(&line(w, place)));
            places.chain(block.place).all(shows).then_some(to)
        };
        let mut next: Vec<_> = blocks.iter().enumerate().map(skipped_to).collect();
        let mut targets: Vec<_> = (0..blocks.len() as u32).map(BlockId).collect();
        let mut chain = Vec::new();
        for start in 0..blocks.len() {
            // Taking each link ends a cycle of empty blocks at the one that is met twice.
            let mut end = start;
            while let Some(to) = next[end].take() {
                chain.push(std::mem::replace(&mut end, to.index()));
            }
            let target = targets[end];
            for skipped in chain.drain(..).filter(|&block| block != end) {
                targets[skipped] = target;
                blocks[skipped] = cleared();
            }
        }
        for block in blocks {
            block.terminator.successors_mut(|to| *to = targets[to.index()]);
        }
    }
}
