//! Prints the simulated speed-ups of recorded runs: `simulate TRACE...`.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use parfix_bench::task_graph::TaskGraph;
use parfix_bench::{WORKERS, simulator};

fn row(path: &Path) -> Result<String, String> {
    let graph = TaskGraph::read(File::open(path).map_err(|error| error.to_string())?)?;
    let (work, span) = (graph.work() as f64, graph.span() as f64);
    let name = path.display().to_string().replace('|', "\\|");
    let mut row = format!("| {name} | {:.3} | {:.2} |", work / 1e9, work / span);
    for workers in WORKERS {
        let speed_up = simulator::speed_up(&graph, workers).ok_or("some strands can never run")?;
        row += &format!(" {speed_up:.2} |");
    }
    Ok(row)
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if paths.is_empty() {
        eprintln!("usage: simulate TRACE...");
        return ExitCode::from(2);
    }
    println!("Simulated speed-up, by number of workers\n");
    println!("| trace | work (s) | work / span | {} |", WORKERS.map(|n| n.to_string()).join(" | "));
    println!("{}|", "| --- ".repeat(3 + WORKERS.len()));
    for path in paths {
        match row(&path) {
            Ok(row) => println!("{row}"),
            Err(error) => {
                eprintln!("error: {}: {error}", path.display());
                return ExitCode::from(2);
            }
        }
    }
    ExitCode::SUCCESS
}
