//! The text of an LLVM module: where its loads are, and how to add code after them.

use std::collections::{HashMap, HashSet};
use std::fmt;

/// A load of an integer of up to 64 bits, or of a pointer, that has a place in the source.
#[derive(Debug)]
pub struct Load {
    /// The function that it is in.
    pub function: String,
    /// Its line in the source.
    pub line: u32,
    /// The end of its `DILocation`, from `scope:` on.
    pub(crate) scope: String,
    register: String,
    kind: Kind,
    /// Where its line ends in the module's text.
    end: usize,
}

#[derive(Debug, PartialEq)]
enum Kind {
    Integer { bits: u32 },
    Pointer { spelling: String },
}

/// A value that a load gave: a signed integer, or for a pointer 0 if it was null and 1 if not.
#[derive(Clone, Copy, Debug)]
pub struct Observation<'m> {
    /// The load.
    pub load: &'m Load,
    /// What it gave.
    pub value: i64,
}

impl fmt::Display for Observation<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Load { function, line, register, kind, .. } = self.load;
        write!(out, "{function}, line {line}: {register} was ")?;
        match (kind, self.value) {
            (Kind::Integer { bits }, value) => write!(out, "{value} (i{bits})"),
            (Kind::Pointer { .. }, 0) => write!(out, "null"),
            (Kind::Pointer { .. }, _) => write!(out, "not null"),
        }
    }
}

impl Load {
    /// The width of what [`Load::widen`] keeps of the value.
    pub(crate) fn bits(&self) -> u32 {
        match self.kind {
            Kind::Integer { bits } => bits,
            Kind::Pointer { .. } => 64,
        }
    }

    /// Gives a register that holds the value as an [`Observation`] has it, in `bits` bits. The
    /// instructions for that go to `code`, and their registers start with `name`.
    pub(crate) fn widen(&self, bits: u32, name: &str, code: &mut Vec<String>) -> String {
        let register = &self.register;
        match &self.kind {
            Kind::Integer { bits: own } if *own == bits => return register.clone(),
            Kind::Integer { bits: own } => {
                code.push(format!("{name}.value = sext i{own} {register} to i{bits}"));
            }
            Kind::Pointer { spelling } => {
                code.push(format!("{name}.set = icmp ne {spelling} {register}, null"));
                code.push(format!("{name}.value = zext i1 {name}.set to i{bits}"));
            }
        }
        format!("{name}.value")
    }
}

pub(crate) struct Module {
    text: String,
    pub loads: Vec<Load>,
    /// No metadata node has this number, or a higher one.
    pub free_node: usize,
    /// No instruction is on this source line, or a later one.
    pub free_line: usize,
}

impl Module {
    pub(crate) fn new(text: String) -> Module {
        let nodes: HashMap<usize, &str> = text.lines().filter_map(node).collect();
        let (mut loads, mut function, mut end) = (Vec::new(), "", 0);
        // The analysis passes all variadic arguments on the stack, so its `va_list` differs from
        // the real one on purpose. The arguments themselves are observed.
        let mut list_fields = HashSet::new();
        for line in text.split('\n') {
            end += line.len();
            if line.starts_with("define ") {
                function = between(line, "@", '(').unwrap_or_default();
                list_fields.clear();
            } else if let Some(field) = list_field(line) {
                list_fields.insert(field);
            } else if let Some((register, kind, place)) = load(line)
                && !line.split([' ', ',']).any(|word| list_fields.contains(word))
                && let Some((line, scope)) = nodes.get(&place).copied().and_then(location)
            {
                let (function, scope, register) = (function.into(), scope.into(), register.into());
                loads.push(Load { function, line, scope, register, kind, end });
            }
            end += 1;
        }
        let free_node = nodes.keys().max().map_or(0, |last| last + 1);
        let lines = nodes.values().copied().filter_map(location).map(|(line, _)| line as usize);
        let free_line = lines.max().unwrap_or(0) + 1;
        Module { text, loads, free_node, free_line }
    }

    /// The text, with the given instructions after each of these loads, and `trailer` at its end.
    pub(crate) fn with(&self, mut additions: Vec<(&Load, Vec<String>)>, trailer: &str) -> String {
        additions.sort_by_key(|(load, _)| load.end);
        let (mut text, mut copied) = (String::new(), 0);
        for (load, code) in additions {
            text += &self.text[copied..load.end];
            text.extend(code.iter().flat_map(|instruction| ["\n  ", instruction]));
            copied = load.end;
        }
        text + &self.text[copied..] + "\n" + trailer
    }
}

/// What follows the first `start`, up to `stop` or the end.
fn between<'t>(text: &'t str, start: &str, stop: char) -> Option<&'t str> {
    text.split_once(start)?.1.split(stop).next()
}

fn node(line: &str) -> Option<(usize, &str)> {
    let (number, body) = line.strip_prefix('!')?.split_once(" = ")?;
    Some((number.parse().ok()?, body))
}

/// The line and the scope of a `DILocation`.
fn location(node: &str) -> Option<(u32, &str)> {
    let fields = node.trim_start_matches("distinct ").strip_prefix("!DILocation(")?;
    let line = between(fields, "line: ", ',')?.parse().ok()?;
    Some((line, fields[fields.find("scope: ")?..].strip_suffix(')')?))
}

/// The register that this line points at a field of a `va_list`.
fn list_field(line: &str) -> Option<&str> {
    let (register, operands) = line.strip_prefix("  ")?.split_once(" = getelementptr ")?;
    let base = operands.trim_start_matches("inbounds ").trim_start_matches("nuw ");
    base.starts_with("%struct.__va_list").then_some(register)
}

/// The register, the kind and the location's node of a load that can be observed.
fn load(line: &str) -> Option<(&str, Kind, usize)> {
    let (register, rest) = line.strip_prefix("  ")?.split_once(" = ")?;
    let rest = rest.strip_prefix("load ")?;
    let spelling =
        first_operand(rest.trim_start_matches("atomic ").trim_start_matches("volatile "));
    let kind = if spelling == "ptr" || spelling.ends_with('*') {
        Kind::Pointer { spelling: spelling.to_owned() }
    } else {
        let bits = spelling.strip_prefix('i')?.parse().ok();
        Kind::Integer { bits: bits.filter(|bits| (2..=64).contains(bits))? }
    };
    Some((register, kind, between(rest, ", !dbg !", ',')?.parse().ok()?))
}

/// The text before the first comma that is not inside a type.
fn first_operand(text: &str) -> &str {
    let (mut depth, mut quoted) = (0, false);
    let mut operands = text.split(|character| {
        match character {
            '"' => quoted = !quoted,
            '(' | '[' | '{' | '<' if !quoted => depth += 1,
            ')' | ']' | '}' | '>' if !quoted => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && !quoted
    });
    operands.next().unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loads_are_read_with_typed_and_opaque_pointers() {
        let kind = |rest| load(&format!("  %1 = load {rest}, align 8, !dbg !7")).map(|load| load.1);
        for spelling in ["ptr", "i8*", "i32 (i8*, { i8, i8 }*, ...)*", "%\"odd, (name\"*"] {
            let pointer = Kind::Pointer { spelling: spelling.to_owned() };
            assert_eq!(kind(format!("{spelling}, {spelling}* %0")), Some(pointer));
        }
        let bit_field = "atomic volatile i24, ptr %0 seq_cst".to_owned();
        assert_eq!(kind(bit_field), Some(Kind::Integer { bits: 24 }));
        for other in ["double", "i128", "<2 x i8*>", "{ i64, ptr }"] {
            assert_eq!(kind(format!("{other}, ptr %0")), None);
        }
    }
}
