//! Walking along a string in a buffer whose rest was never written.
//!
//! While only strings are written to a buffer, each character in it has an initialised byte after
//! it. So a pointer that starts on a written byte, and steps only over characters, stays on such.

use parfix_domains::{Object, Offset, Pointer, Scalar};
use parfix_facts::Evidence;
use parfix_ir::Operand;

use super::{Frame, Interpreter};

/// Whether a pointer into `object` is on a byte of a string that has been written to its end.
pub(crate) fn is_in_string(pointer: &Pointer, object: &Object) -> bool {
    object.holds_only_strings()
        && pointer.string_bytes() > 0
        && !object.contents().summary(0..1).may_be_garbage()
}

impl Interpreter<'_> {
    /// Whether that holds of each target, or else the target is fully written.
    pub(super) fn is_in_strings(&self, frame: &Frame, pointer: &Pointer) -> bool {
        let is_written = |object: &Object| {
            is_in_string(pointer, object)
                || object.ends_with_zero() && !object.contents().has_garbage(0..object.size.hi)
        };
        let mut objects = pointer.targets.as_slice().iter().map(|&id| self.object(frame, id));
        pointer.string_bytes() > 0
            && objects.clone().flatten().any(Object::holds_only_strings)
            && objects.all(|object| object.is_some_and(is_written))
    }

    /// Takes in that the load at hand is in a string, if all the elements before it were characters.
    pub(super) fn follow_characters(&self, frame: &mut Frame, address: &Operand) -> Option<()> {
        let prefixes = &self.facts.cfg(self.activation.routine).prefixes;
        let position = self.block.steps[self.step].position;
        let elements = prefixes.read_at(position).find(|e| e.evidence == Evidence::Nonzero)?;
        let start = self.value(frame, &elements.root).to_pointer();
        let start = start.moved(&Offset::exact(elements.start));
        let Scalar::Pointer(pointer) = self.value(frame, address).scalar else { return None };
        let holds = |id: &_| self.object(frame, *id).is_some_and(|o| is_in_string(&start, o));
        let targets = pointer.targets.as_slice();
        (pointer.offset.lo() >= start.offset.hi() && targets.iter().all(holds)).then_some(())?;
        let size = targets.iter().map(|&id| self.size_of(frame, id).hi).max()?;
        let (offset, valid) = (pointer.offset.within(0, size - 1)?, pointer.valid.max(1));
        let in_string = pointer.in_string.max(1);
        self.refine_pointer(frame, address, Pointer { offset, valid, in_string, ..pointer })
    }
}
