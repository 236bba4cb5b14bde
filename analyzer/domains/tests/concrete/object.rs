//! Objects and their contents, against byte arrays.

use fastrand::Rng;
use parfix_domains::{Contents, Fill, Int, Length, Merge, Object, Offset, Size, Value};

use crate::history::{History, one_of, scalar_size};
use crate::int::allows;
use crate::value::{self, Byte, fill_contains};
use crate::{laws, pick, trials};

/// Something that the object says and `member` contradicts, at some random offsets.
fn contradiction(rng: &mut Rng, history: &History, member: &[Byte]) -> Option<String> {
    let (object, size) = (&history.object, member.len() as i64);
    if size < object.size.lo || object.size.hi < size {
        return Some("the size".into());
    }
    if object.ends_with_zero() && member.last() != Some(&Some(0)) {
        return Some("the last byte".into());
    }
    let is_followed = |at: usize| member.get(at + 1).is_some_and(Option::is_some);
    if object.holds_only_strings()
        && (0..member.len()).any(|at| member[at] > Some(0) && !is_followed(at))
    {
        return Some("what follows a character".into());
    }
    for _ in 0..8 {
        let bytes = scalar_size(rng);
        let at = history.offsets(rng, bytes.into());
        let Some(start) = one_of(rng, &at, size - i64::from(bytes)) else { continue };
        let mut found = member[start..start + bytes as usize].to_vec();
        if history.big_endian {
            found.reverse();
        }
        let value = object.contents().read(&at, bytes);
        if !value::contains(&value, &found) {
            return Some(format!("{bytes} bytes at {start} of {at:?}, read as {value:?}"));
        }
        let end = rng.usize(start..=member.len());
        let fill = object.contents().summary(start as i64..end as i64);
        if !member[start..end].iter().all(|&byte| fill_contains(fill, byte)) {
            return Some(format!("the summary {fill:?} of {start}..{end}"));
        }
        let (string, garbage) = (object.string_length(&at), rng.u8(..2));
        let zero = member[start..].iter().position(|byte| byte.unwrap_or(garbage) == 0);
        let length = zero.unwrap_or(member.len() - start) as i64;
        let Size { lo, hi } = string.length;
        if !allows(string.terminated, zero.is_some())
            || zero.is_some() && length < lo
            || hi < length
        {
            return Some(format!("{string:?} at {start} of {at:?}"));
        }
    }
    None
}

fn check(rng: &mut Rng, before: &Object, history: &History) {
    for member in &history.members {
        if let Some(wrong) = contradiction(rng, history, member) {
            let History { step, object, .. } = history;
            panic!("wrong: {wrong}\nbefore: {before:?}\n{step}\nafter: {object:?}\n{member:?}");
        }
    }
}

/// Lets two histories grow, fork from each other and meet.
fn interleave(rng: &mut Rng, mut histories: [History; 2], steps: usize) {
    for _ in 0..steps {
        histories.swap(0, rng.usize(..2));
        let [this, other] = &mut histories;
        if rng.u8(..10) == 0 {
            *other = this.clone();
        }
        let before = this.object.clone();
        this.advance(rng, other);
        check(rng, &before, this);
        laws::check(&before, &this.object, 2, Object::merge);
    }
    laws::check(&histories[0].object, &histories[1].object, 2, Object::merge);
}

#[test]
fn small_objects_describe_their_bytes() {
    trials(600, |rng| {
        let (bytes, big_endian) = (pick(rng, &[4, 8, 16, 24, 48]), rng.u8(..4) == 0);
        let histories = [(); 2].map(|_| History::new(rng, bytes, big_endian));
        interleave(rng, histories, 12);
    });
}

#[test]
fn objects_past_the_limits_on_detail_describe_their_bytes() {
    trials(12, |rng| {
        let big_endian = rng.bool();
        let histories = [(); 2].map(|_| {
            let mut history = History::new(rng, 2400, big_endian);
            let usual = scalar_size(rng).min(8);
            for index in 0..rng.i64(150..280) {
                let bytes = if rng.u8(..4) == 0 { scalar_size(rng) } else { usual };
                let at = match rng.u8(..3) {
                    0 => history.offsets(rng, bytes.into()),
                    _ => Offset::exact(index * 8),
                };
                let before = history.clone();
                history.write(rng, at, bytes);
                if history.members.is_empty() {
                    history = before;
                } else if index % 16 == 0 {
                    check(rng, &before.object, &history);
                }
            }
            history
        });
        interleave(rng, histories, 12);
    });
}

