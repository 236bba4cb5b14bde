//! The values of one solve, and what each element does to them. The engines differ only in when
//! they call [`Board::step`].

#![allow(unsafe_code)]

use crate::plan::{Kind, Plan, Step};
use crate::solution::{Slot, Solution};
use crate::strategy::Progress;
use crate::sync::Shared;
use crate::{Error, Lattice, Strategy};

/// What the engines need of a control-flow problem or a system of equations.
pub(crate) trait System: Sync + Sized {
    type State: Lattice;
    type Output: Send + Sync;
    type Error: Send;

    /// The state of a vertex, from all but its back edges.
    fn entering(&self, inputs: &Inputs<'_, Self>) -> Result<Self::State, Error<Self::Error>>;

    /// The state of a head from all its edges, after a run of the body.
    fn returning(
        &self,
        inputs: &Inputs<'_, Self>,
        entering: &Self::State,
    ) -> Result<Self::State, Error<Self::Error>>;

    fn output(
        &self,
        vertex: usize,
        state: &Self::State,
    ) -> Result<Self::Output, Error<Self::Error>>;
    /// As `output`, for a state that is not kept.
    fn consume(
        &self,
        vertex: usize,
        state: Self::State,
    ) -> Result<Self::Output, Error<Self::Error>> {
        self.output(vertex, &state)
    }

    fn enter(&self, head: usize, entering: &mut Self::State) -> Strategy;
    fn widen(&self, head: usize, ordinal: u32, state: &mut Self::State, next: &Self::State);
    fn narrow(&self, head: usize, state: &mut Self::State, next: &Self::State);
    fn keeps_state(&self, vertex: usize) -> bool;
    fn is_cancelled(&self) -> bool;
}

pub(crate) struct Board<'a, S: System> {
    system: &'a S,
    plan: &'a Plan,
    /// By vertex. Written by the vertex and, for a head, by its exit.
    slots: Vec<Shared<Slot<S::State, S::Output>>>,
    /// Touched by the component's head and exit alone.
    components: Vec<Shared<Component<S::State>>>,
}

struct Component<S> {
    /// The state that entered, while the component is being iterated.
    entering: Option<S>,
    progress: Progress,
}

/// What follows a step.
pub(crate) enum Outcome {
    /// The element is done, and if it is an exit, its component has stabilised.
    Done,
    /// The exit's component must run again from the head at this position.
    Again { head: u32 },
}

impl<'a, S: System> Board<'a, S> {
    #[inline]
    pub(crate) fn new(plan: &'a Plan, system: &'a S) -> Self {
        let slot = |_| Shared::new(Slot { before: None, after: None });
        let component =
            |_| Shared::new(Component { entering: None, progress: Progress::default() });
        Self {
            system,
            plan,
            slots: (0..plan.order().vertex_count()).map(slot).collect(),
            components: (0..plan.component_count).map(component).collect(),
        }
    }

    pub(crate) fn plan(&self) -> &'a Plan {
        self.plan
    }

    #[inline]
    pub(crate) fn into_solution(self) -> Solution<S::State, S::Output> {
        Solution { slots: self.slots.into_iter().map(Shared::into_inner).collect() }
    }

    /// Bourdoncle's recursive strategy, without the recursion: an exit jumps back to its head.
    ///
    /// Asks `pause` after each step, and if it holds, returns the position to run next.
    #[inline]
    pub(crate) fn run_in_order(
        &mut self,
        mut pause: impl FnMut() -> bool,
    ) -> Result<Option<u32>, Error<S::Error>> {
        let (mut position, mut paused) = (0, false);
        while (position as usize) < self.plan.steps.len() {
            if paused {
                return Ok(Some(position));
            }
            // SAFETY: `&mut self` rules out any other step.
            position = match unsafe { self.step(position) }? {
                Outcome::Done => position + 1,
                Outcome::Again { head } => head,
            };
            paused = pause();
        }
        Ok(None)
    }

    /// Runs the element at `position`.
    ///
    /// # Safety
    /// Of any two steps whose elements are the same or ordered by the plan's WPO, one must happen
    /// before the other. That suffices because a step writes only its own vertex and component,
    /// and reads only those and the vertex's predecessors in the graph. By axiom W5, each of those
    /// is ordered with it, and by H5 so is the exit that writes a predecessor that is a head.
    #[inline]
    pub(crate) unsafe fn step(&self, position: u32) -> Result<Outcome, Error<S::Error>> {
        if self.system.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let step = &self.plan.steps[position as usize];
        let returning = matches!(step.kind, Kind::Exit { .. });
        let inputs = Inputs { vertex: step.vertex as usize, board: self, step, returning };
        match step.kind {
            Kind::Plain => inputs.apply_plain()?,
            Kind::Head { component } => inputs.apply_head(component)?,
            Kind::Exit { component, head } => {
                if !inputs.component_stabilized(component)? {
                    return Ok(Outcome::Again { head });
                }
            }
        }
        Ok(Outcome::Done)
    }
}

