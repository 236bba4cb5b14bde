//! Allocas, loads, stores and atomic operations.

use parfix_ir::{Access, BinaryOp, Op, Operand, Overflow, Predicate, Shape, Slot, SlotId, Type};
use smallvec::smallvec;

use super::Builder;
use super::values::Operands;
use crate::error::Parsed;
use crate::path::Path;
use crate::syntax::lexer::Token;
use crate::syntax::types::{MAX_BYTES, Ty};
use crate::syntax::value::{Value, mismatch};

#[derive(Clone, Copy)]
struct Sharing {
    atomic: bool,
    volatile: bool,
}

impl Builder<'_, '_> {
    /// A slot that lives from entry to return, and its address.
    pub(super) fn new_slot(&mut self, ty: &Ty, shape: Shape) -> Operand {
        let scalar = self.layout.scalar(ty).filter(|_| ty.leaf_count() == 1);
        let whole = scalar.filter(|_| shape.bytes == self.layout.size(ty));
        Operand::Slot { slot: self.push_slot(shape, whole, false), offset: 0 }
    }

    fn push_slot(&mut self, shape: Shape, scalar: Option<Type>, dynamic: bool) -> SlotId {
        self.draft.body.slots.push(Slot { shape, source: None, dynamic, is_array: false });
        self.draft.scalars.push(scalar);
        self.mentioned.push(false);
        SlotId(self.mentioned.len() as u32 - 1)
    }

    pub(super) fn alloca(&mut self) -> Parsed<Operands> {
        self.cursor.flags()?;
        let ty = self.cursor.ty()?;
        let mut count = self.size(1);
        if self.cursor.eat(Token::Comma) && self.cursor.at_type() {
            count = self.operand(|ty| matches!(ty, Type::Int(_)))?;
        }
        let mut shape = self.layout.shape(&ty, self.alignment()?);
        if self.cursor.slice == b"addrspace" {
            self.cursor.skip_with_arguments()?;
        }
        let fixed = count.constant().and_then(|count| u64::try_from(count).ok());
        let bytes = fixed.and_then(|count| count.checked_mul(shape.bytes));
        if let (Some(bytes @ ..=MAX_BYTES), 0) = (bytes, self.current()) {
            if fixed != Some(1) {
                let element_bytes = Some(shape.bytes).filter(|&bytes| bytes > 0);
                shape = Shape { bytes, element_bytes, ..shape };
            }
            return Ok(smallvec![self.new_slot(&ty, shape)]);
        }
        let slot = self.push_slot(shape, None, true);
        // A second array in the same block is known by its declaration.
        if self.stack_marks.last().is_some_and(|mark| mark.is_empty()) {
            self.note_array(slot);
        }
        Ok(smallvec![self.compute(Type::Pointer, |to| Op::Allocate { to, slot, count })])
    }

    /// Makes a dynamic slot a variable-length array of the innermost block that saved the stack.
    pub(super) fn note_array(&mut self, slot: SlotId) {
        if !std::mem::replace(&mut self.draft.body.slots[slot.index()].is_array, true) {
            self.stack_marks.last_mut().into_iter().for_each(|mark| mark.push(slot));
        }
    }

    /// Ends the arrays of the innermost block that saved the stack. Unoptimised code leaves such a
    /// block by one way, which comes after all its code.
    pub(super) fn restore_stack(&mut self) {
        let slots = self.stack_marks.pop().filter(|_| !self.debug.is_optimized());
        for slot in slots.unwrap_or_default() {
            self.emit(Op::Release { address: Operand::Slot { slot, offset: 0 } });
        }
    }

    /// Parses `, align N`, either part of which may be missing.
    fn alignment(&mut self) -> Parsed<Option<u32>> {
        self.cursor.eat(Token::Comma);
        self.cursor.eat_word("align").then(|| self.cursor.alignment()).transpose()
    }

    /// Parses the words after the opcode.
    fn sharing(&mut self) -> Sharing {
        Sharing {
            atomic: self.cursor.eat_word("atomic"),
            volatile: self.cursor.eat_word("volatile"),
        }
    }

    /// Parses the orderings and the alignment that follow the operands of an access.
    pub(super) fn access_alignment(&mut self, ty: &Ty) -> Parsed<u32> {
        while matches!(
            self.cursor.slice,
            b"syncscope"
                | b"unordered"
                | b"monotonic"
                | b"acquire"
                | b"release"
                | b"acq_rel"
                | b"seq_cst"
        ) {
            self.cursor.skip_with_arguments()?;
        }
        let align = self.alignment()?;
        Ok(self.layout.shape(ty, align).align)
    }

