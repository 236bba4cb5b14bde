//! Functions that read input: `read` and `scanf`.

use parfix_domains::{Fill, Int, Length, Pointer, Size, Truth};
use parfix_ir::{Operand, Type};
use parfix_libc::{Conversion, Count, Extent, MSG_TRUNC, Modifier, Role};

use super::apply::Call;
use super::numbers::decode;
use super::wide::{LONGEST_CHARACTER, WIDE};
use crate::check::Check;
use crate::transfer::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::verdicts::{Assumption, Detail};

impl Interpreter<'_> {
    /// `read` and `fread`. How much they wrote shows in the result: all, some, or perhaps nothing.
    pub(super) fn read_bytes(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let is_buffer = |role| matches!(role, Role::WriteSome(_));
        let buffer = call.argument(is_buffer);
        let (item, count) =
            match call.model.parameters.iter().map(|p| p.role).find(|&r| is_buffer(r)) {
                Some(Role::WriteSome(Extent::Product(item, count))) => {
                    (self.length(&frame, &call.operands[item]), count)
                }
                Some(Role::WriteSome(Extent::Argument(count, _))) => (Length::exact(1), count),
                _ => return self.outcomes(frame, call),
            };
        let (count, least) = (self.length(&frame, &call.operands[count]), item.lo.max(1));
        let mut outcomes = Outcomes::new();
        let mut nothing = frame.clone();
        // It may still have read part of an item, or the sender of an empty datagram.
        if item.hi > 1 || call.name == "recvfrom" {
            self.take_effects(&mut nothing, call, false);
        }
        let failure = if call.model.failure.is_some() { -1 } else { 0 };
        outcomes.push(Outcome::new(nothing, Int::range(call.bits, failure, 0)));
        self.take_effects(&mut frame, call, true);
        // No more is read than the buffer has room for, or the call would have failed its check.
        let greatest = Int::top(call.bits).signed().1;
        let most = i128::from(count.hi.min(buffer.length.hi / least)).min(greatest);
        let flags = call.name.starts_with("recv").then(|| &call.operands[3]);
        let truncates =
            flags.is_some_and(|flags| self.used_int(&frame, flags).known_bits().1 & MSG_TRUNC != 0);
        let parts = match most {
            _ if truncates => [(1, greatest, 0), (1, 0, 0)],
            2.. if i128::from(count.lo) == most => {
                [(1, most - 1, least), (most, most, least * count.lo)]
            }
            _ => [(1, most, least), (1, 0, 0)],
        };
        let pointer = buffer.address.pointer.addresses().unwrap_or(Pointer::NULL);
        for (lo, hi, written) in parts.into_iter().filter(|part| part.0 <= part.1) {
            let (mut frame, address) = (frame.clone(), Address { pointer, ..buffer.address });
            self.fill_bytes(&mut frame, &address, Length::exact(written), Fill::ANY);
            outcomes.push(Outcome::new(frame, Int::range(call.bits, lo, hi)));
        }
        outcomes
    }

    /// The `scanf` family. There is an outcome for each number of conversions that match.
    pub(super) fn scan(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let position = call.model.parameters.len() - 1;
        let extra = &call.operands[position + 1..];
        let mut outcomes = Outcomes::new();
        let formats = self.formats(&frame, call, position, true).unwrap_or_default();
        let [format] = &formats[..] else {
            self.assume(Assumption::UnknownFormat);
            call.arguments[position + 1..]
                .iter()
                .for_each(|argument| self.initialize_rest(&mut frame, &argument.address));
            outcomes.push(Outcome::new(frame, Int::range(call.bits, -1, extra.len() as i128)));
            return outcomes;
        };
        let input = match call.model.parameters[0].role {
            Role::Text(_) => {
                (call.arguments[0].length.hi, self.characters(&frame, &call.arguments[0]))
            }
            Role::WideText(_) => (call.arguments[0].length.hi, Fill::ANY),
            _ => (Size::MAX - 1, Fill::ANY),
        };
        let result =
            |matched| Int::range(call.bits, if matched == 0 { -1 } else { matched }, matched);
        let mut fields = self.known_fields(&frame, call).unwrap_or_default().into_iter();
        let (mut matched, mut next, mut may_stop) = (0, 0, false);
        for conversion in &format.conversions {
            // Unknown input may end before any conversion but `%n`, so none is certain to fail.
            let field = fields.next();
            may_stop |= field.is_none() && (conversion.follows_text || conversion.letter != b'n');
            if conversion.width == Count::Star {
                continue;
            } else if std::mem::take(&mut may_stop) {
                outcomes.push(Outcome::new(frame.clone(), result(matched)));
            }
            let operand = extra.get(next).filter(|operand| self.type_of(operand) == Type::Pointer);
            next += 1;
            let Some(operand) = operand else {
                self.check(Check::CallType, Truth::UNKNOWN, None, || Detail::Format(next));
                return outcomes;
            };
            let convert =
                |this: &mut Self| this.convert(&mut frame, conversion, operand, input, field);
            if self.one_of(field.is_some(), convert).is_none() {
                return outcomes;
            }
            matched += i128::from(conversion.letter != b'n');
        }
        outcomes.push(Outcome::new(frame, result(matched)));
        outcomes
    }

    /// What the first conversions of `sscanf` match, if its input is known.
    fn known_fields(&self, frame: &Frame, call: &Call) -> Option<Vec<i128>> {
        let [text, format] = [0, 1].map(|position| call.arguments.get(position));
        (call.model.parameters[0].role == Role::Text(None)).then_some(())?;
        match (&self.known_texts(frame, text?)?[..], &self.known_texts(frame, format?)?[..]) {
            ([text], [format]) => Some(fields(text, format)),
            _ => None,
        }
    }

    /// Stores what one conversion matched, in an input of at most `longest` `characters`. `field` is
    /// the number or the length of the word, if that is known.
    fn convert(
        &mut self,
        frame: &mut Frame,
        conversion: &Conversion,
        operand: &Operand,
        (longest, characters): (i64, Fill),
        field: Option<i128>,
    ) -> Option<()> {
        let address = self.address(frame, operand);
        self.check_writable(&address, false);
        let width =
            if let Count::Given(width @ 1..) = conversion.width { Some(width) } else { None };
        let is_wide = conversion.modifier == Modifier::Long;
        // The bytes that one character of the input may become.
        let each = match (is_wide, conversion.in_wide_text) {
            (true, _) => WIDE,
            (false, true) => LONGEST_CHARACTER,
            (false, false) => 1,
        };
        let (bytes, value) = match conversion.letter {
            _ if conversion.allocates => (self.facts.pointer_bytes().into(), None),
            b's' | b'[' => {
                let most = width.unwrap_or(longest).min(longest).max(1);
                if is_wide {
                    return self.put_wide(frame, address, Size { lo: 1, hi: most });
                }
                let length = Size { lo: 1, hi: (most * each).min(Size::MAX - 1) };
                let length = field.map_or(length, |length| Size::exact(length as u64));
                return self.put_string(frame, address, length, characters).map(|_| ());
            }
            b'c' => {
                // The input may end after one character, which still counts as a match.
                let (lo, hi) = (if is_wide { WIDE } else { 1 }, width.unwrap_or(1) * each);
                let address = self.access(frame, address, Size { lo, hi })?;
                self.fill_bytes(frame, &address, Length::range(lo, hi), Fill::ANY);
                return Some(());
            }
            b'p' => (self.facts.pointer_bytes().into(), None),
            b'd' | b'n' => {
                let bytes = self.integer_bytes(conversion.modifier);
                let range = match (conversion.letter, width.unwrap_or(longest).min(longest)) {
                    (b'n', _) => Some((0, i128::from(longest).min(i32::MAX.into()))),
                    (_, digits @ 1..19) => {
                        Some((1 - 10i128.pow(digits as u32 - 1), 10i128.pow(digits as u32) - 1))
                    }
                    _ => None,
                };
                let range = field.map(|number| (number, number)).or(range);
                (bytes.into(), range.map(|(lo, hi)| Int::range(8 * bytes as u8, lo, hi)))
            }
            b'i' | b'u' | b'o' | b'x' | b'X' => {
                (self.integer_bytes(conversion.modifier).into(), None)
            }
            _ if matches!(conversion.modifier, Modifier::LongDouble | Modifier::LongLong) => {
                let triple = &self.facts.program.target.triple;
                let is_x87 = triple.split('-').next().is_some_and(|cpu| cpu.contains("86"));
                (if is_x87 { 10 } else { 2 * i64::from(self.facts.pointer_bytes()) }, None)
            }
            _ => (if conversion.modifier == Modifier::Long { 8 } else { 4 }, None),
        };
        let address = self.access(frame, address, Size::exact(bytes as u64))?;
        match value {
            Some(value) => self.write_scalar(frame, &address, bytes as u32, value.into()),
            None => self.fill_bytes(frame, &address, Length::exact(bytes), Fill::ANY),
        }
        Some(())
    }
}

