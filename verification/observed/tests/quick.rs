//! The check of observed values on a small program. It needs clang, and `parfix`: either `$PARFIX`,
//! or the one that `cargo test --workspace` builds.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use parfix_observed::{Analyzer, MODES, Observation, Program, Workload};
use tempfile::TempDir;

const CHECKER: &str = env!("CARGO_BIN_EXE_parfix-observed");
const TALLY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tally");
const SOURCE: &str = include_str!("tally/tally.c");

fn parfix() -> PathBuf {
    let beside = || Path::new(CHECKER).with_file_name("parfix");
    let path = env::var_os("PARFIX").map_or_else(beside, PathBuf::from);
    assert!(path.exists(), "no {}: run `cargo build -p parfix`, or set PARFIX", path.display());
    path
}

/// A directory with `tally.bc`, made as the corpus is.
fn corpus() -> TempDir {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("tally.c"), SOURCE).unwrap();
    let mut scan = Command::new(parfix());
    scan.current_dir(&directory).args(["scan", "--", "cc", "tally.c", "-o", "tally"]);
    let output = scan.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    directory
}

fn line_of(comment: &str) -> u32 {
    (1..).zip(SOURCE.lines()).find(|(_, line)| line.contains(comment)).unwrap().0
}

fn check(parfix: &Path, corpus: &Path, workloads: &Path) -> (Option<i32>, String) {
    let mut command = Command::new(CHECKER);
    command.arg("--parfix").arg(parfix).arg("--corpus").arg(corpus);
    let output = command.args(["--show", "100", "--workloads"]).arg(workloads).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn wrong_observations_are_lost_and_real_ones_are_not() {
    let program = Program::read(&corpus().path().join("tally.bc")).unwrap();
    let mut observations =
        program.observe(&Workload::read_all(TALLY.as_ref()).unwrap()[0]).unwrap();
    let on = |comment| observations.iter().filter(move |seen| seen.load.line == line_of(comment));
    assert_eq!(on("the digit */").map(|seen| seen.value).collect::<Vec<_>>(), [2, 8]);
    let wrong = [("the digit */", 8, 10), ("the step */", -7, -8), ("the file */", 1, 0)];
    let wrong = wrong.map(|(comment, real, value)| Observation {
        value,
        ..*on(comment).find(|seen| seen.value == real).unwrap()
    });
    observations.extend(wrong);

    let analyzer = Analyzer { parfix: parfix(), parts: NonZeroUsize::new(2).unwrap() };
    let lost = analyzer.lost(&program, &observations, &MODES[0]).unwrap();
    let lost: Vec<_> = lost.iter().map(Observation::to_string).collect();
    assert_eq!(lost, wrong.map(|observation| observation.to_string()));
    assert!(lost[0].starts_with("weight, line 8: ") && lost[0].ends_with(" was 10 (i32)"));
}

#[test]
fn the_command_passes_only_if_it_checks_values_and_loses_none() {
    let (corpus, scratch) = (corpus(), tempfile::tempdir().unwrap());
    let (corpus, scratch, tally) = (corpus.path(), scratch.path(), Path::new(TALLY));
    let (status, table) = check(&parfix(), corpus, tally);
    assert!(status == Some(0) && table.contains(": 0 lost, 0 failed"), "{table}");

    let (status, table) = check(&parfix(), scratch, tally);
    assert!(status == Some(1) && table.contains("nothing was checked"), "{table}");

    let silent = Path::new(TALLY).join("silent.sh");
    let (status, table) = check(&silent, corpus, tally);
    assert!(status == Some(1) && table.contains("octagon: lost in weight, line 8"), "{table}");

    fs::create_dir(scratch.join("inputs")).unwrap();
    fs::write(scratch.join("runs.txt"), "[tally]\n0 tally missing.txt\n").unwrap();
    let (status, table) = check(&parfix(), corpus, scratch);
    assert!(status == Some(1) && table.contains("should exit with 0"), "{table}");
}

#[test]
fn every_workload_is_for_a_program_of_the_corpus() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let recipes =
        fs::read_to_string(folder.join("../../bench/corpus/programs/recipes.txt")).unwrap();
    for Workload { program, .. } in Workload::read_all(&folder.join("workloads")).unwrap() {
        assert!(recipes.contains(&format!("\n{program}|")) || program == "sqlite", "{program}");
    }
}
