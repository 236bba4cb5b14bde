//! System calls whose arguments decide more than a line of the table can say.

use parfix_domains::{Fill, Int, Length, Offset, Pointer, Size, Truth};
use parfix_libc::{Builtin, End, Extent, Fields, Returns, Role};
use smallvec::smallvec;

use super::apply::Call;
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::{Assumption, Detail};

const WNOHANG: u128 = 1;
/// The longest name of a host.
const HOST_NAME_MAX: i64 = 64;
/// How many descriptors of a `poll` are looked at one by one.
const MOST_POLLED: i64 = 16;

impl Interpreter<'_> {
    pub(super) fn system_call(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Outcomes {
        let mut failure = call.model.failure;
        match builtin {
            Builtin::Wait => {
                let options = if call.name == "wait3" { 1 } else { 2 };
                if self.lacks(&frame, call, options, WNOHANG).may_fail {
                    failure = Some(Returns::Range(End::Constant(-1), End::Constant(0)));
                }
            }
            // A driver may write through the pointers in the struct that it is given.
            Builtin::Control
                if call.name == "ioctl"
                    && call
                        .parameters
                        .get(2)
                        .is_some_and(|p| p.role == Role::Write(Extent::Rest)) =>
            {
                self.fill_buffers_of(&mut frame, &call.arguments[2].address);
            }
            Builtin::Unmap => {
                // Part of the mapping may stay.
                let mapping = call.arguments[0].address;
                self.free(&mut frame, &Address { pointer: mapping.pointer.or_null(), ..mapping });
            }
            Builtin::Execute => {
                let ends = |operand| self.value(&frame, operand).is_zero();
                if !call.operands[1..].iter().any(ends) {
                    let missing = Detail::Format(call.operands.len() - 1);
                    self.check(Check::CallType, Truth::UNKNOWN, None, || missing);
                }
            }
            _ => {}
        }
        self.outcomes_or(frame, call, failure)
    }

    /// Forgets all that a request leads to. The buffers that it names count as initialised.
    fn fill_buffers_of(&self, frame: &mut Frame, request: &Address) {
        let set = self.facts.sets.loaded(request.set);
        let objects =
            request.pointer.targets.as_slice().iter().filter_map(|&id| self.object(frame, id));
        let buffers: Vec<Pointer> =
            objects.flat_map(|o| o.contents().pointers()).copied().collect();
        self.blur(frame, set);
        for pointer in buffers.into_iter().filter_map(Pointer::addresses) {
            self.initialize_rest(frame, &Address { pointer, set, subject: None });
        }
    }

    /// `poll` reads each descriptor and its events, and writes just what happened to it.
    pub(super) fn poll(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let array = call.arguments[0];
        let count = array.length.hi / 8;
        if array.length.lo != array.length.hi || count > MOST_POLLED {
            return self.outcomes(frame, call);
        }
        let mut failed = frame.clone();
        for entry in (0..count).map(|index| array.address.moved(&Offset::exact(8 * index))) {
            // The events of a negative descriptor are ignored.
            let is_ignored = self.read(&frame, &entry, 4).to_int(32).signed().1 < 0;
            self.check_fields(&frame, &entry, Fields::new(&[(0, if is_ignored { 4 } else { 6 })]));
            let happened = entry.moved(&Offset::exact(6));
            self.fill_bytes(&mut frame, &happened, Length::exact(2), Fill::ANY);
            self.fill_bytes(&mut failed, &happened, Length::range(0, 2), Fill::ANY);
        }
        smallvec![
            Outcome::new(failed, Int::constant(call.bits, -1)),
            Outcome::new(frame, Int::range(call.bits, 0, count.into()))
        ]
    }

    /// `gethostname` cuts a name that does not fit, and then writes no terminator.
    pub(super) fn host_name(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (to, mut outcomes) = (call.arguments[0], Outcomes::new());
        if to.length.lo <= HOST_NAME_MAX {
            let (mut frame, cut) =
                (frame.clone(), Length::range(to.length.lo, to.length.hi.min(HOST_NAME_MAX)));
            self.fill_bytes(&mut frame, &to.address, cut, Fill::ANY);
            outcomes.push(Outcome::new(frame, Int::constant(call.bits, -1)));
        }
        let length = Size { lo: 0, hi: HOST_NAME_MAX.min(to.length.hi - 1) };
        self.write_string(&mut frame, &to.address, length, Fill::NONZERO, true);
        outcomes.push(Outcome::new(frame, Int::constant(call.bits, 0)));
        outcomes
    }

    /// `dlopen` and `dlclose` run the code that they load or unload, and `dlsym` may run a resolver.
    pub(super) fn load_code(&mut self, frame: Frame, call: &Call) -> Outcome {
        let Outcome { mut frame, .. } = self.call_unknown(frame, &[], Assumption::UnknownCode);
        let result = self.result(&mut frame, call, call.model.success);
        Outcome::new(frame, result)
    }
}
