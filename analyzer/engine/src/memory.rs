//! The objects of a state.

use fixedbitset::FixedBitSet;
use parfix_domains::{Age, Change, Fill, Map, Merge, Object, ObjectId, Pick, Value};

use crate::fates::{AGES, Fates};
use crate::setting::{Setting, SiteId};

/// An object that is absent has not been allocated, or only unknown pointers lead to it.
pub(crate) type Objects = Map<Object>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Memory {
    pub objects: Objects,
    pub fates: Fates,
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

pub(crate) fn covers(old: &Objects, new: &Objects) -> bool {
    old.includes(new, |old, new| old == new || old.merge(new, Merge::Join) == *old)
}

/// The objects of these sites alone.
pub(crate) fn restrict(objects: &Objects, sites: &FixedBitSet) -> Objects {
    let mut kept = objects.clone();
    kept.change(
        |id, _| if sites.contains(id.site() as usize) { Change::Keep } else { Change::Remove },
    );
    kept
}

/// Renames the pointers in the objects of the sites that `wanted` accepts.
pub(crate) fn rename(objects: &mut Objects, fates: &Fates, wanted: impl Fn(SiteId) -> bool) {
    if !fates.is_empty() {
        objects.change(|id, object| match wanted(id.site()) {
            true => fates.rename_in(object).map_or(Change::Keep, Change::Replace),
            false => Change::Keep,
        });
    }
}

/// What an object may hold after code that is not followed has written to it.
pub(crate) fn blurred(setting: &Setting, id: ObjectId, object: &Object) -> Option<Object> {
    object.blurred(if setting.site(id.site()).takes_garbage { Fill::TOP } else { Fill::ANY })
}

/// Forgets what the objects of the sites that `written` accepts hold.
pub(crate) fn blur(setting: &Setting, objects: &mut Objects, written: impl Fn(SiteId) -> bool) {
    objects.change(|id, object| match written(id.site()) {
        true => blurred(setting, id, object).map_or(Change::Keep, Change::Replace),
        false => Change::Keep,
    });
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
    }

    pub(crate) fn covers(&self, new: &Memory) -> bool {
        covers(&self.objects, &new.objects) && self.fates.join(&new.fates) == self.fates
    }

    /// Renames the pointers here and in `values`, and logs that for the callers.
    pub(crate) fn undergo(&mut self, fates: &Fates, values: &mut [Value]) {
        rename(&mut self.objects, fates, |_| true);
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
            self.undergo(&fates, values);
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
        self.undergo(&fates, values);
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
        let mut heap = freed.clone();
        heap.intersect_with(&setting.effects.heap);
        let fates = Fates::may_free(heap);
        if written.is_clear() && fates.is_empty() {
            return;
        }
        self.objects.change(|id, object| {
            let changed = match written.contains(id.site() as usize) {
                true => blurred(setting, id, object),
                false if fates.is_empty() => None,
                false => fates.rename_in(object),
            };
            changed.map_or(Change::Keep, Change::Replace)
        });
        fates.rename_values(values);
        self.fates = self.fates.then(&fates);
    }
}
