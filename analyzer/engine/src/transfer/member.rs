//! The bounds of member arrays and rows. Those of the whole object would miss an overflow from one
//! field into the next.

use parfix_domains::{Length, Member, ObjectId, Offset, Pointer, Size, Truth};
use parfix_facts::SiteKind;
use parfix_ir::{Index, MemberKind, Op, Operand};

use super::{Address, Frame, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;

impl<'a> Interpreter<'a> {
    /// The bounds of `pointer` after it has been moved into `members`.
    pub(super) fn member_after(
        &self,
        frame: &Frame,
        mut pointer: Pointer,
        (bytes, indices): (i64, &[Index]),
        members: &[parfix_ir::Member],
    ) -> Option<Member> {
        let (mut done_bytes, mut done) = (0, 0);
        let mut advance = |pointer: Pointer, bytes: i64, count: usize| {
            let delta =
                self.displacement(frame, bytes.wrapping_sub(done_bytes), &indices[done..count]);
            (done_bytes, done) = (bytes, count);
            pointer.moved(&delta)
        };
        for member in members {
            pointer = advance(pointer, member.bytes, member.indices as usize);
            let is_object = |&id: &ObjectId| self.size_of(frame, id).hi <= member.size.into();
            let is_whole =
                pointer.offset == Offset::ZERO && pointer.targets.as_slice().iter().all(is_object);
            let size = match member.kind {
                MemberKind::Last if !self.has_room(frame, &pointer, member) => member.size,
                MemberKind::Last | MemberKind::Flexible => Member::OPEN,
                MemberKind::Array | MemberKind::Struct => member.size,
            };
            if !is_whole {
                pointer = pointer.entering(size, member.kind == MemberKind::Struct);
            }
        }
        advance(pointer, bytes, indices.len()).member
    }

    /// Whether the last array of a struct, which starts at `pointer`, may be longer than its type.
    /// It is not if the struct is declared, lies in another, or is one of many in an array.
    fn has_room(&self, frame: &Frame, pointer: &Pointer, member: &parfix_ir::Member) -> bool {
        let end = member.bytes + i64::from(member.size);
        let is_element = |&id: &ObjectId| {
            let (size, start) = (self.size_of(frame, id), pointer.offset.lo() - member.bytes);
            end > 0 && start % end == 0 && (start > 0 || size.lo == size.hi && size.lo % end == 0)
        };
        pointer.member.is_none_or(|outer| outer.size().hi > Size::MAX)
            && pointer.offset.stride() <= member.size.into()
            && !pointer.targets.as_slice().iter().any(is_element)
            && !self.is_declared(pointer)
    }

    /// Whether a pointer is into a variable that is no plain buffer of bytes.
    fn is_declared(&self, pointer: &Pointer) -> bool {
        let shape = |id: &ObjectId| match self.facts.site(id.site()).kind {
            SiteKind::Global(global) => Some(self.facts.program.globals[global.index()].shape),
            SiteKind::Slot(routine, slot) => Some(self.facts.body(routine).slot(slot))
                .filter(|slot| !slot.dynamic)
                .map(|slot| slot.shape),
            _ => None,
        };
        !pointer.unknown
            && pointer
                .targets
                .as_slice()
                .iter()
                .all(|id| shape(id).is_some_and(|shape| shape.element_bytes != Some(1)))
    }

    /// Checks that an access of `bytes`, which is within its object, stays in its member. Those
    /// that do go on, or all if none does: such code usually means to cross, and real runs survive.
    pub(super) fn check_member(
        &mut self,
        frame: &mut Frame,
        address: &Address,
        pointer: Pointer,
        bytes: Size,
    ) -> Option<Pointer> {
        let holds = pointer.fits_member(bytes);
        let Some(member) = pointer.member.filter(|_| holds.may_fail) else { return Some(pointer) };
        let (size, offset) = (member.size(), member.position(&pointer.offset));
        let (mut subject, mut detail) = (address.subject, Detail::Member { size, offset, bytes });
        for (index, length) in self.array_indices(address).filter(|_| bytes.lo > 0) {
            let int = self.value(frame, index).to_int(self.bits_of(index));
            let inside = int.within(0, i128::from(length) - 1);
            if inside != Some(int) {
                (subject, detail) =
                    (index.var(), Detail::Index { index: Offset::scaled(&int, 1), length });
                inside.map_or(Some(()), |inside| self.refine_int(frame, index, inside))?;
            }
        }
        let may_hold = holds.may_hold || !self.is_plainly_member(frame, address);
        self.check(Check::BufferOverflow, Truth { may_hold, ..holds }, subject, || detail);
        Some(match holds.may_hold {
            true if bytes.lo == 0 => pointer,
            true => pointer.within_member(bytes.lo),
            false if self.facts.cfg(self.activation.routine).order.head(self.number).is_none() => {
                Pointer { member: None, ..pointer }
            }
            // This is the far end of a loop, which would otherwise wreck the fields after the array.
            false => pointer,
        })
    }

    /// Whether an address names its member in the access itself, in an object with no room to spare.
    /// Any other may be meant to leave it, by a cast that the IR does not show.
    fn is_plainly_member(&self, frame: &Frame, address: &Address) -> bool {
        let Some(Op::Offset { base, indices, members, view, .. }) =
            address.subject.and_then(|r| self.block.definition(&Operand::Var(r)))
        else {
            return false;
        };
        // Clang 14 writes `((char *)&global)[n]` as an index into its first array, and the type of a
        // union shows just one of its members.
        let may_be_cast = matches!(base, Operand::Global { .. })
            && (matches!(indices[..], [Index { value: Operand::Int { .. }, scale: 1, .. }])
                || indices.is_empty() && *view == 0);
        let is_struct = |&id: &ObjectId| self.size_of(frame, id).hi == i64::from(*view);
        let is_closed = members.last().is_some_and(|member| member.kind == MemberKind::Array);
        !may_be_cast
            && (is_closed && self.is_declared(&address.pointer)
                || !members.is_empty() && address.pointer.targets.as_slice().iter().all(is_struct))
    }

    /// The indices of an address that select from arrays, each with its length, the outermost last.
    fn array_indices(
        &self,
        address: &Address,
    ) -> impl Iterator<Item = (&'a Operand, u64)> + use<'a> {
        let (indices, members) =
            match address.subject.and_then(|r| self.block.definition(&Operand::Var(r))) {
                Some(Op::Offset { indices, members, .. }) => (&indices[..], &members[..]),
                _ => Default::default(),
            };
        indices.iter().enumerate().rev().filter_map(move |(number, index)| {
            let may_have_room =
                members.iter().any(|m| m.indices as usize == number && m.kind != MemberKind::Array);
            let is_innermost = number + 1 == indices.len();
            Some((&index.value, index.length.filter(|_| is_innermost || !may_have_room)?))
        })
    }

    /// Checks that a string of `length` ends in its member, unless `limit` stops the reading first.
    /// Returns the lengths of those that do, or all if none does.
    pub(crate) fn check_string_in_member(
        &mut self,
        address: &Address,
        length: Size,
        limit: Length,
    ) -> Size {
        let pointer = &address.pointer;
        let bytes = Size { lo: (length.lo + 1).min(limit.lo), hi: (length.hi + 1).min(limit.hi) };
        let holds = pointer.fits_member(bytes);
        if holds.may_fail && !pointer.literal {
            let holds = Truth { may_hold: true, ..holds };
            self.check(Check::BufferOverflow, holds, address.subject, || {
                Detail::UnterminatedMember
            });
        }
        match pointer.bytes_left_in_member() {
            Some(bytes_left) if holds.may_hold && !pointer.literal => {
                let most = if limit.lo > bytes_left { bytes_left - 1 } else { bytes_left };
                Size { lo: length.lo.min(most.max(0)), hi: length.hi.min(most.max(0)) }
            }
            _ => length,
        }
    }

    /// Checks an access by `memcpy` or `memset`. These are meant to cover several members often
    /// enough that it is never an error, and no finding if they cover the struct around the member.
    pub(crate) fn bulk_access(
        &mut self,
        frame: &mut Frame,
        address: Address,
        bytes: Size,
    ) -> Option<Address> {
        let pointer = address.pointer;
        let Some(member) = pointer.member.filter(|_| !pointer.fits_member(bytes).may_hold) else {
            return self.access(frame, address, bytes);
        };
        let whole =
            Address { pointer: Pointer { member: None, ..pointer }, subject: None, ..address };
        let (size, offset) = (member.size(), member.position(&pointer.offset));
        let is_object = |&id: &ObjectId| self.size_of(frame, id) == bytes;
        let covers_struct = offset.hi() < 0 && offset.lo() + bytes.lo >= size.hi
            || pointer.offset == Offset::ZERO && pointer.targets.as_slice().iter().all(is_object);
        let checked = self.access(frame, whole, bytes)?;
        let holds = Truth { may_hold: true, may_fail: !covers_struct };
        self.check(Check::BufferOverflow, holds, address.subject, || Detail::Member {
            size,
            offset,
            bytes,
        });
        Some(checked)
    }

    pub(super) fn check_lane(
        &mut self,
        frame: &mut Frame,
        index: &Operand,
        lanes: u64,
    ) -> Option<()> {
        let int = self.used_int(frame, index);
        let inside = int.within_unsigned(0, u128::from(lanes.max(1)) - 1);
        let holds = Truth { may_hold: inside.is_some(), may_fail: inside != Some(int) };
        self.check(Check::BufferOverflow, holds, index.var(), || Detail::Index {
            index: Offset::scaled(&int, 1),
            length: lanes,
        })?;
        self.refine_int(frame, index, inside?)
    }
}
