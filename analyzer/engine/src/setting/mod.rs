//! All that is decided before solving, or worked out on first use from that alone.

mod budget;
mod effects;
mod groups;
mod jumps;
mod leaks;
mod relays;
mod routine;
mod schedule;
mod sites;
mod statics;
mod tables;

use std::sync::OnceLock;
use std::time::Instant;

use fixedbitset::FixedBitSet;
use parfix_domains::{Map, Object};
use parfix_ir::{Body, Function, FunctionId, Op, Operand, Program, Type};
use runtime::Executor;

pub(crate) use budget::Budget;
pub(crate) use effects::{Effects, Footprint, Hazards};
pub(crate) use groups::Groups;
pub(crate) use leaks::{Leak, Leaks};
pub(crate) use routine::{CallSite, Callee, Roots, Routine, RoutineId};
pub(crate) use schedule::Schedule;
pub(crate) use sites::{LibraryObject, Site, SiteId, SiteKind, StaticSites};
pub(crate) use statics::{STREAM_BYTES, external, external_target};

use crate::code::{Code, find_returning_blocks};
use crate::library::Models;
use crate::points_to::{self, Cloning, PointsTo};
use crate::{Error, Options, Statistics};

pub(crate) struct Setting<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    pub executor: &'a Executor,
    pub models: Models,
    /// By function.
    pub codes: Vec<Option<Code>>,
    /// By function: the blocks on a way to its return.
    pub returning: Vec<FixedBitSet>,
    pub statics: StaticSites,
    pub sites: Vec<Site>,
    pub sets: points_to::Graph,
    pub routines: Vec<Routine>,
    pub roots: Roots,
    /// The cycles of the call graph.
    pub groups: Groups,
    pub effects: Effects,
    pub budget: Budget,
    /// The objects that may change, as they are at the start.
    pub initial: Map<Object>,
    /// Whether the program may leave the "C" locale.
    pub sets_locale: bool,
    pub leaks: Leaks,
    pub tables: tables::Tables,
    /// By routine, made on first use.
    schedules: Vec<OnceLock<Schedule>>,
    jump_values: OnceLock<Option<Vec<i128>>>,
}

impl<'a> Setting<'a> {
    pub(crate) fn new(
        program: &'a Program,
        options: &'a Options,
        executor: &'a Executor,
        statistics: &mut Statistics,
    ) -> Result<Setting<'a>, Error> {
        let start = Instant::now();
        let entries = entries(program, options)?;
        let models = Models::new(program, options.libc);
        let codes = executor.map(program.functions.iter().zip(0..), |(function, id)| {
            let body = function.body.as_ref().filter(|_| models.get(FunctionId(id)).is_none())?;
            Some(Code::new(body, &models, options))
        });
        let direct = Groups::new(codes.len(), |function| direct_callees(codes[function].as_ref()));
        let returning = find_returning_blocks(program, &codes, &models, direct.bottom_up());
        let plain = direct.bottom_up().filter(|&function| !direct.is_recursive(function));
        let cloning = Cloning::new(program, &codes, &models, plain);
        statistics.phases.push(("prepare", start.elapsed()));

