//! Finding the tests that make up an `assert`, which the compiler turned into branches to a call.

use parfix_ir::{Body, Terminator};
use parfix_libc::{Builtin, Models};

use super::Block;

/// A call that reports a failed assertion, and the branches that lead to it or past it.
pub struct Assertion {
    /// The block and position of the call.
    pub block: usize,
    pub position: u32,
    /// The blocks whose terminators test the condition.
    pub tests: Vec<usize>,
    /// The edges on which it has held, as a block and a position in its `exits`.
    pub passes: Vec<(usize, usize)>,
    /// Whether it has no condition on its own line, like `assert(0)`.
    pub unconditional: bool,
}

pub(super) fn find(body: &Body, blocks: &[Block], models: &Models) -> Vec<Assertion> {
    let mut assertions = Vec::new();

    for (number, block) in blocks.iter().enumerate() {
        let fails = |op| models.builtin_of(op) == Some(Builtin::FailAssertion);
        let Some(step) = block.steps.iter().find(|step| fails(&step.op)) else { continue };
        let place = body.blocks[number].instructions[(step.position - block.start) as usize].place;
        let mut tests = block.predecessors.clone();
        // The call has the place of the macro's name, and the condition comes there or after it.
        // Without that to go by, take in every branch that could be part of the condition: too
        // many only turn an error into a warning.
        let compared = |test: usize| {
            body.blocks[test].place.zip(place).filter(|(test, call)| test.file == call.file)
        };
        let in_macro =
            |test: usize| test < number && compared(test).is_some_and(|(test, call)| test >= call);
        let by_place = tests.iter().all(|&test| in_macro(test));
        let unconditional = tests
            .iter()
            .all(|&test| compared(test).is_some_and(|(test, call)| test.line < call.line));
        let mut next = 0;
        while let Some(&test) = tests.get(next) {
            for &earlier in &blocks[test].predecessors {
                let shares_exit = || {
                    let mut exits = blocks[earlier].exits.iter();
                    exits.any(|a| blocks[test].exits.iter().any(|b| a.target == b.target))
                };
                let belongs = match by_place {
                    true => in_macro(earlier),
                    false => {
                        matches!(blocks[earlier].terminator, Terminator::Jump(_))
                            && blocks[earlier].steps.is_empty()
                            || shares_exit()
                    }
                };
                if belongs && !tests.contains(&earlier) {
                    tests.push(earlier);
                }
            }
            next += 1;
        }
        let mut passes = Vec::new();
        for &test in &tests {
            let exits = blocks[test].exits.iter().enumerate();
            let past = exits.filter(|(_, e)| {
                e.target != number && (!tests.contains(&e.target) || e.target <= test)
            });
            passes.extend(past.map(|(exit, _)| (test, exit)));
        }
        assertions.push(Assertion {
            block: number,
            position: step.position,
            tests,
            passes,
            unconditional,
        });
    }
    assertions
}
