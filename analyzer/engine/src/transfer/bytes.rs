//! Reading and writing scalars.

use parfix_domains::{
    Age, Fill, Input, Length, Nullness, Object, ObjectId, Offset, Pointer, Scalar, Sign, Size,
    Store, Truth, Value,
};
use parfix_facts::NodeId;
use parfix_ir::{Access, Operand, Type};

use super::access::is_null_terminated;
use super::forks::is_outside_text;
use super::walks::is_in_string;
use super::{Address, Frame, Interpreter};
use crate::check::Check;
use crate::prior::Effect;
use crate::state::memory;
use crate::verdicts::Detail;

/// Where in one object a write goes.
pub(crate) struct Spot {
    pub at: Offset,
    /// Whether it is certain to go to this object.
    pub strong: bool,
    /// How many bytes of the object are known to start there.
    pub bytes_left: i64,
    /// The most bytes that its member has from there.
    pub limit: i64,
}

impl Spot {
    /// Where `pointer` leads in an object of `size`, if `least` bytes fit there.
    #[inline]
    fn new(pointer: &Pointer, id: ObjectId, size: Size, least: i64) -> Option<Spot> {
        pointer.fits_member(Size { lo: least, hi: least }).may_hold.then_some(())?;
        Some(Spot {
            at: pointer.offset_in(id).within(0, size.hi - least.max(1))?,
            strong: pointer.targets.only().is_some_and(|id| id.age() == Age::Recent)
                && pointer.null == Nullness::Never,
            bytes_left: pointer.valid.into(),
            limit: pointer
                .bytes_left_in_member()
                .filter(|&left| left >= least)
                .unwrap_or(Size::MAX),
        })
    }

    /// The lengths that fit in `object`.
    pub(crate) fn clip(&self, object: &Object, length: Length) -> Length {
        let hi = length.hi.min(object.size.hi - self.at.lo()).min(self.limit);
        match length.lo >= hi {
            true => Length::exact(hi),
            false => Length { hi: hi - hi % length.unit.max(1) as i64, ..length },
        }
    }
}

