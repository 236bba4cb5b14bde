//! The program that the analyzer sees: each scenario goes on only with what glibc was seen to do.

use std::collections::{BTreeMap, BTreeSet};

use super::scenario::{Scenario, Step};

/// The bytes that buffers hold at first, in two runs. A byte that has each was not written.
pub(super) const PATTERNS: [i64; 2] = [0xaa, 0x55];

/// What one run observed, by scenario and step.
pub(super) type Records = BTreeMap<(usize, usize), Vec<i64>>;

/// What must hold of a line.
pub(super) enum Claim {
    /// It has no error, unless its scenario overflows.
    Valid,
    /// It is reached, because this was observed.
    Reached(String),
    /// It reads this byte, which glibc left unwritten, and so has an alarm.
    Unwritten(String),
}

#[derive(Default)]
pub(super) struct Replay {
    pub text: String,
    /// By line, from 0: its scenario, and what must hold.
    pub claims: Vec<(usize, Claim)>,
}

impl Replay {
    pub(super) fn new(scenarios: &[Scenario], runs: &[Records; 2]) -> Replay {
        let mut replay = Replay::default();
        for (number, scenario) in scenarios.iter().enumerate() {
            replay.add_scenario(number, scenario, runs);
        }
        let cases: String =
            (0..scenarios.len()).map(|n| format!("case {n}: scenario_{n}(); break; ")).collect();
        replay.text +=
            &format!("int main(void) {{ switch (__VERIFIER_nondet_int()) {{ {cases}}} }}\n");
        replay
    }

    fn add_scenario(&mut self, number: usize, scenario: &Scenario, runs: &[Records; 2]) {
        self.add(
            number,
            Claim::Valid,
            format!("static void scenario_{number}(void) {{ const char *text;"),
        );
        // The analysis may report only the first use of a byte.
        let mut used = BTreeSet::new();
        for (at, step) in scenario.steps.iter().enumerate() {
            let [seen, again] = runs.each_ref().map(|run| run.get(&(number, at)));
            match (step, seen) {
                (Step::Buffer { name, size, fresh }, _) => {
                    let fill = if *fresh {
                        String::new()
                    } else {
                        format!("__builtin_memset({name}, {}, {size});", PATTERNS[0])
                    };
                    self.add(
                        number,
                        Claim::Valid,
                        format!("_Alignas(16) char {name}[{size}]; {fill}"),
                    );
                }
                (Step::Statement(statement), _) => {
                    self.add(number, Claim::Valid, format!("{statement};"))
                }
                // The run ended before this step.
                (_, None) => break,
                (Step::Value(expression), Some(seen)) => self.expect(number, expression, seen[0]),
                (Step::Bytes { name, fresh, .. }, Some(seen)) => {
                    let is_unwritten = |index: &usize| {
                        *fresh
                            && again.is_some_and(|again| [seen[*index], again[*index]] == PATTERNS)
                    };
                    let (unwritten, written): (Vec<_>, Vec<_>) =
                        (0..seen.len()).partition(is_unwritten);
                    for index in written {
                        self.expect(
                            number,
                            &format!("(unsigned char){name}[{index}]"),
                            seen[index],
                        );
                    }
                    for index in unwritten.into_iter().filter(|&index| used.insert((name, index))) {
                        let byte = format!("{name}[{index}]");
                        self.add(
                            number,
                            Claim::Unwritten(byte.clone()),
                            format!("if ({byte}) __VERIFIER_nondet_int();"),
                        );
                    }
                }
            }
        }
        self.add(number, Claim::Valid, "}".to_owned());
    }

    fn expect(&mut self, number: usize, expression: &str, value: i64) {
        self.add(
            number,
            Claim::Valid,
            format!("if ((long long)({expression}) != {value}ull) return;"),
        );
        let claim = Claim::Reached(format!("`{expression}` is {value}"));
        self.add(number, claim, "__VERIFIER_nondet_int();".to_owned());
    }

    fn add(&mut self, number: usize, claim: Claim, line: String) {
        self.text += &(line + "\n");
        self.claims.push((number, claim));
    }
}
