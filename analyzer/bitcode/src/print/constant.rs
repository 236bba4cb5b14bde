//! Constants, which are printed in full at each use.

use parfix_llvm::MAX_NESTING;

use super::text::{Put, Quoted};
use super::values::{Typed, Value};
use super::{Printer, operator};
use crate::attributes::after_range;
use crate::bits::signed;
use crate::constants::INTEGER;
use crate::require;
use crate::stream::{Record, spelled};
use crate::types::{BOOLEAN, POINTER, Parts, Scalar, Ty};

const NULL: u64 = 2;
const UNDEF: u64 = 3;
const WIDE_INTEGER: u64 = 5;
const FLOAT: u64 = 6;
const AGGREGATE: u64 = 7;
const STRING: u64 = 8;
const C_STRING: u64 = 9;
const BINARY: u64 = 10;
const CAST: u64 = 11;
const ADDRESS: u64 = 12;
const SELECT: u64 = 13;
const COMPARE: u64 = 17;
const ADDRESS_IN_BOUNDS: u64 = 20;
const BLOCK_ADDRESS: u64 = 21;
const DATA: u64 = 22;
const ADDRESS_WITH_RANGE_INDEX: u64 = 24;
const POISON: u64 = 26;
const LOCAL_EQUIVALENT: u64 = 27;
const NO_CFI: u64 = 29;
pub(super) const ASSEMBLY: u64 = 30;
const ADDRESS_WITH_RANGE: u64 = 31;
const ADDRESS_WITH_FLAGS: u64 = 32;

impl Printer<'_, '_> {
    pub(super) fn print_constant(&mut self, ty: Ty, record: Record) -> Option<()> {
        match (record, ty) {
            ((NULL, _), Ty::Scalar(Scalar::Pointer)) => put!(self, "null"),
            ((NULL, _), Ty::Scalar(Scalar::Int(_))) => put!(self, "0"),
            ((NULL, _), Ty::Scalar(float)) => self.float(float, &[0, 0])?,
            ((NULL, _), _) => put!(self, "zeroinitializer"),
            ((UNDEF, _), _) => put!(self, "undef"),
            ((POISON, _), _) => put!(self, "poison"),
            ((INTEGER, &[raw]), Ty::Scalar(Scalar::Int(..=64))) => put!(self, signed(raw)),
            ((WIDE_INTEGER, words), Ty::Scalar(Scalar::Int(65..))) => {
                // Of a wider one, `parfix-llvm` only asks whether it is zero.
                let word = |index| words.get(index).map_or(0, |&raw| signed(raw) as u64);
                let low = u128::from(word(1)) << 64 | u128::from(word(0));
                require(low != 0)?;
                put!(self, &*low.to_string());
            }
            ((FLOAT, words), Ty::Scalar(float)) => self.float(float, words)?,
            ((code @ (STRING | C_STRING), letters), _) => {
                let mut bytes = spelled(letters)?;
                bytes.extend((code == C_STRING).then_some(0));
                put!(self, "c", Quoted(&bytes));
            }
            ((BLOCK_ADDRESS, _), POINTER) => put!(self, "blockaddress()"),
            _ => {
                require(self.depth < MAX_NESTING)?;
                self.depth += 1;
                self.compound(ty, record)?;
                self.depth -= 1;
            }
        }
        self.check_size()
    }

    fn float(&mut self, ty: Scalar, words: &[u64]) -> Option<()> {
        let text = match (ty, words) {
            (Scalar::Half, &[bits, ..]) => format!("0xH{:04X}", bits as u16),
            (Scalar::BFloat, &[bits, ..]) => format!("0xR{:04X}", bits as u16),
            (Scalar::Float, &[bits, ..]) => format!("0x{:016X}", widened(bits as u32)),
            (Scalar::Double, &[bits, ..]) => format!("0x{bits:016X}"),
            (Scalar::X86Fp80, &[high, low]) => format!("0xK{high:016X}{:04X}", low as u16),
            (Scalar::Fp128, &[low, high]) => format!("0xL{low:016X}{high:016X}"),
            (Scalar::PpcFp128, &[first, second]) => format!("0xM{first:016X}{second:016X}"),
            _ => return None,
        };
        text.put(self)
    }

