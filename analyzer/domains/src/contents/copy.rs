//! Copying between objects.

use std::ops::Range;

use super::{Cell, Contents, span};
use crate::offset::gcd;
use crate::{Fill, Merge, Offset};

/// A number of bytes to copy or fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    /// The least.
    pub lo: i64,
    /// The most, below 2^61.
    pub hi: i64,
    /// A number that divides it. Elements of this size are copied whole or not at all.
    pub unit: u64,
}

impl Length {
    /// Any length in `lo..=hi`.
    pub fn range(lo: i64, hi: i64) -> Length {
        Length { lo, hi, unit: if lo == hi { lo as u64 } else { 1 } }
    }

    /// One length.
    pub fn exact(bytes: i64) -> Length {
        Length::range(bytes, bytes)
    }
}

/// Larger elements are copied as plain bytes, unless their place is known.
const MAX_ELEMENT: u64 = 512;

impl Contents {
    /// Copies `length` bytes at `from` in `source` to `to`: for certain if `strong`, or else perhaps.
    pub fn copy(
        &mut self,
        to: &Offset,
        source: &Contents,
        from: &Offset,
        length: Length,
        strong: bool,
    ) {
        if length.hi == 0 {
            return;
        }
        let (mut to, mut from, mut length) = (*to, *from, length);
        if let (Some(start), Some(origin)) = (to.as_exact(), from.as_exact()) {
            let certain = length.lo - length.lo % length.unit.max(1) as i64;
            let mut copied = self.clone();
            copied.overwrite(start, source, origin..origin + certain);
            *self = if strong { copied } else { self.merge(&copied, Merge::Join) };
            if certain == length.hi {
                return;
            }
            (to, from) = (Offset::exact(start + certain), Offset::exact(origin + certain));
            length = Length { lo: 0, hi: length.hi - certain, ..length };
        }
        let unit = gcd(gcd(to.stride(), from.stride()), length.unit).max(1);
        let unit = if unit > MAX_ELEMENT { gcd(unit, 8) } else { unit } as i64;
        if length.hi < unit {
            return;
        }
        let steps = Offset::range(0, length.hi - unit, unit as u64);
        let element = source.gather(&from.plus(&steps), unit);
        match to.as_exact().filter(|_| strong) {
            Some(start) if length.lo == unit && length.hi == unit => {
                self.overwrite(start, &element, 0..unit)
            }
            start => {
                // The bytes that are certain to be written lose what they held.
                if let Some(start) = start {
                    self.fill(start..start + length.lo - length.lo % unit, Fill::NONE);
                }
                self.scatter(&to.plus(&steps), &element, unit);
            }
        }
    }

    /// Makes the bytes from `start` on those of `range` in `source`.
    fn overwrite(&mut self, start: i64, source: &Contents, range: Range<i64>) {
        let shift = start - range.start;
        self.fill(start..range.end + shift, Fill::NONE);
        for (part, fill) in source.runs_in(range.clone()) {
            self.change_runs(part.start + shift..part.end + shift, |_| fill);
        }
        for smear in &source.smears {
            let bytes = i64::from(smear.bytes);
            if let Some(inside) = smear.at.within(range.start, range.end - bytes) {
                self.add_smear(inside.plus(&Offset::exact(shift)), smear.bytes, smear.value);
            }
            for edge in [range.start, range.end] {
                if let Some(cut) = smear.at.within(edge - bytes + 1, edge - 1) {
                    let part = cut.lo().max(range.start)..(cut.lo() + bytes).min(range.end);
                    self.fill_weakly(part.start + shift..part.end + shift, smear.value.bytes());
                }
            }
        }
        for cell in &source.cells[source.cells_in(&range)] {
            let cell = source.clip(cell, &range);
            if cell.bytes > 0 {
                self.write(cell.offset + shift, cell.bytes, cell.value);
            }
        }
    }

    /// One element of `unit` bytes that stands for those at each of `at`.
    fn gather(&self, at: &Offset, unit: i64) -> Contents {
        let mut element = Contents::filled(Fill::NONE, self.big_endian);
        if let Some(offset) = at.as_exact() {
            element.overwrite(0, self, offset..offset + unit);
            return element;
        }
        let range = span(at, unit as u32);
        let cells = self.cells[self.cells_in(&range)].iter().map(|cell| (cell.offset, cell.bytes));
        let smears = self.smears.iter().map(|smear| (smear.at.lo(), smear.bytes));
        let mut fields: Vec<(i64, u32)> = cells
            .chain(smears)
            .map(|(offset, bytes)| ((offset - at.lo()).rem_euclid(at.stride() as i64), bytes))
            .filter(|&(offset, bytes)| offset + i64::from(bytes) <= unit)
            .collect();
        fields.sort_unstable();
        fields.dedup();
        let mut start = 0;
        for (offset, bytes) in fields.into_iter().chain([(unit, 0)]) {
            if offset < start {
                continue;
            }
            if start < offset {
                let gap = self.read_bytes(&at.plus(&Offset::exact(start)), offset - start);
                element.change_runs(start..offset, |_| gap);
            }
            if bytes > 0 {
                element.write(offset, bytes, self.read(&at.plus(&Offset::exact(offset)), bytes));
            }
            start = offset + i64::from(bytes);
        }
        element
    }

    /// What each of the `bytes` at each of `at` may be.
    fn read_bytes(&self, at: &Offset, bytes: i64) -> Fill {
        let byte = |offset| self.read(&at.plus(&Offset::exact(offset)), 1).bytes();
        match bytes <= 8 {
            true => (0..bytes).fold(Fill::NONE, |all, offset| all.join(byte(offset))),
            false => self.summary(span(at, bytes as u32)),
        }
    }

    /// Writes `element`, of `unit` bytes, at any of `at`.
    fn scatter(&mut self, at: &Offset, element: &Contents, unit: i64) {
        let mut start = 0;
        let end = Cell { offset: unit, bytes: 0, value: crate::Value::BOTTOM };
        for cell in element.cells.iter().chain([&end]) {
            if start < cell.offset {
                let bytes = (cell.offset - start) as u32;
                let fill = element.summary(start..cell.offset);
                self.fill_each(&at.plus(&Offset::exact(start)), bytes, fill);
            }
            if cell.bytes > 0 {
                self.write_weakly(&at.plus(&Offset::exact(cell.offset)), cell.bytes, cell.value);
            }
            start = cell.end();
        }
    }

    /// Fills all `bytes` at any of `at`, or none of them.
    pub fn fill_each(&mut self, at: &Offset, bytes: u32, fill: Fill) {
        if at.stride() != 0 && at.stride() < bytes.into() || u64::from(bytes) > MAX_ELEMENT {
            return self.fill_weakly(span(at, bytes), fill);
        }
        let mut start = 0;
        while start < bytes {
            let place = at.plus(&Offset::exact(start.into()));
            let aligned = 1 << (place.lo() | 8).trailing_zeros();
            let piece = 1 << aligned.min(bytes - start).ilog2();
            self.write_weakly(&place, piece, fill.value(piece));
            start += piece;
        }
    }
}
