//! Operands, operations and terminators.
#![allow(missing_docs, reason = "fields are described with their variant")]

use crate::{BlockId, FunctionId, GlobalId, Place, SlotId, Type, Var};

/// What an operation reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// The current value of a variable.
    Var(Var),
    /// An integer constant, sign-extended from `bits`: a true `i1` is -1.
    Int { bits: u8, value: i128 },
    /// A floating-point constant that an `f64` holds exactly.
    Float { bits: u8, value: f64 },
    /// The null pointer.
    Null,
    /// An address in a global.
    Global { global: GlobalId, offset: i64 },
    /// An address in a slot of the running function.
    Slot { slot: SlotId, offset: i64 },
    /// The address of a function.
    Function(FunctionId),
    /// An uninitialised value.
    Uninitialized(Type),
    /// Any initialised value: `poison`, the address of a label, a constant that is not modelled.
    Unknown(Type),
}

/// An operation and its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub op: Op,
    pub place: Option<Place>,
}

/// An operation. It reads all its operands before it assigns `to`, which may be one of them.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    /// Copies a value, initialised or not.
    Assign { to: Var, value: Operand },
    /// Integer arithmetic that wraps around. Of a `Sub`, an earlier test may have shown the `order`
    /// of the operands: that `left` is greater, or greater or equal.
    Binary {
        to: Var,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        overflow: Overflow,
        order: Option<Predicate>,
    },
    /// Whether `Add`, `Sub` or `Mul` would leave the signed or unsigned range, as an `i1`.
    Overflows { to: Var, op: BinaryOp, signed: bool, left: Operand, right: Operand },
    /// Compares integers or pointers.
    Compare { to: Var, predicate: Predicate, left: Operand, right: Operand },
    /// Floating-point arithmetic. Negation subtracts from -0.
    FloatBinary { to: Var, op: FloatOp, left: Operand, right: Operand },
    /// Compares floating-point numbers.
    FloatCompare { to: Var, predicate: FloatPredicate, left: Operand, right: Operand },
    /// Converts to the type of `to`.
    Cast { to: Var, cast: Cast, value: Operand },
    /// Chooses by an `i1`.
    Select { to: Var, condition: Operand, then: Operand, otherwise: Operand },
    /// Pointer arithmetic: `base + bytes + Σ index × scale`. On the way it enters `members`, the
    /// outermost first. It takes `base` to lie in a struct of `view` bytes: 0 for none, and
    /// `u32::MAX` for the step back of `container_of`.
    Offset {
        to: Var,
        base: Operand,
        bytes: i64,
        indices: Box<[Index]>,
        members: Box<[Member]>,
        view: u32,
    },
    /// Requires a lane of a vector to be below `lanes`.
    Lane { index: Operand, lanes: u64 },
    /// Reads a value of the type of `to`. `known` holds that
    /// very value already, from an earlier access.
    Load { to: Var, address: Operand, access: Access, known: Option<Operand> },
    /// Writes a value.
    Store { address: Operand, value: Operand, access: Access },
    /// `llvm.memmove`, or `llvm.memcpy`, whose ranges must be `disjoint` or the same.
    Copy { destination: Operand, source: Operand, bytes: Operand, disjoint: bool },
    /// `llvm.memset`; `byte` is an `i8`.
    Fill { destination: Operand, byte: Operand, bytes: Operand },
    /// Creates a dynamic slot of `count` elements, an unsigned number.
    Allocate { to: Var, slot: SlotId, count: Operand },
    /// Ends the scope of the slot that `address` names, which may be dynamic. Pointers to it dangle
    /// from here on, and an operand that names it later means its next life.
    Release { address: Operand },
    /// Calls a function. An `invoke` ends its block, before [`Terminator::Invoked`].
    Call(Box<Call>),
    /// `va_start`: points the `va_list` at `list` to the extra arguments. `va_copy` is a `Copy`.
    VaStart { list: Operand },
    /// LLVM's `va_arg` instruction, which clang expands on most targets.
    VaArg { to: Var, list: Operand },
    /// An operation that is not modelled and touches no memory: the result is any value, which may
    /// hold addresses from `inputs`.
    Unknown { to: Var, inputs: Box<[Operand]> },
    /// Inline assembly, or another operation that is not modelled and may touch memory. It acts as
    /// a call to an unknown function that `what` describes.
    Opaque { results: Box<[Var]>, inputs: Box<[Operand]>, what: Box<str> },
    /// A fault between constants that the compiler folded away.
    Fault(Fault),
}

