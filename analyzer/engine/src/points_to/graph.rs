//! Solving inclusion constraints between sets of sites, after Andersen.
//!
//! A set that outgrows a limit gives its sites to the *crowd*, whose members share their contents,
//! and holds only that from then on. This keeps the cost near linear where everything points to
//! everything, and loses nothing elsewhere.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::setting::{LibraryObject, SiteId};

const MAX_SET: usize = 160;
const CROWD: SiteId = LibraryObject::Crowd as SiteId;

/// A set of sites. The default one is always empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(crate) const EMPTY: NodeId = NodeId(0);

    pub(crate) fn index(self) -> usize {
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
    /// What the sites hold, and what is stored in them.
    loaded: NodeId,
    stored: NodeId,
    crowded: bool,
}

#[derive(Clone, Copy, Default)]
struct Holder {
    /// The set of just this site.
    address: NodeId,
    contents: NodeId,
    read_only: bool,
}

pub(crate) struct Graph {
    nodes: Vec<Node>,
    holders: Vec<Holder>,
    crowd: FixedBitSet,
    edges: FxHashSet<(NodeId, NodeId)>,
    work: VecDeque<NodeId>,
}

impl Graph {
    pub(super) fn new() -> Graph {
        let (holders, crowd, edges, work) = Default::default();
        Graph { nodes: vec![Node::default()], holders, crowd, edges, work }
    }

