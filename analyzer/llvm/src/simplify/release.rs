//! Ends the life of a block's local in memory where control has left the block.
//!
//! Clang's own lifetime markers would send every `return` and `break` through shared cleanup code,
//! which mixes their states. So a block is known by the stretch of source that its code covers.

use parfix_ir::{Instruction, Op, Operand, SlotId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Draft, is_mark};
use crate::debug::Extent;

/// A block of the body, and a position in it.
type Spot = (usize, usize);

/// Whether an instruction is known to be outside. What only copies or jumps is not looked at, since
/// it cannot use a pointer, and its place may be that of the statement around the block.
fn is_outside(instruction: &Instruction, extent: Extent) -> bool {
    !is_mark(instruction)
        && !matches!(instruction.op, Op::Assign { .. })
        && instruction.place.is_some_and(|place| !extent.contains(place))
}

impl Draft {
    pub(super) fn release_locals(&mut self) {
        let mut mentions: FxHashMap<SlotId, Vec<Spot>> = FxHashMap::default();
        let mut addressed = FxHashSet::default();
        // A cleanup function or a destructor runs at the closing brace, which counts as outside.
        let mut with_cleanups = FxHashSet::default();
        for (number, block) in self.body.blocks.iter().enumerate() {
            for (position, instruction) in block.instructions.iter().enumerate() {
                instruction.op.operands(|operand| {
                    let Operand::Slot { slot, .. } = *operand else { return };
                    let Some(&extent) = self.extents.get(&slot) else { return };
                    mentions.entry(slot).or_default().push((number, position));
                    if takes_address(&instruction.op, operand) {
                        addressed.insert(slot);
                    }
                    if is_outside(instruction, extent) {
                        with_cleanups.insert(extent);
                    }
                });
            }
        }
        let mut releases = Vec::new();
        for slot in addressed {
            let extent = self.extents[&slot];
            if !with_cleanups.contains(&extent) {
                let exits = self.first_outside(extent, &mentions[&slot]);
                releases.extend(exits.into_iter().map(|spot| (spot, slot.0)));
            }
        }
        releases.sort_unstable();
        for ((block, position), slot) in releases.into_iter().rev() {
            let op = Op::Release { address: Operand::Slot { slot: SlotId(slot), offset: 0 } };
            self.body.blocks[block].instructions.insert(position, Instruction { op, place: None });
        }
    }

    /// The first instruction outside `extent` on each path from `starts`.
    fn first_outside(&self, extent: Extent, starts: &[Spot]) -> Vec<Spot> {
        let (mut work, mut seen, mut found) = (starts.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(spot @ (number, position)) = work.pop() {
            if !seen.insert(spot) {
                continue;
            }
            let block = &self.body.blocks[number];
            match block.instructions.get(position) {
                Some(instruction) if is_outside(instruction, extent) => found.push(spot),
                Some(_) => work.push((number, position + 1)),
                None => work.extend(block.terminator.successors().iter().map(|to| (to.index(), 0))),
            }
        }
        found
    }
}

/// Whether `op` may keep the address in one of its operands, and does not just access it.
fn takes_address(op: &Op, operand: &Operand) -> bool {
    match op {
        Op::Load { .. } | Op::Copy { .. } | Op::Fill { .. } => false,
        Op::Store { value, .. } => value == operand,
        _ => true,
    }
}
