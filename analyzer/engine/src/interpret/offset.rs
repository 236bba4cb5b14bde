//! Pointer arithmetic, and the bounds of arrays within objects.

use super::{Frame, Interpreter};
use crate::Check;
use crate::setting::{LibraryObject, SiteKind};
use crate::trace::Detail;
use parfix_domains::{Nullness, ObjectId, Offset, Pointer, Scalar, Size, Truth, Value};
use parfix_ir::{Index, Op, Operand};

impl Interpreter<'_> {
    /// Checks the indices of an address against the lengths of their arrays. The bounds of the whole
    /// object would miss an overflow from one field into the next.
    pub(super) fn check_indices(&mut self, frame: &mut Frame, address: &Operand) -> Option<()> {
        let (Some(op @ Op::Offset { indices, bytes: 0.., .. }), Some(register)) =
            (self.block.definition(address), address.var())
        else {
            return Some(());
        };
        for index in indices {
            // A struct on the heap may have been given room for a longer last member.
            let trailing = index
                .trailing_length
                .filter(|_| self.is_declared(&self.value(frame, address).to_pointer()));
            let Some(length @ 1..) = index.length.or(trailing) else { continue };
            let int = self.value(frame, &index.value).to_int(self.bits_of(&index.value));
            let inside = int.within(0, i128::from(length) - 1);
            if inside == Some(int) || self.leaves_object(frame, address, index, length) {
                continue;
            }
            let detail = || Detail::Index { index: Offset::scaled(&int, 1), length };
            let holds = Truth { may_hold: inside.is_some(), may_fail: true };
            self.check(Check::BufferOverflow, holds, index.value.var(), detail);
            if let Some(inside) = inside {
                self.refine_int(frame, &index.value, inside)?;
                self.recompute(frame, op, register);
            }
        }
        Some(())
    }

    /// Whether a pointer is into a variable that is no plain buffer of bytes.
    fn is_declared(&self, pointer: &Pointer) -> bool {
        let shape = |id: &ObjectId| match self.setting.site(id.site()).kind {
            SiteKind::Global(global) => Some(self.setting.program.globals[global.index()].shape),
            SiteKind::Slot(routine, slot) => Some(self.setting.body(routine).slot(slot))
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

    /// Whether the array is the whole object, whose own check gives the better message.
    fn leaves_object(&self, frame: &Frame, address: &Operand, index: &Index, length: u64) -> bool {
        let pointer = self.value(frame, address).to_pointer();
        let whole = Size::exact(length.saturating_mul(index.scale.unsigned_abs()));
        pointer.unknown
            || pointer.targets.as_slice().iter().all(|&id| self.size_of(frame, id) == whole)
    }

    pub(super) fn checked_offset(
        &mut self,
        frame: &Frame,
        base: &Operand,
        bytes: i64,
        indices: &[Index],
    ) -> Value {
        indices.iter().for_each(|index| _ = self.used(frame, &index.value));
        let result = self.offset(frame, base, bytes, indices);
        if self.setting.options.checks.contains(Check::PointerOverflow) {
            let pointer = result.to_pointer();
            let (mut holds, mut detail) = (Truth::default(), Detail::UnknownTarget);
            for &object in pointer.targets.as_slice() {
                let size = self.size_of(frame, object);
                let inside =
                    pointer.valid > 0 || pointer.offset.lo() >= 0 && pointer.offset.hi() <= size.lo;
                holds = holds.join(Truth {
                    may_hold: pointer.offset.within(0, size.hi).is_some(),
                    may_fail: !inside,
                });
                if !inside {
                    detail = Detail::Bounds {
                        object,
                        size,
                        offset: pointer.offset,
                        bytes: Size::exact(0),
                    };
                }
            }
            let vague = pointer.unknown || pointer.null != Nullness::Never;
            let rest = Truth { may_hold: vague, may_fail: pointer.unknown && pointer.valid == 0 };
            self.check(Check::PointerOverflow, holds.join(rest), base.var(), || detail);
        }
        result
    }

    /// `bytes + Σ index × scale`.
    #[inline]
    pub(super) fn displacement(&self, frame: &Frame, bytes: i64, indices: &[Index]) -> Offset {
        indices.iter().fold(Offset::exact(bytes), |sum, index| {
            let int = self.value(frame, &index.value).to_int(self.bits_of(&index.value));
            let all = Offset::scaled(&int, index.scale);
            // A multiple of a power of two stays one when it wraps around.
            let unit =
                if all.stride() == 0 { 1 } else { 1 << self.unit(&index.value).trailing_zeros() };
            let step = all.stride() * unit;
            let multiples = (unit > 1).then(|| {
                Offset::range(-(1 << 61) / step as i64 * step as i64 - step as i64, i64::MAX, step)
                    .within(all.bounds().0, all.bounds().1)
            });
            sum.plus(&multiples.flatten().unwrap_or(all))
        })
    }

    /// Pointer arithmetic. Garbage stays garbage until it is used as an address.
    pub(super) fn offset(
        &self,
        frame: &Frame,
        base: &Operand,
        bytes: i64,
        indices: &[Index],
    ) -> Value {
        let value = self.value(frame, base);
        if value.scalar == Scalar::Nothing {
            return value;
        }
        let start = self.to_pointer(&value);
        let mut pointer = start.moved(&self.displacement(frame, bytes, indices));
        if start.targets.only() == Some(LibraryObject::Arguments.id()) && pointer.offset.lo() >= 0 {
            let size = self.size_of(frame, LibraryObject::Arguments.id());
            let word = self.setting.pointer_bytes();
            let elements = match indices {
                [index] if start.offset == Offset::ZERO && index.scale == word.into() => self
                    .value(frame, &index.value)
                    .argc
                    .excess()
                    .map_or(0, |excess| 1 - i64::from(excess)),
                _ => 0,
            };
            let by_link = if elements > 0 { elements * i64::from(word) - bytes } else { 0 };
            let room = (size.lo - pointer.offset.hi()).max(by_link).clamp(0, u32::MAX.into());
            pointer.valid = pointer.valid.max(room as u32);
        }
        Value { uninitialized: value.uninitialized, ..pointer.into() }
    }
}
