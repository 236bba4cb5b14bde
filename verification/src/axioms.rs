//! The paper's definitions of a hierarchical partial order (H1 to H5) and a weak partial order
//! (W1 to W5), checked by brute force. Nothing here asks the `wpo` crate about nesting.

use wpo::{Element, Wpo};

use crate::graphs::Successors;

/// A set of up to 128 elements.
type Set = u128;

/// What claims to be a weak partial order, on the elements `0..element_count`.
#[derive(Clone, Debug)]
pub struct Order {
    /// How many elements there are. The graph's vertices come first.
    pub element_count: usize,
    /// The paper's `X`.
    pub exits: Vec<usize>,
    /// The scheduling constraints.
    pub constraints: Vec<(usize, usize)>,
    /// The stabilisation constraints, as `(exit, head)`.
    pub nesting: Vec<(usize, usize)>,
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    (0..Set::BITS as usize).filter(move |&element| has(set, element))
}

fn has(set: Set, element: usize) -> bool {
    set >> element & 1 == 1
}

fn require(holds: bool, axiom: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(axiom) }
}

impl Order {
    /// Numbers the exits of `wpo` after its vertices.
    pub fn new(wpo: &Wpo) -> Self {
        let vertices = wpo.wto().vertex_count();
        let heads: Vec<usize> = wpo.wto().heads().collect();
        let number = |element| match element {
            Element::Vertex(vertex) => vertex,
            Element::Exit(head) => {
                vertices + heads.iter().position(|&h| h == head).expect("a head")
            }
        };
        let element_count = vertices + heads.len();
        Self {
            element_count,
            exits: (vertices..element_count).collect(),
            constraints: wpo.constraints().map(|(from, to)| (number(from), number(to))).collect(),
            nesting: heads.iter().map(|&head| (number(Element::Exit(head)), head)).collect(),
        }
    }

    /// For each element, those that a non-empty path of constraints leads to.
    fn later(&self) -> Vec<Set> {
        assert!(self.element_count <= Set::BITS as usize, "too many elements to check");
        let mut later = vec![0; self.element_count];
        self.constraints.iter().for_each(|&(from, to)| later[from] |= 1 << to);
        for via in 0..later.len() {
            let onward = later[via];
            later.iter_mut().filter(|set| has(**set, via)).for_each(|set| *set |= onward);
        }
        later
    }

    /// For each stabilisation constraint, the elements from its head to its exit.
    pub fn components(&self) -> Vec<Vec<usize>> {
        self.component_sets(&self.later()).into_iter().map(|set| members(set).collect()).collect()
    }

    fn component_sets(&self, later: &[Set]) -> Vec<Set> {
        let component = |&(exit, head): &(usize, usize)| {
            let inner = members(later[head]).filter(|&u| has(later[u], exit));
            inner.chain([head, exit]).fold(0, |set, u| set | 1 << u)
        };
        self.nesting.iter().map(component).collect()
    }

    /// Names the first axiom that fails. W4 is H1 to H5.
    pub fn check(&self, graph: &Successors) -> Result<(), &'static str> {
        let is_vertex = |element| element < graph.len();
        let is_exit = |element| self.exits.contains(&element);
        require(!self.exits.iter().any(|&exit| is_vertex(exit)), "W1")?;
        require(self.nesting.iter().all(|&(exit, head)| is_exit(exit) && is_vertex(head)), "W2")?;
        require(self.exits.iter().all(|&x| self.nesting.iter().any(|&(exit, _)| exit == x)), "W2")?;
        let mut ends = self.constraints.iter().flat_map(|&(from, to)| [from, to]);
        require(ends.all(|element| is_vertex(element) || is_exit(element)), "W3")?;

        let later = self.later();
        let components = self.component_sets(&later);
        self.check_hierarchy(&later, &components)?;

        let is_back_edge = |u, v| {
            self.nesting.iter().zip(&components).any(|(&(_, head), &set)| head == v && has(set, u))
        };
        let mut edges = (0..graph.len()).flat_map(|u| graph[u].iter().map(move |&v| (u, v)));
        require(edges.all(|(u, v)| has(later[u], v) || is_back_edge(u, v)), "W5")
    }

    fn check_hierarchy(&self, later: &[Set], components: &[Set]) -> Result<(), &'static str> {
        require((0..later.len()).all(|u| !has(later[u], u)), "H1")?;
        for (index, &(exit, head)) in self.nesting.iter().enumerate() {
            require(self.nesting[..index].iter().all(|&(x, h)| x != exit && h != head), "H2")?;
        }
        require(self.nesting.iter().all(|&(exit, head)| has(later[head], exit)), "H3")?;
        for &a in components {
            require(components.iter().all(|&b| [0, a, b].contains(&(a & b))), "H4")?;
        }
        for (&(exit, _), &component) in self.nesting.iter().zip(components) {
            require(members(component).all(|u| later[u] & !(later[exit] | component) == 0), "H5")?;
        }
        Ok(())
    }

    /// Whether the constraints' transitive closure is the smallest that any weak partial order of
    /// `graph` with these components can have. The paper asks only for the same heads, but then
    /// a component may swallow a later vertex, and the two closures are incomparable.
    ///
    /// Starts from no constraints and adds only pairs that an axiom forces, so that every such
    /// order contains the result: H3 puts a head before its exit; W5 orders the ends of an edge,
    /// or puts the source of a back edge before the exit; H5 moves what leaves a component to
    /// its exit.
    pub fn is_smallest(&self, graph: &Successors) -> bool {
        let mut forced = Self { constraints: Vec::new(), ..self.clone() };
        forced.constraints.extend(self.nesting.iter().map(|&(exit, head)| (head, exit)));
        let components = self.component_sets(&self.later());
        let nesting = || self.nesting.iter().zip(&components);
        for (u, successors) in graph.iter().enumerate() {
            for &v in successors {
                let back = nesting().find(|&(&(_, head), &set)| head == v && has(set, u));
                let target = back.map_or(v, |(&(exit, _), _)| exit);
                forced.constraints.push((u, target));
                let left = nesting().filter(|&(_, &set)| has(set, u) && !has(set, target));
                forced.constraints.extend(left.map(|(&(exit, _), _)| (exit, target)));
            }
        }
        forced.later() == self.later()
    }

    /// The same question by search, for very few elements: tries every relation that lacks a pair
    /// of this closure, and returns whether none of them passes [`check`](Self::check).
    pub fn is_smallest_by_search(&self, graph: &Successors) -> bool {
        let later = self.later();
        let count = self.element_count;
        let pairs =
            || (0..count).flat_map(|u| (0..count).map(move |v| (u, v))).filter(|(u, v)| u != v);
        (0..1u64 << pairs().count()).all(|chosen| {
            let constraints = pairs().enumerate().filter(|(i, _)| chosen >> i & 1 == 1);
            let other = Self { constraints: constraints.map(|(_, p)| p).collect(), ..self.clone() };
            let covers = other.later().iter().zip(&later).all(|(theirs, ours)| ours & !theirs == 0);
            covers || other.components() != self.components() || other.check(graph).is_err()
        })
    }
}
