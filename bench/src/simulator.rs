//! Replays a task graph on any number of simulated workers, by the runtime's policy: chains,
//! batches of light steps, maps claimed in order, the longest remaining path first, and waiters that
//! help only within their scope. Unlike a real worker, a simulated one compares all published tasks.
//!
//! Each strand takes as long as it did when recorded. So the simulator knows nothing of shared
//! caches or memory bandwidth, nor of work that a program skips or repeats under another schedule.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use crate::task_graph::{Kind, TaskGraph};

/// The scheduler's costs in nanoseconds, in round figures.
const STEP: u64 = 30;
const STEAL: u64 = 500;
const SPIN: u64 = 250_000;
const WAKE: u64 = 50_000;

/// A chain gives way to a path that is longer by so many cost units.
const MARGIN: f64 = 512.;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Steps(Vec<usize>),
    /// Joins in the map after this strand, as its `n`th worker.
    Map {
        opener: usize,
        n: usize,
    },
}

/// The bits of a task's remaining path, the task, and the worker that published it.
type Published = (u64, Task, usize);

/// What a worker does at one level of its stack.
#[derive(Default)]
struct Frame {
    /// The strand that follows the scope waited for.
    resume: Option<usize>,
    light: Vec<usize>,
    chain: Option<usize>,
    /// The map from which it claims items.
    map: Option<usize>,
}

struct Worker {
    frames: Vec<Frame>,
    idle_since: Option<u64>,
}

struct Simulation<'a> {
    graph: &'a TaskGraph,
    successors: Vec<Vec<usize>>,
    waits: Vec<usize>,
    /// The remaining path of each strand.
    paths: Vec<f64>,
    /// By the strand that opened their scope.
    published: BTreeMap<Option<usize>, BinaryHeap<Published>>,
    /// The unclaimed items of each map, last first.
    items: HashMap<usize, Vec<usize>>,
    workers: Vec<Worker>,
    /// When each running strand ends, and on which worker.
    running: BinaryHeap<Reverse<(u64, usize, usize)>>,
    now: u64,
}

/// The speed-up of so many workers over the graph's work, or `None` if the graph is not one that
/// an executor could have run.
pub fn speed_up(graph: &TaskGraph, workers: usize) -> Option<f64> {
    let mut successors = vec![Vec::new(); graph.strands.len()];
    let mut paths = Vec::with_capacity(graph.strands.len());
    for (index, strand) in graph.strands.iter().enumerate() {
        paths.push(match strand.kind {
            Kind::Call => f64::INFINITY,
            Kind::Step(path, _) => path,
            Kind::Item(_) | Kind::Resume => paths[strand.after[0]],
        });
        strand.after.iter().for_each(|&before| successors[before].push(index));
    }
    let worker = |_| Worker { frames: vec![Frame::default()], idle_since: Some(0) };
    let mut simulation = Simulation {
        graph,
        successors,
        waits: graph.strands.iter().map(|strand| strand.after.len()).collect(),
        paths,
        published: BTreeMap::new(),
        items: HashMap::new(),
        workers: (0..workers).map(worker).collect(),
        running: BinaryHeap::new(),
        now: 0,
    };
    let finished = simulation.run();
    (finished == graph.strands.len()).then(|| graph.work() as f64 / simulation.now as f64)
}

