//! The program as text, for tests and debugging. Nothing reads it back.

use std::fmt::{self, Display, Formatter};

use crate::*;

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int(bits) => write!(f, "i{bits}"),
            Type::Float(bits) => write!(f, "f{bits}"),
            Type::Pointer => f.write_str("ptr"),
            Type::Opaque(bytes) => write!(f, "opaque{bytes}"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names = Names { program: self, body: None };
        for global in &self.globals {
            f.write_str(&names.global(global))?;
        }
        for (what, functions) in [("before", &self.constructors), ("after", &self.destructors)] {
            if !functions.is_empty() {
                let functions = list(functions, |&id| names.operand(&Operand::Function(id)));
                writeln!(f, "{what} {functions}")?;
            }
        }
        self.functions.iter().try_for_each(|function| f.write_str(&self.print(function)))
    }
}

impl Program {
    /// One function as text. A variable is `%N` or its source name, and a place is `; LINE`.
    pub fn print(&self, function: &Function) -> String {
        let names = Names { program: self, body: function.body.as_ref() };
        let Signature { parameters, results, variadic } = &function.signature;
        let parameters = match names.body {
            Some(body) => list(&body.parameters, |&var| names.result(var)),
            None => list(parameters, Type::to_string),
        };
        let (more, results) = (when(*variadic, " ..."), list(results, Type::to_string));
        let mut text = format!("function @{}({parameters}{more}) -> ({results})\n", function.name);
        let Some(body) = names.body else { return text };
        for (index, slot) in body.slots.iter().enumerate() {
            let name = names.slot(SlotId(index as u32));
            text +=
                &format!("  {name}: {} bytes{}\n", slot.shape.bytes, when(slot.dynamic, " each"));
        }
        let line = |code: String, place: Option<Place>| match place {
            Some(place) => format!("  {code} ; {}\n", place.line),
            None => format!("  {code}\n"),
        };
        for (index, block) in body.blocks.iter().enumerate() {
            text += &format!("b{index}:\n");
            for instruction in &block.instructions {
                text += &line(names.instruction(&instruction.op), instruction.place);
            }
            text += &line(names.terminator(&block.terminator), block.place);
        }
        text
    }
}

fn list<T>(items: &[T], print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(", ")
}

fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

struct Names<'a> {
    program: &'a Program,
    body: Option<&'a Body>,
}