        let start = Instant::now();
        let mut found = PointsTo::new(program, &codes, &models, cloning, &entries);
        let groups = Groups::new(found.routines.len(), |r| found.routines[r].callees().collect());
        let effects = Effects::new(&found, &groups, &codes, &returning, executor);
        let initial = statics::initialize(program, options, &mut found, &effects, executor);
        let PointsTo { graph: sets, statics, sites, routines, roots, .. } = found;
        let mut setting = Setting {
            program,
            options,
            executor,
            models,
            codes,
            returning,
            statics,
            sites,
            sets,
            schedules: routines.iter().map(|_| OnceLock::new()).collect(),
            routines,
            roots,
            groups,
            effects,
            budget: Budget::default(),
            jump_values: OnceLock::new(),
            leaks: Leaks::default(),
            tables: Default::default(),
            initial,
            sets_locale: program
                .functions
                .iter()
                .any(|f| matches!(&*f.name, "setlocale" | "uselocale")),
        };
        setting.budget = Budget::new(&setting);
        statistics.phases.push(("pointer analysis", start.elapsed()));
        Ok(setting)
    }

    /// Takes in the leaks that a solve has found, before the next.
    pub(crate) fn add_leaks(&mut self, leaks: &[Leak]) {
        self.leaks.add(leaks);
        leaks.iter().for_each(|leak| self.sites[leak.site as usize].takes_garbage = true);
        self.effects.find_hazards(&self.sites, &self.sets);
    }

    /// Whether a site may be read by code that takes it to be initialised whatever was stored there:
    /// a late root, or an unknown pointer.
    pub(crate) fn is_read_blindly(&self, id: SiteId) -> bool {
        let site = self.site(id);
        match site.kind {
            SiteKind::Global(_) if self.effects.late.contains(id as usize) => true,
            _ => site.escapes && !site.starts_as_garbage && !site.takes_garbage,
        }
    }

    pub(crate) fn function(&self, routine: RoutineId) -> &'a Function {
        &self.program.functions[self.routines[routine].function.index()]
    }

    pub(crate) fn body(&self, routine: RoutineId) -> &'a Body {
        self.function(routine).body.as_ref().expect("a routine is made from a definition")
    }

    pub(crate) fn code(&self, routine: RoutineId) -> &Code {
        let code = &self.codes[self.routines[routine].function.index()];
        code.as_ref().expect("a routine is made from a definition")
    }

    #[inline]
    pub(crate) fn site(&self, site: SiteId) -> &Site {
        &self.sites[site as usize]
    }

    /// What a call of `routine` may touch.
    pub(crate) fn footprint(&self, routine: RoutineId) -> &Footprint {
        &self.effects.of_group[self.groups.of(routine)]
    }

    /// Whether `op` directly calls the library's function of this name.
    pub(crate) fn calls_model(&self, op: &Op, name: &str) -> bool {
        matches!(op, Op::Call(call) if matches!(call.callee, Operand::Function(callee)
            if self.models.get(callee).is_some() && self.program.functions[callee.index()].name == name))
    }

    pub(crate) fn may_return(&self, routine: RoutineId) -> bool {
        self.returning[self.routines[routine].function.index()].contains(0)
    }

    pub(crate) fn schedule(&self, routine: RoutineId) -> &Schedule {
        self.schedules[routine].get_or_init(|| Schedule::new(self, routine))
    }

    /// What `setjmp` may return the second time, if that is known.
    pub(crate) fn jump_values(&self) -> Option<&[i128]> {
        self.jump_values.get_or_init(|| jumps::jump_values(self)).as_deref()
    }

    pub(crate) fn pointer_bytes(&self) -> u32 {
        self.program.target.pointer_bytes.into()
    }

    #[inline]
    pub(crate) fn bits(&self, ty: Type) -> u32 {
        match ty {
            Type::Int(bits) | Type::Float(bits) => bits.into(),
            Type::Pointer => 8 * self.pointer_bytes(),
            Type::Opaque(bytes) => bytes.saturating_mul(8),
        }
    }

    pub(crate) fn big_endian(&self) -> bool {
        self.program.target.big_endian
    }
}

fn entries(program: &Program, options: &Options) -> Result<Vec<FunctionId>, Error> {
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
            return Err(Error::MissingEntry(name.clone()));
        }
    }
    entries.sort_unstable();
    entries.dedup();
    Ok(entries)
}

fn direct_callees(code: Option<&Code>) -> Vec<usize> {
    let Some(code) = code else { return Vec::new() };
    let callee = |number| match &code.call(number).1.op {
        Op::Call(call) if let Operand::Function(callee) = call.callee => Some(callee.index()),
        _ => None,
    };
    (0..code.calls.len()).filter_map(callee).collect()
}
