//! Critical-path chains, from the caller's costs, in linear time.
//!
//! With unlimited workers, an element would be run by whoever finished its last predecessor. Those
//! links form a forest. A chain follows an element's most critical successor, and an element's
//! *weight* is the work in its subtree: what a worker that took it would get to do.

use wpo::{Element, Wpo};

/// The least weight worth a task, in the caller's units of about 100 ns. A steal and the cache
/// misses that follow it cost about a microsecond.
pub(crate) const GRAIN: u32 = 64;

/// What it costs to move any vertex's values to another core. Only the rest can be gained.
const OVERHEAD: u64 = 2;

/// Makes each vertex just worth a task.
const GUESSED_COST: u64 = GRAIN as u64 + OVERHEAD;

/// How often the body of a component is expected to run, and down to which depth that compounds.
const ITERATIONS: u128 = 3;
const DEEPEST: usize = 8;

/// The scheduling constraints, between positions, arranged for the rules.
#[derive(Clone, Debug)]
pub(crate) struct Chains {
    pub(crate) links: Box<[Link]>,
    successors: Box<[u32]>,
    /// Sorted by exit.
    pub(crate) side_entries: Box<[SideEntry]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The length of the longest path from here to the end.
    pub(crate) priority: f32,
    /// The same from the end of this element.
    pub(crate) rest: f32,
    /// How often it is expected to run. Lengths count all those runs.
    pub(crate) runs: f32,
    /// For one run, and no more than [`GRAIN`].
    pub(crate) weight: u32,
    /// The paper's `NumSchedPreds`.
    pub(crate) predecessors: u32,
    /// Those of them that are not side entries, and so signal before every run of this element.
    pub(crate) inner_predecessors: u32,
    start: u32,
    end: u32,
}

/// A constraint into the middle of a component. It signals once for all the iterations of the
/// outermost component that it enters, which ends at `exit`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SideEntry {
    pub(crate) exit: u32,
    pub(crate) to: u32,
}

impl Chains {
    /// Returns `None` if sharing would not pay.
    pub(crate) fn new(wpo: &Wpo, cost: impl FnMut(usize) -> u64) -> Option<Self> {
        let estimate = has_fork(wpo).then(|| Estimate::new(wpo, cost))?;
        let (weights, pays) = estimate.weights();
        pays.then(|| Self::link(wpo, &estimate.costs, &weights))
    }

    /// For costs that are not known. Returns `None` if no costs could make sharing pay.
    pub(crate) fn guess(wpo: &Wpo) -> Option<Self> {
        let estimate = has_fork(wpo).then(|| Estimate::new(wpo, |_| GUESSED_COST))?;
        Some(Self::link(wpo, &estimate.costs, &estimate.weights().0))
    }

    fn link(wpo: &Wpo, costs: &[u128], weights: &[u128]) -> Self {
        let wto = wpo.wto();
        let position = |element| wto.position(element) as u32;
        let mut priorities = vec![0f32; costs.len()];
        let mut links = Vec::with_capacity(costs.len());
        let mut successors = Vec::new();
        for (at, element) in wto.elements().enumerate().rev() {
            let start = successors.len();
            successors.extend(wpo.successors(element).map(position));
            let own = &mut successors[start..];
            own.sort_by(|&a, &b| priorities[b as usize].total_cmp(&priorities[a as usize]));
            let rest = own.first().map_or(0., |&s| priorities[s as usize]);
            priorities[at] = costs[at] as f32 + rest;
            let (Element::Vertex(vertex) | Element::Exit(vertex)) = element;
            let runs = runs(wto.depth(vertex) - usize::from(wto.is_head(vertex)));
            let predecessors = wpo.predecessors(element).len() as u32;
            links.push(Link {
                priority: priorities[at],
                rest,
                runs: self::runs(wto.depth(vertex)) as f32,
                weight: (weights[at] / runs).min(GRAIN.into()) as u32,
                predecessors,
                inner_predecessors: predecessors,
                start: start as u32,
                end: successors.len() as u32,
            });
        }
        links.reverse();
        let side_entry = |entry: &wpo::SideEntry| SideEntry {
            exit: position(Element::Exit(entry.head)),
            to: position(Element::Vertex(entry.to)),
        };
        let mut side_entries: Box<[_]> = wpo.side_entries().iter().map(side_entry).collect();
        side_entries.sort_by_key(|entry| entry.exit);
        for entry in &side_entries {
            links[entry.to as usize].inner_predecessors -= 1;
        }
        Self { links: links.into(), successors: successors.into(), side_entries }
    }

