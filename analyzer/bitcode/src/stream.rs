//! The container: blocks, records and abbreviations. Nothing here knows what they mean.

use crate::bits::{Bits, MAX_WIDTH};
use crate::{item, require};

pub(crate) const MAGIC: &[u8] = b"BC\xC0\xDE";
/// Apple's targets put a header of five words before the bitcode. The third is its offset.
const WRAPPER_MAGIC: &[u8] = b"\xDE\xC0\x17\x0B";
const CHARACTERS: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
/// The most fields in an abbreviation.
const MAX_FIELDS: u64 = 64;

const END_BLOCK: u64 = 0;
const ENTER_BLOCK: u64 = 1;
const DEFINE_ABBREVIATION: u64 = 2;
const UNABBREVIATED: u64 = 3;

#[derive(Clone, Copy)]
enum Field {
    Literal(u64),
    Fixed(u32),
    Variable(u32),
    Character,
    /// Of the field that follows, which is the last.
    Array,
    Blob,
}

type Abbreviation = Vec<Field>;

pub(crate) struct Stream<'a> {
    bytes: &'a [u8],
    /// For each kind of block, the abbreviations that it starts with.
    shared: [Vec<Abbreviation>; 32],
}

/// A block that has not been decoded.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) kind: u64,
    /// How many records of the block around it come before it.
    pub(crate) position: usize,
    width: u32,
    start: u64,
    end: u64,
}

impl Span {
    pub(crate) fn bytes(&self) -> usize {
        ((self.end - self.start) / 8) as usize
    }

    /// The offset of the first byte after it.
    pub(crate) fn end(&self) -> usize {
        (self.end / 8) as usize
    }
}

/// The records of a block.
#[derive(Default)]
pub(crate) struct Block {
    /// The code and the operands of each. A blob is two operands: its offset and its length.
    numbers: Vec<u64>,
    /// Where each ends in `numbers`.
    ends: Vec<usize>,
    /// Its own abbreviations, each with the number of records before it.
    abbreviations: Vec<(usize, Abbreviation)>,
    pub(crate) children: Vec<Span>,
}

/// A code and its operands.
pub(crate) type Record<'b> = (u64, &'b [u64]);

impl Block {
    pub(crate) fn record(&self, index: usize) -> Record<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        (self.numbers[start], &self.numbers[start + 1..self.ends[index]])
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.ends.len()).map(|index| self.record(index))
    }

    /// The child of a kind, if there is one. Declines if there are several.
    pub(crate) fn child(&self, kind: u64) -> Option<Option<Span>> {
        let mut found = self.children.iter().filter(|child| child.kind == kind);
        let first = found.next().copied();
        found.next().is_none().then_some(first)
    }
}

/// The text that operands spell.
pub(crate) fn spelled(operands: &[u64]) -> Option<Vec<u8>> {
    operands.iter().map(|&letter| letter.try_into().ok()).collect()
}

/// Whether operands spell this text.
pub(crate) fn spells(operands: &[u64], text: &str) -> bool {
    operands.iter().copied().eq(text.bytes().map(u64::from))
}

impl<'a> Stream<'a> {
    pub(crate) fn open(file: &'a [u8]) -> Option<Self> {
        let mut bytes = file;
        if file.starts_with(WRAPPER_MAGIC) {
            let mut header = Bits { bytes, at: 64 };
            bytes = file.get(header.fixed(32) as usize..)?;
            bytes = bytes.get(..header.fixed(32) as usize).unwrap_or(bytes);
        }
        bytes.starts_with(MAGIC).then(|| Stream { bytes, shared: Default::default() })
    }

