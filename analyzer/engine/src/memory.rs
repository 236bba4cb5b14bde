//! The objects of a state.

use fixedbitset::FixedBitSet;
use parfix_domains::{Age, Change, Map, Merge, Object, ObjectId, Pick, Value};

use crate::fates::{AGES, Fates};
use crate::setting::{Setting, SiteId};

/// An object that is absent has not been allocated, or only unknown pointers lead to it.
pub(crate) type Objects = Map<Object>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Memory {
    pub objects: Objects,
    pub fates: Fates,
    /// Whether a loop of the running routine that fills an array may have stored garbage.
    pub fills_garbage: bool,
}

pub(crate) fn merge_objects(old: &mut Objects, new: &Objects, merge: Merge) {
    old.merge(new, |_, old, new| {
        if old == new {
            return Pick::Left;
        }
        match old.merge(new, merge) {
            merged if merged == *old => Pick::Left,
            merged if merged == *new => Pick::Right,
            merged => Pick::New(merged),
        }
    });
}

/// The objects of these sites alone.
pub(crate) fn restrict(objects: &Objects, sites: &FixedBitSet) -> Objects {
    let mut kept = objects.clone();
    kept.restrict(sites);
    kept
}

/// Renames the pointers in the objects of the sites that `wanted` accepts.
pub(crate) fn rename(
    setting: &Setting,
    objects: &mut Objects,
    fates: &Fates,
    wanted: impl Fn(SiteId) -> bool,
) {
    if !fates.is_empty() {
        objects.change_holders(&setting.effects.holders, fates.sites(), |id, object| {
            let renamed = wanted(id.site()).then(|| fates.rename_in(object)).flatten();
            renamed.map_or(Change::Keep, Change::Replace)
        });
        if cfg!(debug_assertions) {
            objects.for_each(|id, object| {
                let is_holder = setting.effects.holders.contains(id.site() as usize);
                assert!(
                    is_holder || fates.rename_in(object).is_none(),
                    "the pointer analysis missed a store to {:?}",
                    setting.site(id.site()).kind
                );
            });
        }
    }
}

/// Forgets what the objects of the `written` sites hold.
pub(crate) fn blur(objects: &mut Objects, written: &FixedBitSet) {
    objects.change_detailed(written, |_, object| {
        object.blurred().map_or(Change::Keep, Change::Replace)
    });
}

/// Takes in all that the program may write to the objects of these sites.
pub(crate) fn overwrite(setting: &Setting, objects: &mut Objects, written: &FixedBitSet) {
    blur(objects, written);
    setting.leaks.spill(objects, written);
}

/// Forgets what the objects of some sites hold. The sites are sorted.
pub(crate) fn blur_each(
    objects: &mut Objects,
    sites: impl DoubleEndedIterator<Item = SiteId> + Clone,
) {
    let Some(last) = sites.clone().next_back() else { return };
    let mut set = FixedBitSet::with_capacity(last as usize + 1);
    sites.for_each(|site| set.insert(site as usize));
    blur(objects, &set);
}

/// Moves the recent object of `site` among its old ones. Returns whether there was one.
pub(crate) fn age(objects: &mut Objects, site: SiteId) -> bool {
    let (recent, old) = (ObjectId::new(site, Age::Recent), ObjectId::new(site, Age::Old));
    let Some(object) = objects.get(recent) else { return false };
    let merged =
        objects.get(old).map_or_else(|| object.clone(), |old| old.merge(object, Merge::Join));
    if objects.get(old) != Some(&merged) {
        objects.insert(old, merged);
    }
    objects.remove(recent);
    true
}

impl Memory {
    pub(crate) fn merge(&mut self, new: &Memory, merge: Merge) {
        merge_objects(&mut self.objects, &new.objects, merge);
        self.fates = self.fates.join(&new.fates);
        self.fills_garbage |= new.fills_garbage;
    }

    pub(crate) fn covers(&self, new: &Memory, is_forgotten: bool) -> bool {
        let covers = |old: &Object, new: &Object| {
            is_forgotten || old == new || old.merge(new, Merge::Join) == *old
        };
        self.objects.includes(&new.objects, covers)
            && self.fates.join(&new.fates) == self.fates
            && self.fills_garbage >= new.fills_garbage
    }

    /// Renames the pointers here and in `values`, and logs that for the callers.
    pub(crate) fn undergo(&mut self, setting: &Setting, fates: &Fates, values: &mut [Value]) {
        rename(setting, &mut self.objects, fates, |_| true);
        fates.rename_values(values);
        self.fates = self.fates.then(fates);
    }

    /// Makes `object` the recent one of `site`, and returns its name.
    pub(crate) fn allocate(
        &mut self,
        setting: &Setting,
        site: SiteId,
        mut object: Object,
        values: &mut [Value],
    ) -> ObjectId {
        let recent = ObjectId::new(site, Age::Recent);
        if setting.site(site).fixed.is_some() {
            return recent.aged(Age::Old);
        }
        if age(&mut self.objects, site) {
            let fates = Fates::one(recent, AGES);
            self.undergo(setting, &fates, values);
            object = fates.rename_in(&object).unwrap_or(object);
        }
        self.objects.insert(recent, object);
        recent
    }

    /// Any object of these sites may have been freed. Returns the renaming that it did.
    pub(crate) fn may_free(
        &mut self,
        setting: &Setting,
        sites: impl Iterator<Item = SiteId>,
        values: &mut [Value],
    ) -> Fates {
        let mut heap = FixedBitSet::with_capacity(setting.sites.len());
        heap.extend(sites.map(|site| site as usize));
        heap.intersect_with(&setting.effects.heap);
        let fates = Fates::may_free(heap);
        self.undergo(setting, &fates, values);
        fates
    }

    /// Takes in the effects of code that is not followed.
    pub(crate) fn havoc(
        &mut self,
        setting: &Setting,
        written: &FixedBitSet,
        freed: &FixedBitSet,
        values: &mut [Value],
    ) {
        overwrite(setting, &mut self.objects, written);
        if !freed.is_disjoint(&setting.effects.heap) {
            let mut heap = freed.clone();
            heap.intersect_with(&setting.effects.heap);
            self.undergo(setting, &Fates::may_free(heap), values);
        }
    }
}
