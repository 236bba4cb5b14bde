//! What became of objects since a routine was entered.
//!
//! Allocating at a site ages its recent object, and freeing kills one. Either way every pointer to
//! it must be renamed, and the callers hold some that the routine cannot see. So the state logs the
//! renamings, and a caller applies them to its own pointers when the call returns.

use fixedbitset::FixedBitSet;
use parfix_domains::{Age, Object, ObjectId, Pointer, Scalar, SiteMask, Targets, Value};
use smallvec::SmallVec;
use triomphe::Arc;

/// A set of things that may have happened to an object.
pub type Renaming = u8;

/// It has the same name.
pub const STAYS: Renaming = 1;
/// It is among the old objects of its site.
pub const AGES: Renaming = 2;
/// Its life has ended.
pub const DIES: Renaming = 4;
/// It may have been freed, although it may also stay or age.
pub const DANGLES: Renaming = 8;
/// It is the recent object of its site again: a frame that a recursive call returns to.
pub const RESUMES: Renaming = 16;

/// The renaming of each object. Most states have none to log, and then this is one null word.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Renamings(Option<Arc<Log>>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Log {
    /// The objects that did not just stay, sorted.
    entries: Vec<(ObjectId, Renaming)>,
    /// A bit for each of `entries`, by site modulo 256. It spares most searches.
    filter: [u64; 4],
    /// The sites of which any object may have been freed. Never an empty set.
    freed: Option<Arc<FixedBitSet>>,
    /// The sites of both.
    sites: SiteMask,
}

impl FromIterator<(ObjectId, Renaming)> for Renamings {
    /// Each object comes once.
    fn from_iter<I: IntoIterator<Item = (ObjectId, Renaming)>>(renamings: I) -> Renamings {
        let mut entries: Vec<_> =
            renamings.into_iter().filter(|&(_, renaming)| renaming != STAYS).collect();
        entries.sort_unstable();
        Renamings::new(entries, None)
    }
}

impl Renamings {
    pub fn one(object: ObjectId, renaming: Renaming) -> Renamings {
        Renamings::new(vec![(object, renaming)], None)
    }

