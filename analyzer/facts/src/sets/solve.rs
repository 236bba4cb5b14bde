//! Growing the sets in waves. A wave makes one node of each cycle and passes the fresh sites on in
//! topological order, so that they travel together and cross each edge once.

use std::mem::take;

use super::{Access, COLLAPSED, NodeId, Sets};
use crate::ids::SiteId;
use crate::limits::MAX_SET;

/// Fewer sites are not worth a hub.
const MIN_HUB: usize = 3;

impl Sets {
    /// Grows the sets until every constraint holds.
    pub fn solve(&mut self) {
        while !self.work.is_empty() {
            // A chain of loads takes a wave for each link. So the nodes that a wave looked at in vain
            // are paid for by as many steps in plain order, which need no search.
            let mut wasted = self.wave();
            while wasted > 0 && !self.work.is_empty() {
                wasted = wasted.saturating_sub(self.work.len());
                take(&mut self.work).into_iter().for_each(|node| self.pass_on(self.leader(node)));
            }
        }
    }

    /// Returns by how many the nodes that had nothing to pass on outnumber the others.
    fn wave(&mut self) -> usize {
        let (mut cycles, work) = (take(&mut self.cycles), take(&mut self.work));
        let roots = work.into_iter().map(|node| self.leader(node));
        let roots = roots.filter(|node| !self.nodes[node.index()].fresh.is_empty());
        let order = cycles.find(self.nodes.len(), roots.map(|node| node.0), |node, at| {
            Some(self.leader(*self.nodes[node as usize].supersets.get(at)?).0)
        });
        self.cycles = cycles;
        let mut useful = 0;
        for cycle in order.chunk_by(|a, b| a.1 == b.1) {
            let leader = match cycle {
                [(only, _)] => NodeId(*only),
                _ => self.collapse(cycle.iter().map(|member| NodeId(member.0)).collect()),
            };
            useful += cycle.len() * usize::from(!self.nodes[leader.index()].fresh.is_empty());
            self.pass_on(leader);
        }
        order.len().saturating_sub(2 * useful)
    }

    fn pass_on(&mut self, node: NodeId) {
        let mut fresh = take(&mut self.nodes[node.index()].fresh);
        if fresh.is_empty() {
            return;
        }
        fresh.sort();
        for position in 0..self.nodes[node.index()].supersets.len() {
            self.add(self.leader(self.nodes[node.index()].supersets[position]), &fresh);
        }
        self.connect(self.nodes[node.index()].access, &fresh);
    }

    /// Makes one node of a cycle's, and returns it.
    fn collapse(&mut self, members: Vec<NodeId>) -> NodeId {
        let size = |member: &&NodeId| self.nodes[member.index()].supersets.len();
        let leader = *members.iter().max_by_key(size).expect("a cycle has members");
        let others = members.iter().filter(|&&member| member != leader);
        let others: Vec<_> = others.map(|member| take(&mut self.nodes[member.index()])).collect();
        members.iter().for_each(|member| self.leaders[member.index()] = leader);
        let mut supersets = take(&mut self.nodes[leader.index()].supersets);
        others.iter().for_each(|other| supersets.extend(&other.supersets));
        supersets.iter_mut().for_each(|superset| *superset = self.leader(*superset));
        supersets.retain(|&superset| superset != leader);
        supersets.sort_unstable();
        supersets.dedup();
        self.nodes[leader.index()].supersets = supersets;
        for other in others {
            self.add(leader, &other.sites);
            let (kept, Access { loaded, stored }) =
                (&mut self.nodes[leader.index()].access, other.access);
            if kept.loaded == NodeId::EMPTY {
                kept.loaded = loaded;
            }
            if kept.stored == NodeId::EMPTY {
                kept.stored = stored;
            }
            let kept = *kept;
            self.flow(kept.loaded, loaded);
            self.flow(stored, kept.stored);
        }
        self.refresh(leader);
        leader
    }

