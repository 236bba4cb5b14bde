//! The comparisons that suggest where widening should stop.

use parfix_ir::{BinaryOp, Cast, Op, Operand, Predicate, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wpo::Wto;

use super::Block;
use crate::limits::MAX_BOUNDS;

/// What a variable is compared with.
#[derive(Clone, Copy, PartialEq)]
pub enum Limit {
    /// An integer, or the offset of an address.
    Constant(i128),
    Variable(Var),
}

/// A loop that tests against `limit` stops at `limit + rising` or `limit + falling`.
#[derive(Clone, Copy, PartialEq)]
pub struct Bound {
    pub limit: Limit,
    pub rising: i8,
    pub falling: i8,
}

/// A variable that a loop moves by a constant and compares with a limit.
#[derive(Clone, Copy, PartialEq)]
pub struct Counter {
    pub var: Var,
    /// The size of its step.
    pub step: u128,
    pub limit: Limit,
}

#[derive(Default)]
pub struct Bounds {
    /// By head.
    of_loop: FxHashMap<usize, Vec<Counter>>,
    /// The keys of that, sorted.
    counted: Vec<usize>,
    /// The constants that the function compares memory with or wraps indices at, sorted.
    of_cells: Vec<i128>,
    of_variable: FxHashMap<Var, SmallVec<[Bound; 2]>>,
    /// By head: the constants that its loop compares memory with, sorted.
    of_memory: FxHashMap<usize, Vec<i128>>,
    /// The constants that variables are compared with outside loops, sorted: where a recursion stops.
    of_recursion: Vec<i128>,
    /// The variables that some loop adds to.
    counters: FxHashSet<Var>,
}

impl Bounds {
    pub(super) fn new(blocks: &[Block], order: &Wto) -> Bounds {
        let mut bounds = Bounds::default();
        let (mut steps, mut tests) = (FxHashMap::default(), Vec::new());
        for (number, block) in blocks.iter().enumerate() {
            bounds.add_for_cells(block);
            let Some(head) = order.head(number) else {
                bounds.add_outside_loops(block);
                continue;
            };
            for origin in &block.registers {
                if let Some(
                    Op::Offset { .. } | Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, .. },
                ) = origin.step.map(|step| &block.steps[step as usize].op)
                {
                    bounds.counters.insert(origin.var);
                    steps.extend(
                        constant_step(&block.steps[origin.step.unwrap_or(0) as usize].op)
                            .map(|step| ((head, origin.var), step)),
                    );
                }
            }
            for step in &block.steps {
                if let Op::Compare { predicate, left, right, .. } = &step.op {
                    let (rising, falling) = stops(*predicate);
                    bounds.add(block, head, (left, right), (rising, falling), &mut tests);
                    bounds.add(block, head, (right, left), (-falling, -rising), &mut tests);
                }
            }
        }
        for (head, var, limit) in tests {
            if let Some(&step) = steps.get(&(head, var)) {
                bounds.of_loop.entry(head).or_default().push(Counter { var, step, limit });
            }
        }
        bounds.counted = bounds.of_loop.keys().copied().collect();
        bounds.counted.sort_unstable();
        bounds.of_memory.values_mut().for_each(|constants| constants.sort_unstable());
        bounds
    }

    pub fn of_variable(&self, var: Var) -> &[Bound] {
        self.of_variable.get(&var).map_or(&[], |bounds| bounds)
    }

    pub fn of_memory(&self, head: usize) -> &[i128] {
        self.of_memory.get(&head).map_or(&[], |constants| constants)
    }

    pub fn of_recursion(&self) -> &[i128] {
        &self.of_recursion
    }

    pub fn counted_loops(&self) -> &[usize] {
        &self.counted
    }

    pub fn counters_of(&self, head: usize) -> &[Counter] {
        self.of_loop.get(&head).map_or(&[], |counters| counters)
    }

    pub fn of_cells(&self) -> &[i128] {
        &self.of_cells
    }

    fn add_for_cells(&mut self, block: &Block) {
        for step in &block.steps {
            let stop = match &step.op {
                Op::Binary {
                    op: BinaryOp::SignedRem | BinaryOp::UnsignedRem,
                    right: Operand::Int { value: modulus @ 3.., .. },
                    ..
                } => modulus - 1,
                Op::Binary {
                    op: BinaryOp::And,
                    left,
                    right: Operand::Int { value: mask @ 3.., .. },
                    ..
                } if matches!(
                    block.definition(left),
                    Some(Op::Binary { op: BinaryOp::Add, .. })
                ) =>
                {
                    *mask
                }
                Op::Compare {
                    predicate,
                    left,
                    right: Operand::Int { value: limit @ 2.., .. },
                    ..
                } if matches!(
                    block.definition(left),
                    Some(Op::Load { .. } | Op::Binary { op: BinaryOp::Add, .. })
                ) =>
                {
                    limit.saturating_add(stops(*predicate).0.into())
                }
                _ => continue,
            };
            if let (Err(at), true) =
                (self.of_cells.binary_search(&stop), self.of_cells.len() < MAX_BOUNDS)
            {
                self.of_cells.insert(at, stop);
            }
        }
    }

    fn add_outside_loops(&mut self, block: &Block) {
        for step in &block.steps {
            if let Op::Compare { predicate, left, right: Operand::Int { value, .. }, .. } = &step.op
                && block.definition(uncast(block, left)).is_none()
                && let stop = value.saturating_add(stops(*predicate).0.into())
                && let Err(at) = self.of_recursion.binary_search(&stop)
                && self.of_recursion.len() < MAX_BOUNDS
            {
                self.of_recursion.insert(at, stop);
            }
        }
    }

    pub fn is_counter(&self, var: Var) -> bool {
        self.counters.contains(&var)
    }

    fn add(
        &mut self,
        block: &Block,
        head: usize,
        (tested, limit): (&Operand, &Operand),
        stops: (i8, i8),
        tests: &mut Vec<(usize, Var, Limit)>,
    ) {
        let limit = match *uncast(block, limit) {
            Operand::Int { value, .. } => Limit::Constant(value),
            Operand::Global { offset, .. } | Operand::Slot { offset, .. } => {
                Limit::Constant(offset.into())
            }
            Operand::Var(register) => Limit::Variable(block.registers[register.index()].var),
            _ => return,
        };
        let bound = Bound { limit, rising: stops.0, falling: stops.1 };
        let mut tested = uncast(block, tested);
        while let Some(register) = tested.var() {
            let var = block.registers[register.index()].var;
            tests.push((head, var, limit));
            let known = self.of_variable.entry(var).or_default();
            if known.len() < MAX_BOUNDS && !known.contains(&bound) {
                known.push(bound);
            }
            tested = match (block.definition(tested), limit) {
                (Some(Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, left, .. }), _) => {
                    uncast(block, left)
                }
                (Some(Op::Load { .. }), Limit::Constant(constant)) if constant != 0 => {
                    let known = self.of_memory.entry(head).or_default();
                    let stop = constant.saturating_add(bound.rising.into());
                    if known.len() < MAX_BOUNDS && !known.contains(&stop) {
                        known.push(stop);
                    }
                    return;
                }
                _ => return,
            };
        }
    }
}

/// How far an addition of a constant moves an integer or a pointer.
fn constant_step(op: &Op) -> Option<u128> {
    match op {
        Op::Binary { right: Operand::Int { value, .. }, .. } => Some(value.unsigned_abs()),
        Op::Offset { bytes, indices, .. } if indices.is_empty() => {
            Some(bytes.unsigned_abs().into())
        }
        _ => None,
    }
    .filter(|&step| step > 0)
}

/// Where a rising and a falling left operand first change the outcome, from the right operand.
fn stops(predicate: Predicate) -> (i8, i8) {
    use Predicate::*;
    match predicate {
        Equal | NotEqual => (0, 0),
        SignedLess | UnsignedLess | SignedGreaterOrEqual | UnsignedGreaterOrEqual => (0, -1),
        SignedLessOrEqual | UnsignedLessOrEqual | SignedGreater | UnsignedGreater => (1, 0),
    }
}

pub(super) fn uncast<'a>(block: &'a Block, mut operand: &'a Operand) -> &'a Operand {
    while let Some(Op::Cast { cast: Cast::SignExtend | Cast::ZeroExtend, value, .. }) =
        block.definition(operand)
    {
        operand = value;
    }
    operand
}
