//! One instruction or debug record.

use parfix_ir::{Op, Operand};

use super::Builder;
use super::values::Operands;
use crate::error::Parsed;
use crate::syntax::expression::operator;
use crate::syntax::lexer::{Name, Token};

impl<'a> Builder<'a, '_> {
    /// Returns whether the instruction ends its block.
    pub(super) fn instruction(&mut self) -> Parsed<bool> {
        if self.cursor.token == Token::Record {
            let kind = self.cursor.advance().strip_prefix(b"#dbg_").unwrap_or_default();
            return self.describe_local(kind).map(|()| false);
        }
        let (at, first) = (self.cursor.at, self.code().len());
        let mut name = None;
        if self.cursor.token == Token::Local {
            name = Some(self.cursor.name(Token::Local, "a name")?);
            self.cursor.expect(Token::Equals, "`=`")?;
        }
        if self.cursor.token != Token::Word || self.cursor.at_label() {
            return self.cursor.expected("an instruction, or one that ends the block");
        }
        let mut opcode = self.cursor.advance();
        if let b"tail" | b"musttail" | b"notail" = opcode {
            self.shows_optimizer |= opcode == b"tail";
            self.cursor.expect_word("call")?;
            opcode = b"call";
        }
        let (mut terminator, mut position) = (None, None);
        let value = match opcode {
            b"load" => self.load()?,
            b"store" => self.store().map(|()| Operands::new())?,
            b"call" if self.cursor.slice == b"void" && self.debug_call()? => return Ok(false),
            b"call" => self.call()?,
            b"alloca" => self.alloca()?,
            b"phi" => self.phi()?,
            b"invoke" | b"callbr" => {
                let value = self.call()?;
                terminator = Some(self.after_call(opcode == b"invoke", first)?);
                value
            }
            b"atomicrmw" | b"cmpxchg" => self.exchange(opcode == b"cmpxchg")?,
            b"fence" => self.skip_line().map(|()| Operands::new())?,
            b"va_arg" => self.va_arg()?,
            b"landingpad" => self.landing_pad()?,
            _ => match operator(opcode) {
                Some(operator) => {
                    let expression = self.cursor.expression(operator, false)?;
                    let value;
                    (value, position) = self.expression(&expression, at, false)?;
                    value
                }
                None => {
                    terminator = self.terminator(opcode)?;
                    if terminator.is_none() {
                        return self.unknown_instruction(opcode, name).map(|()| false);
                    }
                    Operands::new()
                }
            },
        };
        if name.is_some() || !value.is_empty() {
            let name = self.numbered(name);
            self.define(name, &value, at)?;
            self.values.positions.extend(position.map(|position| (name, position)));
        }
        let ends_block = terminator.is_some();
        if let Some(terminator) = terminator {
            let current = self.current();
            self.draft.body.blocks[current].terminator = terminator;
        }
        self.finish_instruction(first, ends_block)?;
        Ok(ends_block)
    }

    fn va_arg(&mut self) -> Parsed<Operands> {
        let list = self.pointer()?;
        self.cursor.comma()?;
        let leaves = self.layout.leaves(&self.cursor.ty()?).into_iter();
        Ok(leaves.map(|leaf| self.compute(leaf.1, |to| Op::VaArg { to, list })).collect())
    }

    fn landing_pad(&mut self) -> Parsed<Operands> {
        let ty = self.cursor.ty()?;
        self.cursor.eat_word("cleanup");
        while self.cursor.eat_word("catch") || self.cursor.eat_word("filter") {
            self.cursor.typed()?;
        }
        Ok(self.unknown(&ty, &[]))
    }

    /// An instruction of a later LLVM, or a funclet pad: it may do anything with the values that
    /// its line names.
    fn unknown_instruction(&mut self, opcode: &[u8], name: Option<Name<'a>>) -> Parsed<()> {
        let mut inputs: Vec<Operand> = Vec::new();
        while self.cursor.on_same_line() && self.cursor.token != Token::MetadataName {
            let at = self.cursor.at;
            match (self.cursor.token, self.cursor.advance()) {
                (Token::Local, [_, name @ ..]) => {
                    inputs.extend(self.values.get(Name::new(name)).unwrap_or_default());
                }
                (Token::Global, [_, name @ ..]) => {
                    inputs.push(self.unit.address(Name::new(name), at)?)
                }
                _ => {}
            }
        }
        let first = self.code().len();
        if name.is_some() {
            let untyped = (self.numbered(name), self.current(), first);
            self.values.untyped.push(untyped);
        }
        let what = format!("the instruction `{}`", opcode.escape_ascii()).into();
        self.emit(Op::Opaque { results: Box::default(), inputs: inputs.into(), what });
        self.finish_instruction(first, false)
    }
}
