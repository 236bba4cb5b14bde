//! LLVM's intrinsics.

use parfix_ir::{Access, Argument, BinaryOp, FloatOp, Op, Operand, Overflow, Predicate, Type};
use smallvec::smallvec;

use super::Builder;
use super::sanitizer::{DIVISION_HANDLER, Trap};
use super::values::Operands;
use crate::syntax::lexer::Name;
use crate::syntax::types::Ty;

#[derive(Clone, Copy)]
enum Intrinsic {
    /// It does nothing that the analysis sees, and any result is any value.
    Nothing,
    /// It returns its first argument.
    Identity,
    /// It touches no memory, though it may take pointers.
    Pure,
    /// Whether the ranges must be disjoint.
    Copy(bool),
    Fill,
    SaveStack,
    RestoreStack,
    VaStart,
    VaCopy,
    /// It returns the first argument if this holds of the two, else the second.
    Choose(Predicate),
    Absolute,
    MultiplyAdd,
    /// `with.overflow`, and whether it is signed.
    Checked(BinaryOp, bool),
    SanitizerTrap,
}

fn classify(name: Name) -> Option<Intrinsic> {
    let mut words = name.reserved()?.split(|&byte| byte == b'.');
    Some(match (words.next()?, words.next().unwrap_or_default()) {
        (b"dbg" | b"lifetime" | b"assume" | b"prefetch", _)
        | (b"va_end" | b"invariant" | b"donothing" | b"sideeffect" | b"var" | b"fake", _)
        | (b"instrprof" | b"pseudoprobe" | b"objectsize" | b"clear_cache", _)
        | (b"experimental", b"noalias")
        | (b"is", b"constant")
        | (b"eh", b"typeid") => Intrinsic::Nothing,
        (b"expect" | b"threadlocal" | b"launder" | b"strip" | b"annotation" | b"ssa", _)
        | (b"ptr", b"annotation")
        | (b"arithmetic", b"fence") => Intrinsic::Identity,
        (b"stacksave", _) => Intrinsic::SaveStack,
        (b"stackrestore", _) => Intrinsic::RestoreStack,
        (b"ptrmask" | b"vector", _) => Intrinsic::Pure,
        (name @ (b"memcpy" | b"memmove"), _) => Intrinsic::Copy(name == b"memcpy"),
        (b"memset", _) => Intrinsic::Fill,
        (b"va_start", _) => Intrinsic::VaStart,
        (b"va_copy", _) => Intrinsic::VaCopy,
        (b"smax", _) => Intrinsic::Choose(Predicate::SignedGreater),
        (b"smin", _) => Intrinsic::Choose(Predicate::SignedLess),
        (b"umax", _) => Intrinsic::Choose(Predicate::UnsignedGreater),
        (b"umin", _) => Intrinsic::Choose(Predicate::UnsignedLess),
        (b"abs", _) => Intrinsic::Absolute,
        (b"fmuladd", _) => Intrinsic::MultiplyAdd,
        ([sign @ (b's' | b'u'), operation @ ..], b"with") => {
            let op = match operation {
                b"add" => BinaryOp::Add,
                b"sub" => BinaryOp::Sub,
                b"mul" => BinaryOp::Mul,
                _ => return None,
            };
            Intrinsic::Checked(op, *sign == b's')
        }
        (b"ubsantrap", _) => Intrinsic::SanitizerTrap,
        _ => return None,
    })
}

/// A constant number of bytes, or else the most that it could be.
fn fixed_size(bytes: Operand) -> u64 {
    bytes.constant().map_or(u64::MAX, |bytes| bytes as u64)
}

/// Whether lowering replaces every call to this function, so that the program does not need it.
pub(crate) fn is_replaced(name: Name) -> bool {
    name == DIVISION_HANDLER || classify(name).is_some()
}

