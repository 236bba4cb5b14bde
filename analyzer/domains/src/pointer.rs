//! Pointers, as a set of objects, an offset and nullness.

use crate::{Member, Merge, ObjectId, Offset, Places, Targets, Truth};

/// Whether a pointer may be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Nullness {
    /// It is not.
    Never,
    /// It may be.
    Maybe,
    /// It may be null plus any offset, like the address of a field of a null pointer.
    Displaced,
}

/// A set of pointers. All fields but `null` describe the members that do not come from null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pointer {
    /// The objects pointed into. Empty if `unknown`.
    pub targets: Targets,
    /// The offset into them. Any, if `unknown`.
    pub offset: Offset,
    /// The fewer offsets that it may have in some of them.
    pub places: Places,
    /// How many bytes from the address are known to lie in its object. This holds of each member, so
    /// it proves accesses where sizes and offsets vary together or are unknown.
    pub valid: u32,
    /// The member array or row that it was derived from, and must stay in.
    pub member: Option<Member>,
    /// Whether it may have been moved so far that its address wrapped around. Its offset then says
    /// nothing of how it compares.
    pub wraps: bool,
    /// Whether it may be null.
    pub null: Nullness,
    /// Whether it is null just where the allocation of its one target has failed.
    pub fresh: bool,
    /// Whether it may point anywhere.
    pub unknown: bool,
    /// Whether its object may have been freed, although that is one of `targets`.
    pub dangling: bool,
    /// Whether its object is a constant string, even if `unknown`.
    pub literal: bool,
    /// How many bytes from the address, up to two, are in a string, if its object starts with one
    /// and [holds only strings](crate::Object::holds_only_strings).
    pub in_string: u8,
}

impl Pointer {
    /// The null pointer. The other fields are neutral for the join.
    pub const NULL: Pointer = Pointer {
        targets: Targets::EMPTY,
        offset: Offset::ZERO,
        places: Places::NONE,
        valid: u32::MAX,
        member: None,
        wraps: false,
        null: Nullness::Maybe,
        fresh: false,
        unknown: false,
        dangling: false,
        literal: true,
        in_string: 0,
    };

    /// Any pointer.
    pub const TOP: Pointer =
        Pointer { offset: Offset::TOP, valid: 0, unknown: true, literal: false, ..Pointer::NULL };

    /// The address at `offset` in an object of at least `size` bytes.
    #[inline]
    pub fn to(object: ObjectId, offset: i64, size: u64) -> Pointer {
        let valid = u64::try_from(offset).map_or(0, |offset| size.saturating_sub(offset));
        Pointer {
            targets: Targets::one(object),
            offset: Offset::exact(offset),
            valid: valid.min(u32::MAX.into()) as u32,
            null: Nullness::Never,
            literal: false,
            ..Pointer::NULL
        }
    }

    /// Whether some member does not come from null.
    #[inline]
    pub fn has_address(&self) -> bool {
        self.unknown || !self.targets.is_empty()
    }

    /// [`in_string`](Self::in_string), which counts the first byte of an object without saying so.
    #[inline]
    pub fn string_bytes(&self) -> u8 {
        if self.unknown { 0 } else { self.in_string.max((self.offset == Offset::ZERO).into()) }
    }

    /// Whether it is not null.
    pub fn truth(&self) -> Truth {
        Truth {
            may_hold: self.has_address() || self.null == Nullness::Displaced,
            may_fail: self.null != Nullness::Never,
        }
    }

    /// The same, or null.
    pub fn or_null(self) -> Pointer {
        Pointer { null: self.null.max(Nullness::Maybe), fresh: false, ..self }
    }

    /// The members that do not come from null, if there are any.
    #[inline]
    pub fn addresses(self) -> Option<Pointer> {
        self.has_address().then_some(Pointer { null: Nullness::Never, fresh: false, ..self })
    }

    /// The members that are, or are not, null, if there are any.
    pub fn assume_null(self, null: bool) -> Option<Pointer> {
        match (null, self.null) {
            (true, Nullness::Never) => None,
            (true, _) => Some(Pointer::NULL),
            (false, Nullness::Displaced) => Some(self),
            (false, _) => self.addresses(),
        }
    }

