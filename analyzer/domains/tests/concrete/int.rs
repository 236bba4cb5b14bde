//! Integers: every set at 1 to 3 bits, and samples at wider ones.

use fastrand::Rng;
use parfix_domains::{Arithmetic, Int, Relation, Sign, Truth};

use crate::{laws, pick, trials};

const SIGNS: [Sign; 2] = [Sign::Signed, Sign::Unsigned];
const WIDTHS: [u8; 11] = [1, 4, 5, 8, 16, 32, 63, 64, 65, 127, 128];

pub(crate) const RELATIONS: [Relation; 6] = [
    Relation::Equal,
    Relation::NotEqual,
    Relation::Less(Sign::Signed),
    Relation::LessOrEqual(Sign::Signed),
    Relation::Less(Sign::Unsigned),
    Relation::LessOrEqual(Sign::Unsigned),
];

/// A set, and some of its members, sign-extended.
pub(crate) type Sample = (Int, Vec<i128>);

fn wrap(value: i128, bits: u8) -> i128 {
    value << (128 - bits) >> (128 - bits)
}

fn unsigned(value: i128, bits: u8) -> u128 {
    (value as u128) << (128 - bits) >> (128 - bits)
}

pub(crate) fn allows(truth: Truth, outcome: bool) -> bool {
    if outcome { truth.may_hold } else { truth.may_fail }
}

fn every_set(bits: u8) -> Vec<Sample> {
    let half = 1i128 << (bits - 1);
    let intervals = |from: i128| {
        let all = (from..from + half).flat_map(move |lo| (lo..from + half).map(move |hi| (lo, hi)));
        all.map(Some).chain([None])
    };
    let pairs = intervals(-half).flat_map(|a| intervals(0).map(move |b| [a, b]));
    let sample = |halves: [Option<(i128, i128)>; 2]| {
        let pieces = halves.into_iter().flatten();
        let set = pieces.clone().map(|(lo, hi)| Int::range(bits, lo, hi));
        Some((set.reduce(|a, b| a.join(&b))?, pieces.flat_map(|(lo, hi)| lo..=hi).collect()))
    };
    pairs.filter_map(sample).collect()
}

fn edge(rng: &mut Rng, bits: u8) -> i128 {
    let base = match rng.u8(..6) {
        0 => 0,
        1 => 1 << (bits - 1),
        2 => rng.u8(..=bits).into(),
        3 => rng.i128(..) >> rng.u8(..128),
        _ => (1i128 << rng.u8(..bits)).wrapping_mul(pick(rng, &[1, -1])),
    };
    wrap(base.wrapping_add(pick(rng, &[-2, -1, 0, 0, 0, 1, 2])), bits)
}

pub(crate) fn sample(rng: &mut Rng, bits: u8) -> Sample {
    let first = edge(rng, bits);
    let (mut set, mut members) = (Int::constant(bits, first), vec![first]);
    for _ in 0..rng.u8(..3) {
        let near = wrap(first.wrapping_add(rng.i128(-4..4)), bits);
        let next = if rng.bool() { near } else { edge(rng, bits) };
        set = set.join(&Int::constant(bits, next));
        members.push(next);
    }
    members.extend(set.pieces().map(|(lo, hi)| rng.i128(lo..=hi)));
    members.sort_unstable();
    members.dedup();
    (set, members)
}

/// Checks each operation on two sets against each pair of their members.
fn check_pair((a, xs): &Sample, (b, ys): &Sample) {
    let bits = a.bits();
    let pairs = || xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
    let u = |value| unsigned(value, bits);
    let values = |name: &str, result: Option<Int>, op: &dyn Fn(i128, i128) -> Option<i128>| {
        for (x, y, z) in pairs().filter_map(|(x, y)| Some((x, y, op(x, y)?))) {
            let found = result.is_some_and(|result| result.contains(z));
            assert!(found, "{a:?} {name} {b:?} = {result:?} lacks the result for {x} and {y}");
        }
    };
    let outcomes = |name: &str, truth: Truth, op: &dyn Fn(i128, i128) -> Option<bool>| {
        for (x, y, z) in pairs().filter_map(|(x, y)| Some((x, y, op(x, y)?))) {
            assert!(allows(truth, z), "{a:?} {name} {b:?} = {truth:?}, but {x} and {y} give {z}");
        }
    };
    for op in [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul] {
        let exact = |x: i128, y: i128| match op {
            Arithmetic::Add => (x.overflowing_add(y), u(x).checked_add(u(y))),
            Arithmetic::Sub => (x.overflowing_sub(y), u(x).checked_sub(u(y))),
            Arithmetic::Mul => (x.overflowing_mul(y), u(x).checked_mul(u(y))),
        };
        let (name, (result, fits)) = (format!("{op:?}"), a.apply(op, b));
        values(&name, Some(result), &|x, y| Some(exact(x, y).0.0));
        outcomes(&name, fits, &|x, y| {
            let (z, overflowed) = exact(x, y).0;
            Some(!overflowed && wrap(z, bits) == z)
        });
        outcomes(&name, a.fits_unsigned(op, b), &|x, y| {
            Some(exact(x, y).1.is_some_and(|z| z <= u(-1)))
        });
    }
    let signed_minimum = wrap(1 << (bits - 1), bits);
    outcomes("/ fits", a.quotient_fits(b), &|x, y| Some((x, y) != (signed_minimum, -1)));
    values("s/", a.divide(b, Sign::Signed), &|x, y| (y != 0).then(|| x.wrapping_div(y)));
    values("s%", a.remainder(b, Sign::Signed), &|x, y| (y != 0).then(|| x.wrapping_rem(y)));
    values("u/", a.divide(b, Sign::Unsigned), &|x, y| Some(u(x).checked_div(u(y))? as i128));
    values("u%", a.remainder(b, Sign::Unsigned), &|x, y| Some(u(x).checked_rem(u(y))? as i128));
    values("&", Some(a.and(b)), &|x, y| Some(x & y));
    values("|", Some(a.or(b)), &|x, y| Some(x | y));
    values("^", Some(a.xor(b)), &|x, y| Some(x ^ y));

    let count = |y| Some(u(y)).filter(|&count| count < bits.into());
    let (shifted, fits) = a.shift_left(b);
    outcomes("count", b.is_shift_count(), &|_, y| Some(count(y).is_some()));
    values("<<", Some(shifted), &|x, y| Some(x << count(y)?));
    outcomes("<< fits", fits, &|x, y| count(y).map(|n| wrap(x << n, bits) >> n == x));
    values("s>>", Some(a.shift_right(b, Sign::Signed)), &|x, y| Some(x >> count(y)?));
    values("u>>", Some(a.shift_right(b, Sign::Unsigned)), &|x, y| {
        Some((u(x) >> count(y)?) as i128)
    });

    for relation in RELATIONS {
        let holds = |x: i128, y: i128| match relation {
            Relation::Equal => x == y,
            Relation::NotEqual => x != y,
            Relation::Less(Sign::Signed) => x < y,
            Relation::LessOrEqual(Sign::Signed) => x <= y,
            Relation::Less(Sign::Unsigned) => u(x) < u(y),
            Relation::LessOrEqual(Sign::Unsigned) => u(x) <= u(y),
        };
        let (name, left) = (format!("{relation:?}"), a.assume(relation, b));
        outcomes(&name, a.compare(relation, b), &|x, y| Some(holds(x, y)));
        values(&name, left.map(|left| left.0), &|x, y| holds(x, y).then_some(x));
        values(&name, left.map(|left| left.1), &|x, y| holds(x, y).then_some(y));
    }
    values("meet", a.meet(b), &|x, _| b.contains(x).then_some(x));
    for how in laws::MERGES {
        let merged = a.merge(b, how);
        assert_eq!((merged.join(a), merged.join(b)), (merged, merged), "{how:?} of {a:?}, {b:?}");
        assert!(xs.iter().chain(ys).all(|&x| merged.contains(x)));
    }
    laws::check(a, b, 0, Int::merge);
}

