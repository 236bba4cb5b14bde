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

use std::slice;

use parfix_ir::Program;
use runtime::Executor;

pub use crate::batches::in_batches;
pub use crate::error::Error;
use crate::program::Batch;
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

/// A module whose text is in pieces, which spares joining those that were printed in parallel.
#[derive(Clone, Copy, Debug)]
pub struct Pieces<'a> {
    /// What errors call it.
    pub name: &'a str,
    /// Each holds whole items.
    pub text: &'a [Vec<u8>],
}

/// Links modules into one program. The result is the same for every number of workers.
pub fn read(modules: &[Module], executor: &Executor) -> Result<Program, Error> {
    let pieces =
        modules.iter().map(|Module { name, text }| Pieces { name, text: slice::from_ref(text) });
    read_pieces(&pieces.collect::<Vec<_>>(), executor)
}

/// As [`read`], for modules in pieces.
pub fn read_pieces(modules: &[Pieces], executor: &Executor) -> Result<Program, Error> {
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

    let sizes = linked.iter().map(|&(unit, symbol)| units[unit].outline.symbols[symbol].len());
    let batches = in_batches(executor, sizes, |run| Batch::new(units, &linked[run]));
    let mut batches = batches.into_iter().collect::<Result<Vec<_>, _>>()?;
    let files = files::keep_used(&mut batches, &files, executor);
    let mut functions = Vec::with_capacity(batches.iter().map(|b| b.functions.len()).sum());
    let mut globals = Vec::with_capacity(batches.iter().map(|b| b.globals.len()).sum());
    for batch in &mut batches {
        functions.append(&mut batch.functions);
        globals.append(&mut batch.globals);
    }
    Ok(Program { target, functions, globals, files, constructors, destructors })
}
