//! Seeded random programs, run both on points and in every domain.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fastrand::Rng;
use parfix_domains::relational::{Bounds, Congruence, Dimension, Linear, Relations, names};

use crate::{GRAPHS, top};

/// Dimensions below this are loop counters.
const COUNTERS: usize = 2;

type Point = Vec<i128>;

fn dimension(index: usize) -> Dimension {
    Dimension(index as u64)
}

fn evaluate(linear: &Linear, point: &Point) -> Option<i128> {
    linear.substitute(|d| Some(Linear::constant(point[d.0 as usize])))?.as_constant()
}

/// An abstract value and some of the points that it must hold.
#[derive(Clone)]
struct Sample {
    state: Relations,
    points: Vec<Point>,
}

struct Generator {
    rng: Rng,
    domain: &'static str,
    seed: u64,
    dimensions: usize,
    /// Whether numbers reach the ends of `i128`.
    huge: bool,
}

/// Few dimensions meet often; many overflow the packs. `PARFIX_SEEDS=40` runs 40 times as many.
fn generators(seeds: u64) -> impl Iterator<Item = Generator> {
    let scale = std::env::var("PARFIX_SEEDS").map_or(1, |scale| scale.parse().unwrap());
    names().flat_map(move |domain| {
        (0..seeds * scale).map(move |seed| Generator {
            rng: Rng::with_seed(seed),
            domain,
            seed,
            dimensions: [4, 5, 6, 7, 16][seed as usize % 5],
            huge: seed % 4 == 3,
        })
    })
}

impl Generator {
    fn number(&mut self) -> i128 {
        let small = self.rng.i128(-4..=4);
        let large = [1 << 31, 1 << 64, -(1 << 64), 1 << 126, i128::MAX, i128::MIN];
        match self.huge && self.rng.u8(..4) == 0 {
            true => self.rng.choice(large).unwrap().saturating_add(small),
            false => small,
        }
    }

    fn variable(&mut self) -> usize {
        self.rng.usize(COUNTERS..self.dimensions)
    }

    fn linear(&mut self) -> Linear {
        let mut total = Linear::constant(self.number());
        for _ in 0..self.rng.choice([0, 1, 1, 1, 2, 2, 2, 3]).unwrap() {
            let unit = self.rng.choice([1, 1, -1]).unwrap();
            let coefficient = if self.rng.u8(..4) == 0 { self.number() } else { unit };
            let term = Linear::of(dimension(self.rng.usize(..self.dimensions))).times(coefficient);
            total = term.and_then(|term| total.plus(&term)).unwrap_or(total);
        }
        total
    }

    fn start(&mut self) -> Sample {
        let point = |_| (0..self.dimensions).map(|_| self.number()).collect();
        let mut sample = Sample { points: (0..8).map(point).collect(), state: top(self.domain) };
        for target in COUNTERS..self.dimensions {
            if self.rng.u8(..4) > 0 {
                let value = Linear::constant(self.number());
                sample.state.assign(dimension(target), &value);
                sample.points.iter_mut().for_each(|point| point[target] = value.constant_term());
            }
        }
        sample
    }

    fn assume(&mut self, sample: &mut Sample) {
        let linear = self.linear();
        let witness = self.rng.choice(&sample.points).and_then(|point| evaluate(&linear, point));
        let Some(value) = witness else { return };
        let (lo, hi) = (value.saturating_sub(self.rng.i128(0..3)), value.saturating_add(1));
        let all = [Bounds::at_least(lo), Bounds::at_most(value), Bounds { lo, hi }];
        let bounds = self.rng.choice(all).unwrap();
        let class = Congruence::new(self.number(), value);
        let (feasible, holds): (_, &dyn Fn(i128) -> bool) = match self.rng.u8(..6) {
            0 => (sample.state.assume_congruent(&linear, class), &|x| class.contains(x)),
            1 if value != 0 => (sample.state.assume_not_zero(&linear), &|x| x != 0),
            _ => (sample.state.assume(&linear, bounds), &|x| bounds.contains(x)),
        };
        assert!(feasible, "{} {}", self.domain, self.seed);
        sample.points.retain(|point| evaluate(&linear, point).is_some_and(holds));
    }

