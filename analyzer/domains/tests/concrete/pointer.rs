//! Pointers, in an address space where object `n` starts at `n << 24` and null is object 0.

use std::collections::BTreeSet;

use fastrand::Rng;
use parfix_domains::{Age, Nullness, ObjectId, Offset, Pointer, Targets};

use crate::int::allows;
use crate::{laws, offset, pick, trials};

fn object(number: i64) -> ObjectId {
    ObjectId::new(number as u32, Age::Recent)
}

fn size(number: i64) -> i64 {
    8 * number
}

pub(crate) fn contains(set: &Pointer, address: i64) -> bool {
    let number = address.wrapping_add(1 << 23) >> 24;
    let at = address.wrapping_sub(number << 24);
    if address == 0 || number == 0 && set.null == Nullness::Displaced {
        return set.null != Nullness::Never;
    }
    let room = if at < 0 { 0 } else { (size(number) - at).max(0) };
    let named = (1..1 << 20).contains(&number) && set.targets.as_slice().contains(&object(number));
    i64::from(set.valid) <= room
        && (set.unknown || named && offset::contains(&set.offset, at.into()))
}

pub(crate) fn sample(rng: &mut Rng) -> (Pointer, Vec<i64>) {
    let mut one = || match (rng.i64(0..5), pick(rng, &[0, 0, 4, 8, 9, -4])) {
        (0, _) => (Pointer::NULL, vec![0]),
        (n, at) if rng.u8(..10) == 0 => {
            (Pointer::to(object(n), at, size(n) as u64).with_targets(None), vec![(n << 24) + at])
        }
        (n, at) => (Pointer::to(object(n), at, size(n) as u64), vec![(n << 24) + at]),
    };
    let parts = [one(), one(), one()];
    let kept = parts.into_iter().take(rng.usize(1..4));
    kept.reduce(|(a, xs), (b, ys)| (a.merge(&b, laws::MERGES[0]), [xs, ys].concat())).unwrap()
}

#[test]
fn operations_contain_their_results() {
    trials(10_000, |rng| {
        let ((mut a, mut xs), (b, ys)) = (sample(rng), sample(rng));
        for _ in 0..rng.u8(..3) {
            let lo = rng.i64(-12..12);
            let delta = Offset::range(lo, lo + rng.i64(0..9), rng.u64(1..5));
            xs = xs.iter().flat_map(|x| delta.iter().map(move |step| x + step)).collect();
            a = a.moved(&delta);
        }
        for &x in &xs {
            assert!(contains(&a, x) && allows(a.truth(), x != 0), "{a:?} {x}");
            assert!(a.assume_null(x == 0).is_some_and(|a| contains(&a, x)), "{a:?} {x}");
            let met = a.meet(&b).is_some_and(|both| contains(&both, x));
            assert!(met || x < 1 << 23 || !contains(&b, x), "{a:?} {b:?} {x}");
        }
        for merged in laws::MERGES.map(|how| a.merge(&b, how)) {
            assert!(xs.iter().chain(&ys).all(|&x| contains(&merged, x)), "{a:?} {b:?} {merged:?}");
        }
        laws::check(&a, &b, 0, Pointer::merge);
    });
}

#[test]
fn targets_are_sets() {
    trials(500, |rng| {
        let mut set = || (0..rng.u8(..45)).map(|_| object(rng.i64(0..90))).collect::<BTreeSet<_>>();
        let (xs, ys) = (set(), set());
        let [a, b] = [&xs, &ys].map(|set| Targets::collect(set.iter().rev().copied()).unwrap());
        assert!(a.as_slice().iter().eq(&xs));
        assert_eq!(a.union(b), Targets::collect(&xs | &ys));
        assert_eq!(a.union(b).is_none(), xs.union(&ys).count() > Targets::LIMIT);
        assert_eq!(Some(a.filter(|id| ys.contains(&id))), Targets::collect(&xs & &ys));
    });
}
