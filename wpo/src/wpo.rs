use crate::bottom_up::{self, Nesting};
use crate::{Element, Graph, Wto};

/// A weak partial order: the scheduling constraints between the elements of a [`Wto`].
///
/// Constraints are a set, and each goes forwards in the WTO. Queries panic on an element that the
/// order does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wpo {
    wto: Wto,
    /// The constraints between positions, in ascending order.
    successors: Graph,
    predecessors: Graph,
    side_entries: Vec<SideEntry>,
}

/// A constraint that enters a component elsewhere than at its head. Only irreducible graphs have
/// them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SideEntry {
    /// The head of the outermost component that the constraint enters.
    pub head: usize,
    /// The constraint's source.
    pub from: Element,
    /// The constraint's target, a vertex other than `head`.
    pub to: usize,
}

impl Wpo {
    /// The order with the fewest constraints that the graph's components allow.
    pub fn new(graph: &Graph) -> Self {
        Self::construct(graph, false)
    }

    /// The order with the paper's `lift`: whatever precedes part of a component also precedes its
    /// head.
    pub fn lifted(graph: &Graph) -> Self {
        Self::construct(graph, true)
    }

    fn construct(graph: &Graph, lift: bool) -> Self {
        let nesting = bottom_up::nesting(graph);
        let wto = Wto::from_nesting(&nesting);
        let (mut pairs, side_entries) = constraints(graph, nesting, &wto);
        if lift {
            let position = |element| wto.position(element) as u32;
            let lifted = |e: &SideEntry| (position(e.from), position(Element::Vertex(e.head)));
            pairs.extend(side_entries.iter().map(lifted));
        }
        // Each transposition sorts the lists, which brings duplicates together.
        let reversed = || pairs.iter().map(|&(from, to)| (to as usize, from as usize));
        let mut successors = Graph::from_pairs(wto.elements().len(), reversed).transposed();
        successors.dedup();
        Self { wto, predecessors: successors.transposed(), successors, side_entries }
    }

    /// The total order that extends this one. It answers the questions about components.
    #[inline]
    pub fn wto(&self) -> &Wto {
        &self.wto
    }

    /// Drops the constraints.
    pub fn into_wto(self) -> Wto {
        self.wto
    }

    /// Every scheduling constraint, sorted by the positions of its ends.
    pub fn constraints(&self) -> impl Iterator<Item = (Element, Element)> + '_ {
        self.successors.edges().map(|(from, to)| (self.wto.element(from), self.wto.element(to)))
    }

    /// The elements that wait for `element`, in WTO order.
    #[inline]
    pub fn successors(&self, element: Element) -> impl ExactSizeIterator<Item = Element> + '_ {
        self.successors.successors(self.wto.position(element)).map(|p| self.wto.element(p))
    }

    /// The elements that `element` waits for, in WTO order. Their number is the paper's
    /// `NumSchedPreds`.
    #[inline]
    pub fn predecessors(&self, element: Element) -> impl ExactSizeIterator<Item = Element> + '_ {
        self.predecessors.successors(self.wto.position(element)).map(|p| self.wto.element(p))
    }

    /// The paper's `NumOuterSchedPreds`: how many predecessors of `element` lie outside the
    /// component of `head`, or zero if `element` does too. Takes time in proportion to the answer.
    pub fn outer_predecessor_count(&self, element: Element, head: usize) -> usize {
        let (Element::Vertex(vertex) | Element::Exit(vertex)) = element;
        if !self.wto.contains(head, vertex) {
            return 0;
        }
        let start = self.wto.position(Element::Vertex(head));
        self.predecessors.successors(self.wto.position(element)).take_while(|&p| p < start).count()
    }

    /// The constraints by which the graph's edges enter components from the side, sorted.
    pub fn side_entries(&self) -> &[SideEntry] {
        &self.side_entries
    }
}

/// One constraint for each edge, between positions: from the exit of the outermost component that
/// the edge leaves, and to the exit in place of the head for a back edge.
fn constraints(graph: &Graph, nesting: Nesting, wto: &Wto) -> (Vec<(u32, u32)>, Vec<SideEntry>) {
    let mut pairs = Vec::with_capacity(graph.edge_count());
    let mut side_entries = Vec::new();
    for (index, edge) in nesting.edges.iter().enumerate() {
        let (left, to) = (edge.left as usize, graph.target(index));
        let leaves = wto.is_head(left) && !wto.contains(left, to);
        let from = if leaves { Element::Exit(left) } else { Element::Vertex(left) };
        let back = wto.is_back_edge(left, to);
        let target = if back { Element::Exit(to) } else { Element::Vertex(to) };
        pairs.push((wto.position(from) as u32, wto.position(target) as u32));
        if let Some(head) = edge.entered.filter(|entered| entered.get() != to) {
            side_entries.push(SideEntry { head: head.get(), from, to });
        }
    }
    side_entries.sort_unstable();
    side_entries.dedup();
    (pairs, side_entries)
}
