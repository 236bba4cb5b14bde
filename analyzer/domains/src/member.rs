//! The bounds that a pointer takes from the part of an object that it was derived from.

use crate::merge::{lower, raise};
use crate::{Merge, Offset, Pointer, Size, Truth};

/// A member array or a row, and where a pointer is in it. It may have a range of sizes: after a
/// join, or where it may itself stick out of the member around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    shortest: u32,
    /// [`UNBOUNDED`] if some of the pointers are in no member.
    longest: u32,
    place: Place,
    /// Whether it is an inner struct, which bounds no access but leaves its last array no room.
    is_struct: bool,
}

const UNBOUNDED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Place {
    /// The member starts at this offset in the object, so the pointer's own offset says the rest.
    From(i32),
    /// The pointer is so far from the member's start. The ends of `i32` stand for no bound.
    At(i32, i32),
}

impl Place {
    fn at(lo: i64, hi: i64) -> Place {
        let fit = |bound: i64, least: i32, most: i32| bound.clamp(least.into(), most.into()) as i32;
        Place::At(fit(lo, i32::MIN, i32::MAX - 1), fit(hi, i32::MIN + 1, i32::MAX))
    }
}

impl Member {
    /// The size of an array that goes on to the end of its object.
    pub const OPEN: u32 = UNBOUNDED - 1;

    /// Whether it is an inner struct.
    pub fn is_struct(&self) -> bool {
        self.is_struct
    }

    /// Its size.
    pub fn size(&self) -> Size {
        // Offsets reach further than sizes do, and none is past an open end.
        let bytes = |size: u32| if size >= Member::OPEN { i64::MAX / 2 } else { size.into() };
        Size { lo: bytes(self.shortest), hi: bytes(self.longest) }
    }

    /// Where in it a pointer at `offset` is.
    #[inline]
    pub fn position(&self, offset: &Offset) -> Offset {
        match self.place {
            Place::From(start) => offset.plus(&Offset::exact(-i64::from(start))),
            Place::At(lo, hi) => Offset::range(
                if lo == i32::MIN { i64::MIN } else { lo.into() },
                if hi == i32::MAX { i64::MAX } else { hi.into() },
                1,
            ),
        }
    }

    /// The same in a form that does not need the pointer's offset.
    pub(crate) fn detached(self, offset: &Offset) -> Member {
        let (lo, hi) = self.position(offset).bounds();
        Member { place: Place::at(lo, hi), ..self }
    }

    #[inline]
    pub(crate) fn moved(self, delta: &Offset) -> Member {
        match self.place {
            Place::From(_) => self,
            Place::At(..) => {
                let (lo, hi) = self.position(delta).plus(delta).bounds();
                Member { place: Place::at(lo, hi), ..self }
            }
        }
    }

    /// The more telling of two that describe one pointer.
    pub(crate) fn meet(self, other: Member) -> Member {
        match (self.place, other.place) {
            _ if self.is_struct != other.is_struct => self,
            _ if other.shortest > self.shortest || other.longest < self.longest => other,
            (Place::At(a, b), Place::At(c, d))
                if self.size() == other.size() && a.max(c) <= b.min(d) =>
            {
                Member { place: Place::At(a.max(c), b.min(d)), ..self }
            }
            _ => self,
        }
    }

    /// The bounds of the pointers of both, each of which has an address.
    pub(crate) fn merge(old: &Pointer, new: &Pointer, merge: Merge) -> Option<Member> {
        let is_struct = [old, new].iter().all(|p| p.member.is_none_or(|member| member.is_struct));
        let bounds = |p: &Pointer| p.member.filter(|member| member.is_struct == is_struct);
        let (a, b) = match (bounds(old), bounds(new)) {
            (None, None) => return None,
            (Some(a), Some(b)) => (a, b),
            (Some(only), None) => {
                return Some(Member { longest: UNBOUNDED, ..only.detached(&old.offset) });
            }
            (None, Some(only)) => {
                return Some(Member { longest: UNBOUNDED, ..only.detached(&new.offset) });
            }
        };
        let (mut shortest, longest) = (a.shortest.min(b.shortest), a.longest.max(b.longest));
        let ((was_lo, was_hi), (lo, hi)) =
            (a.position(&old.offset).bounds(), b.position(&new.offset).bounds());
        let (mut lo, mut hi) = (lo.min(was_lo), hi.max(was_hi));
        if let Some(thresholds) = merge.thresholds(was_lo == was_hi) {
            if lo < was_lo {
                lo = lower(lo.into(), if lo < 0 { i64::MIN.into() } else { 0 }, thresholds) as i64;
            }
            if hi > was_hi {
                hi = raise(hi.into(), i64::MAX.into(), thresholds) as i64;
            }
            if shortest < a.shortest && matches!(merge, Merge::Saturate) {
                shortest = 0;
            }
        }
        let place = match a.place {
            Place::From(_) if a.place == b.place => a.place,
            _ => Place::at(lo, hi),
        };
        Some(Member { shortest, longest, place, is_struct })
    }
}