    /// A constant that is made of others.
    fn compound(&mut self, ty: Ty, record: Record) -> Option<()> {
        let types = &self.module.types;
        let of = |id| Typed(Value { id, ty });
        let stated = |ty, id| Some(Typed(Value { id, ty: types.get(ty)? }));
        match record {
            (code @ (AGGREGATE | DATA), elements) => self.aggregate(ty, code, elements)?,
            (BINARY, &[code, left, right, ref flags @ ..]) => {
                let [word, flags] = operator::binary(ty, code, flags.first())?;
                put!(self, word, flags, "(", of(left), ", ", of(right), ")");
            }
            (CAST, &[code, from, id]) => {
                put!(self, operator::cast(code)?, "(", stated(from, id)?, " to ", ty, ")");
            }
            (SELECT, &[id, then, otherwise]) => {
                let condition = Typed(Value { id, ty: BOOLEAN });
                put!(self, "select (", condition, ", ", of(then), ", ", of(otherwise), ")");
            }
            (COMPARE, &[from, left, right, code]) => {
                let [word, predicate] = operator::comparison(code)?;
                let (left, right) = (stated(from, left)?, stated(from, right)?);
                put!(self, word, predicate, " (", left, ", ", right, ")");
            }
            (ADDRESS | ADDRESS_IN_BOUNDS, &[source, ref pairs @ ..])
            | (ADDRESS_WITH_RANGE_INDEX | ADDRESS_WITH_FLAGS, &[source, _, ref pairs @ ..]) => {
                self.address(source, pairs)?;
            }
            (ADDRESS_WITH_RANGE, &[source, _, bits, ref rest @ ..]) => {
                self.address(source, after_range(bits, rest)?)?;
            }
            (LOCAL_EQUIVALENT | NO_CFI, &[_, id]) => put!(self, Value { id, ty }),
            _ => return None,
        }
        Some(())
    }

    /// The elements of `DATA` are bits, and those of an `AGGREGATE` are values.
    fn aggregate(&mut self, ty: Ty, code: u64, elements: &[u64]) -> Option<()> {
        let types = &self.module.types;
        let [open, close] = match (ty, types.parts(ty)) {
            (Ty::Vector(..), _) => ["<", ">"],
            (_, Some(Parts::Array { .. })) => ["[", "]"],
            (_, Some(Parts::Struct { .. })) if code == AGGREGATE => ["{", "}"],
            _ => return None,
        };
        put!(self, open);
        self.list(elements, |printer, index, &element| {
            let ty = types.member(ty, index)?;
            put!(printer, ty, " ");
            match (code, ty) {
                (AGGREGATE, _) => Value { id: element, ty }.put(printer),
                (_, Ty::Scalar(Scalar::Int(8 | 16 | 32 | 64))) => element.put(printer),
                (_, Ty::Scalar(float)) => printer.float(float, &[element]),
                _ => None,
            }
        })?;
        close.put(self)
    }

    /// A `getelementptr`, whose operands are pairs of a type and a value.
    fn address(&mut self, source: u64, pairs: &[u64]) -> Option<()> {
        let (types, (pairs, [])) = (&self.module.types, pairs.as_chunks()) else { return None };
        put!(self, "getelementptr (", types.get(source)?);
        for &[ty, id] in pairs {
            put!(self, ", ", Typed(Value { id, ty: types.get(ty)? }));
        }
        ")".put(self)
    }
}

/// The bits of the `double` that stands for a `float`. A cast could change those of a NaN.
fn widened(bits: u32) -> u64 {
    let (value, wide) = (f32::from_bits(bits), u64::from(bits));
    match value.is_nan() {
        true => (wide >> 31) << 63 | 0x7FF << 52 | (wide & 0x7F_FFFF) << 29,
        false => f64::from(value).to_bits(),
    }
}
