//! Programs from csmith, with probes put between their statements.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use fastrand::Rng;

use crate::program::Program;
use crate::tools::output;

pub(crate) const HEADERS: &str = "/usr/include/csmith";

const OPTIONS: &str = "--no-argc --no-checksum --no-volatiles --max-funcs 4 --max-block-size 3 \
    --max-block-depth 3 --max-array-dim 2 --max-array-len-per-dim 4 --max-expr-complexity 4";

/// Shorter programs, in lines, do next to nothing.
const SHORTEST: usize = 100;

pub(crate) fn generate(rng: &mut Rng, directory: &Path) -> Result<Program> {
    loop {
        let mut command = Command::new("csmith");
        command.args(OPTIONS.split(' ')).arg("--seed").arg(rng.u32(..).to_string());
        let text = output(command.current_dir(directory))?;
        let code = text.split("/************************ statistics").next().unwrap_or_default();
        let lines: Vec<&str> = code.lines().map(str::trim).filter(|line| !is_blank(line)).collect();
        if lines.len() >= SHORTEST {
            return Ok(instrument(rng, &lines));
        }
    }
}

fn is_blank(line: &str) -> bool {
    line.is_empty() || line == "*" || ["/*", "*/", "* "].iter().any(|start| line.starts_with(start))
}

/// The value that a line at the end of `main` looks at. Those lines name every global scalar.
fn sunk(line: &str) -> Option<&str> {
    line.strip_prefix("csmith_sink_ = ")?.strip_suffix(';')
}

fn is_declaration(line: &str) -> bool {
    let starts = ["static", "const", "int", "uint", "struct", "union", "unsigned", "signed"];
    starts.iter().any(|start| line.starts_with(start))
}

/// The integer locals and parameters that a line declares.
fn declared(line: &str) -> impl Iterator<Item = String> {
    let words: Vec<&str> = line.split([' ', '(', ')', ',']).filter(|w| !w.is_empty()).collect();
    let is_scalar = |name: &str| name.starts_with(['l', 'p']) && !name.contains(['[', ';']);
    let pairs = words.windows(2).filter(|pair| pair[0].ends_with("_t") && is_scalar(pair[1]));
    pairs.map(|pair| pair[1].to_owned()).collect::<Vec<_>>().into_iter()
}

fn instrument(rng: &mut Rng, lines: &[&str]) -> Program {
    let first = |value: &str| value.replace("[i]", "[0]").replace("[j]", "[0]");
    let globals: Vec<String> = lines.iter().filter_map(|line| sunk(line)).map(first).collect();
    let mut program = Program::default();
    // The locals in scope, and how many there were before each open block.
    let (mut locals, mut blocks) = (Vec::new(), Vec::new());
    let (mut previous, mut in_main) = ("", false);
    for &line in lines {
        if line.starts_with("int main") {
            program.start_main();
            in_main = true;
        }
        let starts_statement = !blocks.is_empty()
            && !in_main
            && (previous.ends_with([';', '}']) || previous.starts_with('{'))
            && !line.starts_with(['{', '}'])
            && !line.starts_with("else")
            && !is_declaration(line);
        if starts_statement {
            let mut nearby = globals.iter().chain(&locals).filter(|name| previous.contains(*name));
            let any = [rng.choice(&globals), rng.choice(&locals), nearby.next()];
            any.into_iter().flatten().for_each(|name| program.probe(name));
        }
        match (sunk(line), line.strip_suffix(';')) {
            (Some(value), _) => program.probe(value),
            _ if line.starts_with("platform_main") => {}
            (_, Some(text)) if starts_statement && !text.starts_with("return") => {
                program.statement(text)
            }
            _ => program.fixed(line),
        }
        if line.starts_with('{') {
            if blocks.is_empty() {
                locals = declared(previous).collect();
            }
            blocks.push(locals.len());
        } else if line == "}" {
            locals.truncate(blocks.pop().unwrap_or(0));
        } else if is_declaration(line) {
            locals.extend(declared(line));
        }
        previous = line;
    }
    program
}
