//! Each lattice against the laws and against a plain model.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use lattices::{BitSet, Flat, Interval, Lattice, Lifted, Map, Product, Set, laws};

const BOUNDS: [i64; 9] = [i64::MIN, i64::MIN + 1, -3, -1, 0, 1, 4, i64::MAX - 1, i64::MAX];

fn interval(rng: &mut Rng) -> Interval {
    let [a, b] = [(); 2].map(|()| rng.choice(BOUNDS).unwrap());
    match rng.u8(..8) {
        0 => Interval::at_least(a),
        1 => Interval::at_most(a),
        2 => rng.choice([Interval::TOP, Interval::EMPTY]).unwrap(),
        _ => Interval::new(a.min(b), a.max(b)),
    }
}

fn flat(rng: &mut Rng) -> Flat<u8> {
    rng.choice([Flat::Bottom, Flat::Value(1), Flat::Value(2), Flat::Top]).unwrap()
}

fn numbers(rng: &mut Rng) -> Vec<usize> {
    [0, 1, 63, 64, 200].into_iter().filter(|_| rng.bool()).collect()
}

fn bindings(rng: &mut Rng) -> BTreeMap<u32, Interval> {
    let keys = [0, 1, 6, 1 << 31, u32::MAX];
    (0..rng.u8(..4)).map(|_| (rng.choice(keys).unwrap(), interval(rng))).collect()
}

fn is_lawful<L: Lattice + Debug>(sample: impl Fn(&mut Rng) -> L) {
    let rng = &mut Rng::with_seed(1);
    let mut samples: Vec<L> = (0..20).map(|_| sample(rng)).collect();
    for at in 0..20 {
        let mut joined = samples[at].clone();
        joined.join(&samples[at + 1]);
        samples.push(joined);
    }
    laws::check(&samples).unwrap();
}

#[test]
fn every_lattice_keeps_the_laws() {
    is_lawful(interval);
    is_lawful(flat);
    is_lawful(|rng| Set::from_iter(numbers(rng)));
    is_lawful(|rng| BitSet::from_iter(numbers(rng)));
    is_lawful(|rng| Map::from_iter(bindings(rng)));
    is_lawful(|rng| Product(flat(rng), Lifted::Reachable(interval(rng))));
}

#[test]
fn widening_ends_through_every_wrapper() {
    let state = |n: i64| Map::from_iter([(7u8, Product(Flat::Value(1), Interval::new(-n, n)))]);
    laws::check_widening((0..100).map(|n| Lifted::Reachable(state(n))), 2).unwrap();
    let endless = laws::check_widening((0..100).map(|n| Set::from_iter([n])), 2).unwrap_err();
    assert!(endless.to_string().starts_with("a.widen(b) stops growing after 2 times"));
}

/// The numbers up to some bound, with the fault of this number.
#[derive(Clone, Debug)]
struct Faulty<const FAULT: u8>(u8);

impl<const FAULT: u8> Lattice for Faulty<FAULT> {
    fn bottom() -> Self {
        Self(u8::from(FAULT == 0))
    }

    fn leq(&self, other: &Self) -> bool {
        match FAULT {
            1 => self.0 < other.0,
            2 => self.0 <= other.0 + 1,
            _ => self.0 <= other.0,
        }
    }

    fn join(&mut self, other: &Self) {
        self.0 = if FAULT == 3 { other.0 } else { self.0.max(other.0) };
    }

    fn widen(&mut self, _: &Self) {
        self.0 = if FAULT == 4 { 1 } else { 9 };
    }

    fn narrow(&mut self, next: &Self) {
        self.0 = if FAULT == 5 { 0 } else { next.0 };
    }
}

#[test]
fn each_broken_law_is_named() {
    fn law<const FAULT: u8>() -> String {
        let broken = laws::check(&[0, 1, 2].map(Faulty::<FAULT>)).unwrap_err().to_string();
        broken.split(':').next().unwrap().to_owned()
    }
    assert_eq!(law::<0>(), "bottom ≤ a");
    assert_eq!(law::<1>(), "a ≤ a");
    assert_eq!(law::<2>(), "if a ≤ b and b ≤ c, then a ≤ c");
    assert_eq!(law::<3>(), "a.join(b) covers a and b");
    assert_eq!(law::<4>(), "a.widen(b) covers a and b");
    assert_eq!(law::<5>(), "if b ≤ a, then b ≤ a.narrow(b) ≤ a");
}

