//! Writing scalars and filling stretches.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Cell, Contents, MAX_CELLS, MAX_SMEARS, Smear, mixed, span, touches};
use crate::{Fill, Merge, Offset, Scalar, Value};

impl Contents {
    /// Overwrites `bytes` at `offset`. An integer must have `8 × bytes` bits.
    #[inline]
    pub fn write(&mut self, offset: i64, bytes: u32, value: Value) {
        let range = offset..offset + i64::from(bytes);
        let hit = self.cells_in(&range);
        let full = self.cells.len() >= MAX_CELLS;
        match &mut self.cells[hit] {
            [cell] if cell.offset == offset && cell.bytes == bytes => cell.value = value,
            _ if full => {
                self.fill(range, Fill::NONE);
                self.add_smear(Offset::exact(offset), bytes, value);
            }
            _ => {
                let position = self.remove_cells(&range);
                self.cells.insert(position, Cell { offset, bytes, value });
            }
        }
    }

    /// Writes at one of `at`, or nowhere.
    pub fn write_weakly(&mut self, at: &Offset, bytes: u32, value: Value) {
        let range = span(at, bytes);
        if at.as_exact().is_some() {
            return self.write(at.lo(), bytes, self.read_at(at.lo(), bytes).join(&value));
        }
        if at.stride() < bytes.into() {
            return self.fill_weakly(range, value.bytes());
        }
        let mut found = 0;
        for position in self.cells_in(&range) {
            let cell = self.cells[position];
            let place = cell.offset..cell.end();
            self.cells[position].value = if cell.bytes == bytes && at.contains(cell.offset) {
                found += 1;
                cell.value.join(&value)
            } else if let Some(offset) = at.within(place.end - i64::from(bytes), place.start) {
                cell.value
                    .join(&self.clip(&Cell { offset: offset.lo(), bytes, value }, &place).value)
            } else if touches(at, bytes, &place) {
                mixed(&cell.value, cell.bytes, value.bytes())
            } else {
                continue;
            };
        }
        if found == at.count() {
            return;
        }
        // Characters go to the runs, where strings are looked for.
        if at.stride() == 1 && !matches!(value.scalar, Scalar::Pointer(_)) {
            self.blur_under_cells(range, value.bytes());
        } else {
            self.add_smear(*at, bytes, value);
        }
    }

    /// Overwrites each byte of `range` with one of `fill`.
    pub fn fill(&mut self, range: Range<i64>, fill: Fill) {
        if range.is_empty() {
            return;
        }
        self.remove_cells(&range);
        self.change_runs(range.clone(), |_| fill);
        for smear in std::mem::take(&mut self.smears) {
            let bytes = i64::from(smear.bytes);
            let before = smear.at.within(i64::MIN, range.start - bytes);
            let after = smear.at.within(range.end, i64::MAX);
            self.smears.extend(before.into_iter().chain(after).map(|at| Smear { at, ..smear }));
            // What is left of a place that the range cuts becomes plain bytes.
            for (edge, outside) in [(range.start, true), (range.end, false)] {
                if let Some(cut) = smear.at.within(edge.saturating_sub(bytes - 1), edge - 1) {
                    let rest = if outside { cut.lo()..edge } else { edge..cut.lo() + bytes };
                    self.change_runs(rest, |fill| fill.join(smear.value.bytes()));
                }
            }
        }
        while self.smears.len() > MAX_SMEARS {
            let Some(last) = self.smears.pop() else { break };
            self.blur_under_cells(last.span(), last.value.bytes());
        }
    }

    /// Overwrites any of the bytes of `range` with one of `fill`.
    pub fn fill_weakly(&mut self, range: Range<i64>, fill: Fill) {
        if range.is_empty() {
            return;
        }
        let hit = self.cells_in(&range);
        for cell in &mut self.cells[hit] {
            cell.value = match cell.bytes {
                1 => cell.value.join(&fill.value(1)),
                _ => mixed(&cell.value, cell.bytes, fill),
            };
        }
        self.blur_under_cells(range, fill);
    }

    /// Makes any of the bytes of `range` uninitialised. Garbage hides any mixture.
    pub(crate) fn add_garbage(&mut self, range: Range<i64>) {
        if range.is_empty() {
            return;
        }
        let hit = self.cells_in(&range);
        for cell in &mut self.cells[hit] {
            cell.value = cell.value.join(&Fill::GARBAGE.value(cell.bytes));
        }
        self.change_runs(range, |old| old.join(Fill::GARBAGE));
    }

