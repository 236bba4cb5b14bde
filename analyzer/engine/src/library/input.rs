//! Functions that read input: `read`, `scanf` and `getopt`.

use parfix_domains::{Age, Fill, Int, Length, ObjectId, Offset, Pointer, Size, Truth, Value};
use parfix_ir::{Operand, Type};

use super::apply::{Argument, Call};
use super::format::{Conversion, Count, Modifier};
use super::model::End;
use super::{Returns, Role};
use crate::Check;
use crate::interpret::{Address, Frame, Interpreter, Outcome, Outcomes};
use crate::setting::external;
use crate::trace::{Assumption, Detail};

impl Interpreter<'_> {
    /// `read` and `fread`. How much they wrote shows in the result: all, some, or perhaps nothing.
    pub(super) fn read_bytes(&mut self, mut frame: Frame, call: &Call) -> Outcomes {
        let position = call
            .model
            .parameters
            .iter()
            .position(|p| matches!(p.role, Role::Update(_)))
            .unwrap_or(0);
        let buffer = call.arguments[position];
        let count = match call.model.success {
            Returns::Range(_, End::Argument(count)) => {
                Some(self.length(&frame, &call.operands[count]))
            }
            _ => None,
        };
        let (success, failure) = (call.model.success, call.model.failure);
        let results = self.result(&mut frame, call, success).to_int(call.bits);
        let mut outcomes = Outcomes::new();
        let mut nothing = frame.clone();
        self.take_effects(&mut nothing, call, false);
        let zero = Value::from(Int::constant(call.bits, 0));
        let result =
            failure.map_or(zero, |failure| zero.join(&self.result(&mut nothing, call, failure)));
        outcomes.push(Outcome::new(nothing, result));
        self.take_effects(&mut frame, call, true);
        // No more is read than the buffer has room for, or the call would have failed its check.
        let all = count
            .filter(|count| count.lo == count.hi && count.lo > 1)
            .map(|count| i128::from(count.lo));
        let item = count
            .filter(|count| count.lo == count.hi && count.lo > 0)
            .map_or(1, |count| buffer.length.lo / count.lo);
        let some = results
            .within_unsigned(1, all.map_or(u128::MAX, |all| all as u128 - 1))
            .map(|some| (some, item));
        for (result, bytes) in
            some.into_iter().chain(all.map(|all| (Int::constant(call.bits, all), buffer.length.lo)))
        {
            let mut frame = frame.clone();
            let address = Address {
                pointer: buffer.address.pointer.addresses().unwrap_or(Pointer::NULL),
                ..buffer.address
            };
            self.fill_bytes(&mut frame, &address, Length::exact(bytes), Fill::ANY);
            outcomes.push(Outcome::new(frame, result));
        }
        outcomes
    }

    /// The `scanf` family. There is an outcome for each number of conversions that match.
    pub(super) fn scan(&mut self, mut frame: Frame, call: &Call) -> Option<Outcomes> {
        let position = call.model.parameters.len() - 1;
        let extra = &call.operands[position + 1..];
        let mut outcomes = Outcomes::new();
        let formats = self.formats(call, position, true).unwrap_or_default();
        let [format] = &formats[..] else {
            self.assume(Assumption::UnknownFormat);
            call.arguments[position + 1..]
                .iter()
                .for_each(|argument| self.initialize_rest(&mut frame, &argument.address));
            outcomes.push(Outcome::new(frame, Int::range(call.bits, -1, extra.len() as i128)));
            return Some(outcomes);
        };
        let longest = if call.model.parameters[0].role == Role::Text(None) {
            call.arguments[0].length.hi
        } else {
            Size::MAX - 1
        };
        let mut matched = 0;
        for (conversion, next) in
            format.conversions.iter().filter(|c| c.width != Count::Star).zip(0..)
        {
            // Input may end before any conversion, so none is certain to fail. `%n` is not counted.
            let result = Int::range(call.bits, if matched == 0 { -1 } else { matched }, matched);
            let is_first = next == 0 && format.plain == 0 && conversion.letter == b'n';
            outcomes.extend((!is_first).then(|| Outcome::new(frame.clone(), result)));
            let Some(operand) =
                extra.get(next).filter(|operand| self.type_of(operand) == Type::Pointer)
            else {
                self.check(Check::CallType, Truth::UNKNOWN, None, || Detail::Format(next + 1));
                return Some(outcomes);
            };
            if self
                .one_of(false, |this| this.convert(&mut frame, conversion, operand, longest))
                .is_none()
            {
                return Some(outcomes);
            }
            matched += i128::from(conversion.letter != b'n');
        }
        outcomes.push(Outcome::new(
            frame,
            Int::range(call.bits, if matched == 0 { -1 } else { matched }, matched),
        ));
        Some(outcomes)
    }

    /// Stores what one conversion matched, in an input of at most `longest` bytes.
    fn convert(
        &mut self,
        frame: &mut Frame,
        conversion: &Conversion,
        operand: &Operand,
        longest: i64,
    ) -> Option<()> {
        let address = self.address(frame, operand);
        let width = if let Count::Given(width) = conversion.width { Some(width) } else { None };
        let wide = if conversion.modifier == Modifier::Long { 4 } else { 1 };
        let (bytes, value) = match conversion.letter {
            _ if conversion.allocates => (self.setting.pointer_bytes().into(), None),
            b's' | b'[' => {
                let length = Size::range(
                    1,
                    (width.unwrap_or(longest).min(longest).max(1) as u128 + 1) * wide - 1,
                );
                return self.put_string(frame, address, length, Fill::ANY).map(|_| ());
            }
            b'c' => (width.unwrap_or(1) * wide as i64, None),
            b'p' => (self.setting.pointer_bytes().into(), None),
            b'd' | b'n' => {
                let bytes = self.integer_bytes(conversion.modifier);
                let range = match (conversion.letter, width) {
                    (b'n', _) => Some((0, i128::from(longest).min(i32::MAX.into()))),
                    (_, Some(digits @ 1..19)) => {
                        Some((1 - 10i128.pow(digits as u32 - 1), 10i128.pow(digits as u32) - 1))
                    }
                    _ => None,
                };
                (bytes.into(), range.map(|(lo, hi)| Int::range(8 * bytes as u8, lo, hi)))
            }
            b'i' | b'u' | b'o' | b'x' | b'X' => {
                (self.integer_bytes(conversion.modifier).into(), None)
            }
            _ if conversion.modifier == Modifier::LongDouble => (10, None),
            _ => (if conversion.modifier == Modifier::Long { 8 } else { 4 }, None),
        };
        let address = self.access(frame, address, Size::exact(bytes as u64))?;
        match value {
            Some(value) => self.write_scalar(frame, &address, bytes as u32, value.into()),
            None => self.fill_bytes(frame, &address, Length::exact(bytes), Fill::ANY),
        }
        Some(())
    }

    /// `getopt` and `getopt_long`, which also set globals, and flags that the long options point to.
    pub(super) fn get_option(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let (word, list) = (self.setting.pointer_bytes(), call.arguments[1].address);
        let any_element = Offset::range(0, Size::MAX, word.into());
        let element = self.read(&frame, &list.moved(&any_element), word).to_pointer();
        let text = Argument {
            address: Address { pointer: element, ..list },
            length: Length::exact(1 << 30),
        };
        let argument =
            if element.has_address() { self.within(&text, 0).or_null() } else { Pointer::NULL };
        let count = self.used_int(&frame, &call.operands[0]).signed().1.max(1);
        let globals = [
            ("optarg", argument.into()),
            ("optind", Int::range(32, 1, count).into()),
            ("optopt", Value::ANY),
        ];
        for (name, value) in globals {
            let Some(global) = external(self.setting.program, name) else { continue };
            let object = ObjectId::new(self.setting.statics.global(global), Age::Recent);
            let address = Address { pointer: Pointer::to(object, 0, 0), ..list };
            self.write_scalar(&mut frame, &address, if name == "optarg" { word } else { 4 }, value);
        }
        if let Some(table) = call.arguments.get(3) {
            self.blur(&mut frame, self.setting.sets.loaded(table.address.set));
            self.take_effects(&mut frame, call, true);
        }
        let result = self.result(&mut frame, call, call.model.success);
        Outcome::new(frame, result)
    }
}
