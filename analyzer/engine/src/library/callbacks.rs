//! Library functions that run the program's own code, or return twice.

use parfix_domains::{Fill, Int, Length, Merge, Offset, Pointer, Value};
use smallvec::smallvec;

use super::apply::Call;
use super::{Builtin, Role};
use crate::interpret::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::setting::RoutineId;
use crate::trace::Assumption;

/// After this many rounds of callbacks, whatever still changes becomes unknown.
const SATURATION_ROUND: u32 = 12;

impl Interpreter<'_> {
    /// The routines that the callback may be, and the arguments that follow it.
    fn callback(&mut self, frame: &mut Frame, call: &Call) -> Option<(Vec<RoutineId>, Vec<Value>)> {
        let position = call.model.parameters.iter().position(|p| p.role == Role::Callback)?;
        let pointer = self.function_pointer(frame, &call.operands[position])?;
        let routines = self
            .callees_of(&pointer, &self.call_site().callbacks)
            .filter_map(|callee| callee.routine)
            .collect();
        let rest = &call.operands[position + 1..call.model.parameters.len()];
        Some((routines, rest.iter().map(|operand| self.value(frame, operand)).collect()))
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
        let (routines, rest) = self.callback(&mut frame, call)?;
        // The arguments sit in registers for a while, so that the callee's allocations rename them.
        let first = if builtin == Builtin::Sort {
            element.pointer.into()
        } else {
            self.value(&frame, &call.operands[0])
        };
        let base = frame.registers.len();
        frame.registers.extend([first, element.pointer.into()].into_iter().chain(rest));
        for round in 0.. {
            self.forget_calls();
            let (before, values) = (frame.clone(), frame.registers[base..].to_vec());
            let merge = if round < SATURATION_ROUND {
                Merge::Widen { thresholds: &[], patient: true }
            } else {
                Merge::Saturate
            };
            for outcome in self.call_routines(before.clone(), &routines, &[], &values, false) {
                frame.merge(&outcome.frame, merge);
            }
            if frame.memory == before.memory && frame.registers == before.registers {
                break;
            }
        }
        let found = frame.registers[base + 1].to_pointer().or_null();
        frame.registers.truncate(base);
        Some(Outcome::new(frame, found))
    }

    /// A thread is analysed as a summarised call that has made all its writes at once.
    pub(super) fn start_thread(&mut self, mut frame: Frame, call: &Call) -> Option<Outcomes> {
        self.assume(Assumption::Thread);
        let (routines, arguments) = self.callback(&mut frame, call)?;
        let failed = Outcome::new(frame.clone(), Int::range(call.bits, 1, 255));
        self.take_effects(&mut frame, call, true);
        for routine in routines {
            self.hand_over(&frame, routine, &[], &arguments);
            let effects = self.setting.footprint(routine);
            frame.memory.havoc(
                self.setting,
                &effects.written,
                &effects.freed,
                &mut frame.registers,
            );
        }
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
        let known = self.setting.jump_values().unwrap_or_default().iter();
        let result = known
            .map(|&value| Int::constant(call.bits, value))
            .reduce(|a, b| a.join(&b))
            .and_then(|values| values.without(0))
            .map_or_else(|| self.result(&mut again, call, super::Returns::NonZero), Value::from);
        smallvec![
            Outcome::new(frame, Int::constant(call.bits, 0)),
            Outcome { again: true, ..Outcome::new(again, result) }
        ]
    }
}