impl Pointer {
    /// The same, bounded by the `size` bytes that start at it, as far as its present bounds allow.
    pub fn entering(self, size: u32, is_struct: bool) -> Pointer {
        // The array around a struct says more.
        if !self.has_address() || is_struct && self.member.is_some_and(|outer| !outer.is_struct) {
            return self;
        }
        let start = self.offset.as_exact().and_then(|start| i32::try_from(start).ok());
        let place = start.map_or(Place::At(0, 0), Place::From);
        let (mut shortest, mut longest) = (size, size);
        if let Some(outer) = self.member.filter(|outer| !outer.is_struct) {
            let (at, around) = (outer.position(&self.offset), outer.size());
            let room = |bytes: i64| bytes.clamp(0, size.into()) as u32;
            shortest = if at.lo() < 0 { 0 } else { room(around.lo - at.hi()) };
            if outer.longest != UNBOUNDED {
                longest = if at.hi() < 0 { 0 } else { room(around.hi - at.lo()) };
            }
        }
        Pointer { member: Some(Member { shortest, longest, place, is_struct }), ..self }
    }

    /// The same, taken to lie in a struct of `size` bytes. One that is larger than the member can
    /// only be around it, as after `container_of`.
    #[inline]
    pub fn viewed(self, size: u32) -> Pointer {
        let stays = |member: &Member| match member.longest {
            _ if size == u32::MAX => member.position(&self.offset).lo() > 0,
            Member::OPEN => size == 0 || member.position(&self.offset).hi() >= 0,
            longest => size <= longest,
        };
        Pointer { member: self.member.filter(stays), ..self }
    }

    /// Whether an access of `bytes` stays in the member.
    #[inline]
    pub fn fits_member(&self, bytes: Size) -> Truth {
        let Some(member) = self.member.filter(|m| !m.is_struct) else { return Truth::of(true) };
        let (at, size) = (member.position(&self.offset), member.size());
        Truth {
            may_hold: bytes.lo == 0
                || member.longest == UNBOUNDED
                || at.within(0, size.hi - bytes.lo).is_some(),
            may_fail: at.lo() < 0 || at.hi() + bytes.hi > size.lo,
        }
    }

    /// Those for which an access of `bytes` stays in the member, or more.
    pub fn within_member(mut self, bytes: i64) -> Pointer {
        let Some(member) = &mut self.member else { return self };
        let last = member.size().hi - bytes;
        match member.place {
            Place::From(start) if member.longest != UNBOUNDED => {
                let inside = self.offset.within(start.into(), i64::from(start) + last);
                self.offset = inside.unwrap_or(self.offset);
            }
            Place::From(_) => {}
            Place::At(..) => {
                if let Some(inside) = member.position(&self.offset).within(0, last) {
                    member.place = Place::at(inside.lo(), inside.hi());
                }
            }
        }
        let first = member.position(&self.offset).lo().max(0);
        member.shortest = member.shortest.max((first + bytes).min(member.longest.into()) as u32);
        self
    }

    /// The most bytes of its member that may follow it.
    #[inline]
    pub fn bytes_left_in_member(&self) -> Option<i64> {
        let member = self.member.filter(|m| m.longest < Member::OPEN && !m.is_struct)?;
        Some((member.size().hi - member.position(&self.offset).lo().max(0)).max(0))
    }
}
