//! An object: its size, its bytes, and where a string in it ends.

use std::ops::Range;

use crate::{Contents, Fill, Length, Marked, Merge, Offset, Pointer, SiteMask, Truth, Value};

/// A number of bytes in `lo..=hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    /// The least.
    pub lo: i64,
    /// The most.
    pub hi: i64,
}

impl Size {
    /// No object is larger: an allocation of more fails.
    pub const MAX: i64 = 1 << 56;

    /// One size.
    pub fn exact(bytes: u64) -> Size {
        Size::range(bytes.into(), bytes.into())
    }

    /// The sizes in `lo..=hi` that an object can have.
    pub fn range(lo: u128, hi: u128) -> Size {
        let limit = |bytes: u128| bytes.min(Size::MAX as u128) as i64;
        Size { lo: limit(lo), hi: limit(hi) }
    }

    /// The sizes of both.
    pub fn join(self, other: Size) -> Size {
        Size { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    fn merge(self, new: Size, merge: Merge) -> Size {
        let joined = self.join(new);
        if merge.thresholds(self.lo == self.hi).is_none() {
            return joined;
        }
        let lo = if joined.lo < self.lo { joined.lo.min(1) } else { self.lo };
        Size { lo, hi: if joined.hi > self.hi { Size::MAX } else { self.hi } }
    }
}

/// What is known of the string that starts at some offsets of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StringLength {
    /// The number of bytes before the first zero, or before the end of the object. Only a string
    /// that has no zero can be shorter than the least.
    pub length: Size,
    /// Whether a zero comes before the end of the object.
    pub terminated: Truth,
}

/// One object, or what several have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    /// Its size.
    pub size: Size,
    contents: Contents,
    /// Some byte of the object in this range of offsets is zero. The contents cannot say so when
    /// the length of a string varies.
    terminator: Option<Size>,
    /// Whether the last byte is zero, whatever the size.
    ends_with_zero: bool,
    /// Whether it has taken in what summarised calls may store, and has not changed since.
    is_settled: bool,
    /// Whether garbage may have been written to it since it was made.
    has_taken_garbage: bool,
    /// Whether it was made unwritten, and since then each initialised byte but zero has had
    /// another initialised byte of the object after it.
    holds_only_strings: bool,
}

impl Object {
    /// An object with these contents.
    pub fn new(size: Size, contents: Contents) -> Object {
        Object {
            size,
            holds_only_strings: contents.is_unwritten(),
            contents,
            terminator: None,
            ends_with_zero: false,
            is_settled: false,
            has_taken_garbage: false,
        }
    }

    /// A string that fills its object. Its characters are among `characters`.
    pub fn string(length: Size, characters: Fill, big_endian: bool) -> Object {
        let mut contents = Contents::filled(characters.join(Fill::ZERO), big_endian);
        contents.fill(0..length.lo, characters);
        contents.fill(length.hi..i64::MAX, Fill::ZERO);
        let size = Size::range(length.lo as u128 + 1, length.hi as u128 + 1);
        Object::new(size, contents).ending_with_zero()
    }

    /// The same, known to end with a zero byte.
    pub fn ending_with_zero(self) -> Object {
        Object { ends_with_zero: true, ..self }
    }

    /// The same, marked as having taken in what summarised calls may store.
    pub fn settled(self) -> Object {
        Object { is_settled: self.is_detailed(), ..self }
    }

    /// The range of its terminator and whether it ends with zero, where its bytes do not say so.
    pub(crate) fn known_zeros(&self) -> (Option<Size>, bool) {
        (self.terminator, self.ends_with_zero)
    }

    /// Whether garbage may have been written to it since it was made. If not, each byte that was
    /// ever written is initialised.
    pub fn has_taken_garbage(&self) -> bool {
        self.has_taken_garbage
    }

    /// Whether each initialised byte that is not zero has always had another initialised one after it.
    #[inline]
    pub fn holds_only_strings(&self) -> bool {
        self.holds_only_strings
    }

