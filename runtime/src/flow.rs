use std::collections::BTreeMap;
use std::convert::Infallible;

use crate::{Lattice, Options, Problem, Progress, Strategy};

type Node<'a, S, E> = Box<dyn Fn(usize, &S) -> Result<S, E> + Sync + 'a>;
type Edge<'a, S> = Box<dyn Fn(usize, usize, usize, &S) -> S + Sync + 'a>;

/// A control-flow [`Problem`] made of closures, in which a vertex turns a state into a state.
#[must_use]
pub struct Flow<'a, S, E = Infallible> {
    node: Node<'a, S, E>,
    edge: Option<Edge<'a, S>>,
    keep: Option<Box<dyn Fn(usize) -> bool + Sync + 'a>>,
    initial: BTreeMap<usize, S>,
    options: Options<'a, S>,
}

impl<'a, S: Lattice> Flow<'a, S> {
    /// A problem in which `node(vertex, before)` is the state after a vertex.
    pub fn new(node: impl Fn(usize, &S) -> S + Sync + 'a) -> Self {
        Self::fallible(move |vertex, before| Ok(node(vertex, before)))
    }
}

impl<'a, S: Lattice, E> Flow<'a, S, E> {
    /// As [`new`](Flow::new), with a transfer function that can fail.
    pub fn fallible(node: impl Fn(usize, &S) -> Result<S, E> + Sync + 'a) -> Self {
        let (initial, options) = Default::default();
        Self { node: Box::new(node), edge: None, keep: None, initial, options }
    }

    /// Lets `state` enter at `vertex`. A problem may have any number of entries.
    pub fn entry(mut self, vertex: usize, state: S) -> Self {
        self.initial.insert(vertex, state);
        self
    }

    /// Makes the edge `from -> to` carry `edge(from, to, after)`, in place of the state after
    /// `from`.
    pub fn edges(self, edge: impl Fn(usize, usize, &S) -> S + Sync + 'a) -> Self {
        let edge = Box::new(move |from, to, _, after: &S| edge(from, to, after));
        Self { edge: Some(edge), ..self }
    }

    /// As [`edges`](Self::edges), with `edge(from, to, label, after)` for each
    /// [label](crate::Graph::from_labelled_edges) between two vertices.
    pub fn labelled_edges(self, edge: impl Fn(usize, usize, usize, &S) -> S + Sync + 'a) -> Self {
        Self { edge: Some(Box::new(edge)), ..self }
    }

    /// Keeps the states before and after a vertex only if `keep(vertex)`. The others are dropped as
    /// soon as they have been read, but for the state before a head.
    pub fn keep(self, keep: impl Fn(usize) -> bool + Sync + 'a) -> Self {
        Self { keep: Some(Box::new(keep)), ..self }
    }

    /// Sets the [`Options`], or just the [`Strategy`].
    pub fn options(mut self, options: impl Into<Options<'a, S>>) -> Self {
        self.options = options.into();
        self
    }
}

impl<S: Lattice, E: Send> Problem for Flow<'_, S, E> {
    type State = S;
    type Output = S;
    type Error = E;

    #[inline]
    fn initial(&self, vertex: usize) -> Option<S> {
        self.initial.get(&vertex).cloned()
    }

    #[inline]
    fn node(&self, vertex: usize, before: &S) -> Result<S, E> {
        (self.node)(vertex, before)
    }

    fn edge(&self, from: usize, to: usize, after: &S) -> S {
        self.labelled_edge(from, to, 0, after)
    }

    #[inline]
    fn labelled_edge(&self, from: usize, to: usize, label: usize, after: &S) -> S {
        self.edge.as_ref().map_or_else(|| after.clone(), |edge| edge(from, to, label, after))
    }

    #[inline]
    fn keeps_state(&self, vertex: usize) -> bool {
        self.keep.as_ref().is_none_or(|keep| keep(vertex))
    }

    #[inline]
    fn keeps_output(&self, vertex: usize) -> bool {
        self.keeps_state(vertex)
    }

    #[inline]
    fn on_progress(&self, progress: Progress) {
        self.options.report(progress);
    }

    fn strategy(&self, _: usize) -> Strategy {
        self.options.strategy
    }

    fn widen(&self, head: usize, ordinal: u32, state: &mut S, next: &S) {
        self.options.widen(head, ordinal, state, next);
    }

    fn highest_vertex(&self) -> Option<usize> {
        self.initial.keys().next_back().copied()
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.options.is_cancelled()
    }
}
