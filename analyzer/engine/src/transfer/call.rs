//! Calls: finding the callees, checking that they fit, and calls that leave the program.

use parfix_domains::{Age, Nullness, ObjectId, Pointer, Scalar, Size, Truth, Value};
use parfix_facts::{CallSite, CallStep, Callee, Footprint, SiteKind};
use parfix_ir::{Call, FunctionId, Op, Operand, Terminator, Type};
use smallvec::{SmallVec, smallvec};

use super::forks::mark_results;
use super::{Address, Frame, Interpreter};
use crate::check::Check;
use crate::state::{Values, memory};
use crate::verdicts::{Assumption, Detail, Fork};

/// One way in which a call returns.
pub(crate) struct Outcome {
    pub frame: Frame,
    pub results: Values,
    /// Whether it is the second return of `setjmp`.
    pub again: bool,
}

pub(crate) type Outcomes = SmallVec<[Outcome; 2]>;

impl Outcome {
    pub(crate) fn new(frame: Frame, result: impl Into<Value>) -> Outcome {
        Outcome { frame, results: smallvec![result.into()], again: false }
    }
}

impl<'a> Interpreter<'a> {
    /// The states after a call, with its results in their registers.
    pub(super) fn call(
        &mut self,
        mut frame: Frame,
        op: &Op,
        step: &CallStep,
    ) -> SmallVec<[Frame; 2]> {
        frame.last_write = Some(self.step);
        if let Terminator::Invoked { unwind, .. } = self.block.terminator
            && self.step + 1 == self.block.steps.len()
        {
            let mut thrown = frame.clone();
            self.come_back_abruptly(&mut thrown);
            self.output.found.fork = Fork::Guessed;
            self.exit(thrown, self.block.exit_to(unwind.index()));
        }
        let outcomes = match op {
            Op::Call(call) => self.call_function(frame, call, step).unwrap_or_default(),
            _ => {
                let mut inputs = Vec::new();
                op.operands(|input| inputs.push(*input));
                smallvec![self.call_unknown(frame, &inputs, Assumption::UnknownCode)]
            }
        };
        let finish = |Outcome { mut frame, results, again }| {
            let results: Values = results;
            let results = results.into_iter().chain(std::iter::repeat(Value::ANY));
            frame.registers.extend(results.take(op.results().len()));
            for register in &step.clobbered {
                let old = frame.registers[register.index()];
                frame.registers.push(if again { old.join(&Value::ANY) } else { old });
            }
            self.relate_size(&mut frame, op);
            frame
        };
        outcomes.into_iter().map(finish).collect()
    }

