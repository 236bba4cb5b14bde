//! What each routine, with all that it calls, may read, write and free.

use fixedbitset::FixedBitSet;
use runtime::Executor;
use triomphe::Arc;

use crate::call_graph::Groups;
use crate::cfg::Cfg;
use crate::ids::RoutineId;
use crate::points_to::{PointsTo, Touch};
use crate::routine::Roots;
use crate::sets::{NodeId, Sets};
use crate::sites::{Site, SiteKind};

/// Sets of sites. Callers share those of their callees where they add nothing.
#[derive(Clone)]
pub struct Footprint {
    /// All that it needs of the state.
    pub touched: Arc<FixedBitSet>,
    /// What it may write on any way out, `longjmp` and `exit` included.
    pub written: Arc<FixedBitSet>,
    /// What it may have written when it returns.
    pub written_on_return: Arc<FixedBitSet>,
    pub freed: Arc<FixedBitSet>,
    pub freed_on_return: Arc<FixedBitSet>,
    /// Whether it may allocate on the heap.
    pub allocates: bool,
    /// Whether `written_on_return` has a member.
    pub leaves_changes: bool,
}

/// What may be wrong with an object that an unknown pointer leads to.
#[derive(Clone, Copy, Default)]
pub struct Hazards {
    pub garbage: bool,
    pub dead: bool,
}

pub struct Effects {
    pub of_group: Vec<Footprint>,
    /// Those of a call to an unknown function, with the routines that it may call back.
    pub unknown: Footprint,
    /// Those of the routines that it may call back alone.
    pub callbacks: Footprint,
    /// What it can reach: all that has escaped.
    pub escaped: Arc<FixedBitSet>,
    /// Those of the whole program, which never returns.
    pub all: Footprint,
    /// What signal handlers write, which may change at any time.
    pub asynchronous: Arc<FixedBitSet>,
    /// What signal handlers free before they return.
    pub freed_asynchronously: Arc<FixedBitSet>,
    /// What the routines that may start in any state touch.
    pub late: FixedBitSet,
    /// The sites on the heap.
    pub heap: FixedBitSet,
    /// The sites that may hold the address of a block or of a local.
    pub holders: FixedBitSet,
    /// By set of the pointer analysis.
    hazards: Vec<Hazards>,
}

impl Footprint {
    fn new(sites: usize) -> Footprint {
        let empty = Arc::new(FixedBitSet::with_capacity(sites));
        let [touched, written, written_on_return, freed, freed_on_return] =
            std::array::from_fn(|_| empty.clone());
        Footprint {
            touched,
            written,
            written_on_return,
            freed,
            freed_on_return,
            allocates: false,
            leaves_changes: false,
        }
    }

    fn sets(&mut self) -> [&mut Arc<FixedBitSet>; 5] {
        let Footprint { touched, written, written_on_return, freed, freed_on_return, .. } = self;
        [touched, written, written_on_return, freed, freed_on_return]
    }

    fn add(&mut self, found: &PointsTo, touch: Touch, node: NodeId, returns: bool) {
        let (writes, frees) =
            (matches!(touch, Touch::Write | Touch::Unknown), touch == Touch::Free);
        self.allocates |= touch == Touch::Allocate;
        let wanted = [true, writes, writes && returns, frees, frees && returns];
        for (set, _) in self.sets().into_iter().zip(wanted).filter(|(_, wanted)| *wanted) {
            let set = Arc::make_mut(set);
            found.graph.named_sites(node).iter().for_each(|&site| set.insert(site as usize));
            if found.graph.is_collapsed(node) {
                set.union_with(found.graph.collapsed());
            }
        }
    }

    /// Adds those of a callee, after which control may return, or which may throw to here.
    fn add_call(&mut self, callee: &Footprint, returns: bool) {
        include(&mut self.touched, &callee.touched);
        include(&mut self.written, &callee.written);
        include(&mut self.freed, &callee.freed);
        self.allocates |= callee.allocates;
        if returns {
            include(&mut self.written_on_return, &callee.written_on_return);
            include(&mut self.freed_on_return, &callee.freed_on_return);
        }
    }
}

