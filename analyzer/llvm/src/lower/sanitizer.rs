//! Takes the checks of clang's sanitizer out again, and keeps what they show.
//!
//! Without them, clang folds `1 / 0` and `INT_MAX + 1` even at `-O0`, and a signed `<<` looks like
//! an unsigned one. With them, each such operation follows a branch to a trap:
//!
//! - Signed `+`, `-` and `*` are `with.overflow` intrinsics, which are never folded.
//! - A folded division, shift or conversion that fails leaves a branch that always traps.
//! - A signed `<<` first branches on its count, around a block that looks at its left side.
//!
//! All of this code has `!nosanitize` metadata.

use parfix_ir::{
    BinaryOp, BlockId, Fault, Instruction, Op, Operand, Overflow, Predicate, Terminator, Type, Var,
};
use rustc_hash::FxHashMap;

use super::Builder;
use super::phi::Phi;
use crate::simplify::{Draft, cleared, is_mark};
use crate::syntax::lexer::Name;

/// A division by zero calls this, to differ from `INT_MIN / -1`, whose trap has the same number.
pub(super) const DIVISION_HANDLER: Name =
    Name::Text(b"__ubsan_handle_divrem_overflow_minimal_abort");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trap {
    DivisionByZero,
    DivisionOverflow,
    Shift,
    Conversion,
    Other,
}

impl Trap {
    /// From the argument of `llvm.ubsantrap`.
    pub(super) fn from_number(number: i128) -> Trap {
        match number {
            3 => Trap::DivisionOverflow,
            5 => Trap::Conversion,
            20 => Trap::Shift,
            _ => Trap::Other,
        }
    }
}

#[derive(Default)]
pub(super) struct Checks {
    traps: FxHashMap<BlockId, Trap>,
    /// The blocks that end in a branch of a check, in order.
    branches: Vec<BlockId>,
    /// The left side of each comparison of a check.
    compared: FxHashMap<Var, Operand>,
}

/// The first branch of a signed `<<`.
struct SignedShift {
    count_is_valid: Operand,
    always_overflows: bool,
}

impl Builder<'_, '_> {
    /// Notes that the operations from `first` on belong to a check.
    pub(super) fn note_check(&mut self, first: usize, ends_block: bool) {
        let current = self.current();
        let block = &mut self.draft.body.blocks[current];
        if ends_block && matches!(block.terminator, Terminator::Branch { .. }) {
            self.checks.branches.push(BlockId(current as u32));
        }
        let mut checked = None;
        for Instruction { op, .. } in &mut block.instructions[first..] {
            match (op, checked) {
                (Op::Binary { overflow, .. }, Some(range)) => *overflow = range,
                (Op::Overflows { to, signed, .. }, _) => {
                    checked = Some(if *signed { Overflow::Signed } else { Overflow::Unsigned });
                    self.draft.removable[to.index()] = true;
                }
                (Op::Binary { to, overflow, .. }, None) => {
                    *overflow = Overflow::Ignored;
                    self.draft.removable[to.index()] = true;
                }
                (Op::Compare { to, left, .. }, _) => {
                    self.checks.compared.insert(*to, *left);
                    self.draft.removable[to.index()] = true;
                }
                (Op::Cast { to, .. } | Op::FloatCompare { to, .. }, _) => {
                    self.draft.removable[to.index()] = true;
                }
                _ => {}
            }
        }
    }
}

impl Checks {
    pub(super) fn trap(&mut self, block: usize, trap: Trap) {
        self.traps.insert(BlockId(block as u32), trap);
    }

    /// Cuts the edges to traps. The conditions go later, with all unused code that is removable.
    pub(super) fn remove(&self, draft: &mut Draft, phis: &[Phi]) {
        let mut shifts = FxHashMap::default();
        let mut unused = Vec::new();
        for &id in &self.branches {
            let blocks = &draft.body.blocks;
            let Terminator::Branch { condition, then, otherwise } = blocks[id.index()].terminator
            else {
                continue;
            };
            let next = if let Some(&trap) = self.traps.get(&otherwise) {
                let signed = shifts.remove(&id);
                let fault = match trap {
                    Trap::Shift => self.shift(draft, id, then, condition, signed),
                    Trap::Conversion => {
                        (condition.constant() == Some(0)).then_some(Fault::FloatConversion)
                    }
                    Trap::Other => None,
                    _ => division(draft, id, then, condition, trap),
                };
                let block = &mut draft.body.blocks[id.index()];
                let place = block.place;
                block
                    .instructions
                    .extend(fault.map(|fault| Instruction { op: Op::Fault(fault), place }));
                unused.push(otherwise);
                then
            } else if self.traps.contains_key(&then) {
                unused.push(then);
                otherwise
            } else if self.is_detour(draft, then, otherwise) {
                let phi = phis.get(phis.partition_point(|phi| phi.block < otherwise));
                let mut incoming =
                    phi.iter().filter(|phi| phi.block == otherwise).flat_map(|phi| &phi.incoming);
                let always_overflows = incoming.any(|incoming| {
                    incoming.from == then && incoming.values[..] == [Operand::int(1, 0)]
                });
                shifts
                    .insert(otherwise, SignedShift { count_is_valid: condition, always_overflows });
                unused.push(then);
                otherwise
            } else {
                continue;
            };
            draft.body.blocks[id.index()].terminator = Terminator::Jump(next);
        }
        if !unused.is_empty() {
            let predecessors = draft.predecessor_counts();
            for block in unused.into_iter().filter(|block| predecessors[block.index()] == 0) {
                draft.body.blocks[block.index()] = cleared();
            }
        }
    }

