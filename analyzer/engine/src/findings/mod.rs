//! From the contexts of the fixpoint to one finding per place and check.

mod coverage;
mod doubt;
mod invariants;
mod message;
mod names;

use parfix_ir::{Body, FunctionId, Place};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::{Solved, Visit, Walk, fingerprint};
use crate::code::Code;
use crate::setting::Setting;
use crate::trace::{Alarm, Detail};
use crate::{Analysis, CallStep, Check, CheckSet, Finding, Status};

/// Findings are worded in batches of this many, side by side.
const BATCH: usize = 256;

/// What all the contexts of one function found.
#[derive(Default)]
struct Tally<'r> {
    /// By block: the position after the last one that was reached, or zero.
    reached: Vec<u32>,
    /// By position.
    checked: Vec<CheckSet>,
    /// The most serious alarm of each position and check, from the first context that has it.
    alarms: FxHashMap<(u32, Check), Witness<'r>>,
}

#[derive(Clone, Copy)]
struct Witness<'r> {
    alarm: &'r Alarm,
    status: Status,
    /// Whether it fails wherever its context reaches it, although that may be in doubt.
    is_certain: bool,
    /// The place of its context among the visits.
    visit: usize,
}

/// A finding that has not been worded yet.
struct Draft<'r> {
    function: FunctionId,
    position: u32,
    place: Option<Place>,
    check: Check,
    witness: Option<Witness<'r>>,
}

pub(crate) fn collect<'r>(setting: &'r Setting<'r>, solved: &'r Solved) -> Analysis {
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
    let mut of_function: Vec<Vec<usize>> = vec![Vec::new(); setting.codes.len()];
    for (number, visit) in visits.iter().enumerate() {
        of_function[setting.routines[visit.record.routine].function.index()].push(number);
    }
    let tallies =
        setting.executor.map(of_function.iter().zip(&setting.codes), |(numbers, code)| {
            code.as_ref().map_or_else(Tally::default, |code| tally(setting, code, &visits, numbers))
        });

    let reached: Vec<&[u32]> = tallies.iter().map(|tally| &tally.reached[..]).collect();
    let coverage = coverage::lines(setting, &reached);
    let drafts = drafts(setting, &tallies);
    let word = |batch: &[Draft]| {
        batch.iter().map(|draft| word(setting, &visits, draft)).collect::<Vec<_>>()
    };
    let mut findings: Vec<Finding> =
        setting.executor.map(drafts.chunks(BATCH), word).into_iter().flatten().collect();
    if setting.options.checks.contains(Check::DeadCode) {
        findings.extend(coverage::dead_code(setting, &reached, &coverage));
    }
    let ranks = file_ranks(setting);
    findings.sort_by_key(|f| {
        (f.place.map(|place| (ranks[place.file.index()], place.line, place.column)), f.check)
    });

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

fn tally<'r>(setting: &Setting, code: &Code, visits: &[Visit<'r>], numbers: &[usize]) -> Tally<'r> {
    let mut tally = Tally { reached: vec![0; code.blocks.len()], ..Tally::default() };
    tally
        .checked
        .resize(if numbers.is_empty() { 0 } else { code.size as usize }, CheckSet::default());
    // By position: the checks that some execution may pass.
    let mut passed = tally.checked.clone();
    for record in numbers.iter().map(|&visit| visits[visit].record) {
        tally
            .reached
            .iter_mut()
            .zip(&record.reached)
            .for_each(|(all, &reached)| *all = reached.max(*all));
        for verdicts in &record.verdicts {
            let position = verdicts.position as usize;
            tally.checked[position] = tally.checked[position] | verdicts.checked;
            passed[position] = passed[position] | verdicts.checked.without(verdicts.certain);
        }
    }
    for &visit in numbers {
        let record = visits[visit].record;
        let certain: Vec<_> =
            record.verdicts.iter().filter(|verdicts| !verdicts.certain.is_empty()).collect();
        // Of a step's alarms for one check, the last is the certain one.
        for alarm in record.alarms.iter().rev() {
            let Alarm { position, check, .. } = *alarm;
            let is_certain = certain
                .iter()
                .any(|verdicts| verdicts.position == position && verdicts.certain.contains(check));
            let is_error = is_certain
                && doubt::is_credible(
                    setting,
                    visits,
                    visit,
                    alarm,
                    passed[position as usize].contains(check),
                );
            let witness = Witness {
                alarm,
                status: if is_error { Status::Error } else { Status::Warning },
                is_certain,
                visit,
            };
            let known = tally.alarms.entry((position, check)).or_insert(witness);
            if witness.status > known.status {
                *known = witness;
            }
        }
    }
    tally
}

/// One draft per place and check, with the most serious witness.
fn drafts<'r>(setting: &Setting, tallies: &[Tally<'r>]) -> Vec<Draft<'r>> {
    let mut drafts = Vec::new();
    let mut assumed = FxHashSet::default();
    for ((tally, function), id) in tallies.iter().zip(&setting.program.functions).zip(0..) {
        let (Some(body), false) = (&function.body, tally.checked.is_empty()) else { continue };
        for ((place, checks), position) in places(body).zip(&tally.checked).zip(0..) {
            for check in checks.iter() {
                let witness = tally.alarms.get(&(position, check)).copied();
                // An unknown function is reported at its first call alone.
                if let Some(Detail::Assumed(what @ crate::trace::Assumption::UnknownFunction(_))) =
                    witness.map(|w| w.alarm.detail)
                    && !assumed.insert(what)
                {
                    continue;
                }
                drafts.push(Draft { function: FunctionId(id), position, place, check, witness });
            }
        }
    }
    // Without debug information, each position is a place of its own.
    let key = |d: &Draft| (d.place, d.place.is_none().then_some((d.function, d.position)), d.check);
    drafts.sort_by_key(|draft| {
        (key(draft), std::cmp::Reverse(draft.witness.map(|witness| witness.status)))
    });
    drafts.dedup_by_key(|draft| key(draft));
    drafts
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
                    format!("{cause}, if this call path can get here")
                } else {
                    cause
                }
            }
            None => message::proved(draft.check).to_owned(),
        },
        call_path,
    }
}

/// The place of each position of a function. A step that the compiler made has that of the one
/// before, so that only a function without debug information has none.
fn places(body: &Body) -> impl Iterator<Item = Option<Place>> {
    let own =
        || body.blocks.iter().flat_map(|b| b.instructions.iter().map(|i| i.place).chain([b.place]));
    own().scan(own().flatten().next(), |last, place| {
        *last = place.or(*last);
        Some(*last)
    })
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
fn file_ranks(setting: &Setting) -> Vec<usize> {
    let files = &setting.program.files;
    let mut order: Vec<usize> = (0..files.len()).collect();
    order.sort_by_key(|&file| (&files[file].path, &files[file].directory));
    let mut ranks = vec![0; files.len()];
    order.into_iter().enumerate().for_each(|(rank, file)| ranks[file] = rank);
    ranks
}
