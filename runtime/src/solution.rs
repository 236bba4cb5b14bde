/// The fixpoint of a [`Problem`](crate::Problem): a state `S` before each vertex, and an output `O`
/// after it.
///
/// Each output is what the last evaluation of its vertex returned, and that evaluation was on the
/// final state before the vertex. Methods panic on a vertex that the graph does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution<S, O = S> {
    pub(crate) slots: Vec<Slot<S, O>>,
}

/// The values of one vertex.
#[derive(Clone, Debug)]
pub(crate) struct Slot<S, O> {
    pub(crate) before: Option<S>,
    pub(crate) after: Option<O>,
    pub(crate) evaluations: u32,
}

impl<S, O> Default for Slot<S, O> {
    fn default() -> Self {
        Self { before: None, after: None, evaluations: 0 }
    }
}

/// Two solutions are equal if their values are, however those were found.
impl<S: PartialEq, O: PartialEq> PartialEq for Slot<S, O> {
    fn eq(&self, other: &Self) -> bool {
        self.before == other.before && self.after == other.after
    }
}

impl<S: Eq, O: Eq> Eq for Slot<S, O> {}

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
    ///
    /// # Panics
    /// If the problem chose not to [keep](crate::Problem::keeps_output) it.
    pub fn after(&self, vertex: usize) -> &O {
        self.kept_output(vertex).unwrap_or_else(|| not_kept(vertex))
    }

    /// The output of `vertex`, if the problem chose to [keep](crate::Problem::keeps_output) it.
    pub fn kept_output(&self, vertex: usize) -> Option<&O> {
        self.slots[vertex].after.as_ref()
    }

    /// How many times `vertex` was evaluated. For a head, that is how often its loop was iterated,
    /// over all the times that it was entered. It is the same on any number of workers, and after
    /// an [`Edit`](crate::Edit) it is that of a fresh solve.
    pub fn iterations(&self, vertex: usize) -> usize {
        self.slots[vertex].evaluations as usize
    }

    /// The outputs, from vertex 0 up. Panics at one that was not kept.
    pub fn outputs(&self) -> impl DoubleEndedIterator<Item = &O> + ExactSizeIterator {
        (0..self.slots.len()).map(|vertex| self.after(vertex))
    }

    /// Takes the kept state and the output of each vertex, from vertex 0 up. Panics at an output
    /// that was not kept.
    pub fn into_parts(self) -> impl DoubleEndedIterator<Item = (Option<S>, O)> + ExactSizeIterator {
        let slots = self.slots.into_iter().enumerate();
        slots.map(|(vertex, slot)| (slot.before, slot.after.unwrap_or_else(|| not_kept(vertex))))
    }
}

fn not_kept(vertex: usize) -> ! {
    panic!("the output of {vertex} was not kept")
}
