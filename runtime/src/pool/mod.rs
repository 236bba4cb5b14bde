//! The workers: threads, queues and stealing. Knows nothing of graphs.

mod scope;
mod sleep;
mod worker;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use core_affinity::CoreId;
use crossbeam_utils::CachePadded;

pub(crate) use self::scope::Spawner;
use self::scope::{ScopeId, Task};
use self::sleep::Sleep;
pub(crate) use self::worker::Worker;
use crate::Statistics;
use crate::failure::FirstFailure;
use crate::meter::{Meter, Probe};
use crate::sync::{self, AtomicBool, Deque, Injector, Mutex, Ordering, Stealer, thread};

pub(crate) struct Config {
    pub(crate) workers: usize,
    /// Where to pin each worker; empty for nowhere.
    pub(crate) cores: Vec<CoreId>,
    pub(crate) stack_size: usize,
    /// Whether a worker can spin without taking a core from another.
    pub(crate) spins: bool,
    pub(crate) chains: bool,
    pub(crate) meter: Option<Meter>,
}

/// What the workers share.
pub(crate) struct Pool {
    config: Config,
    seats: Box<[CachePadded<Seat>]>,
    /// Work from threads that are not workers.
    injector: Injector<Task>,
    sleep: Sleep,
    stopping: AtomicBool,
}

/// What others see of a worker.
struct Seat {
    stealer: Stealer<Task>,
    /// Scopes that all the tasks in the deque lie within, outermost first: those around the last
    /// task that the worker took from elsewhere.
    lineage: Mutex<Vec<ScopeId>>,
    counts: CachePadded<Counts>,
}

/// Written by one worker. They order nothing, so the models need not see them.
#[derive(Default)]
struct Counts {
    tasks: AtomicU64,
    steals: AtomicU64,
    sleeps: AtomicU64,
}

fn count(counter: &AtomicU64) {
    counter.store(counter.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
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
                let probe = Probe::open(worker, 0, None);
                worker.lend(done);
                if let Some(probe) = probe {
                    probe.close(worker);
                }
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
        let deques: Vec<_> = (0..config.workers).map(|_| Deque::new_lifo()).collect();
        let seat = |deque: &Deque<Task>| {
            let lineage = Mutex::new(Vec::new());
            CachePadded::new(Seat { stealer: deque.stealer(), lineage, counts: Default::default() })
        };
        let pool = Pool {
            seats: deques.iter().map(seat).collect(),
            injector: Injector::new(),
            sleep: Sleep::new(config.workers),
            stopping: AtomicBool::new(false),
            config,
        };
        // If a thread fails to start, dropping this stops the others.
        let mut threads = Self { pool: Arc::new(pool), handles: Vec::new() };
        for (index, deque) in deques.into_iter().enumerate() {
            let pool = Arc::clone(&threads.pool);
            let name = format!("parfix-{index}");
            let builder = thread::Builder::new().name(name).stack_size(pool.config.stack_size);
            threads.handles.push(builder.spawn(move || {
                if let Some(&core) = pool.config.cores.get(index).filter(|_| sync::REAL) {
                    core_affinity::set_for_current(core);
                }
                Worker::main(pool, index, deque);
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
    }
}
