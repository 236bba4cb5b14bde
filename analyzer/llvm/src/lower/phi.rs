//! Phi nodes, which become copies on the edges into their block.

use parfix_ir::{Block, BlockId, Instruction, Op, Operand, Terminator, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Builder;
use super::values::Operands;
use crate::error::Parsed;
use crate::simplify::Draft;
use crate::syntax::lexer::Token;

pub(super) struct Phi {
    pub(super) block: BlockId,
    vars: SmallVec<[Var; 2]>,
    pub(super) incoming: Vec<Incoming>,
}

pub(super) struct Incoming {
    pub(super) from: BlockId,
    pub(super) values: Operands,
    /// What computes `values`, if they are constant expressions.
    code: Vec<Instruction>,
}

impl Builder<'_, '_> {
    pub(super) fn phi(&mut self) -> Parsed<Operands> {
        self.cursor.flags()?;
        let ty = self.cursor.ty()?;
        let mut incoming = Vec::new();
        while self.cursor.eat(Token::OpenBracket) {
            let (first, value) = (self.code().len(), self.cursor.value(ty.clone())?);
            let values = self.lower(&value)?;
            let code = self.code().split_off(first);
            for var in code.iter().flat_map(|instruction| instruction.op.results()) {
                self.definitions.remove(var);
            }
            self.cursor.comma()?;
            incoming.push(Incoming { from: self.block_name()?, values, code });
            self.cursor.expect(Token::CloseBracket, "`]`")?;
            self.cursor.eat(Token::Comma);
        }
        let vars = self.new_vars(&ty);
        let value = vars.iter().copied().map(Operand::Var).collect();
        self.phis.push(Phi { block: BlockId(self.current() as u32), vars, incoming });
        Ok(value)
    }
}

/// What happens on one edge.
#[derive(Default)]
struct Edge {
    code: Vec<Instruction>,
    /// These happen all at once.
    copies: Vec<(Var, Operand)>,
    /// The block that has been put on the edge.
    block: Option<BlockId>,
}

/// Puts the copies before a jump, and in a new block on any other edge.
pub(super) fn to_copies(draft: &mut Draft, phis: Vec<Phi>) {
    if phis.is_empty() {
        return;
    }
    let mut edges: FxHashMap<(BlockId, BlockId), Edge> = FxHashMap::default();
    for phi in phis {
        for incoming in phi.incoming {
            let edge = edges.entry((incoming.from, phi.block)).or_default();
            // A switch with several cases for one block is listed once for each.
            if edge.copies.last().map(|copy| &copy.0) != phi.vars.last() {
                edge.code.extend(incoming.code);
                edge.copies.extend(phi.vars.iter().copied().zip(incoming.values));
            }
        }
    }
    for from in 0..draft.body.blocks.len() {
        let mut terminator =
            std::mem::replace(&mut draft.body.blocks[from].terminator, Terminator::Unreachable);
        let is_jump = matches!(terminator, Terminator::Jump(_));
        terminator.successors_mut(|to| {
            let Some(edge) = edges.get_mut(&(BlockId(from as u32), *to)) else { return };
            if is_jump {
                let code = sequence(draft, edge);
                return draft.body.blocks[from].instructions.extend(code);
            }
            if edge.block.is_none() {
                let instructions = sequence(draft, edge);
                edge.block = Some(BlockId(draft.body.blocks.len() as u32));
                let terminator = Terminator::Jump(*to);
                draft.body.blocks.push(Block { instructions, terminator, place: None });
            }
            *to = edge.block.unwrap_or(*to);
        });
        draft.body.blocks[from].terminator = terminator;
    }
}

/// The copies of an edge, one after the other. A value that an earlier one overwrites is saved.
fn sequence(draft: &mut Draft, edge: &mut Edge) -> Vec<Instruction> {
    let assign = |to, value| Instruction { op: Op::Assign { to, value }, place: None };
    let mut code = std::mem::take(&mut edge.code);
    let mut written = FxHashSet::default();
    edge.copies.retain(|&(to, value)| value != Operand::Var(to));
    for (to, value) in &mut edge.copies {
        if let Some(var) = value.var().filter(|var| written.contains(var)) {
            let saved = draft.new_var(draft.body.type_of(var));
            code.push(assign(saved, std::mem::replace(value, Operand::Var(saved))));
        }
        written.insert(*to);
    }
    code.extend(edge.copies.iter().map(|&(to, value)| assign(to, value)));
    code
}
