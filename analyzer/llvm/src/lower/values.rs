//! What each local name stands for. A name is a list of operands, one for each of its scalars, so
//! copies, pointer casts and the parts of aggregates need no operation.

use std::ops::Range;

use parfix_ir::{Op, Operand, Type, Var};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Builder;
use crate::error::{Parsed, fail};
use crate::path::Position;
use crate::syntax::lexer::Name;
use crate::syntax::types::Ty;
use crate::syntax::value::{Typed, Value, mismatch, zero};

pub(super) type Operands = SmallVec<[Operand; 2]>;

#[derive(Default)]
pub(super) struct Values<'a> {
    names: FxHashMap<Name<'a>, Range<u32>>,
    operands: Vec<Operand>,
    /// Names that have been used but not yet defined, and their first use. They stand for
    /// placeholder variables.
    undefined: FxHashMap<Name<'a>, usize>,
    /// What each placeholder turned out to be.
    placeholders: FxHashMap<Var, Operand>,
    /// Where the results of `getelementptr` lead.
    pub(super) positions: FxHashMap<Name<'a>, Position>,
    /// The same for the last constant expression, which has no name.
    pub(super) last_position: Option<Position>,
    /// Unknown instructions, whose type only their uses show: name, block and position.
    pub(super) untyped: Vec<(Name<'a>, usize, usize)>,
}

impl<'a> Values<'a> {
    pub(super) fn get(&self, name: Name<'a>) -> Option<&[Operand]> {
        let range = self.names.get(&name)?;
        Some(&self.operands[range.start as usize..range.end as usize])
    }

    fn bind(&mut self, name: Name<'a>, operands: &[Operand]) -> Option<Range<u32>> {
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        self.names.insert(name, start..self.operands.len() as u32)
    }
}

