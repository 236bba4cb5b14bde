//! The values of source variables at each block, joined over all contexts.

use std::collections::BTreeMap;

use parfix_engine::verdicts::Visit;

use parfix_domains::relational::Dimension;
use parfix_domains::{Age, Merge, Nullness, ObjectId, Offset, Pointer, Scalar, Sign, Value};
use parfix_engine::state::{Holder, Quantity, Reached, State, decode, merge_relations};
use parfix_facts::{Facts, RoutineId};
use parfix_ir::{Operand, SlotId, Type};

use super::names::Names;
use crate::analysis::Invariant;

/// A variable's name, and a number that tells those of one name apart.
type Key<'p> = (&'p str, usize);

/// A variable's value, and the type to show it as if it has one.
type Shown = (Value, Option<Type>, Sign);

pub(super) fn collect(
    facts: &Facts,
    visits: &[Visit],
    of_function: &[Vec<usize>],
) -> Vec<Invariant> {
    let functions = facts.program.functions.iter().zip(of_function);
    let each = facts.executor.map(functions, |(function, numbers)| {
        let blocks = function.body.iter().flat_map(|body| &body.blocks).enumerate();
        let invariant = |(number, block): (usize, &parfix_ir::Block)| {
            let mut values = BTreeMap::new();
            let (mut names, mut related) = (None, None);
            for record in numbers.iter().map(|&visit| visits[visit].record) {
                for state in record.states[number].iter().flat_map(State::parts) {
                    add_variables(facts, record.routine, number, state, &mut values);
                    match &mut related {
                        None => related = state.relations.clone(),
                        known => merge_relations(known, &state.relations, Merge::Join, None),
                    }
                    names = Some(Names { facts, routine: record.routine });
                }
            }
            let shown = |names: &Names| {
                values.iter().map(|(key, value)| (key.0.to_owned(), show(names, value))).collect()
            };
            Invariant {
                function: function.source_name.clone(),
                block: number as u32,
                place: block
                    .instructions
                    .iter()
                    .find_map(|instruction| instruction.place)
                    .or(block.place),
                reached: names.is_some(),
                values: names.as_ref().map_or_else(Vec::new, shown),
                relations: related.zip(names).map_or_else(Vec::new, |(related, names)| {
                    related.describe(&|dimension| name(&names, dimension))
                }),
            }
        };
        blocks.map(invariant).collect::<Vec<_>>()
    });
    each.into_iter().flatten().collect()
}

/// Adds the live locals, the scalar locals in memory, and the scalar globals that the block names.
fn add_variables<'p>(
    facts: &Facts<'p>,
    routine: RoutineId,
    block: usize,
    state: &Reached,
    values: &mut BTreeMap<Key<'p>, Shown>,
) {
    let (body, cfg) = (facts.body(routine), facts.cfg(routine));
    let sign = |unsigned: bool| if unsigned { Sign::Unsigned } else { Sign::Signed };
    let mut add = |key: Key<'p>, shown: Shown| {
        values.entry(key).and_modify(|known| known.0 = known.0.join(&shown.0)).or_insert(shown);
    };
    for (var, value) in cfg.blocks[block].live.iter().zip(state.values.iter()) {
        if let Some(source) = &body.vars[var.index()].source {
            add(
                (&source.name, var.index()),
                (*value, Some(body.type_of(*var)), sign(source.unsigned)),
            );
        }
    }
    let held = |site: u32, shape: parfix_ir::Shape| {
        let object = state
            .memory
            .objects
            .get(ObjectId::new(site, Age::Recent))
            .or(facts.site(site).fixed.as_ref());
        let scalar = shape.element_bytes.is_none()
            && matches!(shape.bytes, 1 | 2 | 4 | 8)
            && u64::from(shape.align) >= shape.bytes;
        scalar.then(|| {
            object.map_or(Value::ANY, |object| {
                object.contents().read(&Offset::ZERO, shape.bytes as u32)
            })
        })
    };
    for (slot, id) in body.slots.iter().zip(0..).filter(|(slot, _)| !slot.dynamic) {
        if let (Some(source), Some(value)) =
            (&slot.source, held(facts.routines[routine].slot_site(SlotId(id)), slot.shape))
        {
            add(
                (&source.name, body.vars.len() + id as usize),
                (value, None, sign(source.unsigned)),
            );
        }
    }
    for step in &cfg.blocks[block].steps {
        step.op.operands(|operand| {
            if let Operand::Global { global: id, .. } = *operand
                && let global = &facts.program.globals[id.index()]
                && let (Some(name), Some(value)) =
                    (&global.source_name, held(facts.statics.global(id), global.shape))
            {
                add((name, usize::MAX - id.index()), (value, None, Sign::Signed));
            }
        });
    }
}

/// A dimension as people would write it. `#2` counts the rounds of the loop at depth 2.
fn name(names: &Names, dimension: Dimension) -> Option<String> {
    let (body, cfg) = (names.facts.body(names.routine), names.facts.cfg(names.routine));
    let (var, quantity) = match decode(dimension) {
        (Holder::Variable(var), quantity) => (&body.vars[var as usize], quantity),
        (Holder::Loop(head), _) => return Some(format!("#{}", cfg.order.depth(head as usize))),
        _ => return None,
    };
    let name = &var.source.as_ref()?.name;
    Some(match quantity {
        Quantity::Value if var.ty == Type::Pointer => format!("offset({name})"),
        Quantity::Value => name.clone(),
        Quantity::Size { unit: 1, .. } => format!("size({name})"),
        Quantity::Size { unit, .. } => format!("size({name})/{unit}"),
        Quantity::Length => format!("strlen({name})"),
    })
}

fn show(names: &Names, (value, ty, sign): &Shown) -> String {
    let written = match (value.scalar, ty) {
        (Scalar::Nothing, _) => return "uninitialised".to_owned(),
        (Scalar::Int(_) | Scalar::Any, Some(Type::Int(bits))) => {
            Value::from(value.scalar).to_int(*bits).show(*sign)
        }
        (Scalar::Int(int), _) => int.show(*sign),
        (Scalar::Float(float), _) => {
            let (lo, hi) = float.bounds();
            let nan = if float.may_be_nan() { " or NaN" } else { "" };
            if lo == hi { format!("{lo:?}{nan}") } else { format!("[{lo:?}, {hi:?}]{nan}") }
        }
        (Scalar::Pointer(pointer), _) => show_pointer(names, &pointer),
        (Scalar::Any, _) => "any".to_owned(),
    };
    if value.uninitialized == 0 { written } else { format!("{written} or uninitialised") }
}

fn show_pointer(names: &Names, pointer: &Pointer) -> String {
    let name = |id: &ObjectId| {
        format!("{}{}", names.object(*id), if id.age() == Age::Dead { " (dead)" } else { "" })
    };
    let mut targets: Vec<String> = pointer.targets.as_slice().iter().map(name).collect();
    targets.sort_unstable();
    targets.dedup();
    let known = (!targets.is_empty())
        .then(|| format!("offset {} in {}", pointer.offset, targets.join(", ")));
    let unknown = pointer.unknown.then(|| "any address".to_owned());
    let null = (pointer.null != Nullness::Never).then(|| "null".to_owned());
    [known, unknown, null].into_iter().flatten().collect::<Vec<_>>().join(" or ")
}
