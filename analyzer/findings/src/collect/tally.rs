//! What all the contexts of one function found.

use std::borrow::Borrow;
use std::cmp::Reverse;

use parfix_engine::verdicts::{Alarm, Assumption, Detail, Visit};
use parfix_engine::{Check, CheckSet, Status};
use parfix_facts::{Cfg, Facts};
use parfix_ir::{Body, FunctionId, Place};
use rustc_hash::{FxHashMap, FxHashSet};

use super::doubt::Judge;
use super::{coverage, rank};
use crate::analysis::Line;

#[derive(Default)]
pub(super) struct Found<'r> {
    /// By block: the position after the last one that was reached, or zero.
    pub reached: Vec<u32>,
    pub lines: Vec<Line>,
    /// In the order of the report.
    drafts: Vec<Draft<'r>>,
    /// Those of calls to unknown functions, by position.
    assumed: Vec<(FunctionId, Draft<'r>)>,
}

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
pub(super) struct Witness<'r> {
    pub alarm: &'r Alarm,
    pub status: Status,
    /// Whether it fails wherever its context reaches it, although that may be in doubt.
    pub is_certain: bool,
    /// The place of its context among the visits.
    pub visit: usize,
}

/// A finding that has not been worded yet.
pub(super) struct Draft<'r> {
    pub function: FunctionId,
    pub position: u32,
    pub place: Option<Place>,
    pub check: Check,
    pub witness: Option<Witness<'r>>,
}

impl<'r> Found<'r> {
    /// `numbers` are the places of the function's contexts among the visits.
    pub(super) fn new(
        facts: &Facts,
        ranks: &[u32],
        visits: &[Visit<'r>],
        function: FunctionId,
        numbers: &[usize],
    ) -> Found<'r> {
        let body = facts.program.functions[function.index()].body.as_ref();
        let Some((body, cfg)) = body.zip(facts.cfgs[function.index()].as_ref()) else {
            return Found::default();
        };
        let Tally { reached, checked, alarms } = tally(facts, cfg, visits, numbers);
        let lines = coverage::lines(body, cfg, &reached);
        let mut found = Found { reached, lines, ..Found::default() };
        for ((place, checks), position) in places(body).zip(checked).zip(0..) {
            for check in checks.iter() {
                let witness = alarms.get(&(position, check)).copied();
                let draft = Draft { function, position, place, check, witness };
                match witness.map(|witness| witness.alarm.detail) {
                    Some(Detail::Assumed(Assumption::UnknownFunction(callee))) => {
                        found.assumed.push((callee, draft));
                    }
                    _ => found.drafts.push(draft),
                }
            }
        }
        keep_most_serious(ranks, &mut found.drafts);
        found
    }
}

/// One draft per place and check, in the order of the report.
pub(super) fn choose_drafts<'f, 'r>(ranks: &[u32], all: &'f [Found<'r>]) -> Vec<&'f Draft<'r>> {
    let mut drafts = Vec::with_capacity(all.iter().map(|found| found.drafts.len()).sum());
    // Functions seldom share lines, so in this order little is left to sort.
    let mut in_order: Vec<_> = all.iter().map(|found| &found.drafts).collect();
    in_order.sort_by_key(|drafts| drafts.first().map(|draft| rank(ranks, draft.place)));
    in_order.into_iter().for_each(|own| drafts.extend(own));
    // An unknown function is reported at its first call alone.
    let mut seen = FxHashSet::default();
    let assumed = all.iter().flat_map(|found| &found.assumed);
    drafts.extend(assumed.filter(|call| seen.insert(call.0)).map(|call| &call.1));
    keep_most_serious(ranks, &mut drafts);
    drafts
}

fn keep_most_serious<'r, T: Borrow<Draft<'r>>>(ranks: &[u32], drafts: &mut Vec<T>) {
    let origin = |draft: &Draft| (draft.function, draft.position);
    // Without debug information, each position is a place of its own.
    let key = |d: &Draft| (rank(ranks, d.place), d.check, d.place.is_none().then(|| origin(d)));
    let status = |draft: &Draft| Reverse(draft.witness.map(|witness| witness.status));
    drafts.sort_by(|a, b| {
        let (a, b) = (a.borrow(), b.borrow());
        key(a).cmp(&key(b)).then_with(|| (status(a), origin(a)).cmp(&(status(b), origin(b))))
    });
    drafts.dedup_by_key(|draft| key(T::borrow(draft)));
}

fn tally<'r>(facts: &Facts, cfg: &Cfg, visits: &[Visit<'r>], numbers: &[usize]) -> Tally<'r> {
    let mut tally = Tally { reached: vec![0; cfg.blocks.len()], ..Tally::default() };
    tally
        .checked
        .resize(if numbers.is_empty() { 0 } else { cfg.size as usize }, CheckSet::default());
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
    let judge = Judge::new(facts, visits);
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
                && judge.is_credible(visit, position, passed[position as usize].contains(check));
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