    /// The same with other targets, or with any if `None`.
    pub fn with_targets(self, targets: Option<Targets>) -> Pointer {
        match targets {
            Some(targets) if targets.is_empty() => Pointer { null: self.null, ..Pointer::NULL },
            Some(targets) => {
                Pointer { targets, fresh: self.fresh && targets == self.targets, ..self }
            }
            None => Pointer {
                valid: self.valid,
                member: self.member.map(|member| member.detached(&self.offset)),
                null: self.null,
                literal: self.literal,
                ..Pointer::TOP
            },
        }
    }

    /// The members moved by `delta` bytes.
    #[inline]
    pub fn moved(mut self, delta: &Offset) -> Pointer {
        if *delta == Offset::ZERO {
            return self;
        }
        if self.null == Nullness::Maybe {
            self.null = Nullness::Displaced;
        }
        if !self.has_address() {
            return self;
        }
        if !self.unknown {
            self.offset = self.offset.plus(delta);
            self.places = self.places.moved(delta, &self.offset);
        }
        self.member = self.member.map(|member| member.moved(delta));
        let left = i64::from(self.in_string).saturating_sub(delta.hi());
        self.in_string = if delta.lo() >= 0 { left.max(0) as u8 } else { 0 };
        let stays_above_start = delta.lo() >= 0 || self.offset.lo() >= 0;
        self.valid = match stays_above_start && self.valid > 0 {
            true => (i64::from(self.valid) - delta.hi()).clamp(0, u32::MAX.into()) as u32,
            false => 0,
        };
        self
    }

    /// The common members, or more. `None` if they have no address in common.
    pub fn meet(&self, other: &Pointer) -> Option<Pointer> {
        let (known, rest) = if self.unknown { (other, self) } else { (self, other) };
        let mut met = Pointer {
            valid: self.valid.max(other.valid),
            null: self.null.min(other.null),
            literal: self.literal | other.literal,
            in_string: self.in_string.max(other.in_string),
            member: match (known.member, rest.member) {
                (Some(a), Some(b)) => Some(a.meet(b)),
                (a, b) => a.or(b),
            },
            ..*known
        };
        if !rest.unknown {
            let (lo, hi) = rest.offset.bounds();
            met.offset = known.offset.within(lo, hi)?;
            met.dangling &= rest.dangling;
            met.targets = known.targets.filter(|target| rest.targets.as_slice().contains(&target));
        }
        met.has_address().then_some(met)
    }

    /// An upper bound of `self`, the old value, and `new`.
    pub fn merge(&self, new: &Pointer, merge: Merge) -> Pointer {
        let null = self.null.max(new.null);
        if !new.has_address() {
            return Pointer { null, fresh: false, ..*self };
        } else if !self.has_address() {
            return Pointer { null, fresh: false, ..*new };
        }
        let mut valid = self.valid.min(new.valid);
        if valid < self.valid && merge.thresholds(self.offset.stride() == 0).is_some() {
            // The steps that matter: a byte of a string, an element of `argv`, and the one after.
            valid = [16, 8, 4, 2, 1].into_iter().find(|&step| step <= valid).unwrap_or(0);
        }
        let offset = self.offset.merge(&new.offset, merge);
        let merged = Pointer {
            offset,
            places: Places::merge(self, new, &offset, merge),
            valid,
            member: Member::merge(self, new, merge),
            fresh: self.fresh && new.fresh && self.targets == new.targets,
            wraps: self.wraps | new.wraps,
            null,
            dangling: self.dangling | new.dangling,
            literal: self.literal & new.literal,
            in_string: match self.offset == new.offset {
                true => self.in_string.min(new.in_string),
                false => self.string_bytes().min(new.string_bytes()),
            },
            ..*self
        };
        let known = !self.unknown && !new.unknown;
        merged.with_targets(known.then(|| self.targets.union(new.targets)).flatten())
    }
}