    /// Any object of these sites may have been freed.
    pub fn may_free(sites: FixedBitSet) -> Renamings {
        Renamings::new(Vec::new(), (!sites.is_clear()).then(|| Arc::new(sites)))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The sites of the objects that did not just stay.
    pub fn sites(&self) -> SiteMask {
        self.0.as_ref().map(|log| log.sites).unwrap_or_default()
    }

    /// What may have happened on either of two paths.
    pub fn join(&self, other: &Renamings) -> Renamings {
        if self == other { self.clone() } else { self.combine(other, |_, a, b| a | b) }
    }

    /// These, and then `later`.
    pub fn then(&self, later: &Renamings) -> Renamings {
        if later.is_empty() {
            return self.clone();
        } else if self.is_empty() {
            return later.clone();
        }
        self.combine(later, |object, first, next| {
            let staying = if first & STAYS != 0 { next } else { 0 };
            let aged = if first & AGES != 0 { later.of(object.aged(Age::Old)) } else { 0 };
            first & !STAYS | staying | aged & (DIES | DANGLES)
        })
    }

    /// The objects that no longer have their names.
    pub fn gone(&self) -> impl Iterator<Item = ObjectId> {
        self.entries().iter().filter(|entry| entry.1 & STAYS == 0).map(|entry| entry.0)
    }

    pub fn retain(&mut self, keep: impl Fn(ObjectId) -> bool) {
        if !self.entries().iter().all(|entry| keep(entry.0)) {
            let entries = self.entries().iter().copied().filter(|entry| keep(entry.0));
            *self = Renamings::new(entries.collect(), self.freed().cloned());
        }
    }

    /// The renamed pointer, unless it is the same.
    #[inline]
    pub fn rename(&self, pointer: &Pointer) -> Option<Pointer> {
        if !pointer.targets.mask().meets(self.sites()) {
            return None;
        }
        let targets = pointer.targets.as_slice();
        let is_freed = |sites: &Arc<FixedBitSet>| {
            targets.iter().any(|id| id.age() != Age::Dead && sites.contains(id.site() as usize))
        };
        let all = targets.iter().fold(0, |all, &target| all | self.of(target));
        let dangling = pointer.dangling || all & DANGLES != 0 || self.freed().is_some_and(is_freed);
        let mut renamed = Pointer { dangling, ..*pointer };
        if all & (AGES | DIES | RESUMES) != 0 {
            renamed = renamed.with_targets(self.rename_targets(targets));
        }
        (renamed != *pointer).then_some(renamed)
    }

    pub fn rename_values(&self, values: &mut [Value]) {
        for value in values.iter_mut().take_while(|_| !self.is_empty()) {
            if let Scalar::Pointer(pointer) = &mut value.scalar {
                *pointer = self.rename(pointer).unwrap_or(*pointer);
            }
        }
    }

    pub fn rename_in(&self, object: &Object) -> Option<Object> {
        object.map_pointers(|pointer| self.rename(pointer))
    }

    fn rename_targets(&self, targets: &[ObjectId]) -> Option<Targets> {
        let mut renamed: SmallVec<[ObjectId; 32]> = SmallVec::new();
        for &target in targets {
            let renaming = self.of(target);
            let ages = [
                (STAYS, target.age()),
                (AGES, Age::Old),
                (DIES, Age::Dead),
                (RESUMES, Age::Recent),
            ];
            renamed.extend(
                ages.iter().filter(|age| renaming & age.0 != 0).map(|age| target.aged(age.1)),
            );
        }
        Targets::collect(renamed)
    }

    fn new(entries: Vec<(ObjectId, Renaming)>, freed: Option<Arc<FixedBitSet>>) -> Renamings {
        let mut filter = [0; 4];
        for site in entries.iter().map(|entry| entry.0.site() as usize) {
            filter[site / 64 % 4] |= 1 << (site % 64);
        }
        let logged = entries.iter().map(|entry| SiteMask::of(entry.0));
        let sites = logged.chain(freed.as_deref().map(SiteMask::of_set)).collect();
        Renamings(
            (!entries.is_empty() || freed.is_some())
                .then(|| Arc::new(Log { entries, filter, freed, sites })),
        )
    }

    fn entries(&self) -> &[(ObjectId, Renaming)] {
        self.0.as_ref().map_or(&[], |log| &log.entries)
    }

    fn freed(&self) -> Option<&Arc<FixedBitSet>> {
        self.0.as_ref()?.freed.as_ref()
    }

    #[inline]
    fn of(&self, object: ObjectId) -> Renaming {
        let site = object.site() as usize;
        let Some(log) =
            self.0.as_ref().filter(|log| log.filter[site / 64 % 4] >> (site % 64) & 1 == 1)
        else {
            return STAYS;
        };
        log.entries
            .binary_search_by_key(&object, |entry| entry.0)
            .map_or(STAYS, |at| log.entries[at].1)
    }

    /// Gives each object of either log the `renaming` for its renamings in the two.
    fn combine(
        &self,
        other: &Renamings,
        renaming: impl Fn(ObjectId, Renaming, Renaming) -> Renaming,
    ) -> Renamings {
        let (mut mine, mut theirs) =
            (self.entries().iter().peekable(), other.entries().iter().peekable());
        let mut entries = Vec::with_capacity(mine.len().max(theirs.len()));
        while let Some(object) =
            mine.peek().into_iter().chain(theirs.peek()).map(|entry| entry.0).min()
        {
            let [a, b] = [&mut mine, &mut theirs]
                .map(|side| side.next_if(|entry| entry.0 == object).map_or(STAYS, |entry| entry.1));
            entries.push((object, renaming(object, a, b)));
        }
        let freed = match (self.freed(), other.freed()) {
            (Some(a), Some(b)) if Arc::ptr_eq(a, b) || b.is_subset(a) => Some(a.clone()),
            (Some(a), Some(b)) if !a.is_subset(b) => {
                let mut both = FixedBitSet::clone(a);
                both.union_with(b);
                Some(Arc::new(both))
            }
            (a, b) => b.or(a).cloned(),
        };
        match entries == self.entries() && freed.as_ref() == self.freed() {
            true => self.clone(),
            false => Renamings::new(entries, freed),
        }
    }
}