/// A step under way. Only [`Board::step`] makes one, so it stands for that function's contract.
pub(crate) struct Inputs<'a, S: System> {
    pub(crate) vertex: usize,
    board: &'a Board<'a, S>,
    step: &'a Step,
    /// Whether the step is an exit, so that the back edges may be read.
    returning: bool,
}

impl<'a, S: System> Inputs<'a, S> {
    /// The outputs along the edges other than back edges, by ascending source.
    #[inline]
    pub(crate) fn forward(&self) -> impl Iterator<Item = (usize, &S::Output)> {
        self.board.plan.forward(self.step).iter().map(|&source| self.output(source))
    }

    /// The outputs along the back edges, by ascending source. Only an exit has any.
    pub(crate) fn back(&self) -> impl Iterator<Item = (usize, &S::Output)> {
        let sources = if self.returning { self.board.plan.back(self.step) } else { &[] };
        sources.iter().map(|&source| self.output(source))
    }

    /// The state of `source` if it is a predecessor, with `bottom` for one that is yet to run.
    pub(crate) fn state<'s>(&'s self, source: usize, bottom: &'s S::State) -> Option<&'s S::State> {
        let source = u32::try_from(source).ok()?;
        if self.board.plan.forward(self.step).binary_search(&source).is_err() {
            self.board.plan.back(self.step).binary_search(&source).ok()?;
            if !self.returning {
                return Some(bottom);
            }
        }
        self.read(source).before.as_ref()
    }

    #[inline]
    fn output(&self, source: u32) -> (usize, &S::Output) {
        (source as usize, self.read(source).after.as_ref().expect("a predecessor has run"))
    }

    #[inline]
    fn read(&self, predecessor: u32) -> &Slot<S::State, S::Output> {
        // SAFETY: by the contract of `step`, nobody else writes a predecessor now. This step
        // writes its own slot only when the system has returned and holds no such reference.
        unsafe { self.board.slots[predecessor as usize].get() }
    }

    /// Must not be nested, and `update` must not call [`read`](Self::read).
    #[inline]
    fn write<R>(&self, update: impl FnOnce(&mut Slot<S::State, S::Output>) -> R) -> R {
        // SAFETY: by the contract of `step`, nobody else reads or writes this vertex now.
        unsafe { self.board.slots[self.vertex].with_mut(update) }
    }

    /// Must not be nested.
    fn component<R>(&self, index: u32, update: impl FnOnce(&mut Component<S::State>) -> R) -> R {
        // SAFETY: only the head and the exit come here, and they are ordered.
        unsafe { self.board.components[index as usize].with_mut(update) }
    }

    #[inline]
    fn apply_plain(&self) -> Result<(), Error<S::Error>> {
        let system = self.board.system;
        let state = system.entering(self)?;
        self.write(|slot| {
            // The old values go first, so that a long transfer function does not hold both.
            *slot = Slot { before: None, after: None };
            if system.keeps_state(self.vertex) {
                slot.after = Some(system.output(self.vertex, &state)?);
                slot.before = Some(state);
            } else {
                slot.after = Some(system.consume(self.vertex, state)?);
            }
            Ok(())
        })
    }

    fn apply_head(&self, index: u32) -> Result<(), Error<S::Error>> {
        let system = self.board.system;
        self.component(index, |component| {
            // On later iterations the exit has already set the state.
            if component.entering.is_none() {
                let mut entering = system.entering(self)?;
                let strategy = system.enter(self.vertex, &mut entering);
                component.entering = Some(entering.clone());
                self.write(|slot| component.progress.enter(strategy, &mut slot.before, entering));
            }
            self.write(|slot| {
                slot.after = None;
                slot.after =
                    Some(system.output(self.vertex, slot.before.as_ref().expect(ENTERED))?);
                Ok(())
            })
        })
    }

    /// The paper's `ComponentStabilized`. If it does not hold, the head has its next state.
    fn component_stabilized(&self, index: u32) -> Result<bool, Error<S::Error>> {
        let system = self.board.system;
        self.component(index, |Component { entering, progress }| {
            let changed = !progress.is_finished() && {
                let next = system.returning(self, entering.as_ref().expect(ENTERED))?;
                self.write(|slot| {
                    progress.advance(
                        system,
                        self.vertex,
                        slot.before.as_mut().expect(ENTERED),
                        &next,
                    )
                })?
            };
            if !changed {
                *entering = None;
            }
            Ok(!changed)
        })
    }
}

const ENTERED: &str = "the head has entered its component";
