//! Naming objects and values as the source does.

use parfix_domains::{Age, ObjectId};
use parfix_facts::{Block, Facts, RoutineId, SiteKind};
use parfix_ir::{Op, Operand, Place, Shape};

use super::place_of;

/// How many steps back the name of a value is looked for.
const DEPTH: u32 = 6;

pub(super) struct Names<'s> {
    pub facts: &'s Facts<'s>,
    pub routine: RoutineId,
}

impl Names<'_> {
    /// An object as a noun phrase.
    pub(super) fn object(&self, id: ObjectId) -> String {
        let (facts, site) = (self.facts, self.facts.site(id.site()));
        match site.kind {
            SiteKind::Libc(object) => object.description().to_owned(),
            SiteKind::Function(function) => {
                format!("the function `{}`", facts.program.functions[function.index()].source_name)
            }
            SiteKind::Global(global) => {
                match (&facts.program.globals[global.index()], &site.text) {
                    (parfix_ir::Global { source_name: Some(name), .. }, _) => format!("`{name}`"),
                    (_, Some(text)) => {
                        let shown = &text[..(text.len() - 1).min(20)];
                        format!(
                            "the literal \"{}{}\"",
                            shown.escape_ascii(),
                            if shown.len() + 1 < text.len() { "..." } else { "" }
                        )
                    }
                    (global, _) => format!("`{}`", global.name),
                }
            }
            SiteKind::Slot(routine, slot) => {
                let owner = &facts.function(routine).source_name;
                match &facts.body(routine).slot(slot).source {
                    Some(source)
                        if facts.routines[routine].function
                            == facts.routines[self.routine].function
                            && id.age() != Age::Dead =>
                    {
                        format!("`{}`", source.name)
                    }
                    Some(source) => format!("`{}` of `{owner}`", source.name),
                    None => format!("a local of `{owner}`"),
                }
            }
            SiteKind::Varargs(routine) => {
                format!("the extra arguments of `{}`", facts.function(routine).source_name)
            }
            SiteKind::Heap(routine, call) => {
                let (body, cfg) = (facts.body(routine), facts.cfg(routine));
                match place_of(body, cfg, cfg.call(call).1.position) {
                    Some(place) => format!("the block allocated at {}", self.place(place)),
                    None => {
                        format!("a block allocated in `{}`", facts.function(routine).source_name)
                    }
                }
            }
        }
    }

    pub(super) fn shape(&self, id: ObjectId) -> Option<Shape> {
        match self.facts.site(id.site()).kind {
            SiteKind::Global(global) => Some(self.facts.program.globals[global.index()].shape),
            SiteKind::Slot(routine, slot) => {
                let slot = self.facts.body(routine).slot(slot);
                Some(Shape {
                    element_bytes: if slot.dynamic {
                        Some(slot.shape.bytes)
                    } else {
                        slot.shape.element_bytes
                    },
                    ..slot.shape
                })
            }
            _ => None,
        }
    }

    fn place(&self, place: Place) -> String {
        let path = &self.facts.program.files[place.file.index()].path;
        format!("{}:{}", path.rsplit(['/', '\\']).next().unwrap_or(path), place.line)
    }

    /// An operand of a block as a noun phrase, if the source has a name for it. A pointer with an
    /// offset goes by the name of its base.
    pub(super) fn value(&self, block: &Block, operand: &Operand) -> Option<String> {
        self.value_within(block, operand, DEPTH)
    }

    fn value_within(&self, block: &Block, operand: &Operand, depth: u32) -> Option<String> {
        let body = self.facts.body(self.routine);
        let named = |source: &parfix_ir::SourceVariable| format!("`{}`", source.name);
        let Some(register) = operand.var() else {
            return match *operand {
                Operand::Global { global, .. } => {
                    let global = &self.facts.program.globals[global.index()];
                    let declared = global.initializer.is_none().then_some(&global.name);
                    global.source_name.as_ref().or(declared).map(|name| format!("`{name}`"))
                }
                Operand::Slot { slot, .. } => body.slot(slot).source.as_ref().map(named),
                _ => None,
            };
        };
        if let Some(source) = &body.vars[block.registers[register.index()].var.index()].source {
            return Some(named(source));
        }
        let inner = |operand| self.value_within(block, operand, depth.checked_sub(1)?);
        match block.definition(operand)? {
            Op::Cast { value, .. } | Op::Offset { base: value, .. } => inner(value),
            Op::Load { address, access, .. } => {
                let whole = match *address {
                    Operand::Global { global, .. } => {
                        self.facts.program.globals[global.index()].shape.bytes
                    }
                    Operand::Slot { slot, .. } => body.slot(slot).shape.bytes,
                    _ => 0,
                };
                let name = inner(address)?;
                Some(if whole == u64::from(access.bytes) || !name.starts_with('`') {
                    name
                } else {
                    format!("a value read from {name}")
                })
            }
            Op::Call(call) if let Operand::Function(function) = call.callee => Some(format!(
                "the result of `{}`",
                self.facts.program.functions[function.index()].source_name
            )),
            _ => None,
        }
    }
}
