//! When to join, widen, narrow and stop at a head. Both engines iterate by this one file.

use crate::board::System;
use crate::{Error, Lattice};

/// How a component is iterated.
///
/// The body runs once on the state that enters. While what comes round to the head is not covered
/// by the head's state, it is joined or widened in, and the body runs again. Then the head is
/// narrowed, first by the value that showed it stable, and the body runs again only if the head
/// shrank.
///
/// ```
/// let patient = runtime::Strategy::new().widening_delay(3).narrowing_iterations(5);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Strategy {
    delay: u32,
    period: u32,
    pub(crate) narrowings: u32,
    limit: Option<u32>,
    resume: bool,
}

impl Default for Strategy {
    fn default() -> Self {
        Self::new()
    }
}

impl Strategy {
    /// Joins once, then widens every time; narrows up to twice; restarts; has no limit.
    pub const fn new() -> Self {
        Self { delay: 1, period: 1, narrowings: 2, limit: None, resume: false }
    }

    /// How many times the head grows by joining before it is first widened.
    pub const fn widening_delay(mut self, joins: u32) -> Self {
        self.delay = joins;
        self
    }

    /// After the delay, widens once in every `period` times and joins otherwise. Zero counts as
    /// one.
    pub const fn widening_period(mut self, period: u32) -> Self {
        self.period = if period == 0 { 1 } else { period };
        self
    }

    /// The most times that the head is narrowed. Zero turns narrowing off.
    pub const fn narrowing_iterations(mut self, most: u32) -> Self {
        self.narrowings = most;
        self
    }

    /// Fails with [`Error::Diverged`] if the head is still growing when the body has run `most`
    /// times since the component was entered. The body always runs once.
    pub const fn iteration_limit(mut self, most: u32) -> Self {
        self.limit = Some(most);
        self
    }

    /// What happens when an outer loop comes back to this component.
    ///
    /// By default it *restarts* from the entering edges, which is precise but can take time
    /// exponential in the depth of nesting. To *resume* is to join the entering edges into the
    /// head's last state, and to go on counting joins and widenings from where they stopped.
    pub const fn resume(mut self, resume: bool) -> Self {
        self.resume = resume;
        self
    }

    /// Whether a state that has grown so many times is widened the next time.
    pub(crate) fn widens_after(&self, growths: u32) -> bool {
        growths.checked_sub(self.delay).is_some_and(|since| since % self.period == 0)
    }

    pub(crate) fn gives_up_at(&self, iterations: u32) -> bool {
        self.limit.is_some_and(|limit| iterations >= limit)
    }
}

/// How far the iteration of one component has come.
#[derive(Default)]
pub(crate) struct Iteration {
    strategy: Strategy,
    /// Runs of the body since the component was entered.
    pub(crate) iterations: u32,
    /// Joins and widenings since the last restart.
    growths: u32,
    widenings: u32,
    narrowings: u32,
}

impl Iteration {
    /// Starts the component, and sets the head's state for the first run of the body.
    pub(crate) fn enter<S: Lattice>(
        &mut self,
        strategy: Strategy,
        head: &mut Option<S>,
        entering: S,
    ) {
        match head {
            Some(last) if strategy.resume => {
                last.join(&entering);
                *self = Self { strategy, iterations: 0, narrowings: 0, ..*self };
            }
            _ => {
                *head = Some(entering);
                *self = Self { strategy, ..Self::default() };
            }
        }
    }

    /// Notes that the body has run.
    pub(crate) fn count(&mut self) {
        self.iterations = self.iterations.wrapping_add(1);
    }

    /// Whether the last narrowing is spent, so that what comes round need not even be computed.
    pub(crate) fn is_finished(&self) -> bool {
        self.narrowings > 0 && self.narrowings == self.strategy.narrowings
    }

    /// Takes in what came round to the head. Returns whether `state` changed.
    pub(crate) fn advance<S: System>(
        &mut self,
        system: &S,
        head: usize,
        state: &mut S::State,
        next: &S::State,
    ) -> Result<bool, Error<S::Error>> {
        if next.leq(state) {
            return Ok(self.narrow(system, head, state, next));
        }
        if self.narrowings > 0 {
            // An inner widening is not monotone, and overshot from a smaller start. The state
            // came from sound ones and is sound; to grow it again might never end.
            return Ok(false);
        }
        if self.strategy.gives_up_at(self.iterations) {
            return Err(Error::Diverged { head, iterations: self.iterations });
        }
        if self.strategy.widens_after(self.growths) {
            system.widen(head, self.widenings, state, next);
            self.widenings = self.widenings.saturating_add(1);
        } else {
            state.join(next);
        }
        self.growths = self.growths.wrapping_add(1);
        Ok(true)
    }

    fn narrow<S: System>(
        &mut self,
        system: &S,
        head: usize,
        state: &mut S::State,
        next: &S::State,
    ) -> bool {
        if self.strategy.narrowings == 0 {
            return false;
        }
        // On a copy: unless the body runs again, the state must stay the one that it ran on.
        let mut narrowed = state.clone();
        system.narrow(head, &mut narrowed, next);
        let shrank = !state.leq(&narrowed);
        if shrank {
            *state = narrowed;
            self.narrowings += 1;
        }
        shrank
    }
}
