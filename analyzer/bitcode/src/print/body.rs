//! The body of a function: its blocks, and what is attached to each instruction.

use super::debug::Location;
use super::instruction::ends_block;
use super::text::Put;
use super::values::Operands;
use super::{Locals, Piece, Printer};
use crate::constants::Constants;
use crate::metadata::{Metadata, attached};
use crate::module::{Module, Symbol, block};
use crate::require;
use crate::stream::{Block, Record, Span};

const BLOCK_COUNT: u64 = 1;
const SAME_LOCATION: u64 = 33;
const LOCATION: u64 = 35;
const OPERAND_BUNDLE: u64 = 55;
const BLOCK_ADDRESS_USERS: u64 = 60;
const DEBUG_VALUE: u64 = 61;
const DEBUG_DECLARE: u64 = 62;
const DEBUG_PLAIN_VALUE: u64 = 64;
const LAST_DEBUG_RECORD: u64 = 66;

/// What the block of attachments says.
#[derive(Default)]
struct Attachments {
    /// The node that describes the function.
    debug: Option<u64>,
    /// The indices of the instructions that have `!nosanitize`, descending.
    checks: Vec<u64>,
}

impl Attachments {
    fn read(module: &Module, block: &Block) -> Option<Self> {
        let mut all = Attachments::default();
        for record in block.records() {
            match record {
                (11, pairs) if pairs.len() % 2 == 0 => {
                    all.debug = all.debug.or(attached(pairs, module.debug_kind));
                }
                (11, [index, pairs @ ..]) => {
                    let node = module.check_kind.and_then(|kind| attached(pairs, kind));
                    all.checks.extend(node.map(|_| *index));
                }
                _ => return None,
            }
        }
        all.checks.reverse();
        Some(all)
    }
}

pub(super) fn print(module: &Module, symbol: &Symbol, span: Span, piece: &mut Piece) -> Option<()> {
    let (stream, code) = (&module.stream, module.stream.block(span)?);
    require(code.children.iter().all(|child| match child.kind {
        // Their numbers come before those of the instructions.
        block::CONSTANTS => child.position <= 1,
        block::METADATA | block::ATTACHMENTS | block::VALUE_NAMES | block::USE_LISTS => true,
        _ => false,
    }))?;
    let locals = Locals {
        constants: Constants::read(stream.child(&code, block::CONSTANTS)?)?,
        metadata: Metadata::read(stream, stream.child(&code, block::METADATA)?)?,
    };
    let attachments = Attachments::read(module, &stream.child(&code, block::ATTACHMENTS)?)?;
    let mut printer = Printer::new(module, piece, &locals);
    printer.header(symbol)?;
    printer.description(attachments.debug)?;
    for index in 0..locals.constants.count() {
        printer.local_types.push(module.types.get(locals.constants.get(index)?.0)?);
    }
    printer.blocks(&code, attachments.checks)?;
    printer.mentioned_nodes()
}

impl Printer<'_, '_> {
    fn blocks(&mut self, code: &Block, mut checks: Vec<u64>) -> Option<()> {
        let is_used = |record: &Record| !matches!(record.0, OPERAND_BUNDLE | BLOCK_ADDRESS_USERS);
        let mut records = code.records().filter(is_used).peekable();
        let (BLOCK_COUNT, &[blocks @ 1..=u64::MAX]) = records.next()? else { return None };
        let (mut index, mut last) = (0, None::<Location>);
        put!(self, " {\n");
        for label in 0..blocks {
            put!(self, label, ":\n");
            loop {
                let (start, record) = (self.piece.text.len(), records.next()?);
                let is_code = self.instruction(record)?;
                let location = records.next_if(|next| matches!(next.0, LOCATION | SAME_LOCATION));
                if let Some((LOCATION, operands)) = location {
                    last = Some(self.location(operands)?);
                }
                let is_check = checks.pop_if(|check| *check == index).is_some();
                index += 1;
                if is_code {
                    if location.is_some() {
                        put!(self, last?);
                    }
                    put!(self, if is_check { ", !nosanitize !{}\n" } else { "\n" });
                }
                // Debug records are stored after the instruction that they come before.
                let length = self.piece.text.len() - start;
                let is_debug = |next: &Record| (DEBUG_VALUE..=LAST_DEBUG_RECORD).contains(&next.0);
                while let Some(record) = records.next_if(is_debug) {
                    self.debug_record(record)?;
                }
                self.piece.text[start..].rotate_left(length);
                self.check_size()?;
                if ends_block(record.0) {
                    break;
                }
            }
        }
        require(records.next().is_none() && checks.is_empty())?;
        "}\n".put(self)
    }

    fn debug_record(&mut self, (code, operands): Record) -> Option<()> {
        let (kind, value) = match code {
            DEBUG_VALUE => ("value", self.wrapped(*operands.get(3)?)?),
            DEBUG_DECLARE => ("declare", self.wrapped(*operands.get(3)?)?),
            DEBUG_PLAIN_VALUE => ("value", Some(self.operand(&mut Operands(operands.get(3..)?))?)),
            _ => return Some(()),
        };
        self.describe(kind, value, operands[1], operands[2])
    }
}
