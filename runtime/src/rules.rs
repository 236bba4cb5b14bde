//! The parallel engine: the paper's four rules on atomic counters.
//!
//! A counter holds how many signals its element still waits for, so whoever brings it to zero owns
//! the element. Each signal releases the values written so far and the last one acquires them all;
//! there is no other lock on a value.
//!
//! The paper resets a whole component for each iteration. Here an element re-arms its own counter
//! as it fires, for its inner predecessors only. A side entry stays signalled until the outermost
//! component that it enters stabilises. Either way a counter is re-armed before anything is
//! released that could lead to its next signal.

#![allow(unsafe_code)]

use crate::board::{Board, Outcome, System};
use crate::chains::{Chains, GRAIN};
use crate::failure::FirstFailure;
use crate::meter::Probe;
use crate::pace::Timings;
use crate::plan::Kind;
use crate::pool::{MARGIN, Spawner, Worker};
use crate::ready::{Entry, Ready};
use crate::sync::{AtomicU32, Ordering, Stopwatch};
use crate::{Error, trace};

/// After so many iterations a loop lets all other work go first. It may be endless, and the solve
/// must still reach a failure that comes before it in the order.
const LONG_LOOP: u32 = 64;

/// Finishes a solve in which the sequential engine would run the position `start` next.
pub(crate) fn run<S: System>(
    worker: &Worker,
    board: &mut Board<'_, S>,
    chains: &Chains,
    start: u32,
    timings: Option<&Timings>,
) -> Result<(), Error<S::Error>> {
    let (counters, first) = init(board, chains, start);
    let probe = Probe::open(worker, counters.len(), board.plan().name.as_ref());
    let (ready, failure) = (Ready::new(worker.path.get()), FirstFailure::new());
    let solve = Solve { board, chains, counters, ready, probe, timings, failure };
    worker.scope(
        |spawner| {
            let mut task = Task::new(&solve, spawner, List::default());
            task.offer(first.into_iter());
            task.run();
        },
        &|spawner, _| Task::new(&solve, spawner, List(Some(solve.ready.take(spawner)))).run(),
    );
    if let Some(probe) = solve.probe {
        probe.close(worker);
    }
    solve.failure.finish()
}

/// Rule `Init`, as if the elements before `start` and the skipped ones had fired. Returns the ready
/// ones too.
fn init<S: System>(board: &Board<'_, S>, chains: &Chains, start: u32) -> (Vec<Counter>, Vec<u32>) {
    let elements = 0..chains.links.len() as u32;
    let has_fired = |element: u32| element < start || board.skips(element);
    let mut waits: Vec<u32> = chains.links.iter().map(|link| link.predecessors).collect();
    for &to in elements.clone().filter(|&e| has_fired(e)).flat_map(|e| chains.successors(e)) {
        waits[to as usize] -= u32::from(to >= start);
    }
    for entry in &chains.side_entries {
        waits[entry.to as usize] -= u32::from(entry.to < start && start <= entry.exit);
    }
    let ready = elements.filter(|&e| !has_fired(e) && waits[e as usize] == 0).collect();
    let counter = |waits| Counter { waits: AtomicU32::new(waits), next: AtomicU32::new(0) };
    (waits.into_iter().map(counter).collect(), ready)
}

struct Solve<'a, S: System> {
    board: &'a Board<'a, S>,
    chains: &'a Chains,
    counters: Vec<Counter>,
    ready: Ready,
    probe: Option<Probe<'a>>,
    timings: Option<&'a Timings>,
    failure: FirstFailure<Error<S::Error>>,
}

struct Counter {
    waits: AtomicU32,
    /// The next element of the [`List`] that this one is in, or itself at the end.
    next: AtomicU32,
}

/// Ready elements, linked through their counters so that one word hands them all over.
#[derive(Default)]
struct List(Option<u32>);

impl List {
    fn push(&mut self, counters: &[Counter], element: u32) {
        let next = self.0.replace(element).unwrap_or(element);
        counters[element as usize].next.store(next, Ordering::Relaxed);
    }

    fn pop(&mut self, counters: &[Counter]) -> Option<u32> {
        let element = self.0?;
        let next = counters[element as usize].next.load(Ordering::Relaxed);
        self.0 = (next != element).then_some(next);
        Some(element)
    }
}

/// One worker's walk along a chain.
struct Task<'a, S: System> {
    solve: &'a Solve<'a, S>,
    spawner: &'a Spawner<'a>,
    /// Run first: they are soon done, and may make heavier elements ready for other workers.
    light: List,
    /// The most critical heavy element that is ready.
    chain: Option<u32>,
}

impl<'a, S: System> Task<'a, S> {
    fn new(solve: &'a Solve<'a, S>, spawner: &'a Spawner<'a>, light: List) -> Self {
        Self { solve, spawner, light, chain: None }
    }

    fn run(mut self) {
        let Solve { board, chains, ready, failure, probe, timings, .. } = self.solve;
        while let Some(element) = self.next() {
            let link = &chains.links[element as usize];
            self.spawner.worker.path.set(ready.caller.of_step(link.priority, link.rest, link.runs));
            // SAFETY: an element becomes ready once per signal of all its predecessors, or by its
            // exit, and they happen before it. It cannot become ready again until the exit of a
            // component around it has fired, which waits for all of that component.
            let step = || unsafe { board.step(element) };
            let attempt = || failure.attempt(element as usize, step);
            let outcome = match (probe, timings) {
                (None, None) => attempt(),
                _ => self.measure(element, attempt),
            };
            let Some(outcome) = outcome else { continue };
            match (outcome, board.plan().steps[element as usize].kind) {
                (Outcome::Again { head, iterations }, _) => {
                    self.comp_not_stabilized(element, head, iterations);
                }
                (Outcome::Done, Kind::Exit { .. }) => self.comp_stabilized(element),
                (Outcome::Done, _) => self.non_exit(element),
            }
        }
    }

