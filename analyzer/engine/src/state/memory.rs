//! The objects of a state.

use fixedbitset::FixedBitSet;
use parfix_domains::{Age, Change, Map, Merge, Object, ObjectId, Pick, Value};
use parfix_facts::{Facts, SiteId};

use super::{AGES, Renamings, Threads};

/// An object that is absent has not been allocated, or only unknown pointers lead to it.
pub type Objects = Map<Object>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    pub objects: Objects,
    pub renamings: Renamings,
    /// Whether a loop of the running routine that fills an array may have stored garbage.
    pub fills_garbage: bool,
    pub threads: Threads,
}

pub fn merge_objects(old: &mut Objects, new: &Objects, merge: Merge) {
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
pub fn restrict(objects: &Objects, sites: &FixedBitSet) -> Objects {
    let mut kept = objects.clone();
    kept.restrict(sites);
    kept
}

/// Renames the pointers in the objects of the sites that `wanted` accepts.
pub fn rename(
    facts: &Facts,
    objects: &mut Objects,
    renamings: &Renamings,
    wanted: impl Fn(SiteId) -> bool,
) {
    if !renamings.is_empty() {
        objects.change_holders(&facts.effects.holders, renamings.sites(), |id, object| {
            let renamed = wanted(id.site()).then(|| renamings.rename_in(object)).flatten();
            renamed.map_or(Change::Keep, Change::Replace)
        });
        if cfg!(debug_assertions) {
            objects.for_each(|id, object| {
                let is_holder = facts.effects.holders.contains(id.site() as usize);
                assert!(
                    is_holder || renamings.rename_in(object).is_none(),
                    "the pointer analysis missed a store to {:?}",
                    facts.site(id.site()).kind
                );
            });
        }
    }
}

/// Forgets what the objects of the `written` sites hold.
pub fn blur(objects: &mut Objects, written: &FixedBitSet) {
    objects.change_detailed(written, |_, object| {
        object.blurred().map_or(Change::Keep, Change::Replace)
    });
}

/// Forgets what the objects of some sites hold. The sites are sorted.
pub fn blur_each(objects: &mut Objects, sites: impl DoubleEndedIterator<Item = SiteId> + Clone) {
    let Some(last) = sites.clone().next_back() else { return };
    let mut set = FixedBitSet::with_capacity(last as usize + 1);
    sites.for_each(|site| set.insert(site as usize));
    blur(objects, &set);
}

/// Moves the recent object of `site` among its old ones. Returns whether there was one.
pub fn age(objects: &mut Objects, site: SiteId) -> bool {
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
    pub fn merge(&mut self, new: &Memory, merge: Merge) {
        merge_objects(&mut self.objects, &new.objects, merge);
        self.renamings = self.renamings.join(&new.renamings);
        self.fills_garbage |= new.fills_garbage;
        self.threads = self.threads.merge(&new.threads, merge);
    }

    pub fn covers(&self, new: &Memory, is_forgotten: bool) -> bool {
        let covers = |old: &Object, new: &Object| {
            is_forgotten || old == new || old.merge(new, Merge::Join) == *old
        };
        self.objects.includes(&new.objects, covers)
            && self.renamings.join(&new.renamings) == self.renamings
            && self.fills_garbage >= new.fills_garbage
            && self.threads.merge(&new.threads, Merge::Join) == self.threads
    }

    /// Renames the pointers here and in `values`, and logs that for the callers.
    pub fn undergo(&mut self, facts: &Facts, renamings: &Renamings, values: &mut [Value]) {
        rename(facts, &mut self.objects, renamings, |_| true);
        renamings.rename_values(values);
        self.renamings = self.renamings.then(renamings);
    }

    /// Makes `object` the recent one of `site`, and returns its name.
    pub fn allocate(
        &mut self,
        facts: &Facts,
        site: SiteId,
        mut object: Object,
        values: &mut [Value],
    ) -> ObjectId {
        let recent = ObjectId::new(site, Age::Recent);
        if facts.site(site).fixed.is_some() {
            return recent.aged(Age::Old);
        }
        if age(&mut self.objects, site) {
            let renamings = Renamings::one(recent, AGES);
            self.undergo(facts, &renamings, values);
            object = renamings.rename_in(&object).unwrap_or(object);
        }
        self.objects.insert(recent, object);
        recent
    }

    /// Any object of these sites may have been freed. Returns the renaming that it did.
    pub fn may_free(
        &mut self,
        facts: &Facts,
        sites: impl Iterator<Item = SiteId>,
        values: &mut [Value],
    ) -> Renamings {
        let mut heap = FixedBitSet::with_capacity(facts.sites.len());
        heap.extend(sites.map(|site| site as usize));
        heap.intersect_with(&facts.effects.heap);
        let renamings = Renamings::may_free(heap);
        self.undergo(facts, &renamings, values);
        renamings
    }

    /// Takes in that code which is not followed may have freed the blocks of these sites.
    pub fn lose(&mut self, facts: &Facts, freed: &FixedBitSet, values: &mut [Value]) {
        if !freed.is_disjoint(&facts.effects.heap) {
            let mut heap = freed.clone();
            heap.intersect_with(&facts.effects.heap);
            self.undergo(facts, &Renamings::may_free(heap), values);
        }
    }
}
