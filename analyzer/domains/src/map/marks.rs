//! What a node knows of the values under it, so that a search can pass it by.

use std::ops::RangeInclusive;

use fixedbitset::FixedBitSet;

use crate::ObjectId;

const WORD: usize = usize::BITS as usize;

/// A value that tells a [`Map`](super::Map) which searches it concerns.
pub trait Marked {
    /// Whether it holds anything that blurring would lose.
    fn is_detailed(&self) -> bool;
    /// Whether summarised calls have nothing to add to it.
    fn is_settled(&self) -> bool {
        false
    }
    /// The sites that it points into.
    fn targets(&self) -> SiteMask;
}

/// A set of sites, modulo the bits of a word. So it may seem to have more members than it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SiteMask(usize);

impl SiteMask {
    /// The site of one object.
    #[inline]
    pub fn of(object: ObjectId) -> SiteMask {
        SiteMask(1 << (object.site() as usize % WORD))
    }

    /// The members of a set.
    pub fn of_set(sites: &FixedBitSet) -> SiteMask {
        sites.as_slice().iter().map(|&word| SiteMask(word)).collect()
    }

    /// The members of both.
    #[inline]
    pub fn union(self, other: SiteMask) -> SiteMask {
        SiteMask(self.0 | other.0)
    }

    /// Whether they may share a member.
    #[inline]
    pub fn meets(self, other: SiteMask) -> bool {
        self.0 & other.0 != 0
    }
}

impl FromIterator<SiteMask> for SiteMask {
    #[inline]
    fn from_iter<I: IntoIterator<Item = SiteMask>>(masks: I) -> SiteMask {
        masks.into_iter().fold(SiteMask(0), SiteMask::union)
    }
}

/// Under a node that spans no more sites than a word has bits, all but `targets` are exact.
#[derive(Clone, Copy, Debug)]
pub struct Marks {
    pub(super) present: SiteMask,
    pub(super) detailed: SiteMask,
    pub(super) unsettled: SiteMask,
    pub(super) targets: SiteMask,
}

impl<V: Marked> lattices::trie::Marks<ObjectId, V> for Marks {
    #[inline]
    fn of(key: ObjectId, value: &V) -> Marks {
        let present = SiteMask::of(key);
        let detailed = if value.is_detailed() { present } else { SiteMask(0) };
        let unsettled = if value.is_settled() { SiteMask(0) } else { detailed };
        Marks { present, detailed, unsettled, targets: value.targets() }
    }

    #[inline]
    fn union(&self, other: &Marks) -> Marks {
        Marks {
            present: self.present.union(other.present),
            detailed: self.detailed.union(other.detailed),
            unsettled: self.unsettled.union(other.unsettled),
            targets: self.targets.union(other.targets),
        }
    }
}

/// How many of the sites that `mask` picks in a range are in a set.
#[derive(PartialEq)]
pub(super) enum Share {
    None,
    Unknown,
    All,
}

/// The length of `keys` is a power of two that divides its start.
#[inline]
pub(super) fn share(sites: &FixedBitSet, keys: RangeInclusive<u32>, mask: SiteMask) -> Share {
    let site = |key: &u32| *key as usize >> ObjectId::AGE_BITS;
    let range = site(keys.start())..site(keys.end()) + 1;
    let words = sites.as_slice().get(range.start / WORD..).unwrap_or_default();
    if range.len() > WORD {
        let any = words.iter().take(range.len() / WORD).any(|&word| word & mask.0 != 0);
        return if any { Share::Unknown } else { Share::None };
    }
    match words.first().map_or(0, |word| word & mask.0) {
        0 => Share::None,
        inside if inside == mask.0 => Share::All,
        _ => Share::Unknown,
    }
}
