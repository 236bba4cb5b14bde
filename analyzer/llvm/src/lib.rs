//! Reads LLVM IR text, links it, and lowers it to a [`parfix_ir::Program`].
//!
//! 1. `syntax::outline` finds the items of each module, skipping bodies and metadata.
//! 2. `link` gives each name its function or global.
//! 3. For each function, in parallel, `lower` parses the body into operations, and `simplify`
//!    promotes locals and removes temporaries and small blocks.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod data;
mod debug;
mod error;
mod link;
mod lower;
mod path;
mod program;
mod simplify;
mod syntax;
mod unit;

use parfix_ir::Program;
use runtime::Executor;

pub use crate::error::Error;
use crate::syntax::header::Kind;
use crate::unit::Unit;

/// The text of one LLVM module.
#[derive(Clone, Debug)]
pub struct Module {
    /// What errors call it.
    pub name: String,
    /// The IR, as clang or `llvm-dis` of version 14 or later prints it.
    pub text: Vec<u8>,
}

/// Links modules into one program. The result is the same for every number of workers.
pub fn read(modules: &[Module], executor: &Executor) -> Result<Program, Error> {
    let mut units = executor.try_map(modules, |module| Unit::parse(&module.name, &module.text))?;
    let target = link::target(&units)?;
    let files = link::files(&mut units)?;
    let linked = link::symbols(&mut units, &files)?;
    let [constructors, destructors] = link::startup(&units)?;

    let (mut functions, mut globals) = (Vec::new(), Vec::new());
    for (unit, symbol) in linked {
        let (unit, symbol) = (&units[unit], &units[unit].symbols[symbol]);
        match &symbol.kind {
            Kind::Function(header) => functions.push((unit, symbol, header)),
            Kind::Variable(variable) => {
                let global = program::global(unit, symbol, variable);
                globals.push(global.map_err(|failure| unit.locate(failure))?);
            }
            Kind::Alias(_) => {}
        }
    }
    let functions = executor.try_map(functions, |(unit, symbol, header)| {
        program::function(unit, symbol, header).map_err(|failure| unit.locate(failure))
    })?;
    let mut program = Program { target, functions, globals, files, constructors, destructors };
    program::drop_unused_files(&mut program);
    Ok(program)
}
