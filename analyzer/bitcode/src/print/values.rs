//! What the number of a value stands for.
//!
//! Symbols come first, then the module's constants. In a function there follow its parameters, its
//! constants, and the instructions that have a result.

use super::Printer;
use super::text::Put;
use crate::stream::Record;
use crate::types::{POINTER, Ty};
use crate::{item, require};

/// A value with the type that its user expects. It is printed without that type.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) id: u64,
    pub(super) ty: Ty,
}

/// A value that is printed after its type.
pub(super) struct Typed(pub(super) Value);

/// The operands of a record that have yet to be read.
pub(super) struct Operands<'r>(pub(super) &'r [u64]);

impl Operands<'_> {
    pub(super) fn number(&mut self) -> Option<u64> {
        self.0.split_off_first().copied()
    }
}

impl<'p> Printer<'p, '_> {
    /// The number that the next result gets.
    pub(super) fn next_id(&self) -> u64 {
        self.first_local + self.local_types.len() as u64
    }

    /// The number of a constant's type, and its record.
    pub(super) fn constant(&self, id: u64) -> Option<(u64, Record<'p>)> {
        match id.checked_sub(self.first_constant) {
            Some(index) => self.locals.constants.get(index),
            None => self.module.constants.get(id.checked_sub(self.module.symbols.len() as u64)?),
        }
    }

    /// Whether it is a parameter or an instruction.
    pub(super) fn is_variable(&self, id: u64) -> bool {
        id >= self.first_local && self.constant(id).is_none()
    }

    /// A value that has been defined.
    pub(super) fn defined(&self, id: u64) -> Option<Value> {
        let ty = match id.checked_sub(self.first_local) {
            Some(index) => *item(&self.local_types, index)?,
            None if id < self.module.symbols.len() as u64 => POINTER,
            None => self.module.types.get(self.constant(id)?.0)?,
        };
        Some(Value { id, ty })
    }

    pub(super) fn ty(&self, operands: &mut Operands) -> Option<Ty> {
        self.module.types.get(operands.number()?)
    }

    /// Instructions count back from themselves, in 32 bits that wrap around for a later value.
    pub(super) fn relative(&self, operands: &mut Operands) -> Option<u64> {
        Some((self.next_id() as u32).wrapping_sub(operands.number()? as u32).into())
    }

    /// An operand whose type the instruction implies.
    pub(super) fn operand_of(&self, ty: Ty, operands: &mut Operands) -> Option<Value> {
        Some(Value { id: self.relative(operands)?, ty })
    }

    /// An operand that is followed by its type if it is defined later.
    pub(super) fn operand(&self, operands: &mut Operands) -> Option<Value> {
        let id = self.relative(operands)?;
        if id < self.next_id() {
            self.defined(id)
        } else {
            Some(Value { id, ty: self.ty(operands)? })
        }
    }
}

impl Put for Value {
    fn put(self, printer: &mut Printer) -> Option<()> {
        let Value { id, ty } = self;
        if let Some(symbol) = item(&printer.module.symbols, id) {
            require(ty == POINTER)?;
            put!(printer, symbol);
        } else if let Some((own, record)) = printer.constant(id) {
            require(printer.module.types.get(own)? == ty)?;
            printer.print_constant(ty, record)?;
        } else {
            // `parfix-llvm` checks that it is defined, and has this type.
            require(printer.depth == 0)?;
            put!(printer, "%", id - printer.first_local);
        }
        Some(())
    }
}

impl Put for Typed {
    fn put(self, printer: &mut Printer) -> Option<()> {
        put!(printer, self.0.ty, " ", self.0);
        Some(())
    }
}
