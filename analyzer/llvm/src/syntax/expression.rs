//! The operations that are written alike as instructions and as constant expressions.

use parfix_ir::{BinaryOp, Cast, FloatOp, FloatPredicate, Predicate};

use super::cursor::Cursor;
use super::lexer::Token;
use super::types::{Parts, Ty};
use super::value::Typed;
use crate::error::{Parsed, fail};

pub(crate) struct Expression<'a> {
    pub(crate) operator: Operator,
    pub(crate) flags: Flags,
    pub(crate) operands: smallvec::SmallVec<[Typed<'a>; 3]>,
    /// The type of the result.
    pub(crate) ty: Ty,
}

#[derive(Clone)]
pub(crate) enum Operator {
    Binary(BinaryOp),
    FloatBinary(FloatOp),
    Negate,
    Compare(Predicate),
    FloatCompare(FloatPredicate),
    Cast(Cast),
    Select,
    Freeze,
    /// `getelementptr` into this type.
    Address(Ty),
    /// The path of an `extractvalue`.
    Extract(Vec<u64>),
    /// The path of an `insertvalue`.
    Insert(Vec<u64>),
    ExtractElement,
    InsertElement,
    Shuffle,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Flags {
    pub(crate) no_signed_wrap: bool,
    pub(crate) no_unsigned_wrap: bool,
}

/// The operator that a word starts. Predicates, types and paths are filled in as they are parsed.
pub(crate) fn operator(word: &[u8]) -> Option<Operator> {
    Some(match word {
        b"getelementptr" => Operator::Address(Ty::Void),
        b"add" => Operator::Binary(BinaryOp::Add),
        b"sub" => Operator::Binary(BinaryOp::Sub),
        b"mul" => Operator::Binary(BinaryOp::Mul),
        b"sdiv" => Operator::Binary(BinaryOp::SignedDiv),
        b"udiv" => Operator::Binary(BinaryOp::UnsignedDiv),
        b"srem" => Operator::Binary(BinaryOp::SignedRem),
        b"urem" => Operator::Binary(BinaryOp::UnsignedRem),
        b"shl" => Operator::Binary(BinaryOp::ShiftLeft),
        b"lshr" => Operator::Binary(BinaryOp::LogicalShiftRight),
        b"ashr" => Operator::Binary(BinaryOp::ArithmeticShiftRight),
        b"and" => Operator::Binary(BinaryOp::And),
        b"or" => Operator::Binary(BinaryOp::Or),
        b"xor" => Operator::Binary(BinaryOp::Xor),
        b"fadd" => Operator::FloatBinary(FloatOp::Add),
        b"fsub" => Operator::FloatBinary(FloatOp::Sub),
        b"fmul" => Operator::FloatBinary(FloatOp::Mul),
        b"fdiv" => Operator::FloatBinary(FloatOp::Div),
        b"frem" => Operator::FloatBinary(FloatOp::Rem),
        b"fneg" => Operator::Negate,
        b"icmp" => Operator::Compare(Predicate::Equal),
        b"fcmp" => Operator::FloatCompare(float_predicate(b"false")?),
        b"trunc" => Operator::Cast(Cast::Truncate),
        b"zext" => Operator::Cast(Cast::ZeroExtend),
        b"sext" => Operator::Cast(Cast::SignExtend),
        b"ptrtoint" | b"ptrtoaddr" => Operator::Cast(Cast::PointerToInt),
        b"inttoptr" => Operator::Cast(Cast::IntToPointer),
        b"sitofp" => Operator::Cast(Cast::SignedToFloat),
        b"uitofp" => Operator::Cast(Cast::UnsignedToFloat),
        b"fptosi" => Operator::Cast(Cast::FloatToSigned),
        b"fptoui" => Operator::Cast(Cast::FloatToUnsigned),
        b"fpext" | b"fptrunc" => Operator::Cast(Cast::FloatToFloat),
        b"bitcast" | b"addrspacecast" => Operator::Cast(Cast::Reinterpret),
        b"select" => Operator::Select,
        b"freeze" => Operator::Freeze,
        b"extractvalue" => Operator::Extract(Vec::new()),
        b"insertvalue" => Operator::Insert(Vec::new()),
        b"extractelement" => Operator::ExtractElement,
        b"insertelement" => Operator::InsertElement,
        b"shufflevector" => Operator::Shuffle,
        _ => return None,
    })
}

fn predicate(word: &[u8]) -> Option<Predicate> {
    Some(match word {
        b"eq" => Predicate::Equal,
        b"ne" => Predicate::NotEqual,
        b"slt" => Predicate::SignedLess,
        b"sle" => Predicate::SignedLessOrEqual,
        b"sgt" => Predicate::SignedGreater,
        b"sge" => Predicate::SignedGreaterOrEqual,
        b"ult" => Predicate::UnsignedLess,
        b"ule" => Predicate::UnsignedLessOrEqual,
        b"ugt" => Predicate::UnsignedGreater,
        b"uge" => Predicate::UnsignedGreaterOrEqual,
        _ => return None,
    })
}

fn float_predicate(word: &[u8]) -> Option<FloatPredicate> {
    let (less, equal, greater) = match word {
        b"false" | b"uno" => (false, false, false),
        b"true" | b"ord" => (true, true, true),
        b"oeq" | b"ueq" => (false, true, false),
        b"one" | b"une" => (true, false, true),
        b"olt" | b"ult" => (true, false, false),
        b"ole" | b"ule" => (true, true, false),
        b"ogt" | b"ugt" => (false, false, true),
        b"oge" | b"uge" => (false, true, true),
        _ => return None,
    };
    Some(FloatPredicate { less, equal, greater, unordered: word[0] == b'u' || word == b"true" })
}

/// The part of an aggregate that a path leads to, and how many scalars come before it.
pub(crate) fn member<'t>(mut ty: &'t Ty, path: &[u64]) -> Option<(&'t Ty, u64)> {
    let mut before = 0u64;
    for &index in path {
        let skipped;
        (skipped, ty) = match ty.parts()? {
            Parts::Struct(fields) => {
                let field = &fields.get(usize::try_from(index).ok()?)?.1;
                let earlier = fields[..index as usize].iter().map(|field| field.1.leaf_count());
                (earlier.fold(0, u64::saturating_add), field)
            }
            Parts::Array(length, element) if index < *length => {
                (index.saturating_mul(element.leaf_count()), element)
            }
            _ => return None,
        };
        before = before.saturating_add(skipped);
    }
    Some((ty, before))
}