    /// Has all the sites of a node passed on again.
    fn refresh(&mut self, id: NodeId) {
        let node = &mut self.nodes[id.index()];
        if node.fresh.is_empty() && !node.sites.is_empty() {
            self.work.push(id);
        }
        node.fresh.clone_from(&node.sites);
    }

    /// Wires the loads and stores through a pointer to `sites`, which are sorted.
    pub(super) fn connect(&mut self, access: Access, sites: &[SiteId]) {
        if access == Access::default() {
            return;
        } else if sites.len() < MIN_HUB {
            return self.connect_each(access, sites);
        }
        let known = self.hubs.get(sites).copied().unwrap_or_default();
        let mut lacking = |wanted, hub| match wanted != NodeId::EMPTY && hub == NodeId::EMPTY {
            true => self.node(),
            false => NodeId::EMPTY,
        };
        let new = Access {
            loaded: lacking(access.loaded, known.loaded),
            stored: lacking(access.stored, known.stored),
        };
        let hub =
            Access { loaded: known.loaded.max(new.loaded), stored: known.stored.max(new.stored) };
        if hub != known {
            self.connect_each(new, sites);
            self.hubs.insert(sites.into(), hub);
        }
        self.flow(hub.loaded, access.loaded);
        self.flow(access.stored, hub.stored);
    }

    fn connect_each(&mut self, Access { loaded, stored }: Access, sites: &[SiteId]) {
        for &site in sites {
            let holder = *self.holder(site);
            let contents = if holder.read_only { holder.contents } else { self.contents(site) };
            self.flow(contents, loaded);
            if !holder.read_only {
                self.flow(stored, contents);
            }
        }
    }

    /// Adds sorted sites to a node that stands for itself.
    pub(super) fn add(&mut self, id: NodeId, sites: &[SiteId]) {
        let node = &mut self.nodes[id.index()];
        if node.is_collapsed {
            return sites.iter().for_each(|&site| self.collapse_site(site));
        }
        let waiting = node.fresh.len();
        if node.sites.is_empty() {
            node.fresh.extend_from_slice(sites);
        } else if node.sites != sites {
            let mut known = node.sites.iter().peekable();
            node.fresh.extend(sites.iter().filter(|&site| {
                while known.next_if(|&known| known < site).is_some() {}
                known.peek() != Some(&site)
            }));
        }
        if node.fresh.len() == waiting {
            return;
        }
        merge_sorted(&mut node.sites, &node.fresh[waiting..]);
        if waiting == 0 {
            self.work.push(id);
        }
        if node.sites.len() > MAX_SET {
            node.is_collapsed = true;
            node.fresh = vec![COLLAPSED];
            let members = std::mem::replace(&mut node.sites, vec![COLLAPSED]);
            members.into_iter().for_each(|site| self.collapse_site(site));
        }
    }

    fn collapse_site(&mut self, site: SiteId) {
        self.collapsed.grow(site as usize + 1);
        if site == COLLAPSED || self.collapsed.put(site as usize) {
            return;
        }
        // The edges carry nothing yet, which keeps this from recursing: a wave passes it all on.
        let [own, shared] = [site, COLLAPSED].map(|site| self.contents(site));
        let back = (!self.holder(site).read_only).then_some((shared, own));
        for (from, to) in [(own, shared)].into_iter().chain(back) {
            let from = self.leader(from);
            self.nodes[from.index()].supersets.push(to);
            self.refresh(from);
        }
    }
}

/// Both are sorted, and they share no site.
fn merge_sorted(sites: &mut Vec<SiteId>, new: &[SiteId]) {
    let mut old = sites.len();
    sites.extend_from_slice(new);
    for (before, &site) in new.iter().enumerate().rev() {
        while old > 0 && sites[old - 1] > site {
            old -= 1;
            sites[old + before + 1] = sites[old];
        }
        sites[old + before] = site;
    }
}
