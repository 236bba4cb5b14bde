//! Using what is known of how many elements of an array have been written.

use parfix_domains::{Age, Nullness, Offset, Scalar, Value};
use parfix_facts::{Evidence, Prefix};
use parfix_ir::Operand;

use super::{Address, Frame, Interpreter};

impl Interpreter<'_> {
    /// The value that the load at hand read at a checked address, if that is in a written prefix.
    pub(super) fn within_prefix(&self, frame: &Frame, at: &Address, read: Value) -> Option<Value> {
        let prefixes = &self.facts.cfg(self.activation.routine).prefixes;
        let mut all = prefixes.read_at(self.block.steps[self.step].position);
        let elements = all.find(|elements| elements.evidence != Evidence::Nonzero)?;
        let root = self.value(frame, &elements.root).to_pointer();
        let is_kept = |&id: &_| self.object(frame, id).is_some_and(|o| !o.has_taken_garbage());
        let holds = !at.pointer.unknown
            && at.pointer.offset.lo().max(0) >= root.offset.hi() + elements.start
            && at.pointer.targets.as_slice().iter().all(is_kept);
        let is_any = elements.evidence == Evidence::Checked || read.scalar == Scalar::Nothing;
        holds.then_some(if is_any { Value::ANY } else { read.with_garbage(0) })
    }

    /// Marks as initialised the elements below the least count that a branch has left.
    pub(super) fn mark_prefix(&self, frame: &mut Frame, prefix: &Prefix) -> Option<()> {
        let Prefix { elements, count, more } = *prefix;
        let (root, count) = (self.value(frame, &elements.root), Operand::Var(count));
        let pointer = Some(root.to_pointer())
            .filter(|pointer| pointer.null == Nullness::Never && root.uninitialized == 0)?;
        let id = pointer.targets.only().filter(|id| id.age() == Age::Recent)?;
        let object = frame.memory.objects.get(id).filter(|object| !object.has_taken_garbage())?;
        let (start, stride) = (pointer.offset.as_exact()? + elements.start, elements.stride);
        let least = self.value(frame, &count).to_int(self.bits_of(&count)).signed().0;
        let end = i128::from(start) + (least + i128::from(more)) * i128::from(stride);
        let end = i64::try_from(end).ok().filter(|&end| end <= object.size.hi)?;
        (0 <= start && start < end && object.contents().has_garbage(start..end)).then_some(())?;
        let places = Offset::range(start, end - stride, stride as u64);
        frame.memory.objects.update(id, |o| o.mark_written(&places, stride, &[(0, stride)]));
        Some(())
    }
}
