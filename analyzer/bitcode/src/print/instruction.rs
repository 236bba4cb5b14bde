//! Instructions, without what is attached to them.

use super::text::{Align, Put};
use super::values::{Operands, Typed, Value};
use super::{Printer, operator};
use crate::bits::signed;
use crate::constants::INTEGER;
use crate::require;
use crate::stream::Record;
use crate::types::{BOOLEAN, POINTER, Scalar, Ty};

const BINARY: u64 = 2;
const CAST: u64 = 3;
const EXTRACT_ELEMENT: u64 = 6;
const INSERT_ELEMENT: u64 = 7;
const SHUFFLE: u64 = 8;
const RETURN: u64 = 10;
const BRANCH: u64 = 11;
const SWITCH: u64 = 12;
const INVOKE: u64 = 13;
const UNREACHABLE: u64 = 15;
const PHI: u64 = 16;
const ALLOCA: u64 = 19;
const LOAD: u64 = 20;
const VA_ARG: u64 = 23;
const EXTRACT_VALUE: u64 = 26;
const INSERT_VALUE: u64 = 27;
const COMPARE: u64 = 28;
const SELECT: u64 = 29;
const INDIRECT_BRANCH: u64 = 31;
const CALL: u64 = 34;
const FENCE: u64 = 36;
const RESUME: u64 = 39;
const ATOMIC_LOAD: u64 = 41;
const ADDRESS: u64 = 43;
const STORE: u64 = 44;
const ATOMIC_STORE: u64 = 45;
const COMPARE_EXCHANGE: u64 = 46;
const LANDING_PAD: u64 = 47;
const NEGATE: u64 = 56;
const CALL_AND_BRANCH: u64 = 57;
const FREEZE: u64 = 58;
const ATOMIC_UPDATE: u64 = 59;

pub(super) fn ends_block(code: u64) -> bool {
    matches!(
        code,
        RETURN
            | BRANCH
            | SWITCH
            | INVOKE
            | UNREACHABLE
            | INDIRECT_BRANCH
            | RESUME
            | CALL_AND_BRANCH
    )
}

impl Printer<'_, '_> {
    /// Returns whether it is code, whose line has yet to be ended.
    pub(super) fn instruction(&mut self, (code, operands): Record) -> Option<bool> {
        let operands = &mut Operands(operands);
        match code {
            CALL => return self.call(operands),
            STORE | ATOMIC_STORE => {
                let (address, value) = (self.operand(operands)?, self.operand(operands)?);
                let (kind, align) = access(code == ATOMIC_STORE, operands)?;
                put!(self, "store ", kind, Typed(value), ", ", Typed(address), align);
            }
            FENCE => put!(self, "fence"),
            _ if ends_block(code) => self.terminator(code, operands)?,
            _ => {
                self.name_result()?;
                let ty = self.computation(code, operands)?;
                require(ty != Ty::Void)?;
                self.local_types.push(ty);
            }
        }
        Some(true)
    }

    pub(super) fn name_result(&mut self) -> Option<()> {
        put!(self, "%", self.local_types.len() as u64, " = ");
        Some(())
    }

    fn terminator(&mut self, code: u64, operands: &mut Operands) -> Option<()> {
        match (code, operands.0) {
            (BRANCH, &[to]) => put!(self, "br label %", to),
            (BRANCH, &[then, otherwise, condition]) => {
                put!(self, "br ", Typed(self.operand_of(BOOLEAN, &mut Operands(&[condition]))?));
                put!(self, ", label %", then, ", label %", otherwise);
            }
            (RETURN, []) => put!(self, "ret void"),
            (RETURN | RESUME, _) => {
                let word = if code == RETURN { "ret " } else { "resume " };
                put!(self, word, Typed(self.operand(operands)?));
                require(operands.0.is_empty())?;
            }
            (UNREACHABLE, _) => put!(self, "unreachable"),
            (SWITCH, _) => {
                let ty = self.ty(operands)?;
                put!(self, "switch ", Typed(self.operand_of(ty, operands)?));
                put!(self, ", label %", operands.number()?, " [");
                let (cases, []) = operands.0.as_chunks() else { return None };
                for &[id, to] in cases {
                    put!(self, " ", Typed(Value { id, ty }), ", label %", to);
                }
                put!(self, "]");
            }
            (INDIRECT_BRANCH, _) => {
                let ty = self.ty(operands)?;
                put!(self, "indirectbr ", Typed(self.operand_of(ty, operands)?), ", ");
                self.labels(operands.0)?;
            }
            (INVOKE, _) => self.invoke(operands)?,
            (CALL_AND_BRANCH, _) => self.call_and_branch(operands)?,
            _ => return None,
        }
        Some(())
    }

