//! Telling errors from failures that may only look certain.
//!
//! A function is often given a null pointer or a short buffer together with other values that keep
//! it from using them. Where the analysis cannot see that, the use is reached and fails for certain,
//! although no real execution gets there. A branch is *in doubt* if it tests values from the calling
//! context, and both its ways were taken.

use fixedbitset::FixedBitSet;

use crate::Check;
use crate::calls::{Record, Visit};
use crate::setting::Setting;
use crate::trace::Alarm;

/// Whether a failure that is certain in the context of `visit` is reported as an error.
///
/// It always is if its values do not depend on the context. Otherwise it is not if it lies behind a
/// branch in doubt, and either other contexts pass or summarised calls have blurred the values.
pub(super) fn is_credible(
    setting: &Setting,
    visits: &[Visit],
    visit: usize,
    alarm: &Alarm,
    others_pass: bool,
) -> bool {
    let record = visits[visit].record;
    let assertions = &setting.code(record.routine).assertions;
    // Such an assertion only says that its place should not be reached.
    let marks_dead_code =
        assertions.iter().any(|a| a.position == alarm.position && a.unconditional);
    let blurred = setting.budget.summarises();
    let contextual = alarm.check == Check::Assertion
        || setting.contextual(record.routine).contains(alarm.position as usize);
    if !contextual || !(others_pass || blurred || marks_dead_code) {
        return true;
    }
    let calls =
        || std::iter::successors(visits[visit].caller, |&(caller, _)| visits[caller].caller);
    let callees = |(caller, position): (usize, u32)| {
        let here = visits[caller].record.calls.iter().filter(move |call| call.0 == position);
        here.map(|call| call.1.routine())
    };
    // The rounds of an unrolled loop are contexts to the analysis, but one call to the reader.
    let is_repeated = |call| {
        callees(call)
            .enumerate()
            .any(|(at, routine)| callees(call).take(at).any(|earlier| earlier == routine))
    };
    if others_pass && calls().any(is_repeated) {
        return false;
    }
    let is_doubtful = |call: (usize, u32)| {
        callees(call).any(|routine| Some(routine) != callees(call).next())
            || others_pass && is_behind_doubt(setting, visits[call.0].record, call.1)
    };
    !(is_behind_doubt(setting, record, alarm.position) || blurred && calls().any(is_doubtful))
}

/// Whether a branch in doubt leads both to `position` and past it to a return.
fn is_behind_doubt(setting: &Setting, record: &Record, position: u32) -> bool {
    let (code, contextual) = (setting.code(record.routine), setting.contextual(record.routine));
    let returning = &setting.returning[setting.routines[record.routine].function.index()];
    let target = code.block_at(position);
    // The tests of an assertion are its condition, which is known to fail.
    let own = code
        .assertions
        .iter()
        .find(|a| a.position == position && !a.unconditional)
        .map_or(&[][..], |a| &a.tests);
    let mut leads_there = FixedBitSet::with_capacity(code.blocks.len());
    leads_there.insert(target);
    for block in code
        .order
        .vertices()
        .rev()
        .filter(|&b| b != target && record.reached[b] > code.blocks[b].end)
    {
        let mut taken = code.blocks[block]
            .exits
            .iter()
            .map(|exit| exit.target)
            .filter(|&next| record.reached[next] > 0);
        let leads =
            |next: usize| leads_there.contains(next) && !code.order.is_back_edge(block, next);
        if !taken.clone().any(leads) {
            continue;
        }
        // The test of a loop that ends before the target only delays it.
        let delays = |next: usize| {
            code.order.head(block).is_some_and(|head| {
                code.order.contains(head, next) && !code.order.contains(head, target)
            })
        };
        let passes = |next: usize| !leads(next) && !delays(next) && returning.contains(next);
        if contextual.contains(code.blocks[block].end as usize)
            && !own.contains(&block)
            && taken.any(passes)
        {
            return true;
        }
        leads_there.insert(block);
    }
    false
}
