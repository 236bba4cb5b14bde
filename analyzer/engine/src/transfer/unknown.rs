//! Calls to code that has no body and no model.

use fixedbitset::FixedBitSet;
use parfix_domains::{Nullness, ObjectId, Pointer, Truth, Value};
use parfix_facts::SiteKind;
use parfix_ir::{Operand, Shape};
use parfix_libc::LibcObject;

use super::{Address, Frame, Interpreter, Outcome};
use crate::Check;
use crate::prior::Effect;
use crate::state::memory;
use crate::verdicts::{Assumption, Detail};

impl Interpreter<'_> {
    /// Unknown code may write what it can reach, and call back any routine that it was ever given.
    /// It is taken to initialise what its arguments point to, and to free nothing.
    pub(crate) fn call_unknown(
        &mut self,
        mut frame: Frame,
        arguments: &[Operand],
        assumption: Assumption,
    ) -> Outcome {
        self.assume(assumption);
        let addresses: Vec<Address> = arguments.iter().map(|a| self.address(&frame, a)).collect();
        addresses.iter().for_each(|address| self.interfere(&mut frame, &address.pointer));
        // Code without a name has come from a library, with all that this was given.
        let reached =
            self.reach(&frame, &addresses).filter(|_| assumption != Assumption::UnknownCode);
        for address in addresses.into_iter().filter(|address| !address.pointer.unknown) {
            let pointer = Pointer { null: Nullness::Never, ..address.pointer };
            self.initialize_rest(&mut frame, &Address { pointer, ..address });
        }
        match &reached {
            Some(sites) => {
                sites.ones().for_each(|site| self.note(&mut frame, Effect::Blur(site as u32)))
            }
            None => self.note(&mut frame, Effect::BlurEscaped),
        }
        let effects = &self.facts.effects;
        self.forget_lengths_in(&mut frame, &effects.unknown);
        memory::blur(&mut frame.memory.objects, reached.as_ref().unwrap_or(&effects.escaped));
        self.come_back_from(&mut frame, &effects.callbacks);
        self.publish(&mut frame, None);
        self.forget_threads(&mut frame, self.facts.threading.is_nested);
        Outcome::new(frame, Value::ANY)
    }

    /// The undefined globals, and the sites that some arguments or those lead to. `None` if the way
    /// passes a pointer that is not known, such as a handle, which may lead to all that has escaped.
    fn reach(&self, frame: &Frame, arguments: &[Address]) -> Option<FixedBitSet> {
        let (facts, word) = (self.facts, self.facts.pointer_bytes());
        let is_lost = |a: &Address| {
            a.pointer.unknown && !a.pointer.literal && facts.sets.sites(a.set).next().is_some()
        };
        (!arguments.iter().any(is_lost)).then_some(())?;
        let undefined = facts.effects.escaped.ones().filter(|&site| {
            matches!(facts.sites[site].kind, SiteKind::Global(g) if facts.program.globals[g.index()].initializer.is_none())
        });
        let mut sites = FixedBitSet::with_capacity(facts.sites.len());
        let mut work: Vec<ObjectId> =
            arguments.iter().flat_map(|a| a.pointer.targets.as_slice()).copied().collect();
        for site in undefined {
            sites.insert(site);
            let object =
                facts.sites[site].address.targets.only().and_then(|id| self.object(frame, id));
            work.extend(
                object
                    .iter()
                    .flat_map(|o| o.contents().pointers())
                    .flat_map(|p| p.targets.as_slice()),
            );
        }
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(id) = work.pop() {
            if !seen.insert(id) || id.age() == parfix_domains::Age::Dead {
                continue;
            }
            let object = self.object(frame, id)?;
            sites.insert(id.site() as usize);
            if !self.is_text(id) && object.contents().may_hide_address(object.size.hi, word) {
                return None;
            }
            work.extend(
                object.contents().pointers().flat_map(|pointer| pointer.targets.as_slice()),
            );
        }
        Some(sites)
    }

    /// Whether an object is an array of characters, or else holds no address of the program's.
    fn is_text(&self, id: ObjectId) -> bool {
        let is_bytes = |shape: Shape| shape.element_bytes == Some(1);
        match self.facts.site(id.site()).kind {
            SiteKind::Global(global) => is_bytes(self.facts.program.globals[global.index()].shape),
            SiteKind::Slot(routine, slot) => is_bytes(self.facts.body(routine).slot(slot).shape),
            SiteKind::Libc(object) => object.is_fixed() || object == LibcObject::ArgumentText,
            kind => matches!(kind, SiteKind::Function(_)),
        }
    }

    pub(crate) fn assume(&mut self, assumption: Assumption) {
        self.check(Check::Assumption, Truth::UNKNOWN, None, || Detail::Assumed(assumption));
    }
}
