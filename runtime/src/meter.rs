//! Measures work and span, and records the task graph, when the builder asked for it.
//!
//! A *strand* is a stretch of the caller's code on one worker: a step of a shared solve, an item
//! of a map, or a call from outside, cut wherever a nested shared solve or map begins and ends.
//! Time between strands is the scheduler's, and is not counted.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::pool::Worker;
use crate::trace::{Kind, Strand, Trace};

/// Bounds the memory of a trace, to some hundreds of megabytes.
const MAX_STRANDS: usize = 1 << 22;

/// An executor's totals and trace.
pub(crate) struct Meter {
    epoch: Instant,
    records: bool,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    work: Duration,
    span: Duration,
    /// The end of the latest call from outside. The next one is taken to depend on it.
    last_call: Option<Mark>,
    trace: Trace,
}

/// The end of a strand.
#[derive(Clone, Copy)]
struct Mark {
    /// Its index in the trace, if it is there.
    index: u32,
    /// The length of the longest path that ends with it.
    span: Duration,
}

/// The strand that a worker is running.
pub(crate) struct Running {
    kind: Kind,
    /// The strand before the solve or map that this one is part of.
    opener: Option<u32>,
    name: Option<Arc<str>>,
    after: Vec<Mark>,
    start: Instant,
}

impl Meter {
    pub(crate) fn new(records: bool) -> Self {
        Self { epoch: Instant::now(), records, log: Mutex::default() }
    }

    pub(crate) fn work_and_span(&self) -> (Duration, Duration) {
        let log = self.log.lock();
        (log.work, log.span)
    }

    pub(crate) fn trace(&self) -> Option<Trace> {
        self.records.then(|| self.log.lock().trace.clone())
    }

    /// Measures a call from outside. `work` must not unwind.
    pub(crate) fn call<R>(&self, worker: &Worker, work: impl FnOnce() -> R) -> R {
        let after = self.log.lock().last_call.into_iter().collect();
        let start = Instant::now();
        worker.running.set(Some(Running {
            kind: Kind::Call,
            opener: None,
            name: None,
            after,
            start,
        }));
        let result = work();
        let (mark, _) = self.end(worker);
        self.log.lock().last_call = Some(mark);
        result
    }

    fn end(&self, worker: &Worker) -> (Mark, Running) {
        self.end_strand(worker, worker.running.take().expect("the strand was begun"))
    }

    fn end_strand(&self, worker: &Worker, running: Running) -> (Mark, Running) {
        let duration = running.start.elapsed();
        let span = running.after.iter().map(|mark| mark.span).max().unwrap_or_default() + duration;
        let mut log = self.log.lock();
        log.work += duration;
        log.span = log.span.max(span);
        let trace = &mut log.trace;
        let index = trace.strands.len() as u32;
        if trace.strands.len() == MAX_STRANDS {
            trace.truncated = true;
        } else if self.records {
            trace.strands.push(Strand {
                kind: running.kind,
                opener: running.opener,
                name: running.name.clone(),
                after: running.after.iter().map(|mark| mark.index).collect(),
                worker: worker.index as u32,
                start: running.start.duration_since(self.epoch).as_nanos() as u64,
                duration: duration.as_nanos() as u64,
            });
        }
        (Mark { index, span }, running)
    }
}

/// Measures one shared solve or map, whose parts are numbered from zero.
pub(crate) struct Probe<'a> {
    meter: &'a Meter,
    name: Option<Arc<str>>,
    opener: Mark,
    /// The caller's strand, to be resumed.
    caller: Running,
    /// For each part, the strands that its next run waits for.
    inboxes: Vec<Mutex<Vec<Mark>>>,
    /// The strands that no part waits for.
    sinks: Mutex<Vec<Mark>>,
}

impl<'a> Probe<'a> {
    /// Suspends the caller's strand. Returns `None` if nothing is being measured, or if the caller
    /// is in no strand: it is then the condition of a loan, whose time is the scheduler's.
    #[inline]
    pub(crate) fn open(worker: &'a Worker, parts: usize, name: Option<&Arc<str>>) -> Option<Self> {
        let meter = worker.pool().meter()?;
        let (opener, caller) = meter.end_strand(worker, worker.running.take()?);
        let name = name.or(caller.name.as_ref()).cloned();
        let inboxes = (0..parts).map(|_| Mutex::default()).collect();
        Some(Self { meter, name, opener, caller, inboxes, sinks: Mutex::default() })
    }

    /// Measures one run of a part. `work` must not unwind, and names the parts that wait for it.
    pub(crate) fn measure<R>(
        &self,
        worker: &Worker,
        (part, kind): (usize, Kind),
        work: impl FnOnce() -> R,
        waiting: impl FnOnce(&R) -> Vec<u32>,
    ) -> R {
        let mut after = std::mem::take(&mut *self.inboxes[part].lock());
        if after.is_empty() {
            after.push(self.opener);
        }
        let (opener, name) = (Some(self.opener.index), self.name.clone());
        worker.running.set(Some(Running { kind, opener, name, after, start: Instant::now() }));
        let result = work();
        let (mark, _) = self.meter.end(worker);
        let waiting = waiting(&result);
        if waiting.is_empty() {
            self.sinks.lock().push(mark);
        }
        waiting.iter().for_each(|&part| self.inboxes[part as usize].lock().push(mark));
        result
    }

    /// Resumes the caller's strand.
    pub(crate) fn close(self, worker: &Worker) {
        // After a failure, some strands were awaited by parts that never ran.
        let rest = self.inboxes.into_iter().chain([self.sinks]).flat_map(Mutex::into_inner);
        let after = std::iter::once(self.opener).chain(rest).collect();
        let start = Instant::now();
        worker.running.set(Some(Running { kind: Kind::Resume, after, start, ..self.caller }));
    }
}
