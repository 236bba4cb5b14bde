//! A whole-program pointer analysis that ignores order, fields and calling context.
//!
//! It finds the routines, the sites and the call graph, and for each register a set of sites that
//! holds wherever the interpreter has lost track of a pointer.

mod calls;
mod cloning;
mod libc;
mod steps;

use fixedbitset::FixedBitSet;
use parfix_ir::{Datum, FunctionId, Operand, Program, SlotId, Type};
use parfix_libc::{LibcObject, Models};

use crate::cfg::Cfg;
use crate::ids::{RoutineId, SiteId};
use crate::routine::{CallSite, Roots, Routine};
use crate::sets::{NodeId, Sets};
use crate::sites::{Site, SiteKind, StaticSites};
pub use cloning::Cloning;

/// What a step may do to the sites of a set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Touch {
    Read,
    Write,
    Allocate,
    Free,
    /// Calls an unknown function, which may write all that has escaped.
    Unknown,
}

pub struct Touched {
    pub block: usize,
    pub touch: Touch,
    pub sites: NodeId,
}

pub struct PointsTo {
    pub graph: Sets,
    pub statics: StaticSites,
    pub sites: Vec<Site>,
    pub routines: Vec<Routine>,
    /// What each routine touches itself.
    pub touched: Vec<Vec<Touched>>,
    /// What unknown functions can reach.
    pub escaped: NodeId,
    /// What threads are given when they start.
    pub thread_arguments: NodeId,
    pub roots: Roots,
}

/// The sets of a routine that its callers flow into and out of.
struct Ports {
    parameters: Vec<NodeId>,
    result: NodeId,
}

struct Builder<'a> {
    program: &'a Program,
    cfgs: &'a [Option<Cfg>],
    models: &'a Models,
    cloning: Cloning,
    out: PointsTo,
    ports: Vec<Ports>,
    /// The routine that all calls share, for each function that has one.
    shared: Vec<Option<RoutineId>>,
    /// Routines whose steps have not been read.
    unread: std::collections::VecDeque<RoutineId>,
    /// Calls whose callees are still being found.
    open_calls: Vec<calls::OpenCall>,
    /// The functions that run at exit, and those that run on signals.
    at_exit: NodeId,
    handlers: NodeId,
    /// The functions that a call of `signal` names itself, whatever their type.
    named_handlers: Vec<FunctionId>,
    /// The addresses that were turned into integers, which may come back in any form.
    exposed: NodeId,
    /// The destination and source of each copy of bytes.
    copies: Vec<(NodeId, NodeId)>,
}

impl PointsTo {
    pub fn new(
        program: &Program,
        cfgs: &[Option<Cfg>],
        models: &Models,
        cloning: Cloning,
        entries: &[FunctionId],
    ) -> PointsTo {
        let (statics, sites) = StaticSites::new(program);
        let mut graph = Sets::new();
        let [escaped, thread_arguments, at_exit, handlers, exposed] =
            std::array::from_fn(|_| graph.node());
        let (routines, touched, roots) = Default::default();
        let mut builder = Builder {
            program,
            cfgs,
            models,
            cloning,
            out: PointsTo {
                graph,
                statics,
                sites,
                routines,
                touched,
                escaped,
                thread_arguments,
                roots,
            },
            ports: Vec::new(),
            shared: vec![None; cfgs.len()],
            unread: Default::default(),
            open_calls: Vec::new(),
            at_exit,
            handlers,
            named_handlers: Vec::new(),
            exposed,
            copies: Vec::new(),
        };
        builder.add_libc_objects();
        builder.add_globals();
        builder.add_roots(entries);
        loop {
            while let Some(routine) = builder.unread.pop_front() {
                builder.read_routine(routine);
            }
            builder.out.graph.solve();
            if !(builder.find_callees() | builder.find_late_roots()) {
                break;
            }
        }
        builder.mark_sites();
        builder.out
    }
}

