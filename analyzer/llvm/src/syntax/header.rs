//! What functions, variables and aliases say of themselves, and attributes.

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Metadata};
use super::lexer::{Name, Token};
use super::types::{FunctionTy, Ty};
use super::value::Typed;
use crate::error::{Parsed, fail};

/// Ordered so that the linker prefers the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Linkage {
    WeakDeclaration,
    Declaration,
    AvailableExternally,
    Weak,
    Common,
    Strong,
    Internal,
    /// Internal, and made by the compiler.
    Private,
}

pub(crate) struct Symbol<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) at: usize,
    pub(crate) linkage: Linkage,
    pub(crate) debug: Option<Metadata>,
    pub(crate) kind: Kind<'a>,
}

pub(crate) enum Kind<'a> {
    Function(FunctionHeader<'a>),
    Variable(Variable<'a>),
    Alias(Typed<'a>),
}

pub(crate) struct FunctionHeader<'a> {
    pub(crate) ty: FunctionTy,
    /// One for each of `ty.parameters`.
    pub(crate) parameters: Vec<(Option<Name<'a>>, Attributes)>,
    pub(crate) no_return: bool,
    /// The offset of the opening brace.
    pub(crate) body: Option<usize>,
}

pub(crate) struct Variable<'a> {
    pub(crate) ty: Ty,
    pub(crate) constant: bool,
    pub(crate) thread_local: bool,
    pub(crate) align: Option<u32>,
    pub(crate) section: &'a [u8],
    pub(crate) initializer: Option<Typed<'a>>,
}

/// The attributes of a parameter or an argument that matter.
#[derive(Default)]
pub(crate) struct Attributes {
    pub(crate) no_undef: bool,
    pub(crate) by_value: Option<Ty>,
    pub(crate) align: Option<u32>,
}

/// The attribute groups of a module.
#[derive(Default)]
pub(crate) struct Groups<'a> {
    /// Whether each says `noreturn`.
    pub(crate) no_return: FxHashMap<&'a [u8], bool>,
    /// Whether a compiler printed the module, so that a group is missing only if the end is.
    pub(crate) complete: bool,
}

fn linkage(word: &[u8]) -> Option<Linkage> {
    Some(match word {
        b"private" => Linkage::Private,
        b"internal" | b"appending" => Linkage::Internal,
        b"weak" | b"weak_odr" | b"linkonce" | b"linkonce_odr" => Linkage::Weak,
        b"common" => Linkage::Common,
        b"available_externally" => Linkage::AvailableExternally,
        b"extern_weak" => Linkage::WeakDeclaration,
        b"external" => Linkage::Declaration,
        _ => return None,
    })
}

