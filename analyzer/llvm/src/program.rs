//! Makes the functions and globals that the linker chose.

use parfix_ir::{Function, Global};

use crate::debug::Debug;
use crate::error::Parsed;
use crate::files::Mentioned;
use crate::lower;
use crate::syntax::header::{FunctionHeader, Kind, Linkage, Symbol, Variable};
use crate::unit::Unit;

pub(crate) enum Item {
    Function(Function, Mentioned),
    Global(Global),
    /// Linking has replaced its uses.
    Alias,
}

pub(crate) fn item<'a>(unit: &Unit<'a>, symbol: &Symbol<'a>) -> Parsed<Item> {
    Ok(match &symbol.kind {
        Kind::Function(header) => {
            let mut function = function(unit, symbol, header)?;
            let mentioned = Mentioned::by(&mut function);
            Item::Function(function, mentioned)
        }
        Kind::Variable(variable) => Item::Global(global(unit, symbol, variable)?),
        Kind::Alias(_) => Item::Alias,
    })
}

fn function<'a>(
    unit: &Unit<'a>,
    symbol: &Symbol<'a>,
    header: &FunctionHeader<'a>,
) -> Parsed<Function> {
    let name = symbol.name.to_string();
    let described = symbol.debug.map(|node| Debug::new(unit).symbol(node)).transpose()?;
    let (source_name, place) = described.unwrap_or_default();
    Ok(Function {
        source_name: source_name.unwrap_or_else(|| name.clone()),
        name,
        signature: unit.layout().signature(&header.ty),
        place: place.filter(|_| header.body.is_some()),
        exported: symbol.linkage < Linkage::Internal,
        no_return: header.no_return,
        weak: symbol.linkage == Linkage::WeakDeclaration,
        body: header.body.map(|at| lower::body(unit, header, at)).transpose()?,
    })
}

fn global<'a>(unit: &Unit<'a>, symbol: &Symbol<'a>, variable: &Variable<'a>) -> Parsed<Global> {
    let name = symbol.name.to_string();
    let source_name = match symbol.debug {
        Some(node) => Debug::new(unit).symbol(node)?.0,
        None => Some(name.clone())
            .filter(|name| symbol.linkage != Linkage::Private && !name.starts_with('.')),
    };
    let data = |initializer| {
        let mut data = Vec::new();
        unit.data(initializer, 0, &mut data).map(|()| data)
    };
    Ok(Global {
        name,
        source_name,
        shape: unit.layout().shape(&variable.ty, variable.align),
        exported: symbol.linkage < Linkage::Internal,
        constant: variable.constant,
        weak: symbol.linkage == Linkage::WeakDeclaration,
        initializer: variable.initializer.as_ref().map(data).transpose()?,
    })
}
