//! The persistent map, against `BTreeMap`, and what it shares.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use parfix_domains::{Age, Change, Map, Marked, ObjectId, Pick, SiteMask};

use crate::{pick, trials};

type Model = BTreeMap<ObjectId, Byte>;

/// It is detailed if it is odd, and points to the site with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Byte(u8);

impl Marked for Byte {
    fn is_detailed(&self) -> bool {
        self.0 % 2 == 1
    }

    fn targets(&self) -> SiteMask {
        SiteMask::of(id(self.0.into()))
    }
}

fn id(site: u32) -> ObjectId {
    ObjectId::new(site, Age::Recent)
}

fn key(rng: &mut Rng) -> ObjectId {
    let site = pick(rng, &[0, 0, 0, 64, 1 << 20, (1 << 29) - 8]) + rng.u32(..8);
    ObjectId::new(site, pick(rng, &[Age::Recent, Age::Old, Age::Dead]))
}

fn build(bindings: impl IntoIterator<Item = (ObjectId, Byte)>) -> Map<Byte> {
    let mut map = Map::default();
    bindings.into_iter().for_each(|(key, value)| map.insert(key, value));
    map
}

fn maximum(_: ObjectId, a: &Byte, b: &Byte) -> Pick<Byte> {
    match a >= b {
        true => Pick::Left,
        false if b.0.is_multiple_of(2) => Pick::Right,
        false => Pick::New(*b),
    }
}

fn step(rng: &mut Rng, (map, model): &mut (Map<Byte>, Model), other: &(Map<Byte>, Model)) {
    let (key, value) = (key(rng), Byte(rng.u8(..6)));
    match rng.u8(..12) {
        0..6 => {
            map.insert(key, value);
            model.insert(key, value);
        }
        6 | 7 => {
            let key = model.range(key..).next().map_or(key, |(key, _)| *key);
            map.remove(key);
            model.remove(&key);
        }
        8 => {
            let key = model.range(key..).next().map_or(key, |(key, _)| *key);
            map.update(key, |old| *old = value);
            model.entry(key).and_modify(|old| *old = value);
        }
        9 => {
            map.merge(&other.0, maximum);
            for (key, new) in &other.1 {
                model.entry(*key).and_modify(|old| *old = *new.max(old)).or_insert(*new);
            }
        }
        10 => {
            map.change(|_, old| match old.0 {
                0 => Change::Remove,
                1 => Change::Replace(value),
                _ => Change::Keep,
            });
            model.retain(|_, old| old.0 != 0);
            model.values_mut().filter(|old| old.0 == 1).for_each(|old| *old = value);
        }
        _ => {
            map.apply(&map.patch_to(&other.0));
            model.clone_from(&other.1);
        }
    }
}

fn searches_find_what_they_should(rng: &mut Rng, (map, model): &(Map<Byte>, Model)) {
    let sites: FixedBitSet = (0..rng.usize(..140)).filter(|_| rng.u8(..4) > 0).collect();
    let inside = || model.iter().filter(|(key, _)| sites.contains(key.site() as usize));
    let (mut kept, target, mut found) = (map.clone(), rng.u8(..6), [Vec::new(), Vec::new()]);
    let mut note = |list: usize, key| {
        found[list].push(key);
        Change::Keep
    };
    kept.change_detailed(&sites, |key, _| note(0, key));
    kept.change_holders(&sites, SiteMask::of(id(target.into())), |key, _| note(1, key));
    assert!(found[0].iter().eq(inside().filter(|entry| entry.1.is_detailed()).map(|e| e.0)));
    assert!(found[1].iter().eq(inside().filter(|entry| entry.1.0 == target).map(|e| e.0)));
    kept.restrict(&sites);
    assert_eq!(kept, build(inside().map(|(key, value)| (*key, *value))));
}

#[test]
fn it_behaves_like_a_sorted_map() {
    let hasher = RandomState::new();
    trials(100, |rng| {
        let mut maps: [(Map<Byte>, Model); 2] = Default::default();
        for _ in 0..80 {
            maps.swap(0, rng.usize(..2));
            let [this, other] = &mut maps;
            step(rng, this, other);
            for (map, model) in [&*this, &*other] {
                let (mut listed, probe) = (Vec::new(), key(rng));
                map.for_each(|key, value| listed.push((key, *value)));
                assert!(listed.iter().copied().eq(model.clone()));
                assert_eq!(map.get(probe), model.get(&probe));
                let fresh = build(listed.into_iter().rev());
                assert!(*map == fresh && hasher.hash_one(map) == hasher.hash_one(&fresh));
                assert_eq!(map.digest(), fresh.digest());
            }
            searches_find_what_they_should(rng, this);
            assert_eq!(this.0 == other.0, this.1 == other.1);
            let included = other.1.iter().all(|(key, b)| this.1.get(key).is_some_and(|a| a >= b));
            assert_eq!(this.0.includes(&other.0, |a, b| a >= b), included);
        }
    });
}

#[test]
fn operations_cost_what_differs() {
    let old = build((0..1000).map(|site| (id(site), Byte(1))));
    let mut new = old.clone();
    new.insert(id(500), Byte(2));
    assert_eq!(old.patch_to(&new).steps().collect::<Vec<_>>(), [(id(500), Some(&Byte(2)))]);

    let (mut merged, mut visits) = (old.clone(), 0);
    merged.merge(&new, |key, a, b| {
        visits += 1;
        maximum(key, a, b)
    });
    assert!(merged.includes(&old, |_, _| {
        visits += 1;
        true
    }));
    assert_eq!(visits, 2);
    assert!(merged.is(&new) && !merged.is(&old));

    merged.merge(&old, maximum);
    merged.change(|_, _| Change::Keep);
    merged.remove(id(1000));
    merged.update(id(1000), |_| panic!("it is not bound"));
    assert!(merged.is(&new), "what changes nothing copies nothing");
}
