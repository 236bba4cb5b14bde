//! Parses a function body straight into operations, with one variable for each SSA value.

mod address;
mod call;
mod expression;
mod instruction;
mod intrinsic;
mod memory;
mod phi;
mod sanitizer;
mod terminator;
mod values;

use parfix_ir::{Block, BlockId, Body, Instruction, Op, Operand, SlotId, Terminator, Type, Var};
use rustc_hash::FxHashMap;

pub(crate) use self::intrinsic::is_replaced;
use self::phi::Phi;
use self::sanitizer::Checks;
use self::values::{Operands, Values};
use crate::debug::Debug;
use crate::error::{Parsed, fail};
use crate::simplify::{Draft, mark};
use crate::syntax::cursor::{Cursor, Metadata};
use crate::syntax::header::FunctionHeader;
use crate::syntax::layout::Layout;
use crate::syntax::lexer::{Name, Token};
use crate::syntax::types::Ty;
use crate::unit::Unit;

/// Lowers the body whose opening brace is at `at`.
pub(crate) fn body<'a>(unit: &Unit<'a>, header: &FunctionHeader<'a>, at: usize) -> Parsed<Body> {
    let mut builder = Builder {
        unit,
        layout: unit.layout(),
        cursor: unit.cursor(at + 1),
        debug: Debug::new(unit),
        result: header.ty.result.clone(),
        draft: Draft::new(),
        definitions: FxHashMap::default(),
        mentioned: Vec::new(),
        scopes: Vec::new(),
        stack_marks: Vec::new(),
        values: Values::default(),
        labels: Labels::default(),
        next_number: 0,
        accessing: false,
        shows_optimizer: false,
        phis: Vec::new(),
        checks: Checks::default(),
    };
    builder.start_block();
    builder.parameters(header, at)?;
    loop {
        builder.block()?;
        while builder.cursor.eat_word("uselistorder") {
            builder.skip_line()?;
        }
        if builder.cursor.token == Token::CloseBrace {
            return Ok(builder.finish()?.simplify());
        }
        builder.start_block();
    }
}

struct Builder<'a, 'u> {
    unit: &'u Unit<'a>,
    layout: &'u Layout,
    cursor: Cursor<'a, 'u>,
    debug: Debug<'a, 'u>,
    result: Ty,
    /// Its last block is being filled, and its terminators name labels rather than blocks.
    draft: Draft,
    /// Where the operations that [`Builder::definition`] finds are: block and position.
    definitions: FxHashMap<Var, (usize, usize)>,
    /// For each slot, whether an operation so far names it.
    mentioned: Vec<bool>,
    /// The scope of each declared slot.
    scopes: Vec<(SlotId, Metadata)>,
    /// For each `stacksave` that has not been restored, the variable-length arrays made since.
    stack_marks: Vec<Vec<SlotId>>,
    values: Values<'a>,
    labels: Labels<'a>,
    /// The name of the next value or block that has none.
    next_number: u32,
    /// Whether the operand at hand is the address of an access.
    accessing: bool,
    /// Whether an instruction so far is one that only an optimiser makes.
    shows_optimizer: bool,
    phis: Vec<Phi>,
    checks: Checks,
}

/// The names of blocks, numbered by first mention.
#[derive(Default)]
struct Labels<'a> {
    numbers: FxHashMap<Name<'a>, BlockId>,
    /// The name, its first mention, and its block once that has been seen.
    blocks: Vec<(Name<'a>, usize, Option<BlockId>)>,
}

impl<'a> Labels<'a> {
    fn mention(&mut self, name: Name<'a>, at: usize) -> BlockId {
        *self.numbers.entry(name).or_insert_with(|| {
            self.blocks.push((name, at, None));
            BlockId(self.blocks.len() as u32 - 1)
        })
    }

    fn resolve(&self) -> Parsed<Vec<BlockId>> {
        let resolve = |&(name, at, block): &(Name, usize, Option<BlockId>)| match block {
            Some(block) => Ok(block),
            None => fail(at, format!("the block `%{name}` is not defined")),
        };
        self.blocks.iter().map(resolve).collect()
    }
}

