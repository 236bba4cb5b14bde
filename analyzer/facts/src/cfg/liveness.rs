//! Which variables may still be read.

use fixedbitset::FixedBitSet;
use parfix_ir::{Body, Op, Operand, Terminator, Var};
use runtime::Graph;
use wpo::Wto;

use crate::limits::MAX_WATCHING_SIZE;

/// The positions of the parameters that a small function with a branch never assigns.
pub(super) fn watched_parameters(body: &Body) -> Vec<usize> {
    let instructions = || body.blocks.iter().flat_map(|block| &block.instructions);
    let tests = body.blocks.len() > 1 || instructions().any(|i| matches!(i.op, Op::Call(_)));
    if !tests || instructions().nth(MAX_WATCHING_SIZE).is_some() {
        return Vec::new();
    }
    let is_kept =
        |var: &Var| instructions().all(|instruction| !instruction.op.results().contains(var));
    (0..body.parameters.len()).filter(|&position| is_kept(&body.parameters[position])).collect()
}

/// The variables that are live on entry to each block, sorted. A return reads those in `kept`.
pub(super) fn live_on_entry(
    body: &Body,
    graph: &Graph,
    order: &Wto,
    kept: &[Var],
) -> Vec<Vec<Var>> {
    // Most variables never leave their block. The sets cover only the others.
    let mut assigned_in = vec![usize::MAX; body.vars.len()];
    let mut reads: Vec<Vec<Var>> = vec![Vec::new(); body.blocks.len()];
    for (number, block) in body.blocks.iter().enumerate() {
        let mut read = |assigned_in: &[usize], operand: &Operand| {
            reads[number].extend(operand.var().filter(|var| assigned_in[var.index()] != number));
        };
        for instruction in &block.instructions {
            instruction.op.operands(|operand| read(&assigned_in, operand));
            instruction.op.results().iter().for_each(|var| assigned_in[var.index()] = number);
        }
        block.terminator.operands().iter().for_each(|operand| read(&assigned_in, operand));
        if matches!(block.terminator, Terminator::Return(_)) {
            reads[number].extend(kept);
        }
    }
    let mut shared: Vec<Var> = reads.iter().flatten().copied().collect();
    shared.sort_unstable();
    shared.dedup();
    let bits = |vars: &mut dyn Iterator<Item = &Var>| -> Vec<usize> {
        vars.filter_map(|var| shared.binary_search(var).ok()).collect()
    };
    let reads: Vec<_> = reads.iter().map(|vars| bits(&mut vars.iter())).collect();
    let writes =
        body.blocks.iter().map(|b| bits(&mut b.instructions.iter().flat_map(|i| i.op.results())));
    let writes: Vec<_> = writes.collect();

    let mut live = vec![FixedBitSet::with_capacity(shared.len()); body.blocks.len()];
    let mut next = FixedBitSet::with_capacity(shared.len());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in order.vertices().rev() {
            next.clear();
            graph.successors(block).for_each(|successor| next.union_with(&live[successor]));
            writes[block].iter().for_each(|&bit| next.remove(bit));
            reads[block].iter().for_each(|&bit| next.insert(bit));
            if next != live[block] {
                std::mem::swap(&mut next, &mut live[block]);
                changed = true;
            }
        }
    }
    live.iter().map(|set| set.ones().map(|bit| shared[bit]).collect()).collect()
}

/// The variables that hold a value at an instruction, and that may be assigned after it.
pub(super) fn changed_after(
    body: &Body,
    graph: &Graph,
    live: &[Vec<Var>],
    block: usize,
    instruction: usize,
) -> Vec<Var> {
    let (before, rest) = body.blocks[block].instructions.split_at(instruction);
    let mut changed = FixedBitSet::with_capacity(body.vars.len());
    let mut seen = FixedBitSet::with_capacity(body.blocks.len());
    let mut work = vec![(block, &rest[1..])];
    while let Some((block, instructions)) = work.pop() {
        changed.extend(instructions.iter().flat_map(|i| i.op.results()).map(|var| var.index()));
        let unseen = graph.successors(block).filter(|&successor| !seen.put(successor));
        work.extend(unseen.map(|successor| (successor, &body.blocks[successor].instructions[..])));
    }
    let held = live[block].iter().chain(before.iter().flat_map(|i| i.op.results())).copied();
    let own = rest[0].op.results();
    let mut vars: Vec<Var> =
        held.filter(|v| changed.contains(v.index()) && !own.contains(v)).collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}
