//! From the contexts of the fixpoint to one finding per place and check.

mod coverage;
mod doubt;
mod invariants;
mod message;
mod names;
mod tally;
mod unchecked;

use parfix_ir::{Body, FunctionId, Place};
use rustc_hash::FxHashSet;

use crate::calls::{Solved, Visit, Walk, fingerprint};
use crate::code::Code;
use crate::setting::{Leak, Setting};
use crate::{Analysis, CallStep, Check, Finding, Status};
use tally::{Draft, Found, Witness, choose_drafts};

/// Findings are worded in batches of this many, side by side.
const BATCH: usize = 256;

/// The contexts of a fixpoint.
pub(crate) struct Contexts<'r> {
    visits: Vec<Visit<'r>>,
    /// The names of the functions that were solved once for several callers.
    merged: FxHashSet<&'r String>,
}

impl<'r> Contexts<'r> {
    pub(crate) fn new(setting: &'r Setting<'r>, solved: &'r Solved) -> Contexts<'r> {
        let unit = |routine| solved.units[setting.groups.of(routine)].as_ref();
        let constructors = solved.constructors.iter().map(|(routine, cycle)| (*routine, cycle));
        let roots = constructors
            .chain(solved.roots.iter().filter_map(|&routine| Some((routine, unit(routine)?))));
        let mut merged = FxHashSet::default();
        let visits = Walk::new(setting, roots).finish(
            |_| {},
            |routine, _| {
                merged.insert(&setting.function(routine).source_name);
                unit(routine)
            },
        );
        Contexts { visits, merged }
    }

    pub(crate) fn leaks(&self) -> Vec<Leak> {
        self.visits.iter().flat_map(|visit| &visit.record.leaks).copied().collect()
    }
}

pub(crate) fn collect<'r>(setting: &'r Setting<'r>, contexts: Contexts<'r>) -> Analysis {
    let Contexts { visits, merged } = contexts;
    let mut of_function: Vec<Vec<usize>> = vec![Vec::new(); setting.codes.len()];
    for (number, visit) in visits.iter().enumerate() {
        of_function[setting.routines[visit.record.routine].function.index()].push(number);
    }
    let ranks = file_ranks(setting);
    let found = setting.executor.map(of_function.iter().zip(0..), |(numbers, id)| {
        Found::new(setting, &ranks, &visits, FunctionId(id), numbers)
    });

    let coverage = coverage::join(found.iter().flat_map(|found| &found.lines));
    let drafts = choose_drafts(&ranks, &found);
    let reached: Vec<&[u32]> = found.iter().map(|found| &found.reached[..]).collect();
    let finding = |draft: &&Draft| {
        let unchecked_lines = unchecked::count(setting, &visits, &reached, &coverage, draft);
        Finding { unchecked_lines, ..word(setting, &visits, draft) }
    };
    let word = |batch: &[&Draft]| batch.iter().map(finding).collect::<Vec<_>>();
    let mut dead = Vec::new();
    if setting.options.checks.contains(Check::DeadCode) {
        dead = coverage::dead_code(setting, &reached, &coverage);
    }
    let mut findings = Vec::with_capacity(drafts.len() + dead.len());
    setting.executor.map(drafts.chunks(BATCH), word).into_iter().for_each(|b| findings.extend(b));
    if !dead.is_empty() {
        findings.extend(dead);
        findings.sort_by_key(|finding| (rank(&ranks, finding.place), finding.check));
    }

    let mut merged_functions: Vec<String> = merged.into_iter().cloned().collect();
    merged_functions.sort_unstable();
    Analysis {
        files: setting.program.files.clone(),
        findings,
        coverage,
        merged_functions,
        fingerprint: setting.options.fingerprint.then(|| fingerprint(&visits)),
        invariants: if setting.options.invariants {
            invariants::collect(setting, &visits, &of_function)
        } else {
            Vec::new()
        },
        ..Analysis::default()
    }
}

fn word(setting: &Setting, visits: &[Visit], draft: &Draft) -> Finding {
    let mut call_path = Vec::new();
    let mut caller = draft.witness.and_then(|witness| visits[witness.visit].caller);
    while let Some((visit, position)) = caller {
        let routine = visits[visit].record.routine;
        let place = place_of(setting.body(routine), setting.code(routine), position);
        call_path.push(CallStep { function: setting.function(routine).source_name.clone(), place });
        caller = visits[visit].caller;
    }
    call_path.reverse();
    Finding {
        place: draft.place,
        function: setting.program.functions[draft.function.index()].source_name.clone(),
        check: draft.check,
        status: draft.witness.map_or(Status::Safe, |witness| witness.status),
        message: match draft.witness {
            Some(Witness { alarm, status, is_certain, visit }) => {
                let cause =
                    message::explain(setting, visits[visit].record.routine, alarm, is_certain);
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
    }
}

fn place_of(body: &Body, code: &Code, position: u32) -> Option<Place> {
    let number = code.block_at(position);
    let block = &body.blocks[number];
    block
        .instructions
        .get((position - code.blocks[number].start) as usize)
        .map_or(block.place, |i| i.place)
}

/// The position of each file in the order of their names.
fn file_ranks(setting: &Setting) -> Vec<u32> {
    let files = &setting.program.files;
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
