//! Copying and filling memory.

use super::access::is_null_terminated;
use super::bytes::Spot;
use super::{Address, Frame, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;
use parfix_domains::{Fill, Length, Object, ObjectId, Sign, Size, Truth, Value};
use parfix_ir::{BinaryOp, Op, Operand};

impl Interpreter<'_> {
    /// A number of bytes, with a unit taken from how the block computed it.
    pub(crate) fn length(&mut self, frame: &Frame, operand: &Operand) -> Length {
        let (lo, hi) = self.used_int(frame, operand).unsigned();
        let size = Size::range(lo, hi);
        let unit = self.unit(operand);
        if size.lo == size.hi || unit <= 1 || size.hi - size.lo < unit as i64 {
            return Length::range(size.lo, size.hi);
        }
        let (lo, hi) =
            ((size.lo as u64).next_multiple_of(unit) as i64, size.hi - size.hi % unit as i64);
        Length { lo, hi, unit }
    }

    /// A number that divides an operand, unless computing it wraps around.
    pub(super) fn unit(&self, operand: &Operand) -> u64 {
        match self.block.definition(operand) {
            Some(Op::Binary { op: BinaryOp::Mul, left, right, .. }) => match (*left, *right) {
                (Operand::Int { value: factor @ 1..4096, .. }, _)
                | (_, Operand::Int { value: factor @ 1..4096, .. }) => factor as u64,
                _ => 1,
            },
            Some(Op::Binary {
                op: BinaryOp::ShiftLeft,
                right: Operand::Int { value: count @ 0..12, .. },
                ..
            }) => 1 << count,
            Some(Op::Cast {
                cast: parfix_ir::Cast::SignExtend | parfix_ir::Cast::ZeroExtend,
                value,
                ..
            }) => self.unit(value),
            _ => 1,
        }
    }

    pub(crate) fn copy(
        &mut self,
        frame: &mut Frame,
        destination: &Operand,
        source: &Operand,
        bytes: &Operand,
        disjoint: bool,
    ) -> Option<()> {
        let length = self.length(frame, bytes);
        let size = Size { lo: length.lo, hi: length.hi };
        let from = self.address(frame, source);
        let from = self.bulk_access(frame, from, size)?;
        let to = self.address(frame, destination);
        let to = self.bulk_access(frame, to, size)?;
        self.check_writable(&to, size.lo > 0);
        if disjoint {
            // The assignment of a struct to itself is a `memcpy` too.
            self.check_overlap((&to, size), (&from, size), true);
        }
        self.copy_counted(frame, (&to, &from), (source, bytes), length);
        Some(())
    }

    /// Copies between checked addresses.
    pub(crate) fn copy_bytes(
        &mut self,
        frame: &mut Frame,
        to: &Address,
        from: &Address,
        length: Length,
    ) {
        let last = from.pointer.offset.hi() + length.hi;
        let has_garbage = |id: &ObjectId| {
            self.object(frame, *id).is_some_and(|o| {
                o.contents().has_garbage(from.pointer.offset.lo().max(0)..last.min(o.size.hi))
            })
        };
        let culprit = from.pointer.targets.as_slice().iter().copied().find(has_garbage);
        let may_fail = culprit.is_some() || self.hazards(from).garbage;
        if self.loses_garbage(to)
            || may_fail && !self.follow_copied_garbage(frame, to, from, length)
        {
            self.check(
                Check::Uninitialized,
                Truth { may_hold: true, may_fail },
                from.subject,
                || culprit.map_or(Detail::UnknownTarget, Detail::Copied),
            );
        }
        let before = frame.memory.objects.clone();
        let find = |id: &ObjectId| {
            self.facts
                .site(id.site())
                .fixed
                .as_ref()
                .or_else(|| before.get(*id))
                .filter(|_| !is_null_terminated(*id))
        };
        let sources: Option<Vec<&Object>> =
            from.pointer.targets.as_slice().iter().map(find).collect();
        let Some(sources) = sources.filter(|_| !from.pointer.unknown) else {
            let fill = if self.hazards(from).garbage { Fill::TOP } else { Fill::ANY };
            return self.fill_bytes(frame, to, Length::range(length.lo, length.hi), fill);
        };
        self.write(frame, to, length.lo, |object, spot| {
            let copy_of = |source: &&Object| {
                let at = from.pointer.offset.within(0, source.size.hi - length.lo.max(1))?;
                let length =
                    Spot { at, limit: Size::MAX, ..*spot }.clip(source, spot.clip(object, length));
                let mut copy = object.clone();
                copy.copy(&spot.at, (source, &at), length, spot.strong, spot.bytes_left);
                Some(copy)
            };
            let copies = sources.iter().filter_map(copy_of);
            if let Some(all) =
                copies.reduce(|all, copy| all.merge(&copy, parfix_domains::Merge::Join))
            {
                *object = all;
            }
        });
    }

    pub(crate) fn fill(
        &mut self,
        frame: &mut Frame,
        destination: &Operand,
        byte: &Operand,
        bytes: &Operand,
    ) -> Option<()> {
        let fill = Value::from(self.used_int(frame, byte).resize(8, Sign::Unsigned)).bytes();
        let (length, to) = (self.length(frame, bytes), self.address(frame, destination));
        let to = self.bulk_access(frame, to, Size { lo: length.lo, hi: length.hi })?;
        self.check_writable(&to, length.lo > 0);
        self.fill_bytes(frame, &to, length, fill);
        Some(())
    }

    /// Fills from a checked address.
    pub(crate) fn fill_bytes(&self, frame: &mut Frame, to: &Address, length: Length, fill: Fill) {
        if length.hi > 0 {
            self.write(frame, to, length.lo.min(to.pointer.valid.into()), |object, spot| {
                object.fill(
                    &spot.at,
                    spot.clip(object, length),
                    fill,
                    spot.strong,
                    spot.bytes_left,
                );
            });
        }
    }
}
