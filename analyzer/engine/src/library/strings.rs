//! `<string.h>`.

use parfix_domains::{
    Fill, Int, Length, Merge, Nullness, ObjectId, Offset, Pointer, Sign, Size, Truth, Value,
};
use smallvec::smallvec;

use super::apply::{Argument, Call};
use super::{Builtin, Returns, Role};
use crate::Check;
use crate::interpret::{Address, Frame, Interpreter, Outcome, Outcomes, is_initialized};
use crate::setting::LibraryObject;
use crate::trace::Detail;

/// The length of a string of which nothing is known.
const ANY_LENGTH: Size = Size { lo: 0, hi: Size::MAX - 1 };

impl<'a> Interpreter<'a> {
    /// The bytes before the terminator, if a pointer leads to one place in a constant string.
    pub(super) fn literal(&self, object: ObjectId, offset: &Offset) -> Option<&'a [u8]> {
        let text = self.setting.site(object.site()).text.as_ref()?;
        let rest = text.get(usize::try_from(offset.as_exact()?).ok()?..)?;
        Some(&rest[..rest.iter().position(|&byte| byte == 0)?])
    }

    /// Checks that a string ends within its object, or within `limit` bytes, and returns its length.
    pub(super) fn string(
        &mut self,
        frame: &mut Frame,
        address: Address,
        limit: Option<Length>,
    ) -> Option<(Address, Size)> {
        let limit = limit.unwrap_or(Length::exact(i64::MAX));
        let address =
            self.access(frame, address, Size { lo: limit.lo.min(1), hi: limit.hi.min(1) })?;
        let pointer = address.pointer;
        if limit.hi == 0 || !pointer.has_address() {
            return Some((address, Size::exact(0)));
        }
        let (mut lengths, mut ends, mut culprit) = (None, Truth::default(), None);
        let mut add = |length: Size, truth: Truth| {
            lengths = Some(lengths.map_or(length, |all: Size| all.join(length)));
            ends = ends.join(truth);
        };
        let bounded = i64::from(pointer.valid) >= limit.hi;
        if pointer.unknown {
            add(ANY_LENGTH, Truth { may_hold: true, may_fail: !pointer.literal && !bounded });
        }
        for &id in pointer.targets.as_slice() {
            if let Some(text) = self.literal(id, &pointer.offset) {
                add(Size::exact(text.len() as u64), Truth::of(true));
                continue;
            }
            let Some(object) = self.object(frame, id) else {
                add(ANY_LENGTH, Truth::UNKNOWN);
                continue;
            };
            let Some(at) = pointer.offset.within(0, object.size.hi - 1) else { continue };
            let string = object.string_length(&at);
            let may_fail = string.terminated.may_fail
                && !bounded
                && at.hi().saturating_add(limit.hi) > object.size.lo;
            let may_hold =
                string.terminated.may_hold || at.lo().saturating_add(limit.lo) <= object.size.hi;
            culprit = culprit.or(may_fail.then_some(id));
            add(string.length, Truth { may_hold, may_fail });
        }
        if !pointer.literal {
            let first = self.read(frame, &address, 1);
            let spared = Truth { may_hold: limit.lo == 0, may_fail: false };
            let detail = || {
                pointer
                    .targets
                    .as_slice()
                    .first()
                    .map_or(Detail::UnknownTarget, |&id| Detail::Object(id))
            };
            self.check(
                Check::Uninitialized,
                is_initialized(&first).join(spared),
                address.subject,
                detail,
            );
        }
        self.check(Check::BufferOverflow, ends, address.subject, || {
            culprit.map_or(Detail::UnknownTarget, Detail::Unterminated)
        })?;
        let length = lengths?;
        Some((
            address,
            Size { lo: length.lo.min(limit.lo), hi: length.hi.min(limit.hi).min(ANY_LENGTH.hi) },
        ))
    }

    /// What the characters of a checked string may be.
    pub(super) fn characters(&self, frame: &Frame, string: &Argument) -> Fill {
        let pointer = &string.address.pointer;
        let of = |id: &ObjectId| match self.object(frame, *id) {
            Some(object) => object
                .contents()
                .summary(pointer.offset.lo().max(0)..pointer.offset.hi() + string.length.hi),
            None => Fill::ANY,
        };
        let start = if pointer.unknown { Fill::ANY } else { Fill::NONE };
        pointer.targets.as_slice().iter().map(of).fold(start, Fill::join).characters()
    }

    /// Writes any string of `length` at a checked address: for certain, or perhaps.
    pub(super) fn write_text(&self, frame: &mut Frame, to: &Address, length: Size, certain: bool) {
        self.write_string(frame, to, length, Fill::ANY, certain);
    }

    pub(super) fn write_string(
        &self,
        frame: &mut Frame,
        to: &Address,
        length: Size,
        characters: Fill,
        certain: bool,
    ) {
        if length.hi >= 0 {
            self.write(frame, to, length.lo + 1, |object, spot| {
                let hi = length.hi.min(object.size.hi - spot.at.lo() - 1);
                object.write_string(
                    &spot.at,
                    Size { lo: length.lo, hi },
                    characters,
                    spot.strong && certain,
                );
            });
        }
    }

    /// Checks that a string of `length` fits at an address, and writes it.
    pub(super) fn put_string(
        &mut self,
        frame: &mut Frame,
        to: Address,
        length: Size,
        characters: Fill,
    ) -> Option<Address> {
        let to = self.access(frame, to, Size { lo: length.lo + 1, hi: length.hi + 1 })?;
        self.write_string(frame, &to, length, characters, true);
        Some(to)
    }

    /// `strcpy`, `strncpy`, `strcat` and their like.
    pub(super) fn copy_string(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Option<Outcome> {
        let (mut to, from) = (call.arguments[0], call.arguments[1]);
        let length = Size { lo: from.length.lo, hi: from.length.hi };
        let characters = self.characters(&frame, &from);
        if builtin == Builtin::Append {
            let (address, held) = self.string(&mut frame, to.address, None)?;
            let all = characters.join(self.characters(
                &frame,
                &Argument { address, length: Length::range(held.lo, held.hi) },
            ));
            let total =
                Size { lo: held.lo + length.lo, hi: (held.hi + length.hi).min(ANY_LENGTH.hi) };
            self.put_string(&mut frame, address, total, all)?;
        } else if builtin == Builtin::CopyString {
            to.address = self.put_string(&mut frame, to.address, length, characters)?;
            if length.lo == length.hi {
                self.copy_bytes(
                    &mut frame,
                    &to.address,
                    &from.address,
                    Length::exact(length.lo + 1),
                );
            }
        } else {
            self.fill_bytes(&mut frame, &to.address, to.length, characters.join(Fill::ZERO));
            if length.hi < to.length.lo {
                self.write_string(&mut frame, &to.address, length, characters, true);
                let padding = to.address.moved(&Offset::exact(length.hi));
                self.fill_bytes(
                    &mut frame,
                    &padding,
                    Length::exact(to.length.lo - length.hi),
                    Fill::ZERO,
                );
            } else {
                self.fill_bytes(&mut frame, &to.address, Length::exact(length.lo), characters);
            }
        }
        let start = self.value(&frame, &call.operands[0]).to_pointer();
        let end = start.moved(&Offset::range(length.lo, length.hi, 1));
        let result = match call.model.success {
            Returns::Within(_) if builtin == Builtin::CopyString => {
                Pointer { valid: end.valid.max(1), ..end }
            }
            Returns::Within(_) => end,
            _ => start,
        };
        Some(Outcome::new(frame, result))
    }

    /// `memcpy`, `memset` and their like, where the compiler left them as calls.
    pub(super) fn move_bytes(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Outcome {
        let first = usize::from(matches!(call.model.parameters[0].role, Role::Read(_)));
        let (to, other) = (call.arguments[first], 1 - first);
        if builtin == Builtin::CopyBytes {
            self.copy_bytes(&mut frame, &to.address, &call.arguments[other].address, to.length);
        } else {
            let byte = (call.model.parameters.len() == 3)
                .then(|| self.used_int(&frame, &call.operands[1]).resize(8, Sign::Unsigned));
            self.fill_bytes(
                &mut frame,
                &to.address,
                to.length,
                byte.map_or(Fill::ZERO, |byte| Value::from(byte).bytes()),
            );
        }
        let moves = matches!(call.model.success, Returns::Within(_));
        let distance =
            if moves { Offset::range(to.length.lo, to.length.hi, 1) } else { Offset::ZERO };
        let result = self.value(&frame, &call.operands[first]).to_pointer().moved(&distance);
        Outcome::new(frame, result)
    }

    /// `strlen` and `strspn`.
    pub(super) fn measure(&mut self, frame: Frame, call: &Call, builtin: Builtin) -> Outcome {
        let length = call.arguments[0].length;
        let lo = if builtin == Builtin::Length { length.lo } else { 0 };
        let hi = i128::from(length.hi).min(Int::top(call.bits).signed().1);
        Outcome::new(frame, Int::range(call.bits, hi.min(lo.into()), hi))
    }

    /// `strchr`, `strstr` and their like.
    pub(super) fn find(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let text = call.arguments[0];
        // What is found is not the terminator, so there is a byte after it.
        let wanted = call.model.parameters.get(1).map(|parameter| match parameter.role {
            Role::Scalar => {
                self.used_int(&frame, &call.operands[1]).resize(8, Sign::Unsigned).truth()
            }
            _ if call.name == "strpbrk" => Truth::of(true),
            _ => Truth { may_hold: true, may_fail: call.arguments[1].length.lo == 0 },
        });
        let before_end =
            call.model.failure == Some(Returns::Null) && wanted == Some(Truth::of(true));
        let possible = text.address.pointer.has_address() && (!before_end || text.length.hi > 0);
        let found = possible.then(|| Value::from(self.within(&text, before_end.into())));
        let failure =
            call.model.failure.filter(|_| wanted != Some(Truth::of(false)) || found.is_none());
        let other = failure.map(|returns| self.result(&mut frame, call, returns));
        if call.model.parameters.len() == 1 {
            // `basename` and `dirname` may cut their argument short.
            self.fill_bytes(
                &mut frame,
                &text.address,
                Length::range(0, text.length.hi),
                Fill::ZERO,
            );
        }
        Outcome::new(
            frame,
            found.into_iter().chain(other).reduce(|a, b| a.join(&b)).unwrap_or(Value::ANY),
        )
    }

    /// `mkstemp` and its like, which replace some characters of a string.
    pub(super) fn fill_template(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let Argument { address, length } = call.arguments[0];
        self.write_text(&mut frame, &address, Size { lo: length.lo, hi: length.hi }, true);
        self.outcomes(frame, call)
    }

    /// `strtok` and `strtok_r`. The state holds any place in the string, which stays a string.
    pub(super) fn tokenize(&mut self, mut frame: Frame, call: &Call) -> Option<Outcomes> {
        let (given, word) = (call.arguments[0], self.setting.pointer_bytes());
        let own = LibraryObject::Tokenizer;
        let (state, set) = match call.arguments.get(2).filter(|_| call.model.parameters.len() > 2) {
            Some(state) => (state.address, self.setting.sets.loaded(state.address.set)),
            None => (
                Address { pointer: self.library_pointer(own), subject: None, ..given.address },
                self.setting.sets.held_by(own.site()),
            ),
        };
        let mut rest = given.address.pointer.has_address().then(|| self.within(&given, 0));
        if given.address.pointer.null != Nullness::Never {
            let saved = Address {
                pointer: self.read(&frame, &state, word).to_pointer(),
                set,
                subject: None,
            };
            let saved =
                self.one_of(rest.is_none(), |this| this.access(&mut frame, saved, Size::exact(1)));
            rest = rest
                .into_iter()
                .chain(saved.map(|saved| saved.pointer))
                .reduce(|a, b| a.merge(&b, Merge::Join));
        }
        let rest = Address { pointer: rest?, set, subject: None };
        self.write_scalar(
            &mut frame,
            &Address { pointer: rest.pointer.or_null(), ..rest },
            1,
            Int::constant(8, 0).into(),
        );
        self.write_scalar(&mut frame, &state, word, rest.pointer.into());
        let token = Pointer { valid: rest.pointer.valid.max(2), ..rest.pointer };
        Some(smallvec![Outcome::new(frame, token.or_null())])
    }
}