impl<'a> Builder<'a, '_> {
    pub(super) fn new_vars(&mut self, ty: &Ty) -> SmallVec<[Var; 2]> {
        self.layout.leaves(ty).into_iter().map(|leaf| self.draft.new_var(leaf.1)).collect()
    }

    pub(super) fn type_of(&self, operand: Operand) -> Type {
        operand.ty(&self.draft.body)
    }

    /// Whether these are the scalars of a value of this type.
    pub(super) fn fits(&self, operands: &[Operand], ty: &Ty) -> bool {
        if let (Some(scalar), &[operand]) = (self.layout.scalar(ty), operands) {
            return self.type_of(operand) == scalar;
        }
        let types = operands.iter().map(|&operand| self.type_of(operand));
        types.eq(self.layout.leaves(ty).into_iter().map(|leaf| leaf.1))
    }

    pub(super) fn define(&mut self, name: Name<'a>, value: &[Operand], at: usize) -> Parsed<()> {
        let Some(before) = self.values.bind(name, value) else { return Ok(()) };
        let Some(used_at) = self.values.undefined.remove(&name) else {
            return fail(at, format!("`%{name}` is defined twice"));
        };
        let placeholders = &self.values.operands[before.start as usize..before.end as usize];
        let types = |operands: &[Operand]| -> SmallVec<[Type; 2]> {
            operands.iter().map(|&operand| self.type_of(operand)).collect()
        };
        if types(placeholders) != types(value) {
            return mismatch(used_at);
        }
        let pairs = placeholders.iter().filter_map(Operand::var).zip(value.iter().copied());
        self.values.placeholders.extend(pairs);
        Ok(())
    }

    /// The scalars of a value. Constant expressions that do not fold become operations.
    pub(super) fn lower(&mut self, typed: &Typed<'a>) -> Parsed<Operands> {
        let (layout, ty) = (self.layout, &typed.ty);
        let each = |make: fn(Type) -> Operand| {
            layout.leaves(ty).into_iter().map(|leaf| make(leaf.1)).collect()
        };
        let operands: Operands = match &typed.value {
            Value::Literal(literal) => return Ok(smallvec![*literal]),
            Value::Local(name) => match self.values.get(*name) {
                Some(operands) => Operands::from_slice(operands),
                None => {
                    let vars: Operands = self.new_vars(ty).into_iter().map(Operand::Var).collect();
                    self.values.bind(*name, &vars);
                    self.values.undefined.insert(*name, typed.at);
                    vars
                }
            },
            Value::Global(name) => smallvec![self.unit.address(*name, typed.at)?],
            Value::Zero => each(zero),
            Value::Undefined => each(Operand::Uninitialized),
            Value::Bytes(bytes) if ty.is_split() => {
                bytes.iter().map(|&byte| Operand::int(8, byte.into())).collect()
            }
            Value::Unknown | Value::Bytes(_) => each(Operand::Unknown),
            Value::Aggregate(elements) => {
                let parts = self.lower_all(elements)?;
                if ty.is_split() {
                    parts
                } else if parts.iter().any(may_hold_address) {
                    self.unknown(ty, &parts)
                } else {
                    each(Operand::Unknown)
                }
            }
            Value::Expression(expression) => {
                let value;
                (value, self.values.last_position) = self.expression(expression, typed.at, true)?;
                value
            }
        };
        if self.fits(&operands, ty) { Ok(operands) } else { mismatch(typed.at) }
    }

    pub(super) fn lower_all(&mut self, values: &[Typed<'a>]) -> Parsed<Operands> {
        let mut operands = Operands::new();
        for value in values {
            operands.extend(self.lower(value)?);
        }
        Ok(operands)
    }

    /// Parses a value with its type.
    pub(super) fn operands(&mut self) -> Parsed<(Ty, Operands)> {
        let typed = self.cursor.typed()?;
        let operands = self.lower(&typed)?;
        Ok((typed.ty, operands))
    }

    /// Parses a scalar with its type, which must be a `wanted` one.
    pub(super) fn operand(&mut self, wanted: fn(Type) -> bool) -> Parsed<Operand> {
        let at = self.cursor.at;
        match self.operands()?.1[..] {
            [operand] if wanted(self.type_of(operand)) => Ok(operand),
            _ => mismatch(at),
        }
    }

    /// Parses the address of an access.
    pub(super) fn pointer(&mut self) -> Parsed<Operand> {
        self.accessing = true;
        let address = self.operand(|ty| ty == Type::Pointer);
        self.accessing = false;
        address
    }

    /// Any value of a type, made from `inputs` without touching memory.
    pub(super) fn unknown(&mut self, ty: &Ty, inputs: &[Operand]) -> Operands {
        let inputs: Box<[_]> = inputs.iter().copied().filter(may_hold_address).collect();
        let leaves = self.layout.leaves(ty).into_iter();
        leaves
            .map(|leaf| self.compute(leaf.1, |to| Op::Unknown { to, inputs: inputs.clone() }))
            .collect()
    }

    /// Replaces the placeholders of values that were used before their definition.
    pub(super) fn resolve_forward_uses(&mut self) -> Parsed<()> {
        for (name, block, position) in std::mem::take(&mut self.values.untyped) {
            if self.values.undefined.remove(&name).is_some()
                && let Op::Opaque { results, .. } =
                    &mut self.draft.body.blocks[block].instructions[position].op
            {
                let placeholders = self.values.get(name).unwrap_or_default();
                *results = placeholders.iter().filter_map(Operand::var).collect();
            }
        }
        if let Some((name, &at)) = self.values.undefined.iter().min_by_key(|entry| entry.1) {
            return fail(at, format!("`%{name}` is not defined"));
        }
        let mut pending = std::mem::take(&mut self.values.placeholders);
        if pending.is_empty() {
            return Ok(());
        }
        // One placeholder may stand for another and, in unreachable code, for itself.
        let mut resolved = FxHashMap::default();
        let mut placeholders: Vec<_> = pending.keys().copied().collect();
        placeholders.sort_unstable();
        for placeholder in placeholders {
            let (mut chain, mut end) = (Vec::new(), Operand::Var(placeholder));
            while let Some((var, next)) = end.var().and_then(|var| pending.remove_entry(&var)) {
                chain.push(var);
                end = next;
            }
            let end = end.var().and_then(|var| resolved.get(&var).copied()).unwrap_or(end);
            resolved.extend(chain.into_iter().map(|var| (var, end)));
        }
        let mut resolve = |operand: &mut Operand| {
            if let Some(value) = operand.var().and_then(|var| resolved.get(&var)) {
                *operand = *value;
            }
        };
        self.draft.operands_mut(&mut resolve);
        for incoming in self.phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
            incoming.values.iter_mut().for_each(&mut resolve);
        }
        Ok(())
    }
}

fn may_hold_address(operand: &Operand) -> bool {
    use Operand::{Function, Global, Slot, Var};
    matches!(operand, Var(_) | Global { .. } | Slot { .. } | Function(_))
}