    /// Records that in the element of `stride` bytes at each of `at`, each of `fields` has been
    /// written. They are sorted offsets with sizes. What the weak writes gave them stays.
    pub(crate) fn mark_written(&mut self, at: &Offset, stride: i64, fields: &[(i64, i64)]) {
        let is_set = |place: &Offset, bytes: u32| {
            let (within, start) = ((place.lo() - at.lo()).rem_euclid(stride), at.lo());
            let dense = matches!(fields, [(0, size)] if *size == stride);
            let in_field = |&(offset, size): &(i64, i64)| {
                offset <= within && within + i64::from(bytes) <= offset + size
            };
            start <= place.lo()
                && place.hi() + i64::from(bytes) <= at.hi() + stride
                && (dense
                    || place.stride().is_multiple_of(stride as u64) && fields.iter().any(in_field))
        };
        let cells = self
            .cells
            .iter_mut()
            .map(|cell| (Offset::exact(cell.offset), cell.bytes, &mut cell.value));
        let smears = self.smears.iter_mut().map(|smear| (smear.at, smear.bytes, &mut smear.value));
        for (place, bytes, value) in cells.chain(smears) {
            if value.scalar != Scalar::Nothing && is_set(&place, bytes) {
                value.uninitialized = 0;
            }
        }
        let range = at.lo()..at.hi() + stride;
        if !self.runs_in(range.clone()).any(|(_, fill)| fill.may_be_garbage()) {
            return;
        }
        self.change_runs(range, Fill::written);
        let mut start = 0;
        for &(offset, size) in fields.iter().chain(&[(stride, 0)]) {
            if start < offset.min(stride) {
                self.fill_each(
                    &at.plus(&Offset::exact(start)),
                    (offset.min(stride) - start) as u32,
                    Fill::GARBAGE,
                );
            }
            start = start.max(offset + size);
        }
    }

    /// [`fill_weakly`](Self::fill_weakly) for the runs and smears alone.
    fn blur_under_cells(&mut self, range: Range<i64>, fill: Fill) {
        for smear in self.smears.iter_mut().filter(|s| touches(&s.at, s.bytes, &range)) {
            smear.value = smear.value.join(&mixed(&smear.value, smear.bytes, fill));
        }
        self.change_runs(range, |old| old.join(fill));
    }

    /// Removes the bytes of `range` from the cells, and returns where a cell for it belongs.
    fn remove_cells(&mut self, range: &Range<i64>) -> usize {
        let hit = self.cells_in(range);
        if hit.is_empty() {
            return hit.start;
        }
        let (first, last) = (self.cells[hit.start], self.cells[hit.end - 1]);
        let before = (first.offset < range.start).then(|| self.clip(&first, &(0..range.start)));
        let after = (last.end() > range.end).then(|| self.clip(&last, &(range.end..i64::MAX)));
        let rest: SmallVec<[Cell; 2]> = before.into_iter().chain(after).collect();
        self.cells.drain(hit.clone());
        self.cells.insert_from_slice(hit.start, &rest);
        hit.start + usize::from(before.is_some())
    }

    pub(super) fn add_smear(&mut self, at: Offset, bytes: u32, value: Value) {
        self.merge_smear(Smear { at, bytes, value }, Merge::Join);
    }

    /// Adds a smear. If the layers under the cells allow its value already, nothing changes.
    pub(super) fn merge_smear(&mut self, new: Smear, merge: Merge) {
        let allows = |old: Value| old.join(&new.value) == old;
        let like = |old: &Smear| old.bytes == new.bytes;
        let covers = |old: &Smear| like(old) && old.at.join(&new.at) == old.at && allows(old.value);
        let in_runs = || {
            // A mixture with another smear is made of bytes that the runs may hold.
            self.runs_in(new.span())
                .all(|(_, fill)| allows(fill.value(new.bytes)) && fill.includes(new.value.bytes()))
        };
        if self.smears.iter().any(covers) || in_runs() && !self.crosses_smear(&new) {
            return;
        }
        let reach = |a: &Smear, b: &Smear| {
            let step = a.at.stride().max(b.at.stride()).max(a.bytes.into()) as i64;
            a.at.lo() <= b.at.hi() + step && b.at.lo() <= a.at.hi() + step
        };
        let in_step = |old: &Smear| {
            let stride = old.at.join(&new.at).stride();
            stride == old.at.stride() || stride == new.at.stride()
        };
        let apart = |old: &Smear| {
            let stride = old.at.join(&new.at).stride();
            like(old) && (stride == 0 || stride >= new.bytes.into())
        };
        let full = self.smears.len() >= MAX_SMEARS;
        let neighbour = self.smears.iter().position(|s| apart(s) && in_step(s) && reach(s, &new));
        match neighbour.or_else(|| self.smears.iter().rposition(|s| full && apart(s))) {
            Some(position) => {
                let old = &mut self.smears[position];
                old.at = old.at.join(&new.at);
                old.value = old.value.merge(&new.value, merge);
            }
            None if full => self.blur_under_cells(new.span(), new.value.bytes()),
            None => self.smears.push(new),
        }
    }

    /// Whether a write of `new` may leave half of a place of some smear.
    pub(super) fn crosses_smear(&self, new: &Smear) -> bool {
        self.smears.iter().any(|old| {
            super::overlap(&new.at, new.bytes, &old.at, old.bytes) == super::Overlap::Partial
                && old.value.join(&mixed(&old.value, old.bytes, new.value.bytes())) != old.value
        })
    }
}
