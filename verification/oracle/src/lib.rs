//! Runs generated C programs, and holds the analyzer to what they did. See `docs/oracle.md`.

mod analyzer;
mod csmith;
mod generate;
mod judge;
mod library;
mod native;
mod program;
mod tools;
mod trial;
mod variation;

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use fastrand::Rng;

pub use library::{LibraryOracle, SCENARIOS};
pub use tools::Compiler;

use analyzer::Analyzer;
use native::Native;
use tools::Workshop;
use trial::Trial;

/// How often a program that takes input is run.
const RUNS: u32 = 5;
/// How many of its faulty lines a program gets back at once.
const FAULTS: usize = 3;
/// Under how many sets of options each build is analysed.
const VARIATIONS: usize = 3;

/// Where a program comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Our generator.
    Own,
    /// The `csmith` command.
    Csmith,
}

impl Source {
    /// Whether its programs can be made here.
    pub fn is_installed(self) -> bool {
        self == Source::Own || std::path::Path::new(csmith::HEADERS).is_dir()
    }
}

/// How much has been checked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// Programs that passed.
    pub programs: usize,
    /// Analyses held to a program's runs.
    pub analyses: usize,
    /// Observed values that they had to contain.
    pub values: usize,
    /// Faults that they had to find.
    pub faults: usize,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { programs, analyses, values, faults } = self;
        write!(
            f,
            "{programs} programs passed: {analyses} analyses, {values} values, {faults} faults"
        )
    }
}

/// Checks one program after another.
pub struct Oracle {
    /// Whether a failing program is made as small as possible before it is saved.
    pub reduce: bool,
    /// What has been checked so far.
    pub tally: Tally,
    compilers: Vec<Compiler>,
    failures: PathBuf,
    workshop: Workshop,
    analyzer: Analyzer,
}

impl Oracle {
    /// An oracle that takes turns among `compilers`, and saves failing programs under `failures`.
    pub fn new(compilers: Vec<Compiler>, failures: PathBuf) -> Result<Oracle> {
        anyhow::ensure!(!compilers.is_empty(), "no clang here can build a program that runs");
        let (workshop, analyzer) = (Workshop::new()?, Analyzer::new()?);
        Ok(Oracle {
            reduce: false,
            tally: Tally::default(),
            compilers,
            failures,
            workshop,
            analyzer,
        })
    }

    /// Checks the program of `seed`, and says what the analyzer got wrong, if anything.
    pub fn check(&mut self, source: Source, seed: u64) -> Result<Option<String>> {
        self.check_program(source, seed).with_context(|| format!("{source:?} program {seed}"))
    }

    fn check_program(&mut self, source: Source, seed: u64) -> Result<Option<String>> {
        let rng = &mut Rng::with_seed(seed);
        let (program, runs) = match source {
            Source::Own => (generate::generate(rng), RUNS),
            Source::Csmith => (csmith::generate(rng, self.workshop.path())?, 1),
        };
        let compiler = &self.compilers[(rng.u32(..) as usize) % self.compilers.len()];
        let executable = self.workshop.executable(compiler, &program.text(&Default::default()))?;
        let native = &Native { executable: &executable, runs };
        let (correct, mut findable) = native.prune(&program)?;
        rng.shuffle(&mut findable);
        let faulty = |lines: &[u32]| (&correct - &lines.iter().copied().collect(), false);

        let mut builds = vec![(correct.clone(), false)];
        builds.extend((rng.u8(..3) == 0).then(|| (correct.clone(), true)));
        builds.extend(findable.chunks(FAULTS).take(2).map(faulty));
        let (workshop, analyzer, program) = (&self.workshop, &self.analyzer, &program);
        let mut compare = true;
        for (mut disabled, optimized) in builds {
            let trial = Trial { workshop, analyzer, program, native, compiler, optimized, compare };
            let built = trial.build(&disabled)?;
            for options in (0..VARIATIONS).map(|_| variation::options(rng)) {
                let trial = Trial { compare: std::mem::take(&mut compare), ..trial };
                if let Err(mut violation) = trial.judge(&built, &options) {
                    if self.reduce {
                        trial.reduce(&mut disabled, &options, &mut violation);
                    }
                    let directory = self.failures.join(format!("{source:?}-{seed}").to_lowercase());
                    trial.save(&trial.build(&disabled)?, &options, &directory)?;
                    return Ok(Some(format!("{}: {}", directory.display(), violation.detail)));
                }
                let observed = &built.observed;
                self.tally.analyses += 1;
                self.tally.values += observed.values.values().map(|seen| seen.len()).sum::<usize>();
                self.tally.faults += observed.faults.iter().filter(|f| !f.1.is_empty()).count();
            }
        }
        self.tally.programs += 1;
        Ok(None)
    }
}
