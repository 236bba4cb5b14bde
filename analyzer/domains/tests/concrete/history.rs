//! Random histories of an object, kept beside byte arrays that the object must go on describing.

use fastrand::Rng;
use parfix_domains::{Contents, Length, Object, Offset, Size};

use crate::value::{self, Byte, sample_fill};
use crate::{laws, pick};

/// How many concrete objects a history follows.
const MEMBERS: usize = 6;

#[derive(Clone)]
pub(crate) struct History {
    pub object: Object,
    pub members: Vec<Vec<Byte>>,
    pub big_endian: bool,
    /// The last step, for a failure's message.
    pub step: String,
}

/// Where one concrete object is written, and how many bytes; `None` if a weak write spares it.
type Place = Option<(usize, usize)>;

impl History {
    pub(crate) fn new(rng: &mut Rng, bytes: i64, big_endian: bool) -> History {
        let size =
            Size { lo: if rng.u8(..3) == 0 { rng.i64(1..=bytes) } else { bytes }, hi: bytes };
        let (fill, choices) = sample_fill(rng);
        let is_string = rng.u8(..6) == 0;
        let member = |_| {
            let size = end_or_between(rng, size.lo, size.hi);
            let byte = |at| match pick(rng, &choices) {
                _ if is_string && at == size - 1 => Some(0),
                byte if is_string => byte.max(Some(1)),
                byte => byte,
            };
            (0..size).map(byte).collect()
        };
        let members = (0..MEMBERS).map(member).collect();
        let length = Size { lo: size.lo - 1, hi: size.hi - 1 };
        let object = match is_string {
            true => Object::string(length, fill.characters(), big_endian),
            false => Object::new(size, Contents::filled(fill, big_endian)),
        };
        History { object, members, big_endian, step: "new".into() }
    }

    /// Takes one random step, which may take in `other`.
    pub(crate) fn advance(&mut self, rng: &mut Rng, other: &History) {
        let before = self.clone();
        match rng.u8(..20) {
            0..8 => {
                let bytes = scalar_size(rng);
                let at = self.offsets(rng, bytes.into());
                self.write(rng, at, bytes);
            }
            8..10 => self.fill(rng),
            10..13 => self.copy(rng, other),
            13 | 14 => self.write_string(rng),
            15 if rng.bool() => self.resize(rng),
            15 => self.blur(rng),
            _ => self.merge(rng, other),
        }
        if self.members.is_empty() {
            *self = before;
        }
    }

    /// Offsets with room for `bytes` in the largest object, if it has any.
    pub(crate) fn offsets(&self, rng: &mut Rng, bytes: i64) -> Offset {
        let last = (self.object.size.hi - bytes).max(0);
        let align = if rng.u8(..4) == 0 { 1 } else { bytes.clamp(1, 8) };
        let lo = rng.i64(0..=last) / align * align;
        let stride = align * pick(rng, &[1, 1, 1, 2, 3]);
        match rng.u8(..6) {
            0 => Offset::range(lo % stride, last, stride as u64),
            1 | 2 => Offset::range(lo, rng.i64(lo..=last.min(lo + 40)), stride as u64),
            _ => Offset::exact(lo),
        }
    }

    pub(crate) fn write(&mut self, rng: &mut Rng, at: Offset, bytes: u32) {
        let ((value, choices), strong) = (value::sample(rng, bytes), rng.u8(..5) > 0);
        let (places, room) = self.places(rng, &at, Length::exact(bytes.into()), strong);
        for (member, place) in self.members.iter_mut().zip(places) {
            let Some((start, count)) = place else { continue };
            member[start..start + count].copy_from_slice(&pick(rng, &choices));
            if self.big_endian {
                member[start..start + count].reverse();
            }
        }
        self.object.write(&at, bytes, value, strong, room);
        self.step = format!("write {bytes} at {at:?}, strong {strong}, room {room}: {value:?}");
    }

    fn fill(&mut self, rng: &mut Rng) {
        let ((fill, choices), strong) = (sample_fill(rng), rng.u8(..4) > 0);
        let length = length(rng, self.object.size.hi);
        let at = self.offsets(rng, length.lo.max(1));
        let (places, room) = self.places(rng, &at, length, strong);
        for (member, place) in self.members.iter_mut().zip(places) {
            let (start, count) = place.unwrap_or_default();
            member[start..start + count].fill_with(|| pick(rng, &choices));
        }
        self.object.fill(&at, length, fill, strong, room);
        self.step = format!("fill {length:?} at {at:?}, strong {strong}, room {room}: {fill:?}");
    }

