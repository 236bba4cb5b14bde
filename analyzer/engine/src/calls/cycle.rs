//! The fixpoint of routines that call each other.
//!
//! Each has one entry state and one return state, which grow in rounds. A round solves the routines
//! whose inputs changed side by side, and then takes in what they found in a fixed order.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use parfix_domains::Merge;

use super::gather::join_by_callee;
use super::{Activation, Callee, Entry, Record, Return, Solver, routine};
use crate::memory;
use crate::setting::{RoutineId, Setting};

/// How many times an entry or a return grows before it is widened, and before it is saturated.
const WIDENING_DELAY: u32 = 2;
const SATURATION_DELAY: u32 = 16;
/// A summarised cycle with more members forgets at once what any of them writes, to save rounds.
const SMALL_CYCLE: usize = 8;

/// The records of the members of a group, by their position in it. A unit outside any cycle is a
/// group of one.
pub(crate) struct Cycle {
    pub members: Vec<Option<Record>>,
}

/// What each member of a group returns, by its position.
pub(crate) struct Returns(Vec<Option<Return>>);

impl Returns {
    pub(crate) fn of(&self, setting: &Setting, routine: RoutineId) -> Option<&Return> {
        self.0[setting.groups.position(routine)].as_ref()
    }

    pub(super) fn take(&mut self, setting: &Setting, routine: RoutineId) -> Option<Return> {
        self.0[setting.groups.position(routine)].take()
    }
}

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
        ..WIDENING_DELAY => Merge::Join,
        WIDENING_DELAY..SATURATION_DELAY => Merge::Widen { thresholds, patient: true },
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
        is_unit: bool,
    ) -> (Cycle, Returns) {
        let setting = self.setting;
        let group = setting.groups.of(calls[0].0);
        let (routines, footprint) = (setting.groups.members(group), setting.footprint(calls[0].0));
        let exact = setting.budget.is_exact(group);
        let mut members = vec![Member::default(); routines.len()];
        let enter = |members: &mut [Member], calls: Vec<(RoutineId, Entry)>| {
            let mut called: Vec<_> = members.iter().map(|_| None).collect();
            for (routine, entry) in calls {
                called[setting.groups.position(routine)] = Some((routine, entry));
            }
            let called = members.iter_mut().zip(called).filter_map(|(m, call)| Some((m, call?)));
            setting.executor.map(called.collect::<Vec<_>>(), |(member, (routine, mut entry))| {
                if !exact && routines.len() > SMALL_CYCLE {
                    memory::overwrite(setting, &mut entry.objects, &footprint.written);
                }
                let thresholds =
                    if exact { setting.code(routine).bounds.of_recursion() } else { &[] };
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
            round.sort_by_key(|solved| Reverse(setting.budget.own_cost(routines[solved.0])));
            let grown = setting.executor.map(round, |(at, ((member, record), last))| {
                let cycle = exact.then_some(&assumed);
                let activation =
                    Activation { solver: self, routine: routines[at], depth, cycle, is_unit };
                member.stale = false;
                let (returns, found) = routine::solve(&activation, member.entry.as_ref()?, false);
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
                .flat_map(|record| handed_within(setting, record));
            enter(&mut members, join_by_callee(setting, inner, !exact));
            for (member, record) in
                members.iter_mut().zip(&cycle.members).filter(|_| !changed.is_clear())
            {
                member.stale |= record
                    .iter()
                    .flat_map(|r| handed_within(setting, r))
                    .any(|call| changed.contains(setting.groups.position(call.0)));
            }
        }
    }
}

/// The calls of a record to members of its own group.
fn handed_within<'r>(
    setting: &Setting,
    record: &'r Record,
) -> impl Iterator<Item = (RoutineId, &'r Entry)> {
    record.calls.iter().filter_map(|(_, callee)| match callee {
        Callee::Handed(routine, entry)
            if setting.groups.of(*routine) == setting.groups.of(record.routine) =>
        {
            Some((*routine, &**entry))
        }
        _ => None,
    })
}
