//! Loops of the kinds that each domain is for, iterated as an analyzer would.

use parfix_domains::relational::{Congruence, Relations};

use crate::{GRAPHS, assert_proves, describe, dimension, linear, proves, run, top, try_run};

/// Widening may start at once, or after a join.
const DELAYS: [usize; 2] = [0, 1];

/// The invariant at a loop's head, after one decreasing iteration.
fn head(
    entry: &Relations,
    counter: char,
    delay: usize,
    guard: &str,
    body: impl Fn(&Relations) -> Relations,
) -> Relations {
    let mut entry = entry.clone();
    entry.start_counter(dimension(counter));
    let iterate = |head: &Relations| {
        let mut next = entry.clone();
        if let Some(inside) = try_run(head, guard) {
            let mut back = body(&inside);
            back.step_counter(dimension(counter));
            next.join(&back);
        }
        next
    };
    let mut head = entry.clone();
    for round in 0..10 {
        let next = iterate(&head);
        if next.leq(&head) {
            return next;
        } else if round < delay {
            head.join(&next);
        } else {
            head.widen(&next, Some(dimension(counter)), &[]);
        }
    }
    panic!("no fixpoint: {head:?}");
}

/// The body of a loop that takes any one of `paths`.
fn any_of(paths: &[&str]) -> impl Fn(&Relations) -> Relations {
    move |state| {
        let mut ends = paths.iter().filter_map(|path| try_run(state, path));
        let mut joined = ends.next().unwrap();
        ends.for_each(|end| joined.join(&end));
        joined
    }
}

/// The heads of one loop in several domains, with and without a delay.
fn heads(domains: &[&str], start: &str, guard: &str, paths: &[&str]) -> Vec<Relations> {
    let analyze = |name, delay| head(&run(&top(name), start), 'L', delay, guard, any_of(paths));
    domains.iter().flat_map(|name| DELAYS.map(|delay| analyze(name, delay))).collect()
}

#[test]
fn counters_in_step_stay_equal() {
    let start = "n >= 0; n <= 1000; s := 0; l := 0; a := 0";
    let paths = ["s := s + 1; l := l + 1", "s := s + 1; l := l + 1; a := a + 1"];
    for head in heads(&["dbm", "pack-dbm", "octagon", "gauge"], start, "s + 1 <= n", &paths) {
        assert_proves(&head, "s == l; a <= s; l <= 1000; s <= n");
        assert!(!proves(&head, "a == s"));
    }
}

#[test]
fn an_index_stays_below_an_unknown_size() {
    for head in heads(&GRAPHS, "n >= 1; n <= 500; i := 0", "i + 1 <= n", &["i := i + 1"]) {
        let inside = run(&head, "i + 1 <= n");
        assert_proves(&inside, "4i + 4 <= 4n; i >= 0");
        assert!(!proves(&inside, "4i + 8 <= 4n"));
        assert_proves(&run(&head, "i >= n"), "i == n");
    }
}

#[test]
fn two_indices_meet_inside_a_block() {
    let start = "n >= 1; n <= 200; l := 0; h := n - 1";
    for head in heads(&GRAPHS, start, "l + 1 <= h", &["l := l + 1; h := h - 1"]) {
        assert_proves(&run(&head, "l + 1 <= h"), "l >= 0; h >= 0; l + 1 <= n; h + 1 <= n");
    }
}

#[test]
fn a_sum_is_kept_as_its_parts_trade() {
    let paths = ["u := u + 1; s := s - 1"];
    for head in heads(&["octagon", "gauge"], "u := 0; s := 15", "s >= 1", &paths) {
        assert_proves(&head, "u + s == 15; u <= 15");
    }
}

#[test]
fn a_stride_keeps_parity() {
    for head in heads(&["interval-congruence", "gauge"], "i := 0", "i <= 9", &["i := i + 2"]) {
        assert_proves(&run(&head, "i <= 9"), "i + 1 <= 9");
        assert_proves(&run(&head, "i >= 10"), "i == 10");
    }
    for head in heads(&["congruence"], "i := 3", "i <= 99", &["i := i + 4", "i := i + 12"]) {
        assert_eq!(head.congruence(&linear("i")), Congruence::new(4, 3));
        assert_eq!(describe(&head), ["i = 3 mod 4"]);
    }
}

#[test]
fn a_pointer_follows_the_index_that_bounds_it() {
    for head in heads(&["gauge"], "i := 0; p := 8", "i <= 9", &["i := i + 1; p := p + 4"]) {
        assert_eq!(describe(&head), ["i = L", "p = 4*L + 8", "p = 0 mod 4"]);
        let inside = run(&head, "i <= 9");
        assert_proves(&inside, "p <= 44");
        assert!(!proves(&inside, "p <= 43"));
    }
}

#[test]
fn a_gauge_covers_steps_of_several_sizes() {
    let paths = ["i := i + 1; p := p + 1", "i := i + 1; p := p + 3"];
    for head in heads(&["gauge"], "i := 0; p := 0", "i <= 9", &paths) {
        assert_eq!(describe(&head), ["i = L", "p >= L", "p <= 3*L"]);
    }
}

#[test]
fn a_gauge_covers_steps_that_start_late() {
    let paths = ["i <= 3; i := i + 1", "i >= 4; i := i + 1; p := p + 2"];
    for head in heads(&["gauge"], "i := 0; p := 0", "i <= 9", &paths) {
        assert_proves(&head, "p <= 20");
    }
}

#[test]
fn an_offset_runs_through_nested_loops() {
    for delay in DELAYS {
        let inner = |state: &Relations| {
            head(&run(state, "c := 0"), 'M', delay, "c <= 5", any_of(&["o := o + 1; c := c + 1"]))
        };
        let outer = head(&run(&top("gauge"), "o := 0; r := 0"), 'L', delay, "r <= 3", |state| {
            let mut after = run(&inner(state), "c >= 6; r := r + 1");
            after.retain(|d| d != dimension('M') && d != dimension('c'));
            after
        });
        let inside = run(&inner(&run(&outer, "r <= 3")), "c <= 5");
        assert_eq!(describe(&inside), ["c = M", "o = 6*L + M", "r = L"]);
        assert_proves(&inside, "o >= 0; o <= 23");
        assert_proves(&run(&outer, "r >= 4"), "o == 24");
    }
}

#[test]
fn an_index_stops_at_a_size_far_from_its_start() {
    for (name, delay) in GRAPHS.iter().flat_map(|name| DELAYS.map(|delay| (name, delay))) {
        let entry = run(&top(name), "n >= 50; n <= 500; i := 0");
        let head = head(&entry, 'L', delay, "", |state| {
            let mut inside = state.clone();
            assert!(inside.assume_not_zero(&linear("i - n")));
            run(&inside, "i := i + 1")
        });
        assert_proves(&head, "i <= n");
    }
}

#[test]
fn a_threshold_on_the_index_bounds_the_pointer() {
    let mut head = run(&top("gauge"), "i := 0; p := 0");
    head.start_counter(dimension('L'));
    let mut back = run(&head, "i := i + 1; p := p + 4");
    back.step_counter(dimension('L'));
    head.widen(&back, Some(dimension('L')), &[9, 1000]);
    assert_proves(&head, "p <= 36");
}
