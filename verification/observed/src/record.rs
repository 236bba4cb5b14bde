//! Builds a program with a call to the recorder after each load, and runs it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::module::Observation;
use crate::process::{output, shell};
use crate::program::Program;
use crate::workload::Workload;

const RECORDER: &str = include_str!("../c/recorder.c");

/// A run usually takes a fraction of a second.
const SECONDS: u32 = 60;

impl Program {
    /// The least and the greatest value of each load that the workload executes.
    pub fn observe(&self, workload: &Workload) -> Result<Vec<Observation<'_>>> {
        ensure!(self.loads() > 0, "no load has a source line: compile with -g");
        let directory = tempfile::tempdir().context("cannot make a temporary directory")?;
        let [bin, home, table] = ["bin", "home", "table"].map(|name| directory.path().join(name));
        self.build(workload, &bin)?;
        copy_files(&workload.inputs, &home)
            .with_context(|| format!("cannot copy {}", workload.inputs.display()))?;
        let empty = [i64::MAX, i64::MIN].map(i64::to_ne_bytes).concat();
        fs::write(&table, empty.repeat(self.loads()))?;

        for run in &workload.runs {
            let mut command = shell(&run.command, SECONDS);
            command.current_dir(&home).env_clear().env("PARFIX_OBSERVED", &table);
            command.env("PATH", format!("{}:/usr/bin:/bin", bin.display()));
            command.env("HOME", &home).env("TMPDIR", &home).env("LC_ALL", "C").env("TZ", "UTC");
            output(&mut command, &run.command, run.status)?;
        }

        let table = fs::read(&table)?;
        let (ranges, _) = table.as_chunks::<8>().0.as_chunks::<2>();
        let mut observations = Vec::new();
        for (load, range) in self.module.loads.iter().zip(ranges) {
            let [least, greatest] = range.map(i64::from_ne_bytes);
            observations.extend((least <= greatest).then_some(Observation { load, value: least }));
            observations
                .extend((least < greatest).then_some(Observation { load, value: greatest }));
        }
        Ok(observations)
    }

    fn build(&self, workload: &Workload, bin: &Path) -> Result<()> {
        let calls = self.module.loads.iter().enumerate().map(|(number, load)| {
            let mut code = Vec::new();
            let value = load.widen(64, &format!("%observed.{number}"), &mut code);
            code.push(format!("call void @__parfix_observe(i64 {number}, i64 {value})"));
            (load, code)
        });
        let text = self.module.with(calls.collect(), "declare void @__parfix_observe(i64, i64)\n");
        fs::create_dir(bin)?;
        fs::write(bin.join("program.ll"), text)?;
        fs::write(bin.join("recorder.c"), RECORDER)?;
        let mut command = Command::new(&self.clang);
        command.current_dir(bin).args(["-w", "program.ll", "recorder.c", "-o", &workload.program]);
        output(command.args(&workload.libraries), &self.clang, 0).map(drop)
    }
}

fn copy_files(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        fs::write(to.join(entry.file_name()), fs::read(entry.path())?)?;
    }
    Ok(())
}
