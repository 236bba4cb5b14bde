use std::fmt;

use crate::Lattice;

const WORD: usize = u64::BITS as usize;

/// A set of small numbers, ordered by inclusion. It takes a bit for each number up to its highest.
///
/// ```
/// # use lattices::BitSet;
/// let mut live = BitSet::from_iter([1, 2, 70]);
/// live.subtract(&BitSet::from_iter([2]));
/// assert!(live.iter().eq([1, 70]));
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BitSet {
    /// The last is not zero, so that equal sets have equal words.
    words: Vec<u64>,
}

impl BitSet {
    /// The empty set, which is bottom.
    pub const fn new() -> Self {
        Self { words: Vec::new() }
    }

    /// Whether `number` is a member.
    pub fn contains(&self, number: usize) -> bool {
        self.words.get(number / WORD).is_some_and(|word| word & bit(number) != 0)
    }

    /// Adds `number`.
    pub fn insert(&mut self, number: usize) {
        self.grow(number / WORD + 1);
        self.words[number / WORD] |= bit(number);
    }

    /// Takes `number` out, if it is there.
    pub fn remove(&mut self, number: usize) {
        if let Some(word) = self.words.get_mut(number / WORD) {
            *word &= !bit(number);
            self.trim();
        }
    }

    /// Takes the members of `other` out.
    pub fn subtract(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= !other);
        self.trim();
    }

    /// How many members there are.
    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The members, lowest first.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            let lowest = move |rest: u64| index * WORD + rest.trailing_zeros() as usize;
            rests.take_while(|&rest| rest != 0).map(lowest)
        })
    }

    fn grow(&mut self, words: usize) {
        self.words.resize(self.words.len().max(words), 0);
    }

    fn trim(&mut self) {
        while self.words.pop_if(|word| *word == 0).is_some() {}
    }
}

fn bit(number: usize) -> u64 {
    1 << (number % WORD)
}

impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut set = Self::new();
        numbers.into_iter().for_each(|number| set.insert(number));
        set
    }
}

impl fmt::Debug for BitSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl Lattice for BitSet {
    fn bottom() -> Self {
        Self::new()
    }

    fn leq(&self, other: &Self) -> bool {
        self.words.len() <= other.words.len()
            && self.words.iter().zip(&other.words).all(|(word, other)| word & !other == 0)
    }

    fn join(&mut self, other: &Self) {
        self.grow(other.words.len());
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word |= other);
    }
}
