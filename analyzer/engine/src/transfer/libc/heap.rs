//! Allocating and freeing.

use parfix_domains::{
    Age, Contents, Fill, Int, Length, Merge, Nullness, Object, ObjectId, Offset, Pointer, Size,
    Truth,
};
use parfix_facts::SiteKind;
use parfix_libc::{Builtin, Extent, Family, Model, Returns, Role};
use smallvec::smallvec;

use super::apply::Call;
use super::text::LONGEST_TEXT;
use crate::check::Check;
use crate::state::{DANGLES, DIES, Renamings, STAYS};
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::Detail;

/// The size of the block that `getline` allocates first.
const FIRST_CAPACITY: u128 = 120;
/// The flags of `mmap` that make its first argument its result.
const MAP_FIXED: u128 = 0x10;

impl Interpreter<'_> {
    /// Makes `object` at the heap site of the call at hand. A call that fails makes it too, with no
    /// pointer to it, so that success and failure can share one state.
    pub(super) fn allocate(&self, frame: &mut Frame, object: Object) -> Pointer {
        let Some(first) = self.call_site().heap else { return Pointer::TOP };
        let last = first + self.call_site().spare_sites;
        let is_unused =
            |&site: &u32| frame.memory.objects.get(ObjectId::new(site, Age::Recent)).is_none();
        let site = (first..last).find(is_unused).unwrap_or(last);
        let size = object.size.lo as u64;
        Pointer::to(frame.memory.allocate(self.facts, site, object, &mut frame.registers), 0, size)
    }

    pub(super) fn filled(&self, size: Size, fill: Fill) -> Object {
        Object::new(size, Contents::filled(fill, self.facts.big_endian()))
    }

    pub(super) fn allocate_text(
        &self,
        frame: &mut Frame,
        length: Size,
        characters: Fill,
    ) -> Pointer {
        self.allocate(frame, Object::string(length, characters, self.facts.big_endian()))
    }

    fn is_heap(&self, object: ObjectId) -> bool {
        matches!(self.facts.site(object.site()).kind, SiteKind::Heap(..))
    }

    /// The models of the functions that may have allocated an object.
    pub(super) fn allocators(&self, object: ObjectId) -> impl Iterator<Item = &Model> {
        let callees = match self.facts.site(object.site()).kind {
            SiteKind::Heap(routine, call) => &self.facts.routines[routine].calls[call].callees[..],
            _ => &[],
        };
        let models = callees.iter().filter_map(|callee| self.facts.models.get(callee.function));
        models.filter(|model| model.allocates())
    }

    /// Checks that what a pointer leads to on the heap was allocated by a function of `family`.
    pub(super) fn check_family(&mut self, address: &Address, family: Family) -> Option<()> {
        let targets = address.pointer.targets.as_slice();
        let is_foreign = |id: &&ObjectId| self.allocators(**id).any(|m| m.family != family);
        let Some(&culprit) = targets.iter().find(is_foreign) else { return Some(()) };
        let may_fit =
            |id: &ObjectId| !self.is_heap(*id) || self.allocators(*id).any(|m| m.family == family);
        let holds = Truth { may_hold: targets.iter().any(may_fit), may_fail: true };
        self.check(Check::InvalidFree, holds, address.subject, || Detail::Foreign(culprit))
    }

    /// Checks that a pointer other than null is the start of a live block, and returns those that are.
    pub(super) fn check_free(&mut self, address: Address, family: Family) -> Option<Address> {
        self.check_family(&address, family)?;
        let pointer = address.pointer;
        let is_block = |id: ObjectId| self.is_heap(id) && id.age() != Age::Dead;
        let blocks = pointer.targets.filter(is_block);
        let targets = pointer.targets.as_slice();
        let fault = match (targets.iter().find(|&&id| !is_block(id)), targets.first()) {
            (Some(&object), _) => Some(Detail::Object(object)),
            (None, Some(&block)) if pointer.offset != Offset::ZERO => {
                Some(Detail::Interior(block, pointer.offset))
            }
            (None, Some(&block)) if pointer.dangling => Some(Detail::Object(block.aged(Age::Dead))),
            _ => pointer.unknown.then_some(Detail::UnknownTarget),
        };
        let may_hold = pointer.unknown || !blocks.is_empty() && pointer.offset.contains(0);
        self.check(
            Check::InvalidFree,
            Truth { may_hold, may_fail: fault.is_some() },
            address.subject,
            || fault.unwrap_or(Detail::Plain),
        )?;
        let start = Pointer { targets: blocks, offset: Offset::ZERO, dangling: false, ..pointer };
        Some(Address { pointer: if pointer.unknown { pointer } else { start }, ..address })
    }

    /// Frees the block that a checked address points to, and returns the renaming that it did.
    pub(super) fn free(&self, frame: &mut Frame, address: &Address) -> Renamings {
        let pointer = &address.pointer;
        self.note_deaths(frame, pointer.targets.as_slice().iter().map(|id| id.site()));
        if pointer.unknown {
            self.note_deaths(frame, self.facts.sets.sites(address.set));
            return frame.memory.may_free(
                self.facts,
                self.facts.sets.sites(address.set),
                &mut frame.registers,
            );
        }
        let blocks = pointer.targets.as_slice().iter().copied().filter(|&id| self.is_heap(id));
        let renamings: Renamings = match pointer.targets.only() {
            Some(id)
                if id.age() == Age::Recent
                    && pointer.null == Nullness::Never
                    && self.is_heap(id) =>
            {
                frame.memory.objects.remove(id);
                Renamings::one(id, DIES)
            }
            _ => blocks.map(|id| (id, STAYS | DANGLES)).collect(),
        };
        frame.memory.undergo(self.facts, &renamings, &mut frame.registers);
        renamings
    }

    pub(super) fn reallocate(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let Returns::New(extent, _) = call.model.success else { return self.outcomes(frame, call) };
        let (length, old) = (self.extent(&frame, call.operands, extent), call.arguments[0].address);
        let mut failed = frame.clone();
        if length.lo == 0 {
            // A size of zero may free the block and return null.
            self.free(&mut failed, &Address { pointer: old.pointer.or_null(), ..old });
        }
        let size = Size { lo: length.lo, hi: length.hi };
        let filled = |fill| self.filled(size, fill);
        let kept = |id: &ObjectId| {
            self.object(&frame, *id)
                .map_or_else(|| filled(Fill::TOP), |object| object.resized(size))
        };
        let sources = old.pointer.targets.as_slice().iter().map(kept);
        let unknown = old.pointer.unknown.then(|| filled(Fill::TOP));
        let fresh = (old.pointer.null != Nullness::Never).then(|| filled(Fill::GARBAGE));
        let object =
            sources.chain(unknown).chain(fresh).reduce(|all, one| all.merge(&one, Merge::Join));
        let mut object = object.unwrap_or_else(|| filled(Fill::GARBAGE));
        let renamings = self.free(&mut frame, &old);
        object = renamings.rename_in(&object).unwrap_or(object);
        let new = self.allocate(&mut frame, object);
        smallvec![Outcome::new(failed, Pointer::NULL), Outcome::new(frame, new)]
    }

    pub(super) fn duplicate(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let source = call.arguments[0];
        let characters = self.characters(&frame, &source);
        let mut object = Object::string(source.size(), characters, self.facts.big_endian());
        let pointer = &source.address.pointer;
        if let (Some(id), Some(0..)) = (pointer.targets.only(), pointer.offset.as_exact())
            && let Some(original) = self.object(&frame, id)
            && source.length.lo == source.length.hi
            && source.length.lo > 0
        {
            let bytes_left = source.length.lo + 1;
            object.copy(
                &Offset::ZERO,
                (original, &pointer.offset),
                source.length,
                true,
                bytes_left,
            );
        }
        let copy = self.allocate(&mut frame, object);
        Outcome::new(frame, copy.or_null())
    }

    /// `posix_memalign`.
    pub(super) fn allocate_into(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let failed = Outcome::new(frame.clone(), Int::range(call.bits, 1, 255));
        let block = self.result(&mut frame, call, Returns::New(Extent::Argument(2, 1), false));
        self.store_in_argument(&mut frame, call, 0, block.to_pointer());
        smallvec![failed, Outcome::new(frame, Int::constant(call.bits, 0))]
    }

    /// Stores a pointer through an argument, whose own target an allocation may have renamed.
    pub(super) fn store_in_argument(
        &mut self,
        frame: &mut Frame,
        call: &Call,
        position: usize,
        value: Pointer,
    ) {
        let pointer = self.value(frame, &call.operands[position]).to_pointer();
        let address = Address { pointer, ..call.arguments[position].address };
        self.write_scalar(frame, &address, self.facts.pointer_bytes(), value.into());
    }

    /// `getcwd` and `realpath`, which allocate if they are given no buffer.
    pub(super) fn path(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let position = call.model.position(|role| matches!(role, Role::WriteText(_))).unwrap_or(0);
        let mut failed = frame.clone();
        self.take_effects(&mut failed, call, false);
        self.take_effects(&mut frame, call, true);
        let may_allocate = call.arguments[position].address.pointer.null != Nullness::Never;
        let new =
            may_allocate.then(|| self.result(&mut frame, call, Returns::NewText).to_pointer());
        let given = self.value(&frame, &call.operands[position]).to_pointer().addresses();
        let result = new.into_iter().chain(given).reduce(|a, b| a.merge(&b, Merge::Join));
        smallvec![
            Outcome::new(failed, Pointer::NULL),
            Outcome::new(frame, result.unwrap_or(Pointer::TOP))
        ]
    }

    /// `getline` may use the caller's block or replace it. Taking it to be replaced covers both.
    pub(super) fn get_line(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let (word, capacity) = (self.facts.pointer_bytes(), call.arguments[1].address);
        let old = self.load_pointer(&frame, &call.arguments[0].address);
        let least = self.read(&frame, &capacity, word).to_int(8 * word as u8).unsigned().0;
        if let Some(pointer) = old.pointer.addresses() {
            let claimed = self.one_of(false, |this| this.load_size(&frame, &capacity, word));
            let check =
                |this: &mut Self| this.check_free(Address { pointer, ..old }, Family::Block);
            if let Some(block) = self.one_of(false, check) {
                self.check_capacity(&mut frame, block, claimed);
                let block = Address { pointer: block.pointer.or_null(), ..block };
                self.write_text(&mut frame, &block, Size::range(0, u128::MAX), false);
                self.free(&mut frame, &block);
            }
        }
        let greatest = Int::top(8 * word as u8).signed().1;
        let stored = Int::range(8 * word as u8, least.min(FIRST_CAPACITY) as i128, greatest);
        self.write_scalar(&mut frame, &capacity, word, stored.into());
        let mut failed = frame.clone();
        let unread = self.filled(Size { lo: 1, hi: LONGEST_TEXT + 1 }, Fill::TOP);
        let unread = Pointer { null: old.pointer.null, ..self.allocate(&mut failed, unread) };
        self.store_in_argument(&mut failed, call, 0, unread);
        // The block may be longer than its string, but no caller can rely on that.
        let line = self.allocate_text(&mut frame, Size { lo: 1, hi: LONGEST_TEXT }, Fill::ANY);
        self.store_in_argument(&mut frame, call, 0, line);
        smallvec![
            Outcome::new(failed, Int::constant(call.bits, -1)),
            Outcome::new(frame, Int::range(call.bits, 1, LONGEST_TEXT.into()))
        ]
    }

    /// Checks that the block given to `getline` is as large as is `claimed`. The capacity that an
    /// earlier call stored is not known, but it is right for the block of that call.
    fn check_capacity(&mut self, frame: &mut Frame, block: Address, claimed: Size) {
        let made_by = |id, cfg| self.allocators(id).any(|model| model.builtin == Some(cfg));
        let targets = block.pointer.targets;
        let others = targets.filter(|id| !made_by(id, Builtin::GetLine));
        let was_stored = claimed.hi >= i32::MAX.into();
        let was_resized = others.as_slice().iter().any(|&id| made_by(id, Builtin::Reallocate));
        let (targets, most) = match was_stored {
            false => (targets, claimed.hi),
            true if block.pointer.unknown => return,
            true if others == targets || was_resized => (others, claimed.hi),
            // The program's first block and the later ones have met, and so have their capacities.
            true => (others, claimed.lo),
        };
        let pointer = Pointer { targets, ..block.pointer };
        self.access_some(frame, Address { pointer, ..block }, most, true);
    }

    /// `mmap`. The rest of the last page may be used too.
    pub(super) fn map(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let failed = Outcome::new(frame.clone(), Int::constant(call.bits, -1));
        let length = self.length(&frame, &call.operands[1]);
        let (place, is_free) = (call.arguments[0].address, self.lacks(&frame, call, 3, MAP_FIXED));
        let mut outcomes: Outcomes = smallvec![failed];
        if is_free.may_fail
            && let Some(pointer) = place.pointer.addresses()
        {
            // The pages replace those of an object that the program already has.
            self.fill_bytes(&mut frame, &place, Length::range(0, length.hi), Fill::ANY);
            if !pointer.unknown {
                outcomes.push(Outcome::new(frame.clone(), pointer));
                if !is_free.may_hold && place.pointer.null == Nullness::Never {
                    return outcomes;
                }
            }
        }
        let pages = (length.hi as u128).next_multiple_of(4096);
        let object = self.filled(Size::range(length.lo.max(1) as u128, pages.max(1)), Fill::ANY);
        let mapping = self.allocate(&mut frame, object);
        outcomes.push(Outcome::new(frame, mapping));
        outcomes
    }
}
