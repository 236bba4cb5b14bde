//! What the dimensions of a relational domain stand for.

use parfix_domains::Sign;
use parfix_domains::relational::Dimension;
use parfix_ir::{Body, Type, Var};

/// Whose quantity a dimension is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    /// A variable, on entry to the block.
    Variable(u32),
    Register(u32),
    /// An argument of the running routine, as it was passed.
    Parameter(u32),
    /// An argument of the call being made.
    Argument(u32),
    /// What the running routine returns.
    Result,
    /// The loop with this head.
    Loop(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// An integer, read with its holder's sign; the offset of a pointer; the count of a loop.
    Value,
    /// For a pointer, its object has `unit × this + rest` bytes. Counting elements and not bytes
    /// keeps `i < n` a difference. The size of a block never changes, so neither does this.
    Size { unit: u16, rest: u16 },
    /// For a pointer, the length of the string that starts there.
    Length,
}

impl Quantity {
    pub const BYTES: Quantity = Quantity::Size { unit: 1, rest: 0 };
}

const INDEX_BITS: u32 = 26;

impl Holder {
    pub fn value(self) -> Dimension {
        self.dimension(Quantity::Value)
    }

    pub fn dimension(self, quantity: Quantity) -> Dimension {
        let (scope, index) = match self {
            Holder::Variable(index) => (0, index),
            Holder::Register(index) => (1, index),
            Holder::Parameter(index) => (2, index),
            Holder::Argument(index) => (3, index),
            Holder::Result => (4, 0),
            Holder::Loop(head) => (5, head),
        };
        let (kind, unit, rest) = match quantity {
            Quantity::Value => (0, 0, 0),
            Quantity::Size { unit, rest } => (1, unit, rest),
            Quantity::Length => (2, 0, 0),
        };
        debug_assert!(index >> INDEX_BITS == 0);
        let holder = scope << INDEX_BITS | u64::from(index);
        Dimension(holder << 34 | kind << 32 | u64::from(unit) << 16 | u64::from(rest))
    }
}

pub fn decode(Dimension(word): Dimension) -> (Holder, Quantity) {
    let index = (word >> 34) as u32 & ((1 << INDEX_BITS) - 1);
    let holder = match word >> (34 + INDEX_BITS) {
        0 => Holder::Variable(index),
        1 => Holder::Register(index),
        2 => Holder::Parameter(index),
        3 => Holder::Argument(index),
        4 => Holder::Result,
        _ => Holder::Loop(index),
    };
    let quantity = match word >> 32 & 3 {
        0 => Quantity::Value,
        1 => Quantity::Size { unit: (word >> 16) as u16, rest: word as u16 },
        _ => Quantity::Length,
    };
    (holder, quantity)
}

/// The number of times that the loop of `head` has come round.
pub fn counter(head: usize) -> Dimension {
    Holder::Loop(head as u32).value()
}

/// How the dimension of a variable reads its bits: as the source does, where that is known.
pub fn sign_of(body: &Body, var: Var) -> Sign {
    match &body.vars[var.index()].source {
        Some(source) if source.unsigned => Sign::Unsigned,
        Some(_) => Sign::Signed,
        None => usual_sign(body.type_of(var)),
    }
}

/// Most 64-bit values without a name are sizes.
pub fn usual_sign(ty: Type) -> Sign {
    if ty == Type::Int(64) { Sign::Unsigned } else { Sign::Signed }
}
