//! Arithmetic, and reading numbers from strings.

use parfix_domains::{Arithmetic, Float, Int, Offset, Pointer, Sign, Truth, Value};
use parfix_libc::Builtin;

use super::apply::Call;
use crate::check::Check;
use crate::transfer::{Frame, Interpreter, Outcome};
use crate::verdicts::Detail;

impl Interpreter<'_> {
    pub(super) fn number(&mut self, frame: Frame, call: &Call, builtin: Builtin) -> Outcome {
        let operand = &call.operands[0];
        let is_scalar = !matches!(self.type_of(operand), parfix_ir::Type::Opaque(_));
        let result: Value = match builtin {
            _ if !is_scalar => Value::ANY,
            Builtin::Abs => {
                let int = self.used_int(&frame, operand).resize(call.bits, Sign::Signed);
                let negated = int
                    .within(i128::MIN, -1)
                    .map(|n| Int::constant(call.bits, 0).apply(Arithmetic::Sub, &n));
                let rest = int.within(0, i128::MAX).map(|rest| (rest, Truth::of(true)));
                let both =
                    negated.into_iter().chain(rest).reduce(|a, b| (a.0.join(&b.0), a.1.join(b.1)));
                let (magnitude, fits) = both.unwrap_or((int, Truth::of(true)));
                if call.name != "llvm.abs" {
                    self.check(Check::SignedOverflow, fits, operand.var(), || {
                        Detail::Operands([int.signed(); 2])
                    });
                }
                magnitude.into()
            }
            Builtin::CountBits => {
                let int = self.used_int(&frame, operand);
                let has_one = call.name != "llvm.ctpop" && !int.contains(0);
                // `__builtin_clz` and `__builtin_ctz` say by a flag that they are undefined for zero.
                let flag = call.operands.get(1).and_then(|flag| flag.constant());
                match !has_one && flag.is_some_and(|flag| flag != 0) {
                    true => Value::ANY,
                    false => Int::range(call.bits, 0, i128::from(int.bits()) - i128::from(has_one))
                        .into(),
                }
            }
            _ => round(call.name, self.used(&frame, operand).to_float(), call.bits).into(),
        };
        Outcome::new(frame, result)
    }

    /// `div` and its like. The target decides whether the struct comes back in memory, as one
    /// integer or as two.
    pub(super) fn divide(&mut self, mut frame: Frame, call: &Call) -> Option<Outcome> {
        let [hidden @ .., left, right] = call.operands else { return None };
        let x = self.used_int(&frame, left);
        let y = self.used_int(&frame, right).resize(x.bits(), Sign::Signed);
        let operands = || Detail::Operands([x.signed(), y.signed()]);
        self.check(Check::DivisionByZero, y.truth(), right.var(), operands)?;
        self.check(Check::SignedOverflow, x.quotient_fits(&y), left.var(), operands);
        let parts = [x.divide(&y, Sign::Signed)?, x.remainder(&y, Sign::Signed)?];
        let mut results = Default::default();
        if !hidden.is_empty() {
            let (to, bytes) = (call.arguments[0].address, u32::from(x.bits() / 8));
            for (part, offset) in parts.into_iter().zip([0, bytes]) {
                let field = to.moved(&Offset::exact(offset.into()));
                self.write_scalar(&mut frame, &field, bytes, part.into());
            }
        } else if call.bits == x.bits() {
            results = parts.into_iter().map(Value::from).collect();
        }
        Some(Outcome { results, ..Outcome::new(frame, Value::ANY) })
    }

    /// `atoi`, `strtol` and their like. A short string holds a small number.
    pub(super) fn parse_integer(&mut self, mut frame: Frame, call: &Call) -> Outcome {
        let (text, top) = (call.arguments[0], Int::top(call.bits));
        let base = match call.model.parameters.len() {
            1 => Some(10),
            _ => self.used_int(&frame, &call.operands[2]).as_constant(),
        };
        if base.is_some_and(|base| !matches!(base, 0 | 2..=36)) {
            // It fails before it looks at the string, and stores no end.
            return Outcome::new(frame, Int::constant(call.bits, 0));
        }
        let base = base.and_then(|base| u32::try_from(base).ok()).filter(|b| matches!(b, 2..=36));
        let known = self.known_texts(&frame, &text).zip(base).and_then(|(texts, base)| {
            texts.iter().map(|text| decode(text, base)).collect::<Option<Vec<_>>>()
        });
        let hull = |pick: fn(&(i128, i64)) -> i128| {
            let all = known.iter().flatten().map(pick);
            all.clone().min().zip(all.max())
        };
        let by_length = || {
            let digits = u32::try_from(text.length.hi).ok()?;
            let limit = i128::from(base?).checked_pow(digits)?;
            Some(((1 - limit / i128::from(base?)).min(0), limit - 1))
        };
        let fits = |&(lo, hi): &(i128, i128)| top.signed().0 <= lo && hi <= top.signed().1;
        let range = hull(|number| number.0).or_else(by_length).filter(fits);
        let result = range.map_or(top, |(lo, hi)| Int::range(call.bits, lo, hi));
        match hull(|number| number.1.into()).filter(|_| call.model.parameters.len() > 1) {
            Some((lo, hi)) => {
                let end = text.address.pointer.moved(&Offset::range(lo as i64, hi as i64, 1));
                let end = Pointer { valid: end.valid.max(1), ..end };
                let word = self.facts.pointer_bytes();
                self.write_scalar(&mut frame, &call.arguments[1].address, word, end.into());
            }
            None => self.take_effects(&mut frame, call, true),
        }
        Outcome::new(frame, result)
    }
}

