//! LLVM's types, laid out as they are parsed. All pointers are one type.

use std::sync::Arc;

use parfix_ir::{Shape, Signature, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cursor::{Cursor, MAX_NESTING, too_deep};
use super::layout::Layout;
use super::lexer::{Name, Token, decimal};
use crate::error::{Parsed, fail};

/// The largest type, such that offsets stay far inside an `i64`.
pub(crate) const MAX_BYTES: u64 = 1 << 60;
/// A first-class aggregate with more scalars than this is one opaque value.
const MAX_LEAVES: u64 = 64;

/// The data layout and the named types of a module.
#[derive(Default)]
pub(crate) struct Types<'a> {
    pub(crate) layout: Layout,
    pub(crate) named: FxHashMap<Name<'a>, Ty>,
}

#[derive(Clone, Debug)]
pub(crate) enum Ty {
    /// `void`, `label`, `token`, and structs without a body: no value and no size.
    Void,
    Metadata,
    Int(u32),
    Float(u8),
    Pointer,
    /// This many bits that are not modelled, such as `bfloat`.
    Bits(u32),
    Function(Arc<FunctionTy>),
    Compound(Arc<Compound>),
}

#[derive(Clone, Debug)]
pub(crate) struct FunctionTy {
    pub(crate) result: Ty,
    pub(crate) parameters: Vec<Ty>,
    pub(crate) variadic: bool,
}

#[derive(Debug)]
pub(crate) struct Compound {
    pub(crate) parts: Parts,
    /// Without the padding of a vector.
    bytes: u64,
    align: u64,
    leaves: u64,
    depth: u32,
}

#[derive(Debug)]
pub(crate) enum Parts {
    /// Fields and their offsets.
    Struct(Vec<(u64, Ty)>),
    Array(u64, Ty),
    Vector(u64, Ty),
}

/// The scalars that a value is split into, with their offsets.
pub(crate) type Leaves = SmallVec<[(u64, Type); 2]>;

impl Ty {
    pub(crate) fn parts(&self) -> Option<&Parts> {
        match self {
            Ty::Compound(compound) => Some(&compound.parts),
            _ => None,
        }
    }

    /// The number of scalars, however many. A vector is one.
    pub(crate) fn leaf_count(&self) -> u64 {
        match self {
            Ty::Void | Ty::Metadata | Ty::Function(_) => 0,
            Ty::Compound(compound) => compound.leaves,
            _ => 1,
        }
    }

    /// Whether it is a struct or an array whose values are split into their scalars.
    pub(crate) fn is_split(&self) -> bool {
        matches!(self.parts(), Some(Parts::Struct(_) | Parts::Array(..)))
            && self.leaf_count() <= MAX_LEAVES
    }

    pub(crate) fn is_vector(&self) -> bool {
        matches!(self.parts(), Some(Parts::Vector(..)))
    }

    fn depth(&self) -> u32 {
        match self {
            Ty::Compound(compound) => compound.depth,
            _ => 0,
        }
    }
}

impl Layout {
    /// The bytes that a load or a store touches.
    pub(crate) fn store_bytes(&self, ty: &Ty) -> u64 {
        match ty {
            Ty::Void | Ty::Metadata | Ty::Function(_) => 0,
            Ty::Int(bits) | Ty::Bits(bits) => bits.div_ceil(8).into(),
            Ty::Float(bits) => (bits / 8).into(),
            Ty::Pointer => self.pointer_bytes.into(),
            Ty::Compound(compound) => compound.bytes,
        }
    }

    pub(crate) fn align(&self, ty: &Ty) -> u64 {
        match ty {
            Ty::Void | Ty::Metadata | Ty::Function(_) => 1,
            Ty::Int(bits) => self.integer_align((*bits).into()),
            Ty::Float(bits) => self.float_align((*bits).into()),
            Ty::Bits(bits) => self.float_align((*bits).into()),
            Ty::Pointer => self.pointer_align,
            Ty::Compound(compound) => compound.align,
        }
    }

    /// The distance between the elements of an array.
    pub(crate) fn size(&self, ty: &Ty) -> u64 {
        self.store_bytes(ty).next_multiple_of(self.align(ty))
    }

    pub(crate) fn shape(&self, ty: &Ty, align: Option<u32>) -> Shape {
        let element_bytes = match ty.parts() {
            Some(Parts::Array(_, element)) => Some(self.size(element)).filter(|&bytes| bytes > 0),
            _ => None,
        };
        let align = align.unwrap_or_else(|| self.align(ty).min(1 << 31) as u32);
        Shape { bytes: self.size(ty), align, element_bytes }
    }