    /// Whether `side` only computes for the check that ends `join`.
    fn is_detour(&self, draft: &Draft, side: BlockId, join: BlockId) -> bool {
        let (side, blocks) = (&draft.body.blocks[side.index()], &draft.body.blocks);
        let is_check = |instruction: &Instruction| {
            is_mark(instruction)
                || matches!(instruction.op.results(), [to] if draft.removable[to.index()])
        };
        matches!(blocks[join.index()].terminator, Terminator::Branch { otherwise, .. }
            if self.traps.get(&otherwise) == Some(&Trap::Shift))
            && side.terminator == Terminator::Jump(join)
            && side.instructions.iter().all(is_check)
    }

    /// Marks a signed shift as one. Returns the fault of a shift that was folded.
    fn shift(
        &self,
        draft: &mut Draft,
        check: BlockId,
        next: BlockId,
        condition: Operand,
        signed: Option<SignedShift>,
    ) -> Option<Fault> {
        use BinaryOp::{ArithmeticShiftRight, LogicalShiftRight, ShiftLeft};
        let valid = signed.as_ref().map_or(condition, |shift| shift.count_is_valid);
        let count = match guarded(draft, check, next) {
            Some((ShiftLeft, count, overflow)) if signed.is_some() => {
                *overflow = Overflow::Signed;
                Some(*count)
            }
            Some((ShiftLeft | LogicalShiftRight | ArithmeticShiftRight, count, _)) => Some(*count),
            _ => None,
        };
        match (valid, count) {
            (_, Some(Operand::Int { bits, value })) if !(0..bits.into()).contains(&value) => None,
            (Operand::Int { value: 0, .. }, _) => Some(Fault::ShiftCount),
            (Operand::Var(valid), Some(count)) => {
                keep_wide_count(draft, next, *self.compared.get(&valid)?, count);
                None
            }
            _ => signed?.always_overflows.then_some(Fault::ShiftOverflow),
        }
    }
}

/// The operator, right side and range of the operation that a check guards, unless it was folded.
fn guarded(
    draft: &mut Draft,
    check: BlockId,
    next: BlockId,
) -> Option<(BinaryOp, &mut Operand, &mut Overflow)> {
    let checked = draft.body.blocks[check.index()].place;
    match draft.body.blocks[next.index()].instructions.first_mut()? {
        Instruction { op: Op::Binary { op, right, overflow, .. }, place } if *place == checked => {
            Some((*op, right, overflow))
        }
        _ => None,
    }
}

/// The fault of a division that was folded.
fn division(
    draft: &mut Draft,
    check: BlockId,
    next: BlockId,
    condition: Operand,
    trap: Trap,
) -> Option<Fault> {
    use BinaryOp::{SignedDiv, SignedRem, UnsignedDiv, UnsignedRem};
    match (condition.constant()?, guarded(draft, check, next), trap) {
        (_, Some((SignedDiv | SignedRem | UnsignedDiv | UnsignedRem, divisor, _)), _)
            if divisor.constant() == Some(0) =>
        {
            None
        }
        (0, _, Trap::DivisionByZero) => Some(Fault::DivisionByZero),
        (0, ..) => Some(Fault::SignedOverflow),
        _ => None,
    }
}

/// Clang truncates a count to the width of the left side, which can make a bad count a good one.
/// Has the shift that starts `block` use -1 for a count that does not fit.
fn keep_wide_count(draft: &mut Draft, block: BlockId, wide: Operand, count: Operand) {
    let (Type::Int(from), ty @ Type::Int(bits)) = (wide.ty(&draft.body), count.ty(&draft.body))
    else {
        return;
    };
    if from <= bits {
        return;
    }
    let (fits, to) = (draft.new_var(Type::Int(1)), draft.new_var(ty));
    let code = &mut draft.body.blocks[block.index()].instructions;
    if let Op::Binary { right, .. } = &mut code[0].op {
        *right = Operand::Var(to);
    }
    let (predicate, right) = (Predicate::UnsignedLess, Operand::int(from, 1 << (bits - 1)));
    let (condition, otherwise, place) = (Operand::Var(fits), Operand::int(bits, -1), code[0].place);
    let ops = [
        Op::Compare { to: fits, predicate, left: wide, right },
        Op::Select { to, condition, then: count, otherwise },
    ];
    code.splice(..0, ops.map(|op| Instruction { op, place }));
}
