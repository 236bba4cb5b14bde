//! The constants of a module or of a function. They stay records until they are printed.

use crate::item;
use crate::stream::{Block, Record};

const SET_TYPE: u64 = 1;
pub(crate) const INTEGER: u64 = 4;

#[derive(Default)]
pub(crate) struct Constants {
    block: Block,
    /// The number of the type of each, and the index of its record.
    all: Vec<(u32, u32)>,
}

impl Constants {
    pub(crate) fn read(block: Block) -> Option<Self> {
        let (mut all, mut ty) = (Vec::new(), None);
        for (index, record) in block.records().enumerate() {
            match record {
                (SET_TYPE, operands) => ty = Some(u32::try_from(*operands.first()?).ok()?),
                _ => all.push((ty?, u32::try_from(index).ok()?)),
            }
        }
        Some(Constants { block, all })
    }

    pub(crate) fn count(&self) -> u64 {
        self.all.len() as u64
    }

    /// The number of a constant's type, and its record.
    pub(crate) fn get(&self, index: u64) -> Option<(u64, Record<'_>)> {
        let &(ty, record) = item(&self.all, index)?;
        Some((ty.into(), self.block.record(record as usize)))
    }
}
