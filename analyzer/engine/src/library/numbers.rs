//! Functions of one number.

use parfix_domains::{Arithmetic, Float, Int, Sign, Truth, Value};

use super::Builtin;
use super::apply::Call;
use crate::Check;
use crate::interpret::{Frame, Interpreter, Outcome};
use crate::trace::Detail;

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
                Int::range(call.bits, 0, i128::from(int.bits()) - i128::from(has_one)).into()
            }
            _ => round(call.name, self.used(&frame, operand).to_float(), call.bits).into(),
        };
        Outcome::new(frame, result)
    }
}

fn round(name: &str, number: Float, bits: u8) -> Float {
    let is = |function: &str| name.trim_start_matches("llvm.").starts_with(function);
    match () {
        _ if is("fabs") => number.abs(),
        _ if is("floor") => number.map_monotone(f64::floor),
        _ if is("ceil") => number.map_monotone(f64::ceil),
        _ if is("trunc") => number.map_monotone(f64::trunc),
        _ if is("round") => number.map_monotone(f64::round),
        _ if bits <= 64 => number.map_monotone(f64::sqrt).round(bits),
        _ => Float::TOP,
    }
}
