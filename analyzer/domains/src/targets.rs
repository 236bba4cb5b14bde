//! Names of objects, and sets of them in one word.

use std::fmt;
use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use crate::SiteMask;
use crate::intern::Interner;

/// Which of the objects of one allocation site a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Age {
    /// A single object, which a write overwrites.
    Recent,
    /// Any number of objects, so a write only adds to what they may hold.
    Old,
    /// Objects whose life has ended.
    Dead,
}

/// The name of an abstract object: a site and an age.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);

impl ObjectId {
    /// The low bits of a name that hold its age.
    pub(crate) const AGE_BITS: u32 = 2;

    /// The name for `site`, which is below 2^29.
    #[inline]
    pub const fn new(site: u32, age: Age) -> ObjectId {
        ObjectId(site << Self::AGE_BITS | age as u32)
    }

    /// The allocation site.
    #[inline]
    pub fn site(self) -> u32 {
        self.0 >> Self::AGE_BITS
    }

    /// The age.
    #[inline]
    pub fn age(self) -> Age {
        match self.0 & 3 {
            0 => Age::Recent,
            1 => Age::Old,
            _ => Age::Dead,
        }
    }

    /// The name for the same site at another age.
    #[inline]
    pub fn aged(self, age: Age) -> ObjectId {
        ObjectId::new(self.site(), age)
    }

    #[inline]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }
}

impl fmt::Debug for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}#{}", self.age(), self.site())
    }
}

/// A set of objects: none, one, or the number of an interned set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Targets(ObjectId);

const INTERNED: u32 = 1 << 31;

static SETS: Interner<ObjectId, SiteMask> = Interner::new();

impl Targets {
    /// No object.
    pub const EMPTY: Targets = Targets(ObjectId(u32::MAX));
    /// The largest set. A pointer with more targets is unknown.
    pub const LIMIT: usize = 48;

    /// One object.
    #[inline]
    pub const fn one(object: ObjectId) -> Targets {
        Targets(object)
    }

    /// The set of these objects, unless there are more than [`LIMIT`](Self::LIMIT).
    pub fn collect(objects: impl IntoIterator<Item = ObjectId>) -> Option<Targets> {
        let mut objects: SmallVec<[ObjectId; 32]> = objects.into_iter().collect();
        objects.sort_unstable();
        objects.dedup();
        let mask = |members: &[ObjectId]| members.iter().copied().map(SiteMask::of).collect();
        match objects[..] {
            [] => Some(Targets::EMPTY),
            [object] => Some(Targets(object)),
            _ if objects.len() > Targets::LIMIT => None,
            _ => Some(Targets(ObjectId(INTERNED | SETS.intern(&objects, mask)))),
        }
    }

    /// The members, sorted.
    #[inline]
    pub fn as_slice(&self) -> &[ObjectId] {
        match self.0.0 {
            ..INTERNED => std::slice::from_ref(&self.0),
            u32::MAX => &[],
            number => SETS.get(number ^ INTERNED).items,
        }
    }

    /// The sites of the members.
    #[inline]
    pub fn mask(self) -> SiteMask {
        match self.0.0 {
            ..INTERNED => SiteMask::of(self.0),
            u32::MAX => SiteMask::default(),
            number => SETS.get(number ^ INTERNED).extra,
        }
    }

    /// The only member.
    #[inline]
    pub fn only(self) -> Option<ObjectId> {
        (self.0.0 < INTERNED).then_some(self.0)
    }

    /// Whether there is no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self == Targets::EMPTY
    }

    /// The members of both, unless they are too many.
    pub fn union(self, other: Targets) -> Option<Targets> {
        if self == other || self.includes(other) {
            Some(self)
        } else if other.includes(self) {
            Some(other)
        } else {
            Targets::collect(self.as_slice().iter().chain(other.as_slice()).copied())
        }
    }

    /// The members that `keep` accepts.
    pub fn filter(self, mut keep: impl FnMut(ObjectId) -> bool) -> Targets {
        let kept: SmallVec<[ObjectId; 32]> =
            self.as_slice().iter().copied().filter(|&object| keep(object)).collect();
        match kept.len() == self.as_slice().len() {
            true => self,
            false => Targets::collect(kept).unwrap_or(self),
        }
    }

    fn includes(self, other: Targets) -> bool {
        let (mine, theirs) = (self.as_slice(), other.as_slice());
        let mut rest = mine.iter();
        mine.len() >= theirs.len() && theirs.iter().all(|object| rest.any(|o| o == object))
    }
}

impl Hash for Targets {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0.0 {
            word @ (..INTERNED | u32::MAX) => state.write_u32(word),
            number => state.write_u64(SETS.get(number ^ INTERNED).hash),
        }
    }
}

impl fmt::Debug for Targets {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_set().entries(self.as_slice()).finish()
    }
}