    /// Follows the chain, unless a published element has a clearly longer path before it, or the
    /// solve's waiter could follow it while this worker does what the waiter may not.
    fn next(&mut self) -> Option<u32> {
        let Solve { chains, counters, ready, .. } = self.solve;
        if self.light.0.is_none() {
            let element = self.chain.take()?;
            if self.spawner.waiter_is_stranded() {
                ready.hand_over(self.spawner, self.entry(element));
                return None;
            }
            let link = &chains.links[element as usize];
            if ready.best() <= link.priority + MARGIN as f32 * link.runs {
                return Some(element);
            }
            self.light = List(Some(ready.exchange(self.spawner, self.entry(element))));
        }
        self.light.pop(counters)
    }

    /// Rule `NonExit`.
    fn non_exit(&mut self, element: u32) {
        self.rearm(element);
        self.signal_successors(element);
    }

    /// Rule `CompStabilized`.
    fn comp_stabilized(&mut self, exit: u32) {
        self.rearm(exit);
        for entry in self.solve.chains.side_entries_of(exit) {
            self.solve.counters[entry.to as usize].waits.fetch_add(1, Ordering::Relaxed);
        }
        self.signal_successors(exit);
    }

    /// Rule `CompNotStabilized`. The head goes last: a late re-arm would erase a signal.
    fn comp_not_stabilized(&mut self, exit: u32, head: u32, iterations: u32) {
        self.rearm(exit);
        if iterations.is_multiple_of(LONG_LOOP) {
            List::default().push(&self.solve.counters, head);
            self.solve.ready.publish(self.spawner, Entry::last(head));
        } else {
            self.offer([head].into_iter());
        }
    }

    fn rearm(&self, element: u32) {
        let inner = self.solve.chains.links[element as usize].inner_predecessors;
        self.solve.counters[element as usize].waits.store(inner, Ordering::Relaxed);
    }

    fn signal_successors(&mut self, element: u32) {
        let Solve { board, chains, counters, .. } = self.solve;
        let successors = chains.successors(element).iter().copied().filter(|&to| !board.skips(to));
        // A lone predecessor has nobody to agree with.
        let is_last_signal = |&to: &u32| {
            chains.links[to as usize].predecessors == 1
                || counters[to as usize].waits.fetch_sub(1, Ordering::AcqRel) == 1
        };
        self.offer(successors.filter(is_last_signal));
    }

    /// Keeps the most critical of the ready elements and a few light ones, and publishes the rest.
    fn offer(&mut self, ready: impl Iterator<Item = u32>) {
        let Solve { chains, counters, .. } = self.solve;
        let link = |element: u32| &chains.links[element as usize];
        let (mut batch, mut weight, mut priority) = (List::default(), 0, 0f32);
        for element in ready {
            if !self.spawner.follows_chains() {
                self.publish(element);
            } else if link(element).weight < GRAIN {
                if let Some(first) = batch.0.take_if(|_| weight >= GRAIN) {
                    self.solve.ready.publish(self.spawner, Entry::new(first, priority));
                    (weight, priority) = (0, 0.);
                }
                batch.push(counters, element);
                weight += link(element).weight;
                priority = priority.max(link(element).priority);
            } else if let Some(kept) = self.chain {
                let overtakes = link(element).priority > link(kept).priority;
                self.chain = Some(if overtakes { element } else { kept });
                self.publish(if overtakes { kept } else { element });
            } else {
                self.chain = Some(element);
            }
        }
        if let Some(first) = batch.0.take_if(|_| weight >= GRAIN && self.chain.is_some()) {
            self.solve.ready.publish(self.spawner, Entry::new(first, priority));
        }
        while let Some(element) = batch.pop(counters) {
            self.light.push(counters, element);
        }
    }

    fn publish(&self, element: u32) {
        self.solve.ready.publish(self.spawner, self.entry(element));
    }

    /// Makes a list of one element.
    fn entry(&self, element: u32) -> Entry {
        List::default().push(&self.solve.counters, element);
        let priority = self.solve.chains.links[element as usize].priority;
        Entry::new(element, if self.spawner.follows_chains() { priority } else { 0. })
    }

    #[cold]
    fn measure(&self, element: u32, step: impl FnOnce() -> Option<Outcome>) -> Option<Outcome> {
        let Solve { chains, probe, timings, .. } = self.solve;
        let timed = || {
            let Some(timings) = timings else { return step() };
            let (stopwatch, outcome) = (Stopwatch::start(), step());
            timings.add(element, stopwatch.nanoseconds());
            outcome
        };
        let Some(probe) = probe else { return timed() };
        let priority = self.spawner.worker.path.get().before;
        let weight = chains.links[element as usize].weight as f32 / GRAIN as f32;
        let part = (element as usize, trace::Kind::Step { priority, weight });
        probe.measure(self.spawner.worker, part, timed, |outcome| match outcome {
            Some(Outcome::Done) => chains.successors(element).to_vec(),
            Some(Outcome::Again { head, .. }) => vec![*head],
            None => Vec::new(),
        })
    }
}
