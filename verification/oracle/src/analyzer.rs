//! Runs the analyzer so that a panic or an endless loop is a result like any other.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use parfix_findings::{Analysis, Options};
use parfix_llvm::Module;
use runtime::Executor;

use crate::judge::{Breach, Violation};

/// A thousand times what these programs usually take.
const PATIENCE: Duration = Duration::from_secs(120);
/// That of a process's main thread.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Analyzer {
    sequential: Arc<Executor>,
    parallel: Vec<Arc<Executor>>,
}

impl Analyzer {
    pub(crate) fn new() -> Result<Analyzer> {
        let executor = |workers| Ok(Arc::new(Executor::builder().workers(workers).build()?));
        let parallel = [1, 2, 16].into_iter().map(executor).collect::<Result<_>>()?;
        Ok(Analyzer { sequential: Arc::new(Executor::sequential()), parallel })
    }

    pub(crate) fn analyze(&self, ir: &str, options: &Options) -> Result<Analysis, Violation> {
        analyze(&self.sequential, ir, options)
    }

    /// Requires the result of the sequential engine from the parallel one.
    pub(crate) fn compare(
        &self,
        ir: &str,
        options: &Options,
        wanted: &Analysis,
    ) -> Result<(), Violation> {
        for executor in &self.parallel {
            let found = analyze(executor, ir, options)?;
            let same = found.fingerprint == wanted.fingerprint
                && found.findings == wanted.findings
                && found.coverage == wanted.coverage
                && found.merged_functions == wanted.merged_functions;
            if !same {
                let detail = format!("{} workers give another result", executor.workers());
                return Err(Violation { breach: Breach::Determinism, detail });
            }
        }
        Ok(())
    }
}

fn analyze(executor: &Arc<Executor>, ir: &str, options: &Options) -> Result<Analysis, Violation> {
    let (executor, options) = (executor.clone(), options.clone());
    let modules = [Module { name: "program.ll".to_owned(), text: ir.into() }];
    let work = move || -> Result<Analysis> {
        Ok(parfix_findings::analyze(&parfix_llvm::read(&modules, &executor)?, &options, &executor)?)
    };
    let (sender, receiver) = mpsc::channel();
    let thread =
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(work()).is_ok());
    let (breach, detail) = match (thread, receiver.recv_timeout(PATIENCE)) {
        (_, Ok(Ok(analysis))) => return Ok(analysis),
        (_, Ok(Err(error))) => (Breach::Abort, error.to_string()),
        (Err(error), _) => (Breach::Abort, error.to_string()),
        (_, Err(RecvTimeoutError::Disconnected)) => (Breach::Abort, "it panicked".to_owned()),
        (_, Err(RecvTimeoutError::Timeout)) => (Breach::Termination, "it did not end".to_owned()),
    };
    Err(Violation { breach, detail })
}