    pub(super) fn labels(&mut self, labels: &[u64]) -> Option<()> {
        put!(self, "[");
        self.list(labels, |printer, _, &label| "label %".put(printer).and(label.put(printer)))?;
        "]".put(self)
    }

    /// An instruction that has a result. Returns its type.
    fn computation(&mut self, code: u64, operands: &mut Operands) -> Option<Ty> {
        match code {
            ALLOCA => self.alloca(operands),
            ADDRESS => {
                operands.number()?;
                put!(self, "getelementptr ", self.ty(operands)?);
                let mut ty = POINTER;
                while !operands.0.is_empty() {
                    let operand = self.operand(operands)?;
                    put!(self, ", ", Typed(operand));
                    if let Ty::Vector(length, _) = operand.ty {
                        ty = Ty::Vector(length, Scalar::Pointer);
                    }
                }
                Some(ty)
            }
            PHI => {
                let ty = self.ty(operands)?;
                put!(self, "phi ", ty, " ");
                // An operand that is left over holds flags.
                self.list(operands.0.as_chunks().0, |printer, _, &[distance, from]| {
                    let id =
                        printer.next_id().checked_add_signed(signed(distance).checked_neg()?)?;
                    put!(printer, "[", Value { id, ty }, ", %", from, "]");
                    Some(())
                })?;
                Some(ty)
            }
            VA_ARG => {
                let list = self.operand_of(self.ty(operands)?, operands)?;
                let ty = self.ty(operands)?;
                put!(self, "va_arg ", Typed(list), ", ", ty);
                Some(ty)
            }
            LANDING_PAD => {
                let ty = self.ty(operands)?;
                put!(self, "landingpad ", ty);
                Some(ty)
            }
            _ => {
                let first = self.operand(operands)?;
                self.operation(code, first, operands)
            }
        }
    }

    fn alloca(&mut self, operands: &mut Operands) -> Option<Ty> {
        const EXPLICIT_TYPE: u64 = 1 << 6;
        let (ty, count_type) = (self.ty(operands)?, self.ty(operands)?);
        let (count, flags) = (Value { id: operands.number()?, ty: count_type }, operands.number()?);
        require(flags & EXPLICIT_TYPE != 0)?;
        put!(self, "alloca ", ty);
        let is_one =
            matches!(self.constant(count.id), Some((_, (INTEGER, &[n]))) if signed(n) == 1);
        if !(is_one && count.ty == Ty::Scalar(Scalar::Int(32))) {
            put!(self, ", ", Typed(count));
        }
        // Three flags lie between the low and the high bits of the alignment.
        put!(self, Align(flags & 31 | (flags >> 8 & 7) << 5));
        Some(POINTER)
    }

