//! The fixpoint of routines that call each other.
//!
//! Each has one entry state and one return state, which grow in rounds. A round solves the routines
//! whose inputs changed side by side, and then takes in what they found in a fixed order.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use parfix_domains::Merge;
use parfix_facts::{Facts, RoutineId};

use super::gather::join_by_callee;
use super::{Solver, routine};
use crate::limits::{CYCLE_SATURATION_DELAY, CYCLE_WIDENING_DELAY, SMALL_CYCLE};
use crate::state::{Entry, Return, Returns};
use crate::verdicts::{Callee, Cycle, Record};

#[derive(Clone, Default)]
struct Member {
    entry: Option<Entry>,
    entry_growths: u32,
    return_growths: u32,
    stale: bool,
}

/// Merges `new` into `old`, and returns whether that grew.
fn grow<T: Clone + PartialEq>(
    old: &mut Option<T>,
    new: &T,
    growths: &mut u32,
    thresholds: &[i128],
    merge: impl Fn(&mut T, &T, Merge),
) -> bool {
    let Some(known) = old else {
        *old = Some(new.clone());
        return true;
    };
    let before = known.clone();
    let how = match *growths {
        ..CYCLE_WIDENING_DELAY => Merge::Join,
        CYCLE_WIDENING_DELAY..CYCLE_SATURATION_DELAY => Merge::Widen { thresholds, patient: true },
        _ => Merge::Saturate,
    };
    merge(known, new, how);
    *growths += u32::from(*known != before);
    *known != before
}

impl Solver<'_> {
    /// Solves a group from the calls into it, each to another member.
    pub(super) fn solve_cycle(
        &self,
        calls: Vec<(RoutineId, Entry)>,
        depth: u32,
        is_summary: bool,
    ) -> (Cycle, Returns) {
        let facts = self.facts;
        let group = facts.groups.of(calls[0].0);
        let (routines, footprint) = (facts.groups.members(group), facts.footprint(calls[0].0));
        let exact = facts.inlining.is_exact(group);
        let mut members = vec![Member::default(); routines.len()];
        let enter = |members: &mut [Member], calls: Vec<(RoutineId, Entry)>| {
            let mut called: Vec<_> = members.iter().map(|_| None).collect();
            for (routine, entry) in calls {
                called[facts.groups.position(routine)] = Some((routine, entry));
            }
            let called = members.iter_mut().zip(called).filter_map(|(m, call)| Some((m, call?)));
            facts.executor.map(called.collect::<Vec<_>>(), |(member, (routine, mut entry))| {
                if !exact && routines.len() > SMALL_CYCLE {
                    self.prior.apply_summarised(&mut entry.objects, &footprint.written);
                }
                let thresholds = if exact { facts.cfg(routine).bounds.of_recursion() } else { &[] };
                let Member { entry: known, entry_growths, .. } = member;
                member.stale |= grow(known, &entry, entry_growths, thresholds, Entry::merge);
            });
        };
        enter(&mut members, calls);
        let mut cycle = Cycle { members: routines.iter().map(|_| None).collect() };
        let (mut assumed, mut last) =
            (Returns(vec![None; routines.len()]), Returns(vec![None; routines.len()]));
        loop {
            let all = members.iter_mut().zip(&mut cycle.members).zip(&mut last.0).enumerate();
            let mut round: Vec<_> = all.filter(|(_, ((member, _), _))| member.stale).collect();
            if round.is_empty() {
                return (cycle, last);
            }
            let fresh: Vec<usize> = round.iter().map(|solved| solved.0).collect();
            round.sort_by_key(|solved| Reverse(facts.inlining.own_cost(routines[solved.0])));
            let grown = facts.executor.map(round, |(at, ((member, record), last))| {
                let cycle = exact.then_some(&assumed);
                let activation = self.activation(routines[at], depth, cycle, is_summary);
                member.stale = false;
                let (returns, found) =
                    routine::solve(self, &activation, member.entry.as_ref()?, false);
                (*last, *record) = (returns.into_iter().next(), Some(found));
                let (returned, mut known) =
                    (last.as_ref().filter(|_| exact)?, assumed.0[at].clone());
                grow(&mut known, returned, &mut member.return_growths, &[], Return::merge)
                    .then_some((at, known))
            });
            let mut changed = FixedBitSet::with_capacity(routines.len());
            for (at, known) in grown.into_iter().flatten() {
                assumed.0[at] = known;
                changed.insert(at);
            }
            let inner = fresh
                .iter()
                .flat_map(|&at| &cycle.members[at])
                .flat_map(|record| calls_within(facts, record));
            enter(&mut members, join_by_callee(facts, inner, !exact));
            for (member, record) in
                members.iter_mut().zip(&cycle.members).filter(|_| !changed.is_clear())
            {
                member.stale |= record
                    .iter()
                    .flat_map(|r| calls_within(facts, r))
                    .any(|call| changed.contains(facts.groups.position(call.0)));
            }
        }
    }
}

/// The calls of a record to members of its own group.
fn calls_within<'r>(
    facts: &Facts,
    record: &'r Record,
) -> impl Iterator<Item = (RoutineId, &'r Entry)> {
    record.calls.iter().filter_map(|(_, callee)| match callee {
        Callee::Summarised(routine, entry)
            if facts.groups.of(*routine) == facts.groups.of(record.routine) =>
        {
            Some((*routine, &**entry))
        }
        _ => None,
    })
}
