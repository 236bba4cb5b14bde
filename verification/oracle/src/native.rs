//! What a program does when it runs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use parfix_findings::Check;

use crate::program::{Lines, Program};
use crate::tools::output;

/// Everything that the runs of one program did, each up to its first fault.
#[derive(Default)]
pub(crate) struct Observed {
    pub executed: Lines,
    /// Some of the values of each probe, the least and the greatest among them.
    pub values: BTreeMap<u32, BTreeSet<i64>>,
    /// Each line that failed, with the checks of which one must find it, if any.
    pub faults: BTreeSet<(u32, Vec<Check>)>,
}

pub(crate) struct Native<'p> {
    pub executable: &'p Path,
    /// How many runs there are, each on other input.
    pub runs: u32,
}

impl Native<'_> {
    pub(crate) fn observe(&self, disabled: &Lines) -> Result<Observed> {
        let mut observed = Observed::default();
        (0..self.runs).try_for_each(|run| self.run(run, disabled, &mut observed))?;
        Ok(observed)
    }

    /// Disables lines until no run fails, and gives those lines, and those that a check would find.
    pub(crate) fn prune(&self, program: &Program) -> Result<(Lines, Vec<u32>)> {
        let (mut disabled, mut findable) = (Lines::new(), Vec::new());
        let (mut run, mut passed) = (0, 0);
        while passed < self.runs {
            let mut observed = Observed::default();
            self.run(run % self.runs, &disabled, &mut observed)?;
            let Some((line, checks)) = observed.faults.pop_first() else {
                (run, passed) = (run + 1, passed + 1);
                continue;
            };
            let optional = program.optional_lines().any(|number| number == line);
            ensure!(optional && disabled.insert(line), "line {line} fails, and cannot be disabled");
            findable.extend((!checks.is_empty()).then_some(line));
            passed = 0;
        }
        Ok((disabled, findable))
    }

    fn run(&self, run: u32, disabled: &Lines, observed: &mut Observed) -> Result<()> {
        let arguments = [&run].into_iter().chain(disabled).map(u32::to_string);
        for record in output(Command::new(self.executable).args(arguments))?.lines() {
            match record.split(' ').collect::<Vec<_>>()[..] {
                ["line", line] => _ = observed.executed.insert(line.parse()?),
                ["values", line, ref values @ ..] => {
                    for value in values {
                        observed.values.entry(line.parse()?).or_default().insert(value.parse()?);
                    }
                }
                ["fault", line, checks] => {
                    let checks = checks.split(',').filter_map(Check::from_name).collect();
                    observed.faults.insert((line.parse()?, checks));
                }
                _ => bail!("the program printed `{record}`"),
            }
        }
        Ok(())
    }
}

/// The functions that the probes of a program call under analysis. Each has a line that only an
/// observed value gets to, so the value lies in the invariant exactly if that line is reached.
pub(crate) struct Probes {
    pub text: String,
    /// The probe and the value that each such line stands for.
    pub witnesses: BTreeMap<u32, (u32, i64)>,
}

impl Probes {
    pub(crate) fn new(program: &Program, disabled: &Lines, observed: &Observed) -> Probes {
        let (mut text, mut witnesses, mut line) = (String::new(), BTreeMap::new(), 0);
        for probe in program.probes().filter(|probe| !disabled.contains(probe)) {
            _ = writeln!(
                text,
                "__attribute__((noinline, optnone)) void probe_{probe}(long long v) {{"
            );
            for &value in observed.values.get(&probe).into_iter().flatten() {
                _ = writeln!(text, "if (v == {value}ull)\n__VERIFIER_nondet_int();");
                line += 2;
                witnesses.insert(line + 1, (probe, value));
            }
            text += "}\n";
            line += 2;
        }
        Probes { text, witnesses }
    }
}