    /// An instruction whose record starts with a value. Returns the type of its result.
    fn operation(&mut self, code: u64, first: Value, operands: &mut Operands) -> Option<Ty> {
        let types = &self.module.types;
        Some(match code {
            LOAD | ATOMIC_LOAD => {
                let ty = self.ty(operands)?;
                let (kind, align) = access(code == ATOMIC_LOAD, operands)?;
                put!(self, "load ", kind, ty, ", ", Typed(first), align);
                ty
            }
            CAST => {
                let ty = self.ty(operands)?;
                put!(self, operator::cast(operands.number()?)?, Typed(first), " to ", ty);
                ty
            }
            BINARY => {
                let (second, code) = (self.operand_of(first.ty, operands)?, operands.number()?);
                let [word, flags] = operator::binary(first.ty, code, operands.0.first())?;
                put!(self, word, flags, Typed(first), ", ", second);
                first.ty
            }
            COMPARE => {
                let second = self.operand_of(first.ty, operands)?;
                let [word, predicate] = operator::comparison(operands.number()?)?;
                put!(self, word, predicate, " ", Typed(first), ", ", second);
                first.ty.each(Scalar::Int(1))
            }
            SELECT => {
                let second = self.operand_of(first.ty, operands)?;
                put!(self, "select ", Typed(self.operand(operands)?));
                put!(self, ", ", Typed(first), ", ", Typed(second));
                first.ty
            }
            NEGATE | FREEZE => {
                require(code == FREEZE || operands.number()? == 0)?;
                put!(self, if code == FREEZE { "freeze " } else { "fneg " }, Typed(first));
                first.ty
            }
            EXTRACT_VALUE => {
                put!(self, "extractvalue ", Typed(first));
                self.path(first.ty, operands.0)?
            }
            INSERT_VALUE => {
                put!(self, "insertvalue ", Typed(first), ", ", Typed(self.operand(operands)?));
                self.path(first.ty, operands.0)?;
                first.ty
            }
            EXTRACT_ELEMENT => {
                put!(self, "extractelement ", Typed(first), ", ", Typed(self.operand(operands)?));
                types.member(first.ty, 0)?
            }
            INSERT_ELEMENT => {
                let element = self.operand_of(types.member(first.ty, 0)?, operands)?;
                put!(self, "insertelement ", Typed(first), ", ", Typed(element));
                put!(self, ", ", Typed(self.operand(operands)?));
                first.ty
            }
            SHUFFLE => {
                let (second, mask) =
                    (self.operand_of(first.ty, operands)?, self.operand(operands)?);
                put!(self, "shufflevector ", Typed(first), ", ", Typed(second), ", ", Typed(mask));
                mask.ty.each(first.ty.scalar()?)
            }
            COMPARE_EXCHANGE => {
                let expected = self.operand(operands)?;
                let new = self.operand_of(expected.ty, operands)?;
                let (&[volatile, _, _, _, weak, align], Ty::Scalar(ty)) = (operands.0, new.ty)
                else {
                    return None;
                };
                put!(self, "cmpxchg ", flag(weak, "weak "), flag(volatile, "volatile "));
                put!(self, Typed(first), ", ", Typed(expected), ", ", Typed(new));
                put!(self, Align(align));
                Ty::Exchanged(ty)
            }
            ATOMIC_UPDATE => {
                let value = self.operand(operands)?;
                let &[update, volatile, _, _, align] = operands.0 else { return None };
                let update = UPDATES.get(update as usize).copied().unwrap_or_default();
                put!(self, "atomicrmw ", flag(volatile, "volatile "), update);
                put!(self, Typed(first), ", ", Typed(value), Align(align));
                value.ty
            }
            _ => return None,
        })
    }

    /// Prints the indices of a part of an aggregate, and returns its type.
    fn path(&mut self, ty: Ty, indices: &[u64]) -> Option<Ty> {
        require(!indices.is_empty())?;
        indices.iter().try_fold(ty, |ty, &index| {
            put!(self, ", ", index);
            self.module.types.member(ty, index)
        })
    }
}

/// The words and the alignment of a load or a store.
fn access(is_atomic: bool, operands: &Operands) -> Option<(&'static str, Align)> {
    match (is_atomic, operands.0) {
        (false, &[align, 0]) => Some(("", Align(align))),
        (false, &[align, _]) => Some(("volatile ", Align(align))),
        (true, &[align, 0, _, _]) => Some(("atomic ", Align(align))),
        (true, &[align, _, _, _]) => Some(("atomic volatile ", Align(align))),
        _ => None,
    }
}

/// The first operations of `atomicrmw`. The reader takes the others to store any value.
const UPDATES: [&str; 7] = ["xchg ", "add ", "sub ", "and ", "nand ", "or ", "xor "];

fn flag(field: u64, word: &'static str) -> &'static str {
    if field == 0 { "" } else { word }
}
