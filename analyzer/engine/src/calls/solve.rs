//! Solving a program, and again for as long as that shows what the last solve did not know.

use std::sync::atomic::Ordering::Relaxed;

use parfix_facts::Facts;

use super::Solver;
use crate::leaks::Leaks;
use crate::options::Options;
use crate::verdicts::Contexts;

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
    let mut leaks = Leaks::default();
    loop {
        let solver = Solver::new(facts, options, &leaks);
        let solved = solver.solve_program();
        let contexts = Contexts::new(facts, &solved);
        let new = contexts.leaks();
        if new.is_empty() || leaks.is_final() {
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
        drop(contexts);
        drop((solved, solver));
        leaks.add(&new);
        facts.add_garbage(new.iter().map(|leak| leak.site));
    }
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
