//! Where a value comes from, if something outside the program is free to choose it.

use std::num::NonZeroU8;

/// An input of the program, and the numbers that tests have ruled out although its interval still
/// holds them. Both are kept in a few bits, so two inputs or two numbers may look the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    name: NonZeroU8,
    holes: u8,
}

impl Input {
    /// The text of the program's arguments and environment, which can be read again and again.
    pub const TEXT: Input = Input { name: NonZeroU8::MAX, holes: 0 };

    /// Whatever has decided which of a few constants a function of the program returns.
    pub const RESULT: Input = Input { name: NonZeroU8::new(254).unwrap(), holes: 0 };

    /// The input that `number` stands for.
    pub fn new(number: usize) -> Input {
        Input { name: NonZeroU8::MIN.saturating_add((number % 253) as u8), holes: 0 }
    }

    /// Whether the two may be one input.
    pub fn is(self, other: Input) -> bool {
        self.name == other.name
    }

    /// The same, once it is known not to be `number`.
    pub fn without(self, number: i128) -> Input {
        Input { holes: self.holes | 1 << number.rem_euclid(7), ..self }
    }

    /// Whether no test has ruled `number` out.
    pub fn allows(self, number: i128) -> bool {
        self.without(number) != self
    }

    /// Whether no test has ruled a number out.
    pub fn is_whole(self) -> bool {
        self.holes == 0
    }

    pub(crate) fn join(self, other: Input) -> Input {
        Input { name: self.name.max(other.name), holes: self.holes | other.holes }
    }
}