impl Names<'_> {
    fn var(&self, var: Var) -> String {
        let source = self.body.and_then(|body| body.vars[var.index()].source.as_ref());
        source.map_or_else(|| format!("%{}", var.0), |source| source.name.clone())
    }

    fn result(&self, var: Var) -> String {
        let ty = self.body.map_or(String::new(), |body| format!(":{}", body.type_of(var)));
        self.var(var) + &ty
    }

    fn slot(&self, slot: SlotId) -> String {
        let source = self.body.and_then(|body| body.slot(slot).source.as_ref());
        source.map_or_else(|| format!("&{}", slot.0), |source| format!("&{}", source.name))
    }

    fn operand(&self, operand: &Operand) -> String {
        let plus = |offset: i64| if offset == 0 { String::new() } else { format!("{offset:+}") };
        match *operand {
            Operand::Var(var) => self.var(var),
            Operand::Int { value, .. } => value.to_string(),
            Operand::Float { value, .. } => format!("{value:?}"),
            Operand::Null => "null".to_owned(),
            Operand::Global { global, offset } => {
                format!("@{}{}", self.program.globals[global.index()].name, plus(offset))
            }
            Operand::Slot { slot, offset } => self.slot(slot) + &plus(offset),
            Operand::Function(id) => format!("@{}", self.program.functions[id.index()].name),
            Operand::Uninitialized(_) => "uninitialized".to_owned(),
            Operand::Unknown(_) => "unknown".to_owned(),
        }
    }

    fn global(&self, global: &Global) -> String {
        let datum = |datum: &Datum| match datum {
            Datum::Bytes { offset, bytes } => format!("{offset}: \"{}\"", bytes.escape_ascii()),
            Datum::Scalar { offset, value, .. } => format!("{offset}: {}", self.operand(value)),
        };
        let data = global.initializer.as_ref().map(|data| format!(" = {{{}}}", list(data, datum)));
        let kind = if global.constant { "constant" } else { "global" };
        format!(
            "{kind} @{}: {} bytes{}\n",
            global.name,
            global.shape.bytes,
            data.unwrap_or_default()
        )
    }

    fn instruction(&self, op: &Op) -> String {
        let mut operands = Vec::new();
        op.operands(|operand| operands.push(self.operand(operand)));
        let memory = |what, access: &Access| {
            format!("{what}{}{} ", access.bytes, when(access.volatile, " volatile"))
        };
        let name = match op {
            Op::Assign { .. } => String::new(),
            Op::Binary { op, overflow: Overflow::Ignored, .. } => format!("{op:?} "),
            Op::Binary { op, overflow, .. } => format!("{op:?}.{overflow:?} "),
            Op::Overflows { op, signed: true, .. } => format!("Overflows.{op:?}.Signed "),
            Op::Overflows { op, .. } => format!("Overflows.{op:?}.Unsigned "),
            Op::Compare { predicate, .. } => format!("{predicate:?} "),
            Op::FloatBinary { op, .. } => format!("Float{op:?} "),
            Op::FloatCompare { predicate: p, .. } => {
                let outcomes =
                    [(p.less, "<"), (p.equal, "="), (p.greater, ">"), (p.unordered, "?")];
                format!("FloatCompare{} ", outcomes.map(|(holds, sign)| when(holds, sign)).concat())
            }
            Op::Cast { cast, .. } => format!("{cast:?} "),
            Op::Select { .. } => "Select ".to_owned(),
            Op::Offset { bytes, indices, members, .. } => {
                for (text, index) in operands[1..].iter_mut().zip(indices) {
                    let length = index.length.map(|length| format!(" of {length}"));
                    *text += &format!("*{}{}", index.scale, length.unwrap_or_default());
                }
                operands.insert(1, bytes.to_string());
                let member =
                    |m: &Member| format!("in {}{}", m.size, when(m.kind != MemberKind::Array, "+"));
                operands.extend(members.iter().map(member));
                "Offset ".to_owned()
            }
            Op::Lane { lanes, .. } => format!("Lane of {lanes}, "),
            Op::Load { access, .. } => memory("Load", access),
            Op::Store { access, .. } => memory("Store", access),
            Op::Copy { .. } => "Copy ".to_owned(),
            Op::Fill { .. } => "Fill ".to_owned(),
            Op::Allocate { slot, .. } => format!("Allocate {}, ", self.slot(*slot)),
            Op::Call(_) => "Call ".to_owned(),
            Op::Release { .. } => "Release ".to_owned(),
            Op::VaStart { .. } => "VaStart ".to_owned(),
            Op::VaArg { .. } => "VaArg ".to_owned(),
            Op::Unknown { .. } => "Unknown ".to_owned(),
            Op::Opaque { what, .. } => format!("Opaque {what:?} "),
            Op::Fault(fault) => format!("Fault {fault:?}"),
        };
        let results = list(op.results(), |&var| self.result(var));
        let equals = when(!results.is_empty(), " = ");
        format!("{results}{equals}{name}{}", operands.join(", ")).trim_end().to_owned()
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let mut parts: Vec<_> = terminator.operands().iter().map(|o| self.operand(o)).collect();
        let first_target = parts.len();
        parts.extend(terminator.successors().iter().map(|block| format!("b{}", block.0)));
        let name = match terminator {
            Terminator::Jump(_) => "Jump",
            Terminator::Branch { .. } => "Branch",
            Terminator::Switch { cases, .. } => {
                for (text, case) in parts[first_target..].iter_mut().zip(cases) {
                    *text = format!("{}: {text}", case.0);
                }
                "Switch"
            }
            Terminator::Any(_) => "Any",
            Terminator::Invoked { .. } => "Invoked",
            Terminator::Return(_) => "Return",
            Terminator::Resume => "Resume",
            Terminator::Unreachable => "Unreachable",
        };
        format!("{name} {}", parts.join(", ")).trim_end().to_owned()
    }
}