/// What the steps of a group do themselves. Each flag says whether a return may follow.
struct Direct {
    steps: Footprint,
    calls_unknown: Option<bool>,
    /// The other groups that it calls.
    callees: Vec<(usize, bool)>,
    catches: bool,
    is_recursive: bool,
}

impl Direct {
    fn new(
        found: &PointsTo,
        groups: &Groups,
        cfgs: &[Option<Cfg>],
        returning: &[FixedBitSet],
        group: usize,
        steps: Footprint,
    ) -> Direct {
        let members = groups.members(group);
        let is_recursive = groups.is_recursive(members[0]);
        let mut direct = Direct {
            steps,
            calls_unknown: None,
            callees: Vec::new(),
            catches: false,
            is_recursive,
        };
        let mut steps = Vec::new();
        for &member in members {
            let routine = &found.routines[member];
            let Some(cfg) = &cfgs[routine.function.index()] else { continue };
            let returns = |block| returning[routine.function.index()].contains(block);
            direct.catches |= cfg.catches;
            let touched = found.touched[member].iter();
            steps.extend(touched.map(|t| (found.graph.leader(t.sites), t.touch, returns(t.block))));
            for (site, &(block, _)) in routine.calls.iter().zip(&cfg.calls) {
                let callees = site.routines().map(|r| groups.of(r)).filter(|&other| other != group);
                direct.callees.extend(callees.map(|callee| (callee, returns(block))));
            }
        }
        direct.callees.sort_unstable();
        direct.callees.dedup();
        steps.sort_unstable();
        steps.dedup();
        for (sites, touch, returns) in steps {
            match touch {
                Touch::Unknown => direct.calls_unknown = direct.calls_unknown.max(Some(returns)),
                touch => direct.steps.add(found, touch, sites, returns),
            }
        }
        direct
    }
}

fn include(set: &mut Arc<FixedBitSet>, more: &Arc<FixedBitSet>) {
    if Arc::ptr_eq(set, more) || set.is_subset(more) {
        *set = more.clone();
    } else if !more.is_subset(set) {
        Arc::make_mut(set).union_with(more);
    }
}

impl Effects {
    pub fn new(
        found: &PointsTo,
        groups: &Groups,
        cfgs: &[Option<Cfg>],
        returning: &[FixedBitSet],
        all_exported: bool,
        executor: &Executor,
    ) -> Effects {
        let empty = Footprint::new(found.sites.len());
        let mut effects = Effects {
            of_group: vec![empty.clone(); groups.count()],
            unknown: empty.clone(),
            callbacks: empty.clone(),
            escaped: empty.written.clone(),
            freed_asynchronously: empty.freed.clone(),
            all: empty.clone(),
            asynchronous: empty.written.clone(),
            late: FixedBitSet::with_capacity(found.sites.len()),
            heap: FixedBitSet::with_capacity(found.sites.len()),
            holders: FixedBitSet::with_capacity(found.sites.len()),
            hazards: Vec::new(),
        };
        let is_heap = |site: &usize| matches!(found.sites[*site].kind, SiteKind::Heap(..));
        effects.heap.extend((0..found.sites.len()).filter(is_heap));
        let holds_mortal = |site: &usize| {
            let held = found.graph.held_by(*site as u32);
            let is_mortal =
                |&site: &u32| is_heap(&(site as usize)) || found.sites[site as usize].is_local();
            found.graph.is_collapsed(held) || found.graph.named_sites(held).iter().any(is_mortal)
        };
        effects.holders.extend((0..found.sites.len()).filter(holds_mortal));
        effects.unknown.add(found, Touch::Unknown, found.escaped, true);
        effects.escaped = effects.unknown.written.clone();
        let direct = executor.map(0..groups.count(), |group| {
            Direct::new(found, groups, cfgs, returning, group, empty.clone())
        });
        // A handler may end with `longjmp`, so what it writes comes back to every `setjmp`.
        let mut interrupts = empty;
        // The first pass finds what callbacks and handlers do, and the second passes that on.
        for _ in 0..1 + usize::from(found.roots.escaped.len() + found.roots.handlers.len() > 0) {
            for group in (0..groups.count()).rev() {
                effects.of_group[group] =
                    effects.collect(found, groups.members(group), &direct[group], &interrupts);
            }
            for &routine in &found.roots.escaped {
                effects.unknown.add_call(&effects.of_group[groups.of(routine)], true);
                effects.callbacks.add_call(&effects.of_group[groups.of(routine)], true);
            }
            for &routine in &found.roots.handlers {
                interrupts.add_call(&effects.of_group[groups.of(routine)], true);
            }
        }
        effects.asynchronous = interrupts.written_on_return;
        effects.freed_asynchronously = interrupts.freed_on_return;
        // Locals drop out of footprints at their routines, so the whole is made from the steps.
        for own in &direct {
            effects.all.add_call(&own.steps, false);
        }
        if found.roots.is_library || direct.iter().any(|own| own.calls_unknown.is_some()) {
            effects.all.add(found, Touch::Unknown, found.escaped, true);
        }
        // The entries of a library may be called again, after any other.
        let Roots { entries, is_library, .. } = &found.roots;
        let entries = entries.iter().copied().filter(|_| *is_library || all_exported);
        for root in found.roots.late().chain(entries) {
            effects.late.union_with(&effects.of_group[groups.of(root)].touched);
        }
        effects.find_hazards(&found.sites, &found.graph);
        effects
    }

