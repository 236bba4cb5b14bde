//! The functions of `<string.h>` that copy and edit.

use parfix_domains::{
    Fill, Int, Length, Merge, Nullness, ObjectId, Offset, Pointer, Sign, Size, Value,
};
use parfix_libc::{Builtin, LibcObject, Returns, Role};

use super::apply::Call;
use super::arguments::Argument;
use super::wide::WIDE;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};

impl Interpreter<'_> {
    /// `strcpy` and `stpcpy`.
    pub(super) fn copy_string(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let from = call.arguments[1];
        let to = self.put_copy(&mut frame, call.arguments[0].address, &from)?;
        self.check_source(&frame, call, &to, from.bytes_read(None));
        Some(self.copied(frame, call, Argument::new(to, from.size()), 1))
    }

    /// `strcat` and `strncat`.
    pub(super) fn append(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let from = call.arguments[1];
        let held = self.string(&mut frame, call.arguments[0].address, None)?;
        let mut total = joined(held.size(), from.size());
        // The limit is often the room that is left: `sizeof to - strlen(to) - 1`.
        if let Role::Text(Some(limit)) = call.model.parameters[1].role
            && let Some((-1, most)) =
                self.in_terms_of_length(&call.operands[limit], &call.operands[0])
            && held.length.hi <= most
        {
            total = Size { lo: total.lo.min(most), hi: total.hi.min(most) };
        }
        if let Some(most) = self.tested_sum(&frame, call.operands[0], call.operands[1]) {
            total.hi = total.hi.min(most).max(total.lo);
        }
        let end = held.address.moved(&Offset::range(held.length.lo, held.length.hi, 1));
        self.check_source(&frame, call, &end, from.bytes_read(None));
        if held.length.lo == held.length.hi {
            let to = self.access(&mut frame, held.address, joined(total, Size::exact(1)))?;
            let added = Size { lo: total.lo - held.length.lo, hi: total.hi - held.length.lo };
            if to.pointer.offset.as_exact().is_some() {
                let end = to.moved(&Offset::exact(held.length.lo));
                self.write_copy(&mut frame, &end, &Argument::new(from.address, added));
                return Some(self.copied(frame, call, held, 1));
            }
        }
        let characters = self.characters(&frame, &from).join(self.characters(&frame, &held));
        self.put_string(&mut frame, held.address, total, characters)?;
        Some(self.copied(frame, call, held, 1))
    }

    /// `strncpy` and `stpncpy`, which pad with zeros and may leave no terminator.
    pub(super) fn copy_padded(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let (to, from) = (call.arguments[0], call.arguments[1]);
        self.check_source(&frame, call, &to.address, to.size());
        let characters = self.characters(&frame, &from);
        self.fill_bytes(&mut frame, &to.address, to.length, characters.join(Fill::ZERO));
        if from.length.hi < to.length.lo {
            self.write_string(&mut frame, &to.address, from.size(), characters, true);
            let padding = to.address.moved(&Offset::exact(from.length.hi));
            let bytes = Length::exact(to.length.lo - from.length.hi);
            self.fill_bytes(&mut frame, &padding, bytes, Fill::ZERO);
        } else {
            self.fill_bytes(&mut frame, &to.address, Length::exact(from.length.lo), characters);
        }
        self.copy_known_part(&mut frame, &to.address, &from);
        self.copied(frame, call, Argument::new(to.address, from.size()), 0)
    }

    /// `strlcpy` and `strlcat`, which return the length that they would have liked.
    pub(super) fn copy_bounded(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let (to, from) = (call.arguments[0], call.arguments[1]);
        let (mut wanted, mut characters) = (from.size(), self.characters(&frame, &from));
        let mut ends = true;
        if call.name == "strlcat" {
            let held = self.string(&mut frame, to.address, Some(to.length))?;
            wanted = joined(held.size(), wanted);
            characters = characters.join(self.characters(&frame, &held));
            ends = held.length.hi < to.length.lo;
        }
        let written = self.put_cut(&mut frame, &to, wanted, characters, ends)?;
        self.check_source(&frame, call, &written.address, written.size());
        Some(Outcome::new(frame, Int::range(call.bits, wanted.lo.into(), wanted.hi.into())))
    }

    /// Checks that the bytes `written` at an address are none of the string that they come from.
    pub(super) fn check_source(&mut self, frame: &Frame, call: &Call, to: &Address, written: Size) {
        let from = call.arguments[1];
        let (limit, each) = match call.parameters[1].role {
            Role::Text(limit) => (limit, 1),
            Role::WideText(limit) => (limit, WIDE),
            _ => return,
        };
        let read = from.bytes_read(limit.map(|limit| self.length(frame, &call.operands[limit])));
        let read = Size::range((each * read.lo) as u128, (each * read.hi) as u128);
        self.check_overlap((to, written), (&from.address, read), false);
    }

    /// Checks and writes as much of a string as the size of a buffer allows.
    pub(super) fn put_cut(
        &mut self,
        frame: &mut Frame,
        to: &Argument,
        length: Size,
        characters: Fill,
        certain: bool,
    ) -> Option<Argument> {
        let (lo, hi) = (to.length.lo.min(length.lo + 1), to.length.hi.min(length.hi + 1));
        let address = self.access(frame, to.address, Size { lo, hi })?;
        if hi > 0 {
            self.check_writable(&address, lo > 0);
        }
        let kept = Size { lo: (lo - 1).max(0), hi: hi - 1 };
        self.write_string(frame, &address, kept, characters, certain && lo > 0);
        Some(Argument::new(address, Size { lo, hi }))
    }

    fn put_copy(&mut self, frame: &mut Frame, to: Address, from: &Argument) -> Option<Address> {
        let to = self.access(frame, to, joined(from.size(), Size::exact(1)))?;
        self.write_copy(frame, &to, from);
        Some(to)
    }

    fn write_copy(&mut self, frame: &mut Frame, to: &Address, from: &Argument) {
        let characters = self.characters(frame, from);
        self.write_string(frame, to, from.size(), characters, true);
        let holds = |id: &_| self.object(frame, *id).is_some_and(|o| o.holds_only_strings());
        let only = to.pointer.targets.only().filter(holds);
        self.copy_known_part(frame, to, from);
        // That only tells which characters they are.
        only.into_iter()
            .for_each(|id| frame.memory.objects.update(id, |o| o.set_only_strings(true)));
    }

    /// Copies the characters that a string is certain to have, where that tells more than their range.
    fn copy_known_part(&mut self, frame: &mut Frame, to: &Address, from: &Argument) {
        let is_exact = |address: &Address| address.pointer.offset.as_exact().is_some();
        if from.length.lo > 0 && is_exact(to) && is_exact(&from.address) {
            self.copy_bytes(frame, to, &from.address, Length::exact(from.length.lo));
        }
    }

    /// Returns the destination, or the end of what was `written`, where `valid` bytes are.
    fn copied(&self, frame: Frame, call: &Call, written: Argument, valid: i64) -> Outcome {
        let start = self.value(&frame, &call.operands[0]).to_pointer();
        let result = match call.model.success {
            Returns::Within(_) if written.address.pointer.null == Nullness::Never => {
                written.at(&Offset::range(written.length.lo, written.length.hi, 1), valid)
            }
            Returns::Within(_) => start.moved(&Offset::range(0, written.length.hi, 1)),
            _ => start,
        };
        Outcome::new(frame, result)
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
            if call.name.ends_with("cpy") {
                let from = &call.arguments[other].address;
                self.check_overlap((&to.address, to.size()), (from, to.size()), true);
            }
            let (from, count) = (&call.arguments[other].address, &call.operands[2]);
            let operands = (&call.operands[other], count);
            match call.name.starts_with('w') {
                true => self.copy_bytes(&mut frame, &to.address, from, to.length),
                false => self.copy_counted(&mut frame, (&to.address, from), operands, to.length),
            }
        } else {
            let byte = (call.model.parameters.len() == 3)
                .then(|| self.used_int(&frame, &call.operands[1]));
            let fill = match byte {
                Some(wide) if call.name == "wmemset" => Value::from(wide).bytes(),
                Some(byte) => Value::from(byte.resize(8, Sign::Unsigned)).bytes(),
                None => Fill::ZERO,
            };
            self.fill_bytes(&mut frame, &to.address, to.length, fill);
        }
        let moves = matches!(call.model.success, Returns::Within(_));
        let distance =
            if moves { Offset::range(to.length.lo, to.length.hi, 1) } else { Offset::ZERO };
        let result = self.value(&frame, &call.operands[first]).to_pointer().moved(&distance);
        Outcome::new(frame, result)
    }

    /// `basename` and `dirname` may cut their argument short, and `mkstemp` replaces some of its
    /// characters.
    pub(super) fn edit_name(
        &mut self,
        mut frame: Frame,
        call: &Call,
        builtin: Builtin,
    ) -> Outcomes {
        let name = call.arguments[0];
        // A known name is cut only if it has a slash to cut at.
        let is_cut = |text: &[u8]| match call.name {
            "dirname" => text.contains(&b'/'),
            _ => text.ends_with(b"/"),
        };
        let texts = self.known_texts(&frame, &name);
        let splits = builtin == Builtin::SplitPath
            && texts.is_none_or(|all| all.iter().any(|text| is_cut(text)));
        if splits || call.name == "mktemp" {
            self.check_writable(&name.address, false);
            self.fill_bytes(
                &mut frame,
                &name.address,
                Length::range(0, name.length.hi),
                Fill::ZERO,
            );
        }
        if builtin == Builtin::Template {
            self.check_writable(&name.address, false);
            self.write_string(&mut frame, &name.address, name.size(), Fill::NONZERO, false);
        }
        self.outcomes(frame, call)
    }

    /// `strtok`, `strtok_r` and `strsep`. The state holds any place in the string, which stays a string.
    pub(super) fn tokenize(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let (sets, own) = (&self.facts.sets, LibcObject::Tokenizer);
        let (state, set) = match call.model.position(|role| matches!(role, Role::Update(_))) {
            Some(position) => {
                let state = call.arguments[position].address;
                (state, sets.loaded(state.set))
            }
            None => {
                let pointer = self.libc_pointer(own);
                (
                    Address { pointer, subject: None, ..call.arguments[0].address },
                    sets.held_by(own.site()),
                )
            }
        };
        let is_strsep = call.name == "strsep";
        let given = if is_strsep { Pointer::NULL } else { call.arguments[0].address.pointer };
        let mut rest = given.has_address().then(|| self.place_in(&frame, &call.arguments[0], 0, 1));
        let has_token = || {
            let (texts, separators) =
                (self.known_texts(&frame, &call.arguments[0])?, &call.arguments[1]);
            let separators = self.known_texts(&frame, separators)?.concat();
            Some(texts.iter().all(|text| text.iter().any(|byte| !separators.contains(byte))))
        };
        let mut may_be_empty = given.null != Nullness::Never || has_token() != Some(true);
        if given.null != Nullness::Never {
            let saved = self.one_of(rest.is_none(), |this| {
                let saved = Address { set, ..this.load_pointer(&frame, &state) };
                if !is_strsep {
                    // The string may have grown since the last call.
                    let saved = this.access(&mut frame, saved, Size::exact(1))?;
                    let end = |id: &ObjectId| {
                        let object = this.object(&frame, *id)?;
                        let start = Offset::exact(saved.pointer.offset.lo().max(0));
                        Some(
                            (start.lo() + object.string_length(&start).length.hi)
                                .min(object.size.hi - 1),
                        )
                    };
                    let last = saved.pointer.targets.as_slice().iter().filter_map(end).max();
                    let more = last.map_or(0, |last| last - saved.pointer.offset.hi()).max(0);
                    let further = saved.pointer.moved(&Offset::range(0, more, 1));
                    return Some(Pointer { valid: further.valid.max(1), ..further });
                }
                may_be_empty = saved.pointer.null != Nullness::Never;
                let Some(pointer) = saved.pointer.addresses() else { return Some(Pointer::NULL) };
                let check =
                    |this: &mut Self| this.string(&mut frame, Address { pointer, ..saved }, None);
                let text = this.one_of(!may_be_empty, check);
                text.map(|text| this.place_in(&frame, &text, 0, 1))
                    .or(may_be_empty.then_some(Pointer::NULL))
            });
            rest = rest.into_iter().chain(saved).reduce(|a, b| a.merge(&b, Merge::Join));
        }
        let rest = Address { pointer: rest?, set, subject: None };
        self.check_writable(&rest, false);
        let perhaps = Address { pointer: rest.pointer.or_null(), ..rest };
        self.write_scalar(&mut frame, &perhaps, 1, Int::constant(8, 0).into());
        let next = if is_strsep { perhaps.pointer } else { rest.pointer };
        self.write_scalar(&mut frame, &state, self.facts.pointer_bytes(), next.into());
        // A token of `strtok` has a character before its terminator.
        let valid = rest.pointer.valid.max(if is_strsep { 1 } else { 2 });
        let in_string = if rest.pointer.in_string > 0 { valid.min(2) as u8 } else { 0 };
        let token = Pointer { valid, in_string, ..rest.pointer };
        Some(Outcome::new(frame, if may_be_empty { token.or_null() } else { token }))
    }
}

/// The length of one string after another.
fn joined(first: Size, second: Size) -> Size {
    Size::range((first.lo + second.lo) as u128, (first.hi + second.hi) as u128)
}
