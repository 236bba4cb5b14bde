//! The metadata of a module or of a function. Nodes stay records until they are printed.

use crate::bits::Bits;
use crate::stream::{Block, Record, Stream, spells};
use crate::{item, require};

pub(crate) const VALUE: u64 = 2;
const TUPLE: u64 = 3;
const NAME: u64 = 4;
const NAMED_TUPLE: u64 = 10;
pub(crate) const FILE: u64 = 16;
const STRINGS: u64 = 35;
const SYMBOL_ATTACHMENTS: u64 = 36;
const INDEX_OFFSET: u64 = 38;
const INDEX: u64 = 39;

/// Strings and nodes share one numbering, in which the strings come first.
#[derive(Default)]
pub(crate) struct Metadata<'a> {
    block: Block,
    strings: Vec<&'a [u8]>,
    /// The index of each node's record.
    nodes: Vec<usize>,
    /// The numbers of the nodes that are files, ascending.
    pub(crate) files: Vec<u64>,
    /// The records that attach nodes to variables and declarations.
    attachments: Vec<usize>,
    /// The record that lists the module's flags.
    flags: Option<usize>,
}

impl<'a> Metadata<'a> {
    pub(crate) fn read(stream: &Stream<'a>, block: Block) -> Option<Self> {
        let mut table = Metadata::default();
        for (index, (code, operands)) in block.records().enumerate() {
            match code {
                STRINGS if index == 0 => table.strings = strings(stream, operands)?,
                NAME if spells(operands, "llvm.module.flags") => table.flags = Some(index + 1),
                SYMBOL_ATTACHMENTS => table.attachments.push(index),
                NAME | NAMED_TUPLE | INDEX_OFFSET | INDEX => {}
                VALUE | TUPLE | 5 | 7 | 12..=34 | 37 | 40 | 41 | 44..=49 => {
                    table.files.extend((code == FILE).then(|| table.count()));
                    table.nodes.push(index);
                }
                _ => return None,
            }
        }
        Some(Metadata { block, ..table })
    }

    pub(crate) fn count(&self) -> u64 {
        (self.strings.len() + self.nodes.len()) as u64
    }

    pub(crate) fn string(&self, number: u64) -> Option<&'a [u8]> {
        item(&self.strings, number).copied()
    }

    pub(crate) fn node(&self, number: u64) -> Option<Record<'_>> {
        let index = number.checked_sub(self.strings.len() as u64)?;
        Some(self.block.record(*item(&self.nodes, index)?))
    }

    /// Each is the number of a symbol, followed by pairs of a kind and a node.
    pub(crate) fn attachments(&self) -> impl Iterator<Item = &[u64]> {
        self.attachments.iter().map(|&index| self.block.record(index).1)
    }

    /// The number of the constant that a flag of the module is set to.
    pub(crate) fn flag(&self, name: &str) -> Option<u64> {
        let (NAMED_TUPLE, flags) = self.block.records().nth(self.flags?)? else { return None };
        flags.iter().find_map(|&flag| {
            let (TUPLE, &[_, key, value]) = self.node(flag)? else { return None };
            require(self.string(key.checked_sub(1)?)? == name.as_bytes())?;
            let (VALUE, &[_, constant]) = self.node(value.checked_sub(1)?)? else { return None };
            Some(constant)
        })
    }
}

/// A blob holds the lengths of all strings, and then their letters.
fn strings<'a>(stream: &Stream<'a>, operands: &[u64]) -> Option<Vec<&'a [u8]>> {
    let &[count, start, offset, length] = operands else { return None };
    let blob = stream.blob(offset, length)?;
    let (lengths, mut letters) = blob.split_at_checked(usize::try_from(start).ok()?)?;
    require(count <= start * 8 / 6)?;
    let mut lengths = Bits { bytes: lengths, at: 0 };
    (0..count).map(|_| letters.split_off(..usize::try_from(lengths.variable(6)?).ok()?)).collect()
}

/// The node of the first pair of a kind and a node that has this kind.
pub(crate) fn attached(pairs: &[u64], kind: u64) -> Option<u64> {
    pairs.as_chunks().0.iter().find(|[found, _]| *found == kind).map(|[_, node]| *node)
}
