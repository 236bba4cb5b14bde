//! Numeric literals.

use parfix_ir::{Operand, Type};

/// An integer literal of any length, wrapped to `bits`.
pub(crate) fn integer(text: &[u8], bits: u8) -> Operand {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    let magnitude = digits
        .iter()
        .fold(0i128, |number, digit| number.wrapping_mul(10).wrapping_add((digit - b'0').into()));
    let negative = digits.len() < text.len();
    Operand::int(bits, if negative { magnitude.wrapping_neg() } else { magnitude })
}

/// A floating-point literal, or any value if an `f64` does not hold it.
pub(crate) fn float(text: &[u8], bits: u8) -> Operand {
    match float_value(text) {
        Some(value) => Operand::Float { bits, value },
        None => Operand::Unknown(Type::Float(bits)),
    }
}

fn float_value(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?;
    let Some(hex) = text.strip_prefix("0x") else { return text.parse().ok() };
    let number = |digits| u128::from_str_radix(digits, 16).ok();
    match hex.split_at_checked(1)? {
        ("H", digits) => decode(number(digits)?, 5, 10),
        ("K", digits) => {
            // This format stores the leading 1 that the others imply.
            let raw = number(digits)?;
            decode((raw >> 64) << 63 | raw & (u64::MAX >> 1) as u128, 15, 63)
        }
        ("L", digits) => decode(number(digits)?.rotate_left(64), 15, 112),
        _ => Some(f64::from_bits(number(hex)?.try_into().ok()?)),
    }
}

/// An IEEE 754 number that is zero, infinite, or exactly a normal `f64`.
fn decode(raw: u128, exponent_bits: u32, fraction_bits: u32) -> Option<f64> {
    let fraction = raw & ((1 << fraction_bits) - 1);
    let top = (1i64 << exponent_bits) - 1;
    let exponent = (raw >> fraction_bits) as i64 & top;
    let aligned = fraction << (128 - fraction_bits);
    let unbiased = exponent - top / 2;
    let magnitude = match (exponent, fraction) {
        (0, 0) => 0.0,
        (0, _) => return None,
        (_, 0) if exponent == top => f64::INFINITY,
        _ if exponent == top || aligned << 52 != 0 || !(-1022..=1023).contains(&unbiased) => {
            return None;
        }
        _ => f64::from_bits(((unbiased + 1023) as u64) << 52 | (aligned >> 76) as u64),
    };
    Some(if raw >> (exponent_bits + fraction_bits) & 1 == 1 { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::float_value;

    #[test]
    fn floats_are_exact_or_unknown() {
        for (text, value) in [
            ("-2.500000e+00", Some(-2.5)),
            ("0x3FB999999999999A", Some(0.1)),
            ("0xH3E00", Some(1.5)),
            ("0xKC000A000000000000000", Some(-2.5)),
            ("0xK7FFF8000000000000000", Some(f64::INFINITY)),
            ("0xK3FFBCCCCCCCCCCCCCCCD", None),
            ("0xK7FFEFFFFFFFFFFFFF800", None),
            ("0xL00000000000000004000400000000000", Some(2.5)),
            ("0xL00000000000000013FFF000000000000", None),
        ] {
            assert_eq!(float_value(text.as_bytes()), value, "{text}");
        }
    }
}
