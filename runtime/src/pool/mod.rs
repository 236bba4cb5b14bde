//! The workers: threads, queues and stealing. Knows nothing of graphs.

mod cores;
mod lanes;
mod scope;
mod sleep;
mod stand_in;
mod urgency;
mod worker;

use std::convert::Infallible;
use std::io;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Weak};

pub(crate) use self::cores::Cores;
use self::lanes::{Counts, Seat};
pub(crate) use self::scope::Spawner;
use self::scope::Task;
use self::sleep::Sleep;
use self::stand_in::StandIns;
pub(crate) use self::urgency::{MARGIN, Path};
pub(crate) use self::worker::Worker;
use crate::Statistics;
use crate::failure::FirstFailure;
use crate::meter::{Meter, Probe};
use crate::sync::{AtomicBool, Injector, Mutex, Ordering, thread};

pub(crate) struct Config {
    pub(crate) workers: usize,
    pub(crate) cores: Cores,
    pub(crate) stack_size: usize,
    /// Whether a worker can spin without taking a core from another.
    pub(crate) spins: bool,
    pub(crate) chains: bool,
    pub(crate) meter: Option<Meter>,
}

/// What the workers share.
pub(crate) struct Pool {
    config: Config,
    seats: Box<[Arc<Seat>]>,
    /// Work from threads that are not workers.
    injector: Injector<Task>,
    sleep: Sleep,
    stopping: AtomicBool,
    stand_ins: parking_lot::Mutex<StandIns>,
    this: Weak<Pool>,
}

impl Pool {
    #[inline]
    pub(crate) fn workers(&self) -> usize {
        self.config.workers
    }

    #[inline]
    pub(crate) fn meter(&self) -> Option<&Meter> {
        self.config.meter.as_ref()
    }

    /// Runs `f` on a worker: this thread if it is one.
    pub(crate) fn install<R: Send>(&self, f: impl FnOnce(&Worker) -> R + Send) -> R {
        Worker::with_current(|current| match current {
            Some(worker) if std::ptr::eq(worker.pool(), self) => f(worker),
            _ => self.hand_over(f),
        })
    }

    /// Has this thread run other tasks until `done`, if it is one of the workers.
    pub(crate) fn lend(&self, done: &dyn Fn() -> bool) {
        Worker::with_current(|current| {
            if let Some(worker) = current.filter(|worker| std::ptr::eq(worker.pool(), self)) {
                let (probe, failure) = (Probe::open(worker, 0, None), FirstFailure::new());
                failure.attempt(0, || {
                    worker.lend(done);
                    Ok::<(), Infallible>(())
                });
                if let Some(probe) = probe {
                    probe.close(worker);
                }
                let Ok(()) = failure.finish();
            }
        });
    }

    #[cold]
    fn hand_over<R: Send>(&self, f: impl FnOnce(&Worker) -> R + Send) -> R {
        let (job, result, failure) = (Mutex::new(Some(f)), Mutex::new(None), FirstFailure::new());
        self.inject(&|spawner, _| {
            let f = job.lock().take().expect("a task runs once");
            let call = || failure.attempt(0, || Ok::<R, Infallible>(f(spawner.worker)));
            let value = match self.meter() {
                Some(meter) => meter.call(spawner.worker, call),
                None => call(),
            };
            *result.lock() = value;
        });
        let Ok(()) = failure.finish();
        result.lock().take().expect("the task has run")
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let sum = |counter: fn(&Counts) -> &AtomicU64| {
            self.seats.iter().map(|seat| counter(&seat.counts).load(Ordering::Relaxed)).sum()
        };
        let (work, span) = self.meter().map(Meter::work_and_span).unwrap_or_default();
        let (tasks, steals, sleeps) = (sum(|c| &c.tasks), sum(|c| &c.steals), sum(|c| &c.sleeps));
        Statistics { tasks, steals, sleeps, work, span }
    }
}

/// Owns the threads of a pool, and joins them when dropped.
pub(crate) struct Threads {
    pool: Arc<Pool>,
    handles: Vec<thread::JoinHandle<()>>,
}

impl Threads {
    pub(crate) fn start(config: Config) -> io::Result<Self> {
        let pool = Arc::new_cyclic(|this| Pool {
            seats: (0..config.workers).map(|_| Arc::new(Seat::new())).collect(),
            injector: Injector::new(),
            sleep: Sleep::new(config.workers),
            stopping: AtomicBool::new(false),
            stand_ins: Default::default(),
            this: this.clone(),
            config,
        });
        // If a thread fails to start, dropping this stops the others.
        let mut threads = Self { pool, handles: Vec::new() };
        for index in 0..threads.pool.workers() {
            let pool = Arc::clone(&threads.pool);
            let name = format!("parfix-{index}");
            let builder = thread::Builder::new().name(name).stack_size(pool.config.stack_size);
            threads.handles.push(builder.spawn(move || {
                pool.config.cores.place(index);
                Worker::main(pool, index, |worker| worker.work_until(None));
            })?);
        }
        Ok(threads)
    }

    #[inline]
    pub(crate) fn pool(&self) -> &Pool {
        &self.pool
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.pool.stopping.store(true, Ordering::Release);
        for index in 0..self.handles.len() {
            self.pool.sleep.wake(index);
        }
        for handle in self.handles.drain(..) {
            // A worker cannot panic: tasks catch the user's panics, and abort on any other.
            let _ = handle.join();
        }
        self.pool.join_stand_ins();
    }
}
