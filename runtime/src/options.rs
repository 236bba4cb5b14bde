use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Lattice, Progress, Strategy};

type Widening<'a, S> = Box<dyn Fn(usize, u32, &mut S, &S) + Sync + 'a>;

/// How to iterate a [`Flow`](crate::Flow) or [`Equations`](crate::Equations). A [`Strategy`]
/// converts into one.
#[must_use]
pub struct Options<'a, S> {
    pub(crate) strategy: Strategy,
    widening: Option<Widening<'a, S>>,
    cancelled: Option<&'a AtomicBool>,
    hook: Option<Box<dyn Fn(Progress) + Sync + 'a>>,
}

impl<S> From<Strategy> for Options<'_, S> {
    fn from(strategy: Strategy) -> Self {
        Self { strategy, widening: None, cancelled: None, hook: None }
    }
}

impl<S> Default for Options<'_, S> {
    fn default() -> Self {
        Strategy::new().into()
    }
}

impl<'a, S: Lattice> Options<'a, S> {
    /// The strategy for every component.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.strategy = strategy;
        self
    }

    /// Replaces [`Lattice::widen`], for thresholds. The arguments are those of
    /// [`Problem::widen`](crate::Problem::widen).
    pub fn widening(mut self, widen: impl Fn(usize, u32, &mut S, &S) + Sync + 'a) -> Self {
        self.widening = Some(Box::new(widen));
        self
    }

    /// Ends the solve with [`Error::Cancelled`](crate::Error::Cancelled) once `flag` is set.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancelled = Some(flag);
        self
    }

    /// Tells `hook` of each iteration of a loop and each finished vertex, on the worker that ran it.
    pub fn on_progress(mut self, hook: impl Fn(Progress) + Sync + 'a) -> Self {
        self.hook = Some(Box::new(hook));
        self
    }

    #[inline]
    pub(crate) fn report(&self, progress: Progress) {
        if let Some(hook) = &self.hook {
            hook(progress);
        }
    }

    pub(crate) fn widen(&self, head: usize, ordinal: u32, state: &mut S, next: &S) {
        match &self.widening {
            Some(widen) => widen(head, ordinal, state, next),
            None => state.widen(next),
        }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
