//! Where each error and warning comes from, and how much speaks for it.
//!
//! Values carry no origins, so this works after solving: `search` follows a value backwards with
//! the help of `index`, `rule` picks the origin and weighs the evidence, and `wording` spells it.

mod index;
mod rule;
mod search;
mod wording;

use std::sync::Arc;

use parfix_engine::Status;
use parfix_engine::verdicts::Visit;
use parfix_facts::Facts;
use rustc_hash::FxHashMap;

use super::BATCH;
use super::tally::Draft;
use crate::cause::{Cause, Evidence, Tier};
use index::Index;

struct Finder<'f> {
    facts: &'f Facts<'f>,
    visits: &'f [Visit<'f>],
    /// By function and block: how far any context gets.
    reached: &'f [&'f [u32]],
    index: Index,
}

/// One for each draft that is an error or a warning.
pub(super) fn causes<'f>(
    facts: &'f Facts<'f>,
    visits: &'f [Visit<'f>],
    of_function: &[Vec<usize>],
    reached: &'f [&'f [u32]],
    drafts: &[&Draft],
) -> Vec<Option<Box<Cause>>> {
    let index = Index::new(facts, visits, of_function, reached);
    let finder = Finder { facts, visits, reached, index };
    let judged = facts.executor.map(drafts.chunks(BATCH), |batch| {
        let judge = |draft: &&Draft| Some(Box::new(finder.judge(draft, draft.witness?)));
        batch.iter().map(judge).collect::<Vec<_>>()
    });
    // An origin that has no one place, such as a field, stands where the first finding met it.
    let mut origins = FxHashMap::default();
    let causes = judged.into_iter().flatten().zip(drafts).map(|(judgement, draft)| {
        let (judgement, witness) = judgement.zip(draft.witness)?;
        let spell = || finder.origin(&judgement, draft, witness);
        let origin = origins.entry(judgement.blame).or_insert_with(|| Arc::new(spell())).clone();
        let tier = match (witness.status, judgement.evidence) {
            (Status::Error, _) => Tier::Certain,
            (_, Evidence::None) => Tier::Unproved,
            _ => Tier::Likely,
        };
        let hops = judgement.hops.iter().filter(|_| tier > Tier::Unproved);
        let steps = hops.map(|&(at, hop)| finder.step(at, hop)).collect();
        Some(Box::new(Cause { tier, evidence: judgement.evidence, origin, steps }))
    });
    causes.collect()
}
