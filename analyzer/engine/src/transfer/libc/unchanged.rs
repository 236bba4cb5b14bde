//! Using what earlier calls have shown of strings that have not changed since.

use parfix_domains::{Int, Length, Merge, Offset};
use parfix_facts::{SiteId, StringFact};
use parfix_ir::{Op, Operand};
use parfix_libc::LibcObject;

use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter};

impl<'a> Interpreter<'a> {
    fn string_facts(&self) -> impl Iterator<Item = &'a StringFact> + use<'a> {
        let strings = &self.facts.cfg(self.activation.routine).strings;
        strings.before(self.block.steps.get(self.step).map_or(u32::MAX, |step| step.position))
    }

    /// Whether no thread or handler may write or free what an operand points to.
    fn is_undisturbed(&self, frame: &Frame, operand: &Operand) -> bool {
        let (pointer, effects) = (self.value(frame, operand).to_pointer(), &self.facts.effects);
        let is_touched = |site: SiteId| {
            effects.asynchronous.contains(site as usize)
                || effects.freed_asynchronously.contains(site as usize)
        };
        let may_be_any = || {
            let set = operand.var().map(|r| self.routine.sets[self.number][r.index()]);
            set.is_none_or(|set| self.facts.sets.sites(set).any(is_touched))
        };
        !self.may_race(frame, &pointer)
            && (self.facts.roots.handlers.is_empty()
                || !(pointer.targets.as_slice().iter().any(|id| is_touched(id.site()))
                    || pointer.unknown && may_be_any()))
    }

    /// Whether the string at an address, unless that is null, has passed its checks already.
    pub(super) fn is_checked(&self, frame: &Frame, address: &Address) -> bool {
        let tokenizer = LibcObject::Tokenizer.site() as usize;
        self.string_facts().any(|fact| match *fact {
            StringFact::Checked { register, cell } if address.subject == Some(register) => {
                cell.iter().chain([&Operand::Var(register)]).all(|o| self.is_undisturbed(frame, o))
                    && !frame.memory.threads.are_running()
                    && !self.facts.effects.asynchronous.contains(tokenizer)
            }
            _ => false,
        })
    }

    /// Runs checks of which only that for null can fail.
    pub(super) fn recheck<T>(&mut self, checks: impl FnOnce(&mut Self) -> T) -> T {
        let (before, first) = (self.verdicts, self.output.found.alarms.len());
        let result = checks(self);
        let alarms = &mut self.output.found.alarms;
        let null = alarms.drain(first..).find(|alarm| alarm.check == Check::NullDereference);
        let after = std::mem::replace(&mut self.verdicts, before);
        self.verdicts.checked = after.checked;
        if let Some(alarm) = null {
            self.verdicts.failing.insert(alarm.check);
            if after.certain.contains(alarm.check) {
                self.verdicts.certain.insert(alarm.check);
            }
            self.output.found.alarms.push(alarm);
        }
        result
    }

    /// The most that the lengths of two strings add up to, if a branch has tested that.
    pub(super) fn tested_sum(&self, frame: &Frame, a: Operand, b: Operand) -> Option<i64> {
        let most = self.string_facts().find_map(|fact| match *fact {
            StringFact::Sum { of, most } if of == [a, b] || of == [b, a] => Some(most),
            _ => None,
        });
        most.filter(|_| self.is_undisturbed(frame, &a) && self.is_undisturbed(frame, &b))
    }

    /// Copies between checked addresses. A count that comes from the `strlen` of the source may show
    /// that the last byte is its terminator.
    pub(crate) fn copy_counted(
        &mut self,
        frame: &mut Frame,
        (to, from): (&Address, &Address),
        (source, count): (&Operand, &Operand),
        length: Length,
    ) {
        let (base, skipped) = match self.block.definition(source) {
            Some(Op::Offset { base, bytes, indices, .. }) if indices.is_empty() => (base, *bytes),
            _ => (source, 0),
        };
        let counts = |string: &Operand, plus: i64| {
            let fact = |register| StringFact::Length { register, of: *string, and: None, plus };
            count.var().is_some_and(|count| self.string_facts().any(|f| *f == fact(count)))
        };
        let ends = (counts(source, 1) || counts(base, 1i64.saturating_sub(skipped)))
            && !to.pointer.unknown
            && self.is_undisturbed(frame, source);
        let uncopied = (ends && length.lo == 0).then(|| frame.clone());
        self.copy_bytes(frame, to, from, length);
        if ends && length.hi > 0 {
            // Writing a zero where one already is changes nothing but what is known.
            let last = to.moved(&Offset::range(length.lo.max(1) - 1, length.hi - 1, 1));
            self.write_scalar(frame, &last, 1, Int::constant(8, 0).into());
            uncopied.into_iter().for_each(|uncopied| frame.merge(&uncopied, Merge::Join));
        }
    }
}