    pub fn hazards(&self, node: NodeId) -> Hazards {
        self.hazards[node.index()]
    }

    fn collect(
        &self,
        found: &PointsTo,
        members: &[RoutineId],
        direct: &Direct,
        interrupts: &Footprint,
    ) -> Footprint {
        let mut own = direct.steps.clone();
        direct.calls_unknown.inspect(|&returns| own.add_call(&self.unknown, returns));
        for &(callee, returns) in &direct.callees {
            own.add_call(&self.of_group[callee], returns);
        }
        if direct.catches {
            own.add_call(interrupts, true);
            own.written_on_return = own.written.clone();
            own.freed_on_return = own.freed.clone();
        }
        // The routine's locals exist before the call only in a recursion, which may pass through
        // unknown code.
        for site in members.iter().flat_map(|&member| found.routines[member].locals.clone()) {
            let reentered = !found.roots.escaped.is_empty() && found.sites[site as usize].outlives;
            if !(reentered || direct.is_recursive && found.sites[site as usize].escapes) {
                let holding = own.sets().into_iter().filter(|set| set.contains(site as usize));
                holding.for_each(|set| Arc::make_mut(set).remove(site as usize));
            }
        }
        own.leaves_changes = !own.written_on_return.is_clear();
        own
    }

    pub fn find_hazards(&mut self, sites: &[Site], graph: &Sets) {
        let of_site = |number: usize| {
            let site = &sites[number];
            Hazards {
                garbage: site.takes_garbage || site.starts_as_garbage,
                dead: match site.kind {
                    SiteKind::Heap(..) => self.all.freed.contains(number),
                    _ => (site.is_local() || site.is_thread_local) && site.outlives,
                },
            }
        };
        let add = |all: Hazards, site: usize| {
            let one = of_site(site);
            Hazards { garbage: all.garbage | one.garbage, dead: all.dead | one.dead }
        };
        let collapsed = graph.collapsed().ones().fold(Hazards::default(), add);
        let of_set = |node: NodeId| {
            if graph.leader(node) != node {
                return Hazards::default();
            }
            let start = if graph.is_collapsed(node) { collapsed } else { Hazards::default() };
            graph.named_sites(node).iter().map(|&site| site as usize).fold(start, add)
        };
        let of_leaders: Vec<_> = graph.nodes().map(of_set).collect();
        self.hazards = graph.nodes().map(|n| of_leaders[graph.leader(n).index()]).collect();
    }
}
