//! A top-down solver without a stack, whose evaluations run side by side.
//!
//! An unknown that is being solved waits for those that it last read, and is evaluated again only
//! if one of them has changed. If it reads one that waits for it, a cycle closes: it takes the
//! present value, and that *head* is iterated until it is stable. Whenever a head changes, all that
//! depends on it is unsolved again.
//!
//! In a round, the equations of some ready unknowns run in parallel on values that do not change.
//! All else happens on one thread in a fixed order, so no schedule can show.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use super::context::{Contribution, Evaluation, Table};
use super::growth::Growth;
use super::levels::Levels;
use super::waits::Waits;
use super::{Error, Id, System};
use crate::{Executor, Lattice};

/// A run is *in vain* if it has to wait, and only for unknowns that others had asked for already.
/// One at a time, few would be. So a round has only as many runs as the credit could pay for. Each
/// unknown that is found or solved earns one, and a run in vain costs this much.
const VAIN_RUN: usize = 2;
const FIRST_CREDIT: usize = 8 * VAIN_RUN;

type Evaluate<'a, K, S, E> = &'a (dyn Fn(&K, &Table<K, S>) -> Evaluation<K, S, E> + Sync);

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Unsolved,
    Solving,
    /// Its value covers its equation, and all that it read is solved or is a head being iterated.
    Solved,
}

struct Unknown<K, S, E> {
    status: Status,
    /// Whether it must be solved in the end: the caller asked for it, or it has contributions.
    is_root: bool,
    /// Whether contributions have come that its value has not taken in.
    has_news: bool,
    /// Counts the changes of its value.
    version: u64,
    growth: Growth<S>,
    /// Those that were solved with its present value.
    readers: BTreeSet<Id>,
    last: Option<Run<K, S, E>>,
}

/// The last evaluation of an unknown.
struct Run<K, S, E> {
    number: u64,
    /// Each with the version that it had.
    reads: Vec<(Id, u64)>,
    /// The contributions that are yet to take effect, and where the others went.
    contributions: VecDeque<Contribution<K, S>>,
    targets: Vec<Id>,
    /// Until the unknown is solved with it.
    result: Option<Result<S, E>>,
}

struct Solver<'a, K, S, E> {
    system: &'a System<'a, K, S, E>,
    table: Table<K, S>,
    unknowns: Vec<Unknown<K, S, E>>,
    waits: Waits,
    levels: Levels,
    /// Those being solved that wait for nothing: to be looked at, and to be evaluated. The last of
    /// the ready ones go first, so that a narrow round goes deep.
    released: VecDeque<Id>,
    ready: Vec<Id>,
    credit: usize,
    /// How many runs there were, and how many times solving an unknown has started.
    runs: u64,
    starts: u64,
}

pub(super) fn solve<K: Clone + Ord + Send + Sync, S: Lattice, E: Send>(
    executor: &Executor,
    system: &System<'_, K, S, E>,
    roots: impl IntoIterator<Item = K>,
    evaluate: Evaluate<'_, K, S, E>,
) -> Result<BTreeMap<K, S>, Error<K, E>> {
    let (ids, keys, values, unknowns, waits, levels, released, ready) = Default::default();
    let table = Table { ids, keys, values, bottom: Arc::new(S::bottom()) };
    let (credit, runs, starts) = (FIRST_CREDIT, 0, 0);
    let mut solver =
        Solver { system, table, unknowns, waits, levels, released, ready, credit, runs, starts };
    let roots: Vec<Id> = roots.into_iter().map(|key| solver.root(key)).collect();
    executor.install(|| solver.run(executor, evaluate))?;
    Ok(solver.into_values(roots))
}