impl<'a> Builder<'a, '_> {
    /// `None` if the call stays a call.
    pub(super) fn intrinsic(
        &mut self,
        name: Name<'a>,
        ty: &Ty,
        arguments: &[Argument],
    ) -> Option<Operands> {
        if name == DIVISION_HANDLER {
            self.checks.trap(self.current(), Trap::DivisionByZero);
            return Some(self.unknown(ty, &[]));
        }
        name.reserved()?;
        let inputs: Vec<_> = arguments.iter().map(|argument| argument.value).collect();
        let types: Vec<_> = inputs.iter().map(|&input| self.type_of(input)).collect();
        let known = classify(name);
        if let Some(value) = known.and_then(|known| self.replace(known, ty, &inputs, &types))
            && self.fits(&value, ty)
        {
            return Some(value);
        }
        // A gather or a scatter takes its pointers in a vector, which only its name shows.
        let text = name.to_string();
        if types.contains(&Type::Pointer) || text.contains("gather") || text.contains("scatter") {
            return Some(self.opaque(ty, inputs.into(), format!("the intrinsic `{text}`").into()));
        }
        let has_vector = types.iter().any(|ty| matches!(ty, Type::Opaque(_)));
        let declared = self.unit.addresses.contains_key(&name);
        (has_vector || !declared).then(|| self.unknown(ty, &inputs))
    }

    /// `None` if the types are not the scalar ones that are modelled.
    fn replace(
        &mut self,
        intrinsic: Intrinsic,
        ty: &Ty,
        inputs: &[Operand],
        types: &[Type],
    ) -> Option<Operands> {
        use Type::{Float, Int, Pointer};
        let mut value = Operands::new();
        let binary = |op, left, right, overflow| {
            move |to| Op::Binary { to, op, left, right, overflow, order: None }
        };
        match (intrinsic, types, inputs) {
            (Intrinsic::Nothing, ..) => {
                value.extend(self.layout.leaves(ty).iter().map(|leaf| Operand::Unknown(leaf.1)));
            }
            (Intrinsic::SaveStack, ..) => {
                self.stack_marks.push(Vec::new());
                value.push(Operand::Unknown(Pointer));
            }
            (Intrinsic::RestoreStack, ..) => self.restore_stack(),
            (Intrinsic::Identity, _, &[first, ..]) => value.push(first),
            (Intrinsic::Pure, ..) => value = self.unknown(ty, inputs),
            (
                Intrinsic::Copy(disjoint),
                [Pointer, Pointer, Int(_), ..],
                &[to, from, bytes, ref rest @ ..],
            ) => {
                self.copy(to, from, bytes, disjoint, rest == [Operand::int(1, 1)]);
            }
            (Intrinsic::Fill, [Pointer, Int(8), Int(_), ..], &[destination, byte, bytes, ..]) => {
                let destination = self.accessed(destination, fixed_size(bytes));
                self.emit(Op::Fill { destination, byte, bytes });
            }
            (Intrinsic::VaStart, [Pointer], &[list]) => self.emit(Op::VaStart { list }),
            (Intrinsic::VaCopy, [Pointer, Pointer], &[to, from]) => {
                self.copy(to, from, self.size(self.va_list_bytes()), false, false);
            }
            (Intrinsic::Choose(predicate), [Int(a), Int(b)], &[left, right]) if a == b => {
                value.push(self.choose(predicate, left, right, right));
            }
            (Intrinsic::Absolute, &[Int(bits), _], &[number, least_is_undefined]) => {
                let zero = Operand::int(bits, 0);
                let undefined = least_is_undefined.constant() == Some(-1);
                let overflow = if undefined { Overflow::Signed } else { Overflow::Ignored };
                let negated =
                    self.compute(Int(bits), binary(BinaryOp::Sub, zero, number, overflow));
                value.push(self.choose(Predicate::SignedGreaterOrEqual, number, zero, negated));
            }
            (Intrinsic::MultiplyAdd, &[ty @ Float(_), b, c], &[left, right, addend])
                if ty == b && ty == c =>
            {
                let float = |op, left, right| move |to| Op::FloatBinary { to, op, left, right };
                let product = self.compute(ty, float(FloatOp::FusedMul, left, right));
                value.push(self.compute(ty, float(FloatOp::Add, product, addend)));
            }
            (Intrinsic::Checked(op, signed), &[Int(a), Int(b)], &[left, right]) if a == b => {
                let overflows =
                    self.compute(Int(1), |to| Op::Overflows { to, op, signed, left, right });
                let wrapped = self.compute(Int(a), binary(op, left, right, Overflow::Ignored));
                value = smallvec![wrapped, overflows];
            }
            (Intrinsic::SanitizerTrap, _, [kind]) => {
                self.checks.trap(self.current(), Trap::from_number(kind.constant()?));
            }
            _ => return None,
        }
        Some(value)
    }

    /// `left` if the comparison holds, else `otherwise`.
    fn choose(
        &mut self,
        predicate: Predicate,
        left: Operand,
        right: Operand,
        otherwise: Operand,
    ) -> Operand {
        let condition = self.compute(Type::Int(1), |to| Op::Compare { to, predicate, left, right });
        self.compute(self.type_of(left), |to| Op::Select { to, condition, then: left, otherwise })
    }

    fn copy(
        &mut self,
        destination: Operand,
        source: Operand,
        bytes: Operand,
        disjoint: bool,
        volatile: bool,
    ) {
        let [destination, source] =
            [destination, source].map(|address| self.accessed(address, fixed_size(bytes)));
        match bytes.constant().map(u32::try_from) {
            // The assignment of a volatile struct, whose contents may be anything.
            Some(Ok(bytes @ 1..)) if volatile => {
                let access = Access { bytes, align: 1, volatile, atomic: false };
                let load = |to| Op::Load { to, address: source, access, known: None };
                let value = self.compute(Type::Opaque(bytes), load);
                self.emit(Op::Store { address: destination, value, access });
            }
            _ => self.emit(Op::Copy { destination, source, bytes, disjoint }),
        }
    }

    fn va_list_bytes(&self) -> u64 {
        let triple = &self.unit.outline.triple;
        let pointer = u64::from(self.layout.pointer_bytes);
        match triple.split('-').next().unwrap_or_default() {
            _ if triple.contains("windows") => pointer,
            "x86_64" | "amd64" => 8 + 2 * pointer,
            "aarch64" | "aarch64_be" | "arm64" if !triple.contains("apple") => 8 + 3 * pointer,
            "s390x" => 32,
            "powerpc" => 12,
            _ => pointer,
        }
    }
}
