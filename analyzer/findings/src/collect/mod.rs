//! From the contexts of the fixpoint to one finding per place and check.

mod coverage;
mod doubt;
mod invariants;
mod message;
mod names;
mod origins;
mod tally;
mod unchecked;

use parfix_engine::verdicts::{Contexts, Visit, fingerprint};
use parfix_engine::{Check, Options, Status};
use parfix_facts::{Cfg, Facts};
use parfix_ir::{Body, FunctionId, Place};

use crate::analysis::{Analysis, CallStep, Finding};
use tally::{Draft, Found, Witness, choose_drafts};

/// Findings are worded in batches of this many, side by side.
const BATCH: usize = 256;

pub(crate) fn collect<'r>(
    facts: &'r Facts<'r>,
    options: &Options,
    contexts: Contexts<'r>,
) -> Analysis {
    let Contexts { visits, merged } = contexts;
    let mut of_function: Vec<Vec<usize>> = vec![Vec::new(); facts.cfgs.len()];
    for (number, visit) in visits.iter().enumerate() {
        of_function[facts.routines[visit.record.routine].function.index()].push(number);
    }
    let ranks = file_ranks(facts);
    let found = facts.executor.map(of_function.iter().zip(0..), |(numbers, id)| {
        Found::new(facts, &ranks, &visits, FunctionId(id), numbers)
    });

    let coverage = coverage::join(found.iter().flat_map(|found| &found.lines));
    let drafts = choose_drafts(&ranks, &found);
    let reached: Vec<&[u32]> = found.iter().map(|found| &found.reached[..]).collect();
    let finding = |draft: &&Draft| {
        let unchecked_lines = unchecked::count(facts, &visits, &reached, &coverage, draft);
        Finding { unchecked_lines, ..word(facts, &visits, draft) }
    };
    let word = |batch: &[&Draft]| batch.iter().map(finding).collect::<Vec<_>>();
    let mut dead = Vec::new();
    if options.checks.contains(Check::DeadCode) {
        dead = coverage::dead_code(facts, &reached, &coverage);
    }
    let mut findings = Vec::with_capacity(drafts.len() + dead.len());
    facts.executor.map(drafts.chunks(BATCH), word).into_iter().for_each(|b| findings.extend(b));
    let causes = origins::causes(facts, &visits, &of_function, &reached, &drafts);
    findings.iter_mut().zip(causes).for_each(|(finding, cause)| finding.cause = cause);
    if !dead.is_empty() {
        findings.extend(dead);
        findings.sort_by_key(|finding| (rank(&ranks, finding.place), finding.check));
    }

    let mut merged_functions: Vec<String> = merged.into_iter().cloned().collect();
    merged_functions.sort_unstable();
    Analysis {
        files: facts.program.files.clone(),
        findings,
        coverage,
        merged_functions,
        fingerprint: options.fingerprint.then(|| fingerprint(&visits)),
        invariants: if options.invariants {
            invariants::collect(facts, &visits, &of_function)
        } else {
            Vec::new()
        },
        ..Analysis::default()
    }
}

fn word(facts: &Facts, visits: &[Visit], draft: &Draft) -> Finding {
    let mut call_path = Vec::new();
    let mut caller = draft.witness.and_then(|witness| visits[witness.visit].caller);
    while let Some((visit, position)) = caller {
        let routine = visits[visit].record.routine;
        let place = place_of(facts.body(routine), facts.cfg(routine), position);
        call_path.push(CallStep { function: facts.function(routine).source_name.clone(), place });
        caller = visits[visit].caller;
    }
    call_path.reverse();
    Finding {
        place: draft.place,
        function: facts.program.functions[draft.function.index()].source_name.clone(),
        check: draft.check,
        status: draft.witness.map_or(Status::Safe, |witness| witness.status),
        message: match draft.witness {
            Some(Witness { alarm, status, is_certain, visit }) => {
                let cause =
                    message::explain(facts, visits[visit].record.routine, alarm, is_certain);
                if is_certain && status != Status::Error {
                    format!("{cause}, if an execution can get here")
                } else {
                    cause
                }
            }
            None => message::proved(draft.check).to_owned(),
        },
        call_path,
        unchecked_lines: 0,
        cause: None,
    }
}

fn place_of(body: &Body, cfg: &Cfg, position: u32) -> Option<Place> {
    let number = cfg.block_at(position);
    let block = &body.blocks[number];
    block
        .instructions
        .get((position - cfg.blocks[number].start) as usize)
        .map_or(block.place, |i| i.place)
}

/// The position of each file in the order of their names.
fn file_ranks(facts: &Facts) -> Vec<u32> {
    let files = &facts.program.files;
    let mut order: Vec<usize> = (0..files.len()).collect();
    order.sort_by_key(|&file| (&files[file].path, &files[file].directory));
    let mut ranks = vec![0; files.len()];
    order.into_iter().zip(0..).for_each(|(file, rank)| ranks[file] = rank);
    ranks
}

/// Orders places as the report does.
fn rank(ranks: &[u32], place: Option<Place>) -> Option<(u32, u32, u32)> {
    place.map(|place| (ranks[place.file.index()], place.line, place.column))
}
