//! All that is decided before solving, or worked out on first use from that alone.

mod inlining;
mod jumps;
mod relays;
mod schedule;
mod tables;

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use fixedbitset::FixedBitSet;
use parfix_domains::{Map, Object};
use parfix_ir::{Body, Function, FunctionId, Op, Operand, Program, Type};
use parfix_libc::Models;
use runtime::Executor;

pub use inlining::Inlining;
pub use schedule::Schedule;

use crate::call_graph::Groups;
use crate::cfg::{Cfg, find_returning_blocks};
use crate::effects::{Effects, Footprint};
use crate::ids::{RoutineId, SiteId};
use crate::options::FactOptions;
use crate::points_to::{Cloning, PointsTo};
use crate::routine::{Roots, Routine};
use crate::sets::Sets;
use crate::sites::{Site, SiteKind, StaticSites};
use crate::statics::initialize;
use crate::threads::Threading;

/// The name of an entry point that the program does not define.
pub struct MissingEntry(pub String);

pub struct Facts<'a> {
    pub program: &'a Program,
    pub options: FactOptions,
    pub executor: &'a Executor,
    pub models: Models,
    /// By function.
    pub cfgs: Vec<Option<Cfg>>,
    /// By function: the blocks on a way to its return.
    pub returning: Vec<FixedBitSet>,
    pub statics: StaticSites,
    pub sites: Vec<Site>,
    pub sets: Sets,
    pub routines: Vec<Routine>,
    pub roots: Roots,
    /// The cycles of the call graph.
    pub groups: Groups,
    pub effects: Effects,
    pub threading: Threading,
    pub inlining: Inlining,
    /// The objects that may change, as they are at the start.
    pub initial: Map<Object>,
    /// Whether the program may leave the "C" locale.
    pub sets_locale: bool,
    pub tables: tables::Tables,
    /// By routine, made on first use.
    schedules: Vec<OnceLock<Schedule>>,
    jump_values: OnceLock<Option<Vec<i128>>>,
}

impl<'a> Facts<'a> {
    pub fn new(
        program: &'a Program,
        options: FactOptions,
        executor: &'a Executor,
        phases: &mut Vec<(&'static str, Duration)>,
    ) -> Result<Facts<'a>, MissingEntry> {
        let start = Instant::now();
        let entries = entries(program, &options)?;
        let models = Models::new(program, options.libc);
        let cfgs = executor.map(program.functions.iter().zip(0..), |(function, id)| {
            let body = function.body.as_ref().filter(|_| models.get(FunctionId(id)).is_none())?;
            Some(Cfg::new(body, &models, &options))
        });
        let direct = Groups::new(cfgs.len(), |function| direct_callees(cfgs[function].as_ref()));
        let returning = find_returning_blocks(program, &cfgs, &models, direct.bottom_up());
        let plain = direct.bottom_up().filter(|&function| !direct.is_recursive(function));
        let cloning = Cloning::new(program, &cfgs, &models, plain);
        phases.push(("prepare", start.elapsed()));

        let start = Instant::now();
        let mut found = PointsTo::new(program, &cfgs, &models, cloning, &entries);
        let groups = Groups::new(found.routines.len(), |r| found.routines[r].callees().collect());
        let mut effects =
            Effects::new(&found, &groups, &cfgs, &returning, options.all_exported, executor);
        let threading = Threading::new(&models, &found, &groups, &mut effects);
        let initial = initialize(program, &options, &mut found, &effects, executor);
        let PointsTo { graph: sets, statics, sites, routines, roots, .. } = found;
        let mut facts = Facts {
            program,
            options,
            executor,
            models,
            cfgs,
            returning,
            statics,
            sites,
            sets,
            schedules: routines.iter().map(|_| OnceLock::new()).collect(),
            routines,
            roots,
            groups,
            effects,
            threading,
            inlining: Inlining::default(),
            jump_values: OnceLock::new(),
            tables: Default::default(),
            initial,
            sets_locale: program
                .functions
                .iter()
                .any(|f| matches!(&*f.name, "setlocale" | "uselocale")),
        };
        facts.inlining = Inlining::new(&facts);
        phases.push(("pointer analysis", start.elapsed()));
        Ok(facts)
    }