    fn project(&mut self, sample: &mut Sample) {
        let mut assignments = Vec::new();
        for index in 0..self.dimensions {
            let own = Linear::of(dimension(index));
            let source = match self.rng.u8(..if index < COUNTERS { 200 } else { 24 }) {
                0 => continue,
                1..=3 => self.linear(),
                4..=8 if index >= COUNTERS => own.offset(self.number()).unwrap(),
                _ => own,
            };
            if sample.points.iter().all(|point| evaluate(&source, point).is_some()) {
                assignments.push((dimension(index), source));
            }
        }
        self.rng.shuffle(&mut assignments);
        sample.state.project(&assignments);
        for point in &mut sample.points {
            let old =
                std::mem::replace(point, (0..self.dimensions).map(|_| self.number()).collect());
            for (target, source) in &assignments {
                point[target.0 as usize] = evaluate(source, &old).unwrap();
            }
        }
    }

    fn iterate(&mut self, sample: &mut Sample, counter: usize) {
        self.steps(sample, 0);
        sample.state.step_counter(dimension(counter));
        if sample.state.uses_counters() {
            // Only a counter that the program overwrote can be at the end of the range.
            sample.points.iter_mut().for_each(|p| p[counter] = p[counter].wrapping_add(1));
        }
    }

    fn run_loop(&mut self, head: &mut Sample, counter: usize) {
        head.state.start_counter(dimension(counter));
        if head.state.uses_counters() {
            head.points.iter_mut().for_each(|point| point[counter] = 0);
        }
        let body = self.rng.u64(..);
        for _ in 0..self.rng.usize(1..5) {
            let mut next = head.clone();
            let outside = std::mem::replace(&mut self.rng, Rng::with_seed(body));
            self.iterate(&mut next, counter);
            self.rng = outside;
            if self.rng.bool() {
                head.state.join(&next.state);
            } else {
                head.state.widen(&next.state, Some(dimension(counter)), &[-3, 0, 7]);
            }
            self.gather(head, next.points);
        }
    }

    fn gather(&mut self, sample: &mut Sample, points: Vec<Point>) {
        sample.points.extend(points);
        self.rng.shuffle(&mut sample.points);
        sample.points.truncate(8);
        self.check(sample);
    }

    fn steps(&mut self, sample: &mut Sample, depth: usize) {
        for _ in 0..self.rng.usize(1..4) {
            match self.rng.u8(..if depth == 0 { 7 } else { 13 }) {
                0..=2 => self.assume(sample),
                3..=5 => self.project(sample),
                6 => {
                    let (target, value) = (self.variable(), self.number());
                    sample.state.forget(dimension(target));
                    sample.points.iter_mut().for_each(|point| point[target] = value);
                }
                7..=8 => {
                    let mut other = sample.clone();
                    self.steps(&mut other, depth - 1);
                    self.steps(sample, depth - 1);
                    sample.state.join(&other.state);
                    self.gather(sample, other.points);
                }
                9 => {
                    let mut other = sample.clone();
                    self.assume(&mut other);
                    let mut wider = other.clone();
                    self.steps(&mut wider, depth - 1);
                    wider.state.join(&other.state);
                    assert!(sample.state.meet(&wider.state), "{} {}", self.domain, self.seed);
                    sample.points = other.points;
                }
                _ => {
                    let counter = self.rng.usize(..COUNTERS);
                    self.run_loop(sample, counter);
                }
            }
            self.check(sample);
        }
    }

    fn sample(&mut self, from: &Sample) -> Sample {
        let mut sample = from.clone();
        self.steps(&mut sample, 2);
        sample
    }

    #[track_caller]
    fn check(&mut self, Sample { state, points }: &Sample) {
        let own = Linear::of(dimension(self.variable()));
        let other = Linear::of(dimension(self.rng.usize(..self.dimensions)));
        for query in [own.minus(&other).unwrap(), own.plus(&other).unwrap(), own, self.linear()] {
            let (bounds, class) = (state.bounds(&query), state.congruence(&query));
            for value in points.iter().filter_map(|point| evaluate(&query, point)) {
                assert!(
                    bounds.contains(value) && class.contains(value),
                    "{} {}: {query:?} is {value}, not {bounds:?} {class:?} in {state:?}",
                    self.domain,
                    self.seed,
                );
            }
        }
    }
}