    pub(super) fn node(&mut self) -> NodeId {
        self.nodes.push(Node::default());
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The sites in a set, perhaps some of them twice.
    pub(crate) fn sites(&self, node: NodeId) -> impl Iterator<Item = SiteId> {
        let crowd = self.has_crowd(node).then(|| self.crowd.ones().map(|site| site as SiteId));
        self.named_sites(node).iter().copied().chain(crowd.into_iter().flatten())
    }

    /// The sites that a set holds other than through the crowd, sorted.
    pub(crate) fn named_sites(&self, node: NodeId) -> &[SiteId] {
        &self.nodes[node.index()].sites[usize::from(self.has_crowd(node))..]
    }

    /// What the sites of `pointer` hold, if some step loads through it.
    pub(crate) fn loaded(&self, pointer: NodeId) -> NodeId {
        self.nodes[pointer.index()].loaded
    }

    /// What `site` holds.
    pub(crate) fn held_by(&self, site: SiteId) -> NodeId {
        self.holders.get(site as usize).map_or(NodeId::EMPTY, |holder| holder.contents)
    }

    pub(crate) fn has_crowd(&self, node: NodeId) -> bool {
        self.nodes[node.index()].sites.first() == Some(&CROWD)
    }

    pub(crate) fn crowd(&self) -> &FixedBitSet {
        &self.crowd
    }

    pub(crate) fn contains(&self, node: NodeId, site: SiteId) -> bool {
        self.has_crowd(node) && self.crowd.contains(site as usize)
            || self.named_sites(node).binary_search(&site).is_ok()
    }

    /// The sets of what each site holds.
    pub(super) fn all_contents(&self) -> impl Iterator<Item = NodeId> {
        self.holders.iter().map(|holder| holder.contents)
    }

    /// Makes stores to `site` have no effect.
    pub(super) fn protect(&mut self, site: SiteId) {
        self.holder(site).read_only = true;
    }

    /// The set of just `site`.
    pub(super) fn address(&mut self, site: SiteId) -> NodeId {
        if self.holder(site).address == NodeId::EMPTY {
            self.holder(site).address = self.node();
            self.add(self.holders[site as usize].address, &[site]);
        }
        self.holder(site).address
    }

    /// What `site` holds.
    pub(super) fn contents(&mut self, site: SiteId) -> NodeId {
        if self.holder(site).contents == NodeId::EMPTY {
            self.holder(site).contents = self.node();
        }
        self.holder(site).contents
    }

    /// What the sites of `pointer` hold. Nothing else may flow into the result.
    pub(super) fn load(&mut self, pointer: NodeId) -> NodeId {
        if pointer != NodeId::EMPTY && self.nodes[pointer.index()].loaded == NodeId::EMPTY {
            self.nodes[pointer.index()].loaded = self.node();
            self.connect(pointer, &self.nodes[pointer.index()].sites.clone());
        }
        self.nodes[pointer.index()].loaded
    }

    /// Makes the sites of `pointer` hold those of `value`.
    pub(super) fn store(&mut self, pointer: NodeId, value: NodeId) {
        if pointer == NodeId::EMPTY || value == NodeId::EMPTY {
            return;
        }
        if self.nodes[pointer.index()].stored == NodeId::EMPTY {
            self.nodes[pointer.index()].stored = self.node();
            self.connect(pointer, &self.nodes[pointer.index()].sites.clone());
        }
        self.flow(value, self.nodes[pointer.index()].stored);
    }

    /// Makes `to` include `from`.
    pub(super) fn flow(&mut self, from: NodeId, to: NodeId) {
        if from != to
            && from != NodeId::EMPTY
            && to != NodeId::EMPTY
            && self.edges.insert((from, to))
        {
            self.nodes[from.index()].supersets.push(to);
            self.add(to, &self.nodes[from.index()].sites.clone());
        }
    }

    /// A set that includes both.
    pub(super) fn union(&mut self, a: NodeId, b: NodeId) -> NodeId {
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

    /// Grows the sets until every constraint holds.
    pub(super) fn solve(&mut self) {
        while let Some(node) = self.work.pop_front() {
            let mut fresh = std::mem::take(&mut self.nodes[node.index()].fresh);
            fresh.sort_unstable();
            self.connect(node, &fresh);
            for position in 0..self.nodes[node.index()].supersets.len() {
                self.add(self.nodes[node.index()].supersets[position], &fresh);
            }
        }
    }

    fn holder(&mut self, site: SiteId) -> &mut Holder {
        if self.holders.len() <= site as usize {
            self.holders.resize(site as usize + 1, Holder::default());
        }
        &mut self.holders[site as usize]
    }

    /// Wires the loads and stores through `pointer` to `sites`.
    fn connect(&mut self, pointer: NodeId, sites: &[SiteId]) {
        let Node { loaded, stored, .. } = self.nodes[pointer.index()];
        if loaded == stored {
            return;
        }
        for &site in sites {
            let Holder { contents, read_only, .. } = *self.holder(site);
            let contents = if read_only { contents } else { self.contents(site) };
            self.flow(contents, loaded);
            if !read_only {
                self.flow(stored, contents);
            }
        }
    }

    fn add(&mut self, id: NodeId, sites: &[SiteId]) {
        let node = &mut self.nodes[id.index()];
        if node.crowded {
            return sites.iter().for_each(|&site| self.join_crowd(site));
        }
        let (known, was_idle) = (node.sites.len(), node.fresh.is_empty());
        let mut position = 0;
        for &site in sites {
            position += node.sites[position..known].iter().take_while(|&&s| s < site).count();
            if position == known || node.sites[position] != site {
                node.sites.push(site);
                node.fresh.push(site);
            }
        }
        if node.sites.len() == known {
            return;
        }
        node.sites.sort();
        if was_idle {
            self.work.push_back(id);
        }
        if node.sites.len() > MAX_SET {
            node.crowded = true;
            node.fresh = vec![CROWD];
            std::mem::replace(&mut node.sites, vec![CROWD])
                .into_iter()
                .for_each(|s| self.join_crowd(s));
        }
    }

    fn join_crowd(&mut self, site: SiteId) {
        self.crowd.grow(site as usize + 1);
        if site == CROWD || self.crowd.put(site as usize) {
            return;
        }
        // The edges carry nothing yet, which keeps this from recursing: `solve` passes it all on.
        let (own, shared) = (self.contents(site), self.contents(CROWD));
        let back = (!self.holder(site).read_only).then_some((shared, own));
        for (from, to) in [(own, shared)].into_iter().chain(back) {
            let node = &mut self.nodes[from.index()];
            node.supersets.push(to);
            if node.fresh.is_empty() && !node.sites.is_empty() {
                self.work.push_back(from);
            }
            node.fresh = node.sites.clone();
        }
    }
}
