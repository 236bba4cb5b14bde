//! `call`, `invoke` and `callbr`.

use super::Printer;
use super::constant::ASSEMBLY;
use super::text::Put;
use super::values::{Operands, Value};
use crate::attributes::Group;
use crate::types::{POINTER, Signature, Ty};
use crate::{item, require};

/// Flags that share an operand with the calling convention.
const INVOKE_HAS_TYPE: u64 = 1 << 13;
const TAIL: u64 = 1;
const MUST_TAIL: u64 = 1 << 14;
const HAS_TYPE: u64 = 1 << 15;
const HAS_MATH_FLAGS: u64 = 1 << 17;

struct Call<'p> {
    attributes: u64,
    signature: Signature<'p>,
    callee: Value,
}

impl<'p> Printer<'p, '_> {
    /// Returns whether it is code, as a call to a debug intrinsic is not.
    pub(super) fn call(&mut self, operands: &mut Operands) -> Option<bool> {
        let (attributes, flags) = (operands.number()?, operands.number()?);
        require(flags & HAS_TYPE != 0)?;
        if flags & HAS_MATH_FLAGS != 0 {
            operands.number()?;
        }
        let call = self.callee(attributes, operands)?;
        let name = item(&self.module.symbols, call.callee.id).map(|symbol| symbol.name);
        let Some(kind) = name.and_then(|name| name.strip_prefix(b"llvm.dbg.")) else {
            // Only an optimiser marks a call as `tail`, which tells the reader that one has run.
            let keyword = if flags & (TAIL | MUST_TAIL) == TAIL { "tail call " } else { "call " };
            return self.print_call(keyword, call, operands).map(|()| true);
        };
        require(call.signature.result == Ty::Void)?;
        if let Ok(kind @ ("declare" | "value")) = str::from_utf8(kind) {
            // The numbers of nodes are made relative as if they were those of values.
            let mut node = || self.relative(operands);
            let (value, variable, expression) = (node()?, node()?, node()?);
            require(operands.0.is_empty())?;
            self.describe(kind, self.wrapped(value)?, variable, expression)?;
        }
        Some(false)
    }

    pub(super) fn invoke(&mut self, operands: &mut Operands) -> Option<()> {
        let &[attributes, flags, normal, unwind] = operands.0.split_off(..4)? else { return None };
        require(flags & INVOKE_HAS_TYPE != 0)?;
        let call = self.callee(attributes, operands)?;
        self.print_call("invoke ", call, operands)?;
        put!(self, " to label %", normal, " unwind label %", unwind);
        Some(())
    }

    pub(super) fn call_and_branch(&mut self, operands: &mut Operands) -> Option<()> {
        let &[attributes, flags, normal, count] = operands.0.split_off(..4)? else { return None };
        require(flags & HAS_TYPE != 0)?;
        let others = operands.0.split_off(..usize::try_from(count).ok()?)?;
        let call = self.callee(attributes, operands)?;
        self.print_call("callbr ", call, operands)?;
        put!(self, " to label %", normal, " ");
        self.labels(others)
    }

    fn callee(&self, attributes: u64, operands: &mut Operands) -> Option<Call<'p>> {
        let signature = self.module.types.signature(self.ty(operands)?)?;
        let callee = self.operand(operands).filter(|callee| callee.ty == POINTER)?;
        Some(Call { attributes, signature, callee })
    }

    fn print_call(&mut self, word: &str, call: Call, operands: &mut Operands) -> Option<()> {
        let Call { attributes, signature, callee } = call;
        let attributes = self.module.attributes.list(attributes)?;
        if signature.result != Ty::Void {
            self.name_result()?;
        }
        put!(self, word, signature.result, " ");
        match self.constant(callee.id) {
            Some((_, (ASSEMBLY, _))) => put!(self, r#"asm "", ""("#),
            _ => put!(self, callee, "("),
        }
        let mut count = 0;
        while !operands.0.is_empty() {
            let argument = match item(signature.parameters, count) {
                Some(&ty) => self.operand_of(self.module.types.get(ty)?, operands)?,
                None => self.operand(operands).filter(|_| signature.variadic)?,
            };
            put!(self, if count == 0 { "" } else { ", " }, argument.ty);
            count += 1;
            if argument.ty != Ty::Metadata {
                self.attributes(attributes.get(count))?;
                put!(self, " ", argument);
            }
        }
        require(count >= signature.parameters.len() as u64)?;
        if signature.result != Ty::Void {
            self.local_types.push(signature.result);
        }
        ")".put(self)
    }

    /// Those of a parameter or an argument.
    pub(super) fn attributes(&mut self, group: Group) -> Option<()> {
        if group.no_undef {
            put!(self, " noundef");
        }
        if let Some(ty) = group.by_value {
            put!(self, " byval(", self.module.types.get(ty)?, ")");
            if let Some(align) = group.align {
                put!(self, " align ", align);
            }
        }
        Some(())
    }
}
