//! Which states are kept apart, and for how long.
//!
//! The outcomes of a call are kept apart up to the end of the block, if that tests the result. With
//! `--partition return`, states are kept apart for as long as a variable holds an error code.
//! Without it, only the result of `read` and its like is one, up to its last test nearby.
//! In a cheap program they are kept apart by flags too.

use fixedbitset::FixedBitSet;
use parfix_ir::{Body, Op, Operand, Terminator, Type, Var};
use parfix_libc::{Builtin, Models};

use super::{Block, Bounds, Exit, Register};
use crate::limits::{MAX_BLOCKS_FOR_FLAGS, MAX_CODES, MAX_TESTS_OF_READ};

/// Gives each block the error codes that are live there: the variables that get the result of a call
/// and are tested in another block, or that get a constant and are returned.
pub(super) fn find_error_codes(body: &Body, blocks: &mut [Block]) {
    let [mut results, mut constants, mut tested, mut returned] =
        std::array::from_fn(|_| FixedBitSet::with_capacity(body.vars.len()));
    for block in blocks.iter() {
        let variable = |operand: &Operand| {
            block
                .live
                .get(super::bounds::uncast(block, operand).var()?.index())
                .map(|var| var.index())
        };
        for step in &block.steps {
            if let Op::Compare { left, right: Operand::Int { .. } | Operand::Null, .. } = &step.op {
                tested.extend(variable(left));
            }
        }
        let ending = if matches!(block.terminator, Terminator::Return(_)) {
            &mut returned
        } else {
            &mut tested
        };
        ending.extend(block.terminator.operands().iter().filter_map(variable));
        for exit in &block.exits {
            for (register, var) in exit.registers.iter().zip(&blocks[exit.target].live) {
                match block.definition(super::bounds::uncast(block, &Operand::Var(*register))) {
                    Some(Op::Call(_)) => results.insert(var.index()),
                    Some(Op::Assign { .. }) => constants.insert(var.index()),
                    _ => {}
                }
            }
        }
    }
    for block in blocks {
        let is_code = |&position: &usize| {
            let var = block.live[position].index();
            matches!(body.vars[var].ty, Type::Int(_) | Type::Pointer)
                && (results[var] && tested[var]
                    || (results[var] || constants[var]) && returned[var])
        };
        block.error_codes = (0..block.live.len()).filter(is_code).take(MAX_CODES).collect();
    }
}

/// Makes the result of `read` an error code in the blocks that lead to its next tests. It takes two
/// of those to rule out both failure and the end of the input.
pub(super) fn find_read_counts(blocks: &mut [Block], models: &Models) {
    for number in 0..blocks.len() {
        let block = &blocks[number];
        let is_count = |register: &Register| {
            let mut operand = &Operand::Var(*register);
            while let Some(Op::Cast { value, .. }) = block.definition(operand) {
                operand = value;
            }
            block.definition(operand).and_then(|op| models.builtin_of(op))
                == Some(Builtin::ReadBytes)
        };
        let mut passed = block.exits.iter().flat_map(|exit| &exit.registers);
        if block.steps.iter().any(|step| step.call.is_some())
            && let Some(&count) = passed.find(|register| is_count(register))
        {
            mark_up_to_tests(blocks, number, count, MAX_TESTS_OF_READ);
        }
    }
}

/// Whether a register of a block is compared with a constant at most `depth` blocks later.
fn mark_up_to_tests(blocks: &mut [Block], from: usize, count: Register, depth: u8) -> bool {
    let passed =
        |exit: &Exit| Some((exit.target, exit.registers.iter().position(|r| *r == count)?));
    let next: Vec<_> = blocks[from].exits.iter().filter(|_| depth > 0).filter_map(passed).collect();
    let mut found = false;
    for (target, position) in next {
        let (block, count) = (&blocks[target], Var(position as u32));
        let is_tested = block.steps.iter().any(|step| {
            matches!(&step.op, Op::Compare { left, right: Operand::Int { .. }, .. }
                if super::bounds::uncast(block, left).var() == Some(count))
        });
        if block.exits.len() <= 2 && mark_up_to_tests(blocks, target, count, depth - 1) || is_tested
        {
            blocks[target].error_codes = vec![position];
            found = true;
        }
    }
    found
}

/// Gives each block the flags that are live there: the variables that are tested against zero in two
/// places, or in one and get a constant.
pub(super) fn find_flags(body: &Body, blocks: &mut [Block], bounds: &Bounds) {
    if blocks.len() > MAX_BLOCKS_FOR_FLAGS {
        return;
    }
    let mut tests = vec![0u8; body.vars.len()];
    let mut constants = FixedBitSet::with_capacity(body.vars.len());
    for block in blocks.iter() {
        if let Terminator::Branch { condition, .. } = &block.terminator
            && let Some(register) = tested(block, condition).var()
        {
            let count = &mut tests[block.registers[register.index()].var.index()];
            *count = count.saturating_add(1);
        }
        for exit in &block.exits {
            let passed = exit.registers.iter().zip(&blocks[exit.target].live);
            let assigned = passed.filter(|(r, _)| {
                matches!(block.definition(&Operand::Var(**r)), Some(Op::Assign { .. }))
            });
            constants.extend(assigned.map(|(_, var)| var.index()));
        }
    }
    let is_flag = |var: Var| {
        tests[var.index()] > u8::from(!constants[var.index()]) && !bounds.is_counter(var)
    };
    for block in blocks {
        let flags = (0..block.live.len())
            .filter(|at| is_flag(block.live[*at]) && !block.error_codes.contains(at));
        block.flags = flags.take(MAX_CODES - block.error_codes.len()).collect();
    }
}

/// What a condition compares with zero.
fn tested<'a>(block: &'a Block, mut condition: &'a Operand) -> &'a Operand {
    while let Some(
        Op::Cast { value, .. }
        | Op::Compare { left: value, right: Operand::Int { value: 0, .. } | Operand::Null, .. },
    ) = block.definition(condition)
    {
        condition = value;
    }
    condition
}

/// Marks the calls whose outcomes stay apart: the last of a block, if the terminator depends on it.
/// With `partitioned`, the last two that the terminator or an error code depends on.
pub(super) fn find_deciding_calls(blocks: &mut [Block], partitioned: bool) {
    for number in 0..blocks.len() {
        let block = &blocks[number];
        let mut wanted = FixedBitSet::with_capacity(block.registers.len());
        wanted
            .extend(block.terminator.operands().iter().filter_map(Operand::var).map(|r| r.index()));
        for exit in &block.exits {
            wanted.extend(
                blocks[exit.target]
                    .error_codes
                    .iter()
                    .map(|&position| exit.registers[position].index()),
            );
        }
        let Block { steps, registers, .. } = &mut blocks[number];
        let (mut through_memory, mut deciding, mut results) = (false, 0, registers.len());
        for (index, step) in steps.iter_mut().enumerate().rev() {
            let end = results;
            while results > 0 && registers[results - 1].step == Some(index as u32) {
                results -= 1;
            }
            let feeds = wanted.contains_any_in_range(results..end);
            if let Some(call) = &mut step.call {
                call.decides = feeds;
                deciding += usize::from(feeds);
                if !partitioned || deciding == MAX_CODES {
                    break;
                }
            } else if feeds || through_memory && matches!(step.op, Op::Store { .. }) {
                through_memory |= matches!(step.op, Op::Load { .. });
                step.op.operands(|operand| wanted.extend(operand.var().map(|r| r.index())));
            }
        }
    }
}
