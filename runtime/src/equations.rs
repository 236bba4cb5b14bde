use std::convert::Infallible;
use std::ops::Index;

use crate::board::{Inputs, System};
use crate::{Error, Lattice, Options, Progress, Strategy};

type Equation<'a, S, E> = Box<dyn Fn(usize, &Values<'_, S>) -> Result<S, E> + Sync + 'a>;

/// A system of equations `X[v] = F(v, X)`, for
/// [`Executor::solve_equations`](crate::Executor::solve_equations).
///
/// An edge `u -> v` of the plan's graph declares that equation `v` reads `X[u]`.
///
/// ```
/// # use runtime::{Equations, Error, Executor, Graph, Lattice, Plan};
/// # #[derive(Clone, Debug, PartialEq)]
/// # struct Max(u32);
/// # impl Lattice for Max {
/// #     fn bottom() -> Self { Max(0) }
/// #     fn leq(&self, other: &Self) -> bool { self.0 <= other.0 }
/// #     fn join(&mut self, other: &Self) { self.0 = self.0.max(other.0) }
/// # }
/// let plan = Plan::new(&Graph::from_edges(3, [(0, 2), (1, 2)])?);
/// let executor = Executor::new()?;
/// let sum = Equations::<Max>::new(|v, x| if v == 2 { Max(x[0].0 + x[1].0) } else { Max(7) });
/// assert_eq!(executor.solve_equations(&plan, &sum)?, [Max(7), Max(7), Max(14)]);
///
/// let stray = Equations::<Max>::new(|_, x| x[2].clone());
/// let error = executor.solve_equations(&plan, &stray).unwrap_err();
/// assert!(matches!(error, Error::UndeclaredDependency { dependency: 2, .. }));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Equations<'a, S, E = Infallible> {
    equation: Equation<'a, S, E>,
    options: Options<'a, S>,
    bottom: S,
}

impl<'a, S: Lattice> Equations<'a, S> {
    /// The system in which `equation(v, values)` is the right-hand side for `v`.
    pub fn new(equation: impl Fn(usize, &Values<'_, S>) -> S + Sync + 'a) -> Self {
        Self::fallible(move |vertex, values| Ok(equation(vertex, values)))
    }
}

impl<'a, S: Lattice, E> Equations<'a, S, E> {
    /// As [`new`](Equations::new), with equations that can fail.
    pub fn fallible(equation: impl Fn(usize, &Values<'_, S>) -> Result<S, E> + Sync + 'a) -> Self {
        Self { equation: Box::new(equation), options: Options::default(), bottom: S::bottom() }
    }

    /// Sets the [`Options`], or just the [`Strategy`].
    pub fn options(mut self, options: impl Into<Options<'a, S>>) -> Self {
        self.options = options.into();
        self
    }
}

/// What an equation may read, as `values[u]`.
///
/// When a component is entered, its head reads bottom along its back edges. A value that the graph
/// does not declare reads as bottom too, and the solve then fails with
/// [`Error::UndeclaredDependency`].
pub struct Values<'a, S> {
    read: &'a (dyn Fn(usize) -> Option<&'a S> + Sync),
    bottom: &'a S,
    /// The lowest, since reads from a nested map come in no fixed order.
    undeclared: parking_lot::Mutex<Option<usize>>,
}

impl<S> Index<usize> for Values<'_, S> {
    type Output = S;

    fn index(&self, dependency: usize) -> &S {
        (self.read)(dependency).unwrap_or_else(|| {
            let mut lowest = self.undeclared.lock();
            *lowest = Some(lowest.map_or(dependency, |other| other.min(dependency)));
            self.bottom
        })
    }
}

impl<S: Lattice, E: Send> Equations<'_, S, E> {
    fn evaluate(&self, inputs: &Inputs<'_, Self>) -> Result<S, Error<E>> {
        let vertex = inputs.vertex;
        let read = |dependency| inputs.state(dependency, &self.bottom);
        let values = Values { read: &read, bottom: &self.bottom, undeclared: None.into() };
        let result = (self.equation)(vertex, &values);
        match values.undeclared.into_inner() {
            Some(dependency) => Err(Error::UndeclaredDependency { vertex, dependency }),
            None => result.map_err(|error| Error::Transfer { vertex, error }),
        }
    }
}

/// A vertex's value is its state, and it has no output.
impl<S: Lattice, E: Send> System for Equations<'_, S, E> {
    type State = S;
    type Output = ();
    type Error = E;

    fn entering(&self, inputs: &Inputs<'_, Self>) -> Result<S, Error<E>> {
        self.evaluate(inputs)
    }

    fn returning(&self, inputs: &Inputs<'_, Self>, _: &S) -> Result<S, Error<E>> {
        self.evaluate(inputs)
    }

    fn output(&self, _: usize, _: &S) -> Result<(), Error<E>> {
        Ok(())
    }

    fn enter(&self, _: usize, _: &mut S) -> Strategy {
        self.options.strategy
    }

    fn widen(&self, head: usize, ordinal: u32, state: &mut S, next: &S) {
        self.options.widen(head, ordinal, state, next);
    }

    fn narrow(&self, _: usize, state: &mut S, next: &S) {
        state.narrow(next);
    }

    fn keeps_state(&self, _: usize) -> bool {
        true
    }

    fn keeps_output(&self, _: usize) -> bool {
        true
    }

    fn report(&self, progress: Progress) {
        self.options.report(progress);
    }

    fn is_cancelled(&self) -> bool {
        self.options.is_cancelled()
    }
}
