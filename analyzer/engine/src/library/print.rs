//! The `printf` family.

use parfix_domains::{Fill, Int, Length, Nullness, Sign, Size, Truth};
use parfix_ir::{Operand, Type};
use smallvec::smallvec;

use super::apply::Call;
use super::format::{Conversion, Count, Format, Modifier, parse};
use super::{Extent, Role};
use crate::Check;
use crate::interpret::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::trace::{Assumption, Detail};

/// The result is an `int`, and a longer output fails.
const ANY_OUTPUT: Size = Size { lo: 0, hi: i32::MAX as i64 };

impl Interpreter<'_> {
    /// Each format that the argument at `position` may be, unless one is not a known literal.
    pub(super) fn formats(&self, call: &Call, position: usize, scans: bool) -> Option<Vec<Format>> {
        let pointer = &call.arguments[position].address.pointer;
        // A translated message has the conversions of its original.
        let is_original =
            |id: &&parfix_domains::ObjectId| **id != crate::setting::LibraryObject::Text.id();
        let originals = pointer.targets.as_slice().iter().filter(is_original);
        let formats: Vec<Format> = originals
            .map(|&id| parse(self.literal(id, &pointer.offset)?, scans))
            .collect::<Option<_>>()?;
        (!formats.is_empty() || !pointer.has_address()).then_some(formats)
    }

    /// The size of the integer that a conversion names.
    pub(super) fn integer_bytes(&self, modifier: Modifier) -> u32 {
        match modifier {
            Modifier::Char => 1,
            Modifier::Short => 2,
            Modifier::None => 4,
            Modifier::Long => self.setting.pointer_bytes(),
            Modifier::LongLong | Modifier::LongDouble => 8,
        }
    }

    /// Checks the extra arguments against the format at `position`, and returns the output's length.
    pub(super) fn check_printing(
        &mut self,
        frame: &mut Frame,
        call: &Call,
        position: usize,
    ) -> Size {
        let extra = &call.operands[call.model.parameters.len()..];
        let formats = self.formats(call, position, false);
        let from_list = call.model.parameters[position].role == Role::ListFormat;
        let Some(formats) =
            formats.filter(|all| !from_list || all.iter().all(|f| f.conversions.is_empty()))
        else {
            self.assume(Assumption::UnknownFormat);
            return ANY_OUTPUT;
        };
        let translated =
            formats.len() < call.arguments[position].address.pointer.targets.as_slice().len();
        let lengths = formats.iter().map(|format| {
            self.one_of(formats.len() == 1, |this| this.check_conversions(frame, format, extra))
        });
        let length = lengths.reduce(Size::join).filter(|_| !translated).unwrap_or(ANY_OUTPUT);
        Size { lo: length.lo.min(ANY_OUTPUT.hi), hi: length.hi.min(ANY_OUTPUT.hi) }
    }

    fn check_conversions(&mut self, frame: &mut Frame, format: &Format, extra: &[Operand]) -> Size {
        let mut total = Size::exact(format.plain as u64);
        let mut next = 0;
        for conversion in &format.conversions {
            let Some(length) = self.check_conversion(frame, conversion, extra, &mut next) else {
                self.check(Check::CallType, Truth::of(false), None, || Detail::Format(next));
                return ANY_OUTPUT;
            };
            total = Size::range((total.lo + length.lo) as u128, (total.hi + length.hi) as u128);
        }
        total
    }

    /// The length of one conversion's output, or `None` if its argument is missing or of a wrong kind.
    fn check_conversion(
        &mut self,
        frame: &mut Frame,
        conversion: &Conversion,
        extra: &[Operand],
        next: &mut usize,
    ) -> Option<Size> {
        let mut take = || {
            *next += 1;
            extra.get(*next - 1)
        };
        let mut count = |count: Count| match count {
            Count::None => Some(None),
            Count::Given(count) => Some(Some((i128::from(count), i128::from(count)))),
            Count::Star => take().map(|operand| Some(self.used_int(frame, operand).signed())),
        };
        let (width, precision) = (count(conversion.width)?, count(conversion.precision)?);
        let most_digits = precision.map_or(0, |(_, hi)| hi.clamp(0, ANY_OUTPUT.hi.into()) as i64);
        if conversion.letter == b'm' {
            return Some(ANY_OUTPUT);
        }
        let operand = take()?;
        let length = match (conversion.letter, self.type_of(operand)) {
            (b'f' | b'F', Type::Float(bits)) => {
                let (lo, hi) = self.used(frame, operand).to_float().bounds();
                let whole = (lo.abs().max(hi.abs()) + 1.0).log10().min(if bits > 64 {
                    4933.0
                } else {
                    309.0
                }) as i64
                    + 1;
                let groups = if conversion.decorated { 2 } else { 1 };
                Size {
                    lo: 1,
                    hi: (groups * whole
                        + 2
                        + precision.map_or(6, |_| {
                            most_digits.max(if precision.is_some_and(|p| p.0 < 0) { 6 } else { 0 })
                        }))
                    .max(4),
                }
            }
            (b'e' | b'E' | b'g' | b'G' | b'a' | b'A', Type::Float(bits)) => {
                let digits = if conversion.letter | 0x20 == b'a' { 34 } else { 6 };
                Size { lo: 1, hi: most_digits.max(digits) + if bits > 64 { 9 } else { 8 } }
            }
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A', _) | (_, Type::Float(_)) => {
                return None;
            }
            (b's' | b'n', Type::Int(bits))
                if u32::from(bits) != 8 * self.setting.pointer_bytes() =>
            {
                return None;
            }
            (b's', _) if conversion.modifier == Modifier::None => {
                let limit = precision
                    .filter(|p| p.0 >= 0)
                    .map(|(lo, _)| Length::range(lo as i64, most_digits));
                self.printed_string(frame, operand, limit)
            }
            (b's', _) => {
                let address = self.address(frame, operand);
                self.access(frame, Address { subject: None, ..address }, Size::exact(4));
                ANY_OUTPUT
            }
            (b'n', _) => {
                let (address, bytes) =
                    (self.address(frame, operand), self.integer_bytes(conversion.modifier));
                if let Some(address) = self.access(frame, address, Size::exact(bytes.into())) {
                    self.fill_bytes(frame, &address, Length::exact(bytes.into()), Fill::ANY);
                }
                Size::exact(0)
            }
            (b'c', _) => {
                Size { lo: 1, hi: if conversion.modifier == Modifier::None { 1 } else { 16 } }
            }
            (b'p', _) => Size { lo: 1, hi: 2 + 2 * i64::from(self.setting.pointer_bytes()) },
            _ => {
                let bits = 8 * self.integer_bytes(conversion.modifier) as u8;
                let int = self.used_int(frame, operand);
                let int =
                    if int.bits() < bits { Int::top(bits) } else { int.resize(bits, Sign::Signed) };
                digits(&int, conversion, most_digits)
            }
        };
        let (least, most) = width.map_or((0, 0), |(lo, hi)| (lo.max(-hi).max(0), hi.max(-lo)));
        Some(Size::range(least.max(length.lo.into()) as u128, most.max(length.hi.into()) as u128))
    }

    /// Checks the argument of `%s`. glibc prints "(null)" for null, so those executions go on.
    fn printed_string(
        &mut self,
        frame: &mut Frame,
        operand: &Operand,
        limit: Option<Length>,
    ) -> Size {
        let address = self.address(frame, operand);
        let may_be_null = address.pointer.null != Nullness::Never;
        let mut unrefined = may_be_null.then(|| frame.clone());
        let length =
            self.string(unrefined.as_mut().unwrap_or(frame), address, limit).map(|string| string.1);
        let null = may_be_null.then_some(Size { lo: 0, hi: "(null)".len() as i64 });
        length.into_iter().chain(null).reduce(Size::join).unwrap_or(ANY_OUTPUT)
    }

    /// The functions that return the length of their output, and may write it to memory.
    pub(super) fn print(
        &mut self,
        mut frame: Frame,
        call: &Call,
        length: Size,
    ) -> Option<Outcomes> {
        let (to, count) =
            (call.arguments[0], Int::range(call.bits, length.lo.into(), length.hi.into()));
        // An output that is too long for an `int` is an error.
        let may_fail = length.hi == ANY_OUTPUT.hi || call.model.failure.is_some();
        let either = if may_fail { count.join(&Int::constant(call.bits, -1)) } else { count };
        match call.model.parameters[0].role {
            Role::Write(Extent::Unknown) => {
                _ = self.put_string(&mut frame, to.address, length, Fill::ANY)?
            }
            Role::WriteText(_) => {
                let kept = Size {
                    lo: length.lo.min(to.length.lo - 1).max(0),
                    hi: length.hi.min(to.length.hi - 1),
                };
                self.write_string(&mut frame, &to.address, kept, Fill::ANY, to.length.lo > 0);
            }
            Role::NewText => {
                // On failure the pointer is left as it was, or is unspecified.
                let failed = Outcome::new(frame.clone(), Int::constant(call.bits, -1));
                let text = self.allocate_text(&mut frame, length, Fill::ANY);
                self.store_in_argument(&mut frame, call, 0, text);
                return Some(smallvec![failed, Outcome::new(frame, count)]);
            }
            _ => {}
        }
        Some(smallvec![Outcome::new(frame, either)])
    }
}

/// The length of an integer's output, with at least `precision` digits.
fn digits(int: &Int, conversion: &Conversion, precision: i64) -> Size {
    let radix = match conversion.letter {
        b'o' => 8,
        b'x' | b'X' => 16,
        _ => 10,
    };
    let length = |magnitude: u128| i64::from(magnitude.checked_ilog(radix).unwrap_or(0)) + 1;
    let signed = matches!(conversion.letter, b'd' | b'i');
    let (lo, hi) = int.signed();
    let (least, most) = match signed {
        true => {
            let negative = if lo < 0 { length(lo.unsigned_abs()).max(precision) + 1 } else { 0 };
            (length(lo.max(-hi).max(0) as u128), negative.max(length(hi.max(0) as u128)))
        }
        false => (length(int.unsigned().0), length(int.unsigned().1)),
    };
    let most = most.max(precision);
    let least = if conversion.precision == Count::None { least } else { 0 };
    Size { lo: least, hi: if conversion.decorated { most + 2 + most / 3 } else { most } }
}
