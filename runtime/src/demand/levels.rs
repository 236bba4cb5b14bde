//! The order in which unknowns are solved again after contributions have grown.
//!
//! Nobody waits for a contributor, since it is not known beforehand. But once it is, taking the
//! earliest first saves solving the later ones again for each of them.

use std::collections::{BTreeMap, BTreeSet};

use wpo::{Graph, Wto};

use super::Id;

/// The unknowns to solve again, by level.
#[derive(Default)]
pub(super) struct Levels {
    /// The length of the longest path to each unknown, if cycles count as one. Zero for a new one.
    levels: Vec<usize>,
    postponed: BTreeMap<usize, BTreeSet<Id>>,
}

impl Levels {
    pub(super) fn postpone(&mut self, id: Id) {
        self.postponed.entry(self.levels.get(id).copied().unwrap_or(0)).or_default().insert(id);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.postponed.is_empty()
    }

    pub(super) fn take_lowest(&mut self) -> BTreeSet<Id> {
        self.postponed.pop_first().map(|(_, ids)| ids).unwrap_or_default()
    }

    /// Works the levels out anew, from the edges along which values flow.
    pub(super) fn update(&mut self, count: usize, edges: impl Iterator<Item = (Id, Id)>) {
        // Any order is right, so a graph that is too large keeps the old one.
        let Ok(graph) = Graph::from_edges(count, edges) else { return };
        let order = Wto::new(&graph);
        let mut outermost = vec![0; count];
        for id in order.vertices() {
            outermost[id] = order.parent(id).map_or(id, |head| outermost[head]);
        }
        self.levels = vec![0; count];
        for id in order.vertices() {
            self.levels[id] = self.levels[outermost[id]];
            for next in graph.successors(id).map(|next| outermost[next]) {
                if next != outermost[id] {
                    self.levels[next] = self.levels[next].max(self.levels[id] + 1);
                }
            }
        }
        std::mem::take(&mut self.postponed)
            .into_values()
            .flatten()
            .for_each(|id| self.postpone(id));
    }
}