    pub(crate) fn call_site(&self) -> &'a CallSite {
        let number = self.block.steps[self.step].call.as_ref().map_or(0, |call| call.number);
        &self.routine.calls[number]
    }

    /// Takes in all that a callee with these effects may do before it returns.
    pub(super) fn come_back_from(&self, frame: &mut Frame, effects: &Footprint) {
        self.forget_lengths_in(frame, effects);
        self.activation
            .prior
            .apply_summarised(&mut frame.memory.objects, &effects.written_on_return);
        frame.memory.lose(self.facts, &effects.freed_on_return, &mut frame.registers);
    }

    /// Takes in all that the routine and its callees may do before a `longjmp` or a `throw`.
    pub(crate) fn come_back_abruptly(&self, frame: &mut Frame) {
        self.forget_lengths(frame, |_| true);
        let footprint = self.facts.footprint(self.activation.routine);
        memory::blur(&mut frame.memory.objects, &footprint.written);
        self.activation.prior.leaks.spill(&mut frame.memory.objects, &footprint.written);
        frame.memory.lose(self.facts, &footprint.freed, &mut frame.registers);
        let group = self.facts.groups.of(self.activation.routine);
        self.forget_threads(frame, self.facts.threading.may_start(group));
        memory::blur_each(&mut frame.memory.objects, self.routine.locals.clone());
    }

    fn call_function(
        &mut self,
        mut frame: Frame,
        call: &Call,
        step: &CallStep,
    ) -> Option<Outcomes> {
        let site = self.call_site();
        let (callees, leaves): (SmallVec<[Callee; 2]>, bool) = match call.callee {
            Operand::Function(_) => (site.callees.iter().copied().collect(), false),
            pointer => {
                let pointer = self.function_pointer(&mut frame, &pointer)?;
                (
                    self.callees_of(&pointer, &site.callees).collect(),
                    pointer.unknown && site.may_leave,
                )
            }
        };
        self.check_call_type(&frame, call, &callees);
        // It is the caller that reads a struct which is passed by value.
        for argument in &call.arguments {
            if let Some(bytes) = argument.by_value {
                let address = self.address(&frame, &argument.value);
                self.access(&mut frame, address, Size::exact(bytes))?;
            }
        }
        let only = callees.len() + usize::from(leaves) == 1;
        let mut outcomes = Outcomes::new();
        let operands =
            || call.arguments.iter().map(|argument| argument.value).collect::<SmallVec<[_; 8]>>();
        for callee in callees.iter().filter(|callee| callee.routine.is_none()) {
            match self.facts.models.get(callee.function) {
                Some(model) => {
                    match model.name {
                        "pthread_exit" => self.exit_thread(&mut frame),
                        // The signal may end the process.
                        "raise" | "kill" | "killpg" => {
                            self.output.found.guessed_calls.push(self.verdicts.position)
                        }
                        _ => {}
                    }
                    let frame = if only { std::mem::take(&mut frame) } else { frame.clone() };
                    let apply = |this: &mut Self| {
                        this.call_model(frame, callee.function, model, &operands())
                    };
                    let mut own = self.one_of(only, apply).unwrap_or_default();
                    self.outcomes_fork = self.mark_input(callee.function, &operands(), &mut own);
                    for outcome in own.iter_mut().filter(|_| self.facts.threading.has_threads()) {
                        self.synchronise(&mut outcome.frame, model.name, &operands());
                    }
                    outcomes.extend(own);
                }
                None => {
                    let outcome = self.call_unknown(
                        frame.clone(),
                        &operands(),
                        Assumption::UnknownFunction(callee.function),
                    );
                    if !self.facts.program.functions[callee.function.index()].no_return {
                        let mut own = smallvec![outcome];
                        self.mark_input(callee.function, &operands(), &mut own);
                        outcomes.extend(own);
                    }
                }
            }
        }
        for site in site.heap.into_iter().flat_map(|first| first..=first + site.spare_sites) {
            split_off_failure(&mut outcomes, ObjectId::new(site, Age::Recent), step.decides);
        }
        // A call that fits no function has been reported. It is taken to do nothing.
        if leaves {
            outcomes.push(self.call_unknown(frame.clone(), &operands(), Assumption::UnknownCode));
        } else if callees.is_empty() {
            outcomes.push(Outcome::new(frame.clone(), Value::ANY));
        }
        let routines: SmallVec<[_; 2]> =
            callees.iter().filter_map(|callee| callee.routine).collect();
        if !only && self.value(&frame, &call.callee).input.is_none() {
            self.outcomes_fork = Fork::Guessed;
            self.output.found.guessed_calls.push(self.verdicts.position);
        }
        if !routines.is_empty() {
            self.outcomes_fork = self.outcomes_fork.max(Fork::Returned);
            let value = |a: &parfix_ir::Argument| match a.must_be_initialized {
                true => self.settled(&frame, &a.value),
                false => self.value(&frame, &a.value),
            };
            let values: Values = call.arguments.iter().map(value).collect();
            outcomes.extend(self.call_routines(
                frame,
                &routines,
                &call.arguments,
                &values,
                step.decides,
            ));
            mark_results(&mut outcomes);
        }
        Some(outcomes)
    }

    /// Checks that a pointer to a function is not null.
    pub(crate) fn function_pointer(
        &mut self,
        frame: &mut Frame,
        operand: &Operand,
    ) -> Option<Pointer> {
        let Address { pointer, subject, .. } = self.address(frame, operand);
        let not_null =
            Truth { may_hold: pointer.has_address(), may_fail: pointer.null != Nullness::Never };
        self.check(Check::NullDereference, not_null, subject, || Detail::Plain)?;
        self.refine_pointer(frame, operand, pointer.addresses()?)?;
        pointer.addresses()
    }

    /// Those of `possible` that `pointer` may lead to.
    pub(crate) fn callees_of(
        &self,
        pointer: &Pointer,
        possible: &[Callee],
    ) -> impl Iterator<Item = Callee> {
        let is_target = move |callee: &Callee| {
            let site = self.facts.statics.function(callee.function);
            pointer.unknown || pointer.targets.as_slice().iter().any(|id| id.site() == site)
        };
        possible.iter().copied().filter(is_target)
    }

    fn check_call_type(&mut self, frame: &Frame, call: &Call, callees: &[Callee]) {
        let pointer = self.value(frame, &call.callee).to_pointer();
        let function = |id: &parfix_domains::ObjectId| match self.facts.site(id.site()).kind {
            SiteKind::Function(function) => Ok(function),
            _ => Err(Detail::Object(*id)),
        };
        let named = pointer.targets.as_slice().iter().map(function);
        let guessed = callees.iter().filter(|_| pointer.unknown).map(|callee| Ok(callee.function));
        let (mut holds, mut detail) =
            (Truth { may_hold: pointer.unknown, may_fail: false }, Detail::UnknownTarget);
        for target in named.chain(guessed) {
            let fault = target.map_or_else(Some, |f| {
                (!self.matches(frame, call, f)).then_some(Detail::Mismatch(f))
            });
            holds = holds.join(Truth::of(fault.is_none()));
            detail = fault.unwrap_or(detail);
        }
        // The pointer analysis vouches for an unknown pointer only if its set holds nothing else.
        if let Some(register) = call.callee.var().filter(|_| pointer.unknown) {
            let set = self.routine.sets[self.number][register.index()];
            holds.may_fail |= self.facts.sets.is_collapsed(set)
                || callees.is_empty()
                || self.facts.sets.named_sites(set).len() > callees.len();
        }
        if call.callee.var().is_some() || holds.may_fail {
            self.check(Check::CallType, holds, call.callee.var(), || detail);
        }
    }

    /// Whether the arguments and the expected result have the types of `function`.
    fn matches(&self, frame: &Frame, call: &Call, function: FunctionId) -> bool {
        let function = &self.facts.program.functions[function.index()];
        let (signature, given) = (&function.signature, call.arguments.len());
        let same = |a: Type, b: Type| {
            let is_word = |ty| {
                ty == Type::Pointer || ty == Type::Int(8 * self.facts.program.target.pointer_bytes)
            };
            a == b || is_word(a) && is_word(b)
        };
        let results = self.block.registers[frame.registers.len()..].iter().take(call.results.len());
        // A declaration may have no prototype, and says nothing then.
        function.body.is_none() && call.callee.var().is_none()
            || (given == signature.parameters.len()
                || signature.variadic && given > signature.parameters.len())
                && signature
                    .parameters
                    .iter()
                    .zip(&call.arguments)
                    .all(|(&ty, a)| same(ty, self.type_of(&a.value)))
                && (call.results.is_empty()
                    || call.results.len() == signature.results.len()
                        && results.zip(&signature.results).all(|(r, &ty)| same(r.ty, ty)))
    }
}

/// Gives a failed allocation an outcome of its own, without the block, if it is tested `now`.
/// Otherwise marks the result, so that a later test drops the block.
fn split_off_failure(outcomes: &mut Outcomes, block: ObjectId, now: bool) {
    let is_new = |outcome: &&mut Outcome| matches!(outcome.results[..], [result] if result.to_pointer().targets.only() == Some(block) && result.to_pointer().null == Nullness::Maybe);
    let Some(success) = outcomes.iter_mut().find(is_new) else { return };
    if !now {
        if let Scalar::Pointer(pointer) = &mut success.results[0].scalar {
            pointer.fresh = true;
        }
        return;
    }
    success.results[0] =
        Pointer { null: Nullness::Never, ..success.results[0].to_pointer() }.into();
    let mut failure = Outcome::new(success.frame.clone(), Pointer::NULL);
    failure.frame.memory.objects.remove(block);
    outcomes.push(failure);
}
