//! The notation of `calls/*.txt`, and the program that runs its scenarios.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};

pub(super) enum Step<'t> {
    /// `[name size]`: a buffer. With `?` before the bracket, the analysis sees it uninitialised.
    Buffer {
        name: &'t str,
        size: usize,
        fresh: bool,
    },
    /// `= expression`: observes an integer.
    Value(String),
    /// `% name`: observes each byte of a buffer.
    Bytes {
        name: &'t str,
        size: usize,
        fresh: bool,
    },
    Statement(&'t str),
}

/// One line: steps with ` | ` between them.
pub(super) struct Scenario<'t> {
    pub line: usize,
    /// Whether it overflows a buffer, which a `!` in front says.
    pub overflows: bool,
    pub steps: Vec<Step<'t>>,
}

pub(super) fn parse(text: &str) -> Result<Vec<Scenario<'_>>> {
    let lines =
        text.lines().zip(1..).filter(|(text, _)| !text.is_empty() && !text.starts_with('#'));
    lines.map(|(text, line)| scenario(text, line).with_context(|| format!("line {line}"))).collect()
}

fn scenario(text: &str, line: usize) -> Result<Scenario<'_>> {
    let (overflows, text) = text.strip_prefix("! ").map_or((false, text), |rest| (true, rest));
    let mut steps = Vec::new();
    for step in text.split(" | ") {
        if let Some(buffer) = step.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            let (name, size) = buffer.split_once(' ').context("a buffer has no size")?;
            let (size, fresh) = size.strip_suffix('?').map_or((size, false), |size| (size, true));
            steps.push(Step::Buffer { name, size: size.parse()?, fresh });
        } else if let Some(wanted) = step.strip_prefix("% ") {
            let bytes = steps.iter().find_map(|step| match *step {
                Step::Buffer { name, size, fresh } if name == wanted => {
                    Some(Step::Bytes { name, size, fresh })
                }
                _ => None,
            });
            steps.push(bytes.with_context(|| format!("there is no buffer `{wanted}`"))?);
        } else if let Some(expression) = step.strip_prefix("= ") {
            steps.push(Step::Value(expression.to_owned()));
        } else if let Some(text) = step.strip_prefix("$ ") {
            // A string that may be null: whether it is, its length, and its first character.
            let parts = [
                format!("!(text = {text})"),
                "text ? strlen(text) : 0".into(),
                "text ? *text : 0".into(),
            ];
            steps.extend(parts.map(Step::Value));
        } else {
            steps.push(Step::Statement(step));
        }
    }
    let observes = steps.iter().any(|step| matches!(step, Step::Value(_) | Step::Bytes { .. }));
    ensure!(observes || overflows, "nothing is observed");
    Ok(Scenario { line, overflows, steps })
}

/// The source that is linked with `calls.c`.
pub(super) fn native_source(scenarios: &[Scenario]) -> String {
    let mut text =
        "#include \"calls.h\"\nchar *buffer(size_t);\nvoid observe(int, long long);\n".to_owned();
    for (number, scenario) in scenarios.iter().enumerate() {
        _ = write!(
            text,
            "#line {}\nstatic void scenario_{number}(void) {{ const char *text;",
            scenario.line
        );
        for (at, step) in scenario.steps.iter().enumerate() {
            _ = match step {
                Step::Buffer { name, size, .. } => write!(text, " char *{name} = buffer({size});"),
                Step::Value(expression) => write!(text, " observe({at}, {expression});"),
                Step::Bytes { name, size, .. } => {
                    write!(
                        text,
                        " for (int i = 0; i < {size}; i++) observe({at}, (unsigned char){name}[i]);"
                    )
                }
                Step::Statement(statement) => write!(text, " {statement};"),
            };
        }
        text += " }\n";
    }
    let names: String = (0..scenarios.len()).map(|number| format!("scenario_{number}, ")).collect();
    text + &format!("void (*const scenarios[])(void) = {{{names}0}};\n")
}