impl Interpreter<'_> {
    pub(super) fn load(
        &mut self,
        frame: &mut Frame,
        address: &Operand,
        access: Access,
        known: Option<&Operand>,
    ) -> Option<Value> {
        let is_stable = |_: &_| !self.may_race(frame, &self.value(frame, address).to_pointer());
        let Some(known) = known.filter(is_stable).map(|known| self.value(frame, known)) else {
            return self.fresh_load(frame, address, access);
        };
        // The same bytes were just read or written, so this access succeeds as that one did.
        if self.value(frame, address).to_pointer().unknown {
            self.pass_access(address.var());
            return Some(known);
        }
        let fresh = self.fresh_load(frame, address, access)?;
        Some(match (known.scalar, fresh.scalar) {
            _ if known.uninitialized != 0 => fresh,
            (Scalar::Int(a), Scalar::Int(b))
                if a.bits() == b.bits() && fresh.uninitialized == 0 =>
            {
                Value { argc: known.argc.meet(fresh.argc), ..a.meet(&b)?.into() }
            }
            (Scalar::Pointer(a), Scalar::Pointer(b)) if fresh.uninitialized == 0 => {
                a.meet(&b).unwrap_or(a).into()
            }
            (Scalar::Any, _) if fresh.uninitialized == 0 => fresh,
            _ => known,
        })
    }

    fn fresh_load(
        &mut self,
        frame: &mut Frame,
        address: &Operand,
        access: Access,
    ) -> Option<Value> {
        let ty = self.result_type(frame);
        let is_exact = !access.volatile || self.is_followed(frame, address, access, ty);
        if access.bytes == 1 {
            self.follow_characters(frame, address);
        }
        let address = self.scalar_access(frame, address, access)?;
        let mut value = self.read(frame, &address, access.bytes);
        if value.uninitialized != 0 {
            value = match access.bytes == 1 && self.is_in_strings(frame, &address.pointer) {
                true => Value::ANY,
                false => self.within_prefix(frame, &address, value).unwrap_or(value),
            };
        }
        Some(match (value.scalar, ty) {
            (_, Type::Int(8)) if is_outside_text(&address.pointer) => {
                Value { input: Some(Input::TEXT), ..value }
            }
            _ if !is_exact => {
                Value { uninitialized: value.uninitialized, input: self.input(), ..Value::ANY }
            }
            (Scalar::Int(int), Type::Int(bits)) if bits != int.bits() => {
                let uninitialized = value.uninitialized & Value::all_bits(bits.into());
                Value { uninitialized, ..int.resize(bits, Sign::Unsigned).into() }
            }
            (Scalar::Int(_), Type::Pointer) => {
                Value { uninitialized: value.uninitialized, ..self.to_pointer(&value).into() }
            }
            _ => value,
        })
    }

    /// Whether only analysed code changes what a `volatile` or atomic load reads. A local pointer is
    /// `volatile` for the sake of `setjmp`, unknown code may run its callbacks on any thread, and
    /// another process may share a mapping.
    fn is_followed(&self, frame: &Frame, address: &Operand, access: Access, ty: Type) -> bool {
        let roots = &self.facts.roots;
        match *address {
            _ if access.atomic => {
                let pointer = self.value(frame, address).to_pointer();
                let is_block = |id: &ObjectId| self.facts.effects.heap.contains(id.site() as usize);
                let may_be_mapped = self.facts.models.maps_memory
                    && (pointer.unknown || pointer.targets.as_slice().iter().any(is_block));
                !roots.is_library && roots.escaped.is_empty() && !may_be_mapped
            }
            Operand::Slot { slot, .. } => {
                ty == Type::Pointer && !self.facts.site(self.routine.slot_site(slot)).escapes
            }
            _ => false,
        }
    }

    pub(super) fn store(
        &mut self,
        frame: &mut Frame,
        place: &Operand,
        operand: &Operand,
        access: Access,
    ) -> Option<()> {
        let in_frame = matches!(place, Operand::Slot { .. });
        let address = self.scalar_access(frame, place, access)?;
        self.check_writable(&address, true);
        let mut value = self.value(frame, operand);
        if !in_frame && self.stores_garbage(frame, place, &address, operand, access.bytes) {
            // The copy itself is no fault, so it is never an error.
            value = self.one_of(false, |this| this.settled(frame, operand));
        }
        frame.memory.fills_garbage |= self.block.fills && value.uninitialized != 0 && !in_frame;
        match value.scalar {
            Scalar::Int(int) if u32::from(int.bits()) != 8 * access.bytes => {
                let fits = self.type_of(operand) == Type::Int(int.bits()) && access.bytes <= 16;
                let wide = if fits {
                    int.resize(8 * access.bytes as u8, Sign::Unsigned).into()
                } else {
                    Value::ANY
                };
                value = Value { uninitialized: value.uninitialized, ..wide };
            }
            Scalar::Nothing => value = Value::garbage(access.bytes.saturating_mul(8)),
            _ => {}
        }
        self.write_scalar(frame, &address, access.bytes, value);
        if in_frame
            && matches!(operand, Operand::Uninitialized(_))
            && let Some(id) = address.pointer.targets.only()
            && self.size_of(frame, id) == Size::exact(access.bytes.into())
        {
            // A declaration is reached again.
            frame.memory.objects.update(id, Object::renew);
            for value in &mut frame.registers {
                if let Scalar::Pointer(old) = &mut value.scalar
                    && old.targets.as_slice().contains(&id)
                {
                    old.in_string = 0;
                }
            }
        }
        Some(())
    }

    #[inline]
    fn scalar_access(
        &mut self,
        frame: &mut Frame,
        operand: &Operand,
        access: Access,
    ) -> Option<Address> {
        let address = self.address(frame, operand);
        let address = self.access(frame, address, Size::exact(access.bytes.into()))?;
        self.check_alignment(&address, access.align);
        Some(address)
    }

    /// What a checked address holds.
    #[inline]
    pub(crate) fn read(&mut self, frame: &Frame, address: &Address, bytes: u32) -> Value {
        let pointer = &address.pointer;
        if pointer.unknown {
            // Nothing could be said of the later uses, so the read itself is reported.
            let initialized = Truth { may_hold: true, may_fail: self.hazards(address).garbage };
            self.check(Check::Uninitialized, initialized, address.subject, || {
                Detail::UnknownTarget
            });
        }
        let mut all = Value::BOTTOM;
        for &id in pointer.targets.as_slice() {
            let Some(object) = self.object(frame, id) else { return Value::ANY };
            let Some(at) = pointer.offset_in(id).within(0, object.size.hi - i64::from(bytes))
            else {
                continue;
            };
            let mut value = match self.facts.site(id.site()).fixed {
                Some(_) => self.facts.tables.read(id.site(), object, &at, bytes),
                None => object.contents().read(&at, bytes),
            };
            if is_null_terminated(id) && pointer.valid < 2 * bytes {
                value = value.join(&Fill::ZERO.value(bytes));
            }
            all = if all == Value::BOTTOM { value } else { all.join(&value) };
        }
        if all == Value::BOTTOM { Value::ANY } else { all }
    }

    pub(crate) fn write_scalar(
        &self,
        frame: &mut Frame,
        address: &Address,
        bytes: u32,
        value: Value,
    ) {
        let pointer = &address.pointer;
        for &id in pointer.targets.as_slice() {
            if self.is_noted(frame, id) {
                self.note_store(
                    frame,
                    id,
                    Store::scalar(pointer.offset_in(id), bytes, value, pointer.valid.into()),
                );
            }
        }
        self.change(frame, address, bytes.into(), |object, spot| {
            // One character may replace another.
            let keeps_strings = u32::from(pointer.in_string) > bytes
                && value.uninitialized == 0
                && is_in_string(pointer, object);
            object.write(&spot.at, bytes, value, spot.strong, spot.bytes_left);
            if keeps_strings {
                object.set_only_strings(true);
            }
        });
    }

    /// Changes each object that a checked address may point into, where `least` bytes fit.
    pub(crate) fn write(
        &self,
        frame: &mut Frame,
        address: &Address,
        least: i64,
        mut change: impl FnMut(&mut Object, &Spot),
    ) {
        for &id in address.pointer.targets.as_slice() {
            let size = self.size_of(frame, id);
            let spot =
                Spot::new(&address.pointer, id, size, least).filter(|_| self.is_noted(frame, id));
            if let Some(spot) = spot {
                let change = |blank: &mut Object| change(blank, &Spot { strong: true, ..spot });
                for store in Store::all_of(size, self.facts.big_endian(), change) {
                    self.note_store(frame, id, store);
                }
            }
        }
        self.change(frame, address, least, change);
    }

    #[inline]
    fn change(
        &self,
        frame: &mut Frame,
        address: &Address,
        least: i64,
        mut change: impl FnMut(&mut Object, &Spot),
    ) {
        let pointer = &address.pointer;
        if pointer.unknown {
            return self.blur(frame, address.set);
        }
        self.forget_lengths(frame, |string| {
            string.unknown
                || string
                    .targets
                    .as_slice()
                    .iter()
                    .any(|id| pointer.targets.as_slice().contains(id))
        });
        for &id in pointer.targets.as_slice() {
            let objects = &mut frame.memory.objects;
            if let Some(spot) = objects.get(id).and_then(|o| Spot::new(pointer, id, o.size, least))
            {
                objects.update(id, |object| change(object, &spot));
            }
        }
    }

    /// Forgets what the objects of a set of sites hold.
    pub(crate) fn blur(&self, frame: &mut Frame, set: NodeId) {
        self.forget_lengths(frame, |_| true);
        self.note(frame, Effect::BlurSet(set));
        let (sets, objects) = (&self.facts.sets, &mut frame.memory.objects);
        if sets.is_collapsed(set) {
            memory::blur(objects, sets.collapsed());
        }
        memory::blur_each(objects, sets.named_sites(set).iter().copied());
    }
}
