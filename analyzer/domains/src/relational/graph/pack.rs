//! Packs: the connected components of a graph, kept small.
//!
//! Assignments, guards and joins link dimensions, and links vanish with their edges. The packs are
//! thus part of the value: no table is shared between threads, and the schedule cannot show.

use super::{Edge, Graph, index};
use crate::relational::domain::List;

/// Disjoint sets of nodes.
struct Packs {
    parent: List<u32>,
    size: List<u32>,
}

impl Packs {
    fn new(nodes: usize) -> Packs {
        Packs { parent: (0..nodes as u32).collect(), size: List::from_elem(1, nodes) }
    }

    fn roots(&self, edge: &Edge) -> [usize; 2] {
        let parent = self.parent.as_slice();
        [edge.u, edge.v].map(index).map(|mut at| {
            while parent[at] as usize != at {
                at = parent[at] as usize;
            }
            at
        })
    }

    /// Puts both ends in one pack unless it would exceed `cap`. Returns whether they share one.
    fn link(&mut self, edge: &Edge, cap: usize) -> bool {
        let [a, b] = self.roots(edge);
        if a == b {
            return true;
        }
        let size = self.size[a] + self.size[b];
        let fits = size as usize <= cap;
        if fits {
            let (root, child) = if self.size[a] >= self.size[b] { (a, b) } else { (b, a) };
            self.parent[child] = root as u32;
            self.size[root] = size;
        }
        fits
    }
}

impl<const SUMS: bool, const PACK: usize> Graph<SUMS, PACK> {
    /// Splits the packs that are too large, which keeps a closed graph closed, and trims.
    ///
    /// The ends of the `favoured` edges stay together first: a guard is about to be used. Then come
    /// the edges of small weight, as `i - n <= -1` proves more than `x - y <= 2147483646`.
    pub(super) fn repack(&mut self, favoured: &[Edge]) {
        if self.nodes.len() > PACK && self.edges.len() >= PACK {
            let mut packs = Packs::new(self.nodes.len());
            if !self.edges.iter().all(|edge| packs.link(edge, PACK)) {
                self.split(favoured);
            }
        }
        self.trim();
    }

    fn split(&mut self, favoured: &[Edge]) {
        let rank = |(at, edge): (usize, &Edge)| {
            let magnitude = u32::try_from(edge.weight.unsigned_abs()).unwrap_or(u32::MAX);
            u64::from(magnitude) << 32 | at as u64
        };
        let mut order: Vec<u64> = self.edges.iter().enumerate().map(rank).collect();
        order.sort_unstable();
        let ranked = order.iter().map(|&rank| &self.edges[rank as u32 as usize]);
        let mut packs = Packs::new(self.nodes.len());
        for edge in favoured.iter().chain(ranked) {
            packs.link(edge, PACK);
        }
        self.edges.retain(|edge| matches!(packs.roots(edge), [a, b] if a == b));
    }
}
