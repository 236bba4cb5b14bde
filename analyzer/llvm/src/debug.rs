//! Debug information. A node is parsed only when something refers to it.

use std::cell::Cell;
use std::hash::Hash;

use parfix_ir::{FileId, Place, SourceFile, SourceVariable};
use rustc_hash::FxHashMap;

use crate::error::{Parsed, fail};
use crate::syntax::cursor::{Location, MAX_NESTING, Metadata};
use crate::syntax::lexer::{Token, decimal, unescape_text};
use crate::unit::Unit;

/// The fields that are used, of any kind of node.
#[derive(Default)]
struct Node<'a> {
    kind: &'a [u8],
    name: Option<&'a [u8]>,
    directory: Option<&'a [u8]>,
    checksum: Option<&'a [u8]>,
    line: u32,
    column: u32,
    file: Option<Metadata>,
    scope: Option<Metadata>,
    /// The type of a variable, or the one that a type is derived from.
    ty: Option<Metadata>,
    variable: Option<Metadata>,
    tag: &'a [u8],
    encoding: &'a [u8],
    parameter: bool,
    optimized: bool,
}

/// The first and the last place of the code in a scope.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Extent(Place, Place);

impl Extent {
    pub(crate) fn contains(self, place: Place) -> bool {
        (self.0..=self.1).contains(&place)
    }

    fn join(self, other: Option<Extent>) -> Extent {
        other.map_or(self, |other| Extent(self.0.min(other.0), self.1.max(other.1)))
    }
}

/// A function, or a part of one.
struct Scope {
    file: Option<FileId>,
    /// The scope around it, unless it is a function.
    parent: Option<Metadata>,
    /// Whether it is a block of the source, and not just a change of file.
    is_block: bool,
    optimized: bool,
    extent: Option<Extent>,
}

/// A named local variable.
pub(crate) struct Local {
    pub(crate) source: SourceVariable,
    pub(crate) is_parameter: bool,
    pub(crate) scope: Option<Metadata>,
}

/// Reads the debug information of a unit, and remembers what is asked for again and again.
pub(crate) struct Debug<'a, 'u> {
    unit: &'u Unit<'a>,
    scopes: FxHashMap<usize, Scope>,
    unsigned: FxHashMap<usize, bool>,
    /// The number and the offset of the last node that was looked up.
    last: Cell<Option<(u64, usize)>>,
}

impl<'a, 'u> Debug<'a, 'u> {
    pub(crate) fn new(unit: &'u Unit<'a>) -> Self {
        let (scopes, unsigned, last) = Default::default();
        Debug { unit, scopes, unsigned, last }
    }

    fn offset(&self, metadata: Metadata) -> Parsed<usize> {
        match (metadata, self.last.get()) {
            (Metadata::Inline { at } | Metadata::Location { at, .. }, _) => Ok(at),
            (Metadata::Numbered { number, .. }, Some((last, offset))) if number == last => {
                Ok(offset)
            }
            (Metadata::Numbered { number, at }, _) => {
                let Some(offset) = self.unit.outline.nodes.get(number) else {
                    return fail(at, format!("`!{number}` is not defined; is the file cut short?"));
                };
                self.last.set(Some((number, offset)));
                Ok(offset)
            }
        }
    }

