//! A set of stores covers every run that makes some of them, in any order.

use parfix_domains::{Contents, Fill, Int, Object, Offset, Size, Store, Stores};

use crate::{pick, trials};

const SIZE: usize = 24;

#[test]
fn any_sequence_of_the_stores_is_covered() {
    trials(2_000, |rng| {
        let (mut stores, mut writes) = (Stores::default(), Vec::new());
        for _ in 0..rng.usize(1..6) {
            let bytes = pick(rng, &[1, 2, 4]);
            let first = rng.usize(..=SIZE - 2 * bytes);
            let last = first + bytes * rng.usize(..2);
            let value = rng.u32(..) >> (32 - 8 * bytes + rng.usize(..8 * bytes));
            let at = Offset::range(first as i64, last as i64, bytes as u64);
            let scalar = Int::constant(8 * bytes as u8, value.into()).into();
            stores.add(Store::scalar(at, bytes as u32, scalar, (SIZE - last) as i64));
            writes.extend([(first, bytes, value), (last, bytes, value)]);
        }
        let zeroed = Object::new(Size::exact(SIZE as u64), Contents::filled(Fill::ZERO, false));
        let (after, mut memory) = (stores.applied_to(&zeroed), [0; SIZE]);
        for _ in 0..8 {
            let (at, bytes, value) = pick(rng, &writes);
            memory[at..at + bytes].copy_from_slice(&value.to_le_bytes()[..bytes]);
            let (at, bytes) = (rng.usize(..=SIZE - 4), pick(rng, &[1, 2, 4]));
            let real = memory[at..at + bytes].iter().rev().fold(0, |n, &b| n << 8 | i128::from(b));
            let read = after.contents().read(&Offset::exact(at as i64), bytes as u32);
            assert!(read.to_int(8 * bytes as u8).contains(real), "{stores:?} {at} {bytes} {real}");
            assert!(!after.ends_with_zero() || memory[SIZE - 1] == 0, "{stores:?}");
        }
    });
}
