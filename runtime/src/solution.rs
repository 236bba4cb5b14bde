/// The fixpoint of a [`Problem`](crate::Problem): a state `S` before each vertex, and an output `O`
/// after it.
///
/// Each output is what the last evaluation of its vertex returned, and that evaluation was on the
/// final state before the vertex. Methods panic on a vertex that the graph does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution<S, O = S> {
    pub(crate) slots: Vec<Slot<S, O>>,
}

/// The values of one vertex. In a solution, `after` is always there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slot<S, O> {
    pub(crate) before: Option<S>,
    pub(crate) after: Option<O>,
}

const EVALUATED: &str = "a solve evaluates every vertex";

impl<S, O> Solution<S, O> {
    /// The state before `vertex`.
    ///
    /// # Panics
    /// If the problem chose not to [keep](crate::Problem::keeps_state) it.
    pub fn before(&self, vertex: usize) -> &S {
        self.kept(vertex).unwrap_or_else(|| panic!("the state before {vertex} was not kept"))
    }

    /// The state before `vertex`, if the problem chose to [keep](crate::Problem::keeps_state) it.
    pub fn kept(&self, vertex: usize) -> Option<&S> {
        self.slots[vertex].before.as_ref()
    }

    /// The output of `vertex`.
    pub fn after(&self, vertex: usize) -> &O {
        self.slots[vertex].after.as_ref().expect(EVALUATED)
    }

    /// The outputs, from vertex 0 up.
    pub fn outputs(&self) -> impl DoubleEndedIterator<Item = &O> + ExactSizeIterator {
        (0..self.slots.len()).map(|vertex| self.after(vertex))
    }

    /// Takes the kept state and the output of each vertex, from vertex 0 up.
    pub fn into_parts(self) -> impl DoubleEndedIterator<Item = (Option<S>, O)> + ExactSizeIterator {
        self.slots.into_iter().map(|slot| (slot.before, slot.after.expect(EVALUATED)))
    }
}
