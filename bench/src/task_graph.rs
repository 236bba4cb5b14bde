//! The task graph in a trace that `runtime::Trace::write_json` wrote.

use std::io::{BufReader, Read};

use serde::Deserialize;

/// Strands, each after all those that it waits for.
#[derive(Deserialize)]
pub struct TaskGraph {
    version: u32,
    truncated: bool,
    pub(crate) strands: Vec<Strand>,
}

/// A stretch of the program on one worker.
#[derive(Deserialize)]
pub(crate) struct Strand {
    pub(crate) nanoseconds: u64,
    /// The strand before the solve or map that this one is part of. It names that scope.
    pub(crate) opener: Option<usize>,
    pub(crate) after: Vec<usize>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Call,
    /// Its priority, and its weight, of which 1 makes a task.
    Step(f64, f32),
    Item(u32),
    /// Continues the first strand that it waits for.
    Resume,
}

impl TaskGraph {
    /// Reads a trace, or says what is wrong with it.
    pub fn read(trace: impl Read) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct File {
            #[serde(rename = "taskGraph")]
            graph: TaskGraph,
        }
        let file = serde_json::from_reader(BufReader::new(trace));
        let File { graph } = file.map_err(|error| format!("not a Parfix trace: {error}"))?;
        if graph.version != 1 {
            return Err(format!("the task graph has version {}, not 1", graph.version));
        }
        if graph.truncated {
            return Err("the recording stopped at its limit, so the task graph is partial".into());
        }
        for (index, strand) in graph.strands.iter().enumerate() {
            let is_rooted = strand.kind == Kind::Call || !strand.after.is_empty();
            if !is_rooted || strand.after.iter().chain(&strand.opener).any(|&other| other >= index)
            {
                return Err(format!("strand {index} does not follow what it waits for"));
            }
        }
        let total = graph.strands.iter().map(|strand| u128::from(strand.nanoseconds)).sum();
        match total {
            0u128 => Err("the trace holds no work".into()),
            1..MAX_NANOSECONDS => Ok(graph),
            _ => Err("the trace holds more than a century of work".into()),
        }
    }

    /// The graph of what a recording executor has run.
    pub fn of(executor: &runtime::Executor) -> Result<Self, String> {
        let mut json = Vec::new();
        let trace = executor.trace().ok_or("the executor does not record")?;
        trace.write_json(&mut json).map_err(|error| error.to_string())?;
        Self::read(json.as_slice())
    }

    /// Of two recordings in one order, the lesser time of each strand.
    #[must_use]
    pub fn least(mut self, other: Self) -> Self {
        for (ours, theirs) in self.strands.iter_mut().zip(other.strands) {
            assert_eq!(ours.after, theirs.after, "the recordings differ");
            ours.nanoseconds = ours.nanoseconds.min(theirs.nanoseconds);
        }
        self
    }

    /// The nanoseconds of all strands.
    pub fn work(&self) -> u64 {
        self.strands.iter().map(|strand| strand.nanoseconds).sum()
    }

    /// The nanoseconds of the longest path.
    pub fn span(&self) -> u64 {
        let mut ends: Vec<u64> = Vec::with_capacity(self.strands.len());
        for strand in &self.strands {
            ends.push(
                strand.after.iter().map(|&s| ends[s]).max().unwrap_or(0) + strand.nanoseconds,
            );
        }
        ends.into_iter().max().unwrap_or(0)
    }
}

const MAX_NANOSECONDS: u128 = 1 << 62;
