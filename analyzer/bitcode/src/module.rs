//! Everything in a module but the bodies of its functions.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use runtime::Executor;

use crate::attributes::Attributes;
use crate::bits::signed;
use crate::constants::{Constants, INTEGER};
use crate::metadata::{Metadata, attached};
use crate::require;
use crate::stream::{Block, Span, Stream, part, spelled, spells};
use crate::types::Types;

/// The versions of LLVM whose records are known. A later one may give an old record a new meaning.
const PRODUCERS: RangeInclusive<u32> = 14..=22;
/// LLVM drops debug information of any other version.
const DEBUG_VERSION: i64 = 3;

/// The kinds of block.
pub(crate) mod block {
    pub(crate) const INFO: u64 = 0;
    pub(crate) const MODULE: u64 = 8;
    pub(crate) const ATTRIBUTE_LISTS: u64 = 9;
    pub(crate) const ATTRIBUTE_GROUPS: u64 = 10;
    pub(crate) const CONSTANTS: u64 = 11;
    pub(crate) const FUNCTION: u64 = 12;
    pub(crate) const IDENTIFICATION: u64 = 13;
    pub(crate) const VALUE_NAMES: u64 = 14;
    pub(crate) const METADATA: u64 = 15;
    pub(crate) const ATTACHMENTS: u64 = 16;
    pub(crate) const TYPES: u64 = 17;
    pub(crate) const USE_LISTS: u64 = 18;
    pub(crate) const METADATA_KINDS: u64 = 22;
    pub(crate) const STRINGS: u64 = 23;
    pub(crate) const LAST: u64 = 26;
}

const TRIPLE: u64 = 2;

/// In the order in which LLVM prints them, which decides the numbers in the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Variable,
    Alias,
    Resolved,
    Function,
}

pub(crate) struct Symbol<'a> {
    pub(crate) kind: Kind,
    /// Empty if it has only a number.
    pub(crate) name: &'a [u8],
    /// Its place among those that have no name.
    pub(crate) number: u64,
    record: usize,
    pub(crate) body: Option<Span>,
    /// The node that describes it, unless its body says that.
    pub(crate) debug: Option<u64>,
}

pub(crate) struct Module<'a> {
    pub(crate) stream: Stream<'a>,
    block: Block,
    pub(crate) triple: Vec<u8>,
    pub(crate) layout: Vec<u8>,
    pub(crate) sections: Vec<Vec<u8>>,
    /// These are the first values. The constants follow.
    pub(crate) symbols: Vec<Symbol<'a>>,
    /// The indices of `symbols`, sorted by kind.
    pub(crate) order: Vec<usize>,
    pub(crate) types: Types,
    pub(crate) attributes: Attributes,
    pub(crate) constants: Constants,
    pub(crate) metadata: Metadata<'a>,
    /// The kinds of the attachments `!dbg` and `!nosanitize`.
    pub(crate) debug_kind: u64,
    pub(crate) check_kind: Option<u64>,
    pub(crate) keeps_debug: bool,
}

impl<'a> Module<'a> {
    pub(crate) fn read(mut stream: Stream<'a>, executor: &Executor) -> Option<Self> {
        let (top, whole) = stream.top();
        require(whole && is_known_producer(&stream.child(&top, block::IDENTIFICATION)?))?;
        let strings = stream.child(&top, block::STRINGS)?;
        let (1, &[offset, length]) = strings.records().next()? else { return None };
        let names = stream.blob(offset, length)?;
        let block = stream.block(top.child(block::MODULE)??)?;
        require(block.children.iter().all(|child| child.kind <= block::LAST))?;
        stream.share(block.child(block::INFO)??)?;

        let child = |kind| stream.child(&block, kind);
        let (constants, metadata) = (OnceLock::new(), OnceLock::new());
        let (types, attributes, outline) = (OnceLock::new(), OnceLock::new(), OnceLock::new());
        let tasks: [&(dyn Fn() -> Option<()> + Sync); 5] = [
            &|| metadata.set(Metadata::read(&stream, child(block::METADATA)?)?).ok(),
            &|| constants.set(Constants::read(child(block::CONSTANTS)?)?).ok(),
            &|| outline.set(Outline::read(&block, names)?).ok(),
            &|| types.set(Types::read(child(block::TYPES)?)?).ok(),
            &|| {
                let (groups, lists) = (block::ATTRIBUTE_GROUPS, block::ATTRIBUTE_LISTS);
                attributes.set(Attributes::read(&child(groups)?, &child(lists)?)?).ok()
            },
        ];
        executor.try_map(tasks, |task| task().ok_or(())).ok()?;
        let (constants, metadata) = (constants.into_inner()?, metadata.into_inner()?);
        let Outline { triple, layout, sections, mut symbols, order } = outline.into_inner()?;

        let kinds = child(block::METADATA_KINDS)?;
        let kind = |name| {
            let mut named = kinds.records().filter_map(|record| record.1.split_first());
            named.find(|(_, letters)| spells(letters, name)).map(|(kind, _)| *kind)
        };
        let (debug_kind, check_kind) = (kind("dbg")?, kind("nosanitize"));
        for record in metadata.attachments() {
            let (&symbol, pairs) = record.split_first()?;
            let symbol = symbols.get_mut(usize::try_from(symbol).ok()?)?;
            symbol.debug = symbol.debug.or(attached(pairs, debug_kind));
        }
        let version = metadata.flag("Debug Info Version");
        let version = version.and_then(|id| constants.get(id.checked_sub(symbols.len() as u64)?));
        let keeps_debug =
            matches!(version, Some((_, (INTEGER, &[version]))) if signed(version) == DEBUG_VERSION);
        Some(Module {
            types: types.into_inner()?,
            attributes: attributes.into_inner()?,
            stream,
            block,
            triple,
            layout,
            sections,
            symbols,
            order,
            constants,
            metadata,
            debug_kind,
            check_kind,
            keeps_debug,
        })
    }

