//! The `printf` family.

use parfix_domains::{Fill, Int, Length, Merge, Nullness, ObjectId, Sign, Size, Truth, Value};
use parfix_ir::{Operand, Type};
use parfix_libc::{Conversion, Count, Extent, Format, LibcObject, Modifier, Role, parse};
use smallvec::smallvec;

use super::apply::Call;
use super::arguments::Argument;
use super::digits::{float_length, integer_length};
use super::extras::{Extra, Extras, Source};
use super::wide::{LONGEST_CHARACTER, WIDE};
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::{Assumption, Detail};

/// The result is an `int`, and a longer output fails.
const LONGEST_OUTPUT: i64 = i32::MAX as i64;
const ANY_OUTPUT: Size = Size { lo: 0, hi: LONGEST_OUTPUT };

/// What a format or a conversion may print.
#[derive(Clone)]
pub(super) struct Printed {
    length: Size,
    characters: Fill,
    /// Whether it may have a character that the locale cannot encode.
    may_fail: bool,
    /// The strings that it is made from, with the bytes read of each.
    sources: Vec<Argument>,
}

impl Printed {
    const ANY: Printed =
        Printed { length: ANY_OUTPUT, characters: Fill::ANY, may_fail: true, sources: Vec::new() };
    const TEXT: Printed = Printed::text(ANY_OUTPUT);

    const fn text(length: Size) -> Printed {
        Printed { length, characters: Fill::NONZERO, may_fail: false, sources: Vec::new() }
    }

    fn join(self, other: Printed) -> Printed {
        let perhaps =
            |source: &Argument| Argument::new(source.address, Size { lo: 0, ..source.size() });
        Printed {
            length: self.length.join(other.length),
            characters: self.characters.join(other.characters),
            may_fail: self.may_fail || other.may_fail,
            sources: self.sources.iter().chain(&other.sources).map(perhaps).collect(),
        }
    }
}

