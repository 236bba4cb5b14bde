//! All that some code may store in the objects of one site, field by field.

use crate::{Contents, Fill, Length, Merge, Object, Offset, Size, Value};

/// With more kinds of store than this, anything may be stored anywhere.
const MAX_STORES: usize = 96;

/// One write, at a place that may vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store {
    at: Offset,
    what: Stored,
    /// Whether it is known to leave a zero in the last byte of the object, if one was there.
    keeps_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stored {
    Scalar {
        bytes: u32,
        value: Value,
    },
    /// Any of so many bytes. Among them may be a terminator, at one of the offsets `zero`.
    Bytes {
        most: i64,
        fill: Fill,
        zero: Option<Size>,
    },
}

/// Writes that may be made in any order, any number of times.
#[derive(Clone, Debug, Default)]
pub struct Stores {
    /// Those that leave a terminator come first, so that the others erase it.
    list: Vec<Store>,
    is_anything: bool,
    /// Whether one of them may overwrite part of a scalar that another wrote.
    tears: bool,
}

impl Store {
    /// The write of a scalar where at least `bytes_left` of the object follow.
    pub fn scalar(at: Offset, bytes: u32, value: Value, bytes_left: i64) -> Store {
        Store {
            at,
            what: Stored::Scalar { bytes, value },
            keeps_end: i64::from(bytes) < bytes_left,
        }
    }

    /// The writes that `change` makes to an object of `size`, whatever that holds.
    pub fn all_of(size: Size, big_endian: bool, change: impl FnOnce(&mut Object)) -> Vec<Store> {
        let mut blank =
            Object::new(size, Contents::filled(Fill::NONE, big_endian)).ending_with_zero();
        change(&mut blank);
        let (zero, keeps_end) = blank.known_zeros();
        let (contents, store) = (blank.contents(), |at, what| Store { at, what, keeps_end });
        let bytes = |start: i64, end: i64, fill, zero| {
            store(
                Offset::exact(start),
                Stored::Bytes { most: end.min(size.hi) - start, fill, zero },
            )
        };
        let runs = || contents.written_runs().filter(|run| run.0.start < size.hi);
        if zero.is_some() && contents.scalars().all(|scalar| scalar.1 == 1) {
            let spans = contents.scalars().map(|(at, ..)| at.lo()..at.hi() + 1);
            let span = spans
                .chain(runs().map(|run| run.0))
                .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            return span
                .into_iter()
                .map(|s| bytes(s.start, s.end, contents.summary(s), zero))
                .collect();
        }
        let scalars =
            contents.scalars().map(|(at, bytes, value)| store(at, Stored::Scalar { bytes, value }));
        runs().map(|(run, fill)| bytes(run.start, run.end, fill, None)).chain(scalars).collect()
    }

    /// The same with its scalar changed, and with any written byte in place of garbage.
    pub fn map(self, change: impl FnOnce(&Value) -> Value) -> Store {
        let what = match self.what {
            Stored::Scalar { bytes, value } => Stored::Scalar { bytes, value: change(&value) },
            Stored::Bytes { most, fill, zero } if fill.may_be_garbage() => {
                Stored::Bytes { most, fill: Fill::ANY, zero }
            }
            same => same,
        };
        Store { what, ..self }
    }

    fn is_string(&self) -> bool {
        matches!(self.what, Stored::Bytes { zero: Some(_), .. })
    }

    /// Whether it may overwrite just a part of what `other` wrote.
    fn tears(&self, other: &Store) -> bool {
        let Stored::Scalar { bytes: whole @ 2.., .. } = other.what else { return false };
        let (whole, is_aligned) = (i64::from(whole), |at: Offset| {
            at.as_exact().is_some() || at.stride() >= u64::from(whole)
        });
        let own = match self.what {
            Stored::Scalar { bytes, .. } if i64::from(bytes) == whole && self.at == other.at => {
                return !is_aligned(self.at);
            }
            Stored::Scalar { bytes, .. } => bytes.into(),
            Stored::Bytes { most, .. } => most,
        };
        self.at.lo() < other.at.hi().saturating_add(whole)
            && other.at.lo() < self.at.hi().saturating_add(own)
    }

    /// One that stands for both, if they go to the same place.
    fn join(&self, other: &Store) -> Option<Store> {
        use Stored::{Bytes, Scalar};
        let what = match (self.what, other.what) {
            _ if self.at != other.at || self.is_string() != other.is_string() => return None,
            (Scalar { bytes, value: a }, Scalar { bytes: same, value: b }) if bytes == same => {
                Scalar { bytes, value: a.join(&b) }
            }
            (Bytes { most: a, fill: f, zero: y }, Bytes { most: b, fill: g, zero: z }) => {
                Bytes { most: a.max(b), fill: f.join(g), zero: y.zip(z).map(|(y, z)| y.join(z)) }
            }
            _ => return None,
        };
        Some(Store { at: self.at, what, keeps_end: self.keeps_end && other.keeps_end })
    }

    /// Makes it, or does not.
    fn apply(&self, object: &mut Object) {
        let bytes_left = if self.keeps_end { i64::MAX } else { 0 };
        match self.what {
            Stored::Scalar { bytes, value } => {
                if let Some(at) = self.at.within(0, object.size.hi - i64::from(bytes)) {
                    object.write(&at, bytes, value, false, bytes_left);
                }
            }
            Stored::Bytes { most, fill, zero } => {
                let most @ 1.. = most.min(object.size.hi - self.at.lo()) else { return };
                let before = zero.map(|zero| (object.clone(), zero));
                object.fill(&self.at, Length::range(0, most), fill, false, bytes_left);
                if let Some((before, zero)) = before {
                    object.assume_zero(zero);
                    *object = before.merge(object, Merge::Join);
                }
            }
        }
    }
}

impl Stores {
    /// Adds one more.
    pub fn add(&mut self, new: Store) {
        self.tears = self.tears
            || self.list.iter().chain([&new]).any(|old| old.tears(&new) || new.tears(old));
        if let Some((old, both)) =
            self.list.iter_mut().find_map(|old| old.join(&new).map(|both| (old, both)))
        {
            *old = both;
        } else if self.list.len() == MAX_STORES {
            self.is_anything = true;
        } else {
            self.list.insert(if new.is_string() { 0 } else { self.list.len() }, new);
        }
    }

    /// What an object may hold after any of them.
    pub fn applied_to(&self, object: &Object) -> Object {
        let mut after = object.clone();
        if self.is_anything {
            return object.blurred().unwrap_or(after);
        }
        // The second pass makes each pair in the other order too, which mixes their bytes.
        for _ in 0..=u8::from(self.tears) {
            self.list.iter().for_each(|store| store.apply(&mut after));
        }
        after
    }
}
