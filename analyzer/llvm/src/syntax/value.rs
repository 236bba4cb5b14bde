//! Names and constants, with their types.

use parfix_ir::{Operand, Type};

use super::cursor::Cursor;
use super::expression::{Expression, Flags, Operator, operator};
use super::lexer::{Name, Token, unescape};
use super::number;
use super::types::{Parts, Ty};
use crate::error::{Parsed, fail};

/// A `splat` of at most this many elements is the same as the list of them.
pub const MAX_SPLAT: u64 = 256;

pub(crate) struct Typed<'a> {
    pub(crate) ty: Ty,
    pub(crate) value: Value<'a>,
    pub(crate) at: usize,
}

pub(crate) enum Value<'a> {
    Local(Name<'a>),
    Global(Name<'a>),
    Literal(Operand),
    Zero,
    Undefined,
    /// `poison`, or a constant that is not modelled.
    Unknown,
    Bytes(Vec<u8>),
    /// As many elements as the type has, each of the size that it says.
    Aggregate(Vec<Typed<'a>>),
    Expression(Box<Expression<'a>>),
}

/// The words that [`Cursor::value`] takes, other than operators.
const VALUE_WORDS: [&[u8]; 12] = [
    b"null",
    b"true",
    b"false",
    b"undef",
    b"poison",
    b"none",
    b"zeroinitializer",
    b"blockaddress",
    b"dso_local_equivalent",
    b"no_cfi",
    b"splat",
    b"ptrauth",
];

impl<'a> Cursor<'a, '_> {
    pub(crate) fn at_value_word(&self) -> bool {
        VALUE_WORDS.contains(&self.slice) || operator(self.slice).is_some()
    }

    pub(crate) fn typed(&mut self) -> Parsed<Typed<'a>> {
        let ty = self.ty()?;
        self.value(ty)
    }

    pub(crate) fn value(&mut self, ty: Ty) -> Parsed<Typed<'a>> {
        let at = self.at;
        let value = match (self.token, &ty) {
            (Token::Local, _) => Value::Local(Name::new(&self.advance()[1..])),
            (Token::Global, Ty::Pointer) => Value::Global(Name::new(&self.advance()[1..])),
            (Token::Integer, &Ty::Int(bits @ ..=128)) => {
                Value::Literal(number::integer(self.advance(), bits as u8))
            }
            (Token::Float, &Ty::Float(bits)) => Value::Literal(number::float(self.advance(), bits)),
            (Token::Integer | Token::Float, Ty::Int(129..) | Ty::Bits(_)) => {
                if self.advance() == b"0" { Value::Zero } else { Value::Unknown }
            }
            (Token::Bytes, _) => {
                let quoted = self.advance();
                let bytes = unescape(&quoted[2..quoted.len() - 1]);
                match ty.parts() {
                    Some(&Parts::Array(length, Ty::Int(8))) if length == bytes.len() as u64 => {
                        Value::Bytes(bytes)
                    }
                    _ => return mismatch(at),
                }
            }
            (Token::OpenBracket | Token::OpenBrace | Token::OpenAngle, _) => {
                self.nested(|cursor| cursor.aggregate(&ty))?
            }
            (Token::Word, _) => self.nested(|cursor| cursor.word_value(&ty))?,
            _ => return self.expected("a value of the type before it"),
        };
        Ok(Typed { ty, value, at })
    }

    fn word_value(&mut self, ty: &Ty) -> Parsed<Value<'a>> {
        let at = self.at;
        if let Some(operator) = operator(self.slice) {
            self.advance();
            let expression = Box::new(self.expression(operator, true)?);
            return match self.same(&expression.ty, ty) {
                true => Ok(Value::Expression(expression)),
                false => mismatch(at),
            };
        }
        let value = match (self.slice, ty) {
            (b"null" | b"none" | b"zeroinitializer", _) | (b"false", Ty::Int(1)) => Value::Zero,
            (b"true", Ty::Int(1)) => Value::Literal(Operand::int(1, 1)),
            (b"undef", _) => Value::Undefined,
            (b"dso_local_equivalent" | b"no_cfi", _) => {
                self.advance();
                return Ok(self.value(ty.clone())?.value);
            }
            (b"ptrauth" | b"splat", _) => {
                self.advance();
                self.expect(Token::Open, "`(`")?;
                let operands = self.list(Token::Close, Self::typed)?;
                if let (
                    [Typed { value: Value::Literal(literal), ty: given, at }],
                    Some(Parts::Vector(length @ ..=MAX_SPLAT, element)),
                ) = (&operands[..], ty.parts())
                    && self.same(element, given)
                {
                    let copy =
                        |_| Typed { ty: given.clone(), value: Value::Literal(*literal), at: *at };
                    return Ok(Value::Aggregate((0..*length).map(copy).collect()));
                }
                let operands = operands.into();
                let (operator, flags) = (Operator::Shuffle, Flags::default());
                let unknown = Expression { operator, flags, operands, ty: ty.clone() };
                return Ok(Value::Expression(Box::new(unknown)));
            }
            (b"poison" | b"blockaddress", _) => Value::Unknown,
            // Other spellings of numbers, such as `u0xFF` and `f0x3C00`.
            ([_, b'0', b'x', ..], Ty::Int(_) | Ty::Float(_) | Ty::Bits(_)) => Value::Unknown,
            _ => return self.expected("a value of the type before it"),
        };
        self.skip_with_arguments()?;
        Ok(value)
    }

    fn aggregate(&mut self, ty: &Ty) -> Parsed<Value<'a>> {
        let at = self.at;
        let angled = self.eat(Token::OpenAngle);
        let close = if self.eat(Token::OpenBrace) {
            Token::CloseBrace
        } else if angled {
            Token::CloseAngle
        } else {
            self.advance();
            Token::CloseBracket
        };
        let elements = self.list(close, Self::typed)?;
        if angled && close == Token::CloseBrace {
            self.expect(Token::CloseAngle, "`>`")?;
        }
        let fits = match ty.parts() {
            Some(Parts::Struct(fields)) => {
                fields.len() == elements.len()
                    && fields.iter().zip(&elements).all(|(field, e)| self.same(&field.1, &e.ty))
            }
            Some(Parts::Array(length, element) | Parts::Vector(length, element)) => {
                *length == elements.len() as u64
                    && elements.iter().all(|given| self.same(element, &given.ty))
            }
            None => false,
        };
        if fits { Ok(Value::Aggregate(elements)) } else { mismatch(at) }
    }

    /// Whether two types are the same as far as a glance shows. Lowering checks the scalars.
    fn same(&self, a: &Ty, b: &Ty) -> bool {
        let layout = &self.types.layout;
        layout.scalar(a) == layout.scalar(b)
            && layout.store_bytes(a) == layout.store_bytes(b)
            && a.leaf_count() == b.leaf_count()
    }
}

pub(crate) fn mismatch<T>(at: usize) -> Parsed<T> {
    fail(at, "this value does not have the type that is needed here")
}

/// The zero of a scalar type.
pub(crate) fn zero(ty: Type) -> Operand {
    match ty {
        Type::Int(bits) => Operand::int(bits, 0),
        Type::Float(bits) => Operand::Float { bits, value: 0.0 },
        Type::Pointer => Operand::Null,
        Type::Opaque(_) => Operand::Unknown(ty),
    }
}
