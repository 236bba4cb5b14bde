//! Digests of invariants, for `--fingerprint`.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3Default;

use super::{Callee, Cycle};
use crate::code::Code;
use crate::memory::Objects;
use crate::state::State;

/// Of the states before each block, and of the contexts of the inlined calls.
///
/// Memory is hashed as what differs from the block before. The first block's follows from the
/// caller's states, and from nothing for a root.
pub(super) fn of_context(code: &Code, states: &[Option<State>], calls: &[(u32, Callee)]) -> u128 {
    let mut hasher = Xxh3Default::new();
    let mut previous: Option<&Objects> = None;
    let parts =
        |block: usize| states[block].iter().flat_map(State::parts).map(move |part| (block, part));
    for (block, state) in code.order.vertices().flat_map(parts) {
        (block, &state.values[..], &state.memory.fates, &state.relations).hash(&mut hasher);
        if let Some(before) = previous.replace(&state.memory.objects) {
            let patch = before.patch_to(&state.memory.objects);
            // Which equal objects are shared depends on timing, so those are left out.
            let mut changes: Vec<_> =
                patch.steps().filter(|&(id, object)| before.get(id) != object).collect();
            changes.sort_unstable_by_key(|change| change.0);
            changes.hash(&mut hasher);
        }
    }
    for (position, callee) in calls {
        match callee {
            Callee::Inlined(record) => (position, record.digest).hash(&mut hasher),
            Callee::Cycle(_, cycle) => (position, of_cycle(cycle)).hash(&mut hasher),
            Callee::Handed(routine, entry) => {
                (position, routine, &entry.arguments).hash(&mut hasher)
            }
        }
    }
    hasher.digest128()
}

pub(super) fn of_cycle(cycle: &Cycle) -> u128 {
    of_all(cycle.members.iter().flatten().map(|record| record.digest))
}

pub(super) fn of_all(digests: impl Iterator<Item = u128>) -> u128 {
    let mut hasher = Xxh3Default::new();
    digests.for_each(|digest| digest.hash(&mut hasher));
    hasher.digest128()
}