    /// Sets that, after a change that is known to have kept it, or that makes garbage count as written.
    pub fn set_only_strings(&mut self, holds: bool) {
        (self.is_settled, self.holds_only_strings) = (false, holds);
    }

    /// Takes it to have been made just now. All its bytes must be garbage.
    pub fn renew(&mut self) {
        self.has_taken_garbage = false;
        self.set_only_strings(true);
    }

    /// Its bytes.
    #[inline]
    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    /// Whether its last byte is zero, so that a byte that is not has another after it.
    pub fn ends_with_zero(&self) -> bool {
        self.ends_with_zero
            || self.size.lo > 0
                && self.contents.summary(self.size.lo - 1..self.size.hi) == Fill::ZERO
    }

    /// Writes a scalar at one of `at`, for certain if `strong`. At least `bytes_left` bytes of the object
    /// start at that place.
    #[inline]
    pub fn write(&mut self, at: &Offset, bytes: u32, value: Value, strong: bool, bytes_left: i64) {
        self.is_settled = false;
        self.has_taken_garbage |= value.uninitialized != 0;
        self.holds_only_strings &= bytes == 1 && value.is_zero();
        match at.as_exact() {
            Some(offset) if strong => self.contents.write(offset, bytes, value),
            _ => self.contents.write_weakly(at, bytes, value),
        }
        if !value.is_zero() {
            self.may_erase_zeros(at, bytes.into(), bytes_left);
        } else if strong && bytes == 1 && at.as_exact().is_none() {
            self.terminator = Some(Size { lo: at.lo(), hi: at.hi() });
        }
    }

    /// Records that in the element of `stride` bytes at each of `at`, each of `fields` has been
    /// written: sorted offsets with their sizes.
    pub fn mark_written(&mut self, at: &Offset, stride: i64, fields: &[(i64, i64)]) {
        self.is_settled = false;
        self.contents.mark_written(at, stride, fields);
    }

    /// Records that the object has a zero byte at one of these offsets.
    pub fn assume_zero(&mut self, offsets: Size) {
        self.is_settled = false;
        self.terminator = Some(offsets);
    }

    /// Whether a zero was written at a place that varies, as at the end of a string of any length.
    pub fn has_varying_terminator(&self) -> bool {
        self.terminator.is_some_and(|zero| zero.lo < zero.hi)
    }

    /// Records that a read of `bytes` at `offset` gives only `value`.
    pub fn refine(&mut self, offset: i64, bytes: u32, value: Value) {
        self.is_settled = false;
        self.contents.write(offset, bytes, value);
    }

    /// Writes `length` bytes of `fill` at one of `at`, like [`write`](Self::write).
    pub fn fill(&mut self, at: &Offset, length: Length, fill: Fill, strong: bool, bytes_left: i64) {
        self.is_settled = false;
        self.has_taken_garbage |= fill.may_be_garbage();
        self.holds_only_strings = false;
        let certain = if strong { at.hi()..at.lo() + length.lo } else { 0..0 };
        let unit = u32::try_from(length.unit.min(length.hi as u64)).unwrap_or(1).max(1);
        if certain != (at.lo()..at.hi() + length.hi) && length.hi > 0 {
            let steps = Offset::range(0, length.hi - i64::from(unit), unit.into());
            self.contents.fill_each(&at.plus(&steps), unit, fill);
        }
        self.contents.fill(certain, fill);
        if fill != Fill::ZERO {
            self.may_erase_zeros(at, length.hi, bytes_left);
        }
    }

