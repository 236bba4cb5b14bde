//! Calls, inline assembly, and the debug intrinsics and records that name locals.

use parfix_ir::{Argument, Call, Op, Operand, SlotId, Type};

use super::Builder;
use super::values::Operands;
use crate::debug::Local;
use crate::error::Parsed;
use crate::simplify::DECLARATION;
use crate::syntax::expression::operator;
use crate::syntax::lexer::{Name, Token};
use crate::syntax::types::Ty;
use crate::syntax::value::Value;

/// The functions of the C library that write a string to their first argument.
const STRING_WRITERS: [&[u8]; 10] = [
    b"strcpy",
    b"stpcpy",
    b"strncpy",
    b"strcat",
    b"strncat",
    b"sprintf",
    b"snprintf",
    b"vsprintf",
    b"vsnprintf",
    b"fgets",
];

impl<'a> Builder<'a, '_> {
    /// Parses a `call`, or an `invoke` or a `callbr` up to its labels.
    pub(super) fn call(&mut self) -> Parsed<Operands> {
        self.cursor.skip_to_type()?;
        let ty = match self.cursor.ty()? {
            Ty::Function(function) => function.result.clone(),
            ty => ty,
        };
        if self.cursor.eat_word("asm") {
            while self.cursor.eat(Token::Word) {}
            self.cursor.string()?;
            self.cursor.comma()?;
            self.cursor.string()?;
            let inputs = self.arguments(false)?.iter().map(|argument| argument.value).collect();
            return Ok(self.opaque(&ty, inputs, "inline assembly".into()));
        }
        let callee = self.cursor.value(Ty::Pointer)?;
        let writes_string = matches!(callee.value, Value::Global(Name::Text(name)) if STRING_WRITERS.contains(&name));
        let arguments = self.arguments(writes_string)?;
        if let Value::Global(name) = callee.value
            && let Some(value) = self.intrinsic(name, &ty, &arguments)
        {
            return Ok(value);
        }
        let callee = self.lower(&callee)?[0];
        let results = self.new_vars(&ty).into_vec();
        let value = results.iter().copied().map(Operand::Var).collect();
        self.emit(Op::Call(Box::new(Call { results, callee, arguments })));
        Ok(value)
    }

    /// Something that may do anything with its inputs.
    pub(super) fn opaque(&mut self, ty: &Ty, inputs: Box<[Operand]>, what: Box<str>) -> Operands {
        let results = self.new_vars(ty);
        self.emit(Op::Opaque { results: results[..].into(), inputs, what });
        results.into_iter().map(Operand::Var).collect()
    }

    /// Parses the arguments, and skips the attributes and bundles after them.
    fn arguments(&mut self, writes_string: bool) -> Parsed<Vec<Argument>> {
        self.cursor.expect(Token::Open, "`(`")?;
        let (mut arguments, mut first) = (Vec::new(), true);
        while self.cursor.next_item(std::mem::take(&mut first), Token::Close)? {
            if self.cursor.eat_word("...") {
                continue;
            }
            let ty = self.cursor.ty()?;
            if let Ty::Metadata = ty {
                self.skip_argument()?;
                continue;
            }
            let attributes = self.cursor.attributes()?;
            let value = self.cursor.value(ty)?;
            let must_be_initialized = attributes.no_undef && !value.ty.is_split();
            let by_value = attributes.by_value.map(|pointee| self.layout.size(&pointee));
            let argument = |value| Argument { value, must_be_initialized, by_value };
            let mut operands = self.lower(&value)?;
            if let (true, [], [address]) = (writes_string, &arguments[..], &mut operands[..]) {
                *address = self.string_destination(&value.value, *address);
            }
            arguments.extend(operands.into_iter().map(argument));
        }
        self.skip_call_attributes()?;
        Ok(arguments)
    }

    fn skip_argument(&mut self) -> Parsed<()> {
        while !matches!(self.cursor.token, Token::Comma | Token::Close) {
            self.cursor.skip()?;
        }
        Ok(())
    }

    fn skip_call_attributes(&mut self) -> Parsed<()> {
        while self.cursor.on_same_line() {
            match (self.cursor.token, self.cursor.slice) {
                (_, b"to" | b"ret" | b"br" | b"call" | b"store" | b"unreachable") => break,
                (_, word) if operator(word).is_some() => break,
                (Token::Word | Token::String, _) => self.cursor.skip_attribute()?,
                (Token::AttributeGroup | Token::OpenBracket, _) => self.cursor.skip()?,
                _ => break,
            }
        }
        Ok(())
    }

    /// After `call`: if it is `void @llvm.dbg.*`, takes the whole instruction. It is no code.
    pub(super) fn debug_call(&mut self) -> Parsed<bool> {
        if !self.cursor.rest().starts_with(b"void @llvm.dbg.") {
            return Ok(false);
        }
        self.cursor.advance();
        let kind = &self.cursor.advance()["@llvm.dbg.".len()..];
        self.describe_local(kind)?;
        self.skip_call_attributes()?;
        while self.cursor.eat(Token::Comma) {
            self.cursor.attachment(&mut None)?;
        }
        Ok(true)
    }

    /// Parses the arguments of a debug intrinsic or record, and names the local that they describe.
    pub(super) fn describe_local(&mut self, kind: &[u8]) -> Parsed<()> {
        self.cursor.expect(Token::Open, "`(`")?;
        self.cursor.eat_word("metadata");
        let mut described = None;
        if matches!(kind, b"declare" | b"value") && self.cursor.at_type() {
            let value = self.cursor.typed()?.value;
            self.cursor.comma()?;
            self.cursor.eat_word("metadata");
            let variable = self.cursor.metadata()?;
            self.cursor.comma()?;
            self.cursor.eat_word("metadata");
            // Any other expression describes a piece, or a value that is computed from this one.
            let whole = self.cursor.rest().starts_with(b"!DIExpression()");
            if let (Value::Local(name), true) = (value, whole) {
                described = self.single(name).zip(self.debug.local(variable)?);
            }
        }
        while !self.cursor.eat(Token::Close) {
            self.cursor.skip()?;
        }
        let Some((operand, Local { source, is_parameter, scope })) = described else {
            return Ok(());
        };
        match (kind, operand, self.definition(operand)) {
            (b"value", Operand::Var(var), _) => {
                self.draft.body.vars[var.index()].source.get_or_insert(source);
            }
            (b"declare", _, Some((&Op::Allocate { slot, .. }, _))) => {
                self.draft.body.slots[slot.index()].source = Some(source);
                self.note_array(slot);
            }
            (b"declare", Operand::Slot { slot, offset: 0 }, _) => {
                self.draft.body.slots[slot.index()].source.get_or_insert(source);
                if !is_parameter {
                    self.declare(slot);
                    self.scopes.extend(scope.map(|scope| (slot, scope)));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Each time a declaration is reached, its variable becomes indeterminate.
    fn declare(&mut self, slot: SlotId) {
        let bytes = u32::try_from(self.draft.body.slot(slot).shape.bytes).ok();
        let whole = bytes.filter(|&bytes| bytes > 0).map(Type::Opaque);
        // An optimiser may have moved the declaration after the first value.
        let repeats = self.current() > 0 && !self.mentioned[slot.index()];
        if let (Some(ty), true) = (self.draft.scalars[slot.index()].or(whole), repeats) {
            let (address, value) = (Operand::Slot { slot, offset: 0 }, Operand::Uninitialized(ty));
            self.emit(Op::Store { address, value, access: DECLARATION });
        }
    }

    fn single(&self, name: Name<'a>) -> Option<Operand> {
        match self.values.get(name)? {
            &[operand] => Some(operand),
            _ => None,
        }
    }
}
