//! Strings of wide characters.

use parfix_domains::{Fill, Int, Length, Object, Offset, Pointer, Size, Truth};

use super::Role;
use super::apply::Call;
use super::arguments::Argument;
use crate::Check;
use crate::interpret::{Address, Frame, Interpreter, Outcome, is_initialized};
use crate::trace::Detail;

/// The size of a `wchar_t`.
const WIDE: i64 = 4;
/// How many characters are looked at one by one.
const MOST_KNOWN: i64 = 256;

impl Argument {
    /// Any character of a wide string, or its terminator.
    pub(super) fn wide_character(&self) -> Pointer {
        self.at(&Offset::range(0, WIDE * self.length.hi, WIDE as u64), WIDE)
    }
}

impl Interpreter<'_> {
    /// Checks that a wide string ends within its object, or within `limit` characters.
    pub(super) fn wide_string(
        &mut self,
        frame: &mut Frame,
        address: Address,
        limit: Option<Length>,
    ) -> Option<Argument> {
        let limit = limit.unwrap_or(Length::exact(Size::MAX));
        let first = Size { lo: WIDE * limit.lo.min(1), hi: WIDE * limit.hi.min(1) };
        let address = self.access(frame, address, first)?;
        let pointer = address.pointer;
        if limit.hi == 0 || !pointer.has_address() {
            return Some(Argument::new(address, Size::exact(0)));
        }
        let unknown = (Size { lo: 0, hi: Size::MAX / WIDE }, Truth::UNKNOWN);
        let of = |id: &_| {
            self.object(frame, *id).map_or(unknown, |o| measure(o, &pointer.offset, limit))
        };
        let all = pointer.targets.as_slice().iter().map(of);
        let (length, ends) = all.reduce(|a, b| (a.0.join(b.0), a.1.join(b.1))).unwrap_or(unknown);
        let object = pointer.targets.as_slice().first().copied();
        let initialized = is_initialized(&self.read(frame, &address, WIDE as u32));
        let spared = Truth { may_hold: limit.lo == 0, may_fail: false };
        self.check(Check::Uninitialized, initialized.join(spared), address.subject, || {
            object.map_or(Detail::UnknownTarget, Detail::Object)
        });
        self.check(Check::BufferOverflow, ends, address.subject, || {
            object.map_or(Detail::UnknownTarget, Detail::Unterminated)
        })?;
        Some(Argument::new(
            address,
            Size { lo: length.lo.min(limit.lo), hi: length.hi.min(limit.hi) },
        ))
    }

    /// `wcscpy`, `wcscat`, `wcsncpy` and `wcsncat`.
    pub(super) fn copy_wide(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let (to, from) = (call.arguments[0], call.arguments[1]);
        let bytes = |size: Size| Size::range((WIDE * size.lo) as u128, (WIDE * size.hi) as u128);
        let (copied, role) = (bytes(from.size()), call.model.parameters[0].role);
        let (mut start, mut address, mut written) = (Size::exact(0), to.address, to.size());
        if matches!(role, Role::Update(_)) {
            start = bytes(self.wide_string(&mut frame, address, None)?.size());
        }
        let pads = call.name == "wcsncpy";
        if !pads {
            written = Size { lo: copied.lo + WIDE, hi: copied.hi + WIDE };
            let total = Size { lo: start.lo + written.lo, hi: start.hi + written.hi };
            address = self.access(&mut frame, address, total)?;
        }
        let place = |lo, hi| address.moved(&Offset::range(lo, hi, WIDE as u64));
        let length = Length::range(written.lo, written.hi);
        self.fill_bytes(&mut frame, &place(start.lo, start.hi), length, Fill::ANY);
        if start.lo == start.hi && copied.lo == copied.hi {
            let end = place(start.lo + copied.lo, start.lo + copied.lo);
            self.copy_bytes(
                &mut frame,
                &place(start.lo, start.lo),
                &from.address,
                Length::exact(copied.lo),
            );
            if copied.lo < written.lo {
                self.write_scalar(&mut frame, &end, WIDE as u32, Int::constant(32, 0).into());
            }
        }
        let result = self.value(&frame, &call.operands[0]);
        Some(Outcome::new(frame, result))
    }
}

/// The length of the wide string at any of `at`, and whether reading it stays in `object`.
fn measure(object: &Object, at: &Offset, limit: Length) -> (Size, Truth) {
    let Some(at) = at.within(0, object.size.hi - WIDE).filter(|at| at.stride() % WIDE as u64 == 0)
    else {
        return (Size { lo: 0, hi: object.size.hi / WIDE }, Truth::UNKNOWN);
    };
    let (least, most) = ((object.size.lo - at.hi()) / WIDE, (object.size.hi - at.lo()) / WIDE);
    let character =
        |index| object.contents().read(&Offset::exact(at.hi() + WIDE * index), WIDE as u32);
    let looked_at = least.clamp(0, MOST_KNOWN);
    let nonzero =
        (0..looked_at).take_while(|&i| !character(i).to_int(32).contains(0)).count() as i64;
    let lo = if at.as_exact().is_some() { nonzero } else { 0 };
    let last = (least > MOST_KNOWN).then_some(least - 1);
    match (nonzero..looked_at).chain(last).find(|&index| character(index).is_zero()) {
        Some(end) => (Size { lo, hi: end + (at.hi() - at.lo()) / WIDE }, Truth::of(true)),
        None => {
            let holds =
                Truth { may_hold: lo < most || limit.lo <= most, may_fail: limit.hi > least };
            (Size { lo, hi: most }, holds)
        }
    }
}