/// Checks the operations on one set, and conversions to the width of `other`.
fn check_one((a, xs): &Sample, other: &Int) {
    let (bits, (ones, possible)) = (a.bits(), a.known_bits());
    for &x in xs {
        let u = unsigned(x, bits);
        assert!(a.contains(x) && allows(a.truth(), x != 0), "{a:?} {x}");
        assert!((a.signed().0..=a.signed().1).contains(&x), "{a:?} {x}");
        assert!((a.unsigned().0..=a.unsigned().1).contains(&u), "{a:?} {x}");
        assert!(u & ones == ones && u & !possible == 0, "{a:?} {x}");
        assert!(xs.iter().all(|&y| y == x || a.without(y).is_some_and(|a| a.contains(x))));
        for sign in SIGNS {
            let extended = if sign == Sign::Signed { x } else { u as i128 };
            assert!(a.resize(other.bits(), sign).contains(extended), "{a:?} {x} to {other:?}");
            let kept = a.before_resize(other, sign).is_some_and(|a| a.contains(x));
            assert!(kept || !other.contains(extended), "{a:?} {x} before {other:?}, {sign:?}");
        }
    }
}

#[test]
fn every_pair_of_narrow_sets() {
    for bits in 1..=3 {
        let sets = every_set(bits);
        sets.iter().for_each(|a| sets.iter().for_each(|b| check_pair(a, b)));
    }
}

#[test]
fn every_conversion_of_narrow_sets() {
    let sets: Vec<Sample> = (1..=3).flat_map(every_set).collect();
    sets.iter().for_each(|a| sets.iter().for_each(|b| check_one(a, &b.0)));
}

#[test]
fn narrow_sets_have_no_other_members() {
    for (set, members) in (1..=4).flat_map(every_set) {
        let half = 1 << (set.bits() - 1);
        assert_eq!((-half..half).filter(|&x| set.contains(x)).collect::<Vec<_>>(), members);
        assert_eq!(set.is_top(), members.len() as i128 == 2 * half);
    }
}

#[test]
fn wide_sets_near_their_edges() {
    trials(10_000, |rng| {
        let (bits, other) = (pick(rng, &WIDTHS), pick(rng, &WIDTHS));
        let a = sample(rng, bits);
        check_pair(&a, &sample(rng, bits));
        check_one(&a, &sample(rng, other).0);
    });
}

#[test]
fn constants_give_constants() {
    trials(2_000, |rng| {
        let bits = pick(rng, &WIDTHS[1..8]);
        let (a, b) = (Int::constant(bits, edge(rng, bits)), Int::constant(bits, edge(rng, bits)));
        let count = Int::constant(bits, rng.u8(..bits).into());
        let mut results = vec![a.and(&b), a.or(&b), a.xor(&b), a.shift_left(&count).0];
        results.extend([Arithmetic::Add, Arithmetic::Mul].map(|op| a.apply(op, &b).0));
        for sign in SIGNS {
            results.extend(a.divide(&b, sign).into_iter().chain(a.remainder(&b, sign)));
            results.push(a.shift_right(&count, sign));
        }
        assert!(results.iter().all(|r| r.as_constant().is_some()), "{a:?} {b:?}: {results:?}");
    });
}

#[test]
fn saturation_ends() {
    trials(200, |rng| {
        let bits = pick(rng, &WIDTHS);
        laws::check_chain(sample(rng, bits).0, 7, |_| sample(rng, bits).0, Int::merge);
    });
}