    fn copy(&mut self, rng: &mut Rng, other: &History) {
        let length = length(rng, self.object.size.hi.min(other.object.size.hi));
        let (at, from) =
            (self.offsets(rng, length.lo.max(1)), other.offsets(rng, length.lo.max(1)));
        let strong = rng.u8(..4) > 0;
        let (places, room) = self.places(rng, &at, length, strong);
        let mut places = places.into_iter();
        self.members.retain_mut(|member| {
            let Some((start, count)) = places.next().flatten() else { return true };
            let source = &other.members[rng.usize(..other.members.len())];
            let Some(origin) = one_of(rng, &from, source.len() as i64 - count as i64) else {
                return false;
            };
            member[start..start + count].copy_from_slice(&source[origin..origin + count]);
            true
        });
        self.object.copy(&at, (&other.object, &from), length, strong, room);
        self.step = format!(
            "copy {length:?} to {at:?}, strong {strong}, room {room}, from {from:?} of {:?}",
            other.object
        );
    }

    fn write_string(&mut self, rng: &mut Rng) {
        let lo = rng.i64(0..self.object.size.hi.min(12));
        let length = Size { lo, hi: end_or_between(rng, lo, self.object.size.hi - 1) };
        let (at, strong) = (self.offsets(rng, lo + 1), rng.u8(..4) > 0);
        let (fill, choices) = sample_fill(rng);
        let (places, _) = self.places(rng, &at, Length::range(lo + 1, length.hi + 1), strong);
        for (member, place) in self.members.iter_mut().zip(places) {
            let Some((start, count)) = place else { continue };
            member[start..start + count].fill_with(|| pick(rng, &choices).max(Some(1)));
            member[start + count - 1] = Some(0);
        }
        self.object.write_string(&at, length, fill.characters(), strong);
        self.step = format!("string {length:?} at {at:?}, strong {strong}: {fill:?}");
    }

    fn resize(&mut self, rng: &mut Rng) {
        let hi = (self.object.size.hi + rng.i64(-8..=8)).max(1);
        let size = Size { lo: end_or_between(rng, 1, hi), hi };
        for member in &mut self.members {
            member.resize(end_or_between(rng, size.lo, size.hi) as usize, None);
        }
        self.object = self.object.resized(size);
        self.step = format!("resize {size:?}");
    }

    fn blur(&mut self, rng: &mut Rng) {
        let byte = pick(rng, &[Some(0), Some(9)]);
        for old in self.members.iter_mut().flatten().filter(|_| rng.bool()) {
            *old = byte;
        }
        self.object = self.object.blurred().unwrap_or_else(|| self.object.clone());
        self.step = "blur".to_owned();
    }

    pub(crate) fn merge(&mut self, rng: &mut Rng, other: &History) {
        let how = laws::MERGES[pick(rng, &[0, 0, 0, 0, 0, 1, 1, 2, 2, 3])];
        let size = self.object.size.join(other.object.size);
        self.object = self.object.merge(&other.object, how);
        // A widened size would put most later steps beyond every member.
        self.object.size.hi = size.hi;
        self.members.extend_from_slice(&other.members);
        rng.shuffle(&mut self.members);
        self.members.truncate(MEMBERS);
        self.step = format!("{how:?} with {:?}", other.object);
    }

    /// Chooses a place in each member, dropping those that have none, and gives the room at them.
    fn places(
        &mut self,
        rng: &mut Rng,
        at: &Offset,
        length: Length,
        strong: bool,
    ) -> (Vec<Place>, i64) {
        let (mut places, mut room) = (Vec::new(), self.object.size.hi);
        self.members = self.members.iter().cycle().take(MEMBERS).cloned().collect();
        self.members.retain(|member| {
            let size = member.len() as i64;
            let Some(start) = one_of(rng, at, size - length.lo.max(1)) else { return false };
            let count = end_or_between(rng, length.lo, length.hi.min(size - start as i64));
            let count = count - count % length.unit.max(1) as i64;
            places.push((strong || rng.bool()).then_some((start, count as usize)));
            room = room.min(size - start as i64);
            true
        });
        (places, if rng.bool() { room } else { 0 })
    }
}

pub(crate) fn scalar_size(rng: &mut Rng) -> u32 {
    pick(rng, &[1, 1, 1, 2, 3, 4, 4, 4, 8, 8, 16])
}

fn end_or_between(rng: &mut Rng, lo: i64, hi: i64) -> i64 {
    let between = rng.i64(lo..=hi);
    pick(rng, &[lo, between, hi])
}

/// A member of `at` up to `last`.
pub(crate) fn one_of(rng: &mut Rng, at: &Offset, last: i64) -> Option<usize> {
    let at = at.within(0, last)?;
    Some((at.lo() + at.stride() as i64 * end_or_between(rng, 0, at.count() as i64 - 1)) as usize)
}

fn length(rng: &mut Rng, most: i64) -> Length {
    let unit = pick(rng, &[1, 1, 2, 4, 8, 12]).min(most);
    let hi = rng.i64(1..=most / unit);
    match end_or_between(rng, 0, hi) {
        lo if lo == hi || rng.bool() => Length::exact(hi * unit),
        lo => Length { lo: lo * unit, hi: hi * unit, unit: unit as u64 },
    }
}
