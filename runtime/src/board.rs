//! The values of one solve, and what each element does to them. The engines differ only in when
//! they call [`Board::step`].

#![allow(unsafe_code)]

use crate::edit::Reused;
use crate::plan::{Kind, Plan, Step};
use crate::readers::Readers;
use crate::solution::{Slot, Solution};
use crate::strategy::Iteration;
use crate::sync::Shared;
use crate::{Error, Lattice, Progress, Strategy};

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
    fn keeps_output(&self, vertex: usize) -> bool;
    fn report(&self, progress: Progress);
    fn is_cancelled(&self) -> bool;
}

pub(crate) struct Board<'a, S: System> {
    system: &'a S,
    plan: &'a Plan,
    /// By vertex. Written by the vertex and, for a head, by its exit. An output that is not kept is
    /// taken out by its last reader.
    slots: Vec<Shared<Slot<S::State, S::Output>>>,
    /// Touched by the component's head and exit alone.
    components: Vec<Shared<Component<S::State>>>,
    readers: Readers,
    /// By position, the elements whose values are reused. Empty in a fresh solve.
    skips: Vec<bool>,
}

struct Component<S> {
    /// The state that entered, while the component is being iterated.
    entering: Option<S>,
    iteration: Iteration,
}

/// What follows a step.
pub(crate) enum Outcome {
    /// The element is done, and if it is an exit, its component has stabilised.
    Done,
    /// The exit's component must run again from the head at this position.
    Again { head: u32, iterations: u32 },
}

impl<'a, S: System> Board<'a, S> {
    #[inline]
    pub(crate) fn new(plan: &'a Plan, system: &'a S) -> Self {
        let slots = (0..plan.order().vertex_count()).map(|_| Shared::new(Slot::default()));
        Self::with_values(plan, system, slots.collect(), Vec::new())
    }

    pub(crate) fn reusing(
        plan: &'a Plan,
        system: &'a S,
        reused: Reused<S::State, S::Output>,
    ) -> Self {
        Self::with_values(
            plan,
            system,
            reused.slots.into_iter().map(Shared::new).collect(),
            reused.skips,
        )
    }

    #[inline]
    fn with_values(
        plan: &'a Plan,
        system: &'a S,
        slots: Vec<Shared<Slot<S::State, S::Output>>>,
        skips: Vec<bool>,
    ) -> Self {
        let component =
            |_| Shared::new(Component { entering: None, iteration: Iteration::default() });
        let components = (0..plan.component_count).map(component).collect();
        let mut board =
            Self { system, plan, slots, components, readers: Readers::default(), skips };
        if !(0..board.slots.len()).all(|vertex| system.keeps_output(vertex)) {
            board.readers = Readers::new(plan, |v| system.keeps_output(v), |at| !board.skips(at));
        }
        board
    }

