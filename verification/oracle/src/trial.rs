//! One program, with some of its lines disabled, run and then analysed.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use parfix_findings::Options;

use crate::analyzer::Analyzer;
use crate::judge::{Breach, Evidence, Violation};
use crate::native::{Native, Observed, Probes};
use crate::program::{Lines, Program};
use crate::tools::{ANALYSED_HEADERS, Compiler, Workshop, write};
use crate::variation;

#[derive(Clone, Copy)]
pub(crate) struct Trial<'t> {
    pub workshop: &'t Workshop,
    pub analyzer: &'t Analyzer,
    pub program: &'t Program,
    pub native: &'t Native<'t>,
    pub compiler: &'t Compiler,
    pub optimized: bool,
    /// Whether the parallel engine is run as well.
    pub compare: bool,
}

/// The two sides of a trial.
pub(crate) struct Built {
    pub observed: Observed,
    probes: Probes,
    source: String,
    ir: String,
}

impl Trial<'_> {
    pub(crate) fn build(&self, disabled: &Lines) -> Result<Built> {
        let observed = self.native.observe(disabled)?;
        let probes = Probes::new(self.program, disabled, &observed);
        let source = self.program.text(disabled);
        write(self.workshop.path(), "program.c", &source)?;
        write(self.workshop.path(), "probes.h", &probes.text)?;
        Ok(Built { observed, probes, source, ir: self.workshop.ir(self.compiler, self.optimized)? })
    }

    pub(crate) fn judge(&self, built: &Built, options: &Options) -> Result<(), Violation> {
        let Built { observed, probes, ir, .. } = built;
        let analysis = &self.analyzer.analyze(ir, options)?;
        let evidence = Evidence { program: self.program, observed, probes, analysis };
        // The optimiser moves code between lines, and deletes faults.
        if !self.optimized {
            evidence.faults()?;
            // Each part of a partitioned state is a context of its own.
            if !options.partition_returns {
                evidence.errors()?;
            }
        }
        evidence.values()?;
        if !self.optimized {
            evidence.reach()?;
        }
        if self.compare { self.analyzer.compare(ir, options, analysis) } else { Ok(()) }
    }

    /// Disables more lines, in ever smaller batches, for as long as the same promise is broken.
    pub(crate) fn reduce(
        &self,
        disabled: &mut Lines,
        options: &Options,
        violation: &mut Violation,
    ) {
        let trial = Trial { compare: violation.breach == Breach::Determinism, ..*self };
        let mut batch = self.program.optional_lines().count() / 4;
        while batch > 0 && violation.breach != Breach::Termination {
            let left: Vec<u32> =
                self.program.optional_lines().filter(|line| !disabled.contains(line)).collect();
            for lines in left.rchunks(batch) {
                let fewer = disabled.iter().chain(lines).copied().collect();
                let found =
                    trial.build(&fewer).ok().and_then(|built| trial.judge(&built, options).err());
                if let Some(found) = found.filter(|found| found.breach == violation.breach) {
                    (*disabled, *violation) = (fewer, found);
                }
            }
            batch /= 2;
        }
    }

    /// Leaves all that it takes to see a violation again.
    pub(crate) fn save(&self, built: &Built, options: &Options, directory: &Path) -> Result<()> {
        fs::create_dir_all(directory)
            .with_context(|| format!("cannot make {}", directory.display()))?;
        let (flags, compiler) = (variation::flags(options), self.compiler);
        let command = format!(
            "# program.ll is from: {} {}{} -include analysed.h program.c\nparfix analyze program.ll {flags} \"$@\"\n",
            compiler.clang,
            compiler.flags(),
            if self.optimized { " -O2" } else { "" },
        );
        let files = [
            ("program.c", &built.source),
            ("probes.h", &built.probes.text),
            ("program.ll", &built.ir),
            ("analyze.sh", &command),
        ];
        let files = files.into_iter().map(|(name, text)| (name, text.as_str()));
        files.chain(ANALYSED_HEADERS).try_for_each(|(name, text)| write(directory, name, text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The promise that is broken when the analyzer is shown the program with `from` made `to`.
    fn breaches(changes: &[(&str, &str)]) -> Vec<Option<Breach>> {
        let mut program = Program::default();
        program.start_main();
        program.fixed("int main(void) { int seen = 11, divisor = 12, zero = 0, one = 13;");
        program.probe("seen");
        program.statement("seen /= divisor");
        program.optional("if (TEST(one)) {".to_owned(), "if (0) {");
        program.statement("one++");
        program.fixed("}");
        program.statement("seen /= zero");
        program.fixed("}");

        let (mut workshop, analyzer) = (Workshop::new().unwrap(), &Analyzer::new().unwrap());
        let compiler = &Compiler::installed().next().unwrap();
        let executable = &workshop.executable(compiler, &program.text(&Lines::new())).unwrap();
        let (workshop, program, native) = (&workshop, &program, &Native { executable, runs: 1 });
        let trial = Trial {
            workshop,
            analyzer,
            program,
            native,
            compiler,
            optimized: false,
            compare: true,
        };
        let mut built = trial.build(&Lines::new()).unwrap();
        let breach = |(from, to): &(&str, &str)| {
            write(workshop.path(), "program.c", &built.source.replace(from, to)).unwrap();
            built.ir = workshop.ir(compiler, false).unwrap();
            trial.judge(&built, &Options::default()).err().map(|violation| violation.breach)
        };
        changes.iter().map(breach).collect()
    }

    #[test]
    fn the_analysis_of_another_program_is_refused() {
        let changes = [
            ("11", "11"),
            ("11", "10"),
            ("13", "0"),
            ("zero = 0", "zero = 1"),
            ("13", "2147483647"),
        ];
        let wanted = [Breach::Value, Breach::Reach, Breach::MissedFault, Breach::FalseError];
        assert_eq!(
            breaches(&changes),
            [None].into_iter().chain(wanted.map(Some)).collect::<Vec<_>>()
        );
    }
}