    /// Takes in that garbage may be stored in these sites.
    pub fn add_garbage(&mut self, sites: impl Iterator<Item = SiteId>) {
        sites.for_each(|site| self.sites[site as usize].takes_garbage = true);
        self.effects.find_hazards(&self.sites, &self.sets);
    }

    /// Whether a site may be read by code that takes it to be initialised whatever was stored there:
    /// a late root, or an unknown pointer.
    pub fn is_read_blindly(&self, id: SiteId) -> bool {
        let site = self.site(id);
        match site.kind {
            SiteKind::Global(_) if self.effects.late.contains(id as usize) => true,
            _ => site.escapes && !site.starts_as_garbage && !site.takes_garbage,
        }
    }

    pub fn function(&self, routine: RoutineId) -> &'a Function {
        &self.program.functions[self.routines[routine].function.index()]
    }

    pub fn body(&self, routine: RoutineId) -> &'a Body {
        self.function(routine).body.as_ref().expect("a routine is made from a definition")
    }

    pub fn cfg(&self, routine: RoutineId) -> &Cfg {
        let cfg = &self.cfgs[self.routines[routine].function.index()];
        cfg.as_ref().expect("a routine is made from a definition")
    }

    #[inline]
    pub fn site(&self, site: SiteId) -> &Site {
        &self.sites[site as usize]
    }

    /// What a call of `routine` may touch.
    pub fn footprint(&self, routine: RoutineId) -> &Footprint {
        &self.effects.of_group[self.groups.of(routine)]
    }

    /// Whether `op` directly calls the library's function of this name.
    pub fn calls_model(&self, op: &Op, name: &str) -> bool {
        matches!(op, Op::Call(call) if matches!(call.callee, Operand::Function(callee)
            if self.models.get(callee).is_some() && self.program.functions[callee.index()].name == name))
    }

    pub fn may_return(&self, routine: RoutineId) -> bool {
        self.returning[self.routines[routine].function.index()].contains(0)
    }

    pub fn schedule(&self, routine: RoutineId) -> &Schedule {
        self.schedules[routine].get_or_init(|| Schedule::new(self, routine))
    }

    /// What `setjmp` may return the second time, if that is known.
    pub fn jump_values(&self) -> Option<&[i128]> {
        self.jump_values.get_or_init(|| jumps::jump_values(self)).as_deref()
    }

    pub fn pointer_bytes(&self) -> u32 {
        self.program.target.pointer_bytes.into()
    }

    #[inline]
    pub fn bits(&self, ty: Type) -> u32 {
        match ty {
            Type::Int(bits) | Type::Float(bits) => bits.into(),
            Type::Pointer => 8 * self.pointer_bytes(),
            Type::Opaque(bytes) => bytes.saturating_mul(8),
        }
    }

    pub fn big_endian(&self) -> bool {
        self.program.target.big_endian
    }
}

fn entries(program: &Program, options: &FactOptions) -> Result<Vec<FunctionId>, MissingEntry> {
    let defined = || program.functions.iter().zip(0..).filter(|(f, _)| f.body.is_some());
    if options.all_exported {
        return Ok(defined().filter(|(f, _)| f.exported).map(|(_, id)| FunctionId(id)).collect());
    }
    let mut entries = Vec::new();
    for name in &options.entries {
        let before = entries.len();
        let named = defined().filter(|(f, _)| f.name == *name || f.source_name == *name);
        entries.extend(named.map(|(_, id)| FunctionId(id)));
        if entries.len() == before {
            return Err(MissingEntry(name.clone()));
        }
    }
    entries.sort_unstable();
    entries.dedup();
    Ok(entries)
}

fn direct_callees(cfg: Option<&Cfg>) -> Vec<usize> {
    let Some(cfg) = cfg else { return Vec::new() };
    let callee = |number| match &cfg.call(number).1.op {
        Op::Call(call) if let Operand::Function(callee) = call.callee => Some(callee.index()),
        _ => None,
    };
    (0..cfg.calls.len()).filter_map(callee).collect()
}
