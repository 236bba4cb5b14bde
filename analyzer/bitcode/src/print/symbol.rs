//! Variables, aliases, and the headers of functions.

use super::text::{Align, Put, Quoted};
use super::values::{Typed, Value};
use super::{Locals, Piece, Printer, body};
use crate::attributes::FUNCTION;
use crate::module::{Kind, Module, Symbol};
use crate::types::POINTER;
use crate::{item, require};

const EXTERNAL: u64 = 0;
const EXTERNAL_WEAK: u64 = 7;

/// Roughly the bytes that a symbol takes in the file, and so the work of printing it.
pub(super) fn size(module: &Module, symbol: &Symbol) -> usize {
    let initializer = || {
        let id = module.fields(symbol).get(2).filter(|_| symbol.kind == Kind::Variable)?;
        let (_, (_, elements)) =
            module.constants.get(id.checked_sub(module.symbols.len() as u64 + 1)?)?;
        Some(elements.len() * 2)
    };
    16 + symbol.body.map(|body| body.bytes()).or_else(initializer).unwrap_or(0)
}

pub(super) fn print(module: &Module, symbol: &Symbol, piece: &mut Piece) -> Option<()> {
    if let Some(span) = symbol.body {
        return body::print(module, symbol, span, piece);
    }
    let locals = Locals::default();
    let mut printer = Printer::new(module, piece, &locals);
    match symbol.kind {
        Kind::Variable => printer.variable(symbol)?,
        Kind::Alias | Kind::Resolved => printer.alias(symbol)?,
        Kind::Function => printer.header(symbol)?,
    }
    printer.description(symbol.debug)?;
    put!(&mut printer, "\n");
    printer.mentioned_nodes()
}

/// Codes that LLVM no longer writes are declined.
fn linkage(code: u64, is_defined: bool) -> Option<&'static str> {
    Some(match (code, is_defined) {
        (EXTERNAL, false) => "external ",
        (EXTERNAL_WEAK, false) => "extern_weak ",
        (EXTERNAL, true) => "",
        (2, true) => "appending ",
        (3, true) => "internal ",
        (8, true) => "common ",
        (9, true) => "private ",
        (12, true) => "available_externally ",
        (16, true) => "weak ",
        (17, true) => "weak_odr ",
        (18, true) => "linkonce ",
        (19, true) => "linkonce_odr ",
        _ => return None,
    })
}

impl Printer<'_, '_> {
    fn variable(&mut self, symbol: &Symbol) -> Option<()> {
        const CONSTANT: u64 = 1;
        const EXPLICIT_TYPE: u64 = 2;
        let &[ty, flags, initializer, code, align, section, ref rest @ ..] =
            self.module.fields(symbol)
        else {
            return None;
        };
        require(flags & EXPLICIT_TYPE != 0)?;
        let ty = self.module.types.get(ty)?;
        put!(self, symbol, " = ", linkage(code, initializer != 0)?);
        if let [_visibility, (1..), ..] = rest {
            put!(self, "thread_local ");
        }
        if let [_visibility, _thread_local, _unnamed_address, (1..), ..] = rest {
            put!(self, "externally_initialized ");
        }
        put!(self, if flags & CONSTANT != 0 { "constant " } else { "global " }, ty);
        if let Some(id) = initializer.checked_sub(1) {
            require(!self.is_variable(id))?;
            put!(self, " ", Value { id, ty });
        }
        if let Some(index) = section.checked_sub(1) {
            put!(self, ", section ", Quoted(item(&self.module.sections, index)?));
        }
        if align != 0 {
            put!(self, Align(align));
        }
        Some(())
    }

    /// An `alias` or an `ifunc`.
    fn alias(&mut self, symbol: &Symbol) -> Option<()> {
        let &[ty, _, id, code, ..] = self.module.fields(symbol) else { return None };
        put!(self, symbol, " = ", linkage(code, true)?);
        if symbol.kind == Kind::Alias {
            put!(self, "alias i8");
        } else {
            let signature = self.module.types.signature(self.module.types.get(ty)?)?;
            put!(self, "ifunc ", signature.result, " (");
            self.types(signature.parameters)?;
            self.end_parameters(signature.variadic, signature.parameters)?;
        }
        put!(self, ", ", Typed(Value { id, ty: POINTER }));
        Some(())
    }

    /// Prints up to the attachments, and defines the parameters.
    pub(super) fn header(&mut self, symbol: &Symbol) -> Option<()> {
        let module = self.module;
        let &[ty, _, _, code, attributes, ..] = module.fields(symbol) else { return None };
        let signature = module.types.signature(module.types.get(ty)?)?;
        let (attributes, is_defined) = (module.attributes.list(attributes)?, symbol.body.is_some());
        put!(self, if is_defined { "define " } else { "declare " }, linkage(code, is_defined)?);
        put!(self, signature.result, " ", symbol, "(");
        self.list(signature.parameters, |printer, index, &ty| {
            let ty = module.types.get(ty)?;
            put!(printer, ty);
            printer.attributes(attributes.get(index + 1))?;
            printer.local_types.push(ty);
            put!(printer, " %", index);
            Some(())
        })?;
        self.first_constant = self.next_id();
        self.end_parameters(signature.variadic, signature.parameters)?;
        if attributes.get(FUNCTION).no_return { " noreturn" } else { "" }.put(self)
    }

    fn end_parameters(&mut self, variadic: bool, parameters: &[u64]) -> Option<()> {
        match (variadic, parameters) {
            (false, _) => ")",
            (true, []) => "...)",
            (true, _) => ", ...)",
        }
        .put(self)
    }
}
