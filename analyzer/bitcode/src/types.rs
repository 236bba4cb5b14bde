//! The table of types. All pointers are one type, as they are to `parfix-llvm`.

use parfix_llvm::MAX_SPLAT;

use crate::stream::Block;
use crate::{item, require};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scalar {
    Int(u32),
    Half,
    BFloat,
    Float,
    Double,
    X86Fp80,
    Fp128,
    PpcFp128,
    Pointer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ty {
    Void,
    Label,
    Token,
    Metadata,
    Mmx,
    Scalar(Scalar),
    Vector(u32, Scalar),
    /// A struct or an array, by its number. It is printed as a name, so that nothing expands.
    Compound(u32),
    Function(u32),
    /// The result of a `cmpxchg`.
    Exchanged(Scalar),
}

pub(crate) const POINTER: Ty = Ty::Scalar(Scalar::Pointer);
pub(crate) const BOOLEAN: Ty = Ty::Scalar(Scalar::Int(1));

/// What a compound type is made of. Types are numbers, as they may come later in the table.
pub(crate) enum Parts<'t> {
    Opaque,
    Struct { packed: bool, fields: &'t [u64] },
    Array { length: u64, element: u64 },
}

pub(crate) struct Signature<'t> {
    pub(crate) result: Ty,
    pub(crate) parameters: &'t [u64],
    pub(crate) variadic: bool,
}

const OPAQUE: u64 = 6;
const ARRAY: u64 = 11;
const LITERAL_STRUCT: u64 = 18;
const NAMED_STRUCT: u64 = 20;

pub(crate) struct Types {
    block: Block,
    /// A compound or a function type holds the index of its record.
    pub(crate) all: Vec<Ty>,
}

impl Types {
    pub(crate) fn read(block: Block) -> Option<Self> {
        let (mut all, mut count) = (Vec::new(), 0);
        for (index, record) in block.records().enumerate() {
            let index = u32::try_from(index).ok()?;
            let ty = match record {
                (1, &[stated]) => {
                    count = stated;
                    continue;
                }
                // The name of the next struct.
                (19, _) => continue,
                (2, _) => Ty::Void,
                (3, _) => Ty::Scalar(Scalar::Float),
                (4, _) => Ty::Scalar(Scalar::Double),
                (5, _) => Ty::Label,
                (7, &[bits @ 1..=0x80_0000]) => Ty::Scalar(Scalar::Int(bits as u32)),
                (8 | 25, _) => POINTER,
                (10, _) => Ty::Scalar(Scalar::Half),
                (12, &[length @ 1..=MAX_SPLAT, element]) => match *item(&all, element)? {
                    Ty::Scalar(element) => Ty::Vector(length as u32, element),
                    _ => return None,
                },
                (13, _) => Ty::Scalar(Scalar::X86Fp80),
                (14, _) => Ty::Scalar(Scalar::Fp128),
                (15, _) => Ty::Scalar(Scalar::PpcFp128),
                (16, _) => Ty::Metadata,
                (17, _) => Ty::Mmx,
                (21, _) => Ty::Function(index),
                (22, _) => Ty::Token,
                (23, _) => Ty::Scalar(Scalar::BFloat),
                (OPAQUE | ARRAY | LITERAL_STRUCT | NAMED_STRUCT, _) => Ty::Compound(index),
                _ => return None,
            };
            all.push(ty);
        }
        require(all.len() as u64 == count)?;
        Some(Types { block, all })
    }

    pub(crate) fn get(&self, number: u64) -> Option<Ty> {
        item(&self.all, number).copied()
    }

    pub(crate) fn parts(&self, ty: Ty) -> Option<Parts<'_>> {
        let Ty::Compound(index) = ty else { return None };
        Some(match self.block.record(index as usize) {
            (OPAQUE, _) => Parts::Opaque,
            (ARRAY, &[length, element]) => Parts::Array { length, element },
            (LITERAL_STRUCT | NAMED_STRUCT, [packed, fields @ ..]) => {
                Parts::Struct { packed: *packed != 0, fields }
            }
            _ => return None,
        })
    }

    pub(crate) fn signature(&self, ty: Ty) -> Option<Signature<'_>> {
        let Ty::Function(index) = ty else { return None };
        let [variadic, result, parameters @ ..] = self.block.record(index as usize).1 else {
            return None;
        };
        Some(Signature { result: self.get(*result)?, parameters, variadic: *variadic != 0 })
    }

    /// The type of a field or an element.
    pub(crate) fn member(&self, ty: Ty, index: u64) -> Option<Ty> {
        match (ty, index) {
            (Ty::Vector(_, element), _) | (Ty::Exchanged(element), 0) => Some(Ty::Scalar(element)),
            (Ty::Exchanged(_), 1) => Some(BOOLEAN),
            _ => match self.parts(ty)? {
                Parts::Struct { fields, .. } => self.get(*item(fields, index)?),
                Parts::Array { element, .. } => self.get(element),
                Parts::Opaque => None,
            },
        }
    }
}

impl Ty {
    /// The type of an operation that gives a `result` for each element of this one.
    pub(crate) fn each(self, result: Scalar) -> Ty {
        match self {
            Ty::Vector(length, _) => Ty::Vector(length, result),
            _ => Ty::Scalar(result),
        }
    }

    /// Itself, or the element of a vector.
    pub(crate) fn scalar(self) -> Option<Scalar> {
        match self {
            Ty::Scalar(scalar) | Ty::Vector(_, scalar) => Some(scalar),
            _ => None,
        }
    }
}