#[test]
fn every_operation_is_sound() {
    for mut generator in generators(100) {
        let mut sample = generator.start();
        for _ in 0..3 {
            sample = generator.sample(&sample);
        }
        assert!(!sample.points.is_empty());
    }
}

fn joined(a: &Relations, b: &Relations) -> Relations {
    let mut joined = a.clone();
    joined.join(b);
    joined
}

#[test]
fn the_lattice_laws_hold() {
    for mut generator in generators(100) {
        let (domain, seed) = (generator.domain, generator.seed);
        let start = generator.start();
        let start = generator.sample(&start);
        let [first, second] = [(); 2].map(|()| generator.sample(&start));
        let (a, b) = (&first.state, &second.state);
        let join = joined(a, b);
        let mut widened = a.clone();
        widened.widen(b, Some(dimension(0)), &[0, 5]);
        assert!(a.leq(&top(domain)), "{domain} {seed}");
        assert_eq!(widened == *a, b.leq(a), "{domain} {seed}");
        for upper in [&join, &widened] {
            assert!(a.leq(upper) && b.leq(upper), "{domain} {seed}: {a:?} {b:?} {upper:?}");
        }
        if a.leq(b) {
            generator.check(&Sample { state: b.clone(), points: first.points.clone() });
        }
        // A pack may have no room for both sides, nor a gauge for two limits, nor `i128` for a sum.
        let packed = domain != "dbm" && GRAPHS.contains(&domain) && generator.dimensions > 8;
        if packed || domain == "gauge" || generator.huge {
            continue;
        }
        let equivalent = |a: &Relations, b: &Relations| a.leq(b) && b.leq(a);
        assert!(equivalent(&join, &joined(b, a)), "{domain} {seed}");
        let c = &start.state;
        assert!(equivalent(&joined(&join, c), &joined(a, &joined(b, c))), "{domain} {seed}");
        assert!(join.leq(&widened), "{domain} {seed}");
        let mut meet = a.clone();
        if meet.meet(b) {
            assert!(meet.leq(a) && meet.leq(b), "{domain} {seed}");
            assert!(equivalent(&joined(&meet, a), a), "{domain} {seed}");
        }
    }
}

#[test]
fn widening_chains_end() {
    for mut generator in generators(15) {
        let mut head = generator.start();
        generator.run_loop(&mut head, 0);
        // Each side of each dimension passes the thresholds, and a modulus loses its factors.
        let mut allowed = generator.dimensions * 8;
        for _ in 0..generator.dimensions * 16 {
            let mut next = head.clone();
            generator.iterate(&mut next, 0);
            let (old, stable) = (head.state.clone(), next.state.leq(&head.state));
            head.state.widen(&next.state, Some(dimension(0)), &[-9, 0, 9]);
            assert_eq!(head.state == old, stable, "{} {}", generator.domain, generator.seed);
            allowed -= usize::from(!stable);
            assert!(allowed > 0, "{} {}", generator.domain, generator.seed);
        }
    }
}

#[test]
fn results_depend_on_content_alone() {
    let hash = |state: &Relations| BuildHasherDefault::<DefaultHasher>::default().hash_one(state);
    for (mut one, mut other) in generators(30).zip(generators(30)) {
        let (start, twin) = (one.start(), other.start());
        let before = format!("{:?}", start.state);
        let (a, b) = std::thread::scope(|scope| {
            let elsewhere = scope.spawn(|| other.sample(&start).state);
            (one.sample(&start).state, elsewhere.join().unwrap())
        });
        assert!(a == b && hash(&a) == hash(&b));
        assert!(a.leq(&b) && joined(&a, &b) == a, "{} {}", one.domain, one.seed);
        assert_eq!(format!("{:?}", start.state), before);
        assert_eq!(start.state, twin.state);
    }
}
