//! Checking accesses through addresses.

use parfix_domains::{Age, Nullness, Object, ObjectId, Offset, Pointer, Size, Truth};
use parfix_facts::{Hazards, NodeId, Register, SiteKind};
use parfix_ir::Operand;
use parfix_libc::LibcObject;

use super::{Frame, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;

/// A pointer that is about to be used.
#[derive(Clone, Copy)]
pub(crate) struct Address {
    pub pointer: Pointer,
    /// The sites that it may point into if it is unknown.
    pub set: NodeId,
    /// The register that holds it.
    pub subject: Option<Register>,
}

impl Address {
    /// An address computed from this one.
    pub(crate) fn moved(&self, delta: &Offset) -> Address {
        Address { pointer: self.pointer.moved(delta), subject: None, ..*self }
    }
}

/// Whether an object is an array of pointers whose last is null.
pub(crate) fn is_null_terminated(object: ObjectId) -> bool {
    use LibcObject::*;
    [Arguments, TextList, HostAddressList].iter().any(|list| list.id() == object)
}

impl<'a> Interpreter<'a> {
    #[inline]
    pub(crate) fn object<'f>(&self, frame: &'f Frame, id: ObjectId) -> Option<&'f Object>
    where
        'a: 'f,
    {
        self.facts.site(id.site()).fixed.as_ref().or_else(|| frame.memory.objects.get(id))
    }

    pub(crate) fn size_of(&self, frame: &Frame, id: ObjectId) -> Size {
        self.object(frame, id).map_or(Size::range(0, u128::MAX), |object| object.size)
    }

    /// What may be wrong with the object of an unknown pointer.
    pub(crate) fn hazards(&self, address: &Address) -> Hazards {
        match address.pointer.unknown && !address.pointer.literal {
            true => self.facts.effects.hazards(address.set),
            false => Hazards::default(),
        }
    }

    /// An operand as an address, which must be initialised.
    #[inline]
    pub(crate) fn address(&mut self, frame: &Frame, operand: &Operand) -> Address {
        let value = self.used(frame, operand);
        let subject = operand.var();
        let set = subject.map_or(NodeId::EMPTY, |r| self.routine.sets[self.number][r.index()]);
        let mut pointer = self.to_pointer(&value);
        pointer.dangling |= self.may_be_freed_concurrently(frame, &pointer);
        // Garbage may get past a test for null, so beside null it stands for any address.
        let only_garbage = value.uninitialized != 0 && !pointer.has_address();
        Address { pointer: if only_garbage { Pointer::TOP } else { pointer }, set, subject }
    }

    /// Checks an access of `bytes`, and keeps the executions in which it succeeds.
    #[inline]
    pub(crate) fn access(
        &mut self,
        frame: &mut Frame,
        mut address: Address,
        bytes: Size,
    ) -> Option<Address> {
        address.pointer.dangling |= self.may_be_freed_concurrently(frame, &address.pointer);
        let pointer = &address.pointer;
        self.interfere(frame, pointer);
        let alive =
            pointer.targets.only().is_some_and(|id| id.age() != Age::Dead) && !pointer.dangling;
        let fits = i64::from(pointer.valid) >= bytes.hi && !pointer.fits_member(bytes).may_fail;
        if !(alive && pointer.null == Nullness::Never && fits) {
            return self.doubtful_access(frame, address, bytes);
        }
        self.pass_access(address.subject);
        Some(address)
    }

    /// Records that an access is safe. One that names its variable is no access through a pointer.
    #[inline]
    pub(super) fn pass_access(&mut self, subject: Option<Register>) {
        if subject.is_some() {
            self.check(Check::NullDereference, Truth::of(true), None, || Detail::Plain);
            self.check(Check::UseAfterFree, Truth::of(true), None, || Detail::Plain);
        }
        self.check(Check::BufferOverflow, Truth::of(true), None, || Detail::Plain);
    }

    fn doubtful_access(
        &mut self,
        frame: &mut Frame,
        address: Address,
        bytes: Size,
    ) -> Option<Address> {
        if bytes.hi == 0 {
            return Some(address);
        }
        // An access of no bytes cannot fail, so then no pointer is ruled out.
        let empty = Truth { may_hold: bytes.lo == 0, may_fail: false };
        let nothing = Address { pointer: Pointer::NULL, ..address };
        let Some(pointer) = self.live_pointer(&address, empty)? else { return Some(nothing) };
        let Some(pointer) = self.check_bounds(frame, &address, pointer, bytes, empty)? else {
            return Some(nothing);
        };
        let pointer = self.check_member(frame, &address, pointer, bytes)?;
        if let Some(register) = address.subject.filter(|_| bytes.lo > 0) {
            self.refine_pointer(frame, &Operand::Var(register), pointer)?;
        }
        Some(Address {
            pointer: Pointer {
                null: if bytes.lo == 0 { address.pointer.null } else { pointer.null },
                ..pointer
            },
            ..address
        })
    }

    /// The part of an address that is neither null nor dangling, if any. `spared` says whether an
    /// execution may pass whatever the address.
    fn live_pointer(&mut self, address: &Address, spared: Truth) -> Option<Option<Pointer>> {
        let pointer = address.pointer;
        let not_null =
            Truth { may_hold: pointer.has_address(), may_fail: pointer.null != Nullness::Never };
        self.check(Check::NullDereference, not_null.join(spared), address.subject, || {
            Detail::Plain
        })?;
        let Some(pointer) = pointer.addresses() else { return Some(None) };
        let targets = pointer.targets.as_slice();
        let dead = targets.iter().find(|id| id.age() == Age::Dead);
        let living = pointer.targets.filter(|id| id.age() != Age::Dead);
        let alive = Truth {
            may_hold: pointer.unknown || !living.is_empty(),
            may_fail: dead.is_some() || pointer.dangling || self.hazards(address).dead,
        };
        let is_heap =
            |id: &&ObjectId| matches!(self.facts.site(id.site()).kind, SiteKind::Heap(..));
        let culprit = dead.or_else(|| targets.iter().find(is_heap)).copied();
        self.check(Check::UseAfterFree, alive.join(spared), address.subject, || {
            culprit.map_or(Detail::UnknownTarget, Detail::Object)
        })?;
        Some(Pointer { targets: living, dangling: false, ..pointer }.addresses())
    }

    /// The part of `pointer` that has room for `bytes`, if any.
    fn check_bounds(
        &mut self,
        frame: &Frame,
        address: &Address,
        pointer: Pointer,
        bytes: Size,
        spared: Truth,
    ) -> Option<Option<Pointer>> {
        let known_to_fit = i64::from(pointer.valid) >= bytes.hi
            || address.subject.is_some() && self.proved.contains(&address.subject);
        let least = bytes.lo.max(1);
        let valid = pointer.valid.max(least.min(u32::MAX.into()) as u32);
        let mut passed = Pointer { valid, wraps: false, ..pointer };
        if pointer.unknown {
            let fits = Truth { may_hold: true, may_fail: !known_to_fit };
            self.check(Check::BufferOverflow, fits, address.subject, || Detail::UnknownTarget);
            return Some(Some(passed));
        }
        let (mut culprit, mut last, mut smallest) = (None, -1, i64::MAX);
        passed.targets = pointer.targets.filter(|id| {
            let (size, offset) = (self.size_of(frame, id), pointer.offset_in(id));
            let fits = known_to_fit
                || id != LibcObject::Hardware.id()
                    && offset.lo() >= 0
                    && offset.hi() + bytes.hi <= size.lo;
            culprit = culprit.or((!fits).then_some((id, size, offset)));
            let possible = offset.within(0, size.hi - least).is_some();
            if possible {
                (last, smallest) = (last.max(size.hi - least), smallest.min(size.lo));
            }
            possible
        });
        let fits = Truth { may_hold: passed.has_address(), may_fail: culprit.is_some() };
        let detail = || {
            culprit.map_or(Detail::Plain, |(object, size, offset)| Detail::Bounds {
                object,
                size,
                offset,
                bytes,
            })
        };
        self.check(Check::BufferOverflow, fits.join(spared), address.subject, detail)?;
        let Some(offset) = pointer.offset.within(0, last) else { return Some(None) };
        let bytes_left = (smallest - offset.hi()).clamp(0, u32::MAX.into()) as u32;
        Some(Some(Pointer { offset, valid: passed.valid.max(bytes_left), ..passed }))
    }

    /// Checks that a write, `certain` or not, does not go to a literal or another constant.
    #[inline]
    pub(crate) fn check_writable(&mut self, address: &Address, certain: bool) {
        let is_constant = |id: &&ObjectId| match self.facts.site(id.site()).kind {
            SiteKind::Global(global) => self.facts.program.globals[global.index()].constant,
            _ => false,
        };
        let targets = address.pointer.targets.as_slice();
        if let Some(&constant) = targets.iter().find(is_constant) {
            let may_hold = !certain || !targets.iter().all(|id| is_constant(&id));
            let holds = Truth { may_hold, may_fail: true };
            self.check(Check::BufferOverflow, holds, address.subject, || {
                Detail::Constant(constant)
            });
        } else if address.pointer.unknown && address.pointer.literal {
            self.check(Check::BufferOverflow, Truth::UNKNOWN, address.subject, || {
                Detail::UnknownTarget
            });
        }
    }

    pub(super) fn check_alignment(&mut self, address: &Address, align: u32) {
        if !self.activation.options.checks.contains(Check::Alignment) || align <= 1 {
            return;
        }
        let (pointer, step) = (&address.pointer, i64::from(align));
        let known = !pointer.unknown
            && pointer.targets.as_slice().iter().all(|id| self.alignment(*id) >= align);
        let aligned = Offset::range(-(1 << 61), 1 << 61, step as u64);
        let holds = Truth {
            may_hold: !known || pointer.offset.meets(&aligned),
            may_fail: !known
                || pointer.offset.lo() % step != 0
                || !pointer.offset.stride().is_multiple_of(step as u64),
        };
        self.check(Check::Alignment, holds, address.subject, || Detail::Alignment(align));
    }
}
