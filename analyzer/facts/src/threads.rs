//! Which sites threads share, and which routines start, join or synchronise them.

use fixedbitset::FixedBitSet;
use parfix_libc::{Builtin, Models};
use triomphe::Arc;

use crate::call_graph::Groups;
use crate::effects::Effects;
use crate::ids::RoutineId;
use crate::points_to::PointsTo;
use crate::routine::CallSite;
use crate::sites::SiteKind;

/// All are empty in a program that starts no thread.
#[derive(Default)]
pub struct Threading {
    /// The sites that a thread may touch while another can reach them.
    pub shared: FixedBitSet,
    /// The globals among them, which a mutex can protect.
    pub shared_globals: FixedBitSet,
    /// By group: whether it may start a thread.
    starts: FixedBitSet,
    /// By group: whether it may take or release a mutex, or join a thread.
    synchronises: FixedBitSet,
    /// Whether a thread, or code that may run at any time, may start another.
    pub is_nested: bool,
}

/// What a function of the C library does to threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Synchronisation {
    /// Takes the mutex at its first argument.
    Lock,
    Unlock,
    /// Releases the mutex at its second argument, and takes it again.
    Wait,
    Join,
}

impl Synchronisation {
    pub fn of(name: &str) -> Option<Synchronisation> {
        Some(match name {
            "pthread_mutex_lock" | "pthread_rwlock_wrlock" => Synchronisation::Lock,
            "pthread_mutex_unlock" | "pthread_rwlock_unlock" => Synchronisation::Unlock,
            "pthread_cond_wait" | "pthread_cond_timedwait" => Synchronisation::Wait,
            "pthread_join" => Synchronisation::Join,
            _ => return None,
        })
    }
}

impl Threading {
    /// Also adds the shared sites to the footprints of the routines that synchronise.
    pub(crate) fn new(
        models: &Models,
        found: &PointsTo,
        groups: &Groups,
        effects: &mut Effects,
    ) -> Threading {
        let models_at = |site: &CallSite| {
            site.callees
                .iter()
                .map(|callee| (callee.routine, models.get(callee.function)))
                .collect::<Vec<_>>()
        };
        let starts = |site: &CallSite| {
            models_at(site)
                .iter()
                .any(|callee| callee.1.is_some_and(|m| m.builtin == Some(Builtin::Thread)))
        };
        let sites = found.routines.iter().flat_map(|routine| &routine.calls);
        let creations = sites.filter(|site| !site.callbacks.is_empty() && starts(site));
        let workers: Vec<RoutineId> =
            creations.flat_map(|site| &site.callbacks).filter_map(|c| c.routine).collect();
        if workers.is_empty() {
            return Threading::default();
        }
        let synchronises = |site: &CallSite| {
            site.may_leave
                || models_at(site).iter().any(|callee| match callee {
                    (_, Some(model)) => Synchronisation::of(model.name).is_some(),
                    (routine, None) => routine.is_none(),
                })
        };
        let closure = |test: &dyn Fn(&CallSite) -> bool| {
            let mut set = FixedBitSet::with_capacity(groups.count());
            for group in (0..groups.count()).rev() {
                let mut sites =
                    groups.members(group).iter().flat_map(|&member| &found.routines[member].calls);
                let holds = sites
                    .any(|site| test(site) || site.routines().any(|r| set.contains(groups.of(r))));
                set.set(group, holds);
            }
            set
        };
        let (starts, synchronises) = (closure(&starts), closure(&synchronises));
        let others = || workers.iter().copied().chain(found.roots.late());
        let mut touched = FixedBitSet::with_capacity(found.sites.len());
        others().for_each(|root| touched.union_with(&effects.of_group[groups.of(root)].touched));
        // A footprint leaves out the routine's own locals.
        touched.extend((0..found.sites.len()).filter(|&site| found.sites[site].is_local()));
        let mut shared = reachable(found);
        shared.intersect_with(&touched);
        let is_global = |&site: &usize| matches!(found.sites[site].kind, SiteKind::Global(_));
        let shared_globals = shared.ones().filter(is_global).collect();
        for group in synchronises.ones() {
            Arc::make_mut(&mut effects.of_group[group].touched).union_with(&shared);
        }
        let is_nested = others().any(|root| starts.contains(groups.of(root)));
        Threading { shared, shared_globals, starts, synchronises, is_nested }
    }

    pub fn has_threads(&self) -> bool {
        !self.starts.is_empty()
    }

    pub fn may_start(&self, group: usize) -> bool {
        self.starts.contains(group)
    }

    pub fn may_synchronise(&self, group: usize) -> bool {
        self.synchronises.contains(group)
    }
}

/// The sites that two threads can both name, or reach from such a site or from a thread's argument.
fn reachable(found: &PointsTo) -> FixedBitSet {
    let is_named = |&site: &usize| match found.sites[site].kind {
        SiteKind::Global(_) => !found.sites[site].is_thread_local,
        kind => matches!(kind, SiteKind::Libc(_)),
    };
    let given =
        [found.thread_arguments, found.escaped].into_iter().flat_map(|set| found.graph.sites(set));
    let mut work: Vec<usize> =
        (0..found.sites.len()).filter(is_named).chain(given.map(|site| site as usize)).collect();
    let (mut reached, mut seen) =
        (FixedBitSet::with_capacity(found.sites.len()), FixedBitSet::new());
    while let Some(site) = work.pop() {
        let held = found.graph.leader(found.graph.held_by(site as u32));
        seen.grow(held.index() + 1);
        if !reached.put(site) && !seen.put(held.index()) {
            work.extend(
                found
                    .graph
                    .sites(held)
                    .map(|site| site as usize)
                    .filter(|&site| !reached.contains(site)),
            );
        }
    }
    reached
}
