//! The names that a module gives to others and takes from them.

use serde::{Deserialize, Serialize};

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Symbols {
    pub(super) defined: Vec<String>,
    /// Those of `defined` that no other module may define too.
    #[serde(default)]
    pub(super) strong: Vec<String>,
    pub(super) needed: Vec<String>,
    /// Whether it has code that runs without being called.
    pub(super) has_constructors: bool,
}

impl Symbols {
    /// Reads clang's own output, in which each global starts a line.
    pub(super) fn of(ir: &str) -> Symbols {
        let mut symbols = Symbols::default();
        for line in ir.lines() {
            let Some((name, linkage, is_declaration)) = global(line) else { continue };
            match linkage {
                "appending" => symbols.has_constructors |= name.starts_with("llvm.global_"),
                "private" | "internal" | "extern_weak" => {}
                "external" | "available_externally" => symbols.needed.push(name.to_owned()),
                _ if is_declaration => symbols.needed.push(name.to_owned()),
                "common" | "weak" | "weak_odr" | "linkonce" | "linkonce_odr" => {
                    symbols.defined.push(name.to_owned());
                }
                _ => {
                    symbols.defined.push(name.to_owned());
                    symbols.strong.push(name.to_owned());
                }
            }
        }
        symbols
    }
}

/// The name, the word where a linkage would be, and whether a function is only declared.
fn global(line: &str) -> Option<(&str, &str, bool)> {
    if let Some(variable) = line.strip_prefix('@') {
        let (name, rest) = variable.split_once(" = ")?;
        return Some((name, rest.split(' ').next()?, false));
    }
    let (keyword @ ("define" | "declare"), rest) = line.split_once(' ')? else { return None };
    let (before, after) = rest.split_once('@')?;
    Some((after.split('(').next()?, before.split(' ').next()?, keyword == "declare"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_other_modules_see_are_listed() {
        let symbols = Symbols::of(
            "@table = dso_local global i32 0\n@.str = private constant [1 x i8] zeroinitializer\n\
             @stderr = external global ptr\n@llvm.global_ctors = appending global [0 x i8] []\n\
             define dso_local i32 @main() {\n  call void @local()\n}\n\
             define internal void @local() {\n}\n\
             define weak void @hook() {\n}\ndeclare i32 @puts(ptr)\ndeclare extern_weak void @optional()\n",
        );
        assert_eq!(symbols.defined, ["table", "main", "hook"]);
        assert_eq!(symbols.strong, ["table", "main"]);
        assert_eq!(symbols.needed, ["stderr", "puts"]);
        assert!(symbols.has_constructors);
    }
}
