//! Uninitialised bytes that are written to memory. That is no fault, but they must not be lost.

use parfix_domains::{Age, Length, ObjectId, Offset, Size};
use parfix_ir::{BinaryOp, Op, Operand};

use super::{Address, Frame, Interpreter};
use crate::prior::Leak;

impl Interpreter<'_> {
    /// Whether storing `operand` at `place`, which is `to` once checked, must count as its use.
    pub(super) fn stores_garbage(
        &mut self,
        frame: &Frame,
        place: &Operand,
        to: &Address,
        operand: &Operand,
        bytes: u32,
    ) -> bool {
        let is_masked = matches!(
            self.block.definition(operand),
            Some(Op::Binary { op: BinaryOp::And | BinaryOp::Or, .. })
        );
        if !is_masked && self.loses_garbage(to) {
            return true;
        }
        self.brings_garbage(frame, place, operand) && !self.follow_garbage(to, bytes.into())
    }

    /// Whether a value has garbage that was not just read at `place`, as the neighbours of a
    /// bit-field are.
    fn brings_garbage(&self, frame: &Frame, place: &Operand, operand: &Operand) -> bool {
        let mut work: smallvec::SmallVec<[&Operand; 4]> = smallvec::smallvec![operand];
        let mut fuel = 0..16;
        while let Some(operand) = work.pop() {
            match self.block.definition(operand) {
                _ if self.value(frame, operand).uninitialized == 0 => {}
                _ if fuel.next().is_none() => return true,
                Some(Op::Binary { op: BinaryOp::And | BinaryOp::Or, left, right, .. }) => {
                    work.extend([left, right]);
                }
                Some(Op::Cast { value, .. }) => work.push(value),
                Some(Op::Load { address, .. }) if address == place => {}
                _ => return true,
            }
        }
        false
    }

    fn is_own(&self, id: ObjectId) -> bool {
        id.age() == Age::Recent && self.routine.locals.contains(&id.site())
    }

    fn is_untracked(&self, to: &Address) -> bool {
        let is_fixed = |id: &ObjectId| self.facts.site(id.site()).fixed.is_some();
        to.pointer.unknown || to.pointer.targets.as_slice().iter().any(is_fixed)
    }

    /// Whether garbage that is written at an address would be lost track of, so that writing it must
    /// count as its use. A summary and an unknown pointer both say that what they write is initialised,
    /// and an object that is kept out of the state takes in no write.
    pub(super) fn loses_garbage(&self, to: &Address) -> bool {
        let inlining = &self.facts.inlining;
        self.is_untracked(to)
            || (inlining.summarises() || inlining.is_detached(self.activation.routine))
                && !to.pointer.targets.as_slice().iter().all(|&id| self.is_own(id))
    }

    /// Like [`follow_garbage`](Self::follow_garbage), for just the bytes of a copy that may be so.
    pub(super) fn follow_copied_garbage(
        &mut self,
        frame: &Frame,
        to: &Address,
        from: &Address,
        length: Length,
    ) -> bool {
        let source = from.pointer.targets.only().and_then(|id| self.object(frame, id));
        let Some((source, start)) = source.zip(from.pointer.offset.as_exact()) else {
            return self.follow_garbage(to, length.hi);
        };
        let mut is_followed = true;
        for part in source.contents().garbage_in(start..start + length.hi) {
            let to = to.moved(&Offset::exact(part.start - start));
            is_followed &= self.follow_garbage(&to, part.end - part.start);
        }
        is_followed
    }

    /// Notes that garbage goes into up to `bytes` at an address, for those who see that memory
    /// without its state. Returns whether they will learn of it.
    fn follow_garbage(&mut self, to: &Address, bytes: i64) -> bool {
        let (offset, is_lost) = (to.pointer.offset, self.loses_garbage(to));
        let span = Size { lo: offset.lo().max(0), hi: (offset.hi() + bytes).min(Size::MAX) };
        let mut is_followed = !self.is_untracked(to);
        for &id in to.pointer.targets.as_slice() {
            let leak = Leak { site: id.site(), span };
            let is_seen = is_lost && !self.is_own(id) || self.facts.is_read_blindly(leak.site);
            if is_seen && !self.activation.prior.leaks.covers(&leak) {
                self.output.found.leaks.push(leak);
                is_followed &= !self.activation.prior.leaks.is_final();
            }
        }
        is_followed
    }
}
