//! Statements that do not branch, and the choice among all statements.

use fastrand::Rng;

use super::{Generator, Place, Pointee};

/// Writes one statement, with others nested in it up to some depth.
type Writer = fn(&mut Generator, u32);

/// Each kind of statement and its usual weight. Those that nest come last.
const KINDS: [(u32, Writer); 20] = [
    (12, |g, _| g.assign_integer()),
    (4, |g, _| g.relate()),
    (2, |g, _| g.assign_real()),
    (6, |g, _| g.assign_pointer()),
    (4, |g, _| g.allocate()),
    (1, |g, _| g.push_node()),
    (2, |g, _| g.deallocate()),
    (3, |g, _| g.change_block()),
    (3, |g, _| g.change_string()),
    (5, |g, _| g.call()),
    (2, |g, _| g.demand()),
    (2, |g, _| g.jump()),
    (2, |g, _| g.probe()),
    (7, |g, depth| g.branch(depth)),
    (4, |g, depth| g.counted_loop(depth)),
    (3, |g, depth| g.walk(depth)),
    (1, |g, depth| g.switch(depth)),
    (1, |g, depth| g.gotos(depth)),
    (1, |g, depth| g.inner_scope(depth)),
    (2, |g, _| g.fill_and_use()),
];
const FLAT_KINDS: usize = 13;

/// Each program leaves some kinds out and favours others, so that rare mixtures come up.
pub(super) fn weights(rng: &mut Rng) -> Vec<u32> {
    let mut weights: Vec<u32> =
        KINDS.iter().map(|kind| kind.0 * [0, 1, 1, 3][rng.usize(..4)]).collect();
    weights[0] += 4;
    weights
}

impl Generator<'_> {
    pub(super) fn statement(&mut self, depth: u32) {
        let weights = &self.weights[..if depth == 0 { FLAT_KINDS } else { KINDS.len() }];
        let mut ticket = self.rng.u32(..weights.iter().sum::<u32>());
        let mut kind = 0;
        while ticket >= weights[kind] {
            ticket -= weights[kind];
            kind += 1;
        }
        KINDS[kind].1(self, depth.saturating_sub(1));
        if !self.one_in(3) {
            self.probe();
        }
    }

    pub(super) fn probe(&mut self) {
        let value = match self.rng.u8(..12) {
            0..7 if !self.recent.is_empty() => self.pick(&self.recent.clone()).get(),
            7 => self.condition(0),
            8 => format!("{} - {}", self.integer(0), self.integer(0)),
            9 => self.measure(),
            _ => self.place(2).get(),
        };
        self.program.probe(&value);
    }

    pub(super) fn assign_integer(&mut self) {
        let place = self.place(2);
        let value = match self.rng.u8(..10) {
            0 => self.input(),
            1 | 2 => self.constant(),
            3..6 => {
                format!("{} {} {}", place.get(), self.pick(&["+", "+", "-"]), self.rng.u8(1..4))
            }
            _ => self.integer(2),
        };
        self.program.statement(&place.set(&value));
        self.remember(place);
    }

    pub(super) fn take_input(&mut self) {
        let (place, value) = (self.place(1), self.input());
        self.program.statement(&place.set(&value));
    }

    fn relate(&mut self) {
        let (name, value) = (self.variable(), self.linear());
        self.program.statement(&format!("{name} = {value}"));
        let (comparison, other) = (self.comparison(), self.linear());
        self.program.probe(&format!("{name} {comparison} {other}"));
        self.remember(Place::Plain(name));
    }

    fn assign_real(&mut self) {
        let (name, value) = (self.pick(&self.scope.reals.clone()), self.real(2));
        self.program.statement(&format!("{name} = {value}"));
        let (comparison, bound) = (self.comparison(), self.real_constant());
        self.program.probe(&format!("{name} {comparison} {bound}"));
        self.program.probe(&format!("{name} * 8"));
    }

    /// A statement that fails unless something holds.
    fn demand(&mut self) {
        let text = match (self.rng.u8(..4), self.place(2)) {
            (0 | 1, Place::Memory(base, path)) => return self.use_element(&base, &path),
            (2, _) => {
                format!("{}({})", self.pick(&["__VERIFIER_assume", "require"]), self.condition(1))
            }
            _ => format!("assert({})", self.condition(1)),
        };
        self.program.statement(&text);
    }

    /// Branches on an integer in memory, which must therefore be initialised.
    pub(super) fn use_element(&mut self, base: &str, path: &str) {
        self.program.statement(&format!("if (USE({base}, {path}) == 5) turns = turns / 2"));
    }

    /// A function that returns an `int`.
    pub(super) fn action(&mut self) -> String {
        let function = self.rng.usize(..self.results.len());
        format!("f{}", if self.results[function].is_none() { function } else { 0 })
    }

    pub(super) fn arguments(&mut self, depth: &str) -> String {
        let [p, s, n] = Pointee::USUAL.map(|kind| {
            let nesting = self.one_in(4).into();
            self.pointer(kind, nesting).0
        });
        let (a, pointer) = (self.integer(1), p.clone());
        self.remember(Place::Memory(pointer, "[0]".to_owned()));
        format!("{depth}, {a}, {p}, {s}, {n}")
    }

    fn call(&mut self) {
        let function = self.rng.usize(..self.results.len());
        let in_main = self.function == self.results.len();
        match self.rng.u8(..12) {
            0 => self.invoke("hook", None, in_main),
            1 => {
                let callee = format!("actions[BELOW({}, 3)]", self.index(3));
                self.invoke(&callee, None, in_main);
            }
            2 => {
                let action = self.action();
                self.program.statement(&format!("hook = {action}"));
            }
            3 => {
                let (a, b, out) =
                    (self.integer(0), self.integer(0), self.pointer(Pointee::Int, 0).0);
                let result = self.variable();
                self.remember(Place::Memory(out.clone(), "[0]".to_owned()));
                let call = format!("{result} = last_of(2, (int){a}, (int){b}, {out})");
                self.program.statement(&call);
            }
            4 | 5 if in_main => self.program.statement("catcher(d)"),
            _ => self.call_directly(function),
        }
    }

    pub(super) fn call_directly(&mut self, function: usize) {
        self.invoke(&format!("f{function}"), self.results[function], function < self.function);
    }

    /// A call that `descends` cannot lead back here, and so need not count `d` down.
    fn invoke(&mut self, callee: &str, result: Option<Pointee>, descends: bool) {
        let arguments = self.arguments(if descends { "d" } else { "d - 1" });
        let target = match result {
            Some(kind) => self.pointer_variable(kind),
            None => self.variable(),
        };
        if result.is_none() {
            self.remember(Place::Plain(target.clone()));
        }
        self.open_if(if descends { "1" } else { "d > 0" });
        self.program.statement(&format!("{target} = {callee}({arguments})"));
        self.program.fixed("}");
        self.probe();
    }

    /// A `return` of what the current function gives.
    pub(super) fn leave(&mut self) {
        let value = match self.results.get(self.function) {
            Some(&Some(kind)) => self.pointer(kind, 1).0,
            _ => self.integer(1),
        };
        self.program.statement(&format!("return {value}"));
    }
}
