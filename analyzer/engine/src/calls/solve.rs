//! Solving a program, and again for as long as that shows what the last solve did not know.

use std::sync::atomic::Ordering::Relaxed;

use fixedbitset::FixedBitSet;
use parfix_facts::Facts;

use super::Solver;
use crate::limits::{SOLVES, SOLVES_WITH_THREADS};
use crate::options::Options;
use crate::prior::{Known, Prior};
use crate::verdicts::{Contexts, Record};

/// How the last solve went. Timing decides these figures.
pub struct Work {
    pub cache_hits: u64,
    pub cache_misses: u64,
    /// The functions where most instructions were interpreted, with that number, largest first.
    pub costliest: Vec<(String, u64)>,
}

/// Solves a program, and gives the contexts of its fixpoint to `read`.
pub fn solve<T>(
    facts: &mut Facts,
    options: &Options,
    read: impl for<'r> FnOnce(&'r Facts<'r>, Contexts<'r>) -> T,
) -> (T, Work) {
    let has_others =
        facts.inlining.summarises() || facts.roots.late().next().is_some() || options.all_exported;
    let mut solves_left = match facts.threading.has_threads() {
        true => SOLVES_WITH_THREADS,
        false if has_others => SOLVES,
        false => 1,
    };
    let mut prior = Prior::default();
    loop {
        solves_left = solves_left.saturating_sub(1);
        prior.takes_notes = solves_left > 0;
        let solver = Solver::new(facts, options, &prior);
        let solved = solver.solve_program();
        let contexts = Contexts::new(facts, &solved);
        let leaks = contexts.leaks();
        if !prior.takes_notes && (leaks.is_empty() || prior.leaks.is_final()) {
            let result = read(facts, contexts);
            let work = Work {
                cache_hits: solver.memo.hits.load(Relaxed),
                cache_misses: solver.memo.misses.load(Relaxed),
                costliest: costliest(&solver),
            };
            if options.exits_afterwards {
                std::mem::forget((solved, solver));
            }
            return (result, work);
        }
        let known = prior.takes_notes.then(|| gather(facts, &contexts));
        drop(contexts);
        drop((solved, solver));
        prior.known = known.or(prior.known);
        if !leaks.is_empty() {
            prior.leaks.add(&leaks);
            facts.add_garbage(leaks.iter().map(|leak| leak.site));
        }
    }
}

/// The writes and results of all contexts, in their fixed order.
fn gather(facts: &Facts, contexts: &Contexts) -> Known {
    let mut under_handler = FixedBitSet::with_capacity(facts.routines.len());
    let mut work = facts.roots.handlers.clone();
    // A handler may call unknown code, and that any routine that it was given.
    work.extend(facts.roots.escaped.iter().filter(|_| !facts.roots.handlers.is_empty()));
    while let Some(routine) = work.pop() {
        if !under_handler.put(routine) {
            work.extend(facts.routines[routine].callees());
        }
    }
    let mut known = Known::new(facts);
    for Record { routine, writes, results, .. } in contexts.visits.iter().map(|visit| visit.record)
    {
        let kind = (facts.inlining.is_detached(*routine), under_handler.contains(*routine));
        writes.iter().for_each(|write| known.add(facts, kind, write));
        results.iter().for_each(|results| known.add_results(*routine, results));
    }
    known
}

fn costliest(solver: &Solver) -> Vec<(String, u64)> {
    let functions = &solver.facts.program.functions;
    let mut work = vec![0; functions.len()];
    for (routine, steps) in solver.facts.routines.iter().zip(&solver.work) {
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
