//! Library functions that run the program's own code, or return twice.

use parfix_domains::{Fill, Int, Length, Merge, ObjectId, Offset, Pointer, Truth, Value};
use parfix_facts::{Callee, RoutineId, SiteKind};
use parfix_ir::{FunctionId, Type};
use parfix_libc::{Builtin, Model, Parameter, Returns, Role};
use smallvec::smallvec;

use super::apply::Call;
use crate::check::Check;
use crate::limits::CALLBACK_SATURATION_ROUND;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::{Assumption, Detail};

impl Interpreter<'_> {
    /// The routines that the callback may be, and the arguments that follow it.
    fn callback(&mut self, frame: &mut Frame, call: &Call) -> Option<(Vec<RoutineId>, Vec<Value>)> {
        let position = call.model.position(|role| role == Role::Callback)?;
        let routines =
            self.callbacks(frame, call)?.0.iter().filter_map(|callee| callee.routine).collect();
        let rest = &call.operands[position + 1..call.model.parameters.len()];
        Some((routines, rest.iter().map(|operand| self.value(frame, operand)).collect()))
    }

    /// The functions that the callback may be, and whether it may be one outside the program.
    fn callbacks(&mut self, frame: &mut Frame, call: &Call) -> Option<(Vec<Callee>, bool)> {
        let position = call.model.position(|role| role == Role::Callback)?;
        let pointer = match call.parameters[position].nullable {
            true => self.value(frame, &call.operands[position]).to_pointer(),
            false => self.function_pointer(frame, &call.operands[position])?,
        };
        let site = self.call_site();
        Some((
            self.callees_of(&pointer, &site.callbacks).collect(),
            pointer.unknown && site.may_leave,
        ))
    }

    /// Calls the callback any number of times with `values`, and gives what has become of them.
    pub(super) fn call_back_often(
        &mut self,
        frame: &mut Frame,
        call: &Call,
        values: &[Value],
    ) -> Option<Vec<Value>> {
        let (callees, leaves) = self.callbacks(frame, call)?;
        let routines: Vec<RoutineId> = callees.iter().filter_map(|callee| callee.routine).collect();
        self.check_callback_types(frame, call, &callees, values.len());
        // The arguments sit in registers for a while, so that the callee's allocations rename them.
        let base = frame.registers.len();
        frame.registers.extend(values);
        for round in 0.. {
            self.forget_calls();
            let (before, values) = (frame.clone(), frame.registers[base..].to_vec());
            let merge = if round < CALLBACK_SATURATION_ROUND {
                Merge::Widen { thresholds: &[], patient: true }
            } else {
                Merge::Saturate
            };
            let mut outcomes = self.call_routines(before.clone(), &routines, &[], &values, false);
            for callee in callees.iter().filter(|callee| callee.routine.is_none()) {
                outcomes.extend(self.call_back_declared(&before, call, callee.function, &values));
            }
            outcomes.extend(
                leaves.then(|| self.call_unknown(before.clone(), &[], Assumption::UnknownCode)),
            );
            outcomes.iter().for_each(|outcome| frame.merge(&outcome.frame, merge));
            if frame.memory == before.memory && frame.registers == before.registers {
                break;
            }
        }
        Some(frame.registers.split_off(base))
    }

    /// Checks that the callback is a function that needs no more than `given` arguments, none of
    /// them floating. It may never be called, so this is no error.
    fn check_callback_types(
        &mut self,
        frame: &Frame,
        call: &Call,
        callees: &[Callee],
        given: usize,
    ) {
        let Some(position) = call.model.position(|role| role == Role::Callback) else { return };
        let pointer = self.value(frame, &call.operands[position]).to_pointer();
        let fault = |id: &ObjectId| {
            let SiteKind::Function(function) = self.facts.site(id.site()).kind else {
                return Some(Detail::Object(*id));
            };
            let parameters = &self.facts.program.functions[function.index()].signature.parameters;
            let fits = parameters.len() <= given
                && !parameters.iter().any(|ty| matches!(ty, Type::Float(_)))
                && callees.iter().any(|callee| callee.function == function);
            (!fits).then_some(Detail::Mismatch(function))
        };
        if let Some(detail) = pointer.targets.as_slice().iter().find_map(fault) {
            self.check(Check::CallType, Truth::UNKNOWN, None, || detail);
        }
    }

    /// A callback that has no body. One that only reads strings, as `strcmp` does, is checked here;
    /// any other is taken for unknown code, and gives the state after it.
    fn call_back_declared(
        &mut self,
        frame: &Frame,
        call: &Call,
        function: FunctionId,
        values: &[Value],
    ) -> Option<Outcome> {
        let reads_strings = |model: &&Model| {
            let is_string =
                |p: &Parameter| matches!(p.role, Role::Text(None) | Role::WideText(None));
            model.parameters.iter().all(is_string) && model.success == Returns::Any
        };
        let Some(model) = self.facts.models.get(function).filter(reads_strings) else {
            let mut frame = frame.clone();
            // The elements are all that a function with a model could write.
            call.arguments.iter().take(2).for_each(|a| self.blur(&mut frame, a.address.set));
            return Some(self.call_unknown(frame, &[], Assumption::UnknownFunction(function)));
        };
        let array = usize::from(call.model.builtin == Some(Builtin::Search));
        for ((parameter, value), from) in model.parameters.iter().zip(values).zip([0, array]) {
            let address = Address {
                pointer: value.to_pointer(),
                subject: None,
                ..call.arguments[from].address
            };
            self.one_of(false, |this| match parameter.role {
                Role::Text(_) => this.string(&mut frame.clone(), address, None),
                _ => this.wide_string(&mut frame.clone(), address, None),
            });
        }
        None
    }

    /// `qsort` and `bsearch` call their comparison any number of times, on any elements.
    pub(super) fn sort_or_search(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Option<Outcome> {
        let position = usize::from(builtin == Builtin::Search);
        let (array, size) =
            (call.arguments[position], self.length(&frame, &call.operands[position + 2]));
        if array.length.hi == 0 || !array.address.pointer.has_address() {
            return Some(Outcome::new(frame, Pointer::NULL));
        }
        let stride = if size.lo == size.hi { size.lo as u64 } else { 1 };
        let start = Pointer { null: parfix_domains::Nullness::Never, ..array.address.pointer };
        let any = start.moved(&Offset::range(0, (array.length.hi - size.lo).max(0), stride));
        let element = Address {
            pointer: Pointer { valid: any.valid.max(size.lo.min(1 << 30) as u32), ..any },
            ..array.address
        };
        if builtin == Builtin::Sort {
            let perhaps = Address { pointer: element.pointer.or_null(), ..element };
            self.copy_bytes(&mut frame, &perhaps, &element, Length::range(size.lo, size.hi));
        }
        let first = if builtin == Builtin::Sort {
            element.pointer.into()
        } else {
            self.value(&frame, &call.operands[0])
        };
        let rest = &call.operands[position + 4..call.model.parameters.len()];
        let rest = rest.iter().map(|operand| self.value(&frame, operand));
        let values: Vec<Value> = [first, element.pointer.into()].into_iter().chain(rest).collect();
        let found = self.call_back_often(&mut frame, call, &values)?[1].to_pointer().or_null();
        Some(Outcome::new(frame, found))
    }

    pub(super) fn start_thread(&mut self, mut frame: Frame, call: &Call) -> Option<Outcomes> {
        let (routines, arguments) = self.callback(&mut frame, call)?;
        let failed = Outcome::new(frame.clone(), Int::range(call.bits, 1, 255));
        self.take_effects(&mut frame, call, true);
        let (site, operands) = (self.call_site(), &call.operands[3..4]);
        if site.may_leave
            || routines.is_empty()
            || site.callbacks.iter().any(|c| c.routine.is_none())
        {
            frame = self.call_unknown(frame, operands, Assumption::UnknownCode).frame;
        }
        self.spawn(&mut frame, &routines, &arguments);
        Some(smallvec![failed, Outcome::new(frame, Int::constant(call.bits, 0))])
    }

    /// `setjmp` returns zero, and then again after anything that its routine may go on to do.
    pub(super) fn set_jump(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        self.fill_bytes(
            &mut frame,
            &call.arguments[0].address,
            call.arguments[0].length,
            Fill::ANY,
        );
        let mut again = frame.clone();
        self.come_back_abruptly(&mut again);
        let known = self.facts.jump_values().unwrap_or_default().iter();
        let result = known
            .map(|&value| Int::constant(call.bits, value))
            .reduce(|a, b| a.join(&b))
            .and_then(|values| values.without(0))
            .map_or_else(|| self.result(&mut again, call, Returns::NonZero), Value::from);
        smallvec![
            Outcome::new(frame, Int::constant(call.bits, 0)),
            Outcome { again: true, ..Outcome::new(again, result) }
        ]
    }
}
