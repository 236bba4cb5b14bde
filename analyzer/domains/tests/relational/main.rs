//! The relational domains, through their public interface.

mod arithmetic;
mod loops;
mod operations;
mod properties;

use parfix_domains::relational::{Bounds, Dimension, Linear, Relations};

const GRAPHS: [&str; 3] = ["dbm", "pack-dbm", "octagon"];

fn top(name: &str) -> Relations {
    Relations::top(name).expect("a registered domain")
}

/// Each letter is a dimension.
fn dimension(letter: char) -> Dimension {
    Dimension(letter.into())
}

/// Reads `4i - n + 3`.
fn linear(text: &str) -> Linear {
    let text = text.replace(' ', "").replace('-', "+-");
    text.split('+').filter(|part| !part.is_empty()).fold(Linear::default(), |total, part| {
        let term = match part.chars().last().filter(char::is_ascii_alphabetic) {
            None => Linear::constant(part.parse().unwrap()),
            Some(letter) => {
                let coefficient = match &part[..part.len() - 1] {
                    "" => 1,
                    "-" => -1,
                    digits => digits.parse().unwrap(),
                };
                Linear::of(dimension(letter)).times(coefficient).unwrap()
            }
        };
        total.plus(&term).unwrap()
    })
}

/// Reads `i + 1 <= n`, with `<=`, `>=` or `==`.
fn condition(text: &str) -> (Linear, Bounds) {
    let relations =
        [("<=", Bounds::at_most(0)), (">=", Bounds::at_least(0)), ("==", Bounds::exactly(0))];
    let (sign, bounds) = relations.into_iter().find(|entry| text.contains(entry.0)).unwrap();
    let (left, right) = text.split_once(sign).unwrap();
    (linear(left).minus(&linear(right)).unwrap(), bounds)
}

/// Runs conditions and assignments (`i := i + 1`), separated by semicolons.
fn try_run(state: &Relations, program: &str) -> Option<Relations> {
    let mut state = state.clone();
    for statement in program.split(';').map(str::trim).filter(|text| !text.is_empty()) {
        if let Some((target, source)) = statement.split_once(":=") {
            state.assign(dimension(target.chars().next().unwrap()), &linear(source));
        } else {
            let (linear, bounds) = condition(statement);
            state.assume(&linear, bounds).then_some(())?;
        }
    }
    Some(state)
}

#[track_caller]
fn run(state: &Relations, program: &str) -> Relations {
    try_run(state, program).expect("a feasible program")
}

fn proves(state: &Relations, claim: &str) -> bool {
    let (linear, bounds) = condition(claim);
    state.bounds(&linear).leq(bounds)
}

fn describe(state: &Relations) -> Vec<String> {
    state.describe(&|dimension| Some(char::from(dimension.0 as u8).to_string()))
}

#[track_caller]
fn assert_proves(state: &Relations, claims: &str) {
    for claim in claims.split(';') {
        assert!(proves(state, claim), "{claim} does not follow from {state:?}");
    }
}
