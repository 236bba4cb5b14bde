//! Finding the model of each function in `models.txt`.

use std::sync::{LazyLock, OnceLock};

use parfix_ir::{Function, FunctionId, Op, Operand, Program};
use rustc_hash::FxHashMap;

use crate::model::{Builtin, Model, Returns};

const TABLE: &str = include_str!("models.txt");

/// The line that starts the part of the table that `--no-libc` leaves out.
const LIBC_HEADING: &str = "# == The C library";

/// Each name in the table, with its model's text and whether it belongs to the C library.
static LINES: LazyLock<FxHashMap<&str, (&str, bool)>> = LazyLock::new(|| {
    let mut lines = FxHashMap::default();
    let mut libc = false;
    for line in TABLE.lines() {
        libc |= line.starts_with(LIBC_HEADING);
        if let Some((names, model)) = line.split_once(" = ").filter(|_| !line.starts_with('#')) {
            lines.extend(names.split_whitespace().map(|name| (name, (model, libc))));
        }
    }
    lines
});

/// The model of each function of a program that has one.
pub struct Models {
    by_function: Vec<Option<Model>>,
    /// How many places read `optarg`. The engine finds this on first use.
    pub optarg_readers: OnceLock<Option<usize>>,
    /// Whether a pattern may be compiled without subexpressions. Likewise.
    pub omits_matches: OnceLock<bool>,
    /// Whether the program has a function that gives memory to a stream.
    pub has_buffers: bool,
    /// Whether it has one that maps memory, which another process may share.
    pub maps_memory: bool,
    /// Whether it has one after which a thread cannot be joined.
    pub detaches: bool,
    pub starts_threads: bool,
}

impl Models {
    pub fn new(program: &Program, libc: bool) -> Models {
        let by_function: Vec<_> = program.functions.iter().map(|f| find(f, libc)).collect();
        let has_buffers = by_function.iter().flatten().any(|m| m.builtin == Some(Builtin::Buffer));
        let has =
            |names: &[&str]| by_function.iter().flatten().any(|model| names.contains(&model.name));
        let maps_memory = has(&["mmap", "shmat"]);
        let starts_threads = has(&["pthread_create"]);
        let detaches = has(&["pthread_detach", "pthread_attr_setdetachstate"]);
        let (optarg_readers, omits_matches) = Default::default();
        Models {
            by_function,
            optarg_readers,
            omits_matches,
            has_buffers,
            maps_memory,
            detaches,
            starts_threads,
        }
    }

    pub fn get(&self, function: FunctionId) -> Option<&Model> {
        self.by_function[function.index()].as_ref()
    }

    /// The model of the function that `op` calls directly.
    pub fn of_call(&self, op: &Op) -> Option<&Model> {
        match op {
            Op::Call(call) if let Operand::Function(function) = call.callee => self.get(function),
            _ => None,
        }
    }

    pub fn builtin_of(&self, op: &Op) -> Option<Builtin> {
        self.of_call(op)?.builtin
    }

    pub fn never_returns(&self, function: usize) -> bool {
        self.by_function[function].as_ref().is_some_and(|model| model.success == Returns::Never)
    }
}

/// The name of the standard function that a linker's name stands for.
pub fn standard_name(name: &str) -> &str {
    if let Some(intrinsic) = name.strip_prefix("llvm.") {
        return &name[.."llvm.".len() + intrinsic.find('.').unwrap_or(intrinsic.len())];
    }
    if let Some(fortified) = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk"))
        && LINES.contains_key(name)
    {
        return fortified;
    }
    let prefixes = ["__isoc99_", "__isoc23_", "__xpg_", "_IO_"];
    let name = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    let suffixes = ["_unlocked", "64", "_time64"];
    let plain = suffixes.iter().filter_map(|suffix| name.strip_suffix(suffix));
    plain
        .into_iter()
        .find(|plain| !LINES.contains_key(name) && LINES.contains_key(plain))
        .unwrap_or(name)
}

fn find(function: &Function, libc: bool) -> Option<Model> {
    let has_own_line = LINES.contains_key(&*function.name);
    let name = if has_own_line { &function.name } else { standard_name(&function.name) };
    let any_result = ["__VERIFIER_nondet_", "__ikos_nondet_", "llvm."];
    let model = match LINES.get_key_value(name) {
        Some((name, (text, in_libc))) if libc || !in_libc => {
            Model::parse(standard_name(name), text)?
        }
        _ if any_result.iter().any(|prefix| name.starts_with(prefix)) => {
            Model::parse("", "..._ -> any")?
        }
        _ => return None,
    };
    // A program's own definition wins. But tasks for verifiers define `reach_error` themselves.
    (function.body.is_none() || model.builtin == Some(Builtin::FailAssertion)).then_some(model)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_of_the_table_is_a_model_with_names_of_its_own() {
        let lines = TABLE.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let mut names = 0;
        for line in lines {
            let (list, model) = line.split_once(" = ").expect(line);
            let count = Model::parse("", model).expect(line).parameters.len();
            for position in model.split('$').skip(1) {
                assert!(usize::from(position.as_bytes()[0] - b'0') < count, "{line}");
            }
            names += list.split_whitespace().count();
        }
        assert_eq!(names, LINES.len());
    }

    #[test]
    fn variants_of_a_function_share_its_model() {
        for (name, standard) in [
            ("__isoc99_sscanf", "sscanf"),
            ("fopen64", "fopen"),
            ("getc_unlocked", "getc"),
            ("llvm.ctpop.i32", "llvm.ctpop"),
            ("__strcpy_chk", "strcpy"),
            ("base64", "base64"),
        ] {
            assert_eq!(standard_name(name), standard);
        }
    }
}
