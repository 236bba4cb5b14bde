//! Digests of invariants, for `--fingerprint`.

use std::hash::Hash;

use parfix_facts::Cfg;
use xxhash_rust::xxh3::Xxh3Default;

use crate::state::{Objects, State};

/// Of the states before each block.
///
/// Memory is hashed as what differs from the block before. The first block's follows from the
/// caller's states, and from nothing for a root.
pub(super) fn of_states(cfg: &Cfg, states: &[Option<State>]) -> u128 {
    let mut hasher = Xxh3Default::new();
    let mut previous: Option<&Objects> = None;
    let parts =
        |block: usize| states[block].iter().flat_map(State::parts).map(move |part| (block, part));
    for (block, state) in cfg.order.vertices().flat_map(parts) {
        (block, &state.values[..], &state.memory.renamings, &state.relations).hash(&mut hasher);
        if let Some(before) = previous.replace(&state.memory.objects) {
            let patch = before.patch_to(&state.memory.objects);
            // Which equal objects are shared depends on timing, so those are left out.
            let mut changes: Vec<_> =
                patch.steps().filter(|&(id, object)| before.get(id) != object).collect();
            changes.sort_unstable_by_key(|change| change.0);
            changes.hash(&mut hasher);
        }
    }
    hasher.digest128()
}
