//! `<ctype.h>`.

use parfix_domains::{Int, Offset, Sign, Size, Truth};
use parfix_libc::LibcObject;

use super::apply::Call;
use crate::check::Check;
use crate::transfer::{Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::Detail;

/// The classes in the order of glibc's bits: the name, the bounds of its ASCII members, and whether
/// other locales may add to it.
const CLASSES: [(&str, u8, u8, bool); 12] = [
    ("isupper", b'A', b'Z', true),
    ("islower", b'a', b'z', true),
    ("isalpha", b'A', b'z', true),
    ("isdigit", b'0', b'9', false),
    ("isxdigit", b'0', b'f', false),
    ("isspace", b'\t', b' ', true),
    ("isprint", b' ', b'~', true),
    ("isgraph", b'!', b'~', true),
    ("isblank", b'\t', b' ', true),
    ("iscntrl", 0, 127, true),
    ("ispunct", b'!', b'~', true),
    ("isalnum", b'0', b'z', true),
];

/// The characters of any of the `classes`, or more, as integers of `bits`.
pub(crate) fn characters_of_class(classes: u16, any_locale: bool, bits: u8) -> Int {
    let members = CLASSES.iter().enumerate().filter(|(bit, _)| classes >> bit & 1 == 1).map(
        |(_, &(_, lo, hi, open))| {
            match open && any_locale {
                // A signed `char` above 127 is taken too, but for EOF.
                true => Int::range(bits, lo.into(), 255).join(&Int::range(bits, -128, -2)),
                false => Int::range(bits, lo.into(), hi.into()),
            }
        },
    );
    members.reduce(|all, class| all.join(&class)).unwrap_or(Int::top(bits))
}

impl Interpreter<'_> {
    /// `isalpha` and its like, as functions. They index the same table as the macros.
    pub(super) fn classify(&mut self, frame: Frame, call: &Call) -> Outcomes {
        let operand = &call.operands[0];
        let character = self.used_int(&frame, operand);
        let inside = character.within(-128, 255);
        let holds = Truth { may_hold: inside.is_some(), may_fail: inside != Some(character) };
        let (object, offset) =
            (LibcObject::ClassTable.id(), Offset::scaled(&character, 2).plus(&Offset::exact(256)));
        let size = self.size_of(&frame, object);
        self.check(Check::BufferOverflow, holds, None, || Detail::Bounds {
            object,
            size,
            offset,
            bytes: Size::exact(2),
        });
        let bit = CLASSES.iter().position(|class| class.0 == call.name).unwrap_or(15);
        let members = characters_of_class(1 << bit, self.facts.sets_locale, character.bits());
        let mut outcomes = Outcomes::new();
        let mut member = frame.clone();
        if character
            .meet(&members)
            .and_then(|members| self.refine_int(&mut member, operand, members))
            .is_some()
        {
            outcomes.push(Outcome::new(member, Int::range(call.bits, 1, u16::MAX.into())));
        }
        let is_certain =
            matches!(call.name, "isupper" | "islower" | "isdigit" | "isprint" | "isgraph")
                && character.meet(&characters_of_class(1 << bit, false, character.bits()))
                    == Some(character);
        outcomes.extend((!is_certain).then(|| Outcome::new(frame, Int::constant(call.bits, 0))));
        outcomes
    }

    /// `tolower` and `toupper`, which leave all but letters as they are.
    pub(super) fn change_case(&mut self, frame: Frame, call: &Call) -> Outcome {
        let character = self.used_int(&frame, &call.operands[0]).resize(call.bits, Sign::Signed);
        let (first, distance) = if call.name == "tolower" { (b'A', 32) } else { (b'a', -32) };
        let (first, last) = (i128::from(first), i128::from(first) + 25);
        let changed = character.within(first, last).map(|letters| {
            let (lo, hi) = letters.signed();
            Int::range(call.bits, lo + distance, hi + distance)
        });
        let unchanged =
            [character.within(i128::MIN, first - 1), character.within(last + 1, i128::MAX)];
        // glibc maps a negative `char` to its unsigned value, and other locales have more letters.
        let extended = character.within(-128, -2).is_some()
            || self.facts.sets_locale && character.within(65, 255).is_some();
        let others = extended.then(|| Int::range(call.bits, 65, 255));
        let all = unchanged.into_iter().chain([changed, others]).flatten();
        Outcome::new(frame, all.reduce(|a, b| a.join(&b)).unwrap_or(character))
    }
}
