//! What one integer, read with its sign, is known to count.

use super::Elements;

/// Larger constants are not followed, so that sums of them cannot overflow.
pub(super) const LARGEST: i64 = 1 << 40;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Count {
    pub least: Option<i64>,
    pub most: Option<i64>,
    /// The elements below the integer plus so many more have been written.
    pub prefixes: Vec<(Elements, i64)>,
}

impl Count {
    pub(super) fn constant(value: i128) -> Count {
        let value = i64::try_from(value).ok().filter(|value| (-LARGEST..LARGEST).contains(value));
        Count { least: value, most: value, prefixes: Vec::new() }
    }

    pub(super) fn is_natural(&self) -> bool {
        self.least >= Some(0)
    }

    /// How many more than the integer are written. It is true of any array that none are.
    pub(super) fn more(&self, elements: &Elements) -> Option<i64> {
        let own = self.prefixes.iter().find(|prefix| prefix.0 == *elements);
        own.map(|prefix| prefix.1).max(self.most.map(|most| -most))
    }

    pub(super) fn add_prefix(&mut self, elements: Elements, more: i64) {
        match self.prefixes.iter_mut().find(|prefix| prefix.0 == elements) {
            Some(prefix) => prefix.1 = prefix.1.max(more),
            None => self.prefixes.push((elements, more)),
        }
    }

    /// That of the integer plus a constant, where the sum does not wrap around.
    pub(super) fn plus(mut self, gap: i64) -> Count {
        let is_small = |number: &i64| number.abs() < LARGEST;
        [self.least, self.most] = [self.least, self.most].map(|n| Some(n? + gap).filter(is_small));
        self.prefixes.iter_mut().for_each(|prefix| prefix.1 -= gap);
        self.prefixes.retain(|prefix| is_small(&prefix.1));
        self
    }

    /// Takes in that the integer is no greater than `other`.
    pub(super) fn at_most(&mut self, other: &Count) {
        self.most = self.most.into_iter().chain(other.most).min();
        other.prefixes.iter().for_each(|&(elements, more)| self.add_prefix(elements, more));
    }

    /// What holds of both `self`, the old count, and `new`. What gets worse under `widen` is given
    /// up, or falls to zero.
    pub(super) fn meet(&self, new: &Count, widen: bool) -> Count {
        let lower = |old: Option<i64>, new: Option<i64>| match (old?, new?) {
            (old, new) if widen && new < old => (new >= 0).then_some(0),
            (old, new) => Some(old.min(new)),
        };
        let most = self.most.zip(new.most).filter(|(old, new)| !widen || new <= old);
        let (least, most) = (lower(self.least, new.least), most.map(|(old, new)| old.max(new)));
        let mut both = Count { least, most, prefixes: Vec::new() };
        for &(elements, _) in self.prefixes.iter().chain(&new.prefixes) {
            let more = lower(self.more(&elements), new.more(&elements));
            if let Some(more) = more.filter(|_| more > both.more(&elements)) {
                both.add_prefix(elements, more);
            }
        }
        both
    }
}
