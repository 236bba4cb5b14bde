//! What a variable or a memory cell may hold.

use crate::{Fill, Float, Input, Int, Merge, Nullness, Pointer, Sign};

/// The initialised values. A pointer keeps its form while it travels as an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// None: every bit is garbage, or there is no value at all.
    Nothing,
    /// Integers.
    Int(Int),
    /// Floating-point numbers.
    Float(Float),
    /// Pointers.
    Pointer(Pointer),
    /// Any bits.
    Any,
}

/// How an integer stands to `argc`. Nearly every program needs this one relation, to index `argv`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ArgcLink {
    /// Not known.
    #[default]
    None,
    /// It is at most `argc` plus this.
    AtMost(i8),
    /// It is equal.
    Equal,
}

impl ArgcLink {
    /// The link of a number that is at most this one plus `gap`.
    pub fn plus(self, gap: i128) -> ArgcLink {
        match self.excess().and_then(|excess| gap.checked_add(excess.into())) {
            // A few steps are all that indexing needs, and they keep the chains short.
            Some(excess @ ..=1) => ArgcLink::AtMost(excess.max(-4) as i8),
            _ => ArgcLink::None,
        }
    }

    /// By how much the number may exceed `argc`.
    pub fn excess(self) -> Option<i8> {
        match self {
            ArgcLink::None => None,
            ArgcLink::AtMost(excess) => Some(excess),
            ArgcLink::Equal => Some(0),
        }
    }

    /// One that both imply.
    pub fn join(self, other: ArgcLink) -> ArgcLink {
        match self.excess().zip(other.excess()) {
            _ if self == other => self,
            Some((a, b)) => ArgcLink::AtMost(a.max(b)),
            None => ArgcLink::None,
        }
    }

    /// The more telling of two that hold.
    pub fn meet(self, other: ArgcLink) -> ArgcLink {
        let tighter = other.excess().is_some_and(|b| self.excess().is_none_or(|a| b < a));
        if tighter && self != ArgcLink::Equal { other } else { self }
    }
}

/// A set of values, some bits of which may never have been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    /// The value, but for the bits in `uninitialized`.
    pub scalar: Scalar,
    /// The bits that may hold garbage. A value above 64 bits has all of them set, or none.
    pub uninitialized: u64,
    /// How it stands to `argc`.
    pub argc: ArgcLink,
    /// The input that is free to make it any one of these values. Without one, some of them may be
    /// there only because the analysis could not rule them out.
    pub input: Option<Input>,
}

impl Scalar {
    /// Gives "anything" one form, so that states that mean the same are equal.
    #[inline]
    fn canonical(self) -> Scalar {
        match self {
            Scalar::Int(ref int) if int.is_top() => Scalar::Any,
            Scalar::Pointer(ref pointer) if pointer.unknown && *pointer == Pointer::TOP => {
                Scalar::Any
            }
            Scalar::Float(float) if float == Float::TOP => Scalar::Any,
            other => other,
        }
    }
}

impl From<Scalar> for Value {
    #[inline]
    fn from(scalar: Scalar) -> Value {
        Value { scalar: scalar.canonical(), ..Value::BOTTOM }
    }
}

impl From<Int> for Value {
    #[inline]
    fn from(int: Int) -> Value {
        if int.is_top() { Value::ANY } else { Value { scalar: Scalar::Int(int), ..Value::BOTTOM } }
    }
}

impl From<Float> for Value {
    fn from(float: Float) -> Value {
        Scalar::Float(float).into()
    }
}

impl From<Pointer> for Value {
    #[inline]
    fn from(pointer: Pointer) -> Value {
        Scalar::Pointer(pointer).into()
    }
}

impl Value {
    /// No value.
    pub const BOTTOM: Value =
        Value { scalar: Scalar::Nothing, uninitialized: 0, argc: ArgcLink::None, input: None };
    /// Any initialised value.
    pub const ANY: Value = Value { scalar: Scalar::Any, ..Value::BOTTOM };

    /// The mask for all of a value of `bits`.
    #[inline]
    pub fn all_bits(bits: u32) -> u64 {
        u64::MAX.checked_shr(64u32.saturating_sub(bits)).unwrap_or(0)
    }

    /// A value of `bits` that was never written.
    pub fn garbage(bits: u32) -> Value {
        Value { uninitialized: Value::all_bits(bits), ..Value::BOTTOM }
    }

    /// The same with just these bits uninitialised.
    pub fn with_garbage(self, uninitialized: u64) -> Value {
        Value { uninitialized, ..self }
    }

    /// Any value, which is as uninitialised as this one.
    pub fn forgotten(&self) -> Value {
        Value { uninitialized: self.uninitialized, ..Value::ANY }
    }

    /// Whether it is initialised and zero in every bit.
    pub fn is_zero(&self) -> bool {
        self.uninitialized == 0
            && match &self.scalar {
                Scalar::Int(int) => int.as_constant() == Some(0),
                Scalar::Pointer(pointer) => *pointer == Pointer::NULL,
                _ => false,
            }
    }

    /// The integers of `bits` that a program may see, garbage included.
    #[inline]
    pub fn to_int(&self, bits: u8) -> Int {
        match self.scalar {
            Scalar::Int(int) if self.uninitialized == 0 && int.bits() == bits => int,
            _ => self.convert_to_int(bits),
        }
    }

