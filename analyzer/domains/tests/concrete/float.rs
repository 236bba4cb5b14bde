//! Floating-point numbers, in both widths that Rust has.

use fastrand::Rng;
use parfix_domains::{Arithmetic, Float, Orderings, Sign};

use crate::{int, laws, pick, trials};

pub(crate) fn contains(set: &Float, x: f64) -> bool {
    if x.is_nan() { set.may_be_nan() } else { set.bounds().0 <= x && x <= set.bounds().1 }
}

fn number(rng: &mut Rng, bits: u8) -> f64 {
    let edges = [0.0, 0.1, 1.0, f64::INFINITY, f64::MAX, 5e-324, f32::MAX.into(), 1e-45];
    let x = match rng.u8(..4) {
        0 => pick(rng, &edges),
        1 => 2f64.powi(pick(rng, &[7, 8, 24, 31, 32, 53, 63, 64, 127])) + f64::from(rng.i8(-1..2)),
        2 => f64::from(rng.u8(..40)) / 4.0,
        _ => rng.f64() * 10f64.powi(rng.i32(-50..50)),
    } * pick(rng, &[1.0, -1.0]);
    if bits == 32 { f64::from(x as f32) } else { x }
}

pub(crate) fn sample(rng: &mut Rng, bits: u8) -> (Float, Vec<f64>) {
    let mut members: Vec<f64> = (0..rng.u8(1..4)).map(|_| number(rng, bits)).collect();
    members.sort_by(f64::total_cmp);
    let mut set = Float::range(members[0], members[members.len() - 1]);
    if rng.u8(..8) == 0 {
        let equal = Orderings { less: false, equal: true, greater: false, unordered: true };
        set = Float::TOP.assume(equal, &set, bits);
        members.push(f64::NAN);
    }
    members.extend([0.0, -0.0].into_iter().filter(|&zero| contains(&set, zero)));
    (set, members)
}

fn admits(orderings: Orderings, x: f64, y: f64) -> bool {
    x.partial_cmp(&y).map_or(orderings.unordered, |order| {
        [orderings.less, orderings.equal, orderings.greater][(order as isize + 1) as usize]
    })
}

#[test]
fn operations_contain_their_results() {
    trials(10_000, |rng| {
        let bits = pick(rng, &[32, 64]);
        let ((a, xs), (b, ys)) = (sample(rng, bits), sample(rng, bits));
        let [less, equal, greater, unordered] = [(); 4].map(|_| rng.bool());
        let allowed = Orderings { less, equal, greater, unordered };
        let [sum, difference, product] =
            [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul].map(|op| a.apply(op, &b, bits));
        for (x, y) in xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))) {
            let (p, q) = (x as f32, y as f32);
            let results = match bits {
                32 => [p + q, p - q, p * q, p / q].map(f64::from),
                _ => [x + y, x - y, x * y, x / y],
            };
            for (set, z) in [sum, difference, product, a.divide(&b, bits)].iter().zip(results) {
                assert!(contains(set, z), "{a:?} {b:?}: {set:?} lacks {z} from {x} and {y}");
            }
            assert!(admits(a.compare(&b), x, y), "{a:?} {b:?} {x} {y}");
            let kept = contains(&a.assume(allowed, &b, bits), x);
            assert!(kept || !admits(allowed, x, y), "{a:?} {allowed:?} {b:?} {x} {y}");
            let merged = laws::MERGES.map(|how| a.merge(&b, how));
            assert!(merged.iter().all(|set| contains(set, x) && contains(set, y)));
            assert!(contains(&a.abs(), x.abs()) && contains(&a.round(32), p.into()), "{a:?} {x}");
            assert!(contains(&a.map_monotone(f64::floor), x.floor()), "{a:?} {x}");
        }
        laws::check(&a, &b, 0, Float::merge);
    });
}

#[test]
fn conversions_contain_their_results() {
    trials(10_000, |rng| {
        let bits = pick(rng, &[1, 8, 32, 64, 128]);
        let (ints, members) = int::sample(rng, bits);
        for x in members {
            let u = (x as u128) << (128 - bits) >> (128 - bits);
            assert!(contains(&Float::from_int(&ints, Sign::Signed, 32), (x as f32).into()));
            assert!(contains(&Float::from_int(&ints, Sign::Signed, 64), x as f64));
            assert!(contains(&Float::from_int(&ints, Sign::Unsigned, 32), (u as f32).into()));
            assert!(contains(&Float::from_int(&ints, Sign::Unsigned, 64), u as f64));
        }
        let (floats, members) = sample(rng, 64);
        for x in members {
            assert!(floats.to_int(bits, Sign::Signed).contains(x as i128), "{floats:?} {x}");
            assert!(floats.to_int(bits, Sign::Unsigned).contains(x as u128 as i128));
        }
    });
}

#[test]
fn saturation_ends() {
    trials(200, |rng| laws::check_chain(sample(rng, 64).0, 5, |_| sample(rng, 64).0, Float::merge));
}