impl Simulation<'_> {
    /// Returns how many strands ran.
    fn run(&mut self) -> usize {
        let roots = (0..self.waits.len()).filter(|&strand| self.waits[strand] == 0).collect();
        self.offer(0, roots);
        let mut finished = 0;
        loop {
            (0..self.workers.len()).for_each(|worker| self.employ(worker));
            let Some(Reverse((time, worker, strand))) = self.running.pop() else { return finished };
            self.now = time;
            finished += 1;
            self.finish(worker, strand);
            self.employ(worker);
        }
    }

    fn frame(&mut self, worker: usize) -> &mut Frame {
        self.workers[worker].frames.last_mut().expect("the first frame waits for nothing")
    }

    fn finish(&mut self, worker: usize, strand: usize) {
        self.workers[worker].idle_since = Some(self.now);
        let (mut steps, mut items) = (Vec::new(), Vec::new());
        for next in std::mem::take(&mut self.successors[strand]) {
            self.waits[next] -= 1;
            match self.graph.strands[next].kind {
                Kind::Resume if self.graph.strands[next].after[0] == strand => {
                    self.workers[worker]
                        .frames
                        .push(Frame { resume: Some(next), ..Frame::default() });
                }
                Kind::Item(index) => items.push((Reverse(index), next)),
                Kind::Call | Kind::Step(..) if self.waits[next] == 0 => steps.push(next),
                _ => {}
            }
        }
        if !items.is_empty() {
            items.sort();
            self.items.insert(strand, items.into_iter().map(|(_, item)| item).collect());
            self.start(worker, Task::Map { opener: strand, n: 1 });
        }
        self.offer(worker, steps);
    }

    fn publish(&mut self, worker: usize, task: Task) {
        let (scope, path) = match &task {
            Task::Steps(steps) => (self.graph.strands[steps[0]].opener, self.paths[steps[0]]),
            Task::Map { opener, .. } => (Some(*opener), self.paths[*opener]),
        };
        self.published.entry(scope).or_default().push((path.to_bits(), task, worker));
    }

    /// Keeps the most critical step and the last light ones, and publishes the rest.
    fn offer(&mut self, worker: usize, mut ready: Vec<usize>) {
        ready.extend(self.frame(worker).chain.take());
        ready.sort_by(|&a, &b| self.paths[b].total_cmp(&self.paths[a]));
        let (mut batch, mut total) = (Vec::new(), 0.);
        for strand in ready {
            match self.graph.strands[strand].kind {
                Kind::Step(_, weight) if weight < 1. => {
                    if total >= 1. {
                        self.publish(worker, Task::Steps(std::mem::take(&mut batch)));
                        total = 0.;
                    }
                    batch.push(strand);
                    total += weight;
                }
                _ if self.frame(worker).chain.is_some() => {
                    self.publish(worker, Task::Steps(vec![strand]))
                }
                _ => self.frame(worker).chain = Some(strand),
            }
        }
        if total >= 1. && self.frame(worker).chain.is_some() {
            self.publish(worker, Task::Steps(batch));
        } else {
            self.frame(worker).light.extend(batch);
        }
    }

    fn start(&mut self, worker: usize, task: Task) {
        match task {
            Task::Steps(steps) => self.frame(worker).light = steps,
            Task::Map { opener, n } => {
                self.frame(worker).map = Some(opener);
                if self.items[&opener].len() > 1 && n < self.workers.len() {
                    self.publish(worker, Task::Map { opener, n: n + 1 });
                }
            }
        }
    }

    /// Gives an idle worker its next strand, if there is one for it.
    fn employ(&mut self, worker: usize) {
        let Some(since) = self.workers[worker].idle_since else { return };
        let mut delay = STEP + if self.now - since > SPIN { WAKE } else { 0 };
        let strand = loop {
            if let Some(strand) = self.next_in_frame(worker) {
                break strand;
            }
            let Some((_, task, publisher)) = self.take(worker) else { return };
            delay += if publisher == worker { 0 } else { STEAL };
            self.start(worker, task);
        };
        self.workers[worker].idle_since = None;
        let end = self.now + delay + self.graph.strands[strand].nanoseconds;
        self.running.push(Reverse((end, worker, strand)));
    }

    fn next_in_frame(&mut self, worker: usize) -> Option<usize> {
        if let Frame { light, chain: Some(strand), .. } = self.frame(worker)
            && light.is_empty()
        {
            let strand = *strand;
            if let Some(waiter) = self.stranded_waiter(worker, strand) {
                self.frame(worker).chain = None;
                self.frame(waiter).light.push(strand);
                self.employ(waiter);
                return self.next_in_frame(worker);
            }
            let best =
                self.published.get(&self.graph.strands[strand].opener).and_then(|h| h.peek());
            if best.is_some_and(|best| f64::from_bits(best.0) > self.paths[strand] + MARGIN) {
                self.frame(worker).chain = None;
                self.publish(worker, Task::Steps(vec![strand]));
                return None;
            }
        }
        let frames = &mut self.workers[worker].frames;
        let frame = frames.last_mut()?;
        let claim = || self.items.get_mut(&frame.map?)?.pop();
        if let Some(strand) = frame.light.pop().or_else(|| frame.chain.take()).or_else(claim) {
            return Some(strand);
        }
        let resume = frame.resume.filter(|&resume| self.waits[resume] == 0)?;
        frames.pop();
        Some(resume)
    }

    /// Another worker that idles in wait for the scope of `strand`, while tasks are published.
    fn stranded_waiter(&self, worker: usize, strand: usize) -> Option<usize> {
        let strands = &self.graph.strands;
        let is_stranded = |other: &Worker| {
            let awaited = other.frames.last().and_then(|frame| frame.resume);
            let opener = awaited.map(|resume| strands[resume].after[0]);
            other.idle_since.is_some() && opener.is_some() && opener == strands[strand].opener
        };
        let waiter = self.workers.iter().position(is_stranded).filter(|&other| other != worker)?;
        let mut filled = self.published.iter().filter(|(_, heap)| !heap.is_empty()).peekable();
        (filled.peek().is_some() && filled.all(|(&scope, _)| !self.may_take(waiter, scope)))
            .then_some(waiter)
    }

    /// The most urgent task that the worker may take, and of equal ones the outermost.
    fn take(&mut self, worker: usize) -> Option<Published> {
        self.published.retain(|_, heap| !heap.is_empty());
        let allowed = self.published.iter().filter(|(scope, _)| self.may_take(worker, **scope));
        let (&scope, _) = allowed.rev().max_by_key(|(_, heap)| heap.peek().map(|task| task.0))?;
        self.published.get_mut(&scope)?.pop()
    }

    fn may_take(&self, worker: usize, scope: Option<usize>) -> bool {
        let strands = &self.graph.strands;
        let resume = self.workers[worker].frames.last().and_then(|frame| frame.resume);
        resume.is_none_or(|resume| {
            let mut scopes = std::iter::successors(scope, |&opener| strands[opener].opener);
            scopes.any(|opener| opener == strands[resume].after[0])
        })
    }
}
