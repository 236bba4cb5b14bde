//! The bytes of one object.
//!
//! There are three layers. A *cell* is a scalar at a known offset, and alone says what its bytes
//! hold. Every other byte comes from the *run* of like bytes that covers it, or from a *smear*: a
//! scalar that was written at one or more of many offsets. A place of a smear holds all of the
//! smear's value or none of it, unless a cell or another smear overlaps it.

mod copy;
mod merge;
mod read;
mod write;

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

pub use copy::Length;

use crate::{Fill, Offset, Pointer, Scalar, Value};

/// Past these numbers, new detail is blurred into the next layer, which keeps a write cheap.
const MAX_CELLS: usize = 192;
const MAX_SMEARS: usize = 32;
const MAX_RUNS: usize = 96;

/// What the bytes of an object may hold, from offset 0 on. Accesses are within bounds.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Contents {
    /// Sorted and disjoint.
    cells: SmallVec<[Cell; 1]>,
    /// Sorted. The last ends at `i64::MAX`, and neighbours differ.
    runs: SmallVec<[Run; 1]>,
    smears: Vec<Smear>,
    big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cell {
    offset: i64,
    bytes: u32,
    value: Value,
}

/// The bytes from the end of the run before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Run {
    end: i64,
    fill: Fill,
}

/// Its places do not overlap each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Smear {
    at: Offset,
    bytes: u32,
    value: Value,
}

impl Clone for Contents {
    /// A derived one would copy the cells one by one.
    #[inline]
    fn clone(&self) -> Contents {
        Contents { cells: SmallVec::from_slice(&self.cells), ..self.under_cells() }
    }
}

impl Cell {
    fn end(&self) -> i64 {
        self.offset + i64::from(self.bytes)
    }

    fn smear(&self) -> Smear {
        Smear { at: Offset::exact(self.offset), bytes: self.bytes, value: self.value }
    }
}

impl Smear {
    fn span(&self) -> Range<i64> {
        span(&self.at, self.bytes)
    }
}

/// The bytes that an access of `bytes` at `at` may touch.
fn span(at: &Offset, bytes: u32) -> Range<i64> {
    at.lo()..at.hi() + i64::from(bytes)
}

/// Whether an access of `bytes` at `at` may touch a byte of `range`.
fn touches(at: &Offset, bytes: u32, range: &Range<i64>) -> bool {
    !range.is_empty() && at.within(range.start - i64::from(bytes) + 1, range.end - 1).is_some()
}

/// How two sets of accesses lie to each other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Overlap {
    Never,
    /// Two accesses that share a byte share all of them.
    Whole,
    Partial,
}

fn overlap(a: &Offset, a_bytes: u32, b: &Offset, b_bytes: u32) -> Overlap {
    let (a_bytes, b_bytes) = (i64::from(a_bytes), i64::from(b_bytes));
    match a.plus(&b.negated()).within(1 - a_bytes, b_bytes - 1) {
        None => Overlap::Never,
        Some(Offset::ZERO) if a_bytes == b_bytes => Overlap::Whole,
        Some(_) => Overlap::Partial,
    }
}

/// What a scalar may hold after some of its bytes may have been replaced.
fn mixed(value: &Value, bytes: u32, with: Fill) -> Value {
    value.bytes().join(with).value(bytes)
}

impl Contents {
    /// Every byte is one of `fill`.
    pub fn filled(fill: Fill, big_endian: bool) -> Contents {
        let runs = smallvec![Run { end: i64::MAX, fill }];
        Contents { cells: SmallVec::new(), runs, smears: Vec::new(), big_endian }
    }

    /// Makes room for so many calls of [`append_scalar`](Self::append_scalar).
    pub fn reserve_scalars(&mut self, count: usize) {
        self.cells.reserve_exact(count);
    }

