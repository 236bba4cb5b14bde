//! Values and fills, against bytes that may never have been written.

use fastrand::Rng;
use parfix_domains::{Fill, Scalar, Value};

use crate::{float, int, laws, pick, pointer, trials};

/// `None` if it was never written.
pub(crate) type Byte = Option<u8>;

/// A value, and some of its members with their least significant byte first.
pub(crate) type Sample = (Value, Vec<Vec<Byte>>);

fn encode(number: i128, bytes: u32) -> Vec<Byte> {
    number.to_le_bytes()[..bytes as usize].iter().copied().map(Some).collect()
}

pub(crate) fn contains(value: &Value, bytes: &[Byte]) -> bool {
    let bits = 8 * bytes.len() as u8;
    let number = |byte: &dyn Fn(Byte) -> u8| {
        bytes.iter().rev().fold(0, |all, &next| all << 8 | i128::from(byte(next)))
    };
    let (x, garbage) = (number(&|b| b.unwrap_or(0)), number(&|b| b.map_or(255, |_| 0)));
    let seen = value.to_int(bits);
    if !seen.contains(x) || !seen.contains(x | garbage) {
        return false;
    }
    if garbage != 0 {
        let mask = if bits > 64 { u64::MAX } else { garbage as u64 };
        return value.uninitialized & mask == mask;
    }
    match value.scalar {
        Scalar::Nothing => false,
        Scalar::Int(int) => int.bits() == bits && int.contains(x),
        Scalar::Float(set) if bits == 32 => float::contains(&set, f32::from_bits(x as u32).into()),
        Scalar::Float(set) => bits == 64 && float::contains(&set, f64::from_bits(x as u64)),
        Scalar::Pointer(set) => pointer::contains(&set, x as i64),
        Scalar::Any => true,
    }
}

pub(crate) fn fill_contains(fill: Fill, byte: Byte) -> bool {
    fill.includes(byte.map_or(Fill::GARBAGE, |byte| Fill::range(byte, byte)))
}

pub(crate) fn sample_fill(rng: &mut Rng) -> (Fill, Vec<Byte>) {
    let (lo, hi) = pick(rng, &[(0, 0), (0, 0), (0, 1), (7, 7), (97, 122), (1, 255), (0, 255)]);
    match rng.u8(..12) {
        0 => (Fill::GARBAGE, vec![None]),
        1 => (Fill::range(lo, hi).join(Fill::GARBAGE), vec![None, Some(lo), Some(hi)]),
        _ => (Fill::range(lo, hi), vec![Some(lo), Some(hi)]),
    }
}

pub(crate) fn sample(rng: &mut Rng, bytes: u32) -> Sample {
    let (value, numbers): (Value, Vec<i128>) = match (rng.u8(..12), bytes) {
        (0, _) => return (Value::garbage(8 * bytes), vec![vec![None; bytes as usize]]),
        (1, _) => {
            let ((a, xs), (b, ys)) = (sample(rng, bytes), sample(rng, bytes));
            return (a.join(&b), [xs, ys].concat());
        }
        (2, _) => (Value::ANY, vec![0, rng.i128(..)]),
        (3 | 4, _) => (Fill::ZERO.value(bytes), vec![0]),
        (5..8, 4 | 8) => {
            let (set, members) = pointer::sample(rng);
            (set.into(), members.into_iter().map(i128::from).collect())
        }
        (8, 4 | 8) => {
            let (set, members) = float::sample(rng, 8 * bytes as u8);
            let bits = |x: f64| if bytes == 4 { (x as f32).to_bits().into() } else { x.to_bits() };
            (set.into(), members.into_iter().map(|x| bits(x).into()).collect())
        }
        _ => {
            let (set, members) = int::sample(rng, 8 * bytes as u8);
            (set.into(), members)
        }
    };
    (value, numbers.into_iter().map(|number| encode(number, bytes)).collect())
}

#[test]
fn merges_and_views_keep_every_member() {
    trials(10_000, |rng| {
        let bytes = pick(rng, &[1, 2, 4, 8, 16]);
        let ((a, xs), (b, ys)) = (sample(rng, bytes), sample(rng, bytes));
        for merged in laws::MERGES.map(|how| a.merge(&b, how)) {
            for member in xs.iter().chain(&ys) {
                assert!(contains(&merged, member), "{a:?} {b:?} {merged:?} {member:?}");
                assert!(member.iter().all(|&byte| fill_contains(merged.bytes(), byte)));
                assert!(!merged.is_zero() || member.iter().all(|&byte| byte == Some(0)));
                if matches!(bytes, 4 | 8) && !member.contains(&None) {
                    assert!(contains(&merged.to_float().into(), member), "{merged:?} {member:?}");
                    assert!(contains(&merged.to_pointer().into(), member), "{merged:?} {member:?}");
                }
            }
        }
        laws::check(&a, &b, 0, Value::merge);
    });
}

#[test]
fn fills_give_every_mixture_of_their_bytes() {
    trials(2_000, |rng| {
        let ((a, xs), (b, ys)) = (sample_fill(rng), sample_fill(rng));
        let (fill, members, bytes) = (a.join(b), [xs, ys].concat(), rng.u32(1..=16));
        let mixture: Vec<Byte> = (0..bytes).map(|_| pick(rng, &members)).collect();
        assert!(contains(&fill.value(bytes), &mixture), "{fill:?} {mixture:?}");
        for byte in members.iter().map(|byte| byte.unwrap_or(rng.u8(..2))) {
            assert!(fill.as_constant().is_none_or(|only| only == byte));
            let characters = fill.characters();
            assert!(if byte == 0 {
                fill.may_be_zero()
            } else {
                fill_contains(characters, Some(byte))
            });
        }
    });
}

#[test]
fn saturation_ends() {
    trials(200, |rng| laws::check_chain(sample(rng, 8).0, 12, |_| sample(rng, 8).0, Value::merge));
}
