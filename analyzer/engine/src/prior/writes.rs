//! The writes that a solve makes, and the tables that the next solve reads them from.

use fixedbitset::FixedBitSet;
use parfix_domains::{Change, Object, ObjectId, Store, Stores};
use parfix_facts::{Facts, NodeId, SiteId};
use rustc_hash::FxHashMap;

use crate::state::{Lock, Objects, Threads};

/// Something that code which does not have the writer's state needs to know of.
#[derive(Clone, PartialEq)]
pub struct Write {
    pub effect: Effect,
    /// Those of the writer's state.
    pub threads: Threads,
}

#[derive(Clone, PartialEq)]
pub enum Effect {
    Store(SiteId, Store),
    /// Anything may be stored in a site.
    Blur(SiteId),
    /// The same for each site of a set.
    BlurSet(NodeId),
    /// The same for all that unknown code can reach.
    BlurEscaped,
    /// The life of an object ends while other threads run.
    Free(SiteId),
    /// A mutex, or any, is released with the shared globals in this state.
    Publish(Option<Lock>, Objects),
}

/// What some of the program's code may store in each site.
#[derive(Default)]
pub struct StoreTable {
    stores: FxHashMap<SiteId, Stores>,
    /// The sites in which it may store anything.
    blurred: FixedBitSet,
    has_collapsed: bool,
}

impl StoreTable {
    /// Adds an effect on the sites that `wanted` accepts, or on more.
    pub(super) fn add(&mut self, facts: &Facts, effect: &Effect, wanted: impl Fn(SiteId) -> bool) {
        self.blurred.grow(facts.sites.len());
        match *effect {
            Effect::Store(site, store) if wanted(site) => {
                self.stores.entry(site).or_default().add(store)
            }
            Effect::Blur(site) if wanted(site) => self.blurred.insert(site as usize),
            Effect::BlurSet(set) => {
                self.blurred.extend(facts.sets.named_sites(set).iter().map(|&site| site as usize));
                if facts.sets.is_collapsed(set) && !std::mem::replace(&mut self.has_collapsed, true)
                {
                    self.blurred.union_with(facts.sets.collapsed());
                }
            }
            Effect::BlurEscaped => self.blurred.union_with(&facts.effects.escaped),
            _ => {}
        }
    }

    pub fn writes(&self, site: SiteId) -> bool {
        self.blurred.contains(site as usize) || self.stores.contains_key(&site)
    }

    /// What an object may hold once that code has run, unless the code leaves it alone.
    pub fn applied_to(&self, id: ObjectId, object: &Object) -> Option<Object> {
        match self.blurred.contains(id.site() as usize) {
            true => object.blurred(),
            false => Some(self.stores.get(&id.site())?.applied_to(object)),
        }
    }

    /// The same for each object of some sites.
    pub fn apply(&self, objects: &mut Objects, sites: &FixedBitSet) {
        objects.change_detailed(sites, |id, object| {
            self.applied_to(id, object).map_or(Change::Keep, Change::Replace)
        });
    }
}
