//! Where the numbered metadata nodes are.

use crate::error::{Parsed, fail};

/// What follows the `=` of each node. Printers number nodes in long runs.
#[derive(Default)]
pub(crate) struct Nodes {
    /// The first number of each run, and the offsets of its nodes.
    runs: Vec<(u64, Vec<usize>)>,
}

impl Nodes {
    pub(super) fn insert(&mut self, number: u64, at: usize) {
        match self.runs.last_mut() {
            Some((first, run)) if number.checked_sub(*first) == Some(run.len() as u64) => {
                run.push(at);
            }
            _ => self.runs.push((number, vec![at])),
        }
    }

    pub(super) fn append(&mut self, other: Nodes) {
        self.runs.extend(other.runs);
    }

    /// Readies them for [`get`](Self::get).
    pub(super) fn sort(&mut self) -> Parsed<()> {
        self.runs.sort_by_key(|run| run.0);
        for [(first, earlier), (number, later)] in self.runs.array_windows() {
            if number - first < earlier.len() as u64 {
                let at = later[0].max(earlier[(number - first) as usize]);
                return fail(at, format!("`!{number}` is defined twice"));
            }
        }
        Ok(())
    }

    pub(crate) fn get(&self, number: u64) -> Option<usize> {
        let index = self.runs.partition_point(|run| run.0 <= number).checked_sub(1)?;
        let (first, run) = &self.runs[index];
        run.get(usize::try_from(number - first).ok()?).copied()
    }
}
