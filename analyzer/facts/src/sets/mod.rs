//! Inclusion constraints between sets of sites, after Andersen.
//!
//! A set that outgrows a limit gives its sites to the *collapsed* site, whose members share their contents,
//! and holds only that from then on. This keeps the cost near linear where everything points to
//! everything, and loses nothing elsewhere.

mod cycles;
mod solve;
#[cfg(test)]
mod tests;

use fixedbitset::FixedBitSet;
use parfix_libc::LibcObject;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ids::SiteId;

const COLLAPSED: SiteId = LibcObject::Collapsed as SiteId;

/// A set of sites. The default one is always empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub const EMPTY: NodeId = NodeId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
struct Node {
    /// Sorted.
    sites: Vec<SiteId>,
    /// The sites that have not been passed on yet.
    fresh: Vec<SiteId>,
    /// The sets that include this one.
    supersets: Vec<NodeId>,
    access: Access,
    is_collapsed: bool,
}

/// What some sites hold, and what is stored in them. Each is empty until a step needs it.
#[derive(Clone, Copy, Default, PartialEq)]
struct Access {
    loaded: NodeId,
    stored: NodeId,
}

#[derive(Clone, Copy, Default)]
struct Holder {
    /// The set of just this site.
    address: NodeId,
    contents: NodeId,
    read_only: bool,
}

#[derive(Default)]
pub struct Sets {
    nodes: Vec<Node>,
    /// By node: itself, or another of its cycle. The sets of a cycle are equal, so one stands for all.
    leaders: Vec<NodeId>,
    holders: Vec<Holder>,
    collapsed: FixedBitSet,
    edges: FxHashSet<(NodeId, NodeId)>,
    /// Pointers that gain the same sites at once reach them through one pair of sets.
    hubs: FxHashMap<Box<[SiteId]>, Access>,
    /// The nodes with fresh sites.
    work: Vec<NodeId>,
    cycles: cycles::Cycles,
}

impl Sets {
    pub fn new() -> Sets {
        let mut graph = Sets::default();
        graph.node();
        graph
    }

    pub fn node(&mut self) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node::default());
        self.leaders.push(id);
        id
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node that stands for this one.
    #[inline]
    pub fn leader(&self, mut node: NodeId) -> NodeId {
        while self.leaders[node.index()] != node {
            node = self.leaders[node.index()];
        }
        node
    }

    #[inline]
    fn get(&self, node: NodeId) -> &Node {
        &self.nodes[self.leader(node).index()]
    }

    /// The sites in a set, perhaps some of them twice.
    pub fn sites(&self, node: NodeId) -> impl Iterator<Item = SiteId> {
        let collapsed =
            self.is_collapsed(node).then(|| self.collapsed.ones().map(|site| site as SiteId));
        self.named_sites(node).iter().copied().chain(collapsed.into_iter().flatten())
    }

    /// The sites that a set holds other than through the collapsed site, sorted.
    pub fn named_sites(&self, node: NodeId) -> &[SiteId] {
        let sites = &self.get(node).sites;
        sites.strip_prefix(&[COLLAPSED]).unwrap_or(sites)
    }

    /// What the sites of `pointer` hold, if some step loads through it.
    pub fn loaded(&self, pointer: NodeId) -> NodeId {
        self.get(pointer).access.loaded
    }

    /// The set of just `site`, if some step takes its address.
    pub fn address_of(&self, site: SiteId) -> NodeId {
        self.holders.get(site as usize).map_or(NodeId::EMPTY, |holder| holder.address)
    }

    /// What `site` holds.
    pub fn held_by(&self, site: SiteId) -> NodeId {
        self.holders.get(site as usize).map_or(NodeId::EMPTY, |holder| holder.contents)
    }

    pub fn is_collapsed(&self, node: NodeId) -> bool {
        self.get(node).sites.first() == Some(&COLLAPSED)
    }

    pub fn collapsed(&self) -> &FixedBitSet {
        &self.collapsed
    }

    pub fn contains(&self, node: NodeId, site: SiteId) -> bool {
        self.is_collapsed(node) && self.collapsed.contains(site as usize)
            || self.named_sites(node).binary_search(&site).is_ok()
    }

    /// Whether two sets have a site in common.
    pub fn meet(&self, a: NodeId, b: NodeId) -> bool {
        let any_in = |a, b| self.named_sites(a).iter().any(|&site| self.contains(b, site));
        self.is_collapsed(a) && self.is_collapsed(b) || any_in(a, b) || any_in(b, a)
    }

    /// The sets of what each site holds.
    pub fn all_contents(&self) -> impl Iterator<Item = NodeId> {
        self.holders.iter().map(|holder| holder.contents)
    }

    /// Makes stores to `site` have no effect.
    pub fn protect(&mut self, site: SiteId) {
        self.holder(site).read_only = true;
    }

    /// The set of just `site`.
    pub fn address(&mut self, site: SiteId) -> NodeId {
        if self.holder(site).address == NodeId::EMPTY {
            self.holder(site).address = self.node();
            self.add(self.holders[site as usize].address, &[site]);
        }
        self.holder(site).address
    }

    /// What `site` holds.
    pub fn contents(&mut self, site: SiteId) -> NodeId {
        if self.holder(site).contents == NodeId::EMPTY {
            self.holder(site).contents = self.node();
        }
        self.holder(site).contents
    }

    /// What the sites of `pointer` hold. Nothing else may flow into the result.
    pub fn load(&mut self, pointer: NodeId) -> NodeId {
        self.access(pointer, |access| &mut access.loaded)
    }

    /// Makes the sites of `pointer` hold those of `value`.
    pub fn store(&mut self, pointer: NodeId, value: NodeId) {
        if value != NodeId::EMPTY {
            let stored = self.access(pointer, |access| &mut access.stored);
            self.flow(value, stored);
        }
    }

    /// One side of the access through `pointer`, made on first use.
    fn access(&mut self, pointer: NodeId, side: fn(&mut Access) -> &mut NodeId) -> NodeId {
        let at = self.leader(pointer).index();
        if pointer != NodeId::EMPTY && *side(&mut self.nodes[at].access) == NodeId::EMPTY {
            let mut new = Access::default();
            *side(&mut new) = self.node();
            *side(&mut self.nodes[at].access) = *side(&mut new);
            if self.has_passed_on(at) {
                self.connect(new, &self.nodes[at].sites.clone());
            }
        }
        *side(&mut self.nodes[at].access)
    }

    /// Makes `to` include `from`.
    pub fn flow(&mut self, from: NodeId, to: NodeId) {
        if from == to || from == NodeId::EMPTY || to == NodeId::EMPTY {
            return;
        }
        let (from, to) = (self.leader(from), self.leader(to));
        if from != to && self.edges.insert((from, to)) {
            self.nodes[from.index()].supersets.push(to);
            if self.has_passed_on(from.index()) {
                self.add(to, &self.nodes[from.index()].sites.clone());
            }
        }
    }

    /// A set that includes both.
    pub fn union(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == b || b == NodeId::EMPTY {
            return a;
        } else if a == NodeId::EMPTY {
            return b;
        }
        let both = self.node();
        self.flow(a, both);
        self.flow(b, both);
        both
    }

    /// Whether a new edge from this node would miss some of its sites.
    fn has_passed_on(&self, at: usize) -> bool {
        self.nodes[at].sites.len() > self.nodes[at].fresh.len()
    }

    fn holder(&mut self, site: SiteId) -> &mut Holder {
        if self.holders.len() <= site as usize {
            self.holders.resize(site as usize + 1, Holder::default());
        }
        &mut self.holders[site as usize]
    }
}
