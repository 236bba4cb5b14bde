//! Single operations whose precision or cost callers count on.

use parfix_domains::relational::{Bounds, Congruence, Linear, Relations, names};

use crate::{GRAPHS, assert_proves, describe, dimension, linear, proves, run, top, try_run};

#[test]
fn the_registry_lists_every_domain() {
    let all = ["congruence", "interval-congruence", "gauge", "dbm", "pack-dbm", "octagon"];
    assert!(names().eq(all));
    assert!(Relations::top("polyhedra").is_none());
    assert_ne!(top("dbm"), top("pack-dbm"));
}

#[test]
fn merges_find_what_bounds_imply() {
    let cases = [
        (&GRAPHS[..], "x == 0; y == 0", "x == 1; y == 1", "x - y = 0"),
        (&GRAPHS[..], "x == 0; y == 0", "x >= 0; x <= 1; y == 1", "x - y <= 0"),
        (&["octagon"], "x == 0; y == 15", "x == 1; y == 14", "x + y = 15"),
    ];
    for (domains, old, next, expected) in cases {
        for name in domains {
            let next = run(&top(name), next);
            let (mut joined, mut widened) = (run(&top(name), old), run(&top(name), old));
            joined.join(&next);
            widened.widen(&next, None, &[]);
            assert_eq!(describe(&joined), [expected]);
            assert_eq!(describe(&widened), [expected]);
        }
    }
}

#[test]
fn what_changes_nothing_copies_nothing() {
    for name in names() {
        let state = run(&top(name), "x >= 0; x <= 9; y := 2x; z := x + 1");
        let mut copy = run(&state, "x <= 9; y >= -5");
        copy.project(&['z', 'x', 'y', 'w'].map(|d| (dimension(d), Linear::of(dimension(d)))));
        copy.forget(dimension('q'));
        copy.join(&run(&state, "x == 3"));
        assert!(copy.meet(&top(name)));
        assert!(copy.shares(&state), "{name}");
    }
}

#[test]
fn a_projection_is_parallel_and_drops_the_rest() {
    for name in GRAPHS {
        let mut state = run(&top(name), "x + 1 <= y; y <= z; z <= 9");
        state.project(&[(dimension('y'), linear("x")), (dimension('x'), linear("y + 2"))]);
        assert_eq!(describe(&state), ["y - x <= -3"]);
        assert_proves(&state, "x <= 11");
        assert!(state.dimensions().eq(['x', 'y'].map(dimension)));
    }
}

#[test]
fn compound_expressions_keep_what_they_can() {
    for name in GRAPHS {
        assert_proves(&run(&top(name), "x <= n; y >= 0; y <= 3; s := x + y"), "s >= x; s <= n + 3");
        assert_proves(&run(&top(name), "i >= 0; i + 1 <= n; r := n - i"), "r >= 1; r <= n");
        assert_proves(&run(&top(name), "k >= 1; i + k <= n"), "i + 1 <= n");
        assert_proves(&run(&top(name), "a <= b; c <= d"), "a + 2c <= b + 2d");
        assert_proves(&run(&top(name), "4i + 1 <= 4n"), "i + 1 <= n");
        let mut state = run(&top(name), "i + 1 <= n");
        state.project(&[(dimension('o'), linear("4i")), (dimension('s'), linear("4n"))]);
        assert_proves(&state, "o + 4 <= s");
    }
}

#[test]
fn contradictions_are_found() {
    for name in GRAPHS {
        assert!(try_run(&top(name), "x <= y; y <= z; z + 1 <= x").is_none());
        assert!(!run(&top(name), "x == y").assume_not_zero(&linear("x - y")));
        let mut state = run(&top(name), "x <= y");
        assert!(state.assume_not_zero(&linear("x - y")));
        assert_proves(&state, "x + 1 <= y");
    }
    assert!(try_run(&top("octagon"), "x == y; x + y == 1").is_none());
    for name in ["congruence", "interval-congruence", "gauge"] {
        assert!(try_run(&top(name), "x := 4n; x + 1 == 0").is_none());
        let mut state = top(name);
        assert!(state.assume_congruent(&linear("3x + 1"), Congruence::new(4, 0)));
        assert_eq!(state.congruence(&linear("x")), Congruence::new(4, 1));
        assert!(!state.assume_congruent(&linear("x"), Congruence::new(6, 0)));
    }
}

#[test]
fn a_meet_brings_back_a_result() {
    for name in GRAPHS {
        let mut caller = run(&top(name), "a + 1 <= n");
        assert!(caller.meet(&run(&top(name), "r >= 0; r <= a")));
        caller.forget(dimension('a'));
        assert_proves(&caller, "r + 1 <= n; n >= 1");
    }
}

#[test]
fn a_full_pack_makes_room_for_a_guard() {
    let chain: String = ('b'..='t').map(|letter| format!("{letter} := a;")).collect();
    assert_proves(&run(&top("dbm"), &chain), "b == t");
    for name in ["pack-dbm", "octagon"] {
        let state = run(&top(name), &chain);
        let related = ('a'..='t').filter(|letter| proves(&state, &format!("{letter} == a")));
        assert!((8..=10).contains(&related.count()));
        assert_proves(&run(&state, "a + 1 <= z"), "a + 1 <= z");
    }
}

/// Miné's example: closing after each widening would bring the bounds back for ever.
#[test]
fn closure_does_not_undo_widening() {
    for name in GRAPHS {
        let within = |x: i32, y: i32| {
            run(&top(name), &format!("x <= y + 1; y <= x + 1; x <= {x}; y <= {y}"))
        };
        let mut state = within(0, 1);
        let mut changes = 0;
        for step in 1..50 {
            let next = within(step + step % 2, step + 1 - step % 2);
            changes += usize::from(!next.leq(&state));
            state.widen(&next, None, &[]);
        }
        assert_eq!(changes, 2);
        assert_eq!(state.bounds(&linear("x")), Bounds::ANY);
        assert_proves(&state, "x <= y + 1");
    }
}

#[test]
fn unnamed_dimensions_are_not_described() {
    let state = run(&top("octagon"), "i + 1 <= n; t <= i; a + b >= 3");
    let name = |d| "abin".chars().find(|&letter| dimension(letter) == d).map(String::from);
    assert_eq!(state.describe(&name), ["a + b >= 3", "i - n <= -1"]);
}
