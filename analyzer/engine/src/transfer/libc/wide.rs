//! Strings of wide characters.

use parfix_domains::{Fill, Int, Length, Object, ObjectId, Offset, Pointer, Size, Truth};
use parfix_libc::Role;

use super::apply::Call;
use super::arguments::Argument;
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes, is_initialized};
use crate::verdicts::Detail;

/// The size of a `wchar_t`.
pub(super) const WIDE: i64 = 4;
/// The most bytes that a locale of glibc makes of one.
pub(super) const LONGEST_CHARACTER: i64 = 6;
/// How many characters are looked at one by one.
const MOST_KNOWN: i64 = 256;

impl Argument {
    /// Any character of a wide string, or its terminator.
    pub(super) fn wide_character(&self) -> Pointer {
        self.at(&Offset::range(0, WIDE * self.length.hi, WIDE as u64), WIDE)
    }

    /// Any character of an array of wide characters.
    pub(super) fn wide_element(&self) -> Pointer {
        self.at(&Offset::range(0, (self.length.hi - WIDE).max(0), WIDE as u64), WIDE)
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

    /// A constant wide string as bytes, with `?` for each character beyond ASCII.
    pub(super) fn wide_literal(&self, object: ObjectId, offset: &Offset) -> Option<Vec<u8>> {
        let (object, mut bytes) = (self.facts.site(object.site()).fixed.as_ref()?, Vec::new());
        for at in (offset.as_exact().filter(|&at| at >= 0)?..=object.size.lo - WIDE)
            .step_by(WIDE as usize)
        {
            match object
                .contents()
                .read(&Offset::exact(at), WIDE as u32)
                .to_int(32)
                .as_constant()?
            {
                0 => return Some(bytes),
                ascii @ 1..128 => bytes.push(ascii as u8),
                _ => bytes.push(b'?'),
            }
        }
        None
    }

    /// Checks that a wide string of `length` fits at an address, and writes it.
    pub(super) fn put_wide(&mut self, frame: &mut Frame, to: Address, length: Size) -> Option<()> {
        let bytes =
            Size::range((WIDE * (length.lo + 1)) as u128, WIDE as u128 * (length.hi as u128 + 1));
        let to = self.access(frame, to, bytes)?;
        self.check_writable(&to, true);
        self.fill_bytes(frame, &to, Length::range(bytes.lo, bytes.hi), Fill::ANY);
        if length.lo == length.hi {
            let end = to.moved(&Offset::exact(WIDE * length.lo));
            self.write_scalar(frame, &end, WIDE as u32, Int::constant(32, 0).into());
        }
        Some(())
    }

    /// `swprintf`, whose output has `length`. One that does not fit fails, and has no terminator.
    pub(super) fn print_wide(
        &mut self,
        mut frame: Frame,
        call: &Call,
        length: Size,
        may_fail: bool,
    ) -> Option<Outcomes> {
        let to = call.arguments[0];
        let bytes_left = Size { lo: to.length.lo / WIDE, hi: to.length.hi / WIDE };
        let (fits, mut outcomes) = (length.lo < bytes_left.hi, Outcomes::new());
        let fails = may_fail || length.hi >= bytes_left.lo;
        if fails {
            let mut frame = frame.clone();
            let bytes = Size {
                lo: WIDE * bytes_left.lo.min(length.lo + 1),
                hi: WIDE * bytes_left.hi.min(length.hi + 1),
            };
            if let Some(address) =
                self.one_of(!fits, |this| this.access(&mut frame, to.address, bytes))
            {
                self.fill_bytes(
                    &mut frame,
                    &address,
                    Length::range(bytes.lo.min(WIDE), bytes.hi),
                    Fill::ANY,
                );
                outcomes.push(Outcome::new(frame, Int::constant(call.bits, -1)));
            }
        }
        let length = Size { lo: length.lo, hi: length.hi.min(bytes_left.hi - 1) };
        if fits
            && self.one_of(!fails, |this| this.put_wide(&mut frame, to.address, length)).is_some()
        {
            outcomes.push(Outcome::new(
                frame,
                Int::range(call.bits, length.lo.into(), length.hi.into()),
            ));
        }
        Some(outcomes)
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
        self.check_source(&frame, call, &place(start.lo, start.hi), written);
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