    pub(crate) fn scalar_bytes(&self, ty: Type) -> u32 {
        match ty {
            Type::Int(bits) | Type::Float(bits) => bits.div_ceil(8).into(),
            Type::Pointer => self.pointer_bytes.into(),
            Type::Opaque(bytes) => bytes,
        }
    }

    /// The type of the one variable that holds a value, if it takes exactly one.
    pub(crate) fn scalar(&self, ty: &Ty) -> Option<Type> {
        match *ty {
            Ty::Int(bits @ ..=128) => Some(Type::Int(bits as u8)),
            Ty::Float(bits) => Some(Type::Float(bits)),
            Ty::Pointer => Some(Type::Pointer),
            _ if ty.leaf_count() == 0 || ty.is_split() => None,
            _ => Some(Type::Opaque(self.store_bytes(ty).min(u32::MAX.into()) as u32)),
        }
    }

    pub(crate) fn leaves(&self, ty: &Ty) -> Leaves {
        let mut leaves = Leaves::new();
        self.push_leaves(ty, 0, &mut leaves);
        leaves
    }

    fn push_leaves(&self, ty: &Ty, at: u64, leaves: &mut Leaves) {
        match (self.scalar(ty), ty.parts()) {
            (Some(scalar), _) => leaves.push((at, scalar)),
            _ if ty.leaf_count() == 0 => {}
            (_, Some(Parts::Struct(fields))) => {
                for (offset, field) in fields {
                    self.push_leaves(field, at + offset, leaves);
                }
            }
            (_, Some(Parts::Array(length, element))) => {
                for index in 0..*length {
                    self.push_leaves(element, at + index * self.size(element), leaves);
                }
            }
            _ => {}
        }
    }

    pub(crate) fn signature(&self, function: &FunctionTy) -> Signature {
        let scalars = |ty| self.leaves(ty).into_iter().map(|leaf| leaf.1);
        Signature {
            parameters: function.parameters.iter().flat_map(scalars).collect(),
            results: scalars(&function.result).collect(),
            variadic: function.variadic,
        }
    }

    pub(crate) fn structure(&self, at: usize, types: Vec<Ty>, packed: bool) -> Parsed<Ty> {
        let (mut bytes, mut leaves, mut depth) = (0u64, 0u64, 0);
        let mut align = if packed { 1 } else { self.struct_align };
        let mut fields = Vec::with_capacity(types.len());
        for ty in types {
            let field_align = if packed { 1 } else { self.align(&ty) };
            let offset = bytes.next_multiple_of(field_align);
            bytes = (offset + self.size(&ty)).min(MAX_BYTES + 1);
            align = align.max(field_align);
            leaves = leaves.saturating_add(ty.leaf_count());
            depth = depth.max(ty.depth());
            fields.push((offset, ty));
        }
        let bytes = bytes.next_multiple_of(align);
        compound(at, Compound { parts: Parts::Struct(fields), bytes, align, leaves, depth })
    }

    fn array(&self, at: usize, length: u64, element: Ty) -> Parsed<Ty> {
        let array = Compound {
            bytes: length.saturating_mul(self.size(&element)),
            align: self.align(&element),
            leaves: length.saturating_mul(element.leaf_count()),
            depth: element.depth(),
            parts: Parts::Array(length, element),
        };
        compound(at, array)
    }

    pub(crate) fn vector(&self, at: usize, length: u64, element: Ty) -> Parsed<Ty> {
        let element_bits = match element {
            Ty::Int(bits) => bits.into(),
            Ty::Float(_) | Ty::Bits(_) | Ty::Pointer => self.store_bytes(&element) * 8,
            _ => 0,
        };
        let bits = length.saturating_mul(element_bits);
        if !(1..=u32::MAX.into()).contains(&bits) {
            return fail(at, "this is not a valid vector type");
        }
        let (bytes, align) = (bits.div_ceil(8), self.vector_align(bits));
        let parts = Parts::Vector(length, element);
        compound(at, Compound { parts, bytes, align, leaves: 1, depth: 0 })
    }
}

/// Checks the limits, and counts the level that this type adds.
fn compound(at: usize, mut compound: Compound) -> Parsed<Ty> {
    compound.depth += 1;
    if compound.depth > MAX_NESTING {
        return too_deep(at);
    }
    if compound.bytes > MAX_BYTES {
        return fail(at, "this type is larger than the limit of 2^60 bytes");
    }
    Ok(Ty::Compound(Arc::new(compound)))
}