/// An integer operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SignedDiv,
    UnsignedDiv,
    SignedRem,
    UnsignedRem,
    ShiftLeft,
    LogicalShiftRight,
    ArithmeticShiftRight,
    And,
    Or,
    Xor,
}

/// Which range the source expects `Add`, `Sub`, `Mul` or `ShiftLeft` to stay in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// The signed one: leaving it is undefined.
    Signed,
    /// The unsigned one, as far as is known: leaving it is defined.
    Unsigned,
    /// That of one object: it is the difference of two pointers.
    Object,
    /// None: the compiler made this operation, or it asks for wraparound.
    Ignored,
}

/// An integer or pointer comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Equal,
    NotEqual,
    SignedLess,
    SignedLessOrEqual,
    SignedGreater,
    SignedGreaterOrEqual,
    UnsignedLess,
    UnsignedLessOrEqual,
    UnsignedGreater,
    UnsignedGreaterOrEqual,
}

/// A floating-point operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    /// A product that the next addition may take without rounding.
    FusedMul,
    Div,
    Rem,
}

/// A floating-point comparison, as the outcomes that make it true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FloatPredicate {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    pub unordered: bool,
}

/// A conversion. One between pointer types is no operation at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cast {
    Truncate,
    ZeroExtend,
    SignExtend,
    PointerToInt,
    IntToPointer,
    SignedToFloat,
    UnsignedToFloat,
    FloatToSigned,
    FloatToUnsigned,
    FloatToFloat,
    /// The same bits as another type.
    Reinterpret,
}

/// One variable term of an [`Op::Offset`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Index {
    /// A signed integer.
    pub value: Operand,
    /// The size of an element.
    pub scale: i64,
    /// The length of the array type that it indexes. `None` for plain pointer arithmetic.
    pub length: Option<u64>,
}

/// A part of an object that bounds the pointers derived from it: an array in a struct, a row of an
/// array, or an inner struct that ends with an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    /// How much of the [`Op::Offset`]'s `bytes` leads to its start.
    pub bytes: i64,
    /// How many of the indices do.
    pub indices: u32,
    /// Its size.
    pub size: u32,
    pub kind: MemberKind,
}

/// How a [`Member`] bounds its pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    /// At both ends.
    Array,
    /// An array that ends its struct: at its end too, unless the struct was given extra room.
    Last,
    /// A last array of 0 or 1 elements, which asks for extra room: at its start alone.
    Flexible,
    /// An inner struct: not at all, but its last array has no extra room.
    Struct,
}

/// How memory is read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// The number of bytes touched.
    pub bytes: u32,
    /// The alignment that the access requires.
    pub align: u32,
    /// Whether it is `volatile` or atomic.
    pub volatile: bool,
    /// Whether it is atomic and not `volatile`, so that only other threads change what it reads.
    pub atomic: bool,
}

/// A direct or indirect call.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The variables that receive the results; their types are what the caller expects.
    pub results: Vec<Var>,
    /// [`Operand::Function`] for a direct call, also through a cast.
    pub callee: Operand,
    pub arguments: Vec<Argument>,
}

/// An argument of a call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Argument {
    pub value: Operand,
    /// Whether it must be initialised (`noundef`). Pieces of a struct need not be.
    pub must_be_initialized: bool,
    /// The size of the struct that `value` points to, if that is passed by value.
    pub by_value: Option<u64>,
}

/// The kind of an [`Op::Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    DivisionByZero,
    SignedOverflow,
    ShiftCount,
    /// A signed `<<` that loses bits, which gcc and clang define.
    ShiftOverflow,
    FloatConversion,
}

/// The end of a block.
#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    Jump(BlockId),
    /// Branches on an `i1`.
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Case values are distinct, and sign-extended like [`Operand::Int`].
    Switch {
        value: Operand,
        cases: Vec<(i128, BlockId)>,
        default: BlockId,
    },
    /// Goes to any of these: a computed goto, or `asm goto`.
    Any(Vec<BlockId>),
    /// The call that ends the block either returned or threw.
    Invoked {
        normal: BlockId,
        unwind: BlockId,
    },
    Return(Vec<Operand>),
    /// Goes on unwinding in the caller.
    Resume,
    Unreachable,
}