impl<'a> Builder<'a, '_> {
    fn start_block(&mut self) {
        let terminator = Terminator::Unreachable;
        self.draft.body.blocks.push(Block { instructions: Vec::new(), terminator, place: None });
    }

    fn current(&self) -> usize {
        self.draft.body.blocks.len() - 1
    }

    fn code(&mut self) -> &mut Vec<Instruction> {
        let current = self.current();
        &mut self.draft.body.blocks[current].instructions
    }

    /// Appends an operation. It gets its place when the whole instruction has been parsed.
    fn emit(&mut self, op: Op) {
        if let Op::Offset { to, .. } | Op::Cast { to, .. } | Op::Allocate { to, .. } = op {
            let position = (self.current(), self.code().len());
            self.definitions.insert(to, position);
        }
        op.operands(|operand| {
            if let Operand::Slot { slot, .. } = operand {
                self.mentioned[slot.index()] = true;
            }
        });
        self.code().push(Instruction { op, place: None });
    }

    /// Appends an operation that assigns a new variable, and returns that.
    fn compute(&mut self, ty: Type, op: impl FnOnce(Var) -> Op) -> Operand {
        let to = self.draft.new_var(ty);
        self.emit(op(to));
        Operand::Var(to)
    }

    /// The `Offset`, `Cast` or `Allocate` that makes a value, and its block.
    fn definition(&self, value: Operand) -> Option<(&Op, usize)> {
        let &(block, position) = self.definitions.get(&value.var()?)?;
        Some((&self.draft.body.blocks[block].instructions.get(position)?.op, block))
    }

    /// A value's or a block's own name, or else the next number.
    fn numbered(&mut self, name: Option<Name<'a>>) -> Name<'a> {
        let name = name.unwrap_or(Name::Number(self.next_number));
        if let Name::Number(number) = name {
            self.next_number = number.saturating_add(1);
        }
        name
    }

    fn parameters(&mut self, header: &FunctionHeader<'a>, at: usize) -> Parsed<()> {
        for (ty, (name, attributes)) in header.ty.parameters.iter().zip(&header.parameters) {
            let vars = self.new_vars(ty);
            self.draft.body.parameters.extend(&vars);
            let mut value: Operands = vars.into_iter().map(Operand::Var).collect();
            if let (Some(pointee), Ty::Pointer) = (&attributes.by_value, ty) {
                let destination =
                    self.new_slot(pointee, self.layout.shape(pointee, attributes.align));
                let bytes = self.size(self.layout.size(pointee));
                self.emit(Op::Copy { destination, source: value[0], bytes, disjoint: false });
                value[0] = destination;
            }
            let name = self.numbered(*name);
            self.define(name, &value, at)?;
        }
        Ok(())
    }

    /// A number of bytes, as wide as a pointer.
    fn size(&self, bytes: u64) -> Operand {
        Operand::int(self.layout.pointer_bytes * 8, bytes.into())
    }

    fn block(&mut self) -> Parsed<()> {
        let at = self.cursor.at;
        let name = self.cursor.at_label().then(|| {
            let name = Name::new(self.cursor.advance());
            self.cursor.advance();
            name
        });
        let name = self.numbered(name);
        let (label, block) = (self.labels.mention(name, at), BlockId(self.current() as u32));
        if self.labels.blocks[label.index()].2.replace(block).is_some() {
            return fail(at, format!("the block `%{name}` is defined twice"));
        }
        while !self.instruction()? {}
        Ok(())
    }

    /// Parses the alignment and the metadata that end an instruction, and places what it became,
    /// from `first` on. An instruction that became nothing leaves a mark of its line.
    fn finish_instruction(&mut self, first: usize, ends_block: bool) -> Parsed<()> {
        let (mut location, mut is_check) = (None, false);
        while self.cursor.eat(Token::Comma) || self.cursor.token == Token::MetadataName {
            match self.cursor.token {
                Token::MetadataName => {
                    is_check |= self.cursor.attachment(&mut location)? == b"!nosanitize";
                }
                Token::Word => self.cursor.skip_attribute()?,
                _ => return self.cursor.expected("metadata"),
            }
        }
        let place = location.map_or(Ok(None), |location| self.debug.place(location))?;
        let code = self.code();
        code[first..].iter_mut().for_each(|instruction| instruction.place = place);
        if ends_block {
            let current = self.current();
            self.draft.body.blocks[current].place = place;
        } else if let (Some(place), true) = (place, code.len() == first) {
            let shown = code.last().and_then(|last| last.place);
            if shown.is_none_or(|shown| (shown.file, shown.line) != (place.file, place.line)) {
                code.push(mark(Some(place)));
            }
        }
        if is_check {
            self.note_check(first, ends_block);
        }
        Ok(())
    }

    fn skip_line(&mut self) -> Parsed<()> {
        while self.cursor.on_same_line() {
            self.cursor.skip()?;
        }
        Ok(())
    }

    fn finish(mut self) -> Parsed<Draft> {
        let blocks = self.labels.resolve()?;
        let mut to_entry = false;
        for block in &mut self.draft.body.blocks {
            block.terminator.successors_mut(|label| {
                *label = blocks[label.index()];
                to_entry |= label.0 == 0;
            });
        }
        if to_entry {
            return fail(self.labels.blocks[0].1, "nothing may branch to the first block");
        }
        for incoming in self.phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
            incoming.from = blocks[incoming.from.index()];
        }
        self.resolve_forward_uses()?;
        // Unoptimised code keeps each parameter in memory, and each variable of a loop.
        let body = &mut self.draft.body;
        let is_looping = |phi: &Phi| phi.incoming.iter().any(|edge| edge.from >= phi.block);
        let seems_optimized = self.shows_optimizer
            || body.slots.is_empty() && !body.parameters.is_empty()
            || self.phis.iter().any(is_looping);
        body.optimized = self.debug.is_optimized() || seems_optimized && !self.debug.has_places();
        self.draft.extents = self.debug.block_extents(&self.scopes)?;
        self.checks.remove(&mut self.draft, &self.phis);
        phi::to_copies(&mut self.draft, self.phis);
        if let Some(&assume) = self.unit.addresses.get(&Name::Text(b"__VERIFIER_assume")) {
            self.draft.branch_on_assumptions(assume);
        }
        Ok(self.draft)
    }
}
