//! What the figures were measured on.

use std::fs;
use std::process::Command;

use crate::page::Section;
use crate::runner::Runner;
use crate::table::escape;

/// The value of the first line that starts with `key`.
fn fact(file: &str, key: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(value.trim_matches([' ', '\t', ':', '=', '"']).to_owned())
}

fn version(tool: &str) -> Option<String> {
    let output = Command::new(tool).arg("--version").output().ok()?;
    String::from_utf8_lossy(&output.stdout).lines().next().map(str::to_owned)
}

pub(super) fn run(runner: &Runner) -> Section {
    let cpu = |key| fact("/proc/cpuinfo", key).and_then(|count| count.parse::<u32>().ok());
    let threads = cpu("siblings").zip(cpu("cpu cores")).and_then(|(all, n)| all.checked_div(n));
    let kilobytes = fact("/proc/meminfo", "MemTotal")
        .and_then(|text| text.trim_end_matches(" kB").parse::<f64>().ok());
    let facts = [
        ("Processor", fact("/proc/cpuinfo", "model name")),
        ("Usable logical cores", Some(runner.cores.to_string())),
        ("Hardware threads per physical core", threads.map(|threads| threads.to_string())),
        ("Memory", kilobytes.map(|kilobytes| format!("{:.0} GB", kilobytes / 1048576.))),
        ("System", fact("/etc/os-release", "PRETTY_NAME")),
        ("Rust", version("rustc")),
        ("Clang", version("clang")),
        ("IKOS", version("ikos")),
    ];
    let item =
        |(name, value): (_, Option<String>)| Some(format!("- {name}: {}\n", escape(&value?)));
    let mut section = Section::default();
    section.paragraph(&facts.into_iter().filter_map(item).collect::<String>());
    section
}
