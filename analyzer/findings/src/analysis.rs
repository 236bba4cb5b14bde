//! The result of an analysis.

use std::time::Duration;

use parfix_engine::{Check, Status};
use parfix_ir::{FileId, Place, SourceFile};

use crate::cause::Cause;

/// What the analysis found. All but `statistics` is a function of the program and the options.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// The files that places refer to.
    pub files: Vec<SourceFile>,
    /// One finding per place and check, of every status, sorted by file name, place and check.
    pub findings: Vec<Finding>,
    /// Each source line with code, sorted by file and line.
    pub coverage: Vec<Line>,
    /// The functions that were analysed once for several callers, sorted.
    pub merged_functions: Vec<String>,
    /// A digest of the invariants of every context, if asked for.
    pub fingerprint: Option<u128>,
    /// The values of source variables, joined over all contexts, if asked for.
    pub invariants: Vec<Invariant>,
    /// Figures that vary from run to run.
    pub statistics: Statistics,
}

/// The verdict on one check at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Where, if there is debug information.
    pub place: Option<Place>,
    /// The source name of the enclosing function.
    pub function: String,
    /// What was checked.
    pub check: Check,
    /// The verdict.
    pub status: Status,
    /// The cause, with the values and names involved.
    pub message: String,
    /// For a warning or an error, the calls that lead here in one context, outermost first.
    pub call_path: Vec<CallStep>,
    /// For a failure that ends its executions, how many lines after it are therefore not reached.
    pub unchecked_lines: u32,
    /// For a warning or an error, where it comes from.
    pub cause: Option<Box<Cause>>,
}

/// One call on the way to a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallStep {
    /// The source name of the caller.
    pub function: String,
    /// The place of the call.
    pub place: Option<Place>,
}

/// A source line with code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    /// The file.
    pub file: FileId,
    /// The line, from 1.
    pub line: u32,
    /// Whether some context reaches it.
    pub reached: bool,
}

/// What holds on entry to one block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariant {
    /// The source name of the function.
    pub function: String,
    /// The number of the block in its function.
    pub block: u32,
    /// The first place in the block.
    pub place: Option<Place>,
    /// Whether some context reaches the block.
    pub reached: bool,
    /// Each live source variable and its value, such as `i` and `[0, 9]`, sorted by name.
    pub values: Vec<(String, String)>,
    /// Relations between variables, such as `i - n <= -1`.
    pub relations: Vec<String>,
}

/// How the work went. Timing decides these, so no report holds them.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// The time of each phase, in order.
    pub phases: Vec<(&'static str, Duration)>,
    /// Calls answered from a remembered result.
    pub cache_hits: u64,
    /// Calls looked up in vain.
    pub cache_misses: u64,
    /// The functions where most instructions were interpreted, with that number, largest first.
    pub costliest: Vec<(String, u64)>,
}

/// Why a program cannot be analysed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An entry point that the program does not define.
    #[error("the program defines no function `{0}` to start from")]
    MissingEntry(String),
    /// A domain that is not one of [`domain_names`](crate::domain_names).
    #[error("there is no domain `{0}`")]
    UnknownDomain(String),
}