#[test]
fn long_initializers_describe_their_bytes() {
    trials(20, |rng| {
        let (mut contents, mut member) = (Contents::filled(Fill::ZERO, false), Vec::new());
        for _ in 0..rng.usize(1..500) {
            member.extend(vec![Some(0); pick(rng, &[0, 0, 0, 1, 4])]);
            let (offset, bytes) = (member.len() as i64, scalar_size(rng));
            if rng.u8(..4) == 0 {
                let text: Vec<u8> = (0..bytes).map(|_| rng.u8(..4)).collect();
                contents.append_bytes(offset, &text);
                member.extend(text.into_iter().map(Some));
            } else {
                let (value, choices) = value::sample(rng, bytes);
                contents.append_scalar(offset, bytes, value);
                member.extend(pick(rng, &choices));
            }
        }
        let (size, before) = (Size::exact(member.len() as u64), contents.clone());
        contents.limit_detail();
        let (object, members) = (Object::new(size, contents), vec![member; 30]);
        let history = History { object, members, big_endian: false, step: "limit".into() };
        check(rng, &Object::new(size, before), &history);
    });
}

#[test]
fn saturation_ends() {
    trials(100, |rng| {
        let mut history = History::new(rng, 32, false);
        let next = |object: &Object| {
            history.object = object.clone();
            history.object.size.hi = object.size.hi.min(64);
            for _ in 0..3 {
                let other = History::new(rng, 32, false);
                history.advance(rng, &other);
            }
            history.object.clone()
        };
        let start = Object::new(Size::exact(32), Contents::filled(Fill::ZERO, false));
        laws::check_chain(start, 6, next, Object::merge);
    });
}

#[test]
fn fields_of_an_array_of_structures_stay_apart() {
    let int = |lo, hi| Value::from(Int::range(32, lo, hi));
    let field = |offset| Offset::range(offset, 7999, 8);
    let mut array = Object::new(Size::exact(8000), Contents::filled(Fill::ZERO, false));
    array.write(&field(0), 4, int(1, 5), true, 0);
    array.write(&field(4), 4, int(-3, -1), true, 0);
    assert_eq!(array.contents().read(&field(0), 4), int(0, 5));
    assert_eq!(array.contents().read(&Offset::exact(44), 4), int(-3, 0));
}

#[test]
fn an_object_shows_that_a_written_byte_may_have_become_garbage() {
    trials(600, |rng| {
        let mut history = History::new(rng, 16, false);
        history.object = Object::new(Size::exact(16), Contents::filled(Fill::ZERO, false));
        history.members = vec![vec![Some(0); 16]];
        let mut other = history.clone();
        for _ in 0..8 {
            std::mem::swap(&mut history, &mut other);
            history.advance(rng, &other);
            // That makes a new object.
            if history.step.starts_with("resize") {
                break;
            }
            let has_garbage = history.members.iter().flatten().any(Option::is_none);
            assert!(history.object.has_taken_garbage() || !has_garbage, "{}", history.step);
        }
    });
}

#[test]
fn a_weak_fill_of_gigabytes_reaches_its_last_byte() {
    let mut object = Object::new(Size::exact(1 << 40), Contents::filled(Fill::ZERO, false));
    object.fill(&Offset::ZERO, Length::exact(1 << 33), Fill::range(1, 1), false, 0);
    assert_eq!(object.contents().summary((1 << 33) - 1..1 << 33), Fill::range(0, 1));
}

#[test]
fn a_join_keeps_a_cell_that_only_some_bytes_under_it_allow() {
    let mut old = Contents::filled(Fill::ZERO, false);
    old.write_weakly(&Offset::range(0, 16, 16), 8, Value::ANY);
    let mut new = old.clone();
    new.write(0, 16, Value::ANY);
    assert_eq!(old.merge(&new, Merge::Join).read(&Offset::exact(12), 4), Value::ANY);
}
