//! Reading the formats of `printf` and `scanf`.

/// A width or a precision.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Count {
    #[default]
    None,
    Given(i64),
    /// `*`: taken from an argument by `printf`, and "do not store" to `scanf`.
    Star,
}

/// The size of an argument that a conversion names.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Modifier {
    Char,
    Short,
    #[default]
    None,
    /// `l`, `z` and `t`, which have the size of a pointer.
    Long,
    LongLong,
    LongDouble,
}

/// One `%` conversion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conversion {
    /// Whether a flag adds a sign, or a space in its place.
    pub signed: bool,
    /// The flag `#`.
    pub alternate: bool,
    /// Whether a flag asks for the locale's digits or groups of them.
    pub localized: bool,
    /// Whether text that `scanf` may fail to match comes between it and the conversion before.
    pub follows_text: bool,
    /// `scanf`'s `m`.
    pub allocates: bool,
    pub width: Count,
    pub precision: Count,
    pub modifier: Modifier,
    pub letter: u8,
    /// Whether the format, and so the output or the input, has wide characters.
    pub in_wide_text: bool,
}

#[derive(Debug, Default, PartialEq)]
pub struct Format {
    pub conversions: Vec<Conversion>,
    /// How many bytes stand for themselves.
    pub plain: i64,
}

/// The conversions in the order of their arguments. `None` for a format that is malformed, or that
/// numbers its arguments in any other way than each once.
pub fn parse(mut text: &[u8], scans: bool) -> Option<Format> {
    fn eat(text: &mut &[u8], prefix: &[u8]) -> bool {
        text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
    }
    fn count(text: &mut &[u8]) -> Count {
        let (digits, rest) =
            text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        *text = rest;
        match digits {
            [] if eat(text, b"*") => Count::Star,
            [] => Count::None,
            _ => Count::Given(
                digits.iter().fold(0, |n, digit| (10 * n + i64::from(digit - b'0')).min(1 << 31)),
            ),
        }
    }
    let (mut format, mut follows_text) = (Format::default(), false);
    let mut numbered = Vec::new();
    while let Some((&byte, rest)) = text.split_first() {
        text = rest;
        if byte != b'%' || eat(&mut text, b"%") {
            format.plain += 1;
            follows_text |= scans && !byte.is_ascii_whitespace();
            continue;
        }
        let mut rest = text;
        let number = match count(&mut rest) {
            Count::Given(number) if !scans && eat(&mut rest, b"$") => {
                text = rest;
                Some(number)
            }
            _ => None,
        };
        let mut conversion =
            Conversion { follows_text: std::mem::take(&mut follows_text), ..Conversion::default() };
        while let Some((&flag @ (b'-' | b'+' | b' ' | b'#' | b'0' | b'\'' | b'I'), rest)) =
            text.split_first().filter(|_| !scans)
        {
            conversion.signed |= matches!(flag, b'+' | b' ');
            conversion.alternate |= flag == b'#';
            conversion.localized |= matches!(flag, b'\'' | b'I');
            text = rest;
        }
        conversion.width = count(&mut text);
        if scans && conversion.width == Count::Star {
            count(&mut text);
        } else if eat(&mut text, b".") {
            conversion.precision = Some(count(&mut text))
                .filter(|&count| count != Count::None)
                .unwrap_or(Count::Given(0));
        }
        conversion.allocates = scans && eat(&mut text, b"m");
        let modifiers: [(&[u8], Modifier); 10] = [
            (b"hh", Modifier::Char),
            (b"h", Modifier::Short),
            (b"ll", Modifier::LongLong),
            (b"q", Modifier::LongLong),
            (b"j", Modifier::LongLong),
            (b"l", Modifier::Long),
            (b"z", Modifier::Long),
            (b"Z", Modifier::Long),
            (b"t", Modifier::Long),
            (b"L", Modifier::LongDouble),
        ];
        conversion.modifier = modifiers
            .into_iter()
            .find(|(name, _)| eat(&mut text, name))
            .map_or(Modifier::None, |m| m.1);
        (conversion.letter, text) = text.split_first().map(|(letter, rest)| (*letter, rest))?;
        if scans && conversion.letter == b'[' {
            eat(&mut text, b"^");
            text = text.get(text.iter().skip(1).position(|&byte| byte == b']')? + 2..)?;
        } else if !b"diuoxXcspnfFeEgGaAm".contains(&conversion.letter) {
            return None;
        }
        let takes_one = conversion.letter != b'm'
            && ![conversion.width, conversion.precision].contains(&Count::Star);
        match number {
            Some(number) if takes_one => numbered.push((number, conversion)),
            Some(_) => return None,
            None => format.conversions.push(conversion),
        }
    }
    numbered.sort_by_key(|&(number, _)| number);
    for (number, conversion) in numbered.iter().copied() {
        format.conversions.push(conversion);
        (format.conversions.len() as i64 == number).then_some(())?;
    }
    (numbered.is_empty() || numbered.len() == format.conversions.len()).then_some(format)
}

/// Whether a `printf` format has a `%n`.
pub fn counts_output(text: &[u8]) -> bool {
    let end = text.iter().position(|&byte| byte == 0).unwrap_or(text.len());
    text.contains(&b'n')
        && parse(&text[..end], false)
            .is_some_and(|format| format.conversions.iter().any(|c| c.letter == b'n'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_flags_widths_and_sets() {
        let format = parse(b"a%%%+5.*lld-%s", false).unwrap();
        assert_eq!(format.plain, 3);
        let number = Conversion {
            signed: true,
            width: Count::Given(5),
            precision: Count::Star,
            modifier: Modifier::LongLong,
            letter: b'd',
            ..Conversion::default()
        };
        assert_eq!(
            format.conversions,
            [number, Conversion { letter: b's', ..Conversion::default() }]
        );
        let letters: Vec<u8> =
            parse(b"%*3d %9[^]%] %c", true).unwrap().conversions.iter().map(|c| c.letter).collect();
        assert_eq!(letters, b"d[c");
    }

    #[test]
    fn numbered_conversions_come_in_the_order_of_their_arguments() {
        assert_eq!(parse(b"%2$-8s: %1$ld", false), parse(b"%ld: %-8s", false));
        assert!(parse(b"%2$-8s: %1$ld", false).is_some());
    }

    #[test]
    fn refuses_what_it_cannot_follow() {
        for text in [&b"%2$s"[..], b"%1$s%1$s", b"%d%2$s", b"%1$*2$d", b"%", b"%5", b"%y"] {
            assert_eq!(parse(text, false), None);
        }
        assert_eq!(parse(b"%[abc", true), None);
        assert!(counts_output(b"x%hn\0") && !counts_output(b"%%n\0"));
    }
}