fn primitive(word: &[u8]) -> Option<Ty> {
    Some(match word {
        [b'i', digits @ ..] => {
            Ty::Int(decimal(digits).filter(|bits| (1..=1 << 23).contains(bits))? as u32)
        }
        b"ptr" => Ty::Pointer,
        b"void" | b"label" | b"token" | b"opaque" => Ty::Void,
        b"metadata" => Ty::Metadata,
        b"half" => Ty::Float(16),
        b"float" => Ty::Float(32),
        b"double" => Ty::Float(64),
        b"x86_fp80" => Ty::Float(80),
        b"fp128" => Ty::Float(128),
        b"bfloat" => Ty::Bits(16),
        b"x86_mmx" | b"target" => Ty::Bits(64),
        b"ppc_fp128" => Ty::Bits(128),
        b"x86_amx" => Ty::Bits(8192),
        _ => return None,
    })
}

impl Cursor<'_, '_> {
    pub(crate) fn at_type(&self) -> bool {
        match self.token {
            Token::Word => primitive(self.slice).is_some(),
            Token::Local | Token::OpenBracket | Token::OpenBrace | Token::OpenAngle => true,
            _ => false,
        }
    }

    pub(crate) fn ty(&mut self) -> Parsed<Ty> {
        let (at, missing) = (self.at, self.missing.len());
        let ty = self.type_or_missing()?;
        match self.missing.get(missing) {
            Some(name) => fail(at, format!("the type `%{name}` is not defined")),
            None => Ok(ty),
        }
    }

    /// Parses a type. Its layout is wrong if this adds to `missing`.
    pub(crate) fn type_or_missing(&mut self) -> Parsed<Ty> {
        let missing = self.missing.len();
        let mut ty = match self.token {
            Token::Local => {
                let name = Name::new(&self.advance()[1..]);
                match self.token {
                    Token::Star => Ty::Void,
                    _ => self.types.named.get(&name).cloned().unwrap_or_else(|| {
                        self.missing.push(name);
                        Ty::Void
                    }),
                }
            }
            Token::Word => {
                let Some(ty) = primitive(self.slice) else { return self.expected("a type") };
                if self.advance() == b"target" {
                    self.skip()?;
                }
                ty
            }
            _ => self.nested(Self::compound_type)?,
        };
        loop {
            match self.token {
                Token::Star => {
                    self.advance();
                    self.missing.truncate(missing);
                    ty = Ty::Pointer;
                }
                Token::Open if !matches!(ty, Ty::Function(_)) => {
                    ty = self.nested(|cursor| cursor.function_type(ty))?;
                }
                Token::Word if self.slice == b"addrspace" => self.skip_with_arguments()?,
                _ => return Ok(ty),
            }
        }
    }

    fn function_type(&mut self, result: Ty) -> Parsed<Ty> {
        self.advance();
        let mut variadic = false;
        let parameters = self.list(Token::Close, |cursor| {
            variadic = cursor.eat_word("...");
            if variadic { Ok(Ty::Void) } else { cursor.member_type() }
        })?;
        Ok(Ty::Function(Arc::new(FunctionTy { result, parameters, variadic })))
    }

    /// A type inside another. Keeping functions out keeps the depth of every type counted.
    fn member_type(&mut self) -> Parsed<Ty> {
        let at = self.at;
        match self.type_or_missing()? {
            Ty::Function(_) => fail(at, "a function type cannot be part of another type"),
            ty => Ok(ty),
        }
    }

    fn compound_type(&mut self) -> Parsed<Ty> {
        let (at, layout) = (self.at, &self.types.layout);
        let angled = self.eat(Token::OpenAngle);
        let ty = if self.eat(Token::OpenBrace) {
            layout.structure(at, self.list(Token::CloseBrace, Self::member_type)?, angled)?
        } else if angled || self.eat(Token::OpenBracket) {
            if self.eat_word("vscale") {
                self.expect_word("x")?;
            }
            let length = self.number()?;
            self.expect_word("x")?;
            let element = self.member_type()?;
            if angled {
                layout.vector(at, length, element)?
            } else {
                self.expect(Token::CloseBracket, "`]`")?;
                layout.array(at, length, element)?
            }
        } else {
            return self.expected("a type");
        };
        if angled {
            self.expect(Token::CloseAngle, "`>`")?;
        }
        Ok(ty)
    }
}
