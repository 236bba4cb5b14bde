//! Makes the functions and globals that the linker chose.

use parfix_ir::{FileId, Function, Global, Place, Program};

use crate::debug::Debug;
use crate::error::Parsed;
use crate::lower;
use crate::syntax::header::{FunctionHeader, Linkage, Symbol, Variable};
use crate::unit::Unit;

pub(crate) fn function<'a>(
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

pub(crate) fn global<'a>(
    unit: &Unit<'a>,
    symbol: &Symbol<'a>,
    variable: &Variable<'a>,
) -> Parsed<Global> {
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

/// Drops the files that no place refers to: most are headers that only declare.
pub(crate) fn drop_unused_files(program: &mut Program) {
    let mut ids = vec![None; program.files.len()];
    let mut used = Vec::new();
    let mut renumber = |place: &mut Option<Place>| {
        let Some(Place { file, .. }) = place else { return };
        *file = *ids[file.index()].get_or_insert_with(|| {
            used.push(program.files[file.index()].clone());
            FileId(used.len() as u32 - 1)
        });
    };
    for function in &mut program.functions {
        renumber(&mut function.place);
        for block in function.body.iter_mut().flat_map(|body| &mut body.blocks) {
            block.instructions.iter_mut().for_each(|instruction| renumber(&mut instruction.place));
            renumber(&mut block.place);
        }
    }
    program.files = used;
}