#[test]
fn arithmetic_covers_every_result() {
    let holds = |range: Interval, n: i128| {
        !range.is_empty()
            && range.low().is_none_or(|low| i128::from(low) <= n)
            && range.high().is_none_or(|high| n <= high.into())
    };
    let members =
        |range: Interval| BOUNDS.map(i128::from).into_iter().filter(move |&n| holds(range, n));
    let rng = &mut Rng::with_seed(2);
    for _ in 0..2000 {
        let (a, b) = (interval(rng), interval(rng));
        for (x, y) in members(a).flat_map(|x| members(b).map(move |y| (x, y))) {
            let results = [(a + b, x + y), (a - b, x - y), (a * b, x * y), (-a, -x)];
            assert!(results.iter().all(|&(range, n)| holds(range, n)), "{a} and {b}");
        }
        assert!(BOUNDS.iter().all(|&n| a.meet(b).contains(n) == (a.contains(n) && b.contains(n))));
    }
    assert_eq!(Interval::new(-2, 3) * Interval::new(4, 5), Interval::new(-10, 15));
    assert_eq!(Interval::TOP * Interval::constant(0), Interval::constant(0));
    assert_eq!(Interval::TOP + Interval::EMPTY, Interval::EMPTY);
}

#[test]
fn a_bound_stops_at_the_nearest_threshold() {
    let mut range = Interval::new(0, 1);
    range.widen_with(&Interval::new(-1, 10), &[100, -8, 10, -4, 5]);
    assert_eq!(range, Interval::new(-4, 10));
}

#[test]
fn a_bit_set_is_a_set() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..200 {
        let (a, b) = (numbers(rng), numbers(rng));
        let mut set = BitSet::from_iter(a.clone());
        set.subtract(&BitSet::from_iter(b.clone()));
        set.remove(64);
        let model: BTreeSet<_> = a.into_iter().filter(|n| !b.contains(n) && *n != 64).collect();
        assert!(set.iter().eq(model.iter().copied()) && set.len() == model.len());
        assert!((0..300).all(|n| set.contains(n) == model.contains(&n)));
        assert_eq!(set, BitSet::from_iter(model));
    }
}

#[test]
fn a_map_works_key_by_key() {
    fn agrees(
        a: &Map<u32, Interval>,
        b: &Map<u32, Interval>,
        whole: fn(&mut Map<u32, Interval>, &Map<u32, Interval>),
        each: fn(&mut Interval, &Interval),
    ) -> Map<u32, Interval> {
        let mut model: BTreeMap<_, _> = b.iter().map(|(key, _)| (key, Interval::EMPTY)).collect();
        model.extend(a.iter().map(|(key, value)| (key, *value)));
        model.iter_mut().for_each(|(&key, v)| each(v, b.get(key).unwrap_or(&Interval::EMPTY)));
        model.retain(|_, value| !value.is_empty());
        let mut result = a.clone();
        whole(&mut result, b);
        assert!(result.iter().map(|(key, value)| (key, *value)).eq(model));
        result
    }
    let rng = &mut Rng::with_seed(4);
    for _ in 0..500 {
        let [a, b] = [(); 2].map(|()| Map::from_iter(bindings(rng)));
        agrees(&a, &b, Map::join, Interval::join);
        let widened = agrees(&a, &b, Map::widen, Interval::widen);
        agrees(&widened, &b, Map::narrow, Interval::narrow);
    }
}

#[test]
fn a_join_skips_what_is_shared() {
    static COMPARISONS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Clone)]
    struct Counted(u8);
    impl Lattice for Counted {
        fn bottom() -> Self {
            Self(0)
        }
        fn leq(&self, other: &Self) -> bool {
            COMPARISONS.fetch_add(1, Relaxed);
            self.0 <= other.0
        }
        fn join(&mut self, other: &Self) {
            self.0 = self.0.max(other.0);
        }
    }
    let mut old: Map<usize, _> = (0..10_000).map(|key| (key, Counted(1))).collect();
    let mut new = old.clone();
    new.insert(5000, Counted(2));
    COMPARISONS.store(0, Relaxed);
    old.join(&new);
    assert!(new.leq(&old) && old.get(5000).unwrap().0 == 2);
    assert_eq!(COMPARISONS.load(Relaxed), 2);
}
