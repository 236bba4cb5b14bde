//! Calls to routines of the program: inlined, summarised or recursive.

use parfix_domains::{Age, Change, Merge, ObjectId, Value};
use parfix_facts::{Footprint, RoutineId, SiteId};
use parfix_ir::Argument;
use smallvec::SmallVec;
use triomphe::Arc;

use super::{Called, Frame, Interpreter, Outcome, Outcomes, Returned};
use crate::state::{AGES, Entry, RESUMES, Renamings, Return, STAYS, Values, join_results, memory};
use crate::verdicts::{Callee, Deferred};

/// The callees of an indirect call run side by side if together they cost this much.
const PARALLEL_COST: u64 = 200;

impl Interpreter<'_> {
    /// Calls any one of `routines`. With `split`, returns are kept apart by their result.
    pub(crate) fn call_routines(
        &mut self,
        frame: Frame,
        routines: &[RoutineId],
        arguments: &[Argument],
        values: &[Value],
        split: bool,
    ) -> Outcomes {
        let (facts, caller) = (self.facts, self.activation);
        let number = self.block.steps[self.step].call.as_ref().map_or(0, |call| call.number);
        let inlines = facts.inlining.is_inlined(caller.routine, number) && caller.depth > 0;
        let is_recursive = |routine| facts.groups.of(routine) == facts.groups.of(caller.routine);
        let mut outcomes = Outcomes::new();
        let (recursive, outside): (SmallVec<[RoutineId; 2]>, SmallVec<[RoutineId; 2]>) =
            routines.iter().copied().partition(|&r| is_recursive(r));
        let mut summarised = SmallVec::<[RoutineId; 2]>::new();
        let mut shared: Option<(RoutineId, Arc<Entry>)> = None;
        for routine in recursive {
            // The functions of a table take the same entry, unless relations name their parameters.
            let alike = |other: RoutineId| {
                frame.relations.is_none()
                    && facts.function(other).signature == facts.function(routine).signature
            };
            let known = shared.take().filter(|shared| alike(shared.0)).map(|shared| shared.1);
            let entry = known.unwrap_or_else(|| {
                Arc::new(self.recursive_entry(&frame, routine, arguments, values))
            });
            self.record(Callee::Summarised(routine, entry.clone()));
            shared = Some((routine, entry));
            match caller.cycle {
                Some(returns) => outcomes.extend(
                    returns.of(facts, routine).map(|r| self.resume(frame.clone(), routine, r)),
                ),
                None => summarised.push(routine),
            }
            join_alike(&mut outcomes, split);
        }
        let mut inlined = SmallVec::<[RoutineId; 2]>::new();
        for routine in outside {
            if !inlines {
                self.summarise_later(&frame, routine, arguments, values);
                summarised.push(routine);
            } else if facts.may_return(routine) {
                inlined.push(routine);
            } else {
                let (entry, depth) =
                    (self.entry(&frame, routine, arguments, values), caller.depth - 1);
                self.record(Callee::Deferred(Arc::new(Deferred {
                    routine,
                    entry,
                    depth,
                    solved: Default::default(),
                })));
            }
        }
        if summarised.iter().any(|&routine| facts.may_return(routine)) {
            outcomes.push(self.summarise(frame.clone(), &summarised));
        }

        let inline = |&routine: &RoutineId| {
            caller.callees.call(
                routine,
                self.entry(&frame, routine, arguments, values),
                caller.depth - 1,
                split,
            )
        };
        let cost =
            || inlined.iter().fold(0u64, |sum, &r| sum.saturating_add(facts.inlining.cost(r)));
        let called: SmallVec<[Called; 1]> = match inlined.len() > 1 && cost() >= PARALLEL_COST {
            true => facts.executor.map(&inlined, inline).into(),
            false => inlined.iter().map(inline).collect(),
        };
        let mut frames =
            std::iter::repeat_n(frame, called.iter().map(|called| called.returns().len()).sum());
        for (&routine, called) in inlined.iter().zip(called) {
            let returns = called.returns().iter().zip(&mut frames);
            outcomes.extend(
                returns.filter_map(|(returned, frame)| {
                    self.take_in(frame, routine, arguments, returned)
                }),
            );
            self.record(called.into_callee());
            // Many callees would otherwise multiply the work in the rest of the block.
            if routines.len() > 1 {
                join_alike(&mut outcomes, split);
            }
        }
        outcomes
    }

    /// Puts a call off, to be solved with the routine's other summarised calls.
    pub(crate) fn summarise_later(
        &mut self,
        frame: &Frame,
        routine: RoutineId,
        arguments: &[Argument],
        values: &[Value],
    ) {
        self.record(Callee::Summarised(
            routine,
            Arc::new(self.entry(frame, routine, arguments, values)),
        ));
    }

    /// The state after a call to any of `routines`, from their footprints and earlier solves alone.
    fn summarise(&self, mut frame: Frame, routines: &[RoutineId]) -> Outcome {
        let returning =
            || routines.iter().copied().filter(|&routine| self.facts.may_return(routine));
        let mut groups: SmallVec<[usize; 2]> =
            returning().map(|routine| self.facts.groups.of(routine)).collect();
        groups.sort_unstable();
        groups.dedup();
        let threading = &self.facts.threading;
        for group in groups {
            self.come_back_from(&mut frame, &self.facts.effects.of_group[group]);
            if threading.may_synchronise(group) || threading.may_start(group) {
                self.forget_threads(&mut frame, threading.may_start(group));
            }
        }
        let known = returning()
            .map(|routine| self.activation.prior.results(routine).cloned().unwrap_or_default());
        let results = known.reduce(|a, b| join_results(&a, &b)).unwrap_or_default();
        Outcome { frame, results, again: false }
    }

    fn entry(
        &self,
        frame: &Frame,
        routine: RoutineId,
        arguments: &[Argument],
        values: &[Value],
    ) -> Entry {
        let signature = &self.facts.function(routine).signature;
        let fixed = signature.parameters.len();
        let extra = |count: usize| fixed.min(count)..;
        let varargs = signature.variadic.then(|| {
            Box::new(self.lay_out_varargs(
                frame,
                &arguments[extra(arguments.len())],
                &values[extra(values.len())],
            ))
        });
        let relations = self.relations_for(frame, routine, arguments);
        let arguments =
            values.iter().copied().chain(std::iter::repeat(Value::ANY)).take(fixed).collect();
        Entry {
            arguments,
            varargs,
            objects: frame.memory.objects.clone(),
            threads: frame.memory.threads,
            relations,
        }
    }

    /// Forgets the calls made at this position so far, which a later round of a loop supersedes.
    pub(crate) fn forget_calls(&mut self) {
        let position = self.verdicts.position;
        self.output.found.calls.retain(|call| call.0 != position);
    }

    fn record(&mut self, callee: Callee) {
        self.output.found.calls.push((self.verdicts.position, callee));
    }

    fn take_in(
        &self,
        mut frame: Frame,
        routine: RoutineId,
        arguments: &[Argument],
        returned: &Returned,
    ) -> Option<Outcome> {
        let (Returned { how, patch }, effects) = (returned, self.facts.footprint(routine));
        let renamings = &how.memory.renamings;
        // The callee relates its result to the strings as they were passed.
        if let Some(relations) =
            how.relations.as_ref().filter(|_| !self.facts.groups.is_recursive(routine))
        {
            self.relate_return(&mut frame, routine, arguments, relations)?;
        }
        self.forget_lengths_in(&mut frame, effects);
        match patch {
            None => frame.memory.objects = how.memory.objects.clone(),
            Some(patch) => {
                memory::rename(self.facts, &mut frame.memory.objects, renamings, |site| {
                    !effects.touched.contains(site as usize)
                });
                frame.memory.objects.apply(patch);
            }
        }
        renamings.rename_values(&mut frame.registers);
        frame.memory.threads = how.memory.threads;
        frame.memory.renamings = frame.memory.renamings.then(renamings);
        // What a predicate or a checker has found out about its arguments holds of the caller's.
        let is_plain = self.facts.cfg(routine).blocks.len() <= 3;
        let watched = self.facts.cfg(routine).watched.iter().zip(&how.arguments);
        for (&position, value) in watched.filter(|_| !self.facts.groups.is_recursive(routine)) {
            if let Some(argument) = arguments.get(position).filter(|_| value.uninitialized == 0) {
                let ty = self.facts.function(routine).signature.parameters[position];
                if ty == self.type_of(&argument.value) {
                    self.refine_value(&mut frame, &argument.value, *value)?;
                    // The callee's tests may have left gaps in its interval.
                    if let Some(register) = argument.value.var() {
                        frame.registers[register.index()].input = value.input.filter(|_| is_plain);
                    }
                }
            }
        }
        Some(Outcome { frame, results: how.results.clone(), again: false })
    }

    /// Forgets the lengths of the strings that code with these effects may change.
    pub(crate) fn forget_lengths_in(&self, frame: &mut Frame, effects: &Footprint) {
        self.forget_lengths(frame, |pointer| {
            let mut targets = pointer.targets.as_slice().iter();
            pointer.unknown && !effects.written.is_clear()
                || targets.any(|id| effects.written.contains(id.site() as usize))
        });
    }

    /// The locals of this routine that a recursive call may reach.
    fn escaping_locals(&self) -> impl Iterator<Item = SiteId> {
        self.routine.locals.clone().filter(|&site| self.facts.site(site).escapes)
    }

    /// The entry of a call within a cycle of the call graph. The caller's frame joins the old ones of
    /// its sites for as long as the call lasts, so that each activation has a frame of its own.
    fn recursive_entry(
        &self,
        frame: &Frame,
        routine: RoutineId,
        arguments: &[Argument],
        values: &[Value],
    ) -> Entry {
        let mut entry = self.entry(frame, routine, arguments, values);
        self.escaping_locals().for_each(|site| _ = memory::age(&mut entry.objects, site));
        entry.rename(
            self.facts,
            &self.escaping_locals().map(|site| (ObjectId::new(site, Age::Recent), AGES)).collect(),
        );
        entry
    }

    /// The state after a recursive call that returns so.
    fn resume(&self, mut frame: Frame, routine: RoutineId, returned: &Return) -> Outcome {
        let (facts, mut returned) = (self.facts, returned.clone());
        let resuming: Renamings = self
            .escaping_locals()
            .map(|site| (ObjectId::new(site, Age::Old), STAYS | RESUMES))
            .collect();
        memory::rename(self.facts, &mut returned.memory.objects, &resuming, |_| true);
        resuming.rename_values(&mut returned.results);
        let (effects, renamings) = (facts.footprint(routine), &returned.memory.renamings);
        let own =
            |id: ObjectId| id.age() == Age::Recent && self.routine.locals.contains(&id.site());
        self.forget_lengths_in(&mut frame, effects);
        frame.memory.undergo(self.facts, renamings, &mut frame.registers);
        frame.memory.objects.change(|id, object| {
            let site = id.site() as usize;
            match returned.memory.objects.get(id.aged(Age::Old)) {
                Some(old) if own(id) && effects.written.contains(site) => {
                    Change::Replace(object.merge(old, Merge::Join))
                }
                _ if effects.touched.contains(site) && !own(id) => Change::Remove,
                _ => Change::Keep,
            }
        });
        memory::merge_objects(&mut frame.memory.objects, &returned.memory.objects, Merge::Join);
        frame.memory.threads = returned.memory.threads;
        Outcome { frame, results: returned.results, again: false }
    }
}

/// Joins the outcomes, or with `split` those whose results are alike.
fn join_alike(outcomes: &mut Outcomes, split: bool) {
    let class = |results: &Values| if split { crate::state::class_of(results) } else { 0 };
    let mut joined = Outcomes::new();
    for outcome in outcomes.drain(..) {
        match joined.iter_mut().find(|other| class(&other.results) == class(&outcome.results)) {
            Some(other) => {
                other.frame.merge(&outcome.frame, Merge::Join);
                other.results = join_results(&other.results, &outcome.results);
            }
            None => joined.push(outcome),
        }
    }
    *outcomes = joined;
}
