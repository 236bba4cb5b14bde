//! Decides which symbol each name means, and numbers functions and globals.

use std::cmp::Reverse;

use parfix_ir::{Datum, FunctionId, GlobalId, Operand, SourceFile, Target, Type};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::debug::Debug;
use crate::error::{Error, Parsed, fail};
use crate::lower::is_replaced;
use crate::syntax::cursor::{MAX_NESTING, too_deep};
use crate::syntax::header::{Kind, Linkage, Symbol};
use crate::syntax::lexer::{Name, decimal};
use crate::syntax::value::Value;
use crate::unit::Unit;

/// A unit and one of its symbols, as indices.
pub(crate) type Choice = (usize, usize);

pub(crate) fn target(units: &[Unit]) -> Result<Target, Error> {
    let of = |unit: &Unit| Target {
        triple: unit.outline.triple.clone(),
        pointer_bytes: unit.layout().pointer_bytes,
        big_endian: unit.layout().big_endian,
    };
    let Some(first) = units.first() else {
        return Ok(Target { triple: String::new(), pointer_bytes: 8, big_endian: false });
    };
    let target = of(first);
    for unit in units {
        let other = of(unit);
        if (other.pointer_bytes, other.big_endian) != (target.pointer_bytes, target.big_endian) {
            let cause = format!(
                "this is for the target `{}`, whose pointers or byte order differ from those of \
                 `{}` in {}",
                other.triple, target.triple, first.name
            );
            return fail(0, cause).map_err(|failure| unit.locate(failure));
        }
    }
    Ok(target)
}

/// Fills in the addresses of every unit. Returns the symbols of the program, in the order of their
/// identifiers.
pub(crate) fn symbols(units: &mut [Unit], files: &[SourceFile]) -> Result<Vec<Choice>, Error> {
    let (choices, mentions) = choose(units, files)?;
    let (mut functions, mut globals) = (0, 0);
    let mut aliases = Vec::new();
    let mut addresses = Vec::with_capacity(choices.len());
    for (index, &choice) in choices.iter().enumerate() {
        addresses.push(match units[choice.0].symbols[choice.1].kind {
            Kind::Function(_) => {
                functions += 1;
                Operand::Function(FunctionId(functions - 1))
            }
            Kind::Variable(_) => {
                globals += 1;
                Operand::Global { global: GlobalId(globals - 1), offset: 0 }
            }
            Kind::Alias(_) => {
                aliases.push(index);
                Operand::Unknown(Type::Pointer)
            }
        });
    }
    units.iter_mut().for_each(|unit| unit.addresses.reserve(unit.symbols.len()));
    // Each round resolves the aliases whose targets the one before has resolved.
    for round in 0.. {
        for &((unit, symbol), index) in &mentions {
            let unit = &mut units[unit];
            unit.addresses.insert(unit.symbols[symbol].name, addresses[index]);
        }
        let mut changed = false;
        for &index in &aliases {
            let unit = &units[choices[index].0];
            let Kind::Alias(target) = &unit.symbols[choices[index].1].kind else { continue };
            let folded = if round > MAX_NESTING { too_deep(target.at) } else { unit.fold(target) };
            let folded = folded.map_err(|failure| unit.locate(failure))?;
            if let Some(address @ (Operand::Function(_) | Operand::Global { .. })) = folded {
                changed |= std::mem::replace(&mut addresses[index], address) != address;
            }
        }
        if !changed {
            break;
        }
    }
    Ok(choices)
}

/// Every symbol of every unit, with the index of the choice that it stands for.
type Mentions = Vec<(Choice, usize)>;

/// One symbol for each name, in order of first appearance.
fn choose(units: &[Unit], files: &[SourceFile]) -> Result<(Vec<Choice>, Mentions), Error> {
    let count = units.iter().map(|unit| unit.symbols.len()).sum();
    let mut choices: Vec<Choice> = Vec::with_capacity(count);
    let mut mentions = Vec::with_capacity(count);
    let mut exported = FxHashMap::default();
    for (unit_index, unit) in units.iter().enumerate() {
        let mut names = FxHashSet::with_capacity_and_hasher(unit.symbols.len(), FxBuildHasher);
        for (symbol_index, symbol) in unit.symbols.iter().enumerate() {
            let refuse = |cause| fail(symbol.at, cause).map_err(|failure| unit.locate(failure));
            let (name, choice) = (symbol.name, (unit_index, symbol_index));
            if !names.insert(name) {
                return refuse(format!("`@{name}` appears twice in this file"));
            }
            let is_function = matches!(symbol.kind, Kind::Function(_));
            if is_replaced(name) || (name.reserved().is_some() && !is_function) {
                continue;
            }
            let local = symbol.linkage >= Linkage::Internal || matches!(name, Name::Number(_));
            let next = choices.len();
            let index = if local { next } else { *exported.entry(name).or_insert(next) };
            mentions.push((choice, index));
            let Some(chosen) = choices.get_mut(index) else {
                choices.push(choice);
                continue;
            };
            let rival_unit = &units[chosen.0];
            let rival = &rival_unit.symbols[chosen.1];
            if (symbol.linkage, rival.linkage) == (Linkage::Strong, Linkage::Strong) {
                let (first, second) =
                    (origin(rival_unit, rival, files), origin(unit, symbol, files));
                return refuse(format!("`{name}` is defined twice: {first} and {second}"));
            }
            if rank(unit, symbol) > rank(rival_unit, rival) {
                *chosen = choice;
            }
        }
    }
    Ok((choices, mentions))
}

