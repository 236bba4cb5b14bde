//! Runs the analyzers, and logs every run.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64;

use crate::Options;
use crate::process::{self, Outcome};
use crate::programs::{self, Program};

const LOG_HEADER: &str = "program\ttool\toptions\tseconds\tmegabytes\toutcome\n";

/// One command line.
pub(crate) struct Job {
    tool: PathBuf,
    input: PathBuf,
    options: String,
}

impl Job {
    /// `options` is split at spaces. Paths in it are relative to the scratch folder.
    pub(crate) fn new(tool: &Path, program: &Program, options: &str) -> Self {
        Self { tool: tool.into(), input: program.path.clone(), options: options.into() }
    }

    pub(crate) fn parfix(binary: &Path, program: &Program, options: &str) -> Self {
        Self::new(binary, program, &format!("analyze --fail-on never {options}"))
    }
}

pub(crate) struct Runner {
    pub(crate) options: Options,
    pub(crate) cores: usize,
    pub(crate) programs: Vec<Program>,
    /// The programs that only the part on scale measures.
    pub(crate) large: Vec<Program>,
    scratch: TempDir,
    log: String,
}

impl Runner {
    pub(crate) fn new(mut options: Options) -> Result<Self> {
        for binary in [&mut options.parfix].into_iter().chain(&mut options.system_allocator) {
            let missing = || format!("cannot use {}; `make evaluate` builds it", binary.display());
            *binary = binary.canonicalize().with_context(missing)?;
        }
        for page in &options.page {
            ensure!(page.is_file(), "there is no page {}", page.display());
        }
        ensure!(options.least < options.most, "--least must be less than --most");
        let (large, programs) = programs::find(&options.input)?
            .into_iter()
            .partition(|program| options.large.contains(&program.name));
        fs::create_dir_all(&options.output)
            .with_context(|| format!("cannot create {}", options.output.display()))?;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let scratch = tempfile::tempdir().context("cannot create a scratch folder")?;
        Ok(Self { options, cores, programs, large, scratch, log: String::new() })
    }

    /// Those of the race set that are among the inputs.
    pub(crate) fn race_set(&self) -> Vec<Program> {
        let names = &self.options.race;
        let is_wanted = |program: &&Program| names == &["all"] || names.contains(&program.name);
        self.programs.iter().filter(is_wanted).cloned().collect()
    }

    /// The folder in which jobs run. It holds the last job's `stdout` and `stderr`.
    pub(crate) fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    pub(crate) fn read(&self, name: &str) -> Result<String> {
        let bytes = fs::read(self.scratch().join(name));
        let bytes = bytes.with_context(|| format!("the run left no file {name}"))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub(crate) fn job(&self, program: &Program, options: &str) -> Job {
        Job::parfix(&self.options.parfix, program, options)
    }

    pub(crate) fn once(&mut self, job: &Job, limit: f64) -> Result<Outcome> {
        let mut words = vec![OsString::from(&job.tool)];
        words.extend(job.options.split_whitespace().map(OsString::from));
        words.push(job.input.clone().into());
        let outcome = process::measure(&words, limit, self.scratch())?;
        let figures = match outcome {
            Ok(cost) => format!("{:.4}\t{:.1}\tok", cost.seconds, cost.megabytes),
            Err(failure) => format!("\t\t{failure}"),
        };
        let (input, tool) = (field(&job.input), field(&job.tool));
        let line = format!("{input}\t{tool}\t{}\t{figures}\n", job.options);
        eprint!("{line}");
        self.log += &line;
        Ok(outcome)
    }

    /// The fastest repetition of each job, with the greatest memory. The jobs take turns, so that
    /// a slow spell of the machine falls on all alike. A job that once fails is not tried again.
    pub(crate) fn fastest(&mut self, jobs: &[Job], limit: f64) -> Result<Vec<Outcome>> {
        let mut best: Vec<_> =
            jobs.iter().map(|job| self.once(job, limit)).collect::<Result<_>>()?;
        for _ in 1..self.options.repetitions {
            for (job, best) in jobs.iter().zip(&mut best) {
                let Ok(before) = *best else { continue };
                *best = self.once(job, limit)?.map(|cost| process::Cost {
                    seconds: cost.seconds.min(before.seconds),
                    megabytes: cost.megabytes.max(before.megabytes),
                    ..cost
                });
            }
        }
        Ok(best)
    }

    /// How many source lines a run reaches, if it ends within the limit.
    pub(crate) fn lines(&mut self, program: &Program, options: &str) -> Result<Option<usize>> {
        let job = self.job(program, &format!("{options} --coverage lines.lcov"));
        let finished = self.once(&job, self.options.limit)?.is_ok();
        finished.then(|| Ok(reached_lines(&self.read("lines.lcov")?))).transpose()
    }

    /// The runs since the last call, as TSV.
    pub(crate) fn take_log(&mut self) -> String {
        LOG_HEADER.to_owned() + &std::mem::take(&mut self.log)
    }

    /// Computes a value and saves it in `file`, under `key` and the contents of `inputs`. With
    /// `reuse`, a value saved under the same ones is returned in its place.
    pub(crate) fn saved<T: Serialize + DeserializeOwned>(
        &mut self,
        (file, reuse): (&str, bool),
        (key, inputs): (&str, &[&Path]),
        compute: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let path = self.options.output.join(file);
        let damaged = || format!("{} is damaged: delete it", path.display());
        let mut store: BTreeMap<String, serde_json::Value> = match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).with_context(damaged)?,
            Err(_) => BTreeMap::new(),
        };
        let mut key = key.to_owned();
        for input in inputs {
            key += &format!(" {:016x}", xxh3_64(&fs::read(input)?));
        }
        if let Some(value) = store.remove(&key).filter(|_| reuse) {
            return serde_json::from_value(value).with_context(damaged);
        }
        let value = compute(self)?;
        store.insert(key, serde_json::to_value(&value)?);
        crate::page::write(&path, &serde_json::to_string_pretty(&store)?)?;
        Ok(value)
    }
}

/// A file's name as one TSV field that no spreadsheet takes for a formula.
fn field(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let quote = if name.starts_with(['=', '+', '-', '@', '"']) { "'" } else { "" };
    format!("{quote}{}", name.replace(char::is_control, " "))
}

fn reached_lines(lcov: &str) -> usize {
    let (mut file, mut lines) = ("", BTreeSet::new());
    for line in lcov.lines() {
        file = line.strip_prefix("SF:").unwrap_or(file);
        let counted = line.strip_prefix("DA:").and_then(|rest| rest.split_once(','));
        lines.extend(counted.filter(|(_, count)| *count != "0").map(|(number, _)| (file, number)));
    }
    lines.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_the_reached_lines_of_each_file() {
        assert_eq!(reached_lines("SF:a.c\nDA:1,1\nDA:2,0\nend_of_record\nSF:b.c\nDA:1,1\n"), 2);
    }

    #[test]
    fn a_name_stays_text() {
        assert_eq!(field(Path::new("x/=1\t2.bc")), "'=1 2.bc");
    }
}
