//! Joining and widening contents.

use smallvec::SmallVec;

use super::{Cell, Contents, MAX_CELLS, Overlap, overlap, push_run};
use crate::{Fill, Merge};

const MAX_REPEATS: usize = 4;

impl Contents {
    /// An upper bound of `self`, the old contents, and `new`. It keeps the shape of the old cells,
    /// so that it equals `self` where `new` adds nothing.
    pub fn merge(&self, new: &Contents, merge: Merge) -> Contents {
        let mut merged = self.merge_once(new, merge);
        // Mixtures of smears that cross have several forms. Go on to one that both sides leave alone.
        for _ in 0..if self.crosses(new) { MAX_REPEATS } else { 0 } {
            let again = merged.merge_once(self, Merge::Join).merge_once(new, Merge::Join);
            if std::mem::replace(&mut merged, again) == merged {
                break;
            }
        }
        merged
    }

    /// Whether a smear of either side overlaps another in part.
    fn crosses(&self, other: &Contents) -> bool {
        let all = || self.smears.iter().chain(&other.smears);
        all().enumerate().any(|(at, a)| {
            all().take(at).any(|b| overlap(&a.at, a.bytes, &b.at, b.bytes) == Overlap::Partial)
        })
    }

    fn merge_once(&self, new: &Contents, merge: Merge) -> Contents {
        let mut merged = self.under_cells();
        if self.runs != new.runs {
            merged.merge_runs(new, merge);
        }
        if self.smears != new.smears {
            new.smears.iter().for_each(|smear| merged.merge_smear(*smear, merge));
        }
        let same_shape = |a: &Cell, b: &Cell| a.offset == b.offset && a.bytes == b.bytes;
        // Cells of `new` that the old cells do not cover.
        let mut extra: SmallVec<[Cell; 4]> = SmallVec::new();
        let mut theirs = new.cells.iter().peekable();
        merged.cells.reserve(self.cells.len());
        for cell in &self.cells {
            while let Some(before) =
                theirs.next_if(|c| c.offset <= cell.offset && !same_shape(c, cell))
            {
                extra.push(*before);
            }
            let value = match theirs.next_if(|c| same_shape(c, cell)) {
                Some(same) => same.value,
                None => new.read_at(cell.offset, cell.bytes),
            };
            merged.cells.push(Cell { value: cell.value.merge(&value, merge), ..*cell });
        }
        extra.extend(theirs.copied());
        let gaps: SmallVec<[Cell; 4]> =
            extra.iter().flat_map(|cell| self.uncovered(cell)).collect();
        for cell in gaps {
            let value = self.read_at(cell.offset, cell.bytes).merge(&cell.value, merge);
            if merged.cells.len() >= MAX_CELLS {
                merged.merge_smear(cell.smear(), merge);
            } else if value != merged.read_at(cell.offset, cell.bytes)
                || !merged.allows_bytes(&cell)
            {
                let position = merged.cells.partition_point(|c| c.offset < cell.offset);
                merged.cells.insert(position, Cell { value, ..cell });
            }
        }
        merged
    }

    /// Whether the bytes of `cell` are possible in its place. A read of the whole place cannot tell:
    /// it gives any value for bytes that are not zero, and for parts of a smear.
    fn allows_bytes(&self, cell: &Cell) -> bool {
        let whole =
            self.smears.iter().filter(|s| s.bytes == cell.bytes && s.at.contains(cell.offset));
        let smeared = whole.fold(Fill::NONE, |all, smear| all.join(smear.value.bytes()));
        let mut runs = self.runs_in(cell.offset..cell.end());
        runs.all(|(_, fill)| fill.join(smeared).includes(cell.value.bytes()))
            && !self.crosses_smear(&cell.smear())
    }

    /// The parts of `cell` that no cell of `self` covers.
    fn uncovered(&self, cell: &Cell) -> SmallVec<[Cell; 2]> {
        let mut parts = SmallVec::new();
        let mut start = cell.offset;
        let mine = self.cells[self.cells_in(&(cell.offset..cell.end()))].iter();
        for (end, next) in mine.map(|c| (c.offset, c.end())).chain([(cell.end(), 0)]) {
            if start < end {
                parts.push(self.clip(cell, &(start..end)));
            }
            start = next;
        }
        parts
    }

    fn merge_runs(&mut self, new: &Contents, merge: Merge) {
        let mut runs = SmallVec::new();
        for (part, old) in self.runs_in(0..i64::MAX) {
            for (part, fill) in new.runs_in(part) {
                let joined = old.join(fill);
                let widen =
                    joined != old && merge.thresholds(old.as_constant().is_some()).is_some();
                let wide = if joined.may_be_zero() { Fill::ANY } else { Fill::NONZERO };
                push_run(&mut runs, part.end, if widen { joined.join(wide) } else { joined });
            }
        }
        self.runs = runs;
        self.limit_runs();
    }
}
