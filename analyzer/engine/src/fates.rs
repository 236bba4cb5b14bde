//! What became of objects since a routine was entered.
//!
//! Allocating at a site ages its recent object, and freeing kills one. Either way every pointer to
//! it must be renamed, and the callers hold some that the routine cannot see. So the state logs the
//! renamings, and a caller applies them to its own pointers when the call returns.

use parfix_domains::{Age, Object, ObjectId, Pointer, Scalar, Targets, Value};
use smallvec::SmallVec;
use triomphe::Arc;

/// A set of things that may have happened to an object.
pub(crate) type Fate = u8;

/// It has the same name.
pub(crate) const STAYS: Fate = 1;
/// It is among the old objects of its site.
pub(crate) const AGES: Fate = 2;
/// Its life has ended.
pub(crate) const DIES: Fate = 4;
/// It may have been freed, although it may also stay or age.
pub(crate) const DANGLES: Fate = 8;
/// It is the recent object of its site again: a frame that a recursive call returns to.
pub(crate) const RESUMES: Fate = 16;

/// The objects that did not just stay, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fates(Option<Arc<Vec<(ObjectId, Fate)>>>);

impl FromIterator<(ObjectId, Fate)> for Fates {
    /// Each object comes once.
    fn from_iter<I: IntoIterator<Item = (ObjectId, Fate)>>(fates: I) -> Fates {
        let mut fates: Vec<_> = fates.into_iter().filter(|&(_, fate)| fate != STAYS).collect();
        fates.sort_unstable();
        Fates((!fates.is_empty()).then(|| Arc::new(fates)))
    }
}

impl Fates {
    pub(crate) fn one(object: ObjectId, fate: Fate) -> Fates {
        Fates(Some(Arc::new(vec![(object, fate)])))
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// What may have happened on either of two paths.
    pub(crate) fn join(&self, other: &Fates) -> Fates {
        match self == other {
            true => self.clone(),
            false => self.combine(other, |object| self.of(object) | other.of(object)),
        }
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(ObjectId) -> bool) {
        if !self.entries().iter().all(|entry| keep(entry.0)) {
            *self = self.entries().iter().copied().filter(|entry| keep(entry.0)).collect();
        }
    }

    /// These, and then `later`.
    pub(crate) fn then(&self, later: &Fates) -> Fates {
        if later.is_empty() {
            return self.clone();
        }
        self.combine(later, |object| {
            let first = self.of(object);
            let staying = if first & STAYS != 0 { later.of(object) } else { 0 };
            let aged = if first & AGES != 0 { later.of(object.aged(Age::Old)) } else { 0 };
            first & !STAYS | staying | aged & (DIES | DANGLES)
        })
    }

    /// The renamed pointer, unless it is the same.
    pub(crate) fn rename(&self, pointer: &Pointer) -> Option<Pointer> {
        let targets = pointer.targets.as_slice();
        if targets.iter().all(|&target| self.of(target) == STAYS) {
            return None;
        }
        let mut renamed: SmallVec<[ObjectId; 16]> = SmallVec::new();
        let mut dangling = pointer.dangling;
        for &target in targets {
            let fate = self.of(target);
            let ages = [
                (STAYS, target.age()),
                (AGES, Age::Old),
                (DIES, Age::Dead),
                (RESUMES, Age::Recent),
            ];
            renamed.extend(
                ages.into_iter().filter(|age| fate & age.0 != 0).map(|age| target.aged(age.1)),
            );
            dangling |= fate & DANGLES != 0;
        }
        let renamed = Pointer { dangling, ..*pointer }.with_targets(Targets::collect(renamed));
        (renamed != *pointer).then_some(renamed)
    }

    pub(crate) fn rename_values(&self, values: &mut [Value]) {
        for value in values.iter_mut().take_while(|_| !self.is_empty()) {
            if let Scalar::Pointer(pointer) = &mut value.scalar {
                *pointer = self.rename(pointer).unwrap_or(*pointer);
            }
        }
    }

    pub(crate) fn rename_in(&self, object: &Object) -> Option<Object> {
        object.map_pointers(|pointer| self.rename(pointer))
    }

    fn entries(&self) -> &[(ObjectId, Fate)] {
        self.0.as_ref().map_or(&[], |fates| fates)
    }

    fn of(&self, object: ObjectId) -> Fate {
        let entries = self.entries();
        entries.binary_search_by_key(&object, |entry| entry.0).map_or(STAYS, |at| entries[at].1)
    }

    fn combine(&self, other: &Fates, fate: impl Fn(ObjectId) -> Fate) -> Fates {
        let mut objects: Vec<_> =
            self.entries().iter().chain(other.entries()).map(|e| e.0).collect();
        objects.sort_unstable();
        objects.dedup();
        objects.into_iter().map(|object| (object, fate(object))).collect()
    }
}