impl Builder<'_> {
    fn add_globals(&mut self) {
        let statics = self.out.statics;
        (0..self.cfgs.len() as u32)
            .for_each(|f| self.out.graph.protect(statics.function(FunctionId(f))));
        for (global, site) in
            self.program.globals.iter().zip(statics.global(parfix_ir::GlobalId(0))..)
        {
            let Some(data) = &global.initializer else {
                self.add_external(&global.name, site);
                continue;
            };
            if global.constant {
                self.out.graph.protect(site);
            }
            for datum in data {
                if let Datum::Scalar { value, .. } = datum {
                    let value = self.constant(value);
                    if value != NodeId::EMPTY {
                        let contents = self.out.graph.contents(site);
                        self.out.graph.flow(value, contents);
                    }
                }
            }
        }
    }

    /// The set of an operand that is the same in every routine. Constants that hold no address
    /// are left out: nothing can be written to them or reached through them.
    fn constant(&mut self, operand: &Operand) -> NodeId {
        let site = match *operand {
            Operand::Function(function) => self.out.statics.function(function),
            Operand::Global { global: id, .. } => {
                let global = &self.program.globals[id.index()];
                let is_address = |datum: &Datum| {
                    matches!(
                        datum,
                        Datum::Scalar { value: Operand::Global { .. } | Operand::Function(_), .. }
                    )
                };
                let site = self.out.statics.global(id);
                // Looking through a table is costly, so only short ones are.
                let plain = |data: &Vec<Datum>| data.len() <= 4 && !data.iter().any(is_address);
                if global.constant && global.initializer.as_ref().is_some_and(plain) {
                    return NodeId::EMPTY;
                }
                site
            }
            _ => return NodeId::EMPTY,
        };
        self.out.graph.address(site)
    }

    fn add_roots(&mut self, entries: &[FunctionId]) {
        let program = self.program;
        self.out.roots.constructors =
            program.constructors.iter().filter_map(|&f| self.routine_of(f)).collect();
        for &function in &program.destructors {
            let address = self.constant(&Operand::Function(function));
            self.out.graph.flow(address, self.at_exit);
        }
        for &function in entries {
            let Some(routine) = self.routine_of(function) else { continue };
            if program.functions[function.index()].name == "main" {
                let lists = [LibcObject::Arguments, LibcObject::TextList];
                for (list, parameter) in
                    lists.into_iter().zip(1..self.ports[routine].parameters.len())
                {
                    let address = self.out.graph.address(list.site());
                    self.out.graph.flow(address, self.ports[routine].parameters[parameter]);
                }
            } else {
                self.open_to_outside(routine);
            }
            self.out.roots.entries.push(routine);
        }
        // Without `main`, this is a library, and its users may set its exported variables.
        if entries.iter().all(|entry| program.functions[entry.index()].name != "main") {
            self.out.roots.is_library = true;
            for (_, id) in program
                .globals
                .iter()
                .zip(0..)
                .filter(|(global, _)| global.exported && !global.constant)
            {
                let address =
                    self.out.graph.address(self.out.statics.global(parfix_ir::GlobalId(id)));
                self.out.graph.flow(address, self.out.escaped);
            }
        }
    }

    /// Lets unknown code call `routine`.
    fn open_to_outside(&mut self, routine: RoutineId) {
        let (graph, ports) = (&mut self.out.graph, &self.ports[routine]);
        ports.parameters.iter().for_each(|&parameter| graph.flow(self.out.escaped, parameter));
        graph.flow(ports.result, self.out.escaped);
    }

    /// Adds the routines that the library or unknown functions may call. Returns whether any is new.
    fn find_late_roots(&mut self) -> bool {
        let mut found = false;
        for (kind, node) in [self.at_exit, self.handlers, self.out.escaped].into_iter().enumerate()
        {
            for function in self.functions_in(node) {
                let parameters = &self.program.functions[function.index()].signature.parameters;
                // A set that ignores fields holds more than the handler itself.
                let plausible = match kind {
                    1 if self.named_handlers.contains(&function) => true,
                    1 => matches!(parameters[..], [] | [Type::Int(_)] | [Type::Int(_), _, _]),
                    _ => true,
                };
                let Some(routine) = plausible.then(|| self.routine_of(function)).flatten() else {
                    continue;
                };
                let Roots { at_exit, handlers, escaped, .. } = &mut self.out.roots;
                let Some(list) = [at_exit, handlers, escaped].into_iter().nth(kind) else {
                    continue;
                };
                if !list.contains(&routine) {
                    list.push(routine);
                    found = true;
                    if kind == 2 {
                        self.open_to_outside(routine);
                    }
                }
            }
        }
        found
    }

    fn functions_in(&self, node: NodeId) -> Vec<FunctionId> {
        let function = |site: SiteId| match self.out.sites[site as usize].kind {
            SiteKind::Function(function) => Some(function),
            _ => None,
        };
        self.out.graph.sites(node).filter_map(function).collect()
    }

    /// The shared routine of `function`, unless it is only declared or has a model.
    fn routine_of(&mut self, function: FunctionId) -> Option<RoutineId> {
        if self.shared[function.index()].is_none() {
            self.shared[function.index()] = self.new_routine(function);
        }
        self.shared[function.index()]
    }

    fn new_routine(&mut self, function: FunctionId) -> Option<RoutineId> {
        let cfg = self.cfgs[function.index()].as_ref()?;
        let source = &self.program.functions[function.index()];
        let (id, first_site) = (self.out.routines.len(), self.out.sites.len() as SiteId);
        let slots =
            (0..source.body.as_ref()?.slots.len() as u32).map(|s| SiteKind::Slot(id, SlotId(s)));
        let varargs = source.signature.variadic.then_some(SiteKind::Varargs(id));
        self.out.sites.extend(slots.chain(varargs).map(Site::new));
        let locals = first_site..self.out.sites.len() as SiteId;
        let calls = vec![CallSite::default(); cfg.calls.len()];
        self.out.routines.push(Routine { function, locals, calls, sets: Vec::new() });
        self.out.touched.push(Vec::new());
        let parameters = source.signature.parameters.iter().map(|&ty| self.node_for(ty)).collect();
        self.ports.push(Ports { parameters, result: self.out.graph.node() });
        self.unread.push_back(id);
        Some(id)
    }

    /// Whether a value of this type can hold a whole address.
    fn holds_address(&self, ty: Type) -> bool {
        match ty {
            Type::Pointer | Type::Opaque(_) => true,
            Type::Int(bits) | Type::Float(bits) => bits / 8 >= self.program.target.pointer_bytes,
        }
    }

    fn node_for(&mut self, ty: Type) -> NodeId {
        if self.holds_address(ty) { self.out.graph.node() } else { NodeId::EMPTY }
    }

    fn mark_sites(&mut self) {
        let PointsTo { graph, sites, escaped, .. } = &mut self.out;
        let all = |nodes: &mut dyn Iterator<Item = NodeId>| {
            let mut set = FixedBitSet::with_capacity(sites.len());
            let mut collapsed = false;
            for node in nodes {
                collapsed |= graph.is_collapsed(node);
                set.extend(graph.named_sites(node).iter().map(|&site| site as usize));
            }
            set.extend(graph.collapsed().ones().filter(|_| collapsed));
            set
        };
        let results = self.ports.iter().map(|ports| ports.result);
        let outliving = all(&mut graph.all_contents().chain(results).chain([*escaped]));
        let passed = all(&mut self.ports.iter().flat_map(|ports| ports.parameters.iter().copied()));
        let starts_as_garbage = |site: &SiteId| sites[*site as usize].starts_as_garbage;
        let mut tainted = FixedBitSet::with_capacity(sites.len());
        loop {
            let dirty = |source: NodeId| {
                graph.is_collapsed(source)
                    || graph
                        .named_sites(source)
                        .iter()
                        .any(|s| starts_as_garbage(s) || tainted.contains(*s as usize))
            };
            let next = all(&mut self.copies.iter().filter(|copy| dirty(copy.1)).map(|copy| copy.0));
            if next == tainted {
                break;
            }
            tainted = next;
        }
        for (number, site) in sites.iter_mut().enumerate() {
            site.is_thread_local = self.models.starts_threads
                && matches!(site.kind, SiteKind::Global(g) if self.program.globals[g.index()].thread_local);
            site.outlives = outliving.contains(number);
            site.escapes = site.outlives || passed.contains(number);
            site.takes_garbage = tainted.contains(number);
        }
    }
}
