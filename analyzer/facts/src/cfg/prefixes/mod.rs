//! How many elements at the start of an array have been written, in terms of a variable.
//!
//! `read` returns such a count, a loop that stores to `a[i]` before it adds one to `i` keeps one,
//! and a guard `j < i` passes it on. Intervals cannot say any of this. No later write takes it
//! back, unless that writes garbage, which the engine rules out for the objects at hand.

mod counts;
mod steps;

use std::collections::BTreeSet;

use parfix_ir::{Op, Operand, Terminator};
use parfix_libc::Models;
use wpo::Wto;

use super::{Block, Cfg, Register};
use crate::limits::{MAX_PREFIX_BLOCKS, PREFIX_ROUNDS};
use counts::Count;
use steps::Registers;

/// The places `root + start + stride × index`, for each index from zero on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elements {
    /// A register, or the start of a variable.
    pub root: Operand,
    pub start: i64,
    pub stride: i64,
    /// How many bytes at each place are meant.
    pub bytes: i64,
    pub evidence: Evidence,
}

/// What is known of the elements of a prefix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    Written,
    /// They were checked as a string. They may hold garbage that was reported.
    Checked,
    /// Each was tested, and was a character. A load of the next element counts as one of them.
    Nonzero,
}

/// The elements below `count + more` have been written. The count has a sign.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub elements: Elements,
    pub count: Register,
    pub more: i64,
}

/// What follows from the prefixes of a function.
#[derive(Default)]
pub struct Prefixes {
    /// By position, the loads that read below the end of a prefix, each with its elements.
    loads: Vec<(u32, Elements)>,
    /// By block, the prefixes whose counts its branch tests.
    tested: Vec<(usize, Prefix)>,
}

impl Prefixes {
    /// The elements that the load at a position reads a written one of, unless it is before them.
    #[inline]
    pub fn read_at(&self, position: u32) -> impl Iterator<Item = &Elements> {
        let first = self.loads.partition_point(|load| load.0 < position);
        self.loads[first..].iter().take_while(move |load| load.0 == position).map(|load| &load.1)
    }

    /// Those that hold at the end of a block, and of whose counts its branch tells more.
    #[inline]
    pub fn tested_in(&self, block: usize) -> impl Iterator<Item = &Prefix> {
        let first = self.tested.partition_point(|tested| tested.0 < block);
        self.tested[first..].iter().take_while(move |tested| tested.0 == block).map(|t| &t.1)
    }

    pub(super) fn new(cfg: &Cfg, models: &Models) -> Prefixes {
        let mut ops = cfg.blocks.iter().flat_map(|b| b.steps.iter().map(move |s| (b, &s.op)));
        let is_useful = !cfg.catches
            && cfg.blocks.len() <= MAX_PREFIX_BLOCKS
            && ops.any(|(block, op)| steps::may_start_prefix(block, op, models));
        let entries = is_useful.then(|| solve(&cfg.blocks, &cfg.order, models)).flatten();
        let mut found = Prefixes::default();
        for (number, entry) in entries.into_iter().flatten().enumerate() {
            let (block, Some(entry)) = (&cfg.blocks[number], entry) else { continue };
            let mut registers = Registers::new(block, entry);
            for (index, step) in block.steps.iter().enumerate() {
                if let Op::Load { address, access, .. } = &step.op {
                    let elements = registers.written(address, access.bytes.into());
                    found
                        .loads
                        .extend(elements.into_iter().map(|elements| (step.position, elements)));
                }
                registers.take_step(index, models);
            }
            if let Terminator::Branch { condition, .. } = &block.terminator
                && let Some(Op::Compare { left, right, .. }) = block.definition(condition)
            {
                let tested = [left, right].into_iter().flat_map(|side| registers.prefixes(side));
                found.tested.extend(tested.map(|prefix| (number, prefix)));
            }
        }
        found
    }
}

/// What each live variable of each reached block counts, unless finding out takes too long.
fn solve(blocks: &[Block], order: &Wto, models: &Models) -> Option<Vec<Option<Vec<Count>>>> {
    let by_rank: Vec<usize> = order.vertices().collect();
    let mut ranks = vec![0; blocks.len()];
    by_rank.iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);
    let mut entries: Vec<Option<Vec<Count>>> = vec![None; blocks.len()];
    entries[0] = Some(vec![Count::default(); blocks[0].live.len()]);
    let (mut work, mut fuel) = (BTreeSet::from([ranks[0]]), 0..PREFIX_ROUNDS * blocks.len());
    while let Some(rank) = work.pop_first() {
        fuel.next()?;
        let block = &blocks[by_rank[rank]];
        let mut registers = Registers::new(block, entries[by_rank[rank]].clone()?);
        (0..block.steps.len()).for_each(|step| registers.take_step(step, models));
        for exit in &block.exits {
            let mut new = registers.leave(exit);
            let entry = &mut entries[exit.target];
            for (new, old) in new.iter_mut().zip(entry.iter().flatten()) {
                *new = old.meet(new, order.is_head(exit.target));
            }
            if entry.as_ref() != Some(&new) {
                *entry = Some(new);
                work.insert(ranks[exit.target]);
            }
        }
    }
    Some(entries)
}
