//! Checking each argument of a call against its role.

use parfix_domains::{Fill, Length, Nullness, Offset, Pointer, Size, Truth};
use parfix_ir::{Operand, Type};
use parfix_libc::{Builtin, Extent, Fields, Parameter, Role};

use super::apply::Call;
use super::wide::LONGEST_CHARACTER;
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, is_initialized};
use crate::verdicts::Detail;

/// An argument that has passed the checks of its role.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub address: Address,
    /// The bytes that its role covers. For a string, its length in characters.
    pub length: Length,
}

impl Argument {
    pub(super) fn new(address: Address, size: Size) -> Argument {
        Argument { address, length: Length::range(size.lo, size.hi) }
    }

    pub(super) fn size(&self) -> Size {
        Size { lo: self.length.lo, hi: self.length.hi }
    }

    /// The bytes that are read of a string: its terminator too, unless a `limit` stops short of it.
    pub(super) fn bytes_read(&self, limit: Option<Length>) -> Size {
        let limit = limit.unwrap_or(Length::exact(Size::MAX));
        Size { lo: limit.lo.min(self.length.lo + 1), hi: limit.hi.min(self.length.hi + 1) }
    }

    /// Any place in it at least `before` bytes before its end, where `valid` bytes are known to be.
    pub(super) fn within(&self, before: i64, valid: i64) -> Pointer {
        self.at(&Offset::range(0, (self.length.hi - before).max(0), 1), valid)
    }

    /// The place at `offset`, where `valid` bytes are known to be.
    pub(super) fn at(&self, offset: &Offset, valid: i64) -> Pointer {
        let moved = Pointer { null: Nullness::Never, ..self.address.pointer }.moved(offset);
        Pointer { valid: moved.valid.max(valid.min(u32::MAX.into()) as u32), ..moved }
    }
}