    /// The file without its wrapper.
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn blob(&self, offset: u64, length: u64) -> Option<&'a [u8]> {
        part(self.bytes, offset, length)
    }

    /// The outermost blocks, up to the end or to something that is no block, and whether it was the
    /// end.
    pub(crate) fn top(&self) -> (Block, bool) {
        let (mut bits, end) = (Bits { bytes: self.bytes, at: 32 }, self.size() as u64 * 8);
        let mut top = Block::default();
        while bits.at < end {
            match require(bits.fixed(2) == ENTER_BLOCK).and_then(|()| span(&mut bits, 0, end)) {
                Some(span) => top.children.push(span),
                None => return (top, false),
            }
        }
        (top, true)
    }

    /// Takes the abbreviations of a `BLOCKINFO` block, whose records say what they are for.
    pub(crate) fn share(&mut self, span: Span) -> Option<()> {
        let mut block = self.block(span)?;
        for (position, abbreviation) in std::mem::take(&mut block.abbreviations) {
            let (1, &[kind]) = block.record(position.checked_sub(1)?) else { return None };
            self.shared.get_mut(usize::try_from(kind).ok()?)?.push(abbreviation);
        }
        Some(())
    }

    /// The only child of a kind, which is empty if it is missing.
    pub(crate) fn child(&self, parent: &Block, kind: u64) -> Option<Block> {
        parent.child(kind)?.map_or(Some(Block::default()), |span| self.block(span))
    }

    pub(crate) fn block(&self, span: Span) -> Option<Block> {
        let mut block = Block::default();
        // Growing would copy, and what is never written costs nothing.
        block.numbers.reserve(span.bytes().min(1 << 18));
        self.decode(span, &mut block).map(|()| block)
    }

    /// Adds the records of a block, up to its end or to the first that is not understood.
    pub(crate) fn decode(&self, outer: Span, block: &mut Block) -> Option<()> {
        let shared = item(&self.shared, outer.kind).map_or(&[][..], Vec::as_slice);
        let mut bits = Bits { bytes: self.bytes, at: outer.start };
        while bits.at < outer.end {
            let numbers = &mut block.numbers;
            match bits.fixed(outer.width) {
                END_BLOCK => {
                    bits.align();
                    return require(bits.at == outer.end);
                }
                ENTER_BLOCK => {
                    block.children.push(span(&mut bits, block.ends.len(), outer.end)?);
                    continue;
                }
                DEFINE_ABBREVIATION => {
                    block.abbreviations.push((block.ends.len(), abbreviation(&mut bits)?));
                    continue;
                }
                UNABBREVIATED => {
                    numbers.push(bits.variable(6)?);
                    for _ in 0..length(&mut bits, outer.end)? {
                        numbers.push(bits.variable(6)?);
                    }
                }
                id => {
                    let index = (id - UNABBREVIATED - 1) as usize;
                    let own = || Some(&block.abbreviations.get(index - shared.len())?.1);
                    abbreviated(&mut bits, shared.get(index).or_else(own)?, outer.end, numbers)?;
                }
            }
            // Literals take no bits, yet must not make a small file large.
            require(numbers.len() as u64 <= bits.at - outer.start + MAX_FIELDS)?;
            block.ends.push(numbers.len());
        }
        None
    }
}

pub(crate) fn part(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

/// Reads the header of a block, and moves past the block.
fn span(bits: &mut Bits, position: usize, limit: u64) -> Option<Span> {
    let (kind, width) = (bits.variable(8)?, bits.variable(4)?);
    bits.align();
    let words = bits.fixed(32);
    let (start, end) = (bits.at, bits.at + words * 32);
    bits.at = end;
    require(end <= limit && (2..=MAX_WIDTH.into()).contains(&width))?;
    Some(Span { kind, position, width: width as u32, start, end })
}

/// A count of things that each take at least a bit.
#[inline]
fn length(bits: &mut Bits, limit: u64) -> Option<u64> {
    bits.variable(6).filter(|&length| length <= limit.saturating_sub(bits.at))
}

fn abbreviation(bits: &mut Bits) -> Option<Abbreviation> {
    let count = bits.variable(5).filter(|&count| count <= MAX_FIELDS)?;
    let field = |_| {
        if bits.fixed(1) == 1 {
            return bits.variable(8).map(Field::Literal);
        }
        Some(match bits.fixed(3) {
            kind @ (1 | 2) => match (kind, u32::try_from(bits.variable(5)?).ok()?) {
                (_, 0) => Field::Literal(0),
                (1, width @ ..=MAX_WIDTH) => Field::Fixed(width),
                (2, width @ 2..=MAX_WIDTH) => Field::Variable(width),
                _ => return None,
            },
            3 => Field::Array,
            4 => Field::Character,
            5 => Field::Blob,
            _ => return None,
        })
    };
    let fields: Abbreviation = (0..count).map(field).collect::<Option<_>>()?;
    // The first field is the code.
    (!matches!(fields.first()?, Field::Array | Field::Blob)).then_some(fields)
}

#[inline]
fn abbreviated(bits: &mut Bits, fields: &[Field], limit: u64, out: &mut Vec<u64>) -> Option<()> {
    for (index, &field) in fields.iter().enumerate() {
        match field {
            Field::Literal(value) => out.push(value),
            Field::Array => {
                let &[element] = &fields[index + 1..] else { return None };
                for _ in 0..length(bits, limit)? {
                    out.push(scalar(bits, element)?);
                }
                break;
            }
            Field::Blob => {
                let bytes = length(bits, limit)?;
                bits.align();
                out.extend([bits.at / 8, bytes]);
                bits.at += bytes * 8;
                bits.align();
            }
            _ => out.push(scalar(bits, field)?),
        }
    }
    Some(())
}

#[inline]
fn scalar(bits: &mut Bits, field: Field) -> Option<u64> {
    match field {
        Field::Fixed(width) => Some(bits.fixed(width)),
        Field::Variable(width) => bits.variable(width),
        Field::Character => Some(CHARACTERS[bits.fixed(6) as usize].into()),
        Field::Literal(_) | Field::Array | Field::Blob => None,
    }
}
