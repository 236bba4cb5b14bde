//! Calls the real C library, and holds the analyzer's models to what it did.

mod replay;
mod scenario;

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, anyhow, bail, ensure};
use fastrand::Rng;
use parfix_findings::{Analysis, Check, Finding, Options, Status};

use crate::analyzer::Analyzer;
use crate::tools::{Compiler, output, write};
use crate::variation;
use replay::{Claim, PATTERNS, Records, Replay};
use scenario::Scenario;

/// The files of scenarios. Each is one program, since a call of `setlocale` changes what the
/// analysis assumes of all the others.
pub const SCENARIOS: [(&str, &str); 6] = [
    ("strings.txt", include_str!("../../calls/strings.txt")),
    ("numbers.txt", include_str!("../../calls/numbers.txt")),
    ("streams.txt", include_str!("../../calls/streams.txt")),
    ("files.txt", include_str!("../../calls/files.txt")),
    ("process.txt", include_str!("../../calls/process.txt")),
    ("locale.txt", include_str!("../../calls/locale.txt")),
];

/// Clang must leave each call to the library, and take pointers of any type.
const FLAGS: [&str; 2] = ["-fno-builtin", "-Wno-incompatible-pointer-types"];

/// Checks files of scenarios against the library of this machine.
pub struct LibraryOracle {
    /// The functions that were called.
    pub functions: BTreeSet<String>,
    /// How many scenarios were run.
    pub scenarios: usize,
    /// How many values and unwritten bytes the analyses had to admit.
    pub observations: usize,
    compiler: Compiler,
    analyzer: Analyzer,
}

impl fmt::Display for LibraryOracle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let LibraryOracle { functions, scenarios, observations, .. } = self;
        write!(
            f,
            "{scenarios} scenarios call {} functions: {observations} observations",
            functions.len()
        )
    }
}

impl LibraryOracle {
    /// An oracle that builds with `compiler`.
    pub fn new(compiler: Compiler) -> Result<LibraryOracle> {
        let (functions, analyzer) = (BTreeSet::new(), Analyzer::new()?);
        Ok(LibraryOracle { functions, scenarios: 0, observations: 0, compiler, analyzer })
    }

    /// Says what the models get wrong about the scenarios of a file.
    pub fn check(&mut self, name: &str, text: &str, options: &Options) -> Result<Vec<String>> {
        self.check_edited(name, text, options, str::to_owned).with_context(|| name.to_owned())
    }

    /// Checks all the scenarios, under options that `seed` picks.
    pub fn check_all(&mut self, seed: u64) -> Result<Vec<String>> {
        let mut options = variation::options(&mut Rng::with_seed(seed));
        options.checks = Options::default().checks;
        let (mut faults, flags) = (Vec::new(), variation::flags(&options));
        for (name, text) in SCENARIOS {
            let found = self.check(name, text, &options)?.into_iter();
            faults.extend(found.map(|fault| format!("{fault} ({} {flags})", self.compiler.clang)));
        }
        Ok(faults)
    }

    /// [`check`](Self::check), where the analyzer sees the program only after an `edit`.
    fn check_edited(
        &mut self,
        name: &str,
        text: &str,
        options: &Options,
        edit: impl Fn(&str) -> String,
    ) -> Result<Vec<String>> {
        let (scenarios, directory) = (scenario::parse(text)?, tempfile::tempdir()?);
        let directory = directory.path();
        write(directory, "calls.h", include_str!("../../c/calls.h"))?;
        write(directory, "calls.c", include_str!("../../c/calls.c"))?;
        write(directory, "native.c", &scenario::native_source(&scenarios))?;
        output(
            self.clang(directory).args(["native.c", "calls.c", "-o", "native", "-lm", "-pthread"]),
        )?;
        let [first, second] = PATTERNS.map(|pattern| run(directory, pattern, &scenarios));
        let replay = Replay::new(&scenarios, &[first?, second?]);
        write(directory, "replay.c", &edit(&replay.text))?;
        let mut faults = BTreeSet::new();
        for knowledge in ["-DEXACT", "-DVAGUE"] {
            let rest =
                [knowledge, "-g", "-S", "-emit-llvm", "-include", "calls.h", "replay.c", "-o", "-"];
            let ir = output(self.clang(directory).args(rest))?;
            let analysis =
                self.analyzer.analyze(&ir, options).map_err(|stop| anyhow!(stop.detail))?;
            faults.extend(judge(&scenarios, &replay, &analysis));
            self.functions.extend(declared(&ir).map(str::to_owned));
        }
        self.scenarios += scenarios.len();
        self.observations +=
            replay.claims.iter().filter(|(_, claim)| !matches!(claim, Claim::Valid)).count();
        let describe = |(number, fault): (usize, String)| {
            format!("{name}:{}: {fault}", scenarios[number].line)
        };
        Ok(faults.into_iter().map(describe).collect())
    }

    fn clang(&self, directory: &Path) -> Command {
        let mut command = self.compiler.command(directory);
        command.args(FLAGS);
        command
    }
}

