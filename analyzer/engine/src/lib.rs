//! The abstract interpreter of the Parfix analyzer: from a program to findings.
//!
//! `code` prepares each function, `points_to` finds routines, sites and the call graph, and `setting`
//! fixes all else that solving only reads. `calls` then solves routines in their contexts, with
//! `interpret` and `library` as transfer functions, and `findings` sums the contexts up.
//!
//! This crate is internal to the `parfix` binary and has no stable interface.

mod analysis;
mod calls;
mod check;
mod code;
mod fates;
mod findings;
mod interpret;
mod library;
mod memory;
mod options;
mod points_to;
mod relations;
mod setting;
mod state;
mod trace;

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use parfix_ir::Program;
use runtime::Executor;

pub use analysis::*;
pub use check::*;
pub use options::*;

use calls::Solver;
use setting::{Leak, Setting};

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
        let mut statistics = Statistics::default();
        let mut setting = Setting::new(program, options, executor, &mut statistics)?;
        let start = Instant::now();
        let analysis = loop {
            match solve(&setting, start, &mut statistics) {
                Ok(analysis) => break analysis,
                Err(leaks) => setting.add_leaks(&leaks),
            }
        };
        if options.exits_afterwards {
            std::mem::forget(setting);
        }
        Ok(Analysis { statistics, ..analysis })
    })
}

/// Solves the program once. Fails with the leaks that it must be solved again for.
fn solve(
    setting: &Setting,
    start: Instant,
    statistics: &mut Statistics,
) -> Result<Analysis, Vec<Leak>> {
    let solver = Solver::new(setting);
    let solved = solver.solve_program();
    let (fixpoint, start) = (start.elapsed(), Instant::now());
    let contexts = findings::Contexts::new(setting, &solved);
    let leaks = contexts.leaks();
    if !leaks.is_empty() && !setting.leaks.is_final() {
        return Err(leaks);
    }
    let analysis = findings::collect(setting, contexts);
    statistics.phases.extend([("fixpoint", fixpoint), ("findings", start.elapsed())]);
    statistics.cache_hits = solver.memo.hits.load(Relaxed);
    statistics.cache_misses = solver.memo.misses.load(Relaxed);
    statistics.costliest = costliest(&solver);
    if setting.options.exits_afterwards {
        std::mem::forget((solved, solver));
    }
    Ok(analysis)
}

fn costliest(solver: &Solver) -> Vec<(String, u64)> {
    let functions = &solver.setting.program.functions;
    let mut work = vec![0; functions.len()];
    for (routine, steps) in solver.setting.routines.iter().zip(&solver.work) {
        work[routine.function.index()] += steps.load(Relaxed);
    }
    let mut order: Vec<usize> = (0..work.len()).filter(|&function| work[function] > 0).collect();
    order.sort_by_key(|&function| std::cmp::Reverse(work[function]));
    order
        .into_iter()
        .take(10)
        .map(|function| (functions[function].source_name.clone(), work[function]))
        .collect()
}