    /// The address of the scalar at `offset` in an access of alignment `align`, and its own access.
    fn piece(
        &mut self,
        address: Operand,
        (offset, ty): (u64, Type),
        align: u32,
        sharing: Sharing,
    ) -> (Operand, Access) {
        let align = 1 << align.trailing_zeros().min(offset.trailing_zeros());
        let (volatile, atomic) =
            (sharing.volatile || sharing.atomic, sharing.atomic && !sharing.volatile);
        let access = Access { bytes: self.layout.scalar_bytes(ty), align, volatile, atomic };
        let address = self.offset(address, Path { bytes: offset as i64, ..Path::default() }, true);
        (self.accessed(address, access.bytes.into()), access)
    }

    fn read(&mut self, ty: &Ty, from: Operand, align: u32, sharing: Sharing) -> Operands {
        let leaves = self.layout.leaves(ty);
        let load = |leaf: (u64, Type)| {
            let (address, access) = self.piece(from, leaf, align, sharing);
            self.compute(leaf.1, |to| Op::Load { to, address, access, known: None })
        };
        leaves.into_iter().map(load).collect()
    }

    fn write(&mut self, ty: &Ty, values: &[Operand], to: Operand, align: u32, sharing: Sharing) {
        for (leaf, &value) in self.layout.leaves(ty).into_iter().zip(values) {
            let (address, access) = self.piece(to, leaf, align, sharing);
            self.emit(Op::Store { address, value, access });
        }
    }

    pub(super) fn load(&mut self) -> Parsed<Operands> {
        let sharing = self.sharing();
        let ty = self.cursor.ty()?;
        self.cursor.comma()?;
        let address = self.pointer()?;
        let align = self.access_alignment(&ty)?;
        Ok(self.read(&ty, address, align, sharing))
    }

    pub(super) fn store(&mut self) -> Parsed<()> {
        let sharing = self.sharing();
        let typed = self.cursor.typed()?;
        let values = self.lower(&typed)?;
        self.cursor.comma()?;
        let destination = self.pointer()?;
        let align = self.access_alignment(&typed.ty)?;
        // The optimiser clears memory with vectors, whose zeros no operand can say.
        if let (Value::Zero, &[Operand::Unknown(Type::Opaque(bytes))]) = (&typed.value, &values[..])
        {
            let (byte, bytes) = (Operand::int(8, 0), self.size(bytes.into()));
            self.emit(Op::Fill { destination, byte, bytes });
        } else {
            self.write(&typed.ty, &values, destination, align, sharing);
        }
        Ok(())
    }

    /// `atomicrmw`, or a `cmpxchg`, which also `compares`.
    pub(super) fn exchange(&mut self, compares: bool) -> Parsed<Operands> {
        let is_weak = self.cursor.eat_word("weak");
        let sharing = Sharing { atomic: true, volatile: self.cursor.eat_word("volatile") };
        let update = self.cursor.slice;
        self.cursor.flags()?;
        let address = self.pointer()?;
        self.cursor.comma()?;
        let at = self.cursor.at;
        let (ty, first) = self.operands()?;
        let mut last = first.clone();
        if compares {
            self.cursor.comma()?;
            last = self.operands()?.1;
        }
        let (&[expected], &[given], true) = (&first[..], &last[..], self.fits(&last, &ty)) else {
            return mismatch(at);
        };
        let align = self.access_alignment(&ty)?;
        let mut results = self.read(&ty, address, align, sharing);
        let (old, scalar, flag) = (results[0], self.type_of(given), Type::Int(1));
        let binary = |op, left, right| {
            move |to| Op::Binary { to, op, left, right, overflow: Overflow::Ignored, order: None }
        };
        let op = match update {
            b"add" => Some(BinaryOp::Add),
            b"sub" => Some(BinaryOp::Sub),
            b"and" => Some(BinaryOp::And),
            b"or" => Some(BinaryOp::Or),
            b"xor" => Some(BinaryOp::Xor),
            _ => None,
        };
        let new = match (op, scalar) {
            (_, Type::Int(_) | Type::Pointer) if compares => {
                let predicate = Predicate::Equal;
                let mut condition = self.compute(flag, |to| Op::Compare {
                    to,
                    predicate,
                    left: old,
                    right: expected,
                });
                if is_weak {
                    condition = self
                        .compute(flag, binary(BinaryOp::And, condition, Operand::Unknown(flag)));
                }
                results.push(condition);
                self.compute(scalar, |to| Op::Select { to, condition, then: given, otherwise: old })
            }
            _ if compares => return mismatch(at),
            (Some(op), Type::Int(_)) => self.compute(scalar, binary(op, old, given)),
            _ if update == b"xchg" => given,
            _ => self.unknown(&ty, &[old, given])[0],
        };
        self.write(&ty, &[new], address, align, sharing);
        Ok(results)
    }
}
