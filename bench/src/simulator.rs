//! Replays a task graph on any number of simulated workers, by the runtime's policy: chains,
//! batches of light steps, maps claimed in order, and waiters that help only within their scope.
//!
//! Each strand takes as long as it did when recorded. So the simulator knows nothing of shared
//! caches or memory bandwidth, nor of work that a program skips or repeats under another schedule.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};

use crate::task_graph::{Kind, TaskGraph};

/// The scheduler's costs in nanoseconds, in round figures.
const STEP: u64 = 30;
const STEAL: u64 = 500;
const SPIN: u64 = 250_000;
const WAKE: u64 = 50_000;

enum Task {
    Steps(Vec<usize>),
    /// Joins in the map after this strand, as its `n`th worker.
    Map {
        opener: usize,
        n: usize,
    },
}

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
    deque: VecDeque<Task>,
    idle_since: Option<u64>,
}

struct Simulation<'a> {
    graph: &'a TaskGraph,
    successors: Vec<Vec<usize>>,
    waits: Vec<usize>,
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
    for (index, strand) in graph.strands.iter().enumerate() {
        strand.after.iter().for_each(|&before| successors[before].push(index));
    }
    let worker =
        |_| Worker { frames: vec![Frame::default()], deque: VecDeque::new(), idle_since: Some(0) };
    let mut simulation = Simulation {
        graph,
        successors,
        waits: graph.strands.iter().map(|strand| strand.after.len()).collect(),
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

    fn priority_and_weight(&self, strand: usize) -> (f32, f32) {
        match self.graph.strands[strand].kind {
            Kind::Step(priority, weight) => (priority, weight),
            _ => (0., 1.),
        }
    }

    /// Keeps the most critical step and the last light ones, and publishes the rest.
    fn offer(&mut self, worker: usize, mut ready: Vec<usize>) {
        ready.extend(self.frame(worker).chain.take());
        ready.sort_by(|&a, &b| {
            self.priority_and_weight(b).0.total_cmp(&self.priority_and_weight(a).0)
        });
        let (mut batch, mut total) = (Vec::new(), 0.);
        for strand in ready {
            let weight = self.priority_and_weight(strand).1;
            if weight < 1. {
                if total >= 1. {
                    self.workers[worker].deque.push_back(Task::Steps(std::mem::take(&mut batch)));
                    total = 0.;
                }
                batch.push(strand);
                total += weight;
            } else if self.frame(worker).chain.is_some() {
                self.workers[worker].deque.push_back(Task::Steps(vec![strand]));
            } else {
                self.frame(worker).chain = Some(strand);
            }
        }
        if total >= 1. && self.frame(worker).chain.is_some() {
            self.workers[worker].deque.push_back(Task::Steps(batch));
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
                    self.workers[worker].deque.push_back(Task::Map { opener, n: n + 1 });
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
            let own =
                self.workers[worker].deque.back().is_some_and(|task| self.may_take(worker, task));
            let task = if own {
                self.workers[worker].deque.pop_back()
            } else {
                delay += STEAL;
                self.steal(worker)
            };
            let Some(task) = task else { return };
            self.start(worker, task);
        };
        self.workers[worker].idle_since = None;
        let end = self.now + delay + self.graph.strands[strand].nanoseconds;
        self.running.push(Reverse((end, worker, strand)));
    }

    fn next_in_frame(&mut self, worker: usize) -> Option<usize> {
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

    fn steal(&mut self, thief: usize) -> Option<Task> {
        let count = self.workers.len();
        let offers = |&victim: &usize| {
            self.workers[victim].deque.front().is_some_and(|task| self.may_take(thief, task))
        };
        let victim = (1..count).map(|offset| (thief + offset) % count).find(offers)?;
        self.workers[victim].deque.pop_front()
    }

    fn may_take(&self, worker: usize, task: &Task) -> bool {
        let strands = &self.graph.strands;
        let scope = match task {
            Task::Steps(steps) => strands[steps[0]].opener,
            // An invitation to a map that is over is dropped by whoever meets it.
            Task::Map { opener, .. } if self.items[opener].is_empty() => return true,
            Task::Map { opener, .. } => Some(*opener),
        };
        let resume = self.workers[worker].frames.last().and_then(|frame| frame.resume);
        resume.is_none_or(|resume| {
            let mut scopes = std::iter::successors(scope, |&opener| strands[opener].opener);
            scopes.any(|opener| opener == strands[resume].after[0])
        })
    }
}
