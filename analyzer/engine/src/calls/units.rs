//! Solving the whole program: its roots, and the callees of its summarised calls.
//!
//! The groups of the call graph form a graph without cycles, which the runtime solves like any
//! other. A group is solved once, after all that may call it, and unrelated ones run side by side.

use std::sync::{Mutex, PoisonError};

use parfix_domains::relational::Relations;
use parfix_domains::{ArgcLink, Contents, Fill, Input, Int, Object, Size, Value};
use runtime::{Flow, Graph, Lattice, Plan};

use super::gather::{join_by_callee, join_each};
use super::{Cycle, Deferred, Entry, Solver, Walk, frame};
use crate::memory::{self, Objects};
use crate::setting::{LibraryObject, RoutineId, Setting};

/// The fixpoint of a program.
pub(crate) struct Solved {
    /// Each constructor that ran.
    pub constructors: Vec<(RoutineId, Cycle)>,
    /// By group.
    pub units: Vec<Option<Cycle>>,
    /// The routines that start without a call, constructors aside.
    pub roots: Vec<RoutineId>,
}

/// The calls handed to a group, each with the number of the group that made it, from 1.
type Inbox = Mutex<Vec<(usize, RoutineId, Entry)>>;

/// The state between groups. What they pass on goes by their inboxes, so the edges only order them.
#[derive(Clone)]
struct Done;

impl Lattice for Done {
    fn bottom() -> Done {
        Done
    }

    fn leq(&self, _: &Done) -> bool {
        true
    }

    fn join(&mut self, _: &Done) {}
}

impl Solver<'_> {
    fn solve_deferred(&self, calls: &[&Deferred]) {
        // Two units may race to solve one call. They get the same record, and neither waits.
        self.setting.executor.map(
            calls.iter().filter(|call| call.solved.get().is_none()),
            |call| {
                _ = call.solved.set(
                    self.remembered(call.routine, call.entry.clone(), call.depth, false)
                        .summary()
                        .callee
                        .clone(),
                );
            },
        );
    }

    pub(crate) fn solve_program(&self) -> Solved {
        let (setting, groups) = (self.setting, &self.setting.groups);
        let depth = setting.options.max_call_depth.unwrap_or(u32::MAX);
        let inboxes: Vec<Inbox> = (0..groups.count()).map(|_| Inbox::default()).collect();
        let post = |from: usize, routine: RoutineId, entry: Entry| {
            inboxes[groups.of(routine)]
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push((from, routine, entry));
        };
        let pass_on = |from: usize, called: &[RoutineId], cycle: &Cycle| {
            let mut calls = Vec::new();
            let walk = Walk::new(setting, called.iter().map(|&routine| (routine, cycle)));
            walk.skipping_complete().finish(
                |deferred| self.solve_deferred(deferred),
                |routine, entry| {
                    calls.push((routine, entry));
                    None
                },
            );
            join_by_callee(setting, calls, true)
                .into_iter()
                .for_each(|(routine, entry)| post(from, routine, entry));
        };

        let mut constructors = Vec::new();
        let mut objects = Some(setting.initial.clone());
        for &routine in &setting.roots.constructors {
            let Some(before) = objects else { break };
            let (cycle, mut returns) =
                self.solve_cycle(vec![(routine, start(setting, routine, before))], depth, false);
            objects = returns
                .take(setting, routine)
                .map(|r| frame::leave_cycle(setting, routine, r).memory.objects);
            pass_on(0, &[routine], &cycle);
            constructors.push((routine, cycle));
        }
        if let Some(objects) = objects.as_mut().filter(|_| setting.roots.is_library) {
            memory::blur(objects, &setting.effects.unknown.written);
        }
        let mut any_time = setting.initial.clone();
        memory::overwrite(setting, &mut any_time, &setting.effects.all.written);
        let first = if setting.options.all_exported { Some(&any_time) } else { objects.as_ref() };
        let entries = setting.roots.entries.iter().filter_map(|&routine| Some((routine, first?)));
        let mut roots = Vec::new();
        for (routine, objects) in
            entries.chain(setting.roots.late().map(|routine| (routine, &any_time)))
        {
            post(
                0,
                routine,
                start(setting, routine, objects.clone()).localized(setting, routine, false),
            );
            roots.push(routine);
        }

        let units: Vec<_> = (0..groups.count()).map(|_| std::sync::OnceLock::new()).collect();
        let flow = Flow::new(|group, _: &Done| {
            let mut calls =
                std::mem::take(&mut *inboxes[group].lock().unwrap_or_else(PoisonError::into_inner));
            calls.sort_by_key(|call| call.0);
            let calls = calls.into_iter().map(|(_, routine, entry)| (routine, entry));
            let calls = join_each(setting.executor, calls.collect());
            let called: Vec<RoutineId> = calls.iter().map(|call| call.0).collect();
            if !calls.is_empty() {
                let cycle = units[group].get_or_init(|| self.solve_cycle(calls, depth, true).0);
                pass_on(group + 1, &called, cycle);
            }
            Done
        });
        if let Err(error) = setting.executor.solve(&plan(setting), &flow) {
            unreachable!("units cannot fail, and nothing limits or cancels a solve: {error}");
        }
        drop(flow);
        Solved {
            constructors,
            units: units.into_iter().map(std::sync::OnceLock::into_inner).collect(),
            roots,
        }
    }
}

fn plan(setting: &Setting) -> Plan {
    let groups = &setting.groups;
    let callees = |group: usize| {
        let routines =
            groups.members(group).iter().flat_map(|&member| setting.routines[member].callees());
        routines.map(|routine| groups.of(routine)).filter(move |&callee| callee != group)
    };
    let graph = Graph::new(groups.count(), callees).expect("callees are in groups");
    let costs = setting.budget.unit_costs(setting);
    // Under a limit on depth, any group may turn out to be a unit.
    let limited = setting.options.max_call_depth.is_some();
    Plan::with_costs(&graph, |group| {
        if limited { setting.budget.cost(groups.members(group)[0]) } else { costs[group] }
            .min(1 << 32)
    })
}

/// The entry of a routine that no call of the program starts.
fn start(setting: &Setting, routine: RoutineId, objects: Objects) -> Entry {
    let function = setting.function(routine);
    let address = |object: LibraryObject| Value::from(setting.site(object.site()).address);
    let argc = Value {
        argc: ArgcLink::Equal,
        input: Some(Input::new(0)),
        ..Int::range(32, 1, (1 << 24) - 1).into()
    };
    let of_main = [argc, address(LibraryObject::Arguments), address(LibraryObject::TextList)];
    let known = of_main.into_iter().filter(|_| function.name == "main");
    let arguments = known
        .chain((1..).map(|number| Value { input: Some(Input::new(number)), ..Value::ANY }))
        .take(function.signature.parameters.len())
        .collect();
    let anything = || {
        Object::new(Size::range(0, u128::MAX), Contents::filled(Fill::ANY, setting.big_endian()))
    };
    Entry {
        arguments,
        varargs: function.signature.variadic.then(|| Box::new(anything())),
        objects,
        relations: Relations::top(&setting.options.domain),
    }
}