/// The number that each leading `%d` of a format matches, and the length that each `%s` does.
fn fields(mut text: &[u8], mut format: &[u8]) -> Vec<i128> {
    let is_space = |byte: &u8| matches!(byte, b'\t'..=b'\r' | b' ');
    let mut fields = Vec::new();
    while text.is_ascii() {
        let blanks = text.iter().take_while(|byte| is_space(byte)).count();
        let word = text[blanks..].iter().take_while(|byte| !is_space(byte)).count();
        let (directive, taken) = match format {
            [b'%', b'd', ..] if let Some((number, end @ 1..10)) = decode(text, 10) => {
                fields.push(number);
                (2, end as usize)
            }
            [b'%', b's', ..] if word > 0 => {
                fields.push(word as i128);
                (2, blanks + word)
            }
            [byte, ..] if is_space(byte) => (1, blanks),
            [byte, ..] if *byte != b'%' && text.first() == Some(byte) => (1, 1),
            _ => break,
        };
        (text, format) = (&text[taken..], &format[directive..]);
    }
    fields
}

#[cfg(test)]
mod tests {
    use super::fields;

    #[test]
    fn follows_known_input_until_in_doubt() {
        assert_eq!(fields(b"12:-3  word", b"%d:%d %s %d"), [12, -3, 4]);
        assert_eq!(fields(b"12;3", b"%d:%d"), [12]);
        assert_eq!(fields(b"1 2 3", b"%d %*d %d"), [1]);
        assert_eq!(fields(b"x", b"%d"), []);
    }
}