fn run(directory: &Path, pattern: i64, scenarios: &[Scenario]) -> Result<Records> {
    let mut command = Command::new(directory.join("native"));
    command.current_dir(directory).env_clear().env("TZ", "UTC0").arg(pattern.to_string());
    let (mut records, mut crashed) = (Records::new(), BTreeSet::new());
    for record in output(&mut command)?.lines() {
        match record.split(' ').collect::<Vec<_>>()[..] {
            [number, "ended", "crash"] => _ = crashed.insert(number.parse::<usize>()?),
            [number, "ended", _] => {
                bail!("line {} ends badly", scenarios[number.parse::<usize>()?].line)
            }
            [number, step, value] => {
                records.entry((number.parse()?, step.parse()?)).or_default().push(value.parse()?);
            }
            _ => bail!("the program printed `{record}`"),
        }
    }
    for (number, Scenario { line, overflows, .. }) in scenarios.iter().enumerate() {
        let what = if *overflows { "does not crash" } else { "crashes" };
        ensure!(crashed.contains(&number) == *overflows, "line {line} {what}");
    }
    Ok(records)
}

/// The functions of the library that some IR calls.
fn declared(ir: &str) -> impl Iterator<Item = &str> {
    let names = ir
        .lines()
        .filter_map(|line| line.strip_prefix("declare ")?.split_once('@')?.1.split('(').next());
    names.filter(|name| !name.starts_with("llvm.") && !name.starts_with("__VERIFIER"))
}

/// The first thing that is wrong with each scenario, by its number.
fn judge(scenarios: &[Scenario], replay: &Replay, analysis: &Analysis) -> Vec<(usize, String)> {
    let is_replay = |file: usize| analysis.files[file].path.ends_with("replay.c");
    let reached =
        analysis.coverage.iter().filter(|line| line.reached && is_replay(line.file.index()));
    let reached: BTreeSet<u32> = reached.map(|line| line.line).collect();
    let mut alarms = vec![Vec::new(); replay.claims.len() + 2];
    for finding in analysis.findings.iter().filter(|finding| finding.status >= Status::Warning) {
        if let Some(place) = finding.place.filter(|place| is_replay(place.file.index())) {
            alarms[place.line as usize].push(finding);
        }
    }
    let (mut faults, mut overflowing) = (Vec::new(), BTreeSet::new());
    for ((number, claim), line) in replay.claims.iter().zip(1..) {
        let alarms = &alarms[line as usize];
        let has = |check| alarms.iter().any(|alarm| alarm.check == check);
        overflowing.extend(has(Check::BufferOverflow).then_some(*number));
        let fault = match claim {
            Claim::Reached(what) if !reached.contains(&line) => {
                Some(format!("the analysis denies that {what}"))
            }
            Claim::Unwritten(byte) if !has(Check::Uninitialized) => {
                Some(format!("`{byte}` is taken to be written"))
            }
            Claim::Valid => {
                let is_false = |alarm: &&&Finding| {
                    alarm.status == Status::Error && !scenarios[*number].overflows
                };
                let is_missing =
                    |alarm: &&&Finding| alarm.message.contains("has no definition or model");
                alarms
                    .iter()
                    .find(|alarm| is_false(alarm) || is_missing(alarm))
                    .map(|alarm| format!("it runs well, but: {}", alarm.message))
            }
            _ => None,
        };
        faults.extend(fault.map(|fault| (*number, fault)));
    }
    faults.dedup_by_key(|fault| fault.0);
    let missed =
        (0..scenarios.len()).filter(|n| scenarios[*n].overflows && !overflowing.contains(n));
    faults.extend(missed.map(|number| (number, "it overflows, with no alarm".to_owned())));
    faults
}

#[cfg(all(test, target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
mod tests {
    use super::*;

    /// Each edit makes the analyzer use the model of another call than the one that ran.
    #[test]
    fn a_wrong_model_is_refused() {
        let text = r#"= strspn("aab", "a")
[b 4] | strncpy(b, "x", 4) | % b
[b 4?] | stpcpy(b, "y") | % b
[b 4] | = snprintf(b, 4, "overlong")
! [b 2] | wcscpy(b, L"")"#;
        let edit = |source: &str| {
            let edits = [
                ("strspn(", "strcspn("),
                (r#"strncpy(b, "x", 4)"#, r#"strcpy(b, "x")"#),
                (r#"stpcpy(b, "y")"#, r#"stpncpy(b, "y", 4)"#),
                ("snprintf(b, 4,", "sprintf(b,"),
                ("wcscpy(", "strcpy("),
            ];
            edits.iter().fold(source.to_owned(), |source, (from, to)| source.replace(from, to))
        };
        let mut oracle = LibraryOracle::new(Compiler::installed().next().unwrap()).unwrap();
        assert_eq!(oracle.check("t", text, &Options::default()).unwrap(), [""; 0]);
        let faults = oracle.check_edited("t", text, &Options::default(), edit).unwrap();
        let wanted = [
            r#"t:1: the analysis denies that `strspn("aab", "a")` is 2"#,
            "t:2: the analysis denies that `(unsigned char)b[2]` is 0",
            "t:3: `b[2]` is taken to be written",
            "t:4: it runs well, but: in the call to `sprintf`",
            "t:5: it overflows, with no alarm",
        ];
        assert_eq!(faults.len(), wanted.len(), "{faults:#?}");
        assert!(
            faults.iter().zip(wanted).all(|(fault, start)| fault.starts_with(start)),
            "{faults:#?}"
        );
    }
}
