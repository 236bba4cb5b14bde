//! Parfix and IKOS side by side, on one thread each.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::page::Section;
use crate::plot;
use crate::process::Outcome;
use crate::programs::Program;
use crate::runner::{Job, Runner};
use crate::table::{Cell, GEOMETRIC, GREATEST, LEAST, Table, memory_ratio, time_ratio};

const FULL: &str = "--context full --checks none";

/// The lines with a check whose status is not 3, unreachable.
const REACHED: &str = "SELECT count(*) FROM (SELECT DISTINCT file_id, line FROM statements \
    WHERE line > 0 AND id IN (SELECT statement_id FROM checks WHERE status != 3))";

#[derive(Deserialize, Serialize)]
struct Ikos {
    default: Outcome,
    no_checks: Outcome,
    lines: Option<usize>,
}

pub(super) fn find_ikos() -> Option<PathBuf> {
    let path = env::var_os("PATH")?;
    let found = env::split_paths(&path).map(|folder| folder.join("ikos")).find(|p| p.is_file())?;
    std::path::absolute(found).ok()
}

fn measure_ikos(runner: &mut Runner, ikos: &Path, program: &Program) -> Result<Ikos> {
    let (limit, database) = (runner.options.ikos_limit, runner.scratch().join("output.db"));
    let default = runner.once(&Job::new(ikos, program, "--jobs=1"), limit)?;
    let lines = default.ok().and_then(|_| {
        let output = Command::new("sqlite3").arg(&database).arg(REACHED).output().ok()?;
        String::from_utf8_lossy(&output.stdout).trim().parse().ok()
    });
    // Deleting a large database is not to count in the next run.
    let _ = fs::remove_file(&database);
    let no_checks = runner.once(&Job::new(ikos, program, "--jobs=1 --no-checks"), limit)?;
    Ok(Ikos { default, no_checks, lines })
}

pub(super) fn run(runner: &mut Runner, ikos: &Path) -> Result<Section> {
    let mut default = Table::new([
        "program",
        "IKOS (s)",
        "Parfix (s)",
        "times as fast",
        "IKOS (MB)",
        "Parfix (MB)",
        "share of memory",
        "IKOS's lines",
        "Parfix's lines",
    ]);
    let mut full = Table::new([
        "program",
        "IKOS (s)",
        "Parfix (s)",
        "times as fast",
        "IKOS's lines",
        "Parfix's lines",
    ]);
    let mut reused = false;
    for program in runner.race_set() {
        let key = format!("{} {}", program.name, runner.options.ikos_limit);
        let (store, mut measured) = (("ikos.json", runner.options.reuse_ikos), false);
        let theirs = runner.saved(store, (&key, &[&program.path]), |runner| {
            measured = true;
            measure_ikos(runner, ikos, &program)
        })?;
        reused |= !measured;

        let path = runner.scratch().join(format!("{}.ll", program.name));
        parfix_corpus::compile_to_text(&program.path, &path)?;
        let text = Program::at(&path)?;
        let jobs = [(&program, ""), (&text, ""), (&program, FULL)]
            .map(|(input, options)| runner.job(input, &format!("-j 1 {options}")));
        let ours = runner.fastest(&jobs, runner.options.limit)?;
        let mut lines = |outcome: Outcome, options| -> Result<Cell> {
            let lines = outcome.ok().map(|_| runner.lines(&program, options)).transpose()?;
            Ok(Cell::optional(lines.flatten()))
        };
        let times = |theirs, ours| {
            [Cell::seconds(theirs), Cell::seconds(ours), Cell::Ratio(time_ratio(theirs, ours))]
        };
        let rest = [
            Cell::megabytes(theirs.default),
            Cell::megabytes(ours[1]),
            Cell::Ratio(memory_ratio(ours[1], theirs.default)),
            Cell::optional(theirs.lines),
            lines(ours[0], "")?,
        ];
        default.row(&program.name, times(theirs.default, ours[0]).into_iter().chain(rest));
        let rest = [Cell::optional(theirs.lines), lines(ours[2], FULL)?];
        full.row(&program.name, times(theirs.no_checks, ours[2]).into_iter().chain(rest));
    }

    let mut section = Section::default();
    if reused {
        section.paragraph("IKOS's figures were saved from an earlier run than Parfix's.");
    }
    section.paragraph("Default options on both sides:");
    section.paragraph(&default.markdown(&[GEOMETRIC, LEAST, GREATEST]));
    let title = "Times as fast as IKOS: default options, one thread";
    section.plot("peer", title, plot::bars(title, default.ratios(2))?);
    section.paragraph(&format!("`{FULL}` against IKOS's `--no-checks`:"));
    section.paragraph(&full.markdown(&[GEOMETRIC, LEAST]));
    Ok(section)
}