    /// Puts a scalar after all that was put before, however many there are.
    pub fn append_scalar(&mut self, offset: i64, bytes: u32, value: Value) {
        self.cells.push(Cell { offset, bytes, value });
    }

    /// Puts a string after all that was put before, however long it is.
    pub fn append_bytes(&mut self, offset: i64, bytes: &[u8]) {
        let Some(rest) = self.runs.pop() else { return };
        push_run(&mut self.runs, offset, rest.fill);
        for (&byte, end) in bytes.iter().zip(offset + 1..) {
            push_run(&mut self.runs, end, Fill::range(byte, byte));
        }
        push_run(&mut self.runs, i64::MAX, rest.fill);
    }

    /// Blurs what the `append` functions put beyond the limits on detail.
    pub fn limit_detail(&mut self) {
        if self.cells.len() > MAX_CELLS {
            let excess: Vec<Cell> = self.cells.drain(MAX_CELLS / 2..).collect();
            for cell in excess {
                self.add_smear(Offset::exact(cell.offset), cell.bytes, cell.value);
            }
        }
        self.limit_runs();
    }

    /// The same bytes, with every one of them one of `fill` or as uninitialised as before.
    pub fn blurred(&self, fill: Fill) -> Contents {
        let garbage = |was: Fill| if was.may_be_garbage() { fill.join(was) } else { fill };
        let mut blurred = Contents::filled(fill, self.big_endian);
        blurred.runs.clear();
        self.stretches(0..i64::MAX, |range, was| {
            push_run(&mut blurred.runs, range.end, garbage(was));
            true
        });
        blurred.limit_runs();
        blurred
    }

    /// Whether it is plain that no byte has been written.
    pub(crate) fn is_unwritten(&self) -> bool {
        self.scalars().next().is_none() && self.runs.iter().all(|run| run.fill == Fill::GARBAGE)
    }

    /// Whether [`blurred`](Self::blurred) would change nothing.
    pub fn is_blurred(&self, fill: Fill) -> bool {
        self.cells.is_empty()
            && self.smears.is_empty()
            && self.runs.iter().all(|run| run.fill.includes(fill))
    }

    /// Its cells and smears: the places, the size and the value of each.
    pub fn scalars(&self) -> impl Iterator<Item = (Offset, u32, Value)> {
        let all = self.cells.iter().map(Cell::smear).chain(self.smears.iter().copied());
        all.map(|smear| (smear.at, smear.bytes, smear.value))
    }

    /// The runs that hold anything at all.
    pub(crate) fn written_runs(&self) -> impl Iterator<Item = (Range<i64>, Fill)> {
        self.runs_in(0..i64::MAX).filter(|run| run.1 != Fill::NONE)
    }

    /// Whether an address may lie in its first `size` bytes that is not among its known pointers.
    pub fn may_hide_address(&self, size: i64, word: u32) -> bool {
        let is_opaque = |(_, bytes, value): (_, u32, Value)| match value.scalar {
            Scalar::Pointer(pointer) => pointer.unknown && !pointer.literal,
            scalar => scalar == Scalar::Any && bytes >= word,
        };
        let is_uncovered = |(run, fill): (Range<i64>, Fill)| {
            let cells = self.cells[self.cells_in(&run)].iter().map(|cell| i64::from(cell.bytes));
            fill.includes(Fill::ANY) && run.end - run.start - cells.sum::<i64>() >= word.into()
        };
        self.scalars().any(is_opaque) || self.runs_in(0..size).any(is_uncovered)
    }

    /// The pointers that it holds.
    pub fn pointers(&self) -> impl Iterator<Item = &Pointer> {
        let values =
            self.cells.iter().map(|c| &c.value).chain(self.smears.iter().map(|s| &s.value));
        values.filter_map(|value| {
            if let Scalar::Pointer(pointer) = &value.scalar { Some(pointer) } else { None }
        })
    }

