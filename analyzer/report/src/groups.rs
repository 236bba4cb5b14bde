//! Gathers the listed errors and warnings by origin, and ranks the groups.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use parfix_findings::{Evidence, Origin, Status, Step, Tier};

use crate::Report;
use crate::report::Entry;

pub(crate) struct Group {
    pub(crate) origin: Arc<Origin>,
    /// That of its first member.
    pub(crate) tier: Tier,
    /// Places among the listed findings: the one to read first, then the others in order.
    pub(crate) members: Vec<usize>,
}

impl Entry<'_> {
    /// Only errors and warnings have one.
    pub(crate) fn tier(&self) -> Option<Tier> {
        match self.finding.status {
            Status::Error => Some(Tier::Certain),
            Status::Warning => Some(self.mark.cause.as_ref().map_or(Tier::Unproved, |c| c.tier)),
            _ => None,
        }
    }

    pub(crate) fn steps(&self) -> &[Step] {
        self.mark.cause.as_ref().map_or(&[], |cause| &cause.steps)
    }

    pub(crate) fn evidence(&self) -> Evidence {
        self.mark.cause.as_ref().map_or(Evidence::None, |cause| cause.evidence)
    }

    /// A finding from a report of the first release is its own.
    fn origin(&self) -> Arc<Origin> {
        if let Some(cause) = &self.mark.cause {
            return cause.origin.clone();
        }
        let (function, message) = (self.finding.function.clone(), self.finding.message.clone());
        let step = Step { place: self.finding.place, function, message };
        Arc::new(Origin { step, remedy: None, declared: None })
    }

    /// The lesser is read first.
    fn rank(&self) -> impl Ord + use<> {
        let is_likely = self.tier() == Some(Tier::Likely);
        (Reverse(self.tier()), is_likely.then(|| (Reverse(self.evidence()), self.steps().len())))
    }
}

impl Report<'_> {
    /// Makes the groups, and tells each listed finding its own.
    pub(crate) fn gather(&mut self) {
        let (mut groups, mut numbers) = (Vec::<Group>::new(), HashMap::new());
        for (member, entry) in self.listed.iter().enumerate() {
            let Some(tier) = entry.tier() else { continue };
            let number = *numbers.entry(entry.origin()).or_insert_with_key(|origin| {
                groups.push(Group { origin: origin.clone(), tier, members: Vec::new() });
                groups.len() - 1
            });
            groups[number].tier = tier.max(groups[number].tier);
            groups[number].members.push(member);
        }
        for Group { members, .. } in &mut groups {
            let best = (0..members.len()).min_by_key(|&at| self.listed[members[at]].rank());
            members[..=best.unwrap_or(0)].rotate_right(1);
        }
        groups.sort_by_cached_key(|Group { tier, members, .. }| {
            let cost = (*tier == Tier::Unproved).then_some(Reverse(members.len()));
            (self.listed[members[0]].rank(), cost, members[0])
        });
        for (number, group) in groups.iter().enumerate() {
            group.members.iter().for_each(|&member| self.listed[member].group = Some(number));
        }
        self.groups = groups;
    }
}
