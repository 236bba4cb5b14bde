//! The laws of whole states, on which the end of every iteration rests.

use fastrand::Rng;
use parfix_domains::{
    Age, ArgcLink, Contents, Fill, Float, Input, Int, Length, Merge, Object, ObjectId, Offset,
    Pointer, Size, Value,
};
use runtime::Lattice;

use super::{Memory, Reached, Renamings, State};

const VARIABLES: usize = 3;
const SITES: u32 = 3;
const BYTES: i64 = 48;
const MERGES: [Merge; 4] = [
    Merge::Join,
    Merge::Widen { thresholds: &[], patient: false },
    Merge::Widen { thresholds: &[-3, 0, 7, 40], patient: true },
    Merge::Saturate,
];

fn id(rng: &mut Rng) -> ObjectId {
    ObjectId::new(rng.u32(..SITES), if rng.bool() { Age::Recent } else { Age::Old })
}

fn offsets(rng: &mut Rng, step: i64) -> Offset {
    let lo = rng.i64(..BYTES / step).rem_euclid(BYTES / step);
    let hi = if rng.bool() { lo } else { rng.i64(lo..BYTES / step) };
    Offset::range(lo * step, hi * step, step as u64)
}

fn pointer(rng: &mut Rng) -> Pointer {
    let mut pointer = Pointer::to(id(rng), 0, BYTES as u64).moved(&offsets(rng, 8));
    if rng.bool() {
        pointer = pointer.entering(rng.u32(1..20), rng.u8(..4) == 0).moved(&offsets(rng, 4));
    }
    let pointer = Pointer { dangling: rng.u8(..8) == 0, wraps: rng.u8(..8) == 0, ..pointer };
    match rng.u8(..8) {
        0 => pointer.with_targets(None),
        1 => pointer.or_null(),
        2 => Pointer::NULL,
        _ => pointer,
    }
}

fn value(rng: &mut Rng, bytes: u32) -> Value {
    let (bits, lo) = (8 * bytes as u8, rng.i128(-9..60));
    let plain: Value = match rng.u8(..10) {
        0 => return Value::garbage(bits.into()),
        1 => Value::ANY,
        2..6 if bytes == 8 => pointer(rng).into(),
        6 if bytes > 1 => Float::range(lo as f64, 70.0).into(),
        7 => Int::constant(bits, lo).into(),
        _ => Int::range(bits, lo, lo + rng.i128(0..30)).into(),
    };
    Value {
        uninitialized: if rng.u8(..6) == 0 { Value::all_bits(rng.u32(1..=bits.into())) } else { 0 },
        argc: if rng.u8(..6) == 0 { ArgcLink::Equal.plus(rng.i128(-2..2)) } else { ArgcLink::None },
        input: (rng.u8(..4) == 0).then(|| Input::new(rng.usize(..2)).without(rng.i128(0..2))),
        ..plain
    }
}

fn fill(rng: &mut Rng) -> Fill {
    [Fill::GARBAGE, Fill::ZERO, Fill::ANY, Fill::NONZERO, Fill::TOP][rng.usize(..5)]
}

fn change(rng: &mut Rng, object: &mut Object) {
    let (bytes, strong) = ([1, 4, 8][rng.usize(..3)], rng.bool());
    let at = offsets(rng, bytes.into());
    match rng.u8(..6) {
        0 => object.fill(&at, Length::range(0, bytes.into()), fill(rng), strong, 0),
        1 => object.write_string(&Offset::ZERO, Size { lo: 0, hi: at.hi() }, Fill::NONZERO, strong),
        _ => object.write(&at, bytes, value(rng, bytes), strong, 0),
    }
}

/// What a loop's body might make of a state.
fn successor(rng: &mut Rng, state: &State) -> State {
    let start = || Reached::new(vec![Value::ANY; VARIABLES], Memory::default(), None);
    let mut part = rng.choice(state.parts()).cloned().unwrap_or_else(start);
    for _ in 0..rng.usize(1..8) {
        let id = id(rng);
        match rng.u8(..10) {
            0..3 => part.values[rng.usize(..VARIABLES)] = value(rng, 8),
            3 => {
                part.memory.renamings =
                    part.memory.renamings.then(&Renamings::one(id, rng.u8(1..16)))
            }
            4 if rng.u8(..8) == 0 => part.key = rng.u8(..2),
            _ if part.memory.objects.get(id).is_some() => {
                part.memory.objects.update(id, |object| change(rng, object));
            }
            _ => {
                let size = Size { lo: rng.i64(BYTES..=BYTES + 1), hi: BYTES + 1 };
                part.memory
                    .objects
                    .insert(id, Object::new(size, Contents::filled(fill(rng), false)));
            }
        }
    }
    let Reached { values, memory, key, .. } = part;
    Reached { key, ..Reached::new(values, memory, None) }.into()
}

fn merged(old: &State, new: &State, how: Merge) -> State {
    let mut merged = old.clone();
    merged.merge(new, how, None, |old, new, at| old.merge(&new[at], how));
    merged
}

fn sample(rng: &mut Rng) -> State {
    let mut state = State::bottom();
    (0..VARIABLES).for_each(|_| state = successor(rng, &state));
    for _ in 0..rng.usize(..4) {
        state = merged(&state, &successor(rng, &state), MERGES[rng.usize(..4)]);
    }
    state
}

#[test]
fn each_merge_covers_both_sides() {
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let old = sample(rng);
        let new = if rng.bool() { successor(rng, &old) } else { sample(rng) };
        assert!(old.leq(&old), "seed {seed}");
        for how in MERGES {
            let both = merged(&old, &new, how);
            assert!(old.leq(&both), "seed {seed}: {how:?} loses\n{old:#?}\nin\n{both:#?}");
            assert!(new.leq(&both), "seed {seed}: {how:?} loses\n{new:#?}\nin\n{both:#?}");
        }
    }
}

/// How often a state grows when `grow` takes in each successor that it does not cover.
fn growths(seed: u64, grow: impl Fn(&mut State, &State, usize)) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (mut state, mut count) = (sample(rng), 0);
    for _ in 0..1500 {
        let next = successor(rng, &state);
        if !next.leq(&state) {
            grow(&mut state, &next, count);
            count += 1;
        }
    }
    count
}

#[test]
fn chains_of_widenings_and_saturations_end() {
    for seed in 0..20 {
        let count = growths(seed, |state, next, count| {
            *state = merged(state, next, if count < 30 { MERGES[2] } else { Merge::Saturate });
        });
        assert!(count < 130, "seed {seed}: {count} growths");
    }
}

#[test]
fn a_forgotten_state_covers_both_sides_and_soon_stops_growing() {
    for seed in 0..20 {
        let count = growths(seed, |state, next, _| {
            let before = state.clone();
            state.forget(next);
            assert!(before.leq(state) && next.leq(state), "seed {seed}");
        });
        assert!(count < 70, "seed {seed}: {count} growths");
    }
}