    /// The same with each pointer replaced by what `replace` gives, or `None` if it gives nothing.
    pub fn map_pointers(&self, replace: impl Fn(&Pointer) -> Option<Pointer>) -> Option<Contents> {
        let replaced = |value: &Value| match &value.scalar {
            Scalar::Pointer(pointer) => replace(pointer).map(Scalar::Pointer),
            _ => None,
        };
        self.pointers().find_map(&replace)?;
        let mut contents = self.clone();
        let cells = contents.cells.iter_mut().map(|cell| &mut cell.value);
        for value in cells.chain(contents.smears.iter_mut().map(|smear| &mut smear.value)) {
            value.scalar = replaced(value).unwrap_or(value.scalar);
        }
        Some(contents)
    }

    #[inline]
    fn under_cells(&self) -> Contents {
        let (runs, smears) = (SmallVec::from_slice(&self.runs), self.smears.clone());
        Contents { cells: SmallVec::new(), runs, smears, big_endian: self.big_endian }
    }

    /// The positions in `cells` of those that share a byte with `range`.
    #[inline]
    fn cells_in(&self, range: &Range<i64>) -> Range<usize> {
        let first = self.cells.partition_point(|cell| cell.end() <= range.start);
        if range.is_empty() {
            return first..first;
        }
        first..first + self.cells[first..].partition_point(|cell| cell.offset < range.end)
    }

    /// The bytes of `cell` that lie in `range`, as a cell.
    fn clip(&self, cell: &Cell, range: &Range<i64>) -> Cell {
        let (start, end) = (cell.offset.max(range.start), cell.end().min(range.end));
        let first = if self.big_endian { cell.end() - end } else { start - cell.offset };
        let bytes = (end - start) as u32;
        Cell { offset: start, bytes, value: cell.value.part(cell.bytes, first as u32, bytes) }
    }

    /// The runs that cover `range`, cut to it.
    fn runs_in(&self, range: Range<i64>) -> impl Iterator<Item = (Range<i64>, Fill)> {
        let mut start = range.start;
        let first = self.runs.partition_point(|run| run.end <= start);
        self.runs[first..].iter().map_while(move |run| {
            let part = start..run.end.min(range.end);
            start = part.end;
            (!part.is_empty()).then_some((part, run.fill))
        })
    }

    /// Replaces the fill of each run in `range`.
    fn change_runs(&mut self, range: Range<i64>, change: impl Fn(Fill) -> Fill) {
        if self.runs_in(range.clone()).all(|(_, fill)| change(fill) == fill) {
            return;
        }
        let mut runs = SmallVec::new();
        let inside = self.runs_in(range.clone()).map(|(part, fill)| (part, change(fill)));
        for (part, fill) in
            self.runs_in(0..range.start).chain(inside).chain(self.runs_in(range.end..i64::MAX))
        {
            push_run(&mut runs, part.end, fill);
        }
        self.runs = runs;
        self.limit_runs();
    }

    /// Joins the runs in the middle. The first hold the start of a string, the last its end.
    fn limit_runs(&mut self) {
        if self.runs.len() > MAX_RUNS {
            let old = std::mem::take(&mut self.runs);
            let (head, rest) = old.split_at(MAX_RUNS / 2);
            let (middle, tail) = rest.split_at(rest.len() - MAX_RUNS / 4);
            let fill = middle.iter().fold(Fill::NONE, |fill, run| fill.join(run.fill));
            let joined = Run { end: middle[middle.len() - 1].end, fill };
            for run in head.iter().chain([&joined]).chain(tail) {
                push_run(&mut self.runs, run.end, run.fill);
            }
        }
    }
}

fn push_run(runs: &mut SmallVec<[Run; 1]>, end: i64, fill: Fill) {
    match runs.last_mut() {
        Some(last) if last.end == end => {}
        Some(last) if last.fill == fill => last.end = end,
        None if end == 0 => {}
        _ => runs.push(Run { end, fill }),
    }
}
