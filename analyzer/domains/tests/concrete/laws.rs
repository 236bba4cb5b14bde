//! What makes an iteration end. An iteration goes on while the join changes its state.

use std::fmt::Debug;

use parfix_domains::Merge;

const THRESHOLDS: &[i128] = &[i128::MIN, -(1 << 61), -100, -3, 0, 2, 7, 100, 1 << 61, i128::MAX];

pub(crate) const MERGES: [Merge; 4] = [
    Merge::Join,
    Merge::Widen { thresholds: &[], patient: false },
    Merge::Widen { thresholds: THRESHOLDS, patient: true },
    Merge::Saturate,
];

/// Checks the laws of merging `new` into `old`, which must settle within `retries` more merges.
pub(crate) fn check<T: PartialEq + Debug>(
    old: &T,
    new: &T,
    retries: usize,
    merge: impl Fn(&T, &T, Merge) -> T,
) {
    let grows = merge(old, new, Merge::Join) != *old;
    for how in MERGES {
        assert_eq!(merge(old, old, how), *old, "{how:?} with itself");
        let mut merged = merge(old, new, how);
        assert!(!grows || merged != *old, "{how:?} is stuck at\n{old:?}\nwith\n{new:?}");
        let settled = (0..=retries).any(|_| {
            let covered = merge(&merged, new, Merge::Join) == merged;
            merged = merge(&merged, new, how);
            covered
        });
        assert!(settled, "{how:?} of\n{old:?}\nand\n{new:?}\nstill grows at\n{merged:?}");
    }
}

/// Checks that saturating with whatever `next` makes of the state changes it at most `limit` times.
pub(crate) fn check_chain<T: PartialEq + Debug>(
    mut state: T,
    limit: usize,
    mut next: impl FnMut(&T) -> T,
    merge: impl Fn(&T, &T, Merge) -> T,
) {
    let mut changes = 0;
    for _ in 0..4 * limit {
        let new = next(&state);
        check(&state, &new, 1, &merge);
        let merged = merge(&state, &new, Merge::Saturate);
        changes += usize::from(merged != state);
        state = merged;
    }
    assert!(changes <= limit, "{changes} changes led to {state:?}");
}