    fn node(&self, metadata: Metadata) -> Parsed<Node<'a>> {
        let mut cursor = self.unit.cursor(self.offset(metadata)?);
        let mut node = Node { kind: cursor.slice, ..Node::default() };
        if !(cursor.eat(Token::MetadataName) && cursor.eat(Token::Open)) {
            return Ok(node);
        }
        while cursor.token != Token::Close {
            if !cursor.at_label() {
                node.optimized |= cursor.slice == b"DISPFlagOptimized";
                cursor.skip()?;
                continue;
            }
            let field = cursor.advance();
            cursor.advance();
            let number = || decimal(cursor.slice).and_then(|n| n.try_into().ok()).unwrap_or(0);
            match (field, cursor.token) {
                (b"line", _) => node.line = number(),
                (b"column", _) => node.column = number(),
                (b"arg", _) => node.parameter = true,
                (b"tag", _) => node.tag = cursor.slice,
                (b"encoding", _) => node.encoding = cursor.slice,
                (b"name" | b"filename", Token::String) => node.name = Some(cursor.string()?),
                (b"directory", Token::String) => node.directory = Some(cursor.string()?),
                (b"checksum", Token::String) => node.checksum = Some(cursor.string()?),
                (_, Token::Node | Token::MetadataName) => {
                    let value = Some(cursor.metadata()?);
                    match field {
                        b"file" => node.file = value,
                        b"scope" => node.scope = value,
                        b"type" | b"baseType" => node.ty = value,
                        b"var" => node.variable = value,
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        Ok(node)
    }

    pub(crate) fn source_file(&self, at: usize) -> Parsed<SourceFile> {
        let node = self.node(Metadata::Inline { at })?;
        let text = |field: Option<&[u8]>| unescape_text(field.unwrap_or_default());
        // Of the kinds of checksum, only MD5 has this length.
        let md5 = Some(text(node.checksum)).filter(|digits| digits.len() == 32);
        let checksums = Vec::from_iter(md5.and_then(|md5| u128::from_str_radix(&md5, 16).ok()));
        Ok(SourceFile { path: text(node.name), directory: text(node.directory), checksums })
    }

    fn file(&self, node: &Node) -> Parsed<Option<FileId>> {
        let Some(file) = node.file else { return Ok(None) };
        Ok(self.unit.files.get(&self.offset(file)?).copied())
    }

    /// The place of a `DILocation`. For inlined code, that is where it was written.
    pub(crate) fn place(&mut self, location: Metadata) -> Parsed<Option<Place>> {
        let at = self.offset(location)?;
        let plain = match location {
            Metadata::Location { location, .. } => Some(location),
            _ => Location::plain(self.unit.text.rest(at)).map(|found| found.0),
        };
        let fields = match plain {
            Some(Location { line, column, scope: number }) => {
                (line, column, Some(Metadata::Numbered { number, at }))
            }
            None => self.node(location).map(|node| (node.line, node.column, node.scope))?,
        };
        let (line @ 1.., column, Some(scope)) = fields else { return Ok(None) };
        let scope = self.scope(scope)?;
        let place = scope.file.map(|file| Place { file, line, column });
        if let Some(place) = place {
            scope.extent = Some(Extent(place, place).join(scope.extent));
        }
        Ok(place)
    }

    fn scope(&mut self, scope: Metadata) -> Parsed<&mut Scope> {
        let key = self.offset(scope)?;
        if !self.scopes.contains_key(&key) {
            let node = self.node(scope)?;
            let new = Scope {
                file: self.file(&node)?,
                parent: node.scope.filter(|_| node.kind.starts_with(b"!DILexicalBlock")),
                is_block: node.kind == b"!DILexicalBlock",
                optimized: node.optimized,
                extent: None,
            };
            self.scopes.insert(key, new);
        }
        Ok(self.scopes.get_mut(&key).expect("it was just inserted"))
    }

    pub(crate) fn has_places(&self) -> bool {
        !self.scopes.is_empty()
    }

    /// Whether some code that has been placed so far is optimised.
    pub(crate) fn is_optimized(&self) -> bool {
        self.scopes.values().any(|scope| scope.optimized)
    }

    /// Once a whole function has been placed: the extents of those of `scopes` that are blocks in
    /// one file. There are none if code was moved or inlined, since places then say nothing of time.
    pub(crate) fn block_extents<T: Copy + Eq + Hash>(
        &mut self,
        scopes: &[(T, Metadata)],
    ) -> Parsed<FxHashMap<T, Extent>> {
        let placed = self.scopes.values().filter_map(|scope| scope.parent.zip(scope.extent));
        for (mut around, extent) in placed.collect::<Vec<_>>() {
            loop {
                let scope = self.scope(around)?;
                let joined = extent.join(scope.extent);
                let grew = scope.extent.replace(joined) != Some(joined);
                let Some(parent) = scope.parent.filter(|_| grew) else { break };
                around = parent;
            }
        }
        let functions: Vec<_> = self.scopes.values().filter(|s| s.parent.is_none()).collect();
        let mut extents = FxHashMap::default();
        if matches!(functions[..], [only] if !only.optimized) {
            for &(owner, scope) in scopes {
                if let Scope { is_block: true, extent: Some(extent), .. } = *self.scope(scope)?
                    && extent.0.file == extent.1.file
                {
                    extents.insert(owner, extent);
                }
            }
        }
        Ok(extents)
    }

    /// The name and the place of a `DISubprogram` or a `DIGlobalVariableExpression`. A literal has
    /// no name.
    pub(crate) fn symbol(&self, description: Metadata) -> Parsed<(Option<String>, Option<Place>)> {
        let mut node = self.node(description)?;
        if let Some(variable) = node.variable {
            node = self.node(variable)?;
        }
        let file = self.file(&node)?.filter(|_| node.line > 0);
        let place = file.map(|file| Place { file, line: node.line, column: 0 });
        Ok((node.name.map(unescape_text), place))
    }

    /// A `DILocalVariable` that has a name.
    pub(crate) fn local(&mut self, variable: Metadata) -> Parsed<Option<Local>> {
        let node = self.node(variable)?;
        let Some(name) = node.name.map(unescape_text) else { return Ok(None) };
        let unsigned = node.ty.map_or(Ok(false), |ty| self.is_unsigned(ty))?;
        let source = SourceVariable { name, unsigned };
        Ok(Some(Local { source, is_parameter: node.parameter, scope: node.scope }))
    }

    fn is_unsigned(&mut self, ty: Metadata) -> Parsed<bool> {
        let key = self.offset(ty)?;
        if let Some(unsigned) = self.unsigned.get(&key) {
            return Ok(*unsigned);
        }
        let mut node = self.node(ty)?;
        for _ in 0..MAX_NESTING {
            let same_values = matches!(
                node.tag.strip_prefix(b"DW_TAG_").unwrap_or_default(),
                b"typedef"
                    | b"const_type"
                    | b"volatile_type"
                    | b"atomic_type"
                    | b"enumeration_type"
            );
            let Some(base) = node.ty.filter(|_| same_values) else { break };
            node = self.node(base)?;
        }
        let unsigned = matches!(
            node.encoding,
            b"DW_ATE_unsigned" | b"DW_ATE_unsigned_char" | b"DW_ATE_boolean" | b"DW_ATE_UTF"
        );
        self.unsigned.insert(key, unsigned);
        Ok(unsigned)
    }
}
