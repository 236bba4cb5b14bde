//! Functions, their variables and their blocks.

use crate::{Instruction, Place, Shape, SlotId, Terminator, Var};

/// The type of a variable or an operand. Structs and arrays are split into their scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// An integer of 1 to 128 bits, neither signed nor unsigned.
    Int(u8),
    /// A floating-point number of this many bits.
    Float(u8),
    /// A pointer to data or code.
    Pointer,
    /// This many bytes whose value is not modelled: a vector, a wider integer, a huge aggregate.
    Opaque(u32),
}

/// What a function takes and returns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The fixed parameters.
    pub parameters: Vec<Type>,
    /// Nothing for `void`, several for a struct.
    pub results: Vec<Type>,
    /// Whether more arguments may follow.
    pub variadic: bool,
}

/// A function, defined or declared. Intrinsics that no [`Op`](crate::Op) stands for are declarations.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// The linker's name. Private functions of different inputs may share one.
    pub name: String,
    /// The name in the source, or the linker's without debug information.
    pub source_name: String,
    /// Parameters and results.
    pub signature: Signature,
    /// Where it is defined.
    pub place: Option<Place>,
    /// Whether other inputs could call it by name.
    pub exported: bool,
    /// Whether it is declared never to return.
    pub no_return: bool,
    /// Whether it is an `extern_weak` declaration, whose address may be null.
    pub weak: bool,
    /// The definition.
    pub body: Option<Body>,
}

/// The code of a function. Block 0 is the entry; other blocks may be unreachable from it.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// The variables that receive the fixed arguments. All others start uninitialised.
    pub parameters: Vec<Var>,
    /// Temporaries and promoted locals.
    pub vars: Vec<Variable>,
    /// Locals in memory.
    pub slots: Vec<Slot>,
    /// The control-flow graph.
    pub blocks: Vec<Block>,
    /// Whether an optimiser made it, which may run operations where the source does not.
    pub optimized: bool,
}

/// A temporary or a promoted local.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its type.
    pub ty: Type,
    /// The source variable that it holds.
    pub source: Option<SourceVariable>,
}

/// What the debug information says of a local.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceVariable {
    /// Its name.
    pub name: String,
    /// Whether its type is an unsigned integer.
    pub unsigned: bool,
}

/// A local in memory, which lives from entry to return, or to a [`Release`](crate::Op::Release).
/// A `byval` parameter is a slot that the entry block fills with [`Op::Copy`](crate::Op::Copy).
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    /// Size and alignment.
    pub shape: Shape,
    /// The source variable that it holds.
    pub source: Option<SourceVariable>,
    /// Whether [`Op::Allocate`](crate::Op::Allocate) creates it, each time anew. Its shape is then
    /// that of one element, and only a release names it.
    pub dynamic: bool,
    /// Whether it is a variable-length array, which needs an element. A block of `alloca` does not.
    pub is_array: bool,
}

/// Straight-line code.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// The instructions, in order.
    pub instructions: Vec<Instruction>,
    /// Where control goes next.
    pub terminator: Terminator,
    /// The place of the terminator.
    pub place: Option<Place>,
}

impl Body {
    /// The type of a variable.
    pub fn type_of(&self, var: Var) -> Type {
        self.vars[var.index()].ty
    }

    /// A slot, by its identifier.
    pub fn slot(&self, slot: SlotId) -> &Slot {
        &self.slots[slot.index()]
    }
}