    /// The operands of a symbol's record that follow its name.
    pub(crate) fn fields(&self, symbol: &Symbol) -> &[u64] {
        &self.block.record(symbol.record).1[2..]
    }
}

fn is_known_producer(identification: &Block) -> bool {
    let records: Vec<_> = identification.records().collect();
    let [(1, producer), (2, [0])] = records[..] else { return false };
    let major = spelled(producer).and_then(|producer| {
        str::from_utf8(&producer).ok()?.strip_prefix("LLVM")?.split('.').next()?.parse().ok()
    });
    major.is_some_and(|major| PRODUCERS.contains(&major))
}

/// What the records of the module block itself say.
#[derive(Default)]
struct Outline<'a> {
    triple: Vec<u8>,
    layout: Vec<u8>,
    sections: Vec<Vec<u8>>,
    symbols: Vec<Symbol<'a>>,
    order: Vec<usize>,
}

impl<'a> Outline<'a> {
    fn read(block: &Block, names: &'a [u8]) -> Option<Self> {
        // Version 2 has relative numbers for values, and names in a table.
        require(block.records().next()? == (1, &[2]))?;
        let mut outline = Outline::default();
        let mut bodies = block.children.iter().filter(|child| child.kind == block::FUNCTION);
        for (record, (code, operands)) in block.records().enumerate().skip(1) {
            let kind = match code {
                7 => Kind::Variable,
                8 => Kind::Function,
                14 => Kind::Alias,
                18 => Kind::Resolved,
                _ => {
                    outline.property(code, operands)?;
                    continue;
                }
            };
            let &[offset, length, _, _, is_declaration, ..] = operands else { return None };
            let is_defined = kind == Kind::Function && is_declaration == 0;
            let body = if is_defined { Some(*bodies.next()?) } else { None };
            let name = part(names, offset, length)?;
            outline.symbols.push(Symbol { kind, name, number: 0, record, body, debug: None });
        }
        // Clang would fill in a missing target.
        require(
            bodies.next().is_none() && !outline.triple.is_empty() && !outline.layout.is_empty(),
        )?;
        if let (Some(constants), Some(last)) =
            (block.child(block::CONSTANTS)?, outline.symbols.last())
        {
            require(last.record < constants.position)?;
        }
        let mut unnamed = 0;
        for kind in [Kind::Variable, Kind::Alias, Kind::Resolved, Kind::Function] {
            let all = outline.symbols.iter_mut().enumerate();
            for (index, symbol) in all.filter(|(_, symbol)| symbol.kind == kind) {
                outline.order.push(index);
                symbol.number = unnamed;
                unnamed += u64::from(symbol.name.is_empty());
            }
        }
        Some(outline)
    }

    fn property(&mut self, code: u64, operands: &[u64]) -> Option<()> {
        match code {
            TRIPLE => self.triple = spelled(operands)?,
            3 => self.layout = spelled(operands)?,
            5 => self.sections.push(spelled(operands)?),
            // Assembly, a collector, a comdat, the offset of the names, the source, a hash.
            4 | 11 | 12 | 13 | 16 | 17 => {}
            _ => return None,
        }
        Some(())
    }
}

/// The triple, if the records before it can be decoded.
pub(crate) fn triple(stream: &Stream) -> Option<String> {
    let module = *stream.top().0.children.iter().find(|child| child.kind == block::MODULE)?;
    let mut block = Block::default();
    let _ = stream.decode(module, &mut block);
    let letters = block.records().find(|record| record.0 == TRIPLE)?.1;
    String::from_utf8(spelled(letters)?).ok()
}
