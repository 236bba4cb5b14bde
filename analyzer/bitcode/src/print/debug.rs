//! Debug information. Each symbol is followed by its own copy of the nodes that it needs.

use rustc_hash::FxHashMap;

use super::Printer;
use super::text::{Put, Quoted};
use super::values::{Typed, Value};
use crate::metadata::{FILE, VALUE};
use crate::require;
use crate::stream::Record;

const BASIC_TYPE: u64 = 15;
const DERIVED_TYPE: u64 = 17;
const COMPOSITE_TYPE: u64 = 18;
const SUBROUTINE_TYPE: u64 = 19;
const SUBPROGRAM: u64 = 21;
const BLOCK: u64 = 22;
const BLOCK_FILE: u64 = 23;
const GLOBAL: u64 = 27;
const LOCAL: u64 = 28;
const EXPRESSION: u64 = 29;
const GLOBAL_EXPRESSION: u64 = 37;
const ARGUMENT_LIST: u64 = 46;

const SCOPES: &[u64] = &[SUBPROGRAM, BLOCK, BLOCK_FILE];
const TYPES: &[u64] = &[BASIC_TYPE, DERIVED_TYPE, COMPOSITE_TYPE, SUBROUTINE_TYPE];
const OPTIMIZED: u64 = 1 << 4;
const MD5: u64 = 1;

/// The nodes that a symbol has mentioned.
#[derive(Default)]
pub(super) struct Mentions {
    /// From the number of a node in the file to that in the text.
    numbers: FxHashMap<u64, u64>,
    in_order: Vec<(u64, u64)>,
}

/// The place of an instruction. The scope is a number in the text.
#[derive(Clone, Copy)]
pub(super) struct Location {
    line: u64,
    column: u64,
    scope: u64,
}

impl Put for Location {
    fn put(self, printer: &mut Printer) -> Option<()> {
        put!(printer, ", !dbg !DILocation(line: ", self.line, ", column: ", self.column);
        put!(printer, ", scope: !", self.scope, ")");
        Some(())
    }
}