impl Interpreter<'_> {
    /// Each format that the argument at `position` may be, unless one is not known.
    pub(super) fn formats(
        &self,
        frame: &Frame,
        call: &Call,
        position: usize,
        scans: bool,
    ) -> Option<Vec<Format>> {
        let argument = &call.arguments[position];
        let pointer = &argument.address.pointer;
        // A translated message has the conversions of its original.
        let originals =
            pointer.targets.as_slice().iter().filter(|&&id| id != LibcObject::Translation.id());
        let format = |&id: &ObjectId| {
            if !call.parameters[position].wide {
                if let Some(text) = self.literal(id, &pointer.offset) {
                    return parse(text, scans);
                }
                let texts = self.known_texts(frame, argument)?;
                let at = pointer.targets.as_slice().iter().position(|&other| other == id)?;
                return parse(&texts[at], scans);
            }
            let mut format = parse(&self.wide_literal(id, &pointer.offset)?, scans)?;
            format.conversions.iter_mut().for_each(|conversion| conversion.in_wide_text = true);
            Some(format)
        };
        let formats: Vec<Format> = originals.map(format).collect::<Option<_>>()?;
        (!formats.is_empty() || !pointer.has_address()).then_some(formats)
    }

    /// The size of the integer that a conversion names.
    pub(super) fn integer_bytes(&self, modifier: Modifier) -> u32 {
        match modifier {
            Modifier::Char => 1,
            Modifier::Short => 2,
            Modifier::None => 4,
            Modifier::Long => self.facts.pointer_bytes(),
            Modifier::LongLong | Modifier::LongDouble => 8,
        }
    }

    /// Checks the extra arguments against the format at `position`.
    pub(super) fn check_printing(
        &mut self,
        frame: &mut Frame,
        call: &Call,
        position: usize,
    ) -> Printed {
        let formats = self.formats(frame, call, position, false);
        let conversions = || formats.iter().flatten().flat_map(|format| &format.conversions);
        let from_list = call.model.parameters[position].role == Role::ListFormat;
        let source = match formats.as_deref() {
            _ if !from_list || conversions().next().is_none() => {
                Some(Source::Operands(&call.operands[call.model.parameters.len()..]))
            }
            // Formats and lists that were merged no longer match each other.
            Some([_]) if conversions().all(|c| c.modifier != Modifier::LongDouble) => {
                self.list(frame, &call.arguments[position + 1].address)
            }
            _ => None,
        };
        if from_list && (formats.is_none() || conversions().next().is_some()) {
            self.consume_list(frame, &call.arguments[position + 1].address);
        }
        // The pointer analysis sees a `%n` only in a literal that the call names itself.
        let is_seen = !from_list
            && !call.parameters[position].wide
            && matches!(call.operands[position], Operand::Global { offset: 0, .. });
        if formats.is_none()
            || source.is_none()
            || !is_seen && conversions().any(|c| c.letter == b'n')
        {
            self.assume(Assumption::UnknownFormat);
        }
        let (Some(formats), Some(source)) = (formats, source) else { return Printed::ANY };
        let extras = Extras { source, taken: 0 };
        let printed = match &formats[..] {
            [format] => Some(self.check_conversions(frame, format, extras)),
            _ => {
                let before = frame.clone();
                let check = |format| {
                    let mut after = before.clone();
                    let printed = self
                        .one_of(false, |this| this.check_conversions(&mut after, format, extras));
                    frame.merge(&after, Merge::Join);
                    printed
                };
                formats.iter().map(check).reduce(Printed::join)
            }
        };
        let targets = call.arguments[position].address.pointer.targets;
        match printed {
            Some(printed) if formats.len() < targets.as_slice().len() => {
                printed.join(Printed::TEXT)
            }
            printed => printed.unwrap_or(Printed::ANY),
        }
    }

    fn check_conversions(
        &mut self,
        frame: &mut Frame,
        format: &Format,
        mut extras: Extras,
    ) -> Printed {
        let mut total = Printed::text(Size::exact(format.plain as u64));
        for conversion in &format.conversions {
            let Some(Printed { length, characters, may_fail, sources }) =
                self.check_conversion(frame, conversion, &mut extras)
            else {
                self.check(Check::CallType, Truth::of(false), None, || {
                    Detail::Format(extras.taken)
                });
                return Printed::ANY;
            };
            let sum = |a: i64, b: i64| (a + b).min(LONGEST_OUTPUT);
            total.length =
                Size { lo: sum(total.length.lo, length.lo), hi: sum(total.length.hi, length.hi) };
            total.characters = total.characters.join(characters);
            total.may_fail |= may_fail;
            total.sources.extend(sources);
        }
        total
    }

    /// The output of one conversion, or `None` if its argument is missing or of a wrong kind.
    fn check_conversion(
        &mut self,
        frame: &mut Frame,
        conversion: &Conversion,
        extras: &mut Extras,
    ) -> Option<Printed> {
        let mut count = |count: Count| match count {
            Count::None => Some(None),
            Count::Given(count) => Some(Some((count, count))),
            Count::Star => self.take(frame, extras, Type::Int(32)).map(|extra| {
                let (lo, hi) = extra.value.to_int(32).signed();
                Some((lo as i64, hi as i64))
            }),
        };
        let (width, precision) = (count(conversion.width)?, count(conversion.precision)?);
        let mut printed = match conversion.letter {
            b'm' => Printed::TEXT,
            _ => self.check_extra(frame, conversion, precision, extras)?,
        };
        let (least, most) = width.map_or((0, 0), |(lo, hi)| (lo.max(-hi).max(0), hi.max(-lo)));
        printed.length = Size { lo: printed.length.lo.max(least), hi: printed.length.hi.max(most) };
        Some(printed)
    }

    /// A negative `precision` stands for none.
    fn check_extra(
        &mut self,
        frame: &mut Frame,
        conversion: &Conversion,
        precision: Option<(i64, i64)>,
        extras: &mut Extras,
    ) -> Option<Printed> {
        let (bytes, word) = (self.integer_bytes(conversion.modifier), self.facts.pointer_bytes());
        let (bits, is_wide) = (8 * bytes as u8, conversion.modifier == Modifier::Long);
        let wanted = match conversion.letter {
            b's' | b'n' | b'p' => Type::Pointer,
            b'c' => Type::Int(32),
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => Type::Int(bits.max(32)),
            _ => Type::Float(64),
        };
        let Extra { value, ty, address } = self.take(frame, extras, wanted)?;
        // The rest of the register often holds what was meant, so this is never an error.
        let is_narrow = match (wanted, ty) {
            (Type::Int(wanted), Type::Int(given)) => given < wanted,
            (Type::Float(_), Type::Float(given)) => {
                (given > 64) != (conversion.modifier == Modifier::LongDouble)
            }
            _ => false,
        };
        if is_narrow {
            self.check(Check::CallType, Truth::UNKNOWN, None, || Detail::Format(extras.taken));
        }
        let limit = precision.filter(|p| p.0 >= 0).map(|(lo, hi)| Length::range(lo, hi));
        let int = || value.to_int(self.facts.bits(ty).clamp(1, 128) as u8);
        Some(Printed::text(match (conversion.letter, wanted, ty) {
            (_, Type::Float(_), Type::Float(bits)) => {
                float_length(&value.to_float(), bits, conversion, precision)
            }
            (_, Type::Float(_), _) | (_, _, Type::Float(_)) => return None,
            (b's' | b'n', _, Type::Int(bits)) if u32::from(bits) != 8 * word => return None,
            (b's', ..) if is_wide => {
                // The precision counts bytes of output, and each character makes at least one.
                let limit = limit.map(|limit| Length::range(0, limit.hi));
                let Some(text) = self.wide_string(frame, address, limit) else {
                    return Some(Printed::ANY);
                };
                if conversion.in_wide_text {
                    return Some(Printed::text(text.size()));
                }
                let most = LONGEST_CHARACTER * text.length.hi.min(LONGEST_OUTPUT);
                let length = Size { lo: 0, hi: limit.map_or(most, |limit| limit.hi.min(most)) };
                return Some(Printed { may_fail: true, ..Printed::text(length) });
            }
            (b's', ..) if conversion.in_wide_text => {
                // The precision counts characters, and each may take several bytes.
                let bytes =
                    limit.map(|limit| Length::range(limit.lo.min(1), LONGEST_CHARACTER * limit.hi));
                let most = self.printed_string(frame, address, bytes).length.hi;
                let length = Size { lo: 0, hi: limit.map_or(most, |limit| limit.hi.min(most)) };
                return Some(Printed { may_fail: true, ..Printed::text(length) });
            }
            (b's', ..) => return Some(self.printed_string(frame, address, limit)),
            (b'n', ..) => {
                if let Some(address) = self.access(frame, address, Size::exact(bytes.into())) {
                    self.fill_bytes(frame, &address, Length::exact(bytes.into()), Fill::ANY);
                }
                Size::exact(0)
            }
            (b'c', ..) => {
                let byte = Value::from(int().resize(8, Sign::Unsigned)).bytes();
                let may_fail =
                    is_wide != conversion.in_wide_text && int().within(0, 127) != Some(int());
                let (length, characters) = match may_fail {
                    true => (Size { lo: 0, hi: LONGEST_CHARACTER }, Fill::ANY),
                    false => (Size::exact(1), byte),
                };
                return Some(Printed { length, characters, may_fail, sources: Vec::new() });
            }
            (b'p', ..) => {
                Size { lo: 1, hi: 3 + 2 * i64::from(word) - i64::from(!conversion.signed) }
            }
            _ => {
                let int = if int().bits() < bits {
                    Int::top(bits)
                } else {
                    int().resize(bits, Sign::Signed)
                };
                integer_length(&int, conversion, precision)
            }
        }))
    }

    /// Checks the argument of `%s`. glibc prints "(null)" for null, so those executions go on.
    fn printed_string(
        &mut self,
        frame: &mut Frame,
        address: Address,
        limit: Option<Length>,
    ) -> Printed {
        let may_be_null = address.pointer.null != Nullness::Never;
        let mut unrefined = may_be_null.then(|| frame.clone());
        let frame = unrefined.as_mut().unwrap_or(frame);
        let string = self.string(frame, address, limit);
        if let (Some(string), None) = (&string, limit) {
            self.assume_terminated(frame, string);
        }
        let null = may_be_null.then_some(Size { lo: 0, hi: "(null)".len() as i64 });
        let length = string.iter().map(|string| string.size()).chain(null).reduce(Size::join);
        let read = |string: &Argument| Argument::new(string.address, string.bytes_read(limit));
        let sources = string.iter().map(read).collect();
        Printed { sources, ..Printed::text(length.unwrap_or(ANY_OUTPUT)) }
    }

    /// The functions that return the length of their output, and may write it to memory.
    pub(super) fn print(
        &mut self,
        mut frame: Frame,
        call: &Call,
        printed: Printed,
    ) -> Option<Outcomes> {
        let Printed { length, characters, may_fail, sources } = printed;
        if call.parameters[0].role == Role::Output(Extent::Argument(1, WIDE)) {
            return self.print_wide(frame, call, length, may_fail);
        }
        // The output ends where it fails.
        let written = Size { lo: if may_fail { 0 } else { length.lo }, ..length };
        let count = Int::range(call.bits, length.lo.into(), length.hi.into());
        // An output that is too long for an `int` is an error.
        let may_fail = may_fail || length.hi == LONGEST_OUTPUT || call.model.failure.is_some();
        let either = if may_fail { count.join(&Int::constant(call.bits, -1)) } else { count };
        let mut to = call.arguments[0];
        match call.model.parameters[0].role {
            Role::Output(extent) => {
                if extent == Extent::Unbounded {
                    to.length = Length::exact(Size::MAX);
                }
                let to = self.put_cut(&mut frame, &to, written, characters, true)?;
                let format = call.argument(|role| matches!(role, Role::Format | Role::ListFormat));
                let format = Argument::new(format.address, format.bytes_read(None));
                for source in sources.iter().chain([&format]) {
                    self.check_overlap(
                        (&to.address, to.size()),
                        (&source.address, source.size()),
                        false,
                    );
                }
            }
            Role::NewText => {
                // On failure the pointer is left as it was, or is unspecified.
                let failed = Outcome::new(frame.clone(), Int::constant(call.bits, -1));
                let text = self.allocate_text(&mut frame, length, characters);
                self.store_in_argument(&mut frame, call, 0, text);
                return Some(smallvec![failed, Outcome::new(frame, count)]);
            }
            _ => {}
        }
        Some(smallvec![Outcome::new(frame, either)])
    }
}
