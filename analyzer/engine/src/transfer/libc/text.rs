//! Strings in memory: checking that they end, what is known of them, and writing them.

use parfix_domains::{
    Age, Fill, Int, Length, Nullness, Object, ObjectId, Offset, Pointer, Size, Truth,
};
use parfix_ir::{BinaryOp, Op, Operand};
use parfix_libc::{Builtin, Role};
use smallvec::SmallVec;

use super::arguments::Argument;
use crate::check::Check;
use crate::transfer::walks::is_in_string;
use crate::transfer::{Address, Frame, Interpreter, is_initialized};
use crate::verdicts::Detail;

/// The length of a string of which nothing is known.
pub(super) const ANY_LENGTH: Size = Size { lo: 0, hi: Size::MAX - 1 };
/// No string that comes from outside the program is longer.
pub(super) const LONGEST_TEXT: i64 = 1 << 30;
/// How many bytes of a string are looked at one by one.
const MOST_KNOWN: usize = 128;

/// Some bytes for each object that a pointer may lead to.
pub(super) type Texts = SmallVec<[SmallVec<[u8; 32]>; 1]>;

impl<'a> Interpreter<'a> {
    /// The bytes before the terminator, if a pointer leads to one place in a constant string.
    pub(super) fn literal(&self, object: ObjectId, offset: &Offset) -> Option<&'a [u8]> {
        let text = self.facts.site(object.site()).text.as_ref()?;
        let rest = text.get(usize::try_from(offset.as_exact()?).ok()?..)?;
        Some(&rest[..rest.iter().position(|&byte| byte == 0)?])
    }

    /// Checks that a string ends within its object, or within `limit` bytes, and finds its length.
    pub(super) fn string(
        &mut self,
        frame: &mut Frame,
        address: Address,
        limit: Option<Length>,
    ) -> Option<Argument> {
        match self.is_checked(frame, &address) {
            true => self.recheck(|this| this.check_string(frame, address, limit)),
            false => self.check_string(frame, address, limit),
        }
    }

    fn check_string(
        &mut self,
        frame: &mut Frame,
        address: Address,
        limit: Option<Length>,
    ) -> Option<Argument> {
        let limit = limit.unwrap_or(Length::exact(Size::MAX + 1));
        let address =
            self.access(frame, address, Size { lo: limit.lo.min(1), hi: limit.hi.min(1) })?;
        let pointer = address.pointer;
        if limit.hi == 0 || !pointer.has_address() {
            return Some(Argument::new(address, Size::exact(0)));
        }
        let (mut lengths, mut ends) = (None, Truth::default());
        let (mut unterminated, mut unwritten) = (None, None);
        let mut add = |length: Size, truth: Truth| {
            lengths = Some(lengths.map_or(length, |all: Size| all.join(length)));
            ends = ends.join(truth);
        };
        let bounded = i64::from(pointer.valid) >= limit.hi;
        if pointer.unknown {
            add(ANY_LENGTH, Truth { may_hold: true, may_fail: !pointer.literal && !bounded });
        }
        for &id in pointer.targets.as_slice() {
            if let Some(text) = self.literal(id, &pointer.offset_in(id)) {
                add(Size::exact(text.len() as u64), Truth::of(true));
                continue;
            }
            let Some(object) = self.object(frame, id) else {
                add(ANY_LENGTH, Truth::UNKNOWN);
                continue;
            };
            let Some(at) = pointer.offset_in(id).within(0, object.size.hi - 1) else { continue };
            let (string, is_whole) = (object.string_length(&at), is_in_string(&pointer, object));
            let may_fail = string.terminated.may_fail
                && !is_whole
                && !bounded
                && at.hi() + limit.hi > object.size.lo;
            let bytes_left = object.size.hi - at.lo();
            let may_hold = string.terminated.may_hold || limit.lo <= bytes_left;
            unterminated = unterminated.or(may_fail.then_some(id));
            let read = (string.length.hi + 1).min(limit.hi).min(bytes_left);
            if unwritten.is_none() && !is_whole && may_read_garbage(object, &at, read, may_fail) {
                unwritten = Some(id);
            }
            // The executions that go on have found a terminator, unless the limit stopped them.
            let hi = if limit.lo > bytes_left {
                string.length.hi.min(bytes_left - 1)
            } else {
                string.length.hi
            };
            add(Size { lo: string.length.lo.min(hi), hi }, Truth { may_hold, may_fail });
        }
        if !pointer.literal {
            let first = is_initialized(&self.read(frame, &address, 1));
            let holds =
                Truth { may_hold: first.may_hold || limit.lo == 0, may_fail: unwritten.is_some() };
            self.check(Check::Uninitialized, holds, address.subject, || {
                unwritten.map_or(Detail::UnknownTarget, Detail::Object)
            });
        }
        self.check(Check::BufferOverflow, ends, address.subject, || {
            unterminated.map_or(Detail::UnknownTarget, Detail::Unterminated)
        })?;
        let length = self.check_string_in_member(&address, lengths?, limit);
        let hi = length.hi.min(limit.hi).min(ANY_LENGTH.hi);
        Some(Argument::new(address, Size { lo: length.lo.min(limit.lo).min(hi), hi }))
    }

    /// Records that a string has passed its check, so that the next use raises no second alarm.
    pub(super) fn assume_terminated(&self, frame: &mut Frame, string: &Argument) {
        let pointer = &string.address.pointer;
        if let (Some(id), Some(start @ 0..)) = (pointer.targets.only(), pointer.offset.as_exact())
            && id.age() == Age::Recent
            && pointer.null == Nullness::Never
            && !self.is_terminated(frame, pointer)
        {
            // Writing a zero where one already is changes nothing but what is known.
            let end = Offset::range(start + string.length.lo, start + string.length.hi, 1);
            let zero = Int::constant(8, 0).into();
            frame.memory.objects.update(id, |object| object.write(&end, 1, zero, true, 0));
        }
    }

    /// Whether a terminator is certain to follow a checked address.
    pub(super) fn is_terminated(&self, frame: &Frame, pointer: &Pointer) -> bool {
        let ends = |&id: &ObjectId| {
            self.object(frame, id).is_some_and(|object| {
                let at = pointer.offset.within(0, object.size.hi - 1);
                at.is_none_or(|at| !object.string_length(&at).terminated.may_fail)
            })
        };
        pointer.literal || !pointer.unknown && pointer.targets.as_slice().iter().all(ends)
    }

    /// [`Argument::within`] for a string. One that starts at many places still has only one end.
    pub(super) fn place_in(
        &self,
        frame: &Frame,
        string: &Argument,
        before: i64,
        valid: i64,
    ) -> Pointer {
        let (start, place) = (&string.address.pointer, string.within(before, valid));
        let in_string = if self.is_in_strings(frame, start) { valid.min(2) as u8 } else { 0 };
        let place = Pointer { in_string, ..place };
        let end = |&id: &ObjectId| {
            let object = self.object(frame, id)?;
            let last = start.offset.within(0, object.size.hi - 1)?.hi();
            Some(
                (last + object.string_length(&Offset::exact(last)).length.hi)
                    .min(object.size.hi - 1),
            )
        };
        if start.unknown || start.offset.as_exact().is_some() {
            return place;
        }
        let ends = start.targets.as_slice().iter().map(|id| end(id).unwrap_or(Size::MAX));
        let offset = ends.max().and_then(|end| place.offset.within(0, end - before));
        Pointer { offset: offset.unwrap_or(place.offset), ..place }
    }

    /// What the characters of a checked string may be.
    pub(super) fn characters(&self, frame: &Frame, string: &Argument) -> Fill {
        let pointer = &string.address.pointer;
        let range = pointer.offset.lo().max(0)..pointer.offset.hi() + string.length.hi;
        let of = |id: &ObjectId| match self.object(frame, *id) {
            Some(object) => object.contents().summary(range.start..range.end.min(object.size.hi)),
            None => Fill::ANY,
        };
        let start = if pointer.unknown { Fill::ANY } else { Fill::NONE };
        pointer.targets.as_slice().iter().map(of).fold(start, Fill::join).characters()
    }

    /// The bytes that are certain to come first at a pointer, up to `most`. For a string they end with
    /// its terminator.
    pub(super) fn known_bytes(
        &self,
        frame: &Frame,
        pointer: &Pointer,
        most: i64,
        is_string: bool,
    ) -> Option<Texts> {
        let start =
            pointer.offset.as_exact().filter(|&at| at >= 0 && !pointer.targets.is_empty())?;
        let of = |&id: &ObjectId| {
            let object = self.object(frame, id)?;
            let text = self.facts.site(id.site()).text.as_deref();
            let byte = |at: i64| match text {
                Some(text) => text.get(at as usize).copied(),
                None => object.contents().summary(at..at + 1).as_constant(),
            };
            let mut bytes = SmallVec::new();
            for byte in (start..object.size.lo.min(start + most)).take(MOST_KNOWN).map_while(byte) {
                bytes.push(byte);
                if is_string && byte == 0 {
                    break;
                }
            }
            Some(bytes)
        };
        pointer.targets.as_slice().iter().map(of).collect()
    }

    /// Each string that an argument may be, without its terminator, if they are all known.
    pub(super) fn known_texts(&self, frame: &Frame, string: &Argument) -> Option<Texts> {
        let most = Some(string.length.hi + 1).filter(|&most| most <= MOST_KNOWN as i64)?;
        let mut texts = self.known_bytes(frame, &string.address.pointer, most, true)?;
        texts.iter_mut().all(|text| text.pop() == Some(0)).then_some(texts)
    }

    /// `(a, b)` such that a number is `a × strlen(string) + b`, where the string has not changed.
    pub(super) fn in_terms_of_length(
        &self,
        number: &Operand,
        string: &Operand,
    ) -> Option<(i8, i64)> {
        let constant = |operand: &Operand| match *operand {
            Operand::Int { value, .. } => i32::try_from(value).ok().map(i64::from),
            _ => None,
        };
        let is_length = |op: &Op| self.facts.models.builtin_of(op) == Some(Builtin::Length);
        let step = self.block.registers[number.var()?.index()].step? as usize;
        match &self.block.steps[step].op {
            // Arithmetic that is deeper than this is not the idiom.
            _ if step + 16 < self.step => None,
            Op::Binary { op: op @ (BinaryOp::Add | BinaryOp::Sub), left, right, .. } => {
                let sign = if *op == BinaryOp::Add { 1 } else { -1 };
                match (constant(left), constant(right)) {
                    (None, Some(c)) => {
                        self.in_terms_of_length(left, string).map(|(a, b)| (a, b + sign * c))
                    }
                    (Some(c), None) => self
                        .in_terms_of_length(right, string)
                        .map(|(a, b)| (sign as i8 * a, c + sign * b)),
                    _ => None,
                }
            }
            op @ Op::Call(call) if is_length(op) && call.arguments.len() == 1 => {
                let only_computes = |op: &Op| {
                    matches!(
                        op,
                        Op::Binary { .. } | Op::Cast { .. } | Op::Offset { .. } | Op::Load { .. }
                    ) || is_length(op)
                };
                let model = self.facts.models.of_call(op)?;
                (call.arguments[0].value == *string
                    && model.parameters[0].role == Role::Text(None)
                    && self.block.steps[step..self.step].iter().all(|s| only_computes(&s.op)))
                .then_some((1, 0))
            }
            _ => None,
        }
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
                let hi = length.hi.min((object.size.hi - spot.at.lo()).min(spot.limit) - 1);
                let length = Size { lo: length.lo, hi };
                object.write_string(&spot.at, length, characters, spot.strong && certain);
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
}

/// Whether reading a string of up to `most` bytes may meet garbage. Where the length of a string
/// varies, each byte may be garbage behind its end. So if such a string was written, a byte that may be
/// or follow its terminator counts only if it is certain to be garbage.
fn may_read_garbage(object: &Object, at: &Offset, most: i64, may_not_end: bool) -> bool {
    let (contents, end) = (object.contents(), (at.hi() + most).min(object.size.hi));
    let byte = |at: i64| contents.summary(at..at + 1);
    if !contents.summary(at.lo()..end).may_be_garbage() {
        return false;
    }
    let first = contents.find_zero(at.hi()..end).0.unwrap_or(end - 1);
    let later = (first..end).take(8).chain((first..end).rev().take(2));
    may_not_end
        || !object.has_varying_terminator()
        || contents.summary(at.lo()..at.hi() + 1).may_be_garbage()
        || byte(first).may_be_garbage() && !byte(first).includes(Fill::ZERO)
        || later.map(byte).any(|fill| fill == Fill::GARBAGE)
}
