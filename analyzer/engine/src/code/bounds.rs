//! The comparisons that suggest where widening should stop.

use parfix_ir::{BinaryOp, Cast, Op, Operand, Predicate, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wpo::Wto;

use super::Block;

/// Each threshold may cost an iteration, so a variable or a loop has only so many.
const MAX_BOUNDS: usize = 6;

/// What a variable is compared with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Limit {
    /// An integer, or the offset of an address.
    Constant(i128),
    Variable(Var),
}

/// A loop that tests against `limit` stops at `limit + rising` or `limit + falling`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bound {
    pub limit: Limit,
    pub rising: i8,
    pub falling: i8,
}

#[derive(Default)]
pub(crate) struct Bounds {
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
        for (number, block) in blocks.iter().enumerate() {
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
                }
            }
            for step in &block.steps {
                if let Op::Compare { predicate, left, right, .. } = &step.op {
                    let (rising, falling) = stops(*predicate);
                    bounds.add(block, head, left, right, (rising, falling));
                    bounds.add(block, head, right, left, (-falling, -rising));
                }
            }
        }
        bounds.of_memory.values_mut().for_each(|constants| constants.sort_unstable());
        bounds
    }

    pub(crate) fn of_variable(&self, var: Var) -> &[Bound] {
        self.of_variable.get(&var).map_or(&[], |bounds| bounds)
    }

    pub(crate) fn of_memory(&self, head: usize) -> &[i128] {
        self.of_memory.get(&head).map_or(&[], |constants| constants)
    }

    pub(crate) fn of_recursion(&self) -> &[i128] {
        &self.of_recursion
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

    pub(crate) fn is_counter(&self, var: Var) -> bool {
        self.counters.contains(&var)
    }

    fn add(
        &mut self,
        block: &Block,
        head: usize,
        tested: &Operand,
        limit: &Operand,
        stops: (i8, i8),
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
            let known = self.of_variable.entry(block.registers[register.index()].var).or_default();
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

/// Where a rising and a falling left operand first change the outcome, from the right operand.
fn stops(predicate: Predicate) -> (i8, i8) {
    use Predicate::*;
    match predicate {
        Equal | NotEqual => (0, 0),
        SignedLess | UnsignedLess | SignedGreaterOrEqual | UnsignedGreaterOrEqual => (0, -1),
        SignedLessOrEqual | UnsignedLessOrEqual | SignedGreater | UnsignedGreater => (1, 0),
    }
}

fn uncast<'a>(block: &'a Block, mut operand: &'a Operand) -> &'a Operand {
    while let Some(Op::Cast { cast: Cast::SignExtend | Cast::ZeroExtend, value, .. }) =
        block.definition(operand)
    {
        operand = value;
    }
    operand
}
