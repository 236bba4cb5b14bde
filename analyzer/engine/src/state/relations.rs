//! The relations of a state: merging them, and making those at the start of a routine.

use parfix_domains::Merge;
use parfix_domains::relational::{Dimension, Linear, Relations};
use parfix_ir::{Body, Var};

use super::{Holder, decode};

/// Merges `new` into `old`. `counter` is that of the loop being widened.
pub fn merge_relations(
    old: &mut Option<Relations>,
    new: &Option<Relations>,
    merge: Merge,
    counter: Option<Dimension>,
) {
    let (Some(old), Some(new)) = (old, new) else { return };
    match merge {
        Merge::Join => old.join(new),
        Merge::Widen { .. } => old.widen(new, counter, &[]),
        Merge::Saturate if new.leq(old) => {}
        Merge::Saturate => old.project(&[]),
    }
}

/// The relations at the start of a routine, from those among its arguments.
pub fn entry_relations(body: &Body, live: &[Var], given: &Relations) -> Relations {
    let mut assignments = Vec::new();
    for dimension in given.dimensions() {
        if let (Holder::Parameter(position), quantity) = decode(dimension) {
            let var = body.parameters[position as usize];
            let own = live.contains(&var).then(|| Holder::Variable(var.0).dimension(quantity));
            assignments.extend(
                own.into_iter().chain([dimension]).map(|target| (target, Linear::of(dimension))),
            );
        }
    }
    let mut relations = given.clone();
    relations.project(&assignments);
    relations
}