impl Interpreter<'_> {
    /// Checks the argument at `position`, after those before it.
    pub(super) fn check_argument(
        &mut self,
        frame: &mut Frame,
        call: &Call,
        position: usize,
    ) -> Option<Argument> {
        let parameter @ Parameter { role, nullable, .. } = call.parameters[position];
        let mut address = self.address(frame, &call.operands[position]);
        // A model may follow the pointers in a variable that the call names itself.
        address.set = match call.operands[position] {
            Operand::Slot { slot, .. } => self.facts.sets.address_of(self.routine.slot_site(slot)),
            Operand::Global { global, .. } => {
                self.facts.sets.address_of(self.facts.statics.global(global))
            }
            _ => address.set,
        };
        if role == Role::Scalar {
            return Some(Argument::new(address, Size::exact(0)));
        }
        let is_number = self.type_of(&call.operands[position]) != Type::Pointer;
        if !nullable || address.pointer.null == Nullness::Never && !is_number {
            let argument = self.check_role(frame, call, address, parameter)?;
            if role == Role::Text(None) {
                self.assume_terminated(frame, &argument);
            }
            return Some(argument);
        }
        if address.pointer.null == Nullness::Displaced && !is_number {
            // The address of a field of a null pointer is not the null that the function allows.
            self.check(Check::NullDereference, Truth::UNKNOWN, address.subject, || Detail::Plain);
        }
        let null = Argument::new(Address { pointer: Pointer::NULL, ..address }, Size::exact(0));
        let Some(pointer) = address.pointer.addresses() else { return Some(null) };
        if is_number && pointer.unknown {
            // The extra argument of `ioctl` may be a number, or an address in a `long`.
            let may_be_address = self.facts.sets.sites(address.set).next().is_some();
            return Some(if may_be_address { Argument { address, ..null } } else { null });
        }
        let address = Address { pointer, subject: None, ..address };
        let checked = self.one_of(false, |this| this.check_role(frame, call, address, parameter));
        Some(checked.map_or(null, |argument| Argument {
            address: Address { pointer: argument.address.pointer.or_null(), ..argument.address },
            ..argument
        }))
    }

    fn check_role(
        &mut self,
        frame: &mut Frame,
        call: &Call,
        mut address: Address,
        Parameter { role, wide, fields, .. }: Parameter,
    ) -> Option<Argument> {
        use Role::*;
        let extent = match role {
            Text(Some(limit)) => {
                let mut limit = self.length(frame, &call.operands[limit]);
                if call.model.builtin == Some(Builtin::Compare) {
                    limit = self.compared_bytes(frame, call, limit);
                } else if call.name.starts_with("mb") {
                    // It stops at the end of a character.
                    limit = Length::range(limit.lo.min(1), limit.hi.min(LONGEST_CHARACTER));
                }
                return self.string(frame, address, Some(limit));
            }
            Format | ListFormat | Scan if wide => return self.wide_string(frame, address, None),
            Text(None) | Keep(_) | Format | ListFormat | Scan => {
                return self.string(frame, address, None);
            }
            TextList => return self.text_list(frame, address),
            WideText(limit) => {
                let mut limit = limit.map(|limit| self.length(frame, &call.operands[limit]));
                if call.name.ends_with("cmp") {
                    limit = limit.map(|limit| Length::range(limit.lo.min(1), limit.hi));
                }
                return self.wide_string(frame, address, limit);
            }
            Free => {
                let block = self.check_free(address, call.model.family)?;
                return Some(Argument::new(block, Size::exact(0)));
            }
            Scalar | Pass | Callback | AtExit | Handler => {
                return Some(Argument::new(address, Size::exact(0)));
            }
            Read(extent) | Use(extent) | ReadSome(extent) | Write(extent) | WriteSome(extent)
            | WriteText(extent) | Update(extent) | Output(extent) | Buffer(extent) => extent,
            WriteRecord(object) => Extent::Bytes(self.size_of(frame, object.id()).lo),
            End | NewText | NewList(_) | WritePointer(_) => Extent::Words(1),
            Stream | Close => {
                // Only the library makes streams, so there is no size to doubt.
                address.pointer.valid = address.pointer.valid.max(address.pointer.unknown.into());
                Extent::Bytes(1)
            }
            Action => Extent::Struct(152),
        };
        let mut length = self.extent(frame, call.operands, extent);
        let stops_early = matches!(role, ReadSome(_) | WriteSome(_) | WriteText(_) | Buffer(_));
        let needed = match extent {
            _ if matches!(role, Output(_)) => return Some(Argument { address, length }),
            Extent::Rest => Size::exact(1),
            Extent::Struct(_) if !self.has_known_structs() => Size::exact(1),
            _ if stops_early || matches!(extent, Extent::Pointee(_)) => {
                Size { lo: length.lo.min(1), hi: length.hi }
            }
            _ if matches!(role, Read(_)) && self.is_own_address(frame, call, extent) => {
                Size { lo: length.lo, hi: length.lo }
            }
            _ if matches!(role, Use(_)) && self.is_own_string(call, extent) => {
                return Some(Argument { address, length });
            }
            _ => Size { lo: length.lo, hi: length.hi },
        };
        let address = self.access(frame, address, needed)?;
        self.check_fields(frame, &address, fields);
        if role == Close {
            self.check_family(&address, call.model.family)?;
        }
        // What only some calls write, such as the argument of `ioctl`, may be a constant in others.
        let is_written =
            !matches!(role, Read(_) | ReadSome(_) | Use(_) | Stream | Close | Action | Buffer(_))
                && call.arguments.len() < call.model.parameters.len();
        if is_written && needed.hi > 0 {
            self.check_writable(&address, needed.lo > 0 && !stops_early);
        }
        if stops_early
            && let Some(bytes_left) = self.bytes_left(frame, &address).filter(|&r| r < length.hi)
        {
            length = Length::range(length.lo.min(bytes_left), bytes_left);
        } else if matches!(role, Use(_)) {
            self.check_bytes_initialized(frame, &Argument { address, length });
        }
        if matches!(role, ReadSome(_)) && call.model.builtin == Some(Builtin::Find) {
            // A search for the terminator is meant to stop before the bytes that were never written.
            let ends_early = matches!(call.operands[1], Operand::Int { value: 0, .. });
            let most = if ends_early { length.hi.min(1) } else { length.hi };
            let length = Length::range(length.lo.min(1), most);
            self.check_bytes_initialized(frame, &Argument { address, length });
        }
        Some(Argument { address, length })
    }

    /// Whether the extent of the argument at hand is its own length as a string, with or without the
    /// terminator. `strlen` has checked those bytes.
    fn is_own_string(&self, call: &Call, extent: Extent) -> bool {
        let is_one = |at: usize| matches!(call.operands[at], Operand::Int { value: 1, .. });
        let count = match extent {
            Extent::Argument(count, 1) => count,
            Extent::Product(item, count) if is_one(item) => count,
            Extent::Product(item, count) if is_one(count) => item,
            _ => return false,
        };
        let string = &call.operands[call.arguments.len()];
        matches!(self.in_terms_of_length(&call.operands[count], string), Some((1, 0 | 1)))
    }

    /// The most bytes that may follow a checked address in its object.
    fn bytes_left(&self, frame: &Frame, address: &Address) -> Option<i64> {
        let sizes = address.pointer.targets.as_slice().iter().map(|&id| self.size_of(frame, id).hi);
        sizes.max().map(|size| (size - address.pointer.offset.lo().max(0)).max(0))
    }

    /// Checks the bytes that are certain to be read, and the last that may be. In between, a buffer
    /// that holds as many bytes as are read looks the same as one that does not.
    pub(super) fn check_bytes_initialized(
        &mut self,
        frame: &Frame,
        &Argument { address, length }: &Argument,
    ) {
        let pointer = &address.pointer;
        if length.hi == 0 || !pointer.has_address() {
            return;
        }
        let first = is_initialized(&self.read(frame, &address, 1));
        let doubts = |id: &&_| {
            self.object(frame, **id).is_some_and(|object| {
                let (start, end) = (pointer.offset.lo().max(0), pointer.offset.hi());
                let last = (end + length.hi).min(object.size.hi) - 1;
                let contents = object.contents();
                length.lo > 0
                    && contents.summary(start..(end + length.lo).min(last + 1)).may_be_garbage()
                    || last >= 0 && contents.summary(last..last + 1) == Fill::GARBAGE
            })
        };
        let culprit = pointer.targets.as_slice().iter().find(doubts);
        let holds =
            Truth { may_hold: first.may_hold || length.lo == 0, may_fail: culprit.is_some() };
        self.check(Check::Uninitialized, holds, None, || {
            culprit.map_or(Detail::Plain, |&id| Detail::Object(id))
        });
    }

    /// Checks that the parts of a struct that the library looks at are initialised. It may look at
    /// some of them only at times, so this is never an error.
    pub(super) fn check_fields(&mut self, frame: &Frame, address: &Address, fields: Fields) {
        let pointer = &address.pointer;
        if fields.offsets().next().is_none() || !self.has_known_structs() {
            return;
        }
        let has_garbage = |id: &&_| {
            self.object(frame, **id).is_some_and(|object| {
                let places = fields.offsets().map(|at| pointer.offset.plus(&Offset::exact(at)));
                let mut places = places.filter_map(|at| at.within(0, object.size.hi - 2));
                places.any(|at| object.contents().read(&at, 2).uninitialized != 0)
            })
        };
        let culprit = pointer.targets.as_slice().iter().find(has_garbage);
        let may_fail = culprit.is_some() || self.hazards(address).garbage;
        self.check(
            Check::Uninitialized,
            Truth { may_hold: true, may_fail },
            address.subject,
            || culprit.map_or(Detail::UnknownTarget, |&id| Detail::Object(id)),
        );
    }

    /// The number of `bytes` that a checked address holds, as a size. It must be initialised.
    pub(super) fn load_size(&mut self, frame: &Frame, holder: &Address, bytes: u32) -> Size {
        let value = self.read(frame, holder, bytes);
        self.check(Check::Uninitialized, is_initialized(&value), None, || Detail::Plain);
        let (lo, hi) = value.to_int(8 * bytes as u8).unsigned();
        Size::range(lo, hi)
    }

    /// Checks an access of up to `most` bytes at a pointer that the call found in memory, and that
    /// may be null if it is `optional`. Gives the addresses that pass.
    pub(super) fn access_some(
        &mut self,
        frame: &mut Frame,
        mut address: Address,
        most: i64,
        optional: bool,
    ) -> Option<Address> {
        let may_be_null = address.pointer.null != Nullness::Never;
        if optional {
            address.pointer = address.pointer.addresses()?;
        }
        let passed = self.access(frame, address, Size { lo: 0, hi: most })?;
        let pointer = if may_be_null { passed.pointer.or_null() } else { passed.pointer };
        pointer.has_address().then_some(Address { pointer, ..passed })
    }

    /// The pointer that a checked address holds, which must be initialised.
    pub(super) fn load_pointer(&mut self, frame: &Frame, holder: &Address) -> Address {
        let value = self.read(frame, holder, self.facts.pointer_bytes());
        self.check(Check::Uninitialized, is_initialized(&value), None, || Detail::Plain);
        Address {
            pointer: value.to_pointer(),
            set: self.facts.sets.loaded(holder.set),
            subject: None,
        }
    }

    pub(super) fn has_known_structs(&self) -> bool {
        let triple = &self.facts.program.target.triple;
        triple.starts_with("x86_64") && triple.ends_with("linux-gnu")
    }

    pub(super) fn extent(&mut self, frame: &Frame, operands: &[Operand], extent: Extent) -> Length {
        let product = |a: Length, b: Length| {
            let size = Size::range(a.lo as u128 * b.lo as u128, a.hi as u128 * b.hi as u128);
            let unit = a.unit.saturating_mul(b.unit).max(1);
            match unit <= (size.hi - size.lo) as u64 && (size.lo as u64).is_multiple_of(unit) {
                true => Length { lo: size.lo, hi: size.hi - size.hi % unit as i64, unit },
                false => Length::range(size.lo, size.hi),
            }
        };
        match extent {
            Extent::Bytes(bytes) => Length::exact(bytes),
            Extent::Between(lo, hi) => Length::range(lo, hi),
            Extent::Words(words) => Length::exact(words * i64::from(self.facts.pointer_bytes())),
            Extent::Struct(bytes) => {
                Length::exact(if self.has_known_structs() { bytes } else { 2 * bytes })
            }
            Extent::Argument(position, factor) => {
                product(self.length(frame, &operands[position]), Length::exact(factor))
            }
            Extent::ArgumentWords(position, words) => {
                let bytes = words * i64::from(self.facts.pointer_bytes());
                self.extent(frame, operands, Extent::Argument(position, bytes))
            }
            Extent::Product(a, b) => {
                product(self.length(frame, &operands[a]), self.length(frame, &operands[b]))
            }
            Extent::Pointee(position) => {
                let address = self.address(frame, &operands[position]);
                let (lo, hi) = self.read(frame, &address, 4).to_int(32).unsigned();
                Length::range(lo as i64, hi as i64)
            }
            Extent::Rest => Length::exact(Size::MAX),
            Extent::Unbounded => Length::range(1, Size::MAX),
        }
    }
}
