//! The `gauge` domain (Venet, CAV 2012): each dimension lies between two linear functions of the
//! counters of the loops around it. It is reduced with intervals and congruences.

mod merge;

use smallvec::SmallVec;

use super::bounds::{INFINITY, multiple, sum};
use super::domain::{Assignment, Domain};
use super::interval_congruence::IntervalCongruence;
use super::linear::Namer;
use super::pointwise::Fact;
use super::{Bounds, Congruence, Dimension, Linear};

/// A dimension and a sign, which is 1 or -1.
type Side = (Dimension, i8);

fn sides(dimension: Dimension) -> [Side; 2] {
    [(dimension, -1), (dimension, 1)]
}

/// Whether `form` can be a limit: it depends on a counter and has a finite constant.
fn is_sloped(form: &Linear) -> bool {
    !form.terms().is_empty() && form.constant_term() != INFINITY
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Gauge {
    /// Of all dimensions, the counters included.
    values: IntervalCongruence,
    /// Sorted.
    counters: SmallVec<[Dimension; 4]>,
    /// Sorted: `side <= form`, where the form mentions only counters and the side is not one.
    limits: Vec<(Side, Linear)>,
}

impl Gauge {
    fn is_counter(&self, dimension: Dimension) -> bool {
        self.counters.contains(&dimension)
    }

    /// Most queries are about one dimension that is no counter, and need no arithmetic.
    fn as_variable(&self, linear: &Linear) -> Option<Dimension> {
        linear.as_dimension().filter(|&dimension| !self.is_counter(dimension))
    }

    fn place(&self, side: Side) -> Result<usize, usize> {
        self.limits.binary_search_by_key(&side, |limit| limit.0)
    }

    fn limit(&self, side: Side) -> Option<&Linear> {
        self.place(side).ok().map(|at| &self.limits[at].1)
    }

    fn range(&self, dimension: Dimension) -> Bounds {
        self.values.get(dimension).bounds()
    }

    /// An upper bound of one term, by its interval.
    fn term_upper(&self, dimension: Dimension, coefficient: i128) -> i128 {
        multiple(self.range(dimension).uppers()[usize::from(coefficient < 0)], coefficient.abs())
    }

    /// An upper bound by intervals alone.
    fn upper(&self, linear: &Linear) -> i128 {
        let terms = linear.terms().iter().map(|&(dimension, k)| self.term_upper(dimension, k));
        terms.fold(linear.constant_term(), sum)
    }

    /// A function of the counters that is at least `sign * linear`.
    fn form(&self, linear: &Linear, sign: i128) -> Option<Linear> {
        let mut form = Linear::constant(linear.constant_term().checked_mul(sign)?);
        for &(dimension, k) in linear.terms() {
            let k = k * sign;
            form = if self.is_counter(dimension) {
                form.plus_term(dimension, k)?
            } else if let Some(limit) = self.limit((dimension, k.signum() as i8)) {
                form.plus_multiple(limit, k.abs())?
            } else {
                form.offset(Some(self.term_upper(dimension, k)).filter(|&c| c != INFINITY)?)?
            };
        }
        Some(form)
    }

    /// Replaces each counter that `keep` refuses by its bound.
    fn eliminate(&self, form: &Linear, keep: impl Fn(Dimension) -> bool) -> Option<Linear> {
        let mut left = form.clone();
        for &(counter, k) in form.terms().iter().filter(|term| !keep(term.0)) {
            let bound = Some(self.term_upper(counter, k)).filter(|&c| c != INFINITY)?;
            left = left.plus_term(counter, -k)?.offset(bound)?;
        }
        Some(left).filter(is_sloped)
    }

    /// By how much `side` may exceed `form`.
    fn excess(&self, side: Side, form: &Linear) -> i128 {
        let over = |limit: &Linear| limit.minus(form).map_or(INFINITY, |gap| self.upper(&gap));
        let by_interval = match self.term_upper(side.0, side.1.into()) {
            INFINITY => INFINITY,
            bound => over(&Linear::constant(bound)),
        };
        self.limit(side).map_or(by_interval, |limit| over(limit).min(by_interval))
    }

    /// Adopts a limit that holds, if it is nowhere worse than the present one.
    fn offer(&mut self, side: Side, form: Linear) {
        if !is_sloped(&form) || self.is_counter(side.0) || self.excess(side, &form) <= 0 {
            return;
        }
        match self.place(side) {
            Err(at) => self.limits.insert(at, (side, form)),
            Ok(at) if form.minus(&self.limits[at].1).is_some_and(|gap| self.upper(&gap) <= 0) => {
                self.limits[at].1 = form;
            }
            Ok(_) => {}
        }
    }

    /// What `sign * linear <= most` says of the counters, and of the limits of its terms.
    fn deduce(&mut self, linear: &Linear, sign: i128, most: i128) -> bool {
        if most == INFINITY {
            return true;
        }
        if linear.terms().len() > 1 {
            for &(dimension, k) in linear.terms().iter().filter(|term| term.1.abs() == 1) {
                let rest = linear.clone().plus_term(dimension, -k);
                if let Some(form) = rest.and_then(|rest| self.form(&rest, -sign)?.offset(most)) {
                    self.offer((dimension, (k * sign) as i8), form);
                }
            }
        }
        self.form(linear, -sign).is_none_or(|negated| self.require(&negated, -most))
    }

    /// Narrows the counters so that `form` can reach `least`.
    fn require(&mut self, form: &Linear, least: i128) -> bool {
        self.upper(form) >= least && self.values.assume(form, Bounds::at_least(least))
    }

    /// Lets the intervals bound the counters through the limits, and then the reverse.
    fn reduce(&mut self) -> bool {
        let limits = std::mem::take(&mut self.limits);
        let feasible = limits.iter().all(|&((dimension, sign), ref form)| {
            match self.term_upper(dimension, (-sign).into()) {
                INFINITY => true,
                negated => self.require(form, -negated),
            }
        }) && limits.iter().all(|&((dimension, sign), ref form)| {
            let most = self.upper(form);
            let bounds = Bounds::at_most(most).times(sign.into());
            most >= self.term_upper(dimension, sign.into())
                || self.values.refine(dimension, bounds, Congruence::ANY)
        });
        self.limits = limits;
        feasible
    }

    /// The function of the counters that `linear` equals, if there is one.
    fn exact_form(&self, linear: &Linear) -> Option<Linear> {
        let form = self.form(linear, 1)?;
        (form.times(-1)? == self.form(linear, -1)?).then_some(form)
    }

    fn counter_ranges(&self) -> SmallVec<[Bounds; 4]> {
        self.counters.iter().map(|&counter| self.range(counter)).collect()
    }
}

impl Domain for Gauge {
    const USES_COUNTERS: bool = true;

    fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        let others = self.limits.iter().map(|limit| limit.0.0).chain(self.counters.iter().copied());
        let mut all: SmallVec<[_; 64]> = self.values.dimensions().collect();
        for dimension in others {
            if let Err(at) = all.binary_search(&dimension) {
                all.insert(at, dimension);
            }
        }
        all.into_iter()
    }

    fn bounds(&self, linear: &Linear) -> Bounds {
        let plain = self.values.evaluate(linear);
        if !linear.terms().iter().flat_map(|term| sides(term.0)).any(|s| self.place(s).is_ok()) {
            return plain.bounds();
        }
        let upper = |sign: i8| match self.as_variable(linear) {
            Some(variable) => {
                self.limit((variable, sign)).map_or(INFINITY, |form| self.upper(form))
            }
            None => self.form(linear, sign.into()).map_or(INFINITY, |form| self.upper(&form)),
        };
        let gauged = Bounds::from_uppers([upper(1), upper(-1)]);
        plain.refine(gauged, Congruence::ANY).unwrap_or(plain).bounds()
    }

    fn congruence(&self, linear: &Linear) -> Congruence {
        let plain = self.values.congruence(linear);
        let is_loose = |variable| sides(variable).iter().any(|&side| self.place(side).is_err());
        if self.as_variable(linear).is_some_and(is_loose) {
            return plain;
        }
        let exact = self.exact_form(linear);
        exact.and_then(|form| plain.meet(self.values.congruence(&form))).unwrap_or(plain)
    }

    fn assume(&mut self, linear: &Linear, bounds: Bounds) -> bool {
        let before = self.counter_ranges();
        let [above, below] = bounds.uppers();
        self.values.assume(linear, bounds)
            && (self.counters.is_empty()
                || self.deduce(linear, 1, above)
                    && self.deduce(linear, -1, below)
                    && (self.counter_ranges() == before || self.reduce()))
    }

    fn assume_congruent(&mut self, linear: &Linear, class: Congruence) -> bool {
        self.values.assume_congruent(linear, class) && self.reduce()
    }

    fn project(&self, assignments: &[Assignment]) -> Self {
        let stays = |counter: &Dimension| {
            let place = assignments.binary_search_by_key(counter, |entry| entry.0);
            place.is_ok_and(|at| assignments[at].1.as_dimension() == Some(*counter))
        };
        let mut result = Gauge {
            values: self.values.project(assignments),
            counters: self.counters.iter().copied().filter(stays).collect(),
            limits: Vec::with_capacity(self.limits.len()),
        };
        if self.counters.is_empty() {
            return result;
        }
        let loses_counter = result.counters.len() < self.counters.len();
        for &(target, source) in assignments {
            let copied = source.as_dimension().filter(|&source| !self.is_counter(source));
            if copied.is_none() || loses_counter {
                // A failure means that there was no point, and then any result is sound.
                result.values.refine(target, self.bounds(source), Congruence::ANY);
            }
            if result.is_counter(target) {
                continue;
            }
            for side in sides(target) {
                let form = match copied {
                    Some(source) => self.limit((source, side.1)).cloned(),
                    None => self.form(source, side.1.into()),
                };
                let form = form.and_then(|form| self.eliminate(&form, |c| result.is_counter(c)));
                result.limits.extend(form.map(|form| (side, form)));
            }
        }
        result
    }

    fn retain(&mut self, keep: &dyn Fn(Dimension) -> bool) {
        if self.counters.iter().all(|&counter| keep(counter)) {
            self.values.retain(keep);
            self.limits.retain(|limit| keep(limit.0.0));
            return;
        }
        let kept: Vec<_> =
            self.dimensions().filter(|&d| keep(d)).map(|d| (d, Linear::of(d))).collect();
        *self = self.project(&kept.iter().map(|(to, from)| (*to, from)).collect::<Vec<_>>());
    }

    fn meet(&mut self, other: &Self) -> bool {
        if !self.values.meet(&other.values) {
            return false;
        }
        self.counters.extend_from_slice(&other.counters);
        self.counters.sort_unstable();
        self.counters.dedup();
        self.limits.retain(|limit| !other.is_counter(limit.0.0));
        for (side, form) in &other.limits {
            self.offer(*side, form.clone());
        }
        self.reduce()
    }

    fn join(&self, other: &Self) -> Self {
        self.join_gauges(other)
    }

    fn widen(&self, next: &Self, counter: Option<Dimension>, thresholds: &[i128]) -> Self {
        self.widen_gauges(next, counter, thresholds)
    }

    fn closure(&self) -> Option<Self> {
        let mut reduced = (!self.limits.is_empty()).then(|| self.clone())?;
        (reduced.reduce() && reduced.values != self.values).then_some(reduced)
    }

    fn leq(&self, other: &Self) -> bool {
        self.values.leq(&other.values)
            && other.counters.iter().all(|&counter| self.is_counter(counter))
            && other.limits.iter().all(|(side, form)| self.satisfies(*side, form))
    }

    fn start_counter(&mut self, counter: Dimension) {
        if self.is_counter(counter) || sides(counter).iter().any(|&side| self.place(side).is_ok()) {
            self.retain(&|dimension| dimension != counter);
        }
        self.values.set(counter, Fact::around(Bounds::exactly(0), Congruence::ANY));
        self.counters.insert(self.counters.partition_point(|&other| other < counter), counter);
    }

    fn step_counter(&mut self, counter: Dimension) {
        if !self.is_counter(counter) {
            // The loop was entered from the side, so nothing counted its iterations.
            return self.retain(&|dimension| dimension != counter);
        }
        let old = self.values.get(counter);
        let bounds = old.bounds().plus(Bounds::exactly(1));
        self.values.set(counter, Fact::around(bounds, old.congruence() + Congruence::constant(1)));
        self.limits.retain_mut(|(_, form)| {
            let shifted = form.offset(-form.coefficient(counter)).filter(is_sloped);
            shifted.map(|shifted| *form = shifted).is_some()
        });
    }

    fn describe(&self, name: Namer) -> Vec<String> {
        let line = |&((dimension, sign), ref form): &(Side, Linear)| {
            let relation = match (self.exact_form(&Linear::of(dimension)).is_some(), sign) {
                (true, 1) => "=",
                (true, _) => return None,
                (false, 1) => "<=",
                (false, _) => ">=",
            };
            Some(format!(
                "{} {relation} {}",
                name(dimension)?,
                form.times(sign.into())?.show(name)?
            ))
        };
        self.limits.iter().filter_map(line).chain(self.values.describe(name)).collect()
    }
}