impl<'p> Printer<'p, '_> {
    fn node(&self, id: u64) -> Option<Record<'p>> {
        match id.checked_sub(self.module.metadata.count()) {
            Some(index) => self.locals.metadata.node(index),
            None => self.module.metadata.node(id),
        }
    }

    /// The number in the text of a node that must be of one of these kinds.
    fn mention(&mut self, id: u64, kinds: &[u64]) -> Option<u64> {
        require(self.module.keeps_debug && kinds.contains(&self.node(id)?.0))?;
        if let Some(&number) = self.mentions.numbers.get(&id) {
            return Some(number);
        }
        if let Ok(index) = self.module.metadata.files.binary_search(&id) {
            return Some(index as u64);
        }
        let number = self.piece.numbers.next()?;
        self.mentions.numbers.insert(id, number);
        self.mentions.in_order.push((id, number));
        Some(number)
    }

    /// Even a file that nothing mentions may decide how another's path is spelled.
    pub(super) fn module_files(&mut self) -> Option<()> {
        let mut files = self.module.metadata.files.iter().zip(0..);
        files.try_for_each(|(&id, number)| self.print_node(id, number))
    }

    pub(super) fn mentioned_nodes(&mut self) -> Option<()> {
        for &index in &self.locals.metadata.files {
            self.mention(self.module.metadata.count() + index, &[FILE])?;
        }
        let mut done = 0;
        while let Some(&(id, number)) = self.mentions.in_order.get(done) {
            self.print_node(id, number)?;
            done += 1;
        }
        self.check_size()
    }

    /// The `!dbg` attachment of a symbol.
    pub(super) fn description(&mut self, node: Option<u64>) -> Option<()> {
        if let Some(id) = node {
            put!(self, " !dbg !", self.mention(id, &[SUBPROGRAM, GLOBAL_EXPRESSION])?);
        }
        Some(())
    }

    pub(super) fn location(&mut self, operands: &[u64]) -> Option<Location> {
        let &[line @ ..=0xFFFF_FFFF, column @ ..=0xFFFF, scope, ..] = operands else { return None };
        Some(Location { line, column, scope: self.mention(scope.checked_sub(1)?, SCOPES)? })
    }

    /// The value in a node, unless it holds several or none.
    pub(super) fn wrapped(&self, id: u64) -> Option<Option<Value>> {
        match self.node(id)? {
            (VALUE, &[ty, id]) => Some(Some(Value { id, ty: self.module.types.get(ty)? })),
            (ARGUMENT_LIST, _) | (3 | 5, []) => Some(None),
            _ => None,
        }
    }

    /// A `declare` or a `value` record. Only one that is about a whole local says anything.
    pub(super) fn describe(
        &mut self,
        kind: &str,
        value: Option<Value>,
        variable: u64,
        expression: u64,
    ) -> Option<()> {
        // LLVM rewrites expressions of an older version than 3.
        let (EXPRESSION, [6 | 7, steps @ ..]) = self.node(expression)? else { return None };
        if let Some(value) = value.filter(|value| steps.is_empty() && self.is_variable(value.id)) {
            put!(self, "#dbg_", kind, "(", Typed(value), ", !", self.mention(variable, &[LOCAL])?);
            put!(self, ", !DIExpression())\n");
        }
        Some(())
    }

    /// The first operand of a record holds flags that tell its layout from older ones.
    fn print_node(&mut self, id: u64, number: u64) -> Option<()> {
        put!(self, "!", number, " = ");
        match self.node(id)? {
            (FILE, &[_, name, directory, ref rest @ ..]) => {
                put!(self, "!DIFile(");
                self.string_field("filename: ", name)?;
                self.string_field("directory: ", directory)?;
                if let [MD5, checksum, ..] = *rest {
                    self.string_field("checksum: ", checksum)?;
                }
            }
            (SUBPROGRAM, &[6 | 7, _, name, _, file, line, _, _, _, flags, ..]) => {
                put!(self, "!DISubprogram(");
                self.named_place(name, file, line)?;
                if flags & OPTIMIZED != 0 {
                    put!(self, "spFlags: DISPFlagOptimized");
                }
            }
            (code @ (BLOCK | BLOCK_FILE), &[_, scope, file, ..]) => {
                put!(self, if code == BLOCK { "!DILexicalBlock(" } else { "!DILexicalBlockFile(" });
                self.node_field("scope: !", scope, SCOPES)?;
                self.node_field("file: !", file, &[FILE])?;
            }
            (LOCAL, &[2 | 3, scope, name, _, _, ty, argument, ..]) => {
                put!(self, "!DILocalVariable(");
                self.string_field("name: ", name)?;
                self.node_field("scope: !", scope, SCOPES)?;
                self.node_field("type: !", ty, TYPES)?;
                if argument != 0 {
                    put!(self, "arg: ", argument);
                }
            }
            (GLOBAL_EXPRESSION, &[_, variable, _]) => {
                put!(self, "!DIGlobalVariableExpression(");
                self.node_field("var: !", variable, &[GLOBAL])?;
            }
            (GLOBAL, &[4 | 5, _, name, _, file, line, ..]) => {
                put!(self, "!DIGlobalVariable(");
                self.named_place(name, file, line)?;
            }
            (BASIC_TYPE, &[_, _, _, _, _, code, ..]) => put!(self, "!DIBasicType(", encoding(code)),
            (DERIVED_TYPE | COMPOSITE_TYPE, &[_, code, _, _, _, _, base, ..]) => {
                put!(self, "!DIDerivedType(");
                if let Some(tag) = tag(code) {
                    put!(self, "tag: DW_TAG_", tag, " ");
                    self.node_field("baseType: !", base, TYPES)?;
                }
            }
            (SUBROUTINE_TYPE, _) => put!(self, "!DISubroutineType("),
            _ => return None,
        }
        put!(self, ")\n");
        self.check_size()
    }

    fn named_place(&mut self, name: u64, file: u64, line: u64) -> Option<()> {
        self.string_field("name: ", name)?;
        self.node_field("file: !", file, &[FILE])?;
        put!(self, "line: ", line, " ");
        Some(())
    }

    /// In a record, 0 is no node and other numbers are one too high.
    fn node_field(&mut self, label: &str, reference: u64, kinds: &[u64]) -> Option<()> {
        if let Some(id) = reference.checked_sub(1) {
            put!(self, label, self.mention(id, kinds)?, " ");
        }
        Some(())
    }

    fn string_field(&mut self, label: &str, reference: u64) -> Option<()> {
        let Some(id) = reference.checked_sub(1) else { return Some(()) };
        let string = match id.checked_sub(self.module.metadata.count()) {
            Some(index) => self.locals.metadata.string(index)?,
            None => self.module.metadata.string(id)?,
        };
        if !string.is_empty() {
            put!(self, label, Quoted(string), " ");
        }
        Some(())
    }
}

/// The encodings of unsigned types.
fn encoding(code: u64) -> &'static str {
    match code {
        0x02 => "encoding: DW_ATE_boolean",
        0x07 => "encoding: DW_ATE_unsigned",
        0x08 => "encoding: DW_ATE_unsigned_char",
        0x10 => "encoding: DW_ATE_UTF",
        _ => "",
    }
}

/// The tags of the types that have the values of their base.
fn tag(code: u64) -> Option<&'static str> {
    Some(match code {
        0x04 => "enumeration_type",
        0x16 => "typedef",
        0x26 => "const_type",
        0x35 => "volatile_type",
        0x47 => "atomic_type",
        _ => return None,
    })
}
