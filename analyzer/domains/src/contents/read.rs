//! Reading scalars and scanning bytes.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Contents, Overlap, overlap, span, touches};
use crate::{ArgcLink, Fill, Int, Offset, Scalar, Value};

/// An access at up to this many offsets is done at each in turn where it straddles cells.
const FEW_OFFSETS: u64 = 16;

impl Contents {
    /// What a read of `bytes` at any of `at` may give. An integer has `8 × bytes` bits.
    #[inline]
    pub fn read(&self, at: &Offset, bytes: u32) -> Value {
        match at.as_exact() {
            Some(offset) => self.read_at(offset, bytes),
            None => self.read_any(at, bytes),
        }
    }

    /// What each byte of `range` may be.
    pub fn summary(&self, range: Range<i64>) -> Fill {
        let mut all = Fill::NONE;
        self.stretches(range, |_, fill| {
            all = all.join(fill);
            all != Fill::TOP
        });
        all
    }

    /// Whether some byte of `range` may never have been written.
    pub fn has_garbage(&self, range: Range<i64>) -> bool {
        let mut values = self
            .cells
            .iter()
            .map(|cell| &cell.value)
            .chain(self.smears.iter().map(|smear| &smear.value));
        let anywhere = self.runs.iter().any(|run| run.fill.may_be_garbage())
            || values.any(|value| value.uninitialized != 0);
        let mut found = false;
        if anywhere {
            self.stretches(range, |_, fill| {
                found = fill.may_be_garbage();
                !found
            });
        }
        found
    }

    /// The stretches of `range` whose bytes may never have been written, in order.
    pub fn garbage_in(&self, range: Range<i64>) -> Vec<Range<i64>> {
        let mut found: Vec<Range<i64>> = Vec::new();
        self.stretches(range, |part, fill| {
            match found.last_mut() {
                _ if !fill.may_be_garbage() => {}
                Some(last) if last.end == part.start => last.end = part.end,
                _ => found.push(part),
            }
            true
        });
        found
    }

    /// The first offset in `range` whose byte may be zero, and the first whose byte must be.
    pub fn find_zero(&self, range: Range<i64>) -> (Option<i64>, Option<i64>) {
        let (mut possible, mut certain) = (None, None);
        self.stretches(range, |part, fill| {
            possible = possible.or(fill.may_be_zero().then_some(part.start));
            certain = (fill == Fill::ZERO).then_some(part.start);
            certain.is_none()
        });
        (possible, certain)
    }

    /// Visits stretches of like bytes that make up `range`, in order, while `visit` says to go on.
    pub(super) fn stretches(
        &self,
        range: Range<i64>,
        mut visit: impl FnMut(Range<i64>, Fill) -> bool,
    ) {
        let mut start = range.start;
        for cell in &self.cells[self.cells_in(&range)] {
            if !self.gap_stretches(start..cell.offset, &mut visit) {
                return;
            }
            let cell = self.clip(cell, &range);
            start = cell.end();
            let constant =
                matches!(cell.value.scalar, Scalar::Int(int) if int.as_constant().is_some());
            let go_on = match constant && cell.bytes > 1 {
                true => (cell.offset..start)
                    .all(|at| visit(at..at + 1, self.clip(&cell, &(at..at + 1)).value.bytes())),
                false => visit(cell.offset..start, cell.value.bytes()),
            };
            if !go_on {
                return;
            }
        }
        self.gap_stretches(start..range.end, &mut visit);
    }

    /// [`stretches`](Self::stretches) for a range without cells.
    fn gap_stretches(
        &self,
        gap: Range<i64>,
        visit: &mut impl FnMut(Range<i64>, Fill) -> bool,
    ) -> bool {
        if gap.is_empty() {
            return true;
        }
        let near = self.smears.iter().filter(|smear| touches(&smear.at, smear.bytes, &gap));
        let smears: SmallVec<[(Range<i64>, Fill); 8]> =
            near.map(|smear| (smear.span(), smear.value.bytes())).collect();
        for (run, fill) in self.runs_in(gap) {
            let mut start = run.start;
            while start < run.end {
                let (mut end, mut all) = (run.end, fill);
                for (span, fill) in smears.iter().filter(|smear| smear.0.end > start) {
                    let covers = span.start <= start;
                    end = end.min(if covers { span.end } else { span.start });
                    all = if covers { all.join(*fill) } else { all };
                }
                if !visit(start..end, all) {
                    return false;
                }
                start = end;
            }
        }
        true
    }

