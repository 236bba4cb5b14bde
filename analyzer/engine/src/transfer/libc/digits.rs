//! How long `printf` makes a number. A precision is a range, whose negative part stands for none.

use parfix_domains::{Float, Int, Size};
use parfix_libc::Conversion;

/// The most bytes of a digit and its separator in a locale's own writing.
const LOCAL_DIGIT_BYTES: i64 = 8;

/// The bounds of a precision that is `default` when none is given.
fn bounds(precision: Option<(i64, i64)>, default: i64) -> (i64, i64) {
    match precision {
        Some((lo, hi)) if lo >= 0 => (lo, hi),
        Some((_, hi)) => (0, hi.max(default)),
        None => (default, default),
    }
}

pub(super) fn integer_length(
    int: &Int,
    conversion: &Conversion,
    precision: Option<(i64, i64)>,
) -> Size {
    let (radix, prefix) = match conversion.letter {
        b'o' => (8, 1),
        b'x' | b'X' => (16, 2),
        _ => (10, 0),
    };
    let (least, most) = bounds(precision, 1);
    // Zero has no digit of its own.
    let digits =
        |magnitude: u128| magnitude.checked_ilog(radix).map_or(0, |log| i64::from(log) + 1);
    let length = |(lo, hi): (u128, u128), sign: bool| Size {
        lo: digits(lo).max(least) + i64::from(sign),
        hi: digits(hi).max(most) + i64::from(sign),
    };
    let Size { lo, hi } = if matches!(conversion.letter, b'd' | b'i') {
        let negative = int.within(i128::MIN, -1).map(|part| part.signed());
        let negative =
            negative.map(|(lo, hi)| length((hi.unsigned_abs(), lo.unsigned_abs()), true));
        let rest = int.within(0, i128::MAX).map(|part| length(part.unsigned(), conversion.signed));
        negative.into_iter().chain(rest).reduce(Size::join).expect("an integer has a member")
    } else {
        length(int.unsigned(), false)
    };
    let hi = hi + if conversion.alternate { prefix } else { 0 };
    Size { lo, hi: if conversion.localized { hi * LOCAL_DIGIT_BYTES } else { hi } }
}

pub(super) fn float_length(
    number: &Float,
    bits: u8,
    conversion: &Conversion,
    precision: Option<(i64, i64)>,
) -> Size {
    let (lo, hi) = number.bounds();
    let is_finite = lo.is_finite() && hi.is_finite() && !number.may_be_nan();
    // Zero and NaN may have a sign too.
    let sign = i64::from(conversion.signed || lo <= 0.0 || !is_finite);
    let exponent = if bits > 64 { "e+4932" } else { "e+308" }.len() as i64;
    let (least, most) = bounds(precision, 6);
    let point = |digits: i64| digits + i64::from(digits > 0 || conversion.alternate);
    let (least, most) = match conversion.letter | 0x20 {
        b'f' => {
            let largest = lo.abs().max(hi.abs()) + if least == 0 { 0.5001 } else { 0.0501 };
            let limit = if bits > 64 { 4932.0 } else { 308.0 };
            let whole = (largest.log10() + 1e-9).min(limit).max(0.0) as i64 + 1;
            (1 + point(least), whole + point(most))
        }
        b'e' => (1 + point(least) + "e+00".len() as i64, 1 + point(most) + exponent),
        b'g' => (1, most.max(1) + 1 + exponent),
        _ => (1, most.max(28) + "0x1.p+16383".len() as i64),
    };
    let (least, most) = if is_finite { (least, most) } else { (least.min(3), most.max(3)) };
    Size { lo: least, hi: (sign + most) * if conversion.localized { LOCAL_DIGIT_BYTES } else { 1 } }
}

#[cfg(test)]
mod tests {
    use super::*;
    use parfix_libc::format::{Count, parse};

    fn conversion(text: &str) -> (Conversion, Option<(i64, i64)>) {
        let conversion = parse(text.as_bytes(), false).unwrap().conversions[0];
        (conversion, if let Count::Given(n) = conversion.precision { Some((n, n)) } else { None })
    }

    #[test]
    fn bounds_integers_tightly() {
        for (format, lo, hi, least, most) in [
            ("%d", i32::MIN, i32::MAX, 1, 11),
            ("%d", -9, -5, 2, 2),
            ("%+d", 0, 99, 2, 3),
            ("%.0d", 0, 9, 0, 1),
            ("%.4d", -1, 7, 4, 5),
            ("%#x", 0, 255, 1, 4),
            ("%u", -1, -1, 10, 10),
        ] {
            let (conversion, precision) = conversion(format);
            let length =
                integer_length(&Int::range(32, lo.into(), hi.into()), &conversion, precision);
            assert_eq!(length, Size { lo: least, hi: most }, "{format}");
        }
    }

    #[test]
    fn covers_what_floats_round_to() {
        for number in [0.0, 0.4, 9.4, 9.5, 9.96, 99.999, -1.0, 1e15, 1e22, -f64::MAX, f64::INFINITY]
        {
            for digits in 0..4 {
                let (conversion, precision) = conversion(&format!("%.{digits}f"));
                let length =
                    float_length(&Float::range(number, number), 64, &conversion, precision);
                let real = format!("{number:.digits$}").len() as i64;
                assert!(length.lo <= real && real <= length.hi, "{number} {digits}");
            }
        }
    }
}
