use crate::board::{Inputs, System};
use crate::{Error, Lattice, Progress, Strategy};

/// A control-flow problem: states flow along the edges and through the vertices of a graph.
///
/// The state before a vertex is the join of its [`initial`](Self::initial) state and its incoming
/// [`edge`](Self::edge)s, folded in that order and by ascending source, starting from the first
/// of them. With none, it is bottom. Parallel edges count as one, unless their
/// [labels](Self::labelled_edge) differ. At a head, the entering edges and the back edges are folded
/// apart, and meet in [`join_back_edges`](Self::join_back_edges).
///
/// For a backward problem, plan the [reversed](crate::Graph::reversed) graph: *before*, *after*,
/// *from* and *to* then follow the flow.
///
/// Methods are called from any worker, and must be functions of their arguments. They may borrow
/// from the caller's stack, and may call the [`Executor`](crate::Executor) again. [`Flow`](crate::Flow)
/// implements this trait from closures.
pub trait Problem: Sync {
    /// What holds before a vertex.
    type State: Lattice;
    /// What a vertex makes of that: often a state, but it may carry more.
    type Output: Send + Sync;
    /// How a vertex can fail; [`Infallible`](std::convert::Infallible) if it cannot.
    type Error: Send;

    /// The state that enters `vertex` from outside the graph, if any.
    fn initial(&self, vertex: usize) -> Option<Self::State>;

    /// The transfer function of a vertex. Every vertex is evaluated, if only on bottom.
    fn node(&self, vertex: usize, before: &Self::State) -> Result<Self::Output, Self::Error>;

    /// Called in place of [`node`](Self::node) where the state is [not kept](Self::keeps_state), so
    /// that it can be changed in place. The two must give the same output.
    fn consume(&self, vertex: usize, before: Self::State) -> Result<Self::Output, Self::Error> {
        self.node(vertex, &before)
    }

    /// The state that the edge `from -> to` carries, given the output of `from`.
    ///
    /// It is asked at most once for each output, so it may move the state out of that. The exception
    /// is an edge from outside a component to a vertex other than its head: each iteration asks.
    /// A solve [after an edit](crate::Executor::solve_again) asks again of the outputs that it
    /// reuses, so a problem that moves states should not [keep](Self::keeps_output) them.
    fn edge(&self, from: usize, to: usize, after: &Self::Output) -> Self::State;

    /// Called in place of [`edge`](Self::edge), once for each
    /// [label](crate::Graph::from_labelled_edges) between two vertices, lowest first. Override it
    /// where two arms of one branch lead to one block.
    fn labelled_edge(
        &self,
        from: usize,
        to: usize,
        label: usize,
        after: &Self::Output,
    ) -> Self::State {
        let _ = label;
        self.edge(from, to, after)
    }

    /// How to iterate the component of `head`. Asked each time that it is entered.
    fn strategy(&self, head: usize) -> Strategy {
        let _ = head;
        Strategy::new()
    }

    /// Widens the state of `head`. `ordinal` counts the widenings there since the last restart,
    /// from zero, so that the first few can stop at thresholds.
    fn widen(&self, head: usize, ordinal: u32, state: &mut Self::State, next: &Self::State) {
        let _ = (head, ordinal);
        state.widen(next);
    }

    /// Narrows the state of `head` towards `next`, which it covers.
    fn narrow(&self, head: usize, state: &mut Self::State, next: &Self::State) {
        let _ = head;
        state.narrow(next);
    }

    /// Adjusts the join of the edges that enter `head`, once each time its component is entered:
    /// to start a loop counter, say.
    fn enter(&self, head: usize, entering: &mut Self::State) {
        let _ = (head, entering);
    }

    /// What comes round to `head` after a run of the body, given the state that
    /// [entered](Self::enter) and the join of the back edges. Must cover both, after any change of
    /// its own to `back`, such as a step of a loop counter.
    fn join_back_edges(
        &self,
        head: usize,
        entering: &Self::State,
        back: Self::State,
    ) -> Self::State {
        let _ = head;
        let mut joined = entering.clone();
        joined.join(&back);
        joined
    }

