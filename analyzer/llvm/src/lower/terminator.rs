//! The instructions that end a block.

use parfix_ir::{BlockId, Op, Terminator, Type};
use rustc_hash::FxHashSet;

use super::Builder;
use crate::error::{Parsed, fail};
use crate::syntax::lexer::Token;
use crate::syntax::value::mismatch;

impl Builder<'_, '_> {
    /// `None` if the opcode is not that of a terminator.
    pub(super) fn terminator(&mut self, opcode: &[u8]) -> Parsed<Option<Terminator>> {
        let at = self.cursor.at;
        Ok(Some(match opcode {
            b"br" if self.cursor.slice == b"label" => Terminator::Jump(self.label()?),
            b"br" => {
                let condition = self.operand(|ty| ty == Type::Int(1))?;
                self.cursor.comma()?;
                let then = self.label()?;
                self.cursor.comma()?;
                Terminator::Branch { condition, then, otherwise: self.label()? }
            }
            b"ret" => {
                let void = self.cursor.slice == b"void" && self.result.leaf_count() == 0;
                let values = match void && self.cursor.eat_word("void") {
                    true => Vec::new(),
                    false => self.operands()?.1.into_vec(),
                };
                if !self.fits(&values, &self.result) {
                    return mismatch(at);
                }
                Terminator::Return(values)
            }
            b"switch" => self.switch()?,
            b"unreachable" => Terminator::Unreachable,
            b"indirectbr" => {
                self.pointer()?;
                self.cursor.comma()?;
                Terminator::Any(self.labels_in_brackets()?)
            }
            b"resume" => self.operands().map(|_| Terminator::Resume)?,
            b"catchswitch" | b"catchret" | b"cleanupret" => self.funclet_exit()?,
            _ => return Ok(None),
        }))
    }

    fn label(&mut self) -> Parsed<BlockId> {
        self.cursor.expect_word("label")?;
        self.block_name()
    }

    pub(super) fn block_name(&mut self) -> Parsed<BlockId> {
        let at = self.cursor.at;
        Ok(self.labels.mention(self.cursor.name(Token::Local, "the name of a block")?, at))
    }

    /// Each label of a list, once.
    fn labels_in_brackets(&mut self) -> Parsed<Vec<BlockId>> {
        self.cursor.expect(Token::OpenBracket, "`[`")?;
        let mut labels = Vec::new();
        while self.cursor.next_item(labels.is_empty(), Token::CloseBracket)? {
            labels.push(self.label()?);
        }
        let mut seen = FxHashSet::default();
        labels.retain(|&label| seen.insert(label));
        Ok(labels)
    }

    fn switch(&mut self) -> Parsed<Terminator> {
        let value = self.operand(|ty| matches!(ty, Type::Int(_) | Type::Opaque(_)))?;
        let ty = self.type_of(value);
        self.cursor.comma()?;
        let default = self.label()?;
        self.cursor.expect(Token::OpenBracket, "`[`")?;
        let (mut cases, mut seen) = (Vec::new(), FxHashSet::default());
        let too_wide = matches!(ty, Type::Opaque(_));
        while !self.cursor.eat(Token::CloseBracket) {
            let at = self.cursor.at;
            let case = self.operand(|_| true)?;
            let constant = match case.constant() {
                _ if too_wide => 0,
                Some(constant) if self.type_of(case) == ty && seen.insert(constant) => constant,
                _ => return fail(at, "a case must be a new constant of the type of its switch"),
            };
            self.cursor.comma()?;
            cases.push((constant, self.label()?));
        }
        let switch = Terminator::Switch { value, cases, default };
        Ok(if too_wide { Terminator::Any(switch.successors()) } else { switch })
    }

    /// The targets of an `invoke` or a `callbr`, which became the operations from `first` on.
    pub(super) fn after_call(&mut self, invoke: bool, first: usize) -> Parsed<Terminator> {
        self.cursor.expect_word("to")?;
        let normal = self.label()?;
        if !invoke {
            return Ok(Terminator::Any([vec![normal], self.labels_in_brackets()?].concat()));
        }
        self.cursor.expect_word("unwind")?;
        let unwind = self.label()?;
        Ok(match self.code()[first..].last().map(|last| &last.op) {
            Some(Op::Call(_)) => Terminator::Invoked { normal, unwind },
            _ => Terminator::Any(vec![normal, unwind]),
        })
    }

    /// The exception handling of Windows: goes to any label on the line, or else to the caller.
    fn funclet_exit(&mut self) -> Parsed<Terminator> {
        let mut targets = Vec::new();
        while self.cursor.on_same_line() && self.cursor.token != Token::MetadataName {
            if self.cursor.advance() == b"label" {
                targets.push(self.block_name()?);
            }
        }
        Ok(if targets.is_empty() { Terminator::Resume } else { Terminator::Any(targets) })
    }
}
