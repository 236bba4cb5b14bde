//! Leaving a loop that has set the elements of an array.

use parfix_domains::{Age, Nullness, Offset};
use parfix_facts::Filling;
use parfix_ir::Operand;

use super::{Frame, Interpreter};

impl Interpreter<'_> {
    /// Marks the elements below the counter as initialised.
    pub(super) fn complete(&self, frame: &mut Frame, filling: &Filling) -> Option<()> {
        let (base, counter) = (self.value(frame, &filling.base), Operand::Var(filling.counter));
        let pointer = Some(base.to_pointer())
            .filter(|p| p.null == Nullness::Never && base.uninitialized == 0)?;
        let id = pointer.targets.only().filter(|id| id.age() == Age::Recent)?;
        let callees = filling.calls.iter().flat_map(|&call| self.routine.calls[call].routines());
        callees
            .into_iter()
            .all(|callee| !self.facts.footprint(callee).written.contains(id.site() as usize))
            .then_some(())?;

        let end = self.value(frame, &counter).to_int(self.bits_of(&counter)).signed().0;
        let (start, _) = *filling.fields.first()?;
        let origin = i128::from(pointer.offset.as_exact()?) + i128::from(start);
        let [lo, hi] = [filling.first.into(), end - 1]
            .map(|index| i64::try_from(origin + index * i128::from(filling.stride)).ok());
        let object = frame.memory.objects.get(id)?;
        let (lo, hi) = lo.zip(hi).filter(|&(lo, hi)| 0 <= lo && lo <= hi && hi < object.size.hi)?;
        object.contents().has_garbage(lo..hi + filling.stride).then_some(())?;
        let fields: Vec<(i64, i64)> =
            filling.fields.iter().map(|&(offset, bytes)| (offset - start, bytes)).collect();
        let elements = Offset::range(lo, hi, filling.stride as u64);
        frame
            .memory
            .objects
            .update(id, |object| object.mark_written(&elements, filling.stride, &fields));
        Some(())
    }
}
