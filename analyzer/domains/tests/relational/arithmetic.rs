//! Congruences and linear expressions against plain integers.

use parfix_domains::relational::{Bounds, Congruence, Linear};

use crate::{dimension, linear};

fn classes() -> impl Iterator<Item = Congruence> {
    (0..9).flat_map(|modulus| (-4..5).map(move |remainder| Congruence::new(modulus, remainder)))
}

fn members(class: Congruence) -> impl Iterator<Item = i128> {
    (-2..3).map(move |k| class.remainder + k * class.modulus)
}

#[test]
fn congruence_operations_hold_of_the_members() {
    for (a, b) in classes().flat_map(|a| classes().map(move |b| (a, b))) {
        for (x, y) in members(a).flat_map(|x| members(b).map(move |y| (x, y))) {
            assert!((a + b).contains(x + y) && (a * b).contains(x * y));
            assert!(a.join(b).contains(x) && a.join(b).contains(y));
        }
        assert_eq!(a.leq(b), members(a).all(|x| b.contains(x)));
        let meet = a.meet(b);
        for x in -60..60 {
            assert_eq!(meet.is_some_and(|m| m.contains(x)), a.contains(x) && b.contains(x));
        }
    }
}

#[test]
fn tightening_finds_the_outermost_members() {
    for class in classes() {
        for (lo, hi) in (-9..9).flat_map(|lo| (lo..9).map(move |hi| (lo, hi))) {
            let inside = (lo..=hi).filter(|&x| class.contains(x)).map(Bounds::exactly);
            assert_eq!(class.tighten(Bounds { lo, hi }), inside.reduce(Bounds::join));
        }
    }
    assert_eq!(Congruence::new(4, 1).tighten(Bounds::at_least(2)), Some(Bounds::at_least(5)));
}

#[test]
fn only_powers_of_two_survive_wraparound() {
    assert_eq!(Congruence::new(12, 7).wrapped(32), Congruence::new(4, 3));
    assert_eq!(Congruence::new(3, 0).wrapped(32), Congruence::ANY);
    assert_eq!(Congruence::new(1024, 259).wrapped(8), Congruence::new(256, 3));
    assert_eq!(Congruence::constant(-1).wrapped(8), Congruence::new(256, 255));
    assert!(Congruence::constant(-1).wrapped(128).contains(i128::MAX));
}

#[test]
fn linear_arithmetic_is_exact_or_refuses() {
    assert_eq!(linear("2x + y + 1").minus(&linear("2x - 4")), Some(linear("y + 5")));
    assert_eq!(linear("x + 1").times(0).unwrap().as_constant(), Some(0));
    let swap = |d| Some(linear(if d == dimension('x') { "y + 1" } else { "x" }));
    assert_eq!(linear("3x - y").substitute(swap), Some(linear("3y - x + 3")));
    assert_eq!(linear("2x").times(i128::MAX), None);
    assert_eq!(linear("x").times(i128::MIN), None);
    assert_eq!(Linear::constant(i128::MAX).offset(1), None);
}
