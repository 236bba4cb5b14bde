//! Solving again after an edit: what can be reused.
//!
//! The values of a vertex depend only on the vertices that reach it, on their edges and on how
//! their loops nest. If none of that has changed, a fresh solve would compute the same again.

use std::ops::Range;

use crate::plan::{Kind, Plan, Step};
use crate::solution::Slot;
use crate::{Error, Solution};

/// An earlier result `R` with what has changed since, for
/// [`Executor::solve_again`](crate::Executor::solve_again) or
/// [`solve_equations_again`](crate::Executor::solve_equations_again).
///
/// Changes to the graph are found by comparing the two plans, so a vertex must keep its number.
/// Changes to the problem cannot be seen, and must be [named](Self::changed).
///
/// ```
/// # use runtime::{Edit, Executor, Flow, Graph, Lattice, Plan};
/// # #[derive(Clone, Debug, PartialEq)]
/// # struct Max(u32);
/// # impl Lattice for Max {
/// #     fn bottom() -> Self { Max(0) }
/// #     fn leq(&self, other: &Self) -> bool { self.0 <= other.0 }
/// #     fn join(&mut self, other: &Self) { self.0 = self.0.max(other.0) }
/// # }
/// let executor = Executor::new()?;
/// let plan = Plan::new(&Graph::from_edges(4, [(0, 1), (1, 2), (2, 3)])?);
/// let adding = |steps: [u32; 4]| Flow::new(move |v, sum: &Max| Max(sum.0 + steps[v]));
/// let old = executor.solve(&plan, &adding([1, 1, 1, 1]))?;
///
/// let edit = Edit::new(&plan, old).changed([2]);
/// let new = executor.solve_again(&plan, &adding([1, 1, 5, 1]), edit)?; // Evaluates 2 and 3.
/// assert_eq!(new.after(3), &Max(8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Edit<'a, R> {
    plan: &'a Plan,
    result: R,
    changed: Vec<usize>,
}

/// The values to start from, by vertex, and whether each position is skipped.
pub(crate) struct Reused<S, O> {
    pub(crate) slots: Vec<Slot<S, O>>,
    pub(crate) skips: Vec<bool>,
}

impl<'a, R> Edit<'a, R> {
    /// Starts from the `result` of a solve of `plan`.
    pub fn new(plan: &'a Plan, result: R) -> Self {
        Self { plan, result, changed: Vec::new() }
    }

    /// Names vertices for which the problem now answers differently: in their transfer function or
    /// equation, their entry state, their strategy, or the state on an edge to or from them.
    pub fn changed(mut self, vertices: impl IntoIterator<Item = usize>) -> Self {
        self.changed.extend(vertices);
        self
    }
}

impl<'a, S> Edit<'a, Vec<S>> {
    /// An equation's value is a state, and it has no output.
    pub(crate) fn of_states(self) -> Edit<'a, Solution<S, ()>> {
        let slot = |value| Slot { before: Some(value), after: Some(()), evaluations: 0 };
        let result = Solution { slots: self.result.into_iter().map(slot).collect() };
        Edit { plan: self.plan, result, changed: self.changed }
    }
}

impl<S, O> Edit<'_, Solution<S, O>> {
    pub(crate) fn reuse<E>(self, plan: &Plan) -> Result<Reused<S, O>, Error<E>> {
        let (mut slots, count) = (self.result.slots, plan.order().vertex_count());
        let old_count = self.plan.order().vertex_count();
        assert_eq!(slots.len(), old_count, "the result of an edit is not that of its plan");
        let mut runs = vec![false; count.max(old_count)];
        for vertex in self.changed {
            *runs.get_mut(vertex).ok_or(Error::UnknownVertex { vertex })? = true;
        }
        slots.resize_with(count, Slot::default);

        let outermost = outermost(plan);
        let steps = |range: &Range<usize>| plan.steps[range.clone()].iter();
        let sources = |range| steps(range).flat_map(|step| plan.forward(step)).map(|&u| u as usize);
        let runs_whole = |range, runs: &mut [bool]| {
            steps(range).for_each(|step| runs[step.vertex as usize] = true);
        };
        for range in &outermost {
            let changed =
                |step: &Step| runs[step.vertex as usize] || differs(self.plan, plan, step);
            if steps(range).any(changed) || sources(range).any(|source| runs[source]) {
                runs_whole(range, &mut runs);
            }
        }
        // An output that was not kept is computed again for those that read it.
        for range in outermost.iter().rev() {
            if steps(range).any(|step| runs[step.vertex as usize]) {
                runs_whole(range, &mut runs);
                sources(range).for_each(|source| runs[source] |= slots[source].after.is_none());
            }
        }

        slots
            .iter_mut()
            .zip(&runs)
            .filter(|(_, runs)| **runs)
            .for_each(|(s, _)| *s = Slot::default());
        let skips = plan.steps.iter().map(|step| !runs[step.vertex as usize]).collect();
        Ok(Reused { slots, skips })
    }
}

/// The positions of each outermost component, and of each vertex that is in none.
fn outermost(plan: &Plan) -> Vec<Range<usize>> {
    let (mut ranges, mut start, mut depth) = (Vec::new(), 0, 0);
    for (position, step) in plan.steps.iter().enumerate() {
        match step.kind {
            Kind::Plain => {}
            Kind::Head { .. } => depth += 1,
            Kind::Exit { .. } => depth -= 1,
        }
        if depth == 0 {
            ranges.push(std::mem::replace(&mut start, position + 1)..position + 1);
        }
    }
    ranges
}

/// Whether the vertex of a step of `new` had other edges to it in `old`, or was in another loop.
fn differs(old: &Plan, new: &Plan, step: &Step) -> bool {
    let vertex = step.vertex as usize;
    if std::ptr::eq(old, new) || vertex >= old.order().vertex_count() {
        return !std::ptr::eq(old, new);
    }
    let before = &old.steps[old.order().position(wpo::Element::Vertex(vertex))];
    old.order().parent(vertex) != new.order().parent(vertex)
        || [false, true].iter().any(|&back| old.edges(before, back).ne(new.edges(step, back)))
}
