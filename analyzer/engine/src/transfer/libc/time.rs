//! Clocks and calendars.

use parfix_domains::{Fill, Int, Length, Offset, Size, Value};
use parfix_libc::{Fields, Role};
use smallvec::smallvec;

use super::apply::Call;
use crate::transfer::{Frame, Interpreter, Outcome, Outcomes};

/// Linux counts nanoseconds in 63 bits, so none of its clocks gets to so many seconds.
const LAST_SECOND: i128 = 1 << 34;
/// Times this far from 1970 have a year of at most four digits.
const CALENDAR: i128 = 1 << 35;
/// The clocks from `CLOCK_REALTIME` to `CLOCK_TAI`. Others belong to devices or processes.
const LAST_CLOCK: i128 = 11;

impl Interpreter<'_> {
    /// `time`, `gettimeofday` and `clock_gettime`.
    pub(super) fn read_clock(&mut self, frame: Frame, call: &Call) -> Outcomes {
        let mut outcomes = self.outcomes(frame, call);
        let is_known = self.has_known_structs();
        let Some(Outcome { frame, results, .. }) = outcomes.last_mut().filter(|_| is_known) else {
            return outcomes;
        };
        let to = call.argument(|role| matches!(role, Role::Write(_))).address;
        let parts = match call.name {
            "time" => None,
            "gettimeofday" => Some(999_999),
            _ => {
                let clock = self.int(frame, call, 0);
                if clock.within(0, LAST_CLOCK) != Some(clock) {
                    return outcomes;
                }
                Some(999_999_999)
            }
        };
        let seconds = Value::from(Int::range(64, 0, LAST_SECOND));
        self.write_scalar(frame, &to, 8, seconds);
        match parts {
            Some(most) => self.write_scalar(
                frame,
                &to.moved(&Offset::exact(8)),
                8,
                Int::range(64, 0, most).into(),
            ),
            None if call.bits == 64 => results[0] = seconds,
            None => {}
        }
        outcomes
    }

    /// `localtime`, `ctime` and their like fail only if the year is too large.
    pub(super) fn split_time(&mut self, frame: Frame, call: &Call) -> Outcomes {
        let is_near = self.has_known_structs() && {
            let time = self.read(&frame, &call.arguments[0].address, 8).to_int(64);
            time.within(-CALENDAR, CALENDAR) == Some(time)
        };
        self.outcomes_or(frame, call, call.model.failure.filter(|_| !is_near))
    }

    /// `strftime`, which cannot fail if its longest output fits.
    pub(super) fn format_time(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (to, any_locale) = (call.arguments[0], self.facts.sets_locale);
        let formats = self.known_texts(&frame, &call.arguments[2]);
        for format in formats.iter().flatten() {
            self.check_fields(&frame, &call.arguments[3].address, time_fields(format));
        }
        let lengths = formats.and_then(|formats| {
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
            None => {
                // What does not fit is left without a terminator, but never reaches the last byte.
                let mut failed = frame.clone();
                self.fill_bytes(
                    &mut failed,
                    &to.address,
                    Length::range(0, (to.length.hi - 1).max(0)),
                    Fill::ANY,
                );
                let mut outcomes = self.outcomes_or(frame, call, None);
                outcomes.insert(0, Outcome::new(failed, Int::constant(call.bits, 0)));
                outcomes
            }
        }
    }
}

/// The fields of a `struct tm` that `strftime` needs for a format.
fn time_fields(format: &[u8]) -> Fields {
    // For each field from `tm_sec` to `tm_yday`, the conversions that use it.
    const USERS: [&[u8]; 8] = [
        b"STXcrs",
        b"MRTXcrs",
        b"HIPRTXcklprs",
        b"DFcdesx",
        b"BDFbchmsx",
        b"CDFGVYcgsxy",
        b"AGUVWacguw",
        b"GUVWgj",
    ];
    let (mut bytes, mut ranges) = (format.iter(), Vec::new());
    while bytes.any(|&byte| byte == b'%') {
        let Some(letter) = bytes.find(|byte| !b"_-^#0123456789EO".contains(byte)) else { break };
        let fields = USERS.iter().zip(0..).filter(|(users, _)| users.contains(letter));
        ranges.extend(fields.map(|(_, field)| (4 * field, 4 * field + 4)));
    }
    Fields::new(&ranges)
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