    #[inline]
    pub(super) fn read_at(&self, offset: i64, bytes: u32) -> Value {
        let range = offset..offset + i64::from(bytes);
        match &self.cells[self.cells_in(&range)] {
            [cell] if cell.offset == offset && cell.bytes == bytes => cell.value,
            [cell] if cell.offset <= offset && range.end <= cell.end() => {
                self.clip(cell, &range).value
            }
            [] if bytes == 1 || self.runs_in(range.clone()).nth(1).is_none() => {
                self.read_under_cells(&Offset::exact(offset), bytes)
            }
            _ if bytes <= 16 => self.assemble(range),
            _ => self.summary(range).value(bytes),
        }
    }

    /// What the runs and smears alone give.
    pub(super) fn read_under_cells(&self, at: &Offset, bytes: u32) -> Value {
        let runs = self.runs_in(span(at, bytes)).filter(|(part, _)| touches(at, bytes, part));
        let mut fill = runs.fold(Fill::NONE, |all, (_, fill)| all.join(fill));
        let mut value = fill.value(bytes);
        let mut partial = false;
        for smear in &self.smears {
            match overlap(at, bytes, &smear.at, smear.bytes) {
                Overlap::Never => continue,
                Overlap::Whole => value = value.join(&smear.value),
                Overlap::Partial => partial = true,
            }
            fill = fill.join(smear.value.bytes());
        }
        if partial { fill.value(bytes) } else { value }
    }

    fn read_any(&self, at: &Offset, bytes: u32) -> Value {
        let range = span(at, bytes);
        let apart = at.stride() >= bytes.into();
        let (mut value, mut found) = (Value::BOTTOM, 0);
        for cell in &self.cells[self.cells_in(&range)] {
            if apart && cell.bytes == bytes && at.contains(cell.offset) {
                // Tables of numbers are long, and need none of the rest of a join.
                match (&mut value.scalar, &cell.value.scalar) {
                    (Scalar::Int(all), Scalar::Int(one))
                        if cell.value.uninitialized == 0
                            && value.input.is_none()
                            && value.argc == ArgcLink::None =>
                    {
                        *all = all.join(one)
                    }
                    _ => value = value.join(&cell.value),
                }
                found += 1;
            } else if touches(at, bytes, &(cell.offset..cell.end())) {
                return match at.count() <= FEW_OFFSETS {
                    true => at.iter().fold(value, |all, at| all.join(&self.read_at(at, bytes))),
                    false => self.summary(range).value(bytes),
                };
            }
        }
        value.scalar = Value::from(value.scalar).scalar;
        if found == at.count() { value } else { value.join(&self.read_under_cells(at, bytes)) }
    }

    /// An integer made of cells, parts of cells and single bytes.
    fn assemble(&self, range: Range<i64>) -> Value {
        let bytes = (range.end - range.start) as u32;
        let (mut lo, mut hi, mut garbage, mut written) = (0u128, 0u128, 0u128, false);
        let mut at = range.start;
        while at < range.end {
            let (value, count) = match &self.cells[self.cells_in(&(at..at + 1))] {
                [cell] => {
                    let part = self.clip(cell, &range);
                    (part.value, part.bytes)
                }
                _ => (self.read_under_cells(&Offset::exact(at), 1), 1),
            };
            let end = at + i64::from(count);
            let shift = 8 * if self.big_endian { range.end - end } else { at - range.start };
            if value.scalar != Scalar::Nothing {
                let (least, most) = Value::from(value.scalar).to_int(8 * count as u8).unsigned();
                (lo, hi, written) = (lo | least << shift, hi | most << shift, true);
            }
            garbage |= u128::from(value.uninitialized) << shift;
            at = end;
        }
        let bits = 8 * bytes as u8;
        let scalar = match Int::top(bits).within_unsigned(lo, hi) {
            _ if !written => Scalar::Nothing,
            Some(int) if !int.is_top() => Scalar::Int(int),
            _ => Scalar::Any,
        };
        let uninitialized = if bytes > 8 && garbage != 0 { u64::MAX } else { garbage as u64 };
        Value { scalar, uninitialized, ..Value::BOTTOM }
    }
}