    /// Whether the [`Solution`](crate::Solution) should have the state before `vertex`. If not,
    /// the state goes to [`consume`](Self::consume). Heads always keep theirs.
    fn keeps_state(&self, vertex: usize) -> bool {
        let _ = vertex;
        true
    }

    /// Whether the [`Solution`](crate::Solution) should have the output of `vertex`. If not, it is
    /// dropped as soon as its last edge has read it. One that an edge carries into the middle of a
    /// loop stays until the solve ends.
    fn keeps_output(&self, vertex: usize) -> bool {
        let _ = vertex;
        true
    }

    /// Told of each iteration of a loop and each finished vertex, on the worker that ran it.
    fn on_progress(&self, progress: Progress) {
        let _ = progress;
    }

    /// The highest vertex that the problem counts on, if it knows. A plan without that vertex is
    /// refused with [`Error::UnknownVertex`].
    fn highest_vertex(&self) -> Option<usize> {
        None
    }

    /// Polled before each step. Once it holds, the solve ends with [`Error::Cancelled`].
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A [`Problem`] as the engines see it.
pub(crate) struct ControlFlow<'a, P>(pub(crate) &'a P);

impl<P: Problem> ControlFlow<'_, P> {
    #[inline]
    fn fold<'o>(
        &self,
        first: Option<P::State>,
        outputs: impl Iterator<Item = (usize, usize, &'o P::Output)>,
        to: usize,
    ) -> P::State
    where
        P::Output: 'o,
    {
        let mut edges =
            outputs.map(|(from, label, output)| self.0.labelled_edge(from, to, label, output));
        let Some(mut joined) = first.or_else(|| edges.next()) else { return P::State::bottom() };
        edges.for_each(|state| joined.join(&state));
        joined
    }
}

impl<P: Problem> System for ControlFlow<'_, P> {
    type State = P::State;
    type Output = P::Output;
    type Error = P::Error;

    #[inline]
    fn entering(&self, inputs: &Inputs<'_, Self>) -> Result<P::State, Error<P::Error>> {
        Ok(self.fold(self.0.initial(inputs.vertex), inputs.forward(), inputs.vertex))
    }

    fn returning(
        &self,
        inputs: &Inputs<'_, Self>,
        entering: &P::State,
    ) -> Result<P::State, Error<P::Error>> {
        let back = self.fold(None, inputs.back(), inputs.vertex);
        Ok(self.0.join_back_edges(inputs.vertex, entering, back))
    }

    #[inline]
    fn output(&self, vertex: usize, state: &P::State) -> Result<P::Output, Error<P::Error>> {
        self.0.node(vertex, state).map_err(|error| Error::Transfer { vertex, error })
    }

    #[inline]
    fn consume(&self, vertex: usize, state: P::State) -> Result<P::Output, Error<P::Error>> {
        self.0.consume(vertex, state).map_err(|error| Error::Transfer { vertex, error })
    }

    fn enter(&self, head: usize, entering: &mut P::State) -> Strategy {
        self.0.enter(head, entering);
        self.0.strategy(head)
    }

    fn widen(&self, head: usize, ordinal: u32, state: &mut P::State, next: &P::State) {
        self.0.widen(head, ordinal, state, next);
    }

    fn narrow(&self, head: usize, state: &mut P::State, next: &P::State) {
        self.0.narrow(head, state, next);
    }

    fn keeps_state(&self, vertex: usize) -> bool {
        self.0.keeps_state(vertex)
    }

    fn keeps_output(&self, vertex: usize) -> bool {
        self.0.keeps_output(vertex)
    }

    #[inline]
    fn report(&self, progress: Progress) {
        self.0.on_progress(progress);
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}
