//! The `target datalayout` string.

use super::lexer::decimal;

/// Sizes and alignments in bytes. The tables map a width in bits to its alignment.
pub(crate) struct Layout {
    pub(crate) big_endian: bool,
    pub(crate) pointer_bytes: u8,
    pub(crate) pointer_align: u64,
    pub(crate) struct_align: u64,
    integers: Vec<(u64, u64)>,
    floats: Vec<(u64, u64)>,
    vectors: Vec<(u64, u64)>,
}

impl Default for Layout {
    /// What LLVM assumes where the string is silent.
    fn default() -> Self {
        Layout {
            big_endian: false,
            pointer_bytes: 8,
            pointer_align: 8,
            struct_align: 1,
            integers: vec![(1, 1), (8, 1), (16, 2), (32, 4), (64, 4)],
            floats: Vec::new(),
            vectors: Vec::new(),
        }
    }
}

impl Layout {
    pub(crate) fn parse(text: &[u8]) -> Option<Layout> {
        let mut layout = Layout::default();
        for part in text.split(|&byte| byte == b'-') {
            let Some((&kind, rest)) = part.split_first() else { continue };
            let mut numbers = rest.split(|&byte| byte == b':').map(decimal);
            let mut next = || numbers.next().flatten();
            let align = |bits: Option<u64>| {
                Some((bits? / 8).max(1)).filter(|align| align.is_power_of_two() && *align < 1 << 16)
            };
            let table = match kind {
                b'i' => &mut layout.integers,
                b'f' => &mut layout.floats,
                b'v' => &mut layout.vectors,
                _ => {
                    match kind {
                        b'E' | b'e' => layout.big_endian = kind == b'E',
                        b'a' => layout.struct_align = align(numbers.nth(1).flatten())?,
                        b'p' if matches!(rest, [b':', ..] | [b'0', b':', ..]) => {
                            next();
                            let bits = next().filter(|bits| matches!(bits, 16 | 32 | 64))?;
                            layout.pointer_bytes = (bits / 8) as u8;
                            layout.pointer_align = align(next())?;
                        }
                        _ => {}
                    }
                    continue;
                }
            };
            let entry = (next()?, align(next())?);
            match table.binary_search_by_key(&entry.0, |known| known.0) {
                Ok(index) => table[index] = entry,
                Err(index) => table.insert(index, entry),
            }
        }
        Some(layout)
    }

    /// That of the next listed width, or of the widest.
    pub(crate) fn integer_align(&self, bits: u64) -> u64 {
        let index = self.integers.partition_point(|entry| entry.0 < bits);
        self.integers[index.min(self.integers.len() - 1)].1
    }

    pub(crate) fn float_align(&self, bits: u64) -> u64 {
        listed_or_natural(&self.floats, bits)
    }

    pub(crate) fn vector_align(&self, bits: u64) -> u64 {
        listed_or_natural(&self.vectors, bits)
    }
}

fn listed_or_natural(table: &[(u64, u64)], bits: u64) -> u64 {
    match table.binary_search_by_key(&bits, |entry| entry.0) {
        Ok(index) => table[index].1,
        Err(_) => bits.div_ceil(8).next_power_of_two(),
    }
}