    /// Copies from `source` to one of `at`, like [`write`](Self::write).
    pub fn copy(
        &mut self,
        at: &Offset,
        source: (&Object, &Offset),
        length: Length,
        strong: bool,
        bytes_left: i64,
    ) {
        self.is_settled = false;
        let (source, from) = source;
        self.holds_only_strings = false;
        let read = from.lo()..(from.hi() + length.hi).min(source.size.hi);
        self.has_taken_garbage = self.has_taken_garbage || source.contents.has_garbage(read);
        self.contents.copy(at, &source.contents, from, length, strong);
        self.may_erase_zeros(at, length.hi, bytes_left);
        let copied = |zero: &Size| from.hi() <= zero.lo && zero.hi < from.lo() + length.lo;
        if let Some(zero) = source.terminator.filter(|zero| strong && copied(zero)) {
            let (lo, hi) = (zero.lo - from.hi() + at.lo(), zero.hi - from.lo() + at.hi());
            self.terminator = Some(Size { lo, hi: hi.min(Size::MAX) });
        }
    }

    /// Writes a string of `length` and its terminator at one of `at`. It fits.
    pub fn write_string(&mut self, at: &Offset, length: Size, characters: Fill, strong: bool) {
        let mut written = self.clone();
        let bytes = Length::range(length.lo + 1, length.hi + 1);
        written.fill(at, bytes, characters.join(Fill::ZERO), true, 0);
        written.contents.fill(at.hi()..at.lo() + length.lo, characters);
        let zero = Size { lo: at.lo() + length.lo, hi: (at.hi() + length.hi).min(Size::MAX) };
        if zero.lo == zero.hi {
            written.contents.fill(zero.lo..zero.lo + 1, Fill::ZERO);
        }
        written.terminator = Some(zero);
        // The last byte was either left alone or is the new terminator.
        written.ends_with_zero = self.ends_with_zero();
        written.holds_only_strings = self.holds_only_strings;
        *self = if strong { written } else { self.merge(&written, Merge::Join) };
    }

    /// The same object after `realloc`.
    pub fn resized(&self, size: Size) -> Object {
        let mut contents = self.contents.clone();
        contents.fill(self.size.hi..i64::MAX, Fill::GARBAGE);
        contents.add_garbage(self.size.lo..self.size.hi);
        let terminator = self.zero_from(0).filter(|zero| zero.hi < size.lo);
        Object { terminator, ..Object::new(size, contents) }
    }

    /// The same after any of its bytes may have been set to anything, unless that is itself.
    pub fn blurred(&self) -> Option<Object> {
        self.is_detailed().then(|| self.holding(self.contents.blurred(Fill::ANY)))
    }

    /// One that covers every other.
    pub fn forgotten(&self) -> Object {
        let size = Size { lo: 0, hi: Size::MAX };
        Object { size, has_taken_garbage: true, ..self.filled(Fill::TOP) }
    }

    /// Makes any of the bytes of `range` uninitialised.
    pub fn add_garbage(&mut self, range: Range<i64>) {
        self.is_settled = false;
        (self.has_taken_garbage, self.holds_only_strings) = (true, false);
        self.may_erase_zeros(&Offset::exact(range.start), range.end - range.start, 0);
        self.contents.add_garbage(range);
    }

    /// The same with each pointer replaced by what `replace` gives, or `None` if it gives nothing.
    pub fn map_pointers(&self, replace: impl Fn(&Pointer) -> Option<Pointer>) -> Option<Object> {
        Some(Object { contents: self.contents.map_pointers(replace)?, ..*self })
    }

    /// The string at any of `at`, which are within the object.
    pub fn string_length(&self, at: &Offset) -> StringLength {
        let (possible, _) = self.contents.find_zero(at.lo()..self.size.hi);
        let lo = (possible.unwrap_or(self.size.lo) - at.hi()).max(0);
        let to_end = self.size.hi - at.lo();
        let (hi, terminated) = match self.zero_from(at.hi()) {
            Some(zero) => ((zero.hi - at.lo()).min(to_end - 1), Truth::of(true)),
            None if self.ends_with_zero => (to_end - 1, Truth::of(true)),
            None if possible.is_none() => (to_end, Truth::of(false)),
            None => (to_end, Truth::UNKNOWN),
        };
        StringLength { length: Size { lo: lo.min(hi).max(0), hi: hi.max(0) }, terminated }
    }

