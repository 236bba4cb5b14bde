use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, Ordering};

use super::context::{Context, Evaluation, Table};
use crate::{Lattice, Strategy};

type Equation<'a, K, S, E> = Box<dyn Fn(&K, &mut Context<'_, K, S>) -> Result<S, E> + Sync + 'a>;
type Widening<'a, K, S> = Box<dyn Fn(&K, u32, &mut S, &S) + Sync + 'a>;

/// An equation for each key `K`, with values `S`, for
/// [`Executor::solve_on_demand`](crate::Executor::solve_on_demand).
///
/// What an equation reads, contributes and returns must be a function of its key and of the values
/// that it reads. It may call the executor.
#[must_use]
pub struct System<'a, K, S, E = Infallible> {
    equation: Equation<'a, K, S, E>,
    pub(super) strategy: Strategy,
    widening: Option<Widening<'a, K, S>>,
    cancelled: Option<&'a AtomicBool>,
}

impl<'a, K: Ord, S: Lattice> System<'a, K, S> {
    /// The system in which `equation(key, context)` is the right-hand side for `key`. For an unknown
    /// that only collects contributions, it returns bottom or the initial value.
    pub fn new(equation: impl Fn(&K, &mut Context<'_, K, S>) -> S + Sync + 'a) -> Self {
        Self::fallible(move |key, context| Ok(equation(key, context)))
    }
}

impl<'a, K: Ord, S: Lattice, E> System<'a, K, S, E> {
    /// As [`new`](System::new), with equations that can fail. An error counts only if the values
    /// that led to it had been solved.
    pub fn fallible(
        equation: impl Fn(&K, &mut Context<'_, K, S>) -> Result<S, E> + Sync + 'a,
    ) -> Self {
        let equation = Box::new(equation);
        Self { equation, strategy: Strategy::new(), widening: None, cancelled: None }
    }

    /// How to iterate the unknown at which a cycle closes, and one to which the same equation
    /// contributes more and more. Cycles always [resume](Strategy::resume), and contributions are
    /// never narrowed.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Replaces [`Lattice::widen`] with `widen(key, ordinal, value, next)`, for thresholds.
    /// `ordinal` counts the widenings of that key, from zero.
    pub fn widening(self, widen: impl Fn(&K, u32, &mut S, &S) + Sync + 'a) -> Self {
        Self { widening: Some(Box::new(widen)), ..self }
    }

    /// Ends the solve with [`Error::Cancelled`](super::Error::Cancelled) once `flag` is set.
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    pub(super) fn evaluate(&self, key: &K, table: &Table<K, S>) -> Evaluation<K, S, E> {
        let mut context = Context::new(table);
        let result = (self.equation)(key, &mut context);
        context.finish(result)
    }

    pub(super) fn widen(&self, key: &K, ordinal: u32, value: &mut S, next: &S) {
        match &self.widening {
            Some(widen) => widen(key, ordinal, value, next),
            None => value.widen(next),
        }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancelled.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
