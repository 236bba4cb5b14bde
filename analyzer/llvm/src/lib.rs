//! Reads LLVM IR text, links it, and lowers it to a [`parfix_ir::Program`].
//!
//! 1. `syntax::outline` finds the items of each module in parallel, skipping bodies and metadata.
//! 2. `link` gives each name its function or global.
//! 3. For each function, in parallel, `lower` parses the body into operations, and `simplify`
//!    promotes locals and removes temporaries and small blocks.
//!
//! `parfix-bitcode` prints only what this crate reads, so it must follow when this reads more.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod batches;
mod data;
mod debug;
mod error;
mod files;
mod link;
mod lower;
mod path;
mod program;
mod simplify;
mod syntax;
mod unit;

use parfix_ir::Program;
use runtime::Executor;

pub use crate::batches::in_batches;
use crate::batches::try_each;
pub use crate::error::Error;
use crate::program::Item;
pub use crate::syntax::cursor::MAX_NESTING;
pub use crate::syntax::value::MAX_SPLAT;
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
    executor.install(|| {
        let parse = |module| Unit::parse(module, executor);
        link_and_lower(&mut executor.try_map(modules, parse)?, executor)
    })
}

fn link_and_lower(units: &mut [Unit], executor: &Executor) -> Result<Program, Error> {
    let target = link::target(units)?;
    let files = files::identify(units)?;
    let linked = link::symbols(units, &files)?;
    let [constructors, destructors] = link::startup(units)?;

    let size = |&(unit, symbol): &link::Choice| units[unit].outline.symbols[symbol].len();
    let made = try_each(executor, &linked, size, |&(unit, symbol)| {
        let (unit, symbol) = (&units[unit], &units[unit].symbols[symbol]);
        program::item(unit, symbol).map_err(|failure| unit.locate(failure))
    })?;
    let (mut functions, mut globals) = (Vec::new(), Vec::new());
    for item in made {
        match item {
            Item::Function(function, mentioned) => functions.push((function, mentioned)),
            Item::Global(global) => globals.push(global),
            Item::Alias => {}
        }
    }
    let (functions, files) = files::keep_used(functions, &files, executor);
    Ok(Program { target, functions, globals, files, constructors, destructors })
}