    pub(crate) fn plan(&self) -> &'a Plan {
        self.plan
    }

    pub(crate) fn is_fresh(&self) -> bool {
        self.skips.is_empty()
    }

    /// Whether the element at `position` keeps the values of an earlier solve. If so, all of the
    /// outermost component around it does.
    #[inline]
    pub(crate) fn skips(&self, position: u32) -> bool {
        self.skips.get(position as usize) == Some(&true)
    }

    #[inline]
    pub(crate) fn into_solution(self) -> Solution<S::State, S::Output> {
        let mut slots: Vec<_> = self.slots.into_iter().map(Shared::into_inner).collect();
        if !self.readers.is_empty() {
            let dropped =
                slots.iter_mut().enumerate().filter(|(v, _)| !self.system.keeps_output(*v));
            dropped.for_each(|(_, slot)| slot.after = None);
        }
        Solution { slots }
    }

    /// Bourdoncle's recursive strategy, without the recursion: an exit jumps back to its head.
    ///
    /// Asks `pause` after each step, with its position. If that holds, returns the position to run
    /// next.
    #[inline]
    pub(crate) fn run_in_order(
        &mut self,
        mut pause: impl FnMut(u32) -> bool,
    ) -> Result<Option<u32>, Error<S::Error>> {
        let (mut position, mut paused) = (0, false);
        while (position as usize) < self.plan.steps.len() {
            if self.skips(position) {
                position += 1;
                continue;
            }
            if paused {
                return Ok(Some(position));
            }
            // SAFETY: `&mut self` rules out any other step.
            let outcome = unsafe { self.step(position) }?;
            paused = pause(position);
            position = match outcome {
                Outcome::Done => position + 1,
                Outcome::Again { head, .. } => head,
            };
        }
        Ok(None)
    }

    /// Runs the element at `position`.
    ///
    /// # Safety
    /// Of any two steps whose elements are the same or ordered by the plan's WPO, one must happen
    /// before the other. That suffices because a step writes only its own vertex and component,
    /// and reads only those and the vertex's predecessors in the graph. By axiom W5, each of those
    /// is ordered with it, and by H5 so is the exit that writes a predecessor that is a head. The
    /// one other write frees a predecessor's output, and is ordered by the count of its readers.
    #[inline]
    pub(crate) unsafe fn step(&self, position: u32) -> Result<Outcome, Error<S::Error>> {
        if self.system.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let step = &self.plan.steps[position as usize];
        let returning = matches!(step.kind, Kind::Exit { .. });
        let inputs = Inputs { vertex: step.vertex as usize, board: self, step, returning };
        let (order, vertex) = (self.plan.order(), inputs.vertex);
        match step.kind {
            Kind::Plain => {
                inputs.apply_plain()?;
                if order.depth(vertex) == 0 {
                    self.system.report(Progress::Finished { vertex });
                }
            }
            Kind::Head { component } => inputs.apply_head(component)?,
            Kind::Exit { component, head } => {
                let (stable, iterations) = inputs.component_stabilized(component)?;
                self.system.report(Progress::Iterated { head: vertex, iterations, stable });
                if !stable {
                    return Ok(Outcome::Again { head, iterations });
                }
                if order.depth(vertex) == 1 {
                    let finished = |vertex| self.system.report(Progress::Finished { vertex });
                    order.component(vertex).for_each(finished);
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
    /// The source, label and output of each edge other than a back edge, in ascending order.
    #[inline]
    pub(crate) fn forward(&self) -> impl Iterator<Item = (usize, usize, &S::Output)> {
        self.board.plan.edges(self.step, false).map(|edge| self.output(edge))
    }

    /// The same for the back edges, which only an exit may read.
    #[inline]
    pub(crate) fn back(&self) -> impl Iterator<Item = (usize, usize, &S::Output)> {
        assert!(self.returning, "only an exit follows the sources of the back edges");
        self.board.plan.edges(self.step, true).map(|edge| self.output(edge))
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
    fn output(&self, (source, label): (u32, usize)) -> (usize, usize, &S::Output) {
        (source as usize, label, self.read(source).after.as_ref().expect("a predecessor has run"))
    }

    /// Notes that this step has done with its back edges, or with the others, and holds no
    /// reference to their outputs.
    #[inline(always)]
    fn release(&self, back: bool) {
        if !self.board.readers.is_empty() {
            self.free_outputs(back);
        }
    }

    #[inline(never)]
    fn free_outputs(&self, back: bool) {
        let Board { plan, slots, readers, .. } = self.board;
        for source in plan.edges(self.step, back).map(|(source, _)| source as usize) {
            if readers.read(source) {
                // SAFETY: every other reader of this output has done with the slot. The source and
                // its exit are ordered with this step, as for a read.
                drop(unsafe { slots[source].with_mut(|slot| slot.after.take()) });
            }
        }
    }

    /// Stores a new output of this vertex, unless nobody will read it.
    #[inline]
    fn store(&self, slot: &mut Slot<S::State, S::Output>, output: S::Output) {
        slot.evaluations = slot.evaluations.saturating_add(1);
        if !self.board.readers.written(self.vertex) {
            slot.after = Some(output);
        }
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
        self.release(false);
        self.write(|slot| {
            // The old values go first, so that a long transfer function does not hold both.
            (slot.before, slot.after) = (None, None);
            if system.keeps_state(self.vertex) {
                self.store(slot, system.output(self.vertex, &state)?);
                slot.before = Some(state);
            } else {
                self.store(slot, system.consume(self.vertex, state)?);
            }
            Ok(())
        })
    }

    #[inline]
    fn apply_head(&self, index: u32) -> Result<(), Error<S::Error>> {
        let system = self.board.system;
        self.component(index, |component| {
            // On later iterations the exit has already set the state.
            if component.entering.is_none() {
                let mut entering = system.entering(self)?;
                self.release(false);
                let strategy = system.enter(self.vertex, &mut entering);
                component.entering = Some(entering.clone());
                self.write(|slot| component.iteration.enter(strategy, &mut slot.before, entering));
            }
            self.write(|slot| {
                slot.after = None;
                let output = system.output(self.vertex, slot.before.as_ref().expect(ENTERED))?;
                self.store(slot, output);
                Ok(())
            })
        })
    }

    /// The paper's `ComponentStabilized`, and the runs of the body so far. If it does not hold, the
    /// head has its next state.
    #[inline]
    fn component_stabilized(&self, index: u32) -> Result<(bool, u32), Error<S::Error>> {
        let system = self.board.system;
        self.component(index, |Component { entering, iteration }| {
            iteration.count();
            let changed = !iteration.is_finished() && {
                let next = system.returning(self, entering.as_ref().expect(ENTERED))?;
                self.write(|slot| {
                    iteration.advance(
                        system,
                        self.vertex,
                        slot.before.as_mut().expect(ENTERED),
                        &next,
                    )
                })?
            };
            self.release(true);
            if !changed {
                *entering = None;
            }
            Ok((!changed, iteration.iterations))
        })
    }
}

const ENTERED: &str = "the head has entered its component";