impl<'a> Cursor<'a, '_> {
    pub(crate) fn symbol(&mut self, groups: &Groups) -> Parsed<Symbol<'a>> {
        if self.token == Token::Global { self.variable() } else { self.function(groups) }
    }

    /// Skips one attribute of any kind, with its argument.
    pub(crate) fn skip_attribute(&mut self) -> Parsed<()> {
        self.skip_with_arguments()?;
        if self.eat(Token::Equals) || (self.token == Token::Integer && !self.at_label()) {
            self.advance();
        }
        Ok(())
    }

    /// Skips what comes before the result type of a function or a call.
    pub(crate) fn skip_to_type(&mut self) -> Parsed<()> {
        while matches!(self.token, Token::Word | Token::String) && !self.at_type() {
            self.skip_attribute()?;
        }
        Ok(())
    }

    /// Parses what stands between the type of a parameter or an argument and its name or value.
    pub(crate) fn attributes(&mut self) -> Parsed<Attributes> {
        let mut attributes = Attributes::default();
        while matches!(self.token, Token::Word | Token::String) {
            if self.eat_word("noundef") {
                attributes.no_undef = true;
            } else if self.eat_word("align") {
                attributes.align = Some(self.alignment()?);
            } else if self.eat_word("byval") {
                self.expect(Token::Open, "`(`")?;
                attributes.by_value = Some(self.ty()?);
                self.expect(Token::Close, "`)`")?;
            } else if self.at_value_word() {
                break;
            } else {
                self.skip_with_arguments()?;
                if self.eat(Token::Equals) {
                    self.advance();
                }
            }
        }
        Ok(attributes)
    }

    /// Moves from `define` to the brace that opens the body, without parsing types.
    pub(crate) fn skip_to_body(&mut self) -> Parsed<()> {
        while self.token != Token::Global {
            self.skip()?;
        }
        while self.token != Token::OpenBrace {
            self.skip_function_property(&mut None)?;
        }
        Ok(())
    }

    fn skip_function_property(&mut self, debug: &mut Option<Metadata>) -> Parsed<()> {
        if self.token == Token::MetadataName {
            return self.attachment(debug).map(drop);
        }
        if self.eat_word("prefix") || self.eat_word("prologue") {
            // Their type and their value may each be in braces.
            for _ in 0..2 {
                let packed = self.eat(Token::OpenAngle);
                self.skip()?;
                while packed && self.token != Token::CloseAngle {
                    self.skip()?;
                }
                self.eat(Token::CloseAngle);
            }
            return Ok(());
        }
        self.skip()
    }

    fn function(&mut self, groups: &Groups) -> Parsed<Symbol<'a>> {
        let defined = self.advance() == b"define";
        let mut debug = None;
        while self.token == Token::MetadataName {
            self.attachment(&mut debug)?;
        }
        let linkage = match (linkage(self.slice), defined) {
            (Some(Linkage::WeakDeclaration), false) => Linkage::WeakDeclaration,
            (_, false) => Linkage::Declaration,
            (None | Some(Linkage::Declaration | Linkage::WeakDeclaration), _) => Linkage::Strong,
            (Some(linkage), _) => linkage,
        };
        self.skip_to_type()?;
        let mut ty = FunctionTy { result: self.ty()?, parameters: Vec::new(), variadic: false };
        let at = self.at;
        let name = self.name(Token::Global, "the name of a function")?;
        self.expect(Token::Open, "`(`")?;
        let mut parameters = Vec::new();
        while self.next_item(parameters.is_empty() && !ty.variadic, Token::Close)? {
            if self.eat_word("...") {
                ty.variadic = true;
                continue;
            }
            ty.parameters.push(self.ty()?);
            let attributes = self.attributes()?;
            let name = (self.token == Token::Local).then(|| Name::new(&self.advance()[1..]));
            parameters.push((name, attributes));
        }
        let mut no_return = false;
        while if defined { self.token != Token::OpenBrace } else { self.on_same_line() } {
            no_return |= match groups.no_return.get(self.slice) {
                None if self.token == Token::AttributeGroup && groups.complete => {
                    let group = self.slice.escape_ascii();
                    return fail(
                        self.at,
                        format!("`{group}` is not defined; is the file cut short?"),
                    );
                }
                group => group == Some(&true) || self.slice == b"noreturn",
            };
            self.skip_function_property(&mut debug)?;
        }
        let header = FunctionHeader { ty, parameters, no_return, body: defined.then_some(self.at) };
        Ok(Symbol { name, at, linkage, debug, kind: Kind::Function(header) })
    }

    fn variable(&mut self) -> Parsed<Symbol<'a>> {
        let at = self.at;
        let name = self.name(Token::Global, "a name")?;
        self.expect(Token::Equals, "`=`")?;
        let linkage = linkage(self.slice).unwrap_or(Linkage::Strong);
        let (mut external, mut thread_local) = (false, false);
        while !matches!(self.slice, b"global" | b"constant" | b"alias" | b"ifunc") {
            if self.token != Token::Word {
                return self.expected("`global`, `constant` or `alias`");
            }
            thread_local |= self.slice == b"thread_local";
            external |= self.slice == b"externally_initialized";
            self.skip_with_arguments()?;
        }
        let (keyword, ty, mut debug) = (self.advance(), self.ty()?, None);
        let kind = match (keyword, ty) {
            (b"alias", _) => {
                self.comma()?;
                // The type is left out before a constant expression.
                Kind::Alias(if self.at_type() { self.typed()? } else { self.value(Ty::Pointer)? })
            }
            // A resolver picks the code at load time, so the function is an unknown one.
            (b"ifunc", Ty::Function(ty)) => Kind::Function(FunctionHeader {
                ty: FunctionTy::clone(&ty),
                parameters: Vec::new(),
                no_return: false,
                body: None,
            }),
            (_, ty) => {
                let declared = linkage <= Linkage::Declaration;
                let initializer = if declared { None } else { Some(self.value(ty.clone())?) };
                let mut variable = Variable {
                    ty,
                    constant: keyword == b"constant",
                    thread_local,
                    align: None,
                    section: &[],
                    initializer: initializer.filter(|_| !external),
                };
                self.variable_properties(&mut variable, &mut debug)?;
                Kind::Variable(variable)
            }
        };
        Ok(Symbol { name, at, linkage, debug, kind })
    }

    fn variable_properties(
        &mut self,
        variable: &mut Variable<'a>,
        debug: &mut Option<Metadata>,
    ) -> Parsed<()> {
        while self.on_same_line() {
            if self.token == Token::MetadataName {
                self.attachment(debug)?;
            } else if self.eat_word("align") {
                variable.align = Some(self.alignment()?);
            } else if self.eat_word("section") {
                variable.section = self.string()?;
            } else {
                self.skip()?;
            }
        }
        Ok(())
    }
}
