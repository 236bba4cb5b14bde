//! The fixpoint of routines that call each other.
//!
//! Each has one entry state and one return state, which grow in rounds. A round solves the routines
//! whose inputs changed side by side, and then takes in what they found in a fixed order.

use parfix_domains::Merge;
use rustc_hash::FxHashMap;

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
            for (routine, mut entry) in calls {
                if !exact && routines.len() > SMALL_CYCLE {
                    memory::blur(&mut entry.objects, &footprint.written);
                }
                let member = &mut members[setting.groups.position(routine)];
                let thresholds =
                    if exact { setting.code(routine).bounds.of_recursion() } else { &[] };
                member.stale |= grow(
                    &mut member.entry,
                    &entry,
                    &mut member.entry_growths,
                    thresholds,
                    Entry::merge,
                );
            }
        };
        enter(&mut members, calls);
        let mut cycle = Cycle { members: routines.iter().map(|_| None).collect() };
        let (mut assumed, mut last) =
            (Returns(vec![None; routines.len()]), Returns(vec![None; routines.len()]));
        loop {
            let stale = members.iter().enumerate().filter(|(_, member)| member.stale);
            let round: Vec<(usize, &Entry)> =
                stale.filter_map(|(at, member)| Some((at, member.entry.as_ref()?))).collect();
            if round.is_empty() {
                return (cycle, last);
            }
            let solved = setting.executor.map(round, |(at, entry)| {
                let cycle = exact.then_some(&assumed);
                let activation =
                    Activation { solver: self, routine: routines[at], depth, cycle, is_unit };
                (at, routine::solve(&activation, entry, false))
            });
            members.iter_mut().for_each(|member| member.stale = false);
            let mut changed = Vec::new();
            let mut fresh = Vec::new();
            for (at, (returns, record)) in solved {
                last.0[at] = returns.into_iter().next();
                if let Some(returned) = last.0[at].as_ref().filter(|_| exact)
                    && grow(
                        &mut assumed.0[at],
                        returned,
                        &mut members[at].return_growths,
                        &[],
                        Return::merge,
                    )
                {
                    changed.push(routines[at]);
                }
                fresh.push(at);
                cycle.members[at] = Some(record);
            }
            let inner = fresh
                .iter()
                .flat_map(|&at| &cycle.members[at])
                .flat_map(|record| handed_within(setting, record));
            enter(&mut members, join_by_callee(setting, inner, !exact));
            for (member, record) in
                members.iter_mut().zip(&cycle.members).filter(|_| !changed.is_empty())
            {
                member.stale |= record
                    .iter()
                    .flat_map(|r| handed_within(setting, r))
                    .any(|call| changed.contains(&call.0));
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

/// One entry for each callee, with just the objects that it may touch. Calls are joined in order.
pub(super) fn join_by_callee<'e>(
    setting: &Setting,
    calls: impl IntoIterator<Item = (RoutineId, &'e Entry)>,
    summarised: bool,
) -> Vec<(RoutineId, Entry)> {
    let mut joined: FxHashMap<RoutineId, Entry> = FxHashMap::default();
    let mut last: Option<(&Entry, usize, Entry)> = None;
    for (routine, entry) in calls {
        let group = setting.groups.of(routine);
        let known = last.take().filter(|last| std::ptr::eq(last.0, entry) && last.1 == group);
        let local =
            known.map_or_else(|| entry.localized(setting, routine, summarised), |last| last.2);
        joined
            .entry(routine)
            .and_modify(|all| all.merge(&local, Merge::Join))
            .or_insert_with(|| local.clone());
        last = Some((entry, group, local));
    }
    let mut joined: Vec<_> = joined.into_iter().collect();
    joined.sort_unstable_by_key(|call| call.0);
    joined
}