impl<K: Clone + Ord + Send + Sync, S: Lattice, E: Send> Solver<'_, K, S, E> {
    fn run(
        &mut self,
        executor: &Executor,
        evaluate: Evaluate<'_, K, S, E>,
    ) -> Result<(), Error<K, E>> {
        let mut next_ordering = 0;
        loop {
            if let Some(id) = self.released.pop_front() {
                self.examine(id)?;
            } else if !self.ready.is_empty() {
                self.round(executor, evaluate)?;
            } else if self.levels.is_empty() {
                return Ok(());
            } else {
                // Ordering takes time in proportion to the unknowns, so it is spaced by as much.
                if self.starts >= next_ordering {
                    next_ordering = self.starts + self.unknowns.len() as u64 / 2;
                    self.levels.update(self.unknowns.len(), flows(&self.unknowns));
                }
                self.take_news();
            }
        }
    }

    fn round(
        &mut self,
        executor: &Executor,
        evaluate: Evaluate<'_, K, S, E>,
    ) -> Result<(), Error<K, E>> {
        let width = (self.credit / VAIN_RUN).clamp(1, self.ready.len());
        let ids = self.ready.split_off(self.ready.len() - width);
        let (system, table) = (self.system, &self.table);
        let evaluations = executor.try_map(&ids, |&id| match system.is_cancelled() {
            true => Err(Error::Cancelled),
            false => Ok(evaluate(&table.keys[id], table)),
        })?;
        // The versions are noted before any value changes.
        for (&id, Evaluation { reads, contributions, result }) in ids.iter().zip(evaluations) {
            let with_version = |key| {
                let id = self.id(key);
                (id, self.unknowns[id].version)
            };
            let reads = reads.into_iter().map(with_version).collect();
            let (contributions, targets) = (contributions.into(), Vec::new());
            self.runs += 1;
            self.unknowns[id].last = Some(Run {
                number: self.runs,
                reads,
                contributions,
                targets,
                result: Some(result),
            });
        }
        for id in ids {
            let starts = self.starts;
            if !self.examine(id)? && self.starts == starts {
                self.credit = self.credit.saturating_sub(VAIN_RUN);
            }
        }
        Ok(())
    }

    /// Has an unknown wait, or be evaluated, or takes its result. Returns whether it was the last.
    fn examine(&mut self, id: Id) -> Result<bool, Error<K, E>> {
        let Some(mut run) = self.unknowns[id].last.take() else {
            self.ready.push(id);
            return Ok(false);
        };
        let (mut waits, mut valid) = (false, run.reads.len());
        for (at, &(read, version)) in run.reads.iter().enumerate() {
            let must_wait = self.demand(id, read);
            waits |= must_wait;
            if must_wait || self.unknowns[read].version != version {
                valid = valid.min(at);
            }
        }
        while let Some(Contribution { to, value, .. }) =
            run.contributions.pop_front_if(|contribution| contribution.after <= valid)
        {
            run.targets.push(self.contribute((id, run.number), to, value)?);
        }
        let holds = valid == run.reads.len();
        self.unknowns[id].last = Some(run);
        if holds {
            self.take_result(id)?;
        } else if !waits {
            self.ready.push(id);
        }
        Ok(holds)
    }

    /// Has `read` solved for `reader`. Returns whether the reader must wait.
    fn demand(&mut self, reader: Id, read: Id) -> bool {
        match self.unknowns[read].status {
            Status::Solved => false,
            Status::Unsolved => {
                self.start(read, Some(reader));
                true
            }
            Status::Solving => {
                let waits = self.waits.wait(reader, read);
                self.unknowns[read].growth.is_head |= !waits;
                waits
            }
        }
    }

    fn start(&mut self, id: Id, reader: Option<Id>) {
        self.unknowns[id].status = Status::Solving;
        self.unknowns[id].growth.start();
        self.waits.start(id, reader);
        self.released.push_back(id);
        self.starts += 1;
    }

    /// The last run of `id` read the present values.
    fn take_result(&mut self, id: Id) -> Result<(), Error<K, E>> {
        let (unknown, key, value) =
            (&mut self.unknowns[id], &self.table.keys[id], &self.table.values[id]);
        let (run, is_head) = (unknown.last.as_mut().expect("it has run"), unknown.growth.is_head);
        let result = run.result.take().transpose();
        let result = result.map_err(|error| Error::Equation { key: key.clone(), error })?;
        if std::mem::take(&mut unknown.has_news) || result.is_some() {
            // A head may be narrowed by the same result.
            run.result = result.as_ref().filter(|_| is_head).cloned().map(Ok);
            let mut next = result.unwrap_or_else(|| S::clone(value));
            unknown.growth.received.iter().for_each(|received| next.join(received));
            if let Some(changed) = unknown.growth.advance((self.system, key), value, next)? {
                self.table.values[id] = Arc::new(changed);
                unknown.version += 1;
                // Only a head has readers that are solved while it is not.
                if is_head {
                    self.unsolve_readers(id);
                    self.released.push_back(id);
                    return Ok(());
                }
            }
        }
        self.finish(id);
        Ok(())
    }

    fn finish(&mut self, id: Id) {
        let mut run = self.unknowns[id].last.take().expect("it has run");
        run.result = None;
        run.reads.iter().for_each(|&(read, _)| _ = self.unknowns[read].readers.insert(id));
        (self.unknowns[id].last, self.unknowns[id].status) = (Some(run), Status::Solved);
        self.waits.finish(id, |waiter| self.released.push_back(waiter));
        self.credit += 1;
    }

    fn unsolve_readers(&mut self, id: Id) {
        let mut stack = vec![id];
        while let Some(id) = stack.pop() {
            for reader in std::mem::take(&mut self.unknowns[id].readers) {
                let unknown = &mut self.unknowns[reader];
                if unknown.status == Status::Solved {
                    unknown.status = Status::Unsolved;
                    stack.push(reader);
                    if unknown.is_root {
                        self.levels.postpone(reader);
                    }
                }
            }
        }
    }

    /// News for an unknown that is solved waits until nothing else is to be done. Its readers then
    /// run again once for many contributions.
    fn contribute(&mut self, from: (Id, u64), to: K, value: S) -> Result<Id, Error<K, E>> {
        let id = self.root(to);
        let unknown = &mut self.unknowns[id];
        if unknown.growth.receive((self.system, &self.table.keys[id]), from, value)? {
            unknown.has_news = true;
            if unknown.status == Status::Solved {
                self.levels.postpone(id);
            }
        }
        Ok(id)
    }

    fn take_news(&mut self) {
        let ids = self.levels.take_lowest();
        for &id in &ids {
            if self.unknowns[id].has_news {
                self.unknowns[id].status = Status::Unsolved;
                self.unsolve_readers(id);
            }
        }
        for id in ids {
            if self.unknowns[id].status == Status::Unsolved {
                self.start(id, None);
            }
        }
    }

    fn root(&mut self, key: K) -> Id {
        let id = self.id(key);
        let was_root = std::mem::replace(&mut self.unknowns[id].is_root, true);
        if !was_root && self.unknowns[id].status == Status::Unsolved {
            self.start(id, None);
        }
        id
    }

    fn id(&mut self, key: K) -> Id {
        *self.table.ids.entry(key).or_insert_with_key(|key| {
            self.table.keys.push(key.clone());
            self.table.values.push(Arc::clone(&self.table.bottom));
            self.unknowns.push(Unknown {
                status: Status::Unsolved,
                is_root: false,
                has_news: false,
                version: 0,
                growth: Growth::new(),
                readers: BTreeSet::new(),
                last: None,
            });
            self.waits.push();
            self.credit += 1;
            self.unknowns.len() - 1
        })
    }

    /// Leaves out the unknowns that only an earlier run asked for.
    fn into_values(self, mut needed: Vec<Id>) -> BTreeMap<K, S> {
        let mut is_needed = vec![false; self.unknowns.len()];
        while let Some(id) = needed.pop() {
            if !std::mem::replace(&mut is_needed[id], true) {
                debug_assert!(self.unknowns[id].status == Status::Solved);
                let run = self.unknowns[id].last.as_ref().expect("it is solved");
                needed
                    .extend(run.reads.iter().map(|read| read.0).chain(run.targets.iter().copied()));
            }
        }
        let all = self.table.keys.into_iter().zip(self.table.values).zip(is_needed);
        all.filter(|entry| entry.1)
            .map(|((key, value), _)| (key, Arc::unwrap_or_clone(value)))
            .collect()
    }
}

/// From each unknown to those that read it, and to those that it contributes to.
fn flows<K, S, E>(unknowns: &[Unknown<K, S, E>]) -> impl Iterator<Item = (Id, Id)> {
    let runs = unknowns.iter().enumerate().filter_map(|(id, u)| Some((id, u.last.as_ref()?)));
    runs.flat_map(|(id, run)| {
        let reads = run.reads.iter().map(move |&(read, _)| (read, id));
        reads.chain(run.targets.iter().map(move |&target| (id, target)))
    })
}
