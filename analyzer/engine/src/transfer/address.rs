//! Arithmetic on addresses that were cast to integers.

use parfix_domains::{Age, Int, Nullness, ObjectId, Offset, Pointer, Scalar, Value};
use parfix_facts::SiteKind;
use parfix_ir::BinaryOp;
use parfix_libc::LibcObject;

use super::Interpreter;

/// No object lies this close to address zero.
const NULL_PAGE: i64 = 4096;

impl Interpreter<'_> {
    /// The result if an operand is an address, and it is one too or is a distance.
    #[inline]
    pub(super) fn address_arithmetic(
        &self,
        op: BinaryOp,
        (a, x): (&Value, &Int),
        (b, y): (&Value, &Int),
    ) -> Option<Value> {
        let known = |value: &Value| match value.scalar {
            Scalar::Pointer(p)
                if !p.targets.is_empty()
                    && p.null == Nullness::Never
                    && !p.wraps
                    && value.uninitialized == 0 =>
            {
                Some(p)
            }
            _ => None,
        };
        let (pointer, delta) = match (known(a), known(b), op) {
            (Some(p), Some(q), BinaryOp::Sub) => {
                p.targets
                    .only()
                    .filter(|object| object.age() == Age::Recent && p.targets == q.targets)?;
                let (lo, hi) = p.offset.plus(&q.offset.negated()).bounds();
                return Some(Int::range(x.bits(), lo.into(), hi.into()).into());
            }
            (Some(p), None, BinaryOp::Sub) => (p, Offset::scaled(y, -1)),
            (Some(p), None, BinaryOp::Add) => (p, Offset::scaled(y, 1)),
            (None, Some(p), BinaryOp::Add) => (p, Offset::scaled(x, 1)),
            (Some(p), None, BinaryOp::And | BinaryOp::Or) => return self.mask(&p, op, y),
            _ => return None,
        };
        let moved = pointer.moved(&delta);
        // Far from its object, an address may be any number, or that of another object.
        (moved.offset.lo() > -NULL_PAGE && moved.offset.hi() < 1 << 31).then(|| moved.into())
    }

    /// Rounding an address, or keeping a tag in its low bits.
    fn mask(&self, pointer: &Pointer, op: BinaryOp, mask: &Int) -> Option<Value> {
        let constant = i64::try_from(mask.as_constant()?).ok()?;
        let reads_low_bits = op == BinaryOp::And && constant >= 0;
        let low = if op == BinaryOp::And && !reads_low_bits { !constant } else { constant };
        (0..NULL_PAGE / 2).contains(&low).then_some(())?;
        let aligned =
            pointer.targets.as_slice().iter().all(|&id| i64::from(self.alignment(id)) > low);
        let delta = match pointer.offset.as_exact().filter(|_| aligned) {
            Some(offset) if reads_low_bits => {
                return Some(Int::constant(mask.bits(), (offset & low).into()).into());
            }
            _ if reads_low_bits => return None,
            Some(offset) if op == BinaryOp::And => Offset::exact(-(offset & low)),
            Some(offset) => Offset::exact(low & !offset),
            None if op == BinaryOp::And => Offset::range(-low, 0, 1),
            None => Offset::range(0, low, 1),
        };
        Some(pointer.moved(&delta)).filter(|moved| moved.offset.lo() > -NULL_PAGE).map(Value::from)
    }

    /// What the address of an object is known to be a multiple of.
    pub(super) fn alignment(&self, id: ObjectId) -> u32 {
        match self.facts.site(id.site()).kind {
            SiteKind::Global(global) => self.facts.program.globals[global.index()].shape.align,
            SiteKind::Slot(routine, slot) => self.facts.body(routine).slot(slot).shape.align,
            SiteKind::Heap(..) => 2 * self.facts.pointer_bytes(),
            SiteKind::Libc(LibcObject::Hardware) => 1 << 31,
            SiteKind::Libc(LibcObject::Text | LibcObject::ArgumentText) | SiteKind::Function(_) => {
                1
            }
            SiteKind::Libc(LibcObject::Errno | LibcObject::CaseTable) => 4,
            SiteKind::Libc(LibcObject::ClassTable) => 2,
            SiteKind::Libc(_) | SiteKind::Varargs(_) => self.facts.pointer_bytes(),
        }
    }
}
