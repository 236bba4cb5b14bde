use std::io;

use crate::Executor;
use crate::meter::Meter;
use crate::pool::{Config, Cores, Threads};

/// Configures an [`Executor`].
///
/// ```
/// let executor = runtime::Executor::builder().workers(4).stack_size(64 << 20).build()?;
/// assert_eq!(executor.workers(), 4);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    workers: Option<usize>,
    pin: Option<bool>,
    stack_size: usize,
    chains: bool,
    measure: bool,
    record: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            workers: None,
            pin: None,
            stack_size: 16 << 20,
            chains: true,
            measure: false,
            record: false,
        }
    }
}

/// Far more than any machine has cores. A slip of the keyboard should not exhaust the threads.
const MAX_WORKERS: usize = 4096;

impl Builder {
    /// How many worker threads to start, from 1 to 4096. By default, one for each core that the
    /// process may use.
    pub fn workers(mut self, count: usize) -> Self {
        self.workers = Some(count);
        self
    }

    /// Whether to pin each worker to a core of its own.
    ///
    /// By default workers are pinned when there is one for every core. A smaller pool is left to
    /// the operating system, which knows what cores other processes use. Workers that outnumber
    /// the cores are never pinned, and where pinning fails they run unpinned.
    ///
    /// On a pinned worker, [`std::thread::available_parallelism`] is 1, and a thread or process
    /// started there inherits that one core. An executor built there still gets all the cores.
    pub fn pin(mut self, pin: bool) -> Self {
        self.pin = Some(pin);
        self
    }

    /// Each worker's stack in bytes; 16 MiB by default. A worker's stack holds no more nested
    /// solves than a sequential run's would, or five times as many if they call
    /// [`help_until`](Executor::help_until).
    pub fn stack_size(mut self, bytes: usize) -> Self {
        self.stack_size = bytes;
        self
    }

    /// Whether a task follows its chain, and the longest remaining path goes first, as by default.
    /// Otherwise every element of a shared solve is a task of its own, and they are taken in the
    /// sequential order. That serves to measure what chains gain.
    pub fn chains(mut self, chains: bool) -> Self {
        self.chains = chains;
        self
    }

    /// Whether to measure work and span for [`Executor::statistics`]; off by default.
    ///
    /// Only what runs on workers is measured, so wrap the whole run in [`Executor::install`]. It
    /// costs a few hundred nanoseconds for each step of a shared solve, and nothing for the solves
    /// that run on the spot. A lone worker then schedules as several would.
    pub fn measure(mut self, measure: bool) -> Self {
        self.measure = measure;
        self
    }

    /// Whether to [`measure`](Self::measure), and also to keep a [trace](Executor::trace); off by
    /// default.
    pub fn record(mut self, record: bool) -> Self {
        self.record = record;
        self
    }

    /// Starts the workers. Fails if their number is out of range or a thread cannot be started.
    pub fn build(self) -> io::Result<Executor> {
        let cores = Cores::of_caller();
        let available = cores.available;
        let workers = self.workers.unwrap_or(available.min(MAX_WORKERS));
        if !(1..=MAX_WORKERS).contains(&workers) {
            let message = format!("an executor needs 1 to {MAX_WORKERS} workers, not {workers}");
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        let config = Config {
            workers,
            cores: cores.assign(workers, self.pin),
            stack_size: self.stack_size,
            spins: workers <= available,
            chains: self.chains,
            meter: (self.measure || self.record).then(|| Meter::new(self.record)),
        };
        Ok(Executor { threads: Some(Threads::start(config)?) })
    }
}
