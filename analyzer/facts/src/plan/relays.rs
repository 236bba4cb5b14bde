//! Vertices that join some of the many edges into a block.
//!
//! One worker would join all the cases of a wide switch while the others wait. With relays the join is
//! a fixed tree, whose branches are scheduled like blocks.

use runtime::Graph;
use rustc_hash::FxHashMap;

use crate::cfg::Cfg;

/// Fewer edges are joined by their block.
const MANY_EDGES: usize = 12;

pub struct Relay {
    pub target: usize,
    pub sources: usize,
}

/// The graph of `code` with relays, which are numbered after its blocks, unless it needs none.
pub(super) fn insert(cfg: &Cfg) -> Option<(Graph, Vec<Relay>)> {
    let (order, count) = (&cfg.order, cfg.blocks.len());
    let (mut relays, mut detours) = (Vec::new(), FxHashMap::default());
    for (target, block) in cfg.blocks.iter().enumerate() {
        if block.predecessors.len() < MANY_EDGES {
            continue;
        }
        // A relay for edges of different kinds would change the loops.
        for back in [false, true] {
            let is_alike = |&from: &usize| {
                order.is_back_edge(from, target) == back && !cfg.is_side_entry(from, target)
            };
            let sources: Vec<usize> = block.predecessors.iter().copied().filter(is_alike).collect();
            if sources.len() < MANY_EDGES {
                continue;
            }
            for group in sources.chunks(sources.len().isqrt() + 1) {
                detours.extend(group.iter().map(|&from| ((from, target), count + relays.len())));
                relays.push(Relay { target, sources: group.len() });
            }
        }
    }
    let successors = |from: usize| -> Vec<usize> {
        let way = |to| detours.get(&(from, to)).copied().unwrap_or(to);
        match from.checked_sub(count) {
            Some(relay) => vec![relays[relay].target],
            None => cfg.graph.successors(from).map(way).collect(),
        }
    };
    let graph = (!relays.is_empty()).then(|| Graph::new(count + relays.len(), successors))?;
    Some((graph.expect("relays are vertices"), relays))
}
