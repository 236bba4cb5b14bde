//! The `parfix` command.

mod analyze;
mod explain;
mod frontend;
mod orders;
mod output;
mod project;
mod scan;
mod suggest;
mod text;

use std::env;
use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::styling::AnsiColor;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

#[cfg(not(feature = "system-allocator"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The exit status for unusable input or options.
const UNUSABLE: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  parfix analyze main.c util.c -- -Iinclude
  parfix analyze build/compile_commands.json -o report.html
  parfix scan -- make && parfix analyze app.bc
  parfix explain buffer-overflow";

/// Proves C programs free of run-time errors, or says where they may fail
#[derive(Parser)]
#[command(name = "parfix", version, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Analyse a program and report what may fail
    Analyze(Box<analyze::Arguments>),
    /// Join the JSON reports of several programs, as `analyze --each` would
    Merge(Box<analyze::merge::Arguments>),
    /// Run a build, and leave NAME.bc beside each program and library that it makes
    Scan(scan::Arguments),
    /// Show the weak partial order and the weak topological order of a function or a graph
    Wpo(orders::Arguments),
    /// Describe a check, or list them all
    Explain(explain::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(parfix completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        output::diagnostic(AnsiColor::Red, "error", &format!("{error:#}"));
        ExitCode::from(UNUSABLE)
    })
}

fn run() -> Result<ExitCode> {
    // No parser may touch a compiler's arguments.
    if env::args_os().nth(1).is_some_and(|word| word == scan::INTERCEPT) {
        return scan::intercept(&env::args_os().skip(2).collect::<Vec<_>>());
    }
    let matches = Arguments::command().get_matches();
    let given = matches.subcommand().map_or(&matches, |(_, given)| given);
    match Arguments::from_arg_matches(&matches)?.command {
        Command::Analyze(arguments) => {
            return analyze::run(&analyze::configure(*arguments, given)?);
        }
        Command::Merge(arguments) => {
            return analyze::merge::run(&analyze::configure_merge(*arguments, given)?);
        }
        Command::Scan(arguments) => return scan::run(&arguments),
        Command::Wpo(arguments) => orders::run(&arguments)?,
        Command::Explain(arguments) => explain::run(&arguments)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "parfix", &mut script);
            output::print(|out| out.write_all(&script))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