impl<'a> Cursor<'a, '_> {
    /// Skips the flags of an instruction, up to its first type, predicate or parenthesis.
    pub(crate) fn flags(&mut self) -> Parsed<Flags> {
        let mut flags = Flags::default();
        while self.token == Token::Word && !self.at_type() {
            match self.slice {
                b"nsw" => flags.no_signed_wrap = true,
                b"nuw" => flags.no_unsigned_wrap = true,
                b"inrange" => {
                    self.skip_with_arguments()?;
                    continue;
                }
                word if predicate(word).is_some() || float_predicate(word).is_some() => break,
                _ => {}
            }
            self.advance();
        }
        Ok(flags)
    }

    /// Parses what follows the word of an operator. A comma that ends an instruction's operands
    /// is consumed.
    pub(crate) fn expression(
        &mut self,
        mut operator: Operator,
        constant: bool,
    ) -> Parsed<Expression<'a>> {
        let (at, flags) = (self.at, self.flags()?);
        match (&mut operator, predicate(self.slice), float_predicate(self.slice)) {
            (Operator::Compare(slot), Some(found), _) => (*slot, _) = (found, self.advance()),
            (Operator::FloatCompare(slot), _, Some(found)) => (*slot, _) = (found, self.advance()),
            (Operator::Compare(_) | Operator::FloatCompare(_), ..) => {
                return self.expected("a predicate");
            }
            _ => {}
        }
        if constant {
            self.expect(Token::Open, "`(`")?;
        }
        if let Operator::Address(source) = &mut operator {
            *source = self.ty()?;
            self.comma()?;
        }
        let shares_type = !constant
            && matches!(
                operator,
                Operator::Binary(_)
                    | Operator::FloatBinary(_)
                    | Operator::Compare(_)
                    | Operator::FloatCompare(_)
            );
        let mut operands = smallvec::SmallVec::<[Typed; 3]>::new();
        operands.push(self.typed()?);
        while self.eat(Token::Comma) && self.token != Token::MetadataName {
            match (&mut operator, self.token) {
                (Operator::Extract(path) | Operator::Insert(path), Token::Integer) => {
                    path.push(self.number()?);
                }
                _ if shares_type => operands.push(self.value(operands[0].ty.clone())?),
                _ => {
                    self.eat_word("inrange");
                    operands.push(self.typed()?);
                }
            }
        }
        let ty = if let Operator::Cast(_) = operator {
            self.expect_word("to")?;
            self.ty()?
        } else {
            match self.result_type(&operator, &operands) {
                Some(ty) => ty,
                None => return fail(at, "the operands do not fit this operation"),
            }
        };
        if constant {
            self.expect(Token::Close, "`)`")?;
        }
        Ok(Expression { operator, flags, operands, ty })
    }

    fn result_type(&self, operator: &Operator, operands: &[Typed]) -> Option<Ty> {
        // An operation on vectors gives as many results as they have elements.
        let each = |of: &Ty, result: Ty| match of.parts() {
            Some(Parts::Vector(length, _)) => self.types.layout.vector(0, *length, result).ok(),
            _ => Some(result),
        };
        let element = |of: &Ty| match of.parts()? {
            Parts::Vector(_, element) => Some(element.clone()),
            _ => None,
        };
        match (operator, operands) {
            (Operator::Compare(_) | Operator::FloatCompare(_), [a, _]) => each(&a.ty, Ty::Int(1)),
            (Operator::Binary(_) | Operator::FloatBinary(_) | Operator::Insert(_), [a, _])
            | (Operator::Negate | Operator::Freeze, [a])
            | (Operator::Select, [_, a, _])
            | (Operator::InsertElement, [a, _, _]) => Some(a.ty.clone()),
            (Operator::Address(_), _) => {
                let vector = operands.iter().find(|operand| operand.ty.is_vector());
                each(&vector.unwrap_or(&operands[0]).ty, Ty::Pointer)
            }
            (Operator::Extract(path), [a]) => Some(member(&a.ty, path)?.0.clone()),
            (Operator::ExtractElement, [a, _]) => element(&a.ty),
            (Operator::Shuffle, [a, _, mask]) => each(&mask.ty, element(&a.ty)?),
            _ => None,
        }
    }
}