/// The number at the start of `text` and the bytes that it takes, unless it is huge or has a prefix.
pub(super) fn decode(text: &[u8], base: u32) -> Option<(i128, i64)> {
    let blanks = text.iter().take_while(|byte| matches!(byte, b'\t'..=b'\r' | b' ')).count();
    let sign = text.get(blanks).filter(|byte| matches!(byte, b'+' | b'-'));
    let start = blanks + usize::from(sign.is_some());
    if !text.is_ascii() || matches!(text[start..], [b'0', b'x' | b'X' | b'b' | b'B', ..]) {
        return None;
    }
    let mut digits = text[start..].iter().map_while(|&byte| char::from(byte).to_digit(base));
    let (value, count) = digits.try_fold((0i128, 0), |(value, count), digit| {
        Some((value.checked_mul(base.into())?.checked_add(digit.into())?, count + 1))
    })?;
    let end = if count == 0 { 0 } else { start as i64 + count };
    Some((if sign == Some(&b'-') { -value } else { value }, end))
}

fn round(name: &str, number: Float, bits: u8) -> Float {
    let is = |function: &str| name.trim_start_matches("llvm.").starts_with(function);
    match () {
        _ if is("fabs") => number.abs(),
        _ if is("floor") => number.map_monotone(f64::floor),
        _ if is("ceil") => number.map_monotone(f64::ceil),
        _ if is("trunc") => number.map_monotone(f64::trunc),
        _ if is("round") => number.map_monotone(f64::round),
        _ if is("sin") || is("cos") => {
            let (lo, hi) = number.bounds();
            let is_finite = lo.is_finite() && hi.is_finite() && !number.may_be_nan();
            if is_finite { Float::range(-1.0, 1.0) } else { Float::TOP }
        }
        _ if bits <= 64 => number.map_monotone(f64::sqrt).round(bits),
        _ => Float::TOP,
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn decodes_as_strtol_does() {
        assert_eq!(decode(b" \t-42px", 10), Some((-42, 5)));
        assert_eq!(decode(b"fF", 16), Some((255, 2)));
        assert_eq!(decode(b" +x", 10), Some((0, 0)));
        assert_eq!(decode(b"0x10", 16), None);
        assert_eq!(decode(&[b'9'; 60], 10), None);
    }
}
