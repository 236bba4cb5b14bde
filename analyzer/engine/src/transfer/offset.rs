//! Pointer arithmetic.

use parfix_libc::LibcObject;

use super::{Frame, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;
use parfix_domains::{Merge, Nullness, Offset, Pointer, Scalar, Size, Truth, Value};
use parfix_ir::{Index, Op};

impl Interpreter<'_> {
    pub(super) fn checked_offset(&mut self, frame: &Frame, op: &Op) -> Value {
        let Op::Offset { base, indices, .. } = op else { return Value::ANY };
        indices.iter().for_each(|index| _ = self.used(frame, &index.value));
        let result = self.offset(frame, op);
        if self.activation.options.checks.contains(Check::PointerOverflow) {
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
    pub(super) fn offset(&self, frame: &Frame, op: &Op) -> Value {
        let &Op::Offset { ref base, bytes, ref indices, ref members, view, .. } = op else {
            return Value::ANY;
        };
        let value = self.value(frame, base);
        if value.scalar == Scalar::Nothing {
            return value;
        }
        let start = self.to_pointer(&value).viewed(view);
        let delta = self.displacement(frame, bytes, indices);
        let mut pointer = start.moved(&delta);
        if !members.is_empty() {
            pointer.member = self.member_after(frame, start, (bytes, indices), members);
        }
        // No object is this near to an end of the address space.
        let margin = 1 << ((8 * self.facts.pointer_bytes()).min(48) - 8);
        pointer.wraps |= !pointer.targets.is_empty() && delta.hi().max(-delta.lo()) >= margin;
        if start.null != Nullness::Never && self.block.rebased(op).is_some() {
            pointer = self.added_to_null(frame, pointer, bytes, &indices[0]);
        }
        if start.targets.only() == Some(LibcObject::Arguments.id()) && pointer.offset.lo() >= 0 {
            let size = self.size_of(frame, LibcObject::Arguments.id());
            let word = self.facts.pointer_bytes();
            let elements = match &indices[..] {
                [index] if start.offset == Offset::ZERO && index.scale == word.into() => self
                    .value(frame, &index.value)
                    .argc
                    .excess()
                    .map_or(0, |excess| 1 - i64::from(excess)),
                _ => 0,
            };
            let by_link = if elements > 0 { elements * i64::from(word) - bytes } else { 0 };
            let bytes_left = (size.lo - pointer.offset.hi()).max(by_link).clamp(0, u32::MAX.into());
            pointer.valid = pointer.valid.max(bytes_left as u32);
        }
        Value { uninitialized: value.uninitialized, ..pointer.into() }
    }

    /// The result of `base + (p - base)`, where the base may be null. The index is then an address.
    fn added_to_null(&self, frame: &Frame, sum: Pointer, bytes: i64, index: &Index) -> Pointer {
        let address = self.to_pointer(&self.value(frame, &index.value));
        let address = address.moved(&Offset::exact(bytes));
        sum.addresses().map_or(address, |rest| rest.merge(&address, Merge::Join))
    }
}
