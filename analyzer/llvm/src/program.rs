//! Makes the functions and globals that the linker chose.

use parfix_ir::{Function, Global};

use crate::debug::Debug;
use crate::error::{Error, Parsed};
use crate::files::Mentioned;
use crate::link::Choice;
use crate::lower;
use crate::syntax::header::{FunctionHeader, Kind, Linkage, Symbol, Variable};
use crate::unit::Unit;

/// What a run of the chosen symbols becomes.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) functions: Vec<Function>,
    pub(crate) globals: Vec<Global>,
    /// The files of the functions' places.
    pub(crate) files: Mentioned,
}

impl Batch {
    pub(crate) fn new(units: &[Unit], choices: &[Choice]) -> Result<Self, Error> {
        let mut batch = Batch::default();
        for &(unit, symbol) in choices {
            let unit = &units[unit];
            batch.add(unit, &unit.symbols[symbol]).map_err(|failure| unit.locate(failure))?;
        }
        Ok(batch)
    }

    fn add<'a>(&mut self, unit: &Unit<'a>, symbol: &Symbol<'a>) -> Parsed<()> {
        match &symbol.kind {
            Kind::Function(header) => {
                let mut function = function(unit, symbol, header)?;
                self.files.add(&mut function);
                self.functions.push(function);
            }
            Kind::Variable(variable) => self.globals.push(global(unit, symbol, variable)?),
            Kind::Alias(_) => {}
        }
        Ok(())
    }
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
        thread_local: variable.thread_local,
        weak: symbol.linkage == Linkage::WeakDeclaration,
        initializer: variable.initializer.as_ref().map(data).transpose()?,
    })
}
