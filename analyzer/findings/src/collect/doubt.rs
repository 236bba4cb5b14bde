//! Telling errors from failures that may only look certain.
//!
//! A failure is certain where every execution that gets there fails. But perhaps none does, and the
//! analysis merely could not rule the way out. So think of a game: input chooses the way at a real
//! fork, and an opponent does at a guessed one. A failure is an error if input can force its way to
//! it, in its routine and in each caller.

use std::cell::RefCell;

use fixedbitset::FixedBitSet;
use parfix_engine::verdicts::{Callee, Fork, Record, Visit};
use parfix_facts::{Cfg, Facts};
use parfix_ir::Terminator;
use rustc_hash::FxHashMap;

/// Callees are followed this deep. Below that they are taken to guess.
const MAX_DEPTH: u32 = 24;

pub(super) struct Judge<'j> {
    facts: &'j Facts<'j>,
    visits: &'j [Visit<'j>],
    /// By record and question: the answers so far.
    answers: RefCell<FxHashMap<(*const Record, Question), bool>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Reaches(u32),
    Returns,
    /// Whether a guess may decide which way it returns.
    Guesses,
}

impl<'j> Judge<'j> {
    pub(super) fn new(facts: &'j Facts<'j>, visits: &'j [Visit<'j>]) -> Judge<'j> {
        Judge { facts, visits, answers: RefCell::default() }
    }

    /// Whether a failure that is certain in the context of `visit` is reported as an error.
    /// `others_pass` says whether some context passes the same check.
    pub(super) fn is_credible(&self, visit: usize, position: u32, others_pass: bool) -> bool {
        let visits = self.visits;
        let mut calls = std::iter::successors(visits[visit].caller, |call| visits[call.0].caller);
        let is_forced = |(visit, position): (usize, u32)| {
            let record = visits[visit].record;
            !self.facts.body(record.routine).optimized
                && self.ask(record, Question::Reaches(position), 0)
        };
        let is_plain = |(caller, position): (usize, u32)| {
            let record = visits[caller].record;
            let routines = || callees(record, position).map(Callee::routine);
            // The rounds of an unrolled loop are contexts to the analysis, but one call to the reader.
            let is_repeated =
                routines().enumerate().any(|(at, r)| routines().take(at).any(|e| e == r));
            !(record.guessed_calls.contains(&position) || others_pass && is_repeated)
        };
        // Two tests of the same text may contradict each other unseen.
        let rereads = |(visit, position): (usize, u32)| {
            let (record, cfg) =
                (visits[visit].record, self.facts.cfg(visits[visit].record.routine));
            let earlier = ways(cfg, record).filter(|way| way.0 < cfg.block_at(position));
            let mut blocks: Vec<_> =
                earlier.filter(|way| way.2 == Fork::Reread).map(|way| way.0).collect();
            blocks.dedup();
            blocks.len()
        };
        calls.clone().chain([(visit, position)]).map(rereads).sum::<usize>() < 2
            && is_forced((visit, position))
            && calls.all(|call| is_plain(call) && is_forced(call))
    }

    fn ask(&self, record: &Record, question: Question, depth: u32) -> bool {
        let key = (std::ptr::from_ref(record), question);
        if let Some(&answer) = self.answers.borrow().get(&key) {
            return answer;
        }
        let cfg = self.facts.cfg(record.routine);
        let answer = match question {
            _ if depth > MAX_DEPTH => question == Question::Guesses,
            Question::Reaches(position) => {
                self.can_force(record, &[(cfg.block_at(position), position)], depth)
            }
            Question::Returns => {
                let ends = cfg.blocks.iter().enumerate().filter(|&(number, block)| {
                    matches!(block.terminator, Terminator::Return(_))
                        && record.reached[number] > block.end
                });
                let ends: Vec<_> = ends.map(|(number, block)| (number, block.end)).collect();
                self.can_force(record, &ends, depth)
            }
            Question::Guesses => {
                let is_return =
                    |block: usize| matches!(cfg.blocks[block].terminator, Terminator::Return(_));
                let last: Vec<_> = ways(cfg, record).filter(|way| is_return(way.1)).collect();
                let is_forced =
                    |from: usize| self.can_force(record, &[(from, cfg.blocks[from].end)], depth);
                last.len() > 1
                    && last.iter().any(|&(from, _, fork)| fork == Fork::Guessed || !is_forced(from))
                    || self.guessing_calls(record, depth).next().is_some()
            }
        };
        self.answers.borrow_mut().insert(key, answer);
        answer
    }

    /// The blocks with a call whose outcome may be a guess.
    fn guessing_calls(&self, record: &Record, depth: u32) -> impl Iterator<Item = usize> {
        let cfg = self.facts.cfg(record.routine);
        let calls = record.calls.iter().filter(move |(_, callee)| match callee {
            Callee::Inlined(callee) => self.ask(callee, Question::Guesses, depth + 1),
            other => !matches!(other, Callee::Deferred(_)),
        });
        calls.map(|call| cfg.block_at(call.0))
    }

    /// Whether input can force its way from the start to one of `targets`, each a block and a
    /// position in it. A loop that holds no target is taken to end.
    fn can_force(&self, record: &Record, targets: &[(usize, u32)], depth: u32) -> bool {
        let cfg = self.facts.cfg(record.routine);
        let mut next = vec![Vec::new(); cfg.blocks.len()];
        let mut forks = vec![Fork::Decided; cfg.blocks.len()];
        for (block, to, fork) in ways(cfg, record) {
            next[block].push(to);
            forks[block] = fork;
        }
        if forks.contains(&Fork::Returned) {
            // A fork without a call of its own tests the result of one of the others.
            let has_call =
                |block: usize| record.calls.iter().any(|call| cfg.block_at(call.0) == block);
            let guessing: Vec<usize> = self.guessing_calls(record, depth).collect();
            let (direct, later): (Vec<usize>, Vec<usize>) = (0..forks.len())
                .filter(|&block| forks[block] == Fork::Returned)
                .partition(|&block| has_call(block));
            let is_sure =
                !direct.is_empty() && direct.iter().all(|block| !guessing.contains(block));
            let guessed = direct.iter().filter(|block| guessing.contains(block));
            guessed
                .chain(later.iter().filter(|_| !is_sure))
                .for_each(|&block| forks[block] = Fork::Guessed);
        }
        // Executions that were kept apart may owe that to any guess that can come before.
        if forks.contains(&Fork::Inherited) {
            let mut later = FixedBitSet::with_capacity(next.len());
            let own = (0..forks.len()).filter(|&block| forks[block] == Fork::Guessed);
            let mut work: Vec<usize> = own.chain(self.guessing_calls(record, depth)).collect();
            while let Some(block) = work.pop() {
                work.extend(next[block].iter().filter(|_| !later.contains(block)));
                later.insert(block);
                if forks[block] == Fork::Inherited {
                    forks[block] = Fork::Guessed;
                }
            }
        }
        let is_target = |block: usize| targets.iter().any(|target| target.0 == block);
        let gets_through = |block: usize| {
            let end = targets.iter().find(|t| t.0 == block).map_or(cfg.blocks[block].end, |t| t.1);
            let calls =
                record.calls.iter().filter(|c| (cfg.blocks[block].start..end).contains(&c.0));
            let is_guessed = |position: &u32| (cfg.blocks[block].start..end).contains(position);
            !record.guessed_calls.iter().any(is_guessed)
                && calls.into_iter().all(|call| {
                    callees(record, call.0).any(|callee| match callee {
                        Callee::Inlined(callee) => self.ask(callee, Question::Returns, depth + 1),
                        _ => true,
                    })
                })
        };
        // Shrinks to the blocks from which the opponent can neither leave the set nor go round a
        // loop that holds the target.
        let mut allowed: FixedBitSet = (0..next.len()).filter(|&b| record.reached[b] > 0).collect();
        allowed.grow(next.len());
        let mut has_asked_callees = false;
        loop {
            let mut forced = FixedBitSet::with_capacity(next.len());
            let is_won = |block: usize, forced: &FixedBitSet| {
                let ways = || next[block].iter().copied();
                let stays_in_other_loop = |to: usize| {
                    let heads =
                        std::iter::successors(cfg.order.head(block), |&h| cfg.order.parent(h));
                    let mut shared = heads.filter(|&head| cfg.order.contains(head, to));
                    shared.next().is_some_and(|head| {
                        targets.iter().all(|target| !cfg.order.contains(head, target.0))
                    })
                };
                let only_delays = |to: usize| allowed.contains(to) && stays_in_other_loop(to);
                // Each round of an unrolled loop is decided, but all of them are run.
                let needs_all = forks[block] == Fork::Guessed
                    || forks[block] == Fork::Decided && ways().any(stays_in_other_loop);
                is_target(block)
                    || ways().any(|to| forced.contains(to))
                        && (!needs_all || ways().all(|to| forced.contains(to) || only_delays(to)))
            };
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for block in cfg.order.vertices().rev() {
                    if allowed.contains(block) && !forced.contains(block) && is_won(block, &forced)
                    {
                        forced.insert(block);
                        grew = true;
                    }
                }
            }
            if !forced.contains(0) {
                return false;
            } else if forced != allowed {
                allowed = forced;
            } else if std::mem::replace(&mut has_asked_callees, true) {
                return true;
            } else {
                forced.ones().filter(|&b| !gets_through(b)).for_each(|block| allowed.remove(block));
            }
        }
    }
}

/// The edges that a context takes, and why.
fn ways(cfg: &Cfg, record: &Record) -> impl Iterator<Item = (usize, usize, Fork)> {
    let blocks = cfg.blocks.iter().enumerate();
    let edges = blocks.flat_map(|(from, block)| block.exits.iter().map(move |e| (from, e.target)));
    edges.zip(&record.ways).filter_map(|((from, to), fork)| Some((from, to, (*fork)?)))
}

fn callees(record: &Record, position: u32) -> impl Iterator<Item = &Callee> {
    record.calls.iter().filter(move |call| call.0 == position).map(|call| &call.1)
}