    /// The most critical comes first, and continues the chain.
    #[inline]
    pub(crate) fn successors(&self, element: u32) -> &[u32] {
        let link = &self.links[element as usize];
        &self.successors[link.start as usize..link.end as usize]
    }

    /// The side entries for which this is the exit of the outermost component entered.
    #[inline]
    pub(crate) fn side_entries_of(&self, exit: u32) -> impl Iterator<Item = &SideEntry> {
        let start = self.side_entries.partition_point(|entry| entry.exit < exit);
        self.side_entries[start..].iter().take_while(move |entry| entry.exit == exit)
    }
}

/// A run with unlimited workers. Costs count all the expected runs of an element, and are wide
/// enough for any sum of them.
struct Estimate<'a> {
    wpo: &'a Wpo,
    costs: Vec<u128>,
    /// The predecessor that finishes last.
    parents: Vec<Option<u32>>,
}

impl<'a> Estimate<'a> {
    fn new(wpo: &'a Wpo, mut cost: impl FnMut(usize) -> u64) -> Self {
        let wto = wpo.wto();
        let expected = |element| match element {
            Element::Vertex(v) => u128::from(cost(v).saturating_sub(OVERHEAD)) * runs(wto.depth(v)),
            Element::Exit(_) => 0,
        };
        let costs: Vec<u128> = wto.elements().map(expected).collect();
        let mut finishes: Vec<u128> = Vec::with_capacity(costs.len());
        let mut parents = Vec::with_capacity(costs.len());
        for (element, cost) in wto.elements().zip(&costs) {
            let last =
                wpo.predecessors(element).map(|e| wto.position(e)).max_by_key(|&p| finishes[p]);
            finishes.push(last.map_or(0, |p| finishes[p]) + cost);
            parents.push(last.map(|p| p as u32));
        }
        Self { wpo, costs, parents }
    }

    /// Each element's weight, and whether enough work branches off in pieces of a useful size.
    fn weights(&self) -> (Vec<u128>, bool) {
        let wto = self.wpo.wto();
        let count = self.costs.len();
        // The last place is a virtual root. Children come later than their parents.
        let mut weights = [&self.costs[..], &[0]].concat();
        let mut heaviest_child = vec![0; count + 1];
        let (mut shared, mut steps) = (0, 0);
        let mut share = |beside: u128, runs: u128| {
            if beside >= u128::from(GRAIN) * runs {
                shared += beside;
            }
        };
        for (at, element) in wto.elements().enumerate().rev() {
            let runs = runs(match element {
                Element::Vertex(vertex) => wto.depth(vertex),
                Element::Exit(head) => wto.depth(head) - 1,
            });
            steps += runs;
            share(weights[at] - self.costs[at] - heaviest_child[at], runs);
            let parent = self.parents[at].map_or(count, |parent| parent as usize);
            weights[parent] += weights[at];
            heaviest_child[parent] = heaviest_child[parent].max(weights[at]);
        }
        share(weights[count] - heaviest_child[count], 1);
        // Counters slow every step a little, shared or not.
        (weights, shared > steps / 2)
    }
}

fn has_fork(wpo: &Wpo) -> bool {
    let roots = wpo.wto().elements().filter(|&e| wpo.predecessors(e).len() == 0).count();
    roots > 1 || wpo.wto().elements().any(|e| wpo.successors(e).len() > 1)
}

fn runs(depth: usize) -> u128 {
    ITERATIONS.pow(depth.min(DEEPEST) as u32)
}
