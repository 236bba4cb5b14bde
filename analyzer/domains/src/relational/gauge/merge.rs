//! Join and widening, which find the slopes.
//!
//! Any slopes are sound, as the constant is then raised until the limit holds on both sides.

use smallvec::SmallVec;

use super::{Gauge, Side, is_sloped, sides};
use crate::relational::bounds::INFINITY;
use crate::relational::domain::Domain;
use crate::relational::pointwise::Fact;
use crate::relational::{Bounds, Dimension, Linear};

/// A counter of both operands.
struct Shared {
    counter: Dimension,
    /// Its value in each, where it has just one.
    values: [Option<i128>; 2],
    /// How far it is from the first operand to the second, if one is a point before the other.
    distance: Option<i128>,
}

impl Shared {
    fn new(counter: Dimension, ranges: [Bounds; 2]) -> Shared {
        let values = ranges.map(Bounds::as_constant);
        let gap =
            |point: usize| ranges[1 - point].lo.checked_sub(values[point]?).filter(|&d| d > 0);
        Shared { counter, values, distance: gap(0).or(gap(1).map(|distance| -distance)) }
    }
}

impl Gauge {
    pub(super) fn satisfies(&self, side: Side, form: &Linear) -> bool {
        self.limit(side) == Some(form) || self.excess(side, form) <= 0
    }

    fn shared_counters(&self, other: &Gauge) -> SmallVec<[Shared; 4]> {
        let shared = self.counters.iter().filter(|&&counter| other.is_counter(counter));
        shared.map(|&c| Shared::new(c, [self.range(c), other.range(c)])).collect()
    }

    /// The sides that may have a limit after a merge, in order.
    fn candidates(&self, other: &Gauge, all: bool) -> Vec<Side> {
        let mut found: Vec<_> = self.limits.iter().chain(&other.limits).map(|l| l.0).collect();
        if all {
            let moved = self.values.dimensions().filter(|&d| self.range(d) != other.range(d));
            found.extend(moved.flat_map(sides));
        }
        found.retain(|side| !self.is_counter(side.0) && !other.is_counter(side.0));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The lowest limit with these slopes that holds in both operands.
    fn fit(&self, other: &Gauge, side: Side, slopes: Linear) -> Option<Linear> {
        let constant = self.excess(side, &slopes).max(other.excess(side, &slopes));
        slopes.offset(Some(constant).filter(|&c| c != INFINITY)?).filter(is_sloped)
    }

    fn join_limit(&self, other: &Gauge, side: Side, shared: &[Shared]) -> Option<Linear> {
        let limits = [self.limit(side), other.limit(side)];
        let mut slopes = Linear::constant(0);
        let mut line = None;
        for &Shared { counter, values, distance } in shared {
            let [ours, theirs] = limits.map(|limit| limit.map_or(0, |l| l.coefficient(counter)));
            // Where a counter has one value, every slope fits.
            let slope = match values {
                [Some(_), Some(_)] if distance.is_some() => 0,
                [Some(_), None] => theirs,
                [None, Some(_)] => ours,
                _ => ours.max(theirs),
            };
            if let (None, 0, Some(distance)) = (line, slope, distance) {
                line = Some((counter, distance, values.contains(&None)));
            }
            slopes = slopes.plus_term(counter, slope)?;
        }
        if let Some((counter, distance, is_range)) = line {
            let [from, to] = [self, other].map(|gauge| gauge.excess(side, &slopes));
            if from.max(to) == INFINITY {
                return None;
            }
            let fall = if distance > 0 { from.checked_sub(to) } else { to.checked_sub(from) }?;
            let slope = fall.div_euclid(distance.abs()).checked_neg()?;
            // A line through the near end of a range covers the rest only if it rises.
            slopes = slopes.plus_term(counter, if is_range { slope.max(0) } else { slope })?;
        }
        if slopes.terms().is_empty() { None } else { self.fit(other, side, slopes) }
    }

    pub(super) fn join_gauges(&self, other: &Gauge) -> Gauge {
        let shared = self.shared_counters(other);
        let sides = self.candidates(other, shared.iter().any(|s| s.distance.is_some()));
        let limit = |side| Some((side, self.join_limit(other, side, &shared)?));
        Gauge {
            values: self.values.join(&other.values),
            counters: shared.iter().map(|s| s.counter).collect(),
            limits: sides.into_iter().filter_map(limit).collect(),
        }
    }

    /// A limit may change or appear only while an interval does, which is finitely often. After
    /// that, one that does not hold is dropped.
    pub(super) fn widen_gauges(
        &self,
        next: &Gauge,
        counter: Option<Dimension>,
        thresholds: &[i128],
    ) -> Gauge {
        let shared = self.shared_counters(next);
        let counters: SmallVec<_> = shared.iter().map(|s| s.counter).collect();
        let mut values = self.values.widen(&next.values, None, thresholds);
        for &counter in &counters {
            // Guards bound a counter again at once, so a threshold would only cost an iteration.
            let (old, new) = (self.values.get(counter), next.values.get(counter));
            values.set(counter, old.widen(new, &[]));
        }
        let moved = |dimension| values.get(dimension) != self.values.get(dimension);
        let counters_moved = counters.iter().any(|&counter| moved(counter));
        let leaves_point = shared.iter().any(|s| s.values[0].is_some() && moved(s.counter));
        let counter = counter.filter(|counter| counters.contains(counter));

        let limit = |side: Side| {
            let old =
                self.limit(side).filter(|l| l.terms().iter().all(|t| counters.contains(&t.0)));
            if leaves_point {
                self.join_limit(next, side, &shared)
            } else if old.is_some_and(|old| next.satisfies(side, old)) {
                old.cloned()
            } else if counters_moved || moved(side.0) {
                // A first slope is best taken from `next`, where a join may have found one.
                let counter = counter.filter(|_| old.is_some() || next.limit(side).is_none());
                let steeper = counter.and_then(|counter| self.steepen(next, side, old, counter));
                steeper.or_else(|| self.join_limit(next, side, &shared))
            } else {
                None
            }
        };
        let sides = self.candidates(next, !counters.is_empty());
        let limits = sides.into_iter().filter_map(|side| Some((side, limit(side)?))).collect();
        Gauge { values, counters, limits }
    }

    /// `next` is one iteration on, so what it exceeds the old limit by is missing from the slope.
    fn steepen(
        &self,
        next: &Gauge,
        side: Side,
        old: Option<&Linear>,
        counter: Dimension,
    ) -> Option<Linear> {
        let flat = Linear::constant(self.term_upper(side.0, side.1.into()));
        let old = old.or((flat.constant_term() != INFINITY).then_some(&flat))?;
        let growth =
            Some(next.excess(side, old)).filter(|growth| (1..INFINITY).contains(growth))?;
        let slopes = old.offset(old.constant_term().checked_neg()?)?.plus_term(counter, growth)?;
        self.fit(next, side, slopes)
    }
}
