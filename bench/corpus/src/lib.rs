//! Seeded generators of C programs of any size, for benchmarks that need no download.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

const FIELDS: usize = 8;

/// What a generated program looks like.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A driver: an endless loop around a switch, whose handlers each wait for some state.
    StateMachine,
    /// Functions that each call three others, in sequence or on the arms of a branch.
    CallTree,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 2] = [Self::StateMachine, Self::CallTree];

    /// Its name in tables and file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::StateMachine => "state-machine",
            Self::CallTree => "call-tree",
        }
    }

    /// The source of a program with `size` handlers or functions.
    pub fn source(self, size: usize, seed: u64) -> String {
        let random = &mut Rng::with_seed(seed);
        let mut text = format!(
            "extern int input(void);\n\
             struct device {{ int state, used, field[{FIELDS}]; char buffer[64]; }};\n\
             static void push(struct device *d, int c) {{\n  \
               if (d->used >= 0 && d->used < 64) d->buffer[d->used++] = (char)c;\n}}\n"
        );
        let written = match self {
            Self::StateMachine => state_machine(&mut text, size, random),
            Self::CallTree => call_tree(&mut text, size, random),
        };
        written.expect("a string takes any text");
        text
    }

    /// Writes the program into `folder`, and has clang compile it to a `.ll` file there.
    pub fn compile(self, size: usize, seed: u64, folder: &Path) -> Result<PathBuf> {
        let source = folder.join(format!("{}-{size}.c", self.name()));
        let output = source.with_extension("ll");
        fs::write(&source, self.source(size, seed))
            .with_context(|| format!("cannot write {}", source.display()))?;
        compile_to_text(&source, &output)?;
        Ok(output)
    }
}

/// Has clang turn C or bitcode into LLVM's text, unoptimised.
pub fn compile_to_text(input: &Path, output: &Path) -> Result<()> {
    let clang = std::env::var_os("PARFIX_CLANG").unwrap_or_else(|| "clang".into());
    let mut command = Command::new(clang);
    command.args(["-w", "-g", "-S", "-emit-llvm", "-Xclang", "-disable-llvm-passes", "-o"]);
    let status = command.args([output, input]).status().context("cannot run clang")?;
    ensure!(status.success(), "clang cannot compile {}", input.display());
    Ok(())
}

/// Statements over the device `d`, the number `x` and the function's own globals.
fn statements(text: &mut String, function: usize, random: &mut Rng) -> std::fmt::Result {
    for _ in 0..random.usize(4..9) {
        let (a, b, n) = (random.usize(..FIELDS), random.usize(..FIELDS), random.u32(2..16));
        let (count, table) = (format!("count{function}"), format!("table{function}"));
        match random.u32(..6) {
            0 => writeln!(text, "  for (int i = 0; i < {n}; i++) {table}[i] = d->field[{a}] & i;"),
            1 => writeln!(text, "  if ({count} < {n}00) {count}++; else {count} = 0;"),
            2 => writeln!(text, "  if (input()) d->field[{a}] = (d->field[{b}] + x) % {n}0;"),
            3 => writeln!(text, "  while (input()) push(d, x + {n});"),
            4 => writeln!(text, "  x = {table}[x & 15] % {n} + {count};"),
            _ => writeln!(
                text,
                "  for (int i = 0; i < d->used; i++)\n    \
                   for (int j = 0; j < {n}; j++) if (d->buffer[i] == j) {table}[j] = i;"
            ),
        }?;
    }
    Ok(())
}

fn open_function(text: &mut String, index: usize) -> std::fmt::Result {
    writeln!(text, "static int count{index}, table{index}[16];")?;
    writeln!(text, "static int f{index}(struct device *d, int x) {{")
}

fn state_machine(text: &mut String, handlers: usize, random: &mut Rng) -> std::fmt::Result {
    const STATES: usize = 4;
    for handler in 0..handlers {
        open_function(text, handler)?;
        writeln!(text, "  if (d->state != {}) return -1;", handler % STATES)?;
        statements(text, handler, random)?;
        writeln!(text, "  d->state = {};\n  return x;\n}}", (handler + 1) % STATES)?;
    }
    writeln!(text, "int main(void) {{\n  static struct device d;\n  for (;;) switch (input()) {{")?;
    for handler in 0..handlers {
        writeln!(
            text,
            "  case {handler}: if (f{handler}(&d, input() & 255) < 0) d.used = 0; break;"
        )?;
    }
    writeln!(text, "  default: return d.state;\n  }}\n}}")
}

fn call_tree(text: &mut String, functions: usize, random: &mut Rng) -> std::fmt::Result {
    for function in (0..functions).rev() {
        open_function(text, function)?;
        statements(text, function, random)?;
        let is_branch = random.bool();
        for callee in (3 * function + 1..=3 * function + 3).filter(|&callee| callee < functions) {
            if is_branch {
                writeln!(text, "  if (input()) return f{callee}(d, x & 255);")?;
            } else {
                writeln!(text, "  x = f{callee}(d, x & 255);")?;
            }
        }
        writeln!(text, "  return x;\n}}")?;
    }
    writeln!(
        text,
        "int main(void) {{\n  static struct device d;\n  return f0(&d, input() & 255);\n}}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seed_alone_decides_the_program() {
        for shape in Shape::ALL {
            assert_eq!(shape.source(20, 1), shape.source(20, 1));
            assert_ne!(shape.source(20, 1), shape.source(20, 2));
        }
    }

    #[test]
    fn ten_times_the_size_is_ten_times_the_lines() {
        for shape in Shape::ALL {
            let lines = |size| shape.source(size, 1).lines().count() as f64;
            assert!((9.5..10.5).contains(&(lines(2000) / lines(200))), "{shape:?}");
        }
    }

    #[test]
    fn every_function_is_called_and_compiles() {
        let folder = tempfile::tempdir().unwrap();
        for shape in Shape::ALL {
            // clang drops a static function that nothing calls.
            let text = fs::read_to_string(shape.compile(14, 1, folder.path()).unwrap()).unwrap();
            assert_eq!(text.matches("define internal i32 @f").count(), 14, "{shape:?}");
        }
    }
}
