//! Numbers in a stream of bits, lowest bit first.

/// A position in a stream. Past the end it reads zeros, so callers check `at` once for each record.
pub(crate) struct Bits<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) at: u64,
}

/// The widest field, and the widest chunk of a variable one.
pub(crate) const MAX_WIDTH: u32 = 32;

impl Bits<'_> {
    /// At least the next 57 bits.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get((self.at / 8) as usize..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.at % 8)
    }

    #[inline]
    pub(crate) fn fixed(&mut self, width: u32) -> u64 {
        let value = self.peek() & ((1 << width) - 1);
        self.at += u64::from(width);
        value
    }

    /// A number in chunks of `width` bits, whose top bit says that another follows.
    #[inline]
    pub(crate) fn variable(&mut self, width: u32) -> Option<u64> {
        let (mut value, mut shift, more) = (0, 0, 1 << (width - 1));
        while shift < u64::BITS {
            let chunk = self.fixed(width);
            value |= (chunk & (more - 1)) << shift;
            if chunk < more {
                return Some(value);
            }
            shift += width - 1;
        }
        None
    }

    /// Moves to the start of a 32-bit word.
    pub(crate) fn align(&mut self) {
        self.at = self.at.next_multiple_of(32);
    }
}

/// A number whose lowest bit is its sign. Minus zero stands for the least number.
pub(crate) fn signed(raw: u64) -> i64 {
    match ((raw >> 1) as i64, raw & 1) {
        (magnitude, 0) => magnitude,
        (0, _) => i64::MIN,
        (magnitude, _) => -magnitude,
    }
}