    /// An upper bound of `self`, the old object, and `new`.
    pub fn merge(&self, new: &Object, merge: Merge) -> Object {
        if self == new {
            return self.clone();
        }
        let start = |object: &Object| object.terminator.map(|zero| zero.lo);
        let terminator = match (start(self), start(new)) {
            (None, None) => None,
            (a, b) => {
                let from = a.unwrap_or(i64::MAX).min(b.unwrap_or(i64::MAX));
                let zero = |o: &Object| {
                    o.terminator.or_else(|| o.zero_from(from)).or_else(|| o.zero_from(0))
                };
                zero(self).zip(zero(new)).map(|(a, b)| a.merge(b, merge))
            }
        };
        let contents = match self.contents == new.contents {
            true => self.contents.clone(),
            false => self.contents.merge(&new.contents, merge),
        };
        let either = self.ends_with_zero || new.ends_with_zero || self.size != new.size;
        let ends_with_zero = either && self.ends_with_zero() && new.ends_with_zero();
        let size = self.size.merge(new.size, merge);
        let mut merged = Object { size, contents, terminator, ends_with_zero, ..*self };
        merged.has_taken_garbage |= new.has_taken_garbage;
        merged.holds_only_strings &= new.holds_only_strings;
        if merged.size == self.size && merged.contents == self.contents {
            // A fact that the unchanged contents imply is no news.
            merged.terminator = merged.terminator.filter(|_| self.terminator.is_some());
            merged.ends_with_zero &= self.ends_with_zero;
        }
        if self.is_settled && !new.is_settled && merged != *self {
            merged.is_settled = false;
        }
        match merge {
            Merge::Saturate if merged != *self => merged.saturated(),
            _ => merged,
        }
    }

    /// The same with unknown bytes, which are garbage too unless they cover it without.
    fn saturated(&self) -> Object {
        let written = self.filled(self.contents.summary(0..self.size.hi).join(Fill::ANY));
        // Plain bytes do not show garbage under a cell or past the end.
        if written.merge(self, Merge::Join) == written { written } else { self.filled(Fill::TOP) }
    }

    fn filled(&self, fill: Fill) -> Object {
        let mut contents = self.contents.clone();
        contents.fill(0..i64::MAX, fill);
        self.holding(contents)
    }

    fn holding(&self, contents: Contents) -> Object {
        Object { has_taken_garbage: self.has_taken_garbage, ..Object::new(self.size, contents) }
    }

    /// A range of offsets from `start` on that holds a zero byte of the object.
    fn zero_from(&self, start: i64) -> Option<Size> {
        let known = self.terminator.filter(|zero| zero.lo >= start);
        let end = known.map_or(self.size.lo, |zero| zero.hi.min(self.size.hi));
        let found = self
            .contents
            .find_zero(start..end)
            .1
            .filter(|&at| at < self.size.lo || known.is_some());
        match (found, known) {
            (Some(at), Some(zero)) if at >= self.size.lo => {
                Some(Size { lo: zero.lo.min(at), hi: at })
            }
            (Some(at), _) => Some(Size { lo: at, hi: at }),
            (None, known) => known,
        }
    }

    /// Forgets the zeros that a write of up to `bytes` at one of `at` may have replaced.
    #[inline]
    fn may_erase_zeros(&mut self, at: &Offset, bytes: i64, bytes_left: i64) {
        let end = at.hi() + bytes;
        self.terminator = self.terminator.filter(|zero| end <= zero.lo || zero.hi < at.lo());
        self.ends_with_zero &= bytes < bytes_left || end < self.size.lo;
    }
}

impl Marked for Object {
    #[inline]
    fn is_detailed(&self) -> bool {
        self.terminator.is_some()
            || self.ends_with_zero
            || self.holds_only_strings
            || !self.contents.is_blurred(Fill::ANY)
    }

    #[inline]
    fn is_settled(&self) -> bool {
        self.is_settled
    }

    #[inline]
    fn targets(&self) -> SiteMask {
        self.contents.pointers().map(|pointer| pointer.targets.mask()).collect()
    }
}
