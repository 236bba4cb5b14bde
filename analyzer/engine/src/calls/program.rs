//! Solving the whole program: its roots, and the callees of its summarised calls.
//!
//! The groups of the call graph form a graph without cycles, which the runtime solves like any
//! other. A group is solved once, after all that may call it, and unrelated ones run side by side.

use std::sync::{Mutex, PoisonError};

use parfix_domains::relational::Relations;
use parfix_domains::{ArgcLink, Contents, Fill, Input, Int, Object, Size, Value};
use parfix_facts::{Facts, RoutineId};
use parfix_libc::LibcObject;
use runtime::{Flow, Graph, Lattice, Plan};

use super::gather::{join_by_callee, join_each};
use super::{Solver, frame};
use crate::state::{Entry, Objects, Threads, memory};
use crate::verdicts::{Cycle, Deferred, Solved, Walk};

/// The summarised calls to a group, each with the number of the group that made it, from 1.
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
        // Two summaries may race to solve one call. They get the same record, and neither waits.
        self.facts.executor.map(calls.iter().filter(|call| call.solved.get().is_none()), |call| {
            _ = call.solved.set(
                self.remembered(call.routine, call.entry.clone(), call.depth, false)
                    .summary()
                    .callee
                    .clone(),
            );
        });
    }

    pub(crate) fn solve_program(&self) -> Solved {
        let (facts, groups) = (self.facts, &self.facts.groups);
        let depth = self.options.max_call_depth.unwrap_or(u32::MAX);
        let inboxes: Vec<Inbox> = (0..groups.count()).map(|_| Inbox::default()).collect();
        let post = |from: usize, routine: RoutineId, entry: Entry| {
            inboxes[groups.of(routine)]
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push((from, routine, entry));
        };
        let pass_on = |from: usize, called: &[RoutineId], cycle: &Cycle| {
            let mut calls = Vec::new();
            let walk = Walk::new(facts, called.iter().map(|&routine| (routine, cycle)));
            walk.skipping_complete().finish(
                |deferred| self.solve_deferred(deferred),
                |routine, entry| {
                    calls.push((routine, entry));
                    None
                },
            );
            join_by_callee(facts, calls, true)
                .into_iter()
                .for_each(|(routine, entry)| post(from, routine, entry));
        };

        let mut constructors = Vec::new();
        let mut objects = Some(facts.initial.clone());
        for &routine in &facts.roots.constructors {
            let Some(before) = objects else { break };
            let (cycle, mut returns) =
                self.solve_cycle(vec![(routine, start(self, routine, before))], depth, false);
            objects = returns
                .take(facts, routine)
                .map(|r| frame::leave_cycle(facts, routine, r).memory.objects);
            pass_on(0, &[routine], &cycle);
            constructors.push((routine, cycle));
        }
        if let Some(objects) = objects.as_mut().filter(|_| facts.roots.is_library) {
            memory::blur(objects, &facts.effects.unknown.written);
        }
        let any_time = self.prior.at_any_time(facts);
        let first = if self.options.all_exported { Some(&any_time) } else { objects.as_ref() };
        let entries = facts.roots.entries.iter().filter_map(|&routine| Some((routine, first?)));
        let mut roots = Vec::new();
        for (routine, objects) in
            entries.chain(facts.roots.late().map(|routine| (routine, &any_time)))
        {
            post(
                0,
                routine,
                start(self, routine, objects.clone()).localized(facts, routine, false),
            );
            roots.push(routine);
        }

        let summaries: Vec<_> = (0..groups.count()).map(|_| std::sync::OnceLock::new()).collect();
        let flow = Flow::new(|group, _: &Done| {
            let mut calls =
                std::mem::take(&mut *inboxes[group].lock().unwrap_or_else(PoisonError::into_inner));
            calls.sort_by_key(|call| call.0);
            let calls = calls.into_iter().map(|(_, routine, entry)| (routine, entry));
            let calls = join_each(facts.executor, calls.collect());
            let called: Vec<RoutineId> = calls.iter().map(|call| call.0).collect();
            if !calls.is_empty() {
                let cycle = summaries[group].get_or_init(|| self.solve_cycle(calls, depth, true).0);
                pass_on(group + 1, &called, cycle);
            }
            Done
        });
        if let Err(error) = facts.executor.solve(&plan(facts), &flow) {
            unreachable!("summaries cannot fail, and nothing limits or cancels a solve: {error}");
        }
        drop(flow);
        Solved {
            constructors,
            summaries: summaries.into_iter().map(std::sync::OnceLock::into_inner).collect(),
            roots,
        }
    }
}

fn plan(facts: &Facts) -> Plan {
    let groups = &facts.groups;
    let callees = |group: usize| {
        let routines =
            groups.members(group).iter().flat_map(|&member| facts.routines[member].callees());
        routines.map(|routine| groups.of(routine)).filter(move |&callee| callee != group)
    };
    let graph = Graph::new(groups.count(), callees).expect("callees are in groups");
    let costs = facts.inlining.summary_costs(facts);
    // Under a limit on depth, any group may turn out to need a summary.
    let limited = facts.options.max_call_depth.is_some();
    Plan::with_costs(&graph, |group| {
        if limited { facts.inlining.cost(groups.members(group)[0]) } else { costs[group] }
            .min(1 << 32)
    })
}

/// The entry of a routine that no call of the program starts.
fn start(solver: &Solver, routine: RoutineId, objects: Objects) -> Entry {
    let facts = solver.facts;
    let function = facts.function(routine);
    // A constructor's threads outlive it, and the entries of a library are called again.
    let starts = |&constructor: &RoutineId| facts.threading.may_start(facts.groups.of(constructor));
    let is_late = facts.roots.late().any(|late| late == routine)
        || facts.roots.constructors.iter().any(starts)
        || solver.options.all_exported;
    let address = |object: LibcObject| Value::from(facts.site(object.site()).address);
    let argc = Value {
        argc: ArgcLink::Equal,
        input: Some(Input::new(0)),
        ..Int::range(32, 1, (1 << 24) - 1).into()
    };
    let of_main = [argc, address(LibcObject::Arguments), address(LibcObject::TextList)];
    let known = of_main.into_iter().filter(|_| function.name == "main");
    let arguments = known
        .chain((1..).map(|number| Value { input: Some(Input::new(number)), ..Value::ANY }))
        .take(function.signature.parameters.len())
        .collect();
    let anything =
        || Object::new(Size::range(0, u128::MAX), Contents::filled(Fill::ANY, facts.big_endian()));
    Entry {
        arguments,
        varargs: function.signature.variadic.then(|| Box::new(anything())),
        objects,
        threads: if is_late && facts.threading.has_threads() {
            Threads::WORKER
        } else {
            Threads::default()
        },
        relations: Relations::top(&solver.options.domain),
    }
}
