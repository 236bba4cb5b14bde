//! Reading, writing, copying and filling memory.

use parfix_domains::{
    Age, Contents, Fill, Length, Nullness, Object, ObjectId, Offset, Pointer, Scalar, Sign, Size,
    Truth, Value,
};
use parfix_ir::{Access, BinaryOp, Op, Operand, SlotId, Type};

use super::access::is_null_terminated;
use super::{Address, Frame, Interpreter};
use crate::Check;
use crate::fates::{DIES, Fates};
use crate::memory;
use crate::points_to::NodeId;
use crate::trace::Detail;

/// Where in one object a write goes.
pub(crate) struct Spot {
    pub at: Offset,
    /// Whether it is certain to go to this object.
    pub strong: bool,
    /// How many bytes of the object are known to start there.
    pub room: i64,
}

impl Spot {
    /// The lengths that fit in `object`.
    pub(crate) fn clip(&self, object: &Object, length: Length) -> Length {
        let hi = length.hi.min(object.size.hi - self.at.lo());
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
        let Some(known) = known.map(|known| self.value(frame, known)) else {
            return self.fresh_load(frame, address, access);
        };
        // The same bytes were just read or written, so this access succeeds as that one did.
        if self.value(frame, address).to_pointer().unknown {
            self.pass_access(address.var());
            return Some(known);
        }
        let fresh = self.fresh_load(frame, address, access)?;
        Some(match (known.scalar, fresh.scalar) {
            _ if known.uninitialized != 0 || fresh.suspect => fresh,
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
        let address = self.scalar_access(frame, address, access)?;
        let value = self.read(frame, &address, access.bytes);
        let ty = self.result_type(frame);
        Some(match (value.scalar, ty) {
            _ if access.volatile => Value { uninitialized: value.uninitialized, ..Value::ANY },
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

    pub(super) fn store(
        &mut self,
        frame: &mut Frame,
        address: &Operand,
        operand: &Operand,
        access: Access,
    ) -> Option<()> {
        let in_frame = matches!(address, Operand::Slot { .. });
        let address = self.scalar_access(frame, address, access)?;
        self.check_writable(&address, true);
        // A bit-field is put back among neighbours that may be garbage.
        let merges_bits = matches!(
            self.block.definition(operand),
            Some(Op::Binary { op: BinaryOp::And | BinaryOp::Or, .. })
        );
        let is_use = !in_frame && !merges_bits && self.loses_garbage(&address);
        let mut value =
            if is_use { self.settled(frame, operand) } else { self.value(frame, operand) };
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
        Some(())
    }

    #[inline]
    fn scalar_access(
        &mut self,
        frame: &mut Frame,
        operand: &Operand,
        access: Access,
    ) -> Option<Address> {
        self.check_indices(frame, operand)?;
        let address = self.address(frame, operand);
        let address = self.access(frame, address, Size::exact(access.bytes.into()))?;
        self.check_alignment(&address, access.align);
        Some(address)
    }

    /// Whether garbage that is written at an address would be lost track of, so that writing it must
    /// count as its use. A summary and an unknown pointer both say that what they write is initialised.
    fn loses_garbage(&self, to: &Address) -> bool {
        let is_own =
            |id: &ObjectId| id.age() == Age::Recent && self.routine.locals.contains(&id.site());
        to.pointer.unknown
            || self.setting.budget.is_detached(self.activation.routine)
                && !to.pointer.targets.as_slice().iter().all(is_own)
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
            let Some(at) = pointer.offset.within(0, object.size.hi - i64::from(bytes)) else {
                continue;
            };
            let mut value = object.contents().read(&at, bytes);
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
        self.write(frame, address, bytes.into(), |object, spot| {
            object.write(&spot.at, bytes, value, spot.strong, spot.room);
        });
    }

    /// Changes each object that a checked address may point into, where it has room for `least`.
    #[inline]
    pub(crate) fn write(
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
        let strong = pointer.targets.only().is_some_and(|id| id.age() == Age::Recent)
            && pointer.null == Nullness::Never;
        for &id in pointer.targets.as_slice() {
            let objects = &mut frame.memory.objects;
            let Some(at) =
                objects.get(id).and_then(|o| pointer.offset.within(0, o.size.hi - least.max(1)))
            else {
                continue;
            };
            if let Some(object) = objects.get_mut(id) {
                change(object, &Spot { at, strong, room: pointer.valid.into() });
            }
        }
    }

    /// Forgets what the objects of a set of sites hold.
    pub(crate) fn blur(&self, frame: &mut Frame, set: NodeId) {
        self.forget_lengths(frame, |_| true);
        let (sets, objects) = (&self.setting.sets, &mut frame.memory.objects);
        if sets.has_crowd(set) {
            memory::blur(objects, sets.crowd());
        }
        memory::blur_each(objects, sets.named_sites(set).iter().copied());
    }

    /// A number of bytes, with a unit taken from how the block computed it.
    pub(crate) fn length(&mut self, frame: &Frame, operand: &Operand) -> Length {
        let (lo, hi) = self.used_int(frame, operand).unsigned();
        let size = Size::range(lo, hi);
        let unit = self.unit(operand);
        if size.lo == size.hi || unit <= 1 || size.hi - size.lo < unit as i64 {
            return Length::range(size.lo, size.hi);
        }
        let (lo, hi) =
            ((size.lo as u64).next_multiple_of(unit) as i64, size.hi - size.hi % unit as i64);
        Length { lo, hi, unit }
    }

    /// A number that divides an operand, unless computing it wraps around.
    pub(super) fn unit(&self, operand: &Operand) -> u64 {
        match self.block.definition(operand) {
            Some(Op::Binary { op: BinaryOp::Mul, left, right, .. }) => match (*left, *right) {
                (Operand::Int { value: factor @ 1..4096, .. }, _)
                | (_, Operand::Int { value: factor @ 1..4096, .. }) => factor as u64,
                _ => 1,
            },
            Some(Op::Binary {
                op: BinaryOp::ShiftLeft,
                right: Operand::Int { value: count @ 0..12, .. },
                ..
            }) => 1 << count,
            Some(Op::Cast {
                cast: parfix_ir::Cast::SignExtend | parfix_ir::Cast::ZeroExtend,
                value,
                ..
            }) => self.unit(value),
            _ => 1,
        }
    }

    pub(crate) fn copy(
        &mut self,
        frame: &mut Frame,
        destination: &Operand,
        source: &Operand,
        bytes: &Operand,
    ) -> Option<()> {
        let length = self.length(frame, bytes);
        let size = Size { lo: length.lo, hi: length.hi };
        for operand in [source, destination] {
            // The assignment of a struct that is an element.
            if let Some(Op::Offset { indices, .. }) = self.block.definition(operand)
                && indices.last().is_some_and(|index| 0 < size.lo && size.hi <= index.scale)
            {
                self.check_indices(frame, operand)?;
            }
        }
        let from = self.address(frame, source);
        let from = self.access(frame, from, size)?;
        let to = self.address(frame, destination);
        let to = self.access(frame, to, size)?;
        self.check_writable(&to, size.lo > 0);
        self.copy_bytes(frame, &to, &from, length);
        Some(())
    }

    /// Copies between checked addresses.
    pub(crate) fn copy_bytes(
        &mut self,
        frame: &mut Frame,
        to: &Address,
        from: &Address,
        length: Length,
    ) {
        if self.loses_garbage(to) {
            let last = from.pointer.offset.hi() + length.hi;
            let has_garbage = |id: &ObjectId| {
                self.object(frame, *id).is_some_and(|o| {
                    o.contents()
                        .summary(from.pointer.offset.lo().max(0)..last.min(o.size.hi))
                        .may_be_garbage()
                })
            };
            let culprit = from.pointer.targets.as_slice().iter().copied().find(has_garbage);
            let holds =
                Truth { may_hold: true, may_fail: culprit.is_some() || self.hazards(from).garbage };
            self.check(Check::Uninitialized, holds, from.subject, || {
                culprit.map_or(Detail::UnknownTarget, Detail::Copied)
            });
        }
        let before = frame.memory.objects.clone();
        let find = |id: &ObjectId| {
            self.setting
                .site(id.site())
                .fixed
                .as_ref()
                .or_else(|| before.get(*id))
                .filter(|_| !is_null_terminated(*id))
        };
        let sources: Option<Vec<&Object>> =
            from.pointer.targets.as_slice().iter().map(find).collect();
        let Some(sources) = sources.filter(|_| !from.pointer.unknown) else {
            let fill = if self.hazards(from).garbage { Fill::TOP } else { Fill::ANY };
            return self.fill_bytes(frame, to, Length::range(length.lo, length.hi), fill);
        };
        self.write(frame, to, length.lo, |object, spot| {
            let copy_of = |source: &&Object| {
                let at = from.pointer.offset.within(0, source.size.hi - length.lo.max(1))?;
                let length = Spot { at, ..*spot }.clip(source, spot.clip(object, length));
                let mut copy = object.clone();
                copy.copy(&spot.at, (source, &at), length, spot.strong, spot.room);
                Some(copy)
            };
            let copies = sources.iter().filter_map(copy_of);
            if let Some(all) =
                copies.reduce(|all, copy| all.merge(&copy, parfix_domains::Merge::Join))
            {
                *object = all;
            }
        });
    }

    pub(crate) fn fill(
        &mut self,
        frame: &mut Frame,
        destination: &Operand,
        byte: &Operand,
        bytes: &Operand,
    ) -> Option<()> {
        let fill = Value::from(self.used_int(frame, byte).resize(8, Sign::Unsigned)).bytes();
        let (length, to) = (self.length(frame, bytes), self.address(frame, destination));
        let to = self.access(frame, to, Size { lo: length.lo, hi: length.hi })?;
        self.check_writable(&to, length.lo > 0);
        self.fill_bytes(frame, &to, length, fill);
        Some(())
    }

    /// Fills from a checked address.
    pub(crate) fn fill_bytes(&self, frame: &mut Frame, to: &Address, length: Length, fill: Fill) {
        if length.hi > 0 {
            self.write(frame, to, length.lo.min(to.pointer.valid.into()), |object, spot| {
                object.fill(&spot.at, spot.clip(object, length), fill, spot.strong, spot.room);
            });
        }
    }

    /// Ends the scope of a slot. Its object stays, for when the scope is entered again.
    pub(super) fn release(&self, frame: &mut Frame, address: &Operand) {
        let Operand::Slot { slot, .. } = *address else { return };
        let site = self.routine.slot_site(slot);
        let death = Fates::one(ObjectId::new(site, Age::Recent), DIES);
        if self.setting.site(site).outlives {
            memory::rename(self.setting, &mut frame.memory.objects, &death, |_| true);
        }
        death.rename_values(&mut frame.registers);
    }

    pub(super) fn allocate_slot(&mut self, frame: &mut Frame, slot: SlotId, count: &Operand) {
        let (lo, hi) = self.used_int(frame, count).unsigned();
        let element = u128::from(self.body.slot(slot).shape.bytes);
        let size = Size::range(lo.saturating_mul(element), hi.saturating_mul(element));
        let object = Object::new(size, Contents::filled(Fill::GARBAGE, self.setting.big_endian()));
        let id = frame.memory.allocate(
            self.setting,
            self.routine.slot_site(slot),
            object,
            &mut frame.registers,
        );
        frame.registers.push(Pointer::to(id, 0, size.lo as u64).into());
    }
}
