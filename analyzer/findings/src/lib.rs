//! From a program to its findings: the facts, the engine's verdicts, and a message for each.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod analysis;
mod cause;
mod collect;

use std::time::Instant;

use parfix_facts::{Facts, MissingEntry};
use parfix_ir::Program;
use runtime::Executor;

pub use analysis::*;
pub use cause::*;
pub use parfix_engine::{Check, CheckSet, Options, Status, domain_names};
pub use parfix_facts::Context;

/// Analyses a program. The result is the same on every executor, but for its statistics.
pub fn analyze(
    program: &Program,
    options: &Options,
    executor: &Executor,
) -> Result<Analysis, Error> {
    if !domain_names().contains(&options.domain.as_str()) {
        return Err(Error::UnknownDomain(options.domain.clone()));
    }
    executor.install(|| {
        let mut phases = Vec::new();
        let mut facts = Facts::new(program, options.of_facts(), executor, &mut phases)
            .map_err(|MissingEntry(name)| Error::MissingEntry(name))?;
        let start = Instant::now();
        let (analysis, work) = parfix_engine::solve(&mut facts, options, |facts, contexts| {
            phases.push(("fixpoint", start.elapsed()));
            let start = Instant::now();
            let analysis = collect::collect(facts, options, contexts);
            phases.push(("findings", start.elapsed()));
            analysis
        });
        if options.exits_afterwards {
            std::mem::forget(facts);
        }
        let parfix_engine::Work { cache_hits, cache_misses, costliest } = work;
        let statistics = Statistics { phases, cache_hits, cache_misses, costliest };
        Ok(Analysis { statistics, ..analysis })
    })
}
