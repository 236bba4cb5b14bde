//! Parameters whose role depends on another argument: a request, a flag or a count.
//!
//! The line of the table allows all that any call does, because the pointer analysis goes by it.

use parfix_libc::{Builtin, Extent, Parameter, Role, parameter};

use super::apply::Call;
use super::patterns::REG_STARTEND;
use crate::transfer::{Frame, Interpreter};

/// The bytes of an `fd_set`.
const SET_BYTES: i64 = 128;

/// What a request of Linux on x86-64 does with the argument that follows it.
fn request(function: &str, request: u128) -> Option<&'static str> {
    Some(match (function, request) {
        // TIOCGPGRP, TIOCOUTQ, TIOCMGET, FIONREAD, TIOCGETD, TIOCGSID, BLKROGET, BLKSSZGET, TIOCGPTN
        (
            "ioctl",
            0x540f | 0x5411 | 0x5415 | 0x541b | 0x5424 | 0x5429 | 0x125e | 0x1268 | 0x8004_5430,
        ) => "out:4",
        // TIOCGWINSZ, BLKGETSIZE, BLKGETSIZE64
        ("ioctl", 0x5413 | 0x1260 | 0x8008_1272) => "out:8",
        // TIOCSPGRP, TIOCMBIS, TIOCMBIC, TIOCMSET, FIONBIO, TIOCSETD, FIOASYNC, BLKROSET
        ("ioctl", 0x5410 | 0x5416..=0x5418 | 0x5421 | 0x5423 | 0x5452 | 0x125d) => "in:4{0..4}",
        // TIOCSWINSZ
        ("ioctl", 0x5414) => "in:8{0..4}",
        // F_GETLK and F_OFD_GETLK; F_SETLK, F_SETLKW and theirs
        ("fcntl", 5 | 36) => "out:32{0..4,8..24}",
        ("fcntl", 6 | 7 | 37 | 38) => "in:32{0..4,8..24}",
        // From F_DUPFD to F_SETFL, from F_SETOWN to F_GETSIG, and F_DUPFD_CLOEXEC
        ("fcntl", 0..=4 | 8..=11 | 1030) => "_",
        // PR_GET_PDEATHSIG, PR_SET_NAME, PR_GET_NAME
        ("prctl", 2) => "out:4",
        ("prctl", 15) => "search:16",
        ("prctl", 16) => "text:16",
        _ => return None,
    })
}

impl Interpreter<'_> {
    /// What this call does with the argument at `position`.
    pub(super) fn parameter_in(&self, frame: &Frame, call: &Call, position: usize) -> Parameter {
        let listed = call.model.parameter(position).unwrap_or(Parameter::SCALAR);
        let role = |role| Some(Parameter { role, ..listed });
        let narrowed = match (call.model.builtin, position) {
            (Some(Builtin::Control), _) if position == call.model.parameters.len() => {
                let number = self.int(frame, call, position - 1).as_constant();
                let number = number.filter(|_| self.has_known_structs());
                number
                    .and_then(|number| parameter(request(call.name, number as u128 & 0xffff_ffff)?))
            }
            (Some(Builtin::Select), 1..=3) => role(Role::Update(self.set_bytes(frame, call))),
            (Some(Builtin::SetJump), 0) if call.operands.len() > 1 => {
                // The mask of signals comes last, and is saved only on request.
                let saves_mask = !self.int(frame, call, 1).contains(0);
                role(Role::Write(Extent::Struct(200))).filter(|_| saves_mask)
            }
            (Some(Builtin::FormatAddress), 1) => role(Role::Use(self.address_bytes(frame, call))),
            (Some(Builtin::ParseAddress), 2) => role(Role::Write(self.address_bytes(frame, call))),
            // The first match says which bytes to look at.
            (Some(Builtin::MatchPattern), 1)
                if !self.lacks(frame, call, 4, REG_STARTEND).may_hold =>
            {
                Some(Parameter::SCALAR)
            }
            (Some(Builtin::MatchPattern), 3)
                if !self.lacks(frame, call, 4, REG_STARTEND).may_hold =>
            {
                Some(Parameter { nullable: false, ..listed })
            }
            // Without a string, `mbtowc` only resets its state.
            (None, 0) if matches!(call.name, "mbtowc" | "mbrtowc" | "mbrtoc32") => {
                self.value(frame, &call.operands[1]).is_zero().then_some(Parameter::SCALAR)
            }
            _ => None,
        };
        narrowed.unwrap_or(listed)
    }

    /// The bytes of each set that `select` looks at. A count that may exceed a whole set is taken
    /// not to: `FD_SET` is where that shows.
    fn set_bytes(&self, frame: &Frame, call: &Call) -> Extent {
        let word = i128::from(self.facts.pointer_bytes());
        let bytes =
            |count: i128| ((count.clamp(0, 1 << 31) + 8 * word - 1) / (8 * word) * word) as i64;
        let (lo, hi) = self.int(frame, call, 0).signed();
        Extent::Between(bytes(lo), bytes(hi).min(SET_BYTES).max(bytes(lo)))
    }
}
