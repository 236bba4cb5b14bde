//! Checking that the source and the destination of a copy lie apart.

use parfix_domains::{Age, ObjectId, Offset, Size, Truth};

use super::{Address, Interpreter};
use crate::check::Check;
use crate::verdicts::Detail;

impl Interpreter<'_> {
    /// Checks that the bytes written at one checked address are none of those read at another.
    /// With `may_coincide`, the two may start at the same place.
    pub(crate) fn check_overlap(
        &mut self,
        (to, written): (&Address, Size),
        (from, read): (&Address, Size),
        may_coincide: bool,
    ) {
        let (p, q) = (&to.pointer, &from.pointer);
        let distance = p.offset.plus(&q.offset.negated());
        let clashes = |written: i64, read: i64| {
            distance.within(1 - written, read - 1).filter(|_| written > 0 && read > 0)
        };
        let shared = p.targets.as_slice().iter().find(|id| q.targets.as_slice().contains(id));
        let may_fail = clashes(written.hi, read.hi)
            .is_some_and(|clashes| !may_coincide || clashes != Offset::ZERO)
            && (shared.is_some() || self.may_share_lost_object(to, from));
        let is_one_object =
            p.targets == q.targets && p.targets.only().is_some_and(|id| id.age() == Age::Recent);
        let must_fail = is_one_object
            && clashes(written.lo, read.lo) == Some(distance)
            && !(may_coincide && distance.contains(0));
        self.check(Check::Overlap, Truth { may_hold: !must_fail, may_fail }, from.subject, || {
            shared.map_or(Detail::UnknownTarget, |&id| Detail::Object(id))
        });
    }

    /// Whether two addresses, one of them unknown, may be in one object that can be written.
    fn may_share_lost_object(&self, a: &Address, b: &Address) -> bool {
        let sets = &self.facts.sets;
        let reaches = |lost: &Address, other: &Address| {
            let is_member = |id: &ObjectId| sets.contains(lost.set, id.site());
            lost.pointer.unknown && other.pointer.targets.as_slice().iter().any(is_member)
        };
        let both = a.pointer.unknown && b.pointer.unknown;
        reaches(a, b) || reaches(b, a) || both && sets.meet(a.set, b.set)
    }
}
