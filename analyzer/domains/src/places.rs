//! An offset for each target of a pointer, where one for all would mix them up.
//!
//! A link may be a variable or a field of a node, and a string a literal or a place in a buffer.

use std::fmt;
use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use crate::intern::Interner;
use crate::{Merge, ObjectId, Offset, Pointer};

/// A pointer into more sites has one offset for all.
const MAX_SITES: usize = 8;

static LISTS: Interner<(u32, Offset), ()> = Interner::new();

/// The sites in which a pointer has fewer offsets than it has in all, each with those, sorted. They
/// are kept by site, so that renaming an object leaves them alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Places(u32);

impl Places {
    /// The same offsets in every target.
    pub const NONE: Places = Places(u32::MAX);

    fn new(list: &[(u32, Offset)]) -> Places {
        if list.is_empty() { Places::NONE } else { Places(LISTS.intern(list, |_| ())) }
    }

    #[inline]
    fn as_slice(self) -> &'static [(u32, Offset)] {
        if self == Places::NONE { &[] } else { LISTS.get(self.0).items }
    }

    /// `all` has been moved already.
    #[inline]
    pub(crate) fn moved(self, delta: &Offset, all: &Offset) -> Places {
        let moved = self.as_slice().iter().map(|(site, offset)| (*site, offset.plus(delta)));
        let moved = moved.filter(|(_, offset)| offset != all);
        if self == Places::NONE {
            self
        } else {
            Places::new(&moved.collect::<SmallVec<[_; MAX_SITES]>>())
        }
    }

    /// Those of the pointers of both, whose offsets are `all`.
    pub(crate) fn merge(old: &Pointer, new: &Pointer, all: &Offset, merge: Merge) -> Places {
        let is_plain = old.places == Places::NONE && new.places == Places::NONE;
        if old.unknown
            || new.unknown
            || is_plain && (old.offset == new.offset || old.targets == new.targets)
        {
            return Places::NONE;
        }
        if (old.places, old.offset, old.targets) == (new.places, new.offset, new.targets) {
            return old.places;
        }
        let mut sites: SmallVec<[u32; 32]> =
            [old, new].iter().flat_map(|p| p.targets.as_slice()).map(|id| id.site()).collect();
        sites.sort_unstable();
        sites.dedup();
        if !(2..=MAX_SITES).contains(&sites.len()) {
            return Places::NONE;
        }
        let in_site = |pointer: &Pointer, site: u32| {
            let id = pointer.targets.as_slice().iter().find(|id| id.site() == site)?;
            Some(pointer.offset_in(*id))
        };
        let merged = |site| {
            let offset = match (in_site(old, site), in_site(new, site)) {
                (Some(a), Some(b)) => a.merge(&b, merge),
                (a, b) => a.or(b)?,
            };
            offset
                .within(all.lo(), all.hi())
                .filter(|offset| offset != all)
                .map(|offset| (site, offset))
        };
        Places::new(&sites.into_iter().filter_map(merged).collect::<SmallVec<[_; MAX_SITES]>>())
    }
}

impl Pointer {
    /// Its offsets where it points into `target`.
    #[inline]
    pub fn offset_in(&self, target: ObjectId) -> Offset {
        let own = self.places.as_slice().iter().find(|place| place.0 == target.site());
        // Tests narrow only the offsets in all. If those miss a target's own, it is no target any more.
        own.map_or(self.offset, |own| {
            own.1.within(self.offset.lo(), self.offset.hi()).unwrap_or(self.offset)
        })
    }
}

impl Hash for Places {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if *self != Places::NONE {
            state.write_u64(LISTS.get(self.0).hash);
        }
    }
}

impl fmt::Debug for Places {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_slice().fmt(f)
    }
}
