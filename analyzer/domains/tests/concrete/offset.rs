//! Offsets, as mathematical integers on both sides of the bounds that stand for none.

use fastrand::Rng;
use parfix_domains::{Offset, Relation};

use crate::int::{self, RELATIONS, allows};
use crate::{laws, pick, trials};

pub(crate) fn contains(set: &Offset, x: i128) -> bool {
    let (lo, hi) = set.bounds();
    (lo == i64::MIN || x >= lo.into())
        && (hi == i64::MAX || x <= hi.into())
        && x.abs_diff(set.lo().into()).is_multiple_of(set.stride().into())
}

fn sample(rng: &mut Rng) -> (Offset, Vec<i128>) {
    let bases = [0, 0, 0, 0, 1 << 32, 1 << 60, 1 << 61, 1 << 62, i64::MAX];
    let bound =
        |rng: &mut Rng| (pick(rng, &bases) * pick(rng, &[1, -1])).saturating_add(rng.i64(-20..20));
    let (a, b) = (bound(rng), bound(rng));
    if rng.u8(..4) == 0 {
        return (Offset::exact(a), vec![a.into()]);
    }
    let stride = pick(rng, &[1, 1, 2, 3, 4, 8, 12, 1 << 31, u32::MAX.into(), 1 << 32, 1 << 40]);
    let steps = a.abs_diff(b) / stride;
    let member = |step: u64| i128::from(a.min(b)) + i128::from(step * stride);
    let members = [0, steps.min(1), rng.u64(..=steps), steps].map(member);
    (Offset::range(a.min(b), a.max(b), stride), members.into())
}

#[test]
fn operations_contain_their_results() {
    trials(10_000, |rng| {
        let ((a, xs), (b, ys)) = (sample(rng), sample(rng));
        let merged = laws::MERGES.map(|how| a.merge(&b, how));
        for (x, y) in xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))) {
            let case = || format!("{x} of {a:?} and {y} of {b:?}");
            assert!(contains(&a, x) && contains(&a.negated(), -x), "{}", case());
            assert!(contains(&a.plus(&b), x + y), "{}", case());
            assert!(merged.iter().all(|set| contains(set, x) && contains(set, y)), "{}", case());
            for relation in RELATIONS {
                let holds = match relation {
                    Relation::Equal => x == y,
                    Relation::NotEqual => x != y,
                    Relation::Less(_) => x < y,
                    Relation::LessOrEqual(_) => x <= y,
                };
                assert!(allows(a.compare(relation, &b), holds), "{relation:?} {}", case());
                let left = a.assume(relation, &b);
                let kept = left.is_some_and(|(a, b)| contains(&a, x) && contains(&b, y));
                assert!(kept || !holds, "{relation:?} {} leaves {left:?}", case());
            }
        }
        laws::check(&a, &b, 0, Offset::merge);
    });
}

#[test]
fn a_window_keeps_exactly_the_members_in_it() {
    trials(10_000, |rng| {
        let (set, lo, hi) = (sample(rng).0, rng.i64(-30..30), rng.i64(-30..30));
        let members: Vec<i64> = (lo..=hi).filter(|&x| contains(&set, x.into())).collect();
        let inside = set.within(lo, hi);
        assert_eq!(inside.iter().flat_map(Offset::iter).collect::<Vec<_>>(), members, "{set:?}");
        assert_eq!(inside.map_or(0, |set| set.count()), members.len() as u64);
        assert!((lo..=hi).all(|x| set.contains(x) == members.contains(&x)));
    });
}

#[test]
fn scaled_indices_contain_their_products() {
    trials(10_000, |rng| {
        let bits = pick(rng, &[8, 32, 64, 128]);
        let (index, members) = int::sample(rng, bits);
        let scale = pick(rng, &[0, 1, -1, 3, 4, -8, 1 << 33, i64::MAX, i64::MIN]);
        let scaled = Offset::scaled(&index, scale);
        let mut products = members.iter().filter_map(|x| x.checked_mul(scale.into()));
        assert!(products.all(|x| contains(&scaled, x)), "{index:?} × {scale} = {scaled:?}");
    });
}

#[test]
fn saturation_ends() {
    trials(300, |rng| laws::check_chain(sample(rng).0, 8, |_| sample(rng).0, Offset::merge));
}
