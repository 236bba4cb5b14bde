//! When to join, widen and narrow an unknown, so that it changes finitely often.

use std::collections::BTreeMap;

use super::{Error, Id, System};
use crate::Lattice;

/// A head starts its delay and its narrowings afresh each time that it is solved, as an inner loop
/// must. Equations that are not monotone could use that for ever, so it is allowed only so often.
const FRESH_STARTS: u32 = 64;

/// How one unknown has changed.
pub(super) struct Growth<S> {
    /// Whether it was read while it waited for the reader, so that a cycle closes here.
    pub(super) is_head: bool,
    /// As a head, since its last fresh start.
    growths: u32,
    narrowings: u32,
    fresh_starts: u32,
    widenings: u32,
    /// Covers all the contributions.
    pub(super) received: Option<S>,
    /// For each contributor, the last of its evaluations that added something, and how many did.
    contributors: BTreeMap<Id, (u64, u32)>,
}

impl<S: Lattice> Growth<S> {
    pub(super) fn new() -> Self {
        let (is_head, growths, narrowings, fresh_starts, widenings, received, contributors) =
            Default::default();
        Self { is_head, growths, narrowings, fresh_starts, widenings, received, contributors }
    }

    /// Notes that solving the unknown starts.
    pub(super) fn start(&mut self) {
        if self.fresh_starts < FRESH_STARTS {
            self.fresh_starts += u32::from(self.growths > 0 || self.narrowings > 0);
            (self.is_head, self.growths, self.narrowings) = (false, 0, 0);
        }
    }

    /// The value that follows `value`, if it changes, when its equation gives `next`.
    pub(super) fn advance<K: Clone + Ord, E>(
        &mut self,
        (system, key): (&System<'_, K, S, E>, &K),
        value: &S,
        next: S,
    ) -> Result<Option<S>, Error<K, E>> {
        let is_covered = next.leq(value);
        if !self.is_head {
            return Ok((!is_covered || !value.leq(&next)).then_some(next));
        }
        if !is_covered {
            let mut grown = value.clone();
            self.growths = self.growths.saturating_add(1);
            grow((system, key), self.growths, &mut self.widenings, &mut grown, &next)?;
            return Ok(Some(grown));
        }
        if self.narrowings == system.strategy.narrowings {
            return Ok(None);
        }
        let mut narrowed = value.clone();
        narrowed.narrow(&next);
        let shrank = !value.leq(&narrowed);
        self.narrowings += u32::from(shrank);
        Ok(shrank.then_some(narrowed))
    }

    /// Takes in a contribution from one evaluation of one unknown. Returns whether it was news.
    ///
    /// Only a contributor that adds something again and again can be part of a cycle. So many that
    /// each contribute once are joined, and not widened.
    pub(super) fn receive<K: Clone + Ord, E>(
        &mut self,
        unknown: (&System<'_, K, S, E>, &K),
        (from, evaluation): (Id, u64),
        value: S,
    ) -> Result<bool, Error<K, E>> {
        if self.received.as_ref().is_some_and(|received| value.leq(received)) {
            return Ok(false);
        }
        let (last, growths) = self.contributors.entry(from).or_insert((evaluation, 1));
        if std::mem::replace(last, evaluation) != evaluation {
            *growths = growths.saturating_add(1);
        }
        match &mut self.received {
            Some(received) => grow(unknown, *growths, &mut self.widenings, received, &value)?,
            None => self.received = Some(value),
        }
        Ok(true)
    }
}

/// Grows `value` for the `nth` time. The first is what enters, and is no iteration.
fn grow<K: Clone + Ord, S: Lattice, E>(
    (system, key): (&System<'_, K, S, E>, &K),
    nth: u32,
    widenings: &mut u32,
    value: &mut S,
    next: &S,
) -> Result<(), Error<K, E>> {
    let iterations = nth - 1;
    if iterations > 0 && system.strategy.gives_up_at(iterations) {
        return Err(Error::Diverged { key: key.clone(), iterations });
    }
    if iterations > 0 && system.strategy.widens_after(iterations - 1) {
        system.widen(key, *widenings, value, next);
        *widenings = widenings.saturating_add(1);
    } else {
        value.join(next);
    }
    Ok(())
}
