//! Asks the analyzer whether a load can give a value.
//!
//! A probe is a signed addition that overflows on that value alone. A sound analysis must raise an
//! alarm on it. The analysis goes on with every execution after an overflow, so one probe does not
//! hide the next.

use std::collections::HashSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::module::{Module, Observation};
use crate::process::{output, shell};
use crate::program::Program;

/// The processor time that one analysis may take.
const SECONDS: u32 = 600;

/// A way to run the analysis.
pub struct Mode {
    /// Its name in the table.
    pub name: &'static str,
    /// Its options for `parfix analyze`.
    pub options: &'static [&'static str],
}

/// The default, summaries of all calls, and a relational domain.
pub const MODES: [Mode; 3] = [
    Mode { name: "default", options: &[] },
    Mode { name: "no-context", options: &["--context", "none"] },
    Mode { name: "octagon", options: &["-d", "octagon"] },
];

/// The analyzer under test.
pub struct Analyzer {
    /// The `parfix` command.
    pub parfix: PathBuf,
    /// How many analyses share a program's probes. Probes make functions larger, which changes what
    /// is inlined, so with more parts the analysis is closer to that of the program itself.
    pub parts: NonZeroUsize,
}

impl Analyzer {
    /// The observations that the analysis rules out, in the order given.
    pub fn lost<'m>(
        &self,
        program: &Program,
        observations: &[Observation<'m>],
        mode: &Mode,
    ) -> Result<Vec<Observation<'m>>> {
        let module = &program.module;
        let probes = || (0..).zip(observations.iter().copied());
        let mut alarms = HashSet::new();
        for part in 0..self.parts.get().min(observations.len()) {
            let text = with_probes(module, probes().skip(part).step_by(self.parts.get()));
            alarms.extend(self.overflowing_lines(&text, mode)?);
        }
        let lost = probes().filter(|(number, _)| !alarms.contains(&(module.free_line + number)));
        Ok(lost.map(|(_, observation)| observation).collect())
    }

    fn overflowing_lines(&self, text: &str, mode: &Mode) -> Result<Vec<usize>> {
        let directory = tempfile::tempdir().context("cannot make a temporary directory")?;
        let path = directory.path().join("probed.ll");
        fs::write(&path, text)?;
        let mut command = shell(r#"exec "$0" "$@""#, SECONDS);
        command.arg(&self.parfix).arg("analyze").arg(&path).args(mode.options);
        command.args(["--no-config", "--format", "json", "--fail-on", "never"]);
        let report = output(&mut command, &format!("{} analyze", self.parfix.display()), 0)?;
        let report: Value = serde_json::from_slice(&report).context("the report is not JSON")?;
        let findings = report["findings"].as_array().context("the report has no `findings`")?;
        let alarms = findings.iter().filter(|finding| {
            finding["check"] == "signed-overflow"
                && matches!(finding["status"].as_str(), Some("error" | "warning"))
        });
        Ok(alarms.filter_map(|finding| finding["line"].as_u64()?.try_into().ok()).collect())
    }
}

/// Each probe gets a source line of its own, past those of the program, by which to find its alarm.
fn with_probes<'m>(
    module: &Module,
    probes: impl Iterator<Item = (usize, Observation<'m>)>,
) -> String {
    let (mut additions, mut locations) = (Vec::new(), String::new());
    for (number, Observation { load, value }) in probes {
        let (node, line) = (module.free_node + number, module.free_line + number);
        locations += &format!("!{node} = !DILocation(line: {line}, {})\n", load.scope);
        let (bits, name, mut code) = (load.bits(), format!("%probe.{number}"), Vec::new());
        let loaded = load.widen(bits, &name, &mut code);
        let distance = distance_to_greatest(value, bits);
        code.push(format!("{name}.top = add i{bits} {loaded}, {distance}"));
        code.push(format!("{name} = add nsw i{bits} {name}.top, 1"));
        code.iter_mut().for_each(|instruction| *instruction += &format!(", !dbg !{node}"));
        additions.push((load, code));
    }
    module.with(additions, &locations)
}

/// What a wrapping addition must add to `value` to get the greatest signed integer of its width.
fn distance_to_greatest(value: i64, bits: u32) -> i64 {
    let spare = 64 - bits;
    (i64::MAX >> spare).wrapping_sub(value) << spare >> spare
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_probe_moves_its_value_to_the_top() {
        for value in i8::MIN..=i8::MAX {
            let distance = i8::try_from(distance_to_greatest(value.into(), 8)).unwrap();
            assert_eq!(value.wrapping_add(distance), i8::MAX);
        }
        for value in [i64::MIN, -1, 0, i64::MAX] {
            assert_eq!(value.wrapping_add(distance_to_greatest(value, 64)), i64::MAX);
        }
    }
}