/// Where a symbol is defined: its input and, if that is known, its place in the source.
fn origin(unit: &Unit, symbol: &Symbol, files: &[SourceFile]) -> String {
    let place = symbol.debug.and_then(|node| Debug::new(unit).symbol(node).ok()?.1);
    match place.map(|place| (&files[place.file.index()].path, place.line)) {
        Some((path, line)) if path == unit.name => format!("at {path}:{line}"),
        Some((path, line)) => format!("at {path}:{line} (in {})", unit.name),
        None => format!("in {}", unit.name),
    }
}

/// Among equals, the larger common variable wins, and the declaration that says more.
fn rank(unit: &Unit, symbol: &Symbol) -> (Linkage, u64) {
    let detail = match (&symbol.kind, symbol.linkage) {
        (_, Linkage::AvailableExternally | Linkage::Weak) | (Kind::Alias(_), _) => 0,
        (Kind::Variable(variable), _) => unit.layout().size(&variable.ty),
        (Kind::Function(header), _) => {
            u64::from(!(header.ty.variadic && header.ty.parameters.is_empty()))
        }
    };
    (symbol.linkage, detail)
}

/// The constructors and the destructors, each in running order.
pub(crate) fn startup(units: &[Unit]) -> Result<[Vec<FunctionId>; 2], Error> {
    let mut lists = [Vec::new(), Vec::new()];
    for unit in units {
        for symbol in &unit.symbols {
            startup_entries(unit, symbol, &mut lists).map_err(|failure| unit.locate(failure))?;
        }
    }
    lists[0].sort_by_key(|entry| entry.0);
    lists[1].reverse();
    lists[1].sort_by_key(|entry| Reverse(entry.0));
    Ok(lists.map(|list| list.into_iter().map(|entry| entry.1).collect()))
}

/// Adds the functions that a variable registers, with their priorities.
fn startup_entries<'a>(
    unit: &Unit<'a>,
    symbol: &Symbol<'a>,
    lists: &mut [Vec<(i128, FunctionId)>; 2],
) -> Parsed<()> {
    const DEFAULT_PRIORITY: i128 = 65535;
    let Kind::Variable(variable) = &symbol.kind else { return Ok(()) };
    let Some(initializer) = &variable.initializer else { return Ok(()) };
    if let (Some(name @ (b"global_ctors" | b"global_dtors")), Value::Aggregate(entries)) =
        (symbol.name.reserved(), &initializer.value)
    {
        for entry in entries {
            if let Value::Aggregate(fields) = &entry.value
                && let [priority, function, ..] = &fields[..]
                && let Some(Operand::Function(function)) = unit.fold(function)?
            {
                let priority = unit.fold(priority)?.and_then(|priority| priority.constant());
                let list = &mut lists[usize::from(name == b"global_dtors")];
                list.push((priority.unwrap_or(DEFAULT_PRIORITY), function));
            }
        }
    }
    let mut words = variable.section.split(|&byte| byte == b'.').skip(1);
    let (list, default) = match words.next().unwrap_or_default() {
        b"preinit_array" => (&mut lists[0], -1),
        b"init_array" | b"ctors" => (&mut lists[0], DEFAULT_PRIORITY),
        b"fini_array" | b"dtors" => (&mut lists[1], DEFAULT_PRIORITY),
        _ => return Ok(()),
    };
    let priority = words.next().and_then(decimal).map_or(default, i128::from);
    let mut data = Vec::new();
    unit.data(initializer, 0, &mut data)?;
    for datum in data {
        if let Datum::Scalar { value: Operand::Function(function), .. } = datum {
            list.push((priority, function));
        }
    }
    Ok(())
}
