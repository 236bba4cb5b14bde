//! Random demand-driven systems, whose reads and contributions depend on what was read before.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use runtime::demand::{Context, Error, Memo, System};
use runtime::{Executor, Strategy};

use crate::domains::{Domain, digest};
use crate::engine::Engine;

/// What an equation can do, so that it also runs without the solver.
trait Unknowns<D> {
    fn read(&mut self, keys: &[usize]) -> Vec<D>;
    fn contribute(&mut self, key: usize, value: D);
}

/// Each key's equation is drawn from its seed.
struct Equations {
    seeds: Vec<u64>,
    /// How far ahead of a key it may read or contribute. The less, the fewer cycles.
    ahead: usize,
    strategy: Strategy,
}

type Solved<D> = Result<BTreeMap<usize, D>, Error<usize, u64>>;

impl Equations {
    fn run<D: Domain>(&self, key: usize, unknowns: &mut impl Unknowns<D>) -> Result<D, u64> {
        let rng = &mut Rng::with_seed(self.seeds[key]);
        let near = key.saturating_sub(6)..(key + self.ahead).clamp(1, self.seeds.len());
        let pick = |draw: u64| near.start + draw as usize % near.len();
        let mut value = if rng.u8(..3) == 0 { D::start(rng.u64(..)) } else { D::bottom() };
        for _ in 0..rng.u8(..5) {
            let (draw, found) = (rng.u64(..), digest(&value) % 3);
            let keys = match rng.u8(..10) {
                0..4 => vec![pick(draw)],
                4 => (0..3).map(|n| pick(digest((draw, n)))).collect(),
                5..7 => vec![pick(digest((draw, found)))],
                7 => {
                    value = value.assign(draw);
                    continue;
                }
                kind => {
                    let to = pick(digest((draw, found * u64::from(kind - 8))));
                    unknowns.contribute(to, value.guard(draw));
                    continue;
                }
            };
            unknowns.read(&keys).iter().for_each(|read| value.join(&read.guard(draw)));
        }
        if rng.u8(..40) == 0 && digest(&value).is_multiple_of(3) {
            return Err(digest(&value));
        }
        Ok(value.assign(rng.u64(..)))
    }

    /// Also counts the evaluations that succeed: a memo does not keep the others.
    fn solve<D: Domain>(
        &self,
        engine: Engine<'_>,
        memo: Option<&mut Memo<usize, D>>,
    ) -> (Solved<D>, u64) {
        let evaluations = AtomicU64::new(0);
        let system = System::fallible(|&key, context| {
            (engine.delay)();
            let result = self.run(key, &mut Live { context, executor: engine.executor });
            result.inspect(|_| _ = evaluations.fetch_add(1, Relaxed))
        });
        let system = system.strategy(self.strategy);
        let system =
            system.widening(|_, ordinal, value: &mut D, next| value.widen_with(next, ordinal));
        let solved = match memo {
            Some(memo) => engine.executor.solve_on_demand_with(&system, self.roots(), memo),
            None => engine.executor.solve_on_demand(&system, self.roots()),
        };
        (solved, evaluations.load(Relaxed))
    }

    fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.seeds.len()).rev().step_by(7)
    }

    /// Asserts that `values` cover the equations, and has just the unknowns that those need.
    fn assert_solved_by<D: Domain>(&self, values: &BTreeMap<usize, D>, context: &str) {
        let mut check = Check { values, needed: self.roots().collect(), context };
        let mut done = BTreeSet::new();
        while let Some(key) = check.needed.pop() {
            if done.insert(key) {
                let result = self.run(key, &mut check).expect(context);
                assert!(result.leq(&values[&key]), "key {key} is not covered: {context}");
            }
        }
        assert!(values.keys().eq(&done), "{context}");
    }
}

struct Live<'a, 'c, D> {
    context: &'a mut Context<'c, usize, D>,
    executor: &'a Executor,
}

impl<D: Domain> Unknowns<D> for Live<'_, '_, D> {
    /// From several workers at once, as a nested solve would.
    fn read(&mut self, keys: &[usize]) -> Vec<D> {
        self.executor.map(keys, |&key| self.context.get(key).clone())
    }

    fn contribute(&mut self, key: usize, value: D) {
        self.context.contribute(key, value);
    }
}

struct Check<'a, D> {
    values: &'a BTreeMap<usize, D>,
    needed: Vec<usize>,
    context: &'a str,
}

impl<D: Domain> Unknowns<D> for Check<'_, D> {
    fn read(&mut self, keys: &[usize]) -> Vec<D> {
        self.needed.extend(keys);
        keys.iter().map(|key| self.values.get(key).expect(self.context).clone()).collect()
    }

    fn contribute(&mut self, key: usize, value: D) {
        assert!(value.leq(&self.read(&[key])[0]), "a contribution is lost: {}", self.context);
    }
}

impl Engine<'_> {
    /// Asserts that the system of `seed` gets a post-fixpoint, with the sequential executor's values,
    /// failure and number of evaluations; and so it does after each of two edits, with a memo.
    /// Returns whether the system has a solution.
    pub fn check_on_demand<D: Domain>(self, seed: u64, most: usize) -> bool {
        let rng = &mut Rng::with_seed(digest(seed));
        let strategy = Strategy::new()
            .widening_delay(rng.u32(..3))
            .widening_period(rng.u32(1..3))
            .narrowing_iterations(rng.u32(..3))
            .iteration_limit(if rng.u8(..10) == 0 { 2 } else { u32::MAX });
        let seeds = (0..rng.usize(1..=most)).map(|_| rng.u64(..)).collect();
        let mut equations =
            Equations { seeds, ahead: rng.choice([0, 2, 4, most]).unwrap_or(0), strategy };
        let sequential = Engine { executor: &Executor::sequential(), delay: &|| {} };
        let context = format!("seed {seed} on {:?}", self.executor);

        let first = equations.solve::<D>(sequential, None);
        assert_eq!(equations.solve(self, None), first, "{context}");
        let mut memo = Memo::new();
        for _ in 0..3 {
            let (fresh, _) = equations.solve::<D>(sequential, None);
            assert_eq!(equations.solve(self, Some(&mut memo)).0, fresh, "{context}");
            if let Ok(values) = &fresh {
                equations.assert_solved_by(values, &context);
                assert_eq!(equations.solve(sequential, Some(&mut memo)), (fresh, 0), "{context}");
            }
            let changed = rng.usize(..equations.seeds.len());
            equations.seeds[changed] = rng.u64(..);
            memo.forget(|&key| key == changed);
        }
        first.0.is_ok()
    }
}
