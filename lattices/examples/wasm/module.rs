//! Reads and validates a module. It takes WebAssembly 1.0 and the few extensions called Lime1.

use std::collections::BTreeMap;

use lattices::Interval;
use wasmparser::{
    ConstExpr, ElementItems, ElementKind, ExternalKind, FuncType, Operator, Parser, Payload,
    TypeRef, ValidPayload, Validator, WasmFeatures,
};

use crate::Result;
use crate::analysis::ANY;
use crate::function::Function;

pub(crate) struct Module {
    pub(crate) outline: Outline,
    /// An import has no body.
    functions: Vec<Option<Function>>,
}

/// All but the bodies of the functions.
#[derive(Default, PartialEq)]
pub(crate) struct Outline {
    types: Vec<FuncType>,
    /// The type of each function.
    signatures: Vec<u32>,
    /// The functions that the host may call.
    pub(crate) exports: Vec<u32>,
    /// What each global holds if no function sets it.
    pub(crate) globals: Vec<Interval>,
    /// The function at each index.
    pub(crate) table: BTreeMap<i64, u32>,
}

const SHARED_TABLE: &str = "the host can change the table, which this example does not follow";

impl Module {
    /// From the binary or the text format.
    pub(crate) fn read(bytes: &[u8]) -> Result<Self> {
        let bytes = wat::parse_bytes(bytes)?;
        let mut validator = Validator::new_with_features(WasmFeatures::LIME1);
        let (mut outline, mut bodies) = (Outline::default(), Vec::new());
        for payload in Parser::new(0).parse_all(&bytes) {
            let payload = payload?;
            if let ValidPayload::Func(function, body) = validator.payload(&payload)? {
                let results = outline.types[function.ty as usize].results().len() as u32;
                bodies.push(Function::read(
                    function.into_validator(Default::default()),
                    &body,
                    results,
                )?);
            }
            outline.read(payload)?;
        }
        let imports = (bodies.len()..outline.signatures.len()).map(|_| None);
        Ok(Self { functions: imports.chain(bodies.into_iter().map(Some)).collect(), outline })
    }

    pub(crate) fn function(&self, f: u32) -> Option<&Function> {
        self.functions[f as usize].as_ref()
    }

    /// How many parameters and results a function has.
    pub(crate) fn arity(&self, f: u32) -> (u32, u32) {
        (self.type_of(f).params().len() as u32, self.type_of(f).results().len() as u32)
    }

    pub(crate) fn has_type(&self, f: u32, signature: u32) -> bool {
        *self.type_of(f) == self.outline.types[signature as usize]
    }

    fn type_of(&self, f: u32) -> &FuncType {
        &self.outline.types[self.outline.signatures[f as usize] as usize]
    }
}

impl Outline {
    fn read(&mut self, payload: Payload<'_>) -> Result<()> {
        match payload {
            Payload::TypeSection(types) => {
                self.types =
                    types.into_iter_err_on_gc_types().collect::<std::result::Result<_, _>>()?;
            }
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    match import?.ty {
                        TypeRef::Func(signature) => self.signatures.push(signature),
                        TypeRef::Global(_) => self.globals.push(ANY),
                        TypeRef::Table(_) => return Err(SHARED_TABLE.into()),
                        _ => {}
                    }
                }
            }
            Payload::FunctionSection(signatures) => {
                signatures.into_iter().try_for_each(|s| s.map(|s| self.signatures.push(s)))?;
            }
            Payload::GlobalSection(globals) => {
                for global in globals {
                    self.globals.push(constant(&global?.init_expr).map_or(ANY, Interval::constant));
                }
            }
            Payload::ExportSection(exports) => {
                for export in exports {
                    let export = export?;
                    match export.kind {
                        ExternalKind::Func => self.exports.push(export.index),
                        ExternalKind::Global => self.globals[export.index as usize] = ANY,
                        ExternalKind::Table => return Err(SHARED_TABLE.into()),
                        _ => {}
                    }
                }
            }
            Payload::StartSection { func, .. } => self.exports.push(func),
            Payload::ElementSection(elements) => {
                for element in elements {
                    let element = element?;
                    let (ElementKind::Active { offset_expr, .. }, ElementItems::Functions(items)) =
                        (element.kind, element.items)
                    else {
                        return Err("an element segment is not a plain list of functions".into());
                    };
                    let offset =
                        constant(&offset_expr).ok_or("an element segment has no fixed place")?;
                    for (index, f) in (offset..).zip(items) {
                        self.table.insert(index, f?);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn constant(expression: &ConstExpr<'_>) -> Option<i64> {
    let mut operators = expression.get_operators_reader();
    match (operators.read(), operators.read()) {
        (Ok(Operator::I32Const { value }), Ok(Operator::End)) => Some(value.into()),
        _ => None,
    }
}