    fn convert_to_int(&self, bits: u8) -> Int {
        let top = Int::top(bits);
        let written = match self.scalar {
            Scalar::Int(int) if int.bits() == bits => int,
            Scalar::Nothing => Int::constant(bits, 0),
            Scalar::Pointer(Pointer::NULL) => Int::constant(bits, 0),
            Scalar::Pointer(Pointer { null: Nullness::Never, .. }) => top.without(0).unwrap_or(top),
            _ => top,
        };
        let possible = written.known_bits().1 | u128::from(self.uninitialized);
        match self.uninitialized {
            0 => written,
            _ if bits > 64 => top,
            _ => Int::range(bits, 0, possible as i128),
        }
    }

    /// The floating-point numbers that a program may see, garbage included.
    pub fn to_float(&self) -> Float {
        match self.scalar {
            _ if self.is_zero() => Float::range(0.0, 0.0),
            Scalar::Float(float) if self.uninitialized == 0 => float,
            _ => Float::TOP,
        }
    }

    /// The initialised pointers, or any pointer if there are none.
    #[inline]
    pub fn to_pointer(&self) -> Pointer {
        match self.scalar {
            Scalar::Pointer(pointer) => pointer,
            Scalar::Int(int) if int.as_constant() == Some(0) => Pointer::NULL,
            Scalar::Int(int) if !int.contains(0) => {
                Pointer { null: Nullness::Never, ..Pointer::TOP }
            }
            _ => Pointer::TOP,
        }
    }

    /// The values of both.
    #[inline]
    pub fn join(&self, other: &Value) -> Value {
        self.merge(other, Merge::Join)
    }

    /// An upper bound of `self`, the old value, and `new`.
    #[inline]
    pub fn merge(&self, new: &Value, merge: Merge) -> Value {
        if self == new { *self } else { self.merge_unequal(new, merge) }
    }

    fn merge_unequal(&self, new: &Value, merge: Merge) -> Value {
        let zero = |int: &Int| int.as_constant() == Some(0);
        let scalar = match (&self.scalar, &new.scalar) {
            (only, Scalar::Nothing) | (Scalar::Nothing, only) => *only,
            (Scalar::Int(a), Scalar::Int(b)) if a.bits() == b.bits() => {
                Scalar::Int(a.merge(b, merge))
            }
            (Scalar::Pointer(a), Scalar::Pointer(b)) => Scalar::Pointer(a.merge(b, merge)),
            (Scalar::Float(a), Scalar::Float(b)) => Scalar::Float(a.merge(b, merge)),
            // Zeroed memory has no type.
            (Scalar::Int(int), Scalar::Pointer(pointer))
            | (Scalar::Pointer(pointer), Scalar::Int(int))
                if zero(int) =>
            {
                Scalar::Pointer(pointer.or_null())
            }
            (Scalar::Int(int), Scalar::Float(float)) | (Scalar::Float(float), Scalar::Int(int))
                if zero(int) =>
            {
                Scalar::Float(float.merge(&Float::range(0.0, 0.0), Merge::Join))
            }
            _ => Scalar::Any,
        };
        let (scalar, uninitialized) = (scalar.canonical(), self.uninitialized | new.uninitialized);
        let argc = self.argc.join(new.argc);
        // No proof rests on the input, so it never makes a value grow.
        let input = match (self.input, new.input) {
            _ if scalar == self.scalar => self.input,
            _ if scalar == new.scalar => new.input,
            (Some(a), Some(b)) if matches!(merge, Merge::Join) => Some(a.join(b)),
            _ => None,
        };
        Value { scalar, uninitialized, argc, input }
    }

    /// The `count` bytes of a value of `bytes` that start at its `first` least significant byte.
    pub(crate) fn part(&self, bytes: u32, first: u32, count: u32) -> Value {
        if count == bytes {
            return *self;
        }
        let scalar = match self.scalar {
            Scalar::Nothing => Scalar::Nothing,
            Scalar::Int(int) if u32::from(int.bits()) == 8 * bytes => {
                let shift = Int::constant(int.bits(), (8 * first).into());
                Scalar::Int(
                    int.shift_right(&shift, Sign::Unsigned).resize(8 * count as u8, Sign::Unsigned),
                )
            }
            _ if self.is_zero() && count <= 16 => Scalar::Int(Int::constant(8 * count as u8, 0)),
            _ => Scalar::Any,
        };
        let garbage = match self.uninitialized {
            mask if bytes <= 8 => mask >> (8 * first),
            0 => 0,
            _ => u64::MAX,
        };
        Value { uninitialized: garbage & Value::all_bits(8 * count), ..scalar.into() }
    }

    /// What each of its bytes may be.
    pub fn bytes(&self) -> Fill {
        let written = match self.scalar {
            Scalar::Nothing => Fill::NONE,
            Scalar::Int(int) if int.bits() == 8 => {
                Fill::range(int.unsigned().0 as u8, int.unsigned().1 as u8)
            }
            Scalar::Int(int) => Fill::range(0, int.unsigned().1.min(255) as u8),
            Scalar::Pointer(Pointer::NULL) => Fill::ZERO,
            _ => Fill::ANY,
        };
        if self.uninitialized == 0 { written } else { written.join(Fill::GARBAGE) }
    }
}
