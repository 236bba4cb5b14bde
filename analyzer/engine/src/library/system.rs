//! System calls and times whose arguments decide more than a line of the table can say.

use parfix_domains::{Fill, Int, Size, Truth};
use smallvec::smallvec;

use super::apply::Call;
use super::model::End;
use super::{Builtin, Returns};
use crate::Check;
use crate::interpret::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::trace::Detail;

const WNOHANG: u128 = 1;

impl Interpreter<'_> {
    pub(super) fn system_call(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Outcomes {
        let mut failure = call.model.failure;
        match builtin {
            Builtin::Clock => {
                // Every system has the real-time and the monotonic clock.
                let clock = self.used_int(&frame, &call.operands[0]);
                failure = failure.filter(|_| clock.within(0, 1) != Some(clock));
            }
            Builtin::Wait
                if self.used_int(&frame, &call.operands[2]).known_bits().1 & WNOHANG != 0 =>
            {
                failure = Some(Returns::Range(End::Constant(-1), End::Constant(0)));
            }
            Builtin::Control => {
                // A driver may write through the pointers in the struct that it is given.
                if let Some(argument) = call.arguments.get(2) {
                    self.blur(&mut frame, self.setting.sets.loaded(argument.address.set));
                }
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

    /// `strftime`, which cannot fail if its longest output fits.
    pub(super) fn format_time(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (to, any_locale) = (call.arguments[0], self.setting.sets_locale);
        let lengths = self.known_texts(&frame, &call.arguments[2]).and_then(|formats| {
            formats
                .iter()
                .map(|format| time_length(format, any_locale))
                .reduce(|a, b| Some(a?.join(b?)))?
        });
        match lengths.filter(|length| length.hi < to.length.lo) {
            Some(length) => {
                self.write_string(&mut frame, &to.address, length, Fill::NONZERO, true);
                let count = Int::range(call.bits, length.lo.into(), length.hi.into());
                smallvec![Outcome::new(frame, count)]
            }
            None => self.outcomes(frame, call),
        }
    }
}

/// The length of what `strftime` makes of a valid time, if that is known.
fn time_length(format: &[u8], any_locale: bool) -> Option<Size> {
    let (mut bytes, mut total) = (format.iter(), Size::exact(0));
    while let Some(&byte) = bytes.next() {
        let (lo, hi) = match if byte == b'%' { *bytes.next()? } else { b'%' } {
            b'%' | b'n' | b't' | b'u' | b'w' => (1, 1),
            b'd' | b'e' | b'H' | b'I' | b'm' | b'M' | b'S' | b'U' | b'V' | b'W' | b'y' => (2, 2),
            b'j' => (3, 3),
            b'R' => (5, 5),
            b'D' | b'T' => (8, 8),
            b'Y' | b'G' => (1, 11),
            b'F' => (7, 17),
            _ if any_locale => return None,
            b'p' => (2, 2),
            b'a' | b'b' | b'h' => (1, 3),
            b'A' | b'B' => (1, 9),
            b'x' | b'X' => (8, 8),
            b'c' => (17, 31),
            _ => return None,
        };
        total = Size { lo: total.lo + lo, hi: total.hi + hi };
    }
    Some(total)
}
